/* Tells the layouts apart, by size and then by content. */
#include <string.h>

#include "leo_disk.h"

const uint8_t leo_system_blocks[2][SYSTEM_COPIES] = { { 0, 1, 8, 9 }, { 2, 3, 10, 11 } };

/* An image does not say which blocks could not be read, but a good one repeats its record. */
static enum dx_status read_record(struct patched_file *file, uint32_t block, size_t size,
                                  uint8_t out[SYSTEM_RECORD_SIZE], bool *repeats,
                                  struct dx_error *err)
{
    uint8_t data[LEO_LARGEST_BLOCK];
    DX_TRY(patched_file_read(file, block * sizeof data, data, sizeof data, err));
    *repeats = memcmp(data, data + size, size * (LEO_SECTORS - 1)) == 0;
    memset(out, 0, SYSTEM_RECORD_SIZE);
    if (*repeats)
        memcpy(out, data, size);
    return DX_OK;
}

static enum dx_status find_system_data(struct patched_file *file, struct leo_disk_info *info,
                                       struct dx_error *err)
{
    info->mount_fault = DISK_UNREADABLE;
    info->mount_cause = "no copy of the disk's system data is whole";
    for (uint32_t i = 0; i < 2 * SYSTEM_COPIES; i++) {
        bool repeats = false;
        info->development = i >= SYSTEM_COPIES;
        DX_TRY(read_record(file, leo_system_blocks[info->development][i % SYSTEM_COPIES],
                           info->development ? SYSTEM_DEVELOPMENT_RECORD_SIZE : SYSTEM_RECORD_SIZE,
                           info->system, &repeats, err));
        const uint32_t type = (uint32_t)info->system[SYSTEM_TYPE] - FORMAT_MARK;
        if (info->system[SYSTEM_FORMAT] == FORMAT_MARK && type < LEO_TYPES) {
            info->type = type;
            info->mount_fault = DISK_SOUND;
            break;
        }
        if (!bytes_all(info->system, sizeof info->system, 0)) {
            info->mount_fault = DISK_UNKNOWN_FORMAT;
            info->mount_cause = "the system data names no known disk type";
        }
    }
    return DX_OK;
}

/* False unless the ROM and RAM ranges of the header suit the type. */
static bool read_extents(struct leo_disk_info *info)
{
    const uint32_t own_start = leo_ram_start(info->type);
    const uint32_t rom_end = get_be16(info->system + SYSTEM_ROM_END);
    const uint32_t start = get_be16(info->system + SYSTEM_RAM_START);
    const uint32_t end = get_be16(info->system + SYSTEM_RAM_END);
    const bool no_ram = (start == NO_LBA && end == NO_LBA) || (start == own_start && end < start);
    if (rom_end >= own_start || (!no_ram && (start != own_start || end > LEO_LAST_LBA)))
        return false;
    info->rom_blocks = rom_end + 1;
    info->ram_blocks = no_ram ? 0 : end - start + 1;
    return true;
}

static enum dx_status identify_dump(struct patched_file *file, struct leo_disk_info *info,
                                    struct dx_error *err)
{
    DX_TRY(find_system_data(file, info, err));
    if (info->mount_fault != DISK_SOUND)
        return DX_OK;
    info->for_usa = get_be32(info->system + SYSTEM_REGION) == REGION_USA;
    info->defects_valid = leo_defects_valid(info->system);
    if (!info->defects_valid && info->layout == LAYOUT_PHYSICAL) {
        info->mount_fault = DISK_UNKNOWN_FORMAT;
        info->mount_cause = "the lists of defect tracks are damaged, so blocks cannot be found";
    }
    read_extents(info);

    bool found = false;
    for (uint32_t copy = 0; copy < 2 && bytes_all(info->id, sizeof info->id, 0); copy++) {
        bool repeats = false;
        DX_TRY(read_record(file, FIRST_ID_BLOCK + copy, sizeof info->id, info->id, &repeats, err));
        found |= repeats;
    }
    info->id_damaged = !found;
    return DX_OK;
}

static enum dx_status not_a_disk(struct dx_error *err)
{
    return DX_FAIL(err, DX_ERR_FORMAT, "not a 64DD disk image");
}

static enum dx_status check_master_size(struct leo_disk_info *info, uint64_t size,
                                        struct dx_error *err)
{
    const uint32_t least = MASTER_HEADER_SIZE + leo_span_size(info->type, 0, info->rom_blocks);
    const uint32_t declared =
        least + leo_span_size(info->type, leo_ram_start(info->type), info->ram_blocks);
    /* mupen64plus can leave out the last blocks of its copy. */
    info->ends_early =
        size >= least && size < declared && (size - MASTER_HEADER_SIZE) % LEO_SECTORS == 0;
    if (size == declared || info->ends_early)
        return DX_OK;
    /* Without a RAM range, the header is too little proof that this is a master at all. */
    if (info->ram_blocks == 0)
        return not_a_disk(err);
    return DX_FAIL_ADVISING(err, DX_ERR_DAMAGED, "copy the file again from where it came from",
                            "this 64DD master has %llu bytes, but its header accounts for %u",
                            (unsigned long long)size, declared);
}

static enum dx_status identify_master(struct patched_file *file, struct leo_disk_info *info,
                                      struct dx_error *err)
{
    uint8_t header[MASTER_HEADER_SIZE];
    if (patched_file_size(file) < sizeof header)
        return not_a_disk(err);
    DX_TRY(patched_file_read(file, 0, header, sizeof header, err));
    memcpy(info->system, header, sizeof info->system);
    memcpy(info->id, header + MASTER_ID, sizeof info->id);
    info->for_usa = header[MASTER_DESTINATION] == 1;
    /* mupen64plus leaves the mark of a full image on both bytes. */
    info->type = header[SYSTEM_TYPE] & ~(uint32_t)FORMAT_MARK;
    if ((header[SYSTEM_FORMAT] & ~FORMAT_MARK) != 0 || info->type >= LEO_TYPES ||
        !bytes_all(header + SYSTEM_DEFECT_ENDS, LEO_ZONES, 0) || !read_extents(info))
        return not_a_disk(err);
    return check_master_size(info, patched_file_size(file), err);
}

enum dx_status leo_identify(struct patched_file *file, struct leo_disk_info *out,
                            struct dx_error *err)
{
    const uint64_t size = patched_file_size(file);
    struct leo_disk_info info = { .type = leo_type_of_ram_size(size), .defects_valid = true };
    if (size == LEO_LOGICAL_SIZE || size == LEO_PHYSICAL_SIZE) {
        info.layout = size == LEO_LOGICAL_SIZE ? LAYOUT_LOGICAL : LAYOUT_PHYSICAL;
        info.type = 0;
        DX_TRY(identify_dump(file, &info, err));
    } else if (size > 0 && info.type < LEO_TYPES) {
        info.layout = LAYOUT_RAM;
    } else {
        info.layout = LAYOUT_MASTER;
        info.development = true;
        DX_TRY(identify_master(file, &info, err));
    }
    *out = info;
    return DX_OK;
}
