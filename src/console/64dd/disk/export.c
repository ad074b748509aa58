/* Writes a disk in any layout, a block at a time. */
#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"
#include "leo_disk.h"

struct export
{
    struct leo_disk *disk; /* NULL for a new one, which has only `ram` */
    const struct leo_disk_info *info;
    struct bytes ram;
    struct new_file *out;
    struct lines *notes;
    uint8_t block[LEO_LARGEST_BLOCK];
};

/* The fields that masters and full images share. */
static void copy_boot_fields(const struct leo_disk_info *info, uint8_t *record)
{
    memcpy(record + SYSTEM_BOOT_BLOCKS, info->system + SYSTEM_BOOT_BLOCKS, 2);
    memcpy(record + SYSTEM_BOOT_ADDRESS, info->system + SYSTEM_BOOT_ADDRESS, 4);
}

static void repeat_record(uint8_t *block, size_t size)
{
    for (size_t sector = 1; sector < LEO_SECTORS; sector++)
        memcpy(block + sector * size, block, size);
}

/* The system area of a development disk with no defects, which is what emulators take a master for.
 */
static void make_system_block(struct export *export, uint32_t disk_lba)
{
    if (memchr(leo_system_blocks[true], (int)disk_lba, SYSTEM_COPIES)) {
        export->block[SYSTEM_FORMAT] = FORMAT_MARK;
        export->block[SYSTEM_TYPE] = (uint8_t)(FORMAT_MARK + export->info->type);
        put_be32(export->block + SYSTEM_FILLER, UINT32_MAX);
        copy_boot_fields(export->info, export->block);
        repeat_record(export->block, SYSTEM_DEVELOPMENT_RECORD_SIZE);
    } else if (disk_lba == FIRST_ID_BLOCK || disk_lba == FIRST_ID_BLOCK + 1) {
        memcpy(export->block, export->info->id, sizeof export->info->id);
        repeat_record(export->block, sizeof export->info->id);
    }
}

static enum dx_status load_block(struct export *export, uint32_t disk_lba, struct dx_error *err)
{
    const uint32_t type = export->info->type;
    const uint32_t first_ram = LEO_SYSTEM_BLOCKS + leo_ram_start(type);
    if (export->disk && leo_disk_holds(export->disk, disk_lba)) {
        task_yield_if_slow(export->disk->loop);
        return leo_disk_read(export->disk, disk_lba, export->block, err);
    }
    memset(export->block, 0, sizeof export->block);
    if (disk_lba < LEO_SYSTEM_BLOCKS) {
        make_system_block(export, disk_lba);
    } else if (disk_lba >= first_ram) {
        const size_t at = leo_span_size(type, leo_ram_start(type), disk_lba - first_ram);
        if (at < export->ram.size)
            memcpy(export->block, export->ram.data + at,
                   DX_MIN(export->ram.size - at, sizeof export->block));
    }
    return DX_OK;
}

static enum dx_status copy_blocks(struct export *export, uint32_t first, uint32_t count,
                                  struct dx_error *err)
{
    for (uint32_t disk_lba = first; disk_lba < first + count; disk_lba++) {
        const struct bytes block = { export->block, leo_block_size(export->info->type, disk_lba) };
        DX_TRY(load_block(export, disk_lba, err));
        DX_TRY(new_file_write(export->out, block, err));
    }
    return DX_OK;
}

static enum dx_status write_zeros(struct export *export, size_t size, struct dx_error *err)
{
    memset(export->block, 0, DX_MIN(size, sizeof export->block));
    while (size > 0) {
        const struct bytes piece = { export->block, DX_MIN(size, sizeof export->block) };
        DX_TRY(new_file_write(export->out, piece, err));
        size -= piece.size;
    }
    return DX_OK;
}

static enum dx_status write_logical(struct export *export, struct dx_error *err)
{
    return copy_blocks(export, 0, LEO_DISK_BLOCKS, err);
}

struct placed_block {
    uint32_t offset;
    uint32_t disk_lba;
};

static int by_offset(const void *a, const void *b)
{
    const struct placed_block *left = a;
    const struct placed_block *right = b;
    return (left->offset > right->offset) - (left->offset < right->offset);
}

static enum dx_status write_physical(struct export *export, struct dx_error *err)
{
    struct placed_block placed[LEO_DISK_BLOCKS];
    const struct leo_disk_info *info = export->info;
    if (!info->defects_valid)
        return DX_FAIL_ADVISING(
            err, DX_ERR_DAMAGED, "convert the disk to .d64 first, which has no such lists",
            "the lists of defect tracks are damaged, and this layout depends on them");
    for (uint32_t i = 0; i < LEO_DISK_BLOCKS; i++)
        placed[i] = (struct placed_block){ leo_position(info->type, info->system, i).offset, i };
    qsort(placed, LEO_DISK_BLOCKS, sizeof *placed, by_offset);

    uint32_t written = 0;
    for (uint32_t i = 0; i < LEO_DISK_BLOCKS; i++) {
        DX_TRY(write_zeros(export, placed[i].offset - written, err));
        DX_TRY(copy_blocks(export, placed[i].disk_lba, 1, err));
        written = placed[i].offset + leo_block_size(info->type, placed[i].disk_lba);
    }
    return write_zeros(export, LEO_PHYSICAL_SIZE - written, err);
}

/* Raises *count to take in the last of `limit` blocks from `lba` that is not all zeros. Games
 * write past the end that their header records, so the header alone cannot be trusted. */
static enum dx_status extend_to_content(struct export *export, uint32_t lba, uint32_t limit,
                                        uint32_t *count, struct dx_error *err)
{
    for (; limit > *count; limit--) {
        const uint32_t disk_lba = LEO_SYSTEM_BLOCKS + lba + limit - 1;
        DX_TRY(load_block(export, disk_lba, err));
        if (!bytes_all(export->block, leo_block_size(export->info->type, disk_lba), 0))
            break;
    }
    *count = DX_MAX(*count, limit);
    return DX_OK;
}

static enum dx_status write_master(struct export *export, struct dx_error *err)
{
    const struct leo_disk_info *info = export->info;
    const uint32_t start = leo_ram_start(info->type);
    uint32_t rom_blocks = DX_MAX(info->rom_blocks, 1);
    uint32_t ram_blocks = info->ram_blocks;
    if (export->disk)
        DX_TRY(extend_to_content(export, 0, start, &rom_blocks, err));
    DX_TRY(extend_to_content(export, start, LEO_USER_BLOCKS - start, &ram_blocks, err));
    if (export->disk && leo_disk_holds(export->disk, 0) && !info->development)
        lines_add(export->notes, "a master has no region or defect lists, so emulators will take "
                                 "this for a development disk; the game and all saves are kept");

    uint8_t header[MASTER_HEADER_SIZE] = { [SYSTEM_TYPE] = (uint8_t)info->type };
    copy_boot_fields(info, header);
    put_be16(header + SYSTEM_ROM_END, (uint16_t)(rom_blocks - 1));
    put_be16(header + SYSTEM_RAM_START, (uint16_t)(ram_blocks ? start : NO_LBA));
    put_be16(header + SYSTEM_RAM_END, (uint16_t)(ram_blocks ? start + ram_blocks - 1 : NO_LBA));
    memcpy(header + MASTER_ID, info->id, sizeof info->id);
    header[MASTER_DESTINATION] = info->for_usa;
    DX_TRY(new_file_write(export->out, (struct bytes){ header, sizeof header }, err));
    DX_TRY(copy_blocks(export, LEO_SYSTEM_BLOCKS, rom_blocks, err));
    return copy_blocks(export, LEO_SYSTEM_BLOCKS + start, ram_blocks, err);
}

static enum dx_status write_ram(struct export *export, struct dx_error *err)
{
    const uint32_t start = leo_ram_start(export->info->type);
    if (start == LEO_USER_BLOCKS)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "a disk of type 6 has no writable area");
    if (export->disk && export->info->layout != LAYOUT_RAM)
        lines_add(export->notes,
                  "a .ram file holds all the saves, but not the game or the disk ID");
    return copy_blocks(export, LEO_SYSTEM_BLOCKS + start, LEO_USER_BLOCKS - start, err);
}

static enum dx_status write_as(struct export *export, const char *format, struct dx_error *err)
{
    static const struct {
        const char *formats;
        enum dx_status (*write)(struct export *export, struct dx_error *err);
    } writers[] = {
        { "ndd ndr", write_logical },
        { "disk", write_physical },
        { "d64 d6r", write_master },
        { "ram", write_ram },
    };
    for (size_t i = 0; i < ARRAY_LEN(writers); i++) {
        if (text_has_word(writers[i].formats, format))
            return writers[i].write(export, err);
    }
    return DX_FAIL_ADVISING(err, DX_ERR_MISMATCH, "choose ndd, ndr, disk, d64, d6r or ram",
                            "a 64DD disk cannot be written as \"%s\"", format);
}

enum dx_status leo_disk_export(struct leo_disk *disk, const char *format, struct new_file *out,
                               struct lines *notes, struct dx_error *err)
{
    struct export export = { .disk = disk, .info = &disk->info, .out = out, .notes = notes };
    DX_TRY(write_as(&export, format, err));
    if (disk->info.layout == LAYOUT_RAM && !text_has_word("ram", format))
        lines_add(notes, "a .ram file has no game or disk ID, so the new disk will not boot; to "
                         "put these saves on a game's disk, restore the file onto its image");
    return DX_OK;
}

enum dx_status leo_disk_create(const struct leo_new_disk *content, const char *format,
                               struct new_file *out, struct dx_error *err)
{
    struct leo_disk_info info = { .type = content->type,
                                  .development = true,
                                  .defects_valid = true };
    struct export export = { .info = &info, .ram = content->ram, .out = out };
    memcpy(info.id, content->id, sizeof content->id);
    return write_as(&export, format, err);
}
