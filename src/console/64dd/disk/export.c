/* Writes a disk in any layout, a block at a time. */
#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"
#include "disk.h"

struct conversion {
    struct leo_disk *disk; /* NULL for a new one, which has only `ram` */
    const struct leo_identity *is;
    struct bytes ram;
    struct new_file *out;
    struct lines *notes;
    uint8_t block[LEO_LARGEST_BLOCK];
};

static bool has_system_area(const struct conversion *job)
{
    return job->disk && leo_disk_holds(job->disk, 0);
}

/* The fields that masters and full images share. */
static void copy_boot_fields(const struct leo_identity *is, uint8_t *record)
{
    memcpy(record + SYSTEM_BOOT_BLOCKS, is->system + SYSTEM_BOOT_BLOCKS, 2);
    memcpy(record + SYSTEM_BOOT_ADDRESS, is->system + SYSTEM_BOOT_ADDRESS, 4);
}

static void repeat_record(uint8_t *block, size_t size)
{
    for (size_t sector = 1; sector < LEO_SECTORS; sector++)
        memcpy(block + sector * size, block, size);
}

/* That of a development disk with no defects, which is what emulators take a master for. */
static void make_system_block(struct conversion *job, uint32_t disk_lba)
{
    if (memchr(leo_system_blocks[true], (int)disk_lba, SYSTEM_COPIES)) {
        job->block[SYSTEM_FORMAT] = FORMAT_MARK;
        job->block[SYSTEM_TYPE] = (uint8_t)(FORMAT_MARK + job->is->type);
        put_be32(job->block + SYSTEM_FILLER, UINT32_MAX);
        copy_boot_fields(job->is, job->block);
        repeat_record(job->block, SYSTEM_DEVELOPMENT_RECORD_SIZE);
    } else if (disk_lba == FIRST_ID_BLOCK || disk_lba == FIRST_ID_BLOCK + 1) {
        memcpy(job->block, job->is->id, sizeof job->is->id);
        repeat_record(job->block, sizeof job->is->id);
    }
}

static enum dx_status fetch(struct conversion *job, uint32_t disk_lba, struct dx_error *err)
{
    const uint32_t type = job->is->type;
    const uint32_t first_ram = LEO_SYSTEM_BLOCKS + leo_ram_start(type);
    if (job->disk && leo_disk_holds(job->disk, disk_lba)) {
        task_breathe(job->disk->loop);
        return leo_disk_read(job->disk, disk_lba, job->block, err);
    }
    memset(job->block, 0, sizeof job->block);
    if (disk_lba < LEO_SYSTEM_BLOCKS) {
        make_system_block(job, disk_lba);
    } else if (disk_lba >= first_ram) {
        const size_t at = leo_span_size(type, leo_ram_start(type), disk_lba - first_ram);
        if (at < job->ram.size)
            memcpy(job->block, job->ram.data + at, DX_MIN(job->ram.size - at, sizeof job->block));
    }
    return DX_OK;
}

static enum dx_status copy_blocks(struct conversion *job, uint32_t first, uint32_t count,
                                  struct dx_error *err)
{
    for (uint32_t disk_lba = first; disk_lba < first + count; disk_lba++) {
        const struct bytes block = { job->block, leo_block_size(job->is->type, disk_lba) };
        DX_TRY(fetch(job, disk_lba, err));
        DX_TRY(new_file_write(job->out, block, err));
    }
    return DX_OK;
}

static enum dx_status write_zeros(struct conversion *job, size_t size, struct dx_error *err)
{
    memset(job->block, 0, DX_MIN(size, sizeof job->block));
    while (size > 0) {
        const struct bytes piece = { job->block, DX_MIN(size, sizeof job->block) };
        DX_TRY(new_file_write(job->out, piece, err));
        size -= piece.size;
    }
    return DX_OK;
}

static enum dx_status write_logical(struct conversion *job, struct dx_error *err)
{
    return copy_blocks(job, 0, LEO_DISK_BLOCKS, err);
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

static enum dx_status write_physical(struct conversion *job, struct dx_error *err)
{
    struct placed_block placed[LEO_DISK_BLOCKS];
    const struct leo_identity *is = job->is;
    if (!is->defects_valid) {
        dx_error_set(err, DX_ERR_DAMAGED,
                     "the lists of defect tracks are damaged, and this layout depends on them");
        dx_advise(err, "convert the disk to .d64 first, which has no such lists");
        return DX_ERR_DAMAGED;
    }
    for (uint32_t i = 0; i < LEO_DISK_BLOCKS; i++)
        placed[i] = (struct placed_block){ leo_position(is->type, is->system, i).offset, i };
    qsort(placed, LEO_DISK_BLOCKS, sizeof *placed, by_offset);

    uint32_t written = 0;
    for (uint32_t i = 0; i < LEO_DISK_BLOCKS; i++) {
        DX_TRY(write_zeros(job, placed[i].offset - written, err));
        DX_TRY(copy_blocks(job, placed[i].disk_lba, 1, err));
        written = placed[i].offset + leo_block_size(is->type, placed[i].disk_lba);
    }
    return write_zeros(job, LEO_PHYSICAL_SIZE - written, err);
}

/* Raises *count until the blocks from `lba` that it leaves out of `limit` are all zeros. Games
 * write past the end that their header records, so the header alone cannot be trusted. */
static enum dx_status cover_content(struct conversion *job, uint32_t lba, uint32_t limit,
                                    uint32_t *count, struct dx_error *err)
{
    for (; limit > *count; limit--) {
        const uint32_t disk_lba = LEO_SYSTEM_BLOCKS + lba + limit - 1;
        DX_TRY(fetch(job, disk_lba, err));
        if (!bytes_all(job->block, leo_block_size(job->is->type, disk_lba), 0))
            *count = limit;
        if (*count == limit)
            break;
    }
    return DX_OK;
}

static enum dx_status write_master(struct conversion *job, struct dx_error *err)
{
    const struct leo_identity *is = job->is;
    const uint32_t start = leo_ram_start(is->type);
    uint32_t rom_blocks = DX_MAX(is->rom_blocks, 1);
    uint32_t ram_blocks = is->ram_blocks;
    if (job->disk)
        DX_TRY(cover_content(job, 0, start, &rom_blocks, err));
    DX_TRY(cover_content(job, start, LEO_USER_BLOCKS - start, &ram_blocks, err));
    if (has_system_area(job) && !is->development)
        lines_add(job->notes, "a master has no region or defect lists, so emulators will take "
                              "this for a development disk; the game and all saves are kept");

    uint8_t header[MASTER_HEADER_SIZE] = { [SYSTEM_TYPE] = (uint8_t)is->type };
    copy_boot_fields(is, header);
    put_be16(header + SYSTEM_ROM_END, (uint16_t)(rom_blocks - 1));
    put_be16(header + SYSTEM_RAM_START, (uint16_t)(ram_blocks ? start : NO_LBA));
    put_be16(header + SYSTEM_RAM_END, (uint16_t)(ram_blocks ? start + ram_blocks - 1 : NO_LBA));
    memcpy(header + MASTER_ID, is->id, sizeof is->id);
    header[MASTER_DESTINATION] = is->for_usa;
    DX_TRY(new_file_write(job->out, (struct bytes){ header, sizeof header }, err));
    DX_TRY(copy_blocks(job, LEO_SYSTEM_BLOCKS, rom_blocks, err));
    return copy_blocks(job, LEO_SYSTEM_BLOCKS + start, ram_blocks, err);
}

static enum dx_status write_ram(struct conversion *job, struct dx_error *err)
{
    const uint32_t start = leo_ram_start(job->is->type);
    if (start == LEO_USER_BLOCKS)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "a disk of type 6 has no writable area");
    if (job->disk && job->is->layout != LAYOUT_RAM)
        lines_add(job->notes, "a .ram file holds all the saves, but not the game or the disk ID");
    return copy_blocks(job, LEO_SYSTEM_BLOCKS + start, LEO_USER_BLOCKS - start, err);
}

static enum dx_status write_as(struct conversion *job, const char *format, struct dx_error *err)
{
    static const struct {
        const char *formats;
        enum dx_status (*write)(struct conversion *job, struct dx_error *err);
    } writers[] = {
        { "ndd ndr", write_logical },
        { "disk", write_physical },
        { "d64 d6r", write_master },
        { "ram", write_ram },
    };
    for (size_t i = 0; i < ARRAY_LEN(writers); i++) {
        if (text_has_word(writers[i].formats, format))
            return writers[i].write(job, err);
    }
    dx_error_set(err, DX_ERR_MISMATCH, "a 64DD disk cannot be written as \"%s\"", format);
    dx_advise(err, "choose ndd, ndr, disk, d64, d6r or ram");
    return DX_ERR_MISMATCH;
}

enum dx_status leo_disk_export(struct leo_disk *disk, const char *format, struct new_file *out,
                               struct lines *notes, struct dx_error *err)
{
    struct conversion job = { .disk = disk, .is = &disk->is, .out = out, .notes = notes };
    DX_TRY(write_as(&job, format, err));
    if (disk->is.layout == LAYOUT_RAM && !text_has_word("ram", format))
        lines_add(notes, "a .ram file has no game or disk ID, so the new disk will not boot; to "
                         "put these saves on a game's disk, restore the file onto its image");
    return DX_OK;
}

enum dx_status leo_disk_create(const struct leo_new_disk *content, const char *format,
                               struct new_file *out, struct dx_error *err)
{
    struct leo_identity is = { .type = content->type, .development = true, .defects_valid = true };
    struct conversion job = { .is = &is, .ram = content->ram, .out = out };
    memcpy(is.id, content->id, sizeof content->id);
    return write_as(&job, format, err);
}
