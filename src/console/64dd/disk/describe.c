/* The facts, label and warnings of a disk image. */
#include <ctype.h>
#include <string.h>

#include "dexc/base/text.h"
#include "leo_disk.h"

enum {
    ID_GAME = 0x00,
    ID_GAME_SIZE = 4,
    ID_VERSION = 0x04,
    ID_DISK_NUMBER = 0x05,
    ID_RAM_USE = 0x06,
    ID_DISK_USE = 0x07,
    ID_LINE = 0x08,
    ID_LINE_SIZE = 8,
    ID_TIME = 0x11,
    ID_TIME_SIZE = 7,
    ID_COMPANY = 0x18,
    ID_COMPANY_SIZE = 2,
    ID_FREE = 0x1A,
    ID_FREE_SIZE = 6,
    FIELD_TEXT_SIZE = 2 * ID_LINE_SIZE + 1,
};

/* As text where that is what it holds, and otherwise in hex, which is also how BCD reads. */
static const char *show_field(const uint8_t *field, size_t size, char out[FIELD_TEXT_SIZE])
{
    size_t length = 0;
    while (length < size && field[length] >= ' ' && field[length] <= '~')
        length++;
    if (bytes_all(field + length, size - length, 0)) {
        text_format(out, FIELD_TEXT_SIZE, "%.*s", (int)length, (const char *)field);
        return length > 0 ? out : "none";
    }
    for (size_t i = 0; i < size; i++)
        text_format(out + 2 * i, FIELD_TEXT_SIZE - 2 * i, "%02X", field[i]);
    return out;
}

void leo_id_describe(const uint8_t id[LEO_ID_SIZE], struct facts *out)
{
    char text[FIELD_TEXT_SIZE];
    const uint8_t *made = id + ID_TIME;
    facts_add_text(out, "game_code", "Game code", "%s",
                   show_field(id + ID_GAME, ID_GAME_SIZE, text));
    facts_add_text(out, "company_code", "Company code", "%s",
                   show_field(id + ID_COMPANY, ID_COMPANY_SIZE, text));
    facts_add_number(out, "game_version", "Game version", id[ID_VERSION], NULL);
    facts_add_number(out, "disk_number", "Disk number", id[ID_DISK_NUMBER], NULL);
    facts_add_number(out, "ram_use", "RAM use", id[ID_RAM_USE], "%s",
                     id[ID_RAM_USE] == 1 ? " (MFS)" : "");
    facts_add_number(out, "disk_use", "Disk use", id[ID_DISK_USE], "%s",
                     id[ID_DISK_USE] == 0 ? " (game)" : "");
    facts_add_text(out, "factory_line", "Factory line", "%s",
                   show_field(id + ID_LINE, ID_LINE_SIZE, text));
    if (bytes_all(made, ID_TIME_SIZE, 0))
        facts_add_text(out, "produced", "Produced", "not recorded");
    else
        facts_add_text(out, "produced", "Produced", "%02X%02X-%02X-%02X %02X:%02X:%02X", made[0],
                       made[1], made[2], made[3], made[4], made[5], made[6]);
    facts_add_text(out, "free_area", "Free area", "%s",
                   show_field(id + ID_FREE, ID_FREE_SIZE, text));
}

static void describe_area(const char *key, const char *label, uint32_t type, uint32_t first,
                          uint32_t end, struct facts *out)
{
    if (first == end) {
        facts_add_text(out, key, label, "none");
        return;
    }
    facts_add_number(out, key, label, leo_span_size(type, first, end - first), " bytes");
    facts_set_detail(out, key, ", LBA %u-%u", first, end - 1);
}

/* NULL for a code that no console knows. */
static const char *known_region(const struct leo_disk_info *info)
{
    const uint32_t region = get_be32(info->system + SYSTEM_REGION);
    if (info->for_usa)
        return "USA";
    if (region == REGION_JAPAN || info->layout == LAYOUT_MASTER)
        return "Japan";
    return region == 0 ? "none" : NULL;
}

void leo_mark_main_facts(struct facts *facts)
{
    static const char *const keys[] = { "game_code",     "company_code",   "disk_type",
                                        "writable_area", "read_only_area", "produced",
                                        "volume_name",   "game_version",   "region" };
    for (uint32_t i = 0; i < ARRAY_LEN(keys); i++)
        facts_mark_main(facts, keys[i], i + 1);
}

void leo_disk_describe(const struct leo_disk *disk, struct facts *out)
{
    static const char *const layouts[] = {
        [LAYOUT_LOGICAL] = "dump (.ndd)",
        [LAYOUT_PHYSICAL] = "physical, as in MAME and ares (.disk)",
        [LAYOUT_MASTER] = "master (.d64)",
        [LAYOUT_RAM] = "writable area alone (.ram)",
    };
    const struct leo_disk_info *info = &disk->info;
    facts_add_text(out, "layout", "Layout", "%s", layouts[info->layout]);
    facts_add_number(out, "disk_type", "Disk type", info->type, NULL);
    describe_area("read_only_area", "Read-only area", info->type, 0, leo_ram_start(info->type),
                  out);
    describe_area("writable_area", "Writable area", info->type, leo_ram_start(info->type),
                  LEO_USER_BLOCKS, out);
    if (info->layout != LAYOUT_RAM) {
        facts_add_text(out, "disk_kind", "Disk kind", "%s",
                       info->development ? "development" : "retail");
        facts_add_text(out, "region", "Region", "%s",
                       known_region(info) ? known_region(info) : "unknown");
    }
    if (!bytes_all(info->id, LEO_ID_SIZE, 0))
        leo_id_describe(info->id, out);
    leo_mark_main_facts(out);
}

void leo_disk_label(const struct leo_disk *disk, char *out, size_t size)
{
    char text[FIELD_TEXT_SIZE];
    const struct leo_disk_info *info = &disk->info;
    const char *name = info->layout == LAYOUT_RAM ? "RAM" : "disk";
    if (!bytes_all(info->id + ID_GAME, ID_GAME_SIZE, 0))
        name = show_field(info->id + ID_GAME, ID_GAME_SIZE, text);
    text_format(out, size, "64DD %s type %u", name, info->type);
}

/* `size` is 0 where any will do. */
static void warn_of_save(const char *image, const char *extension, uint64_t size,
                         const char *emulators, struct lines *out)
{
    char path[PATH_MAX];
    struct file_stamp own;
    struct file_stamp other;
    const size_t suffix = strlen(path_extension(image));
    text_format(path, sizeof path, "%.*s%s%s", (int)(strlen(image) - suffix), image,
                suffix > 0 ? "" : ".", extension);
    if (!file_stamp_read(path, &other) || file_is_folder(path) || other.size == 0 ||
        (size != 0 && other.size != size) ||
        (file_stamp_read(image, &own) && file_stamp_equal(&own, &other)))
        return;
    lines_add(out,
              "%s lies beside this image, and %s will use the saves in it and not those here: "
              "open it to see or change them",
              path_name(path), emulators);
}

static void warn_of_saves(const struct leo_disk *disk, struct lines *out)
{
    const char *image = patched_file_path(disk->file);
    const uint32_t ram_size = leo_ram_size(disk->info.type);
    char copy[16];
    text_copy(copy, sizeof copy, path_extension(image));
    const size_t length = strlen(copy);
    /* A .ram, .ndr or .d6r file is itself an emulator's save. */
    if (disk->info.layout == LAYOUT_RAM || ram_size == 0 ||
        (length > 0 && tolower((unsigned char)copy[length - 1]) == 'r'))
        return;
    if (length > 0) {
        copy[length - 1] = 'r';
        warn_of_save(image, copy, 0, "Project64 or mupen64plus", out);
    }
    if (disk->info.layout != LAYOUT_PHYSICAL)
        warn_of_save(image, "ram", ram_size, "Project64 or mupen64plus", out);
    warn_of_save(image, "disk", LEO_PHYSICAL_SIZE, "ares", out);
}

void leo_disk_warnings(const struct leo_disk *disk, struct lines *out)
{
    const struct leo_disk_info *info = &disk->info;
    warn_of_saves(disk, out);
    if (info->id_damaged)
        lines_add(out, "both copies of the disk ID are damaged, so a console would refuse it");
    if (!info->defects_valid)
        lines_add(out, "the lists of defect tracks are damaged, so emulators may refuse the disk");
    if (info->ends_early)
        lines_add(out, "the file ends sooner than its header says; the rest reads as zeros");
    if (info->mount_fault == DISK_SOUND && !known_region(info))
        lines_add(out, "the disk's region, %08X, is not one that a console knows",
                  get_be32(info->system + SYSTEM_REGION));
}
