#include "leo_disk.h"

#include <stdlib.h>
#include <string.h>

enum dx_status leo_disk_open(struct loop *loop, const char *path, struct leo_disk **out,
                             struct dx_error *err)
{
    struct leo_disk *disk = calloc(1, sizeof *disk);
    if (!disk)
        return DX_NO_MEMORY(err);
    disk->loop = loop;
    enum dx_status status = patched_file_open(loop, path, &disk->file, err);
    if (status == DX_OK)
        status = leo_identify(disk->file, &disk->info, err);
    if (status == DX_OK)
        *out = disk;
    else
        leo_disk_close(disk);
    return status;
}

void leo_disk_close(struct leo_disk *disk)
{
    if (disk)
        patched_file_close(disk->file);
    free(disk);
}

const uint8_t *leo_disk_defects(const struct leo_disk *disk)
{
    return disk->info.defects_valid ? disk->info.system : NULL;
}

bool leo_disk_holds(const struct leo_disk *disk, uint32_t disk_lba)
{
    if (disk->info.layout == LAYOUT_RAM)
        return disk_lba >= LEO_SYSTEM_BLOCKS + leo_ram_start(disk->info.type);
    return disk->info.layout != LAYOUT_MASTER || disk_lba >= LEO_SYSTEM_BLOCKS;
}

/* False for a block that a master does not store. */
static bool find_block(const struct leo_disk *disk, uint32_t disk_lba, uint32_t *offset)
{
    const struct leo_disk_info *info = &disk->info;
    const uint32_t lba = disk_lba - LEO_SYSTEM_BLOCKS;
    const uint32_t start = leo_ram_start(info->type);
    if (info->layout == LAYOUT_LOGICAL) {
        *offset = leo_logical_offset(info->type, disk_lba);
    } else if (info->layout == LAYOUT_PHYSICAL) {
        *offset = leo_position(info->type, leo_disk_defects(disk), disk_lba).offset;
    } else if (info->layout == LAYOUT_RAM) {
        *offset = leo_span_size(info->type, start, lba - start);
    } else if (lba < start) {
        *offset = MASTER_HEADER_SIZE + leo_span_size(info->type, 0, lba);
        return lba < info->rom_blocks;
    } else {
        *offset = MASTER_HEADER_SIZE + leo_span_size(info->type, 0, info->rom_blocks) +
                  leo_span_size(info->type, start, lba - start);
        return lba - start < info->ram_blocks;
    }
    return true;
}

enum dx_status leo_disk_read(struct leo_disk *disk, uint32_t disk_lba, uint8_t *out,
                             struct dx_error *err)
{
    const uint32_t size = leo_block_size(disk->info.type, disk_lba);
    uint32_t offset = 0;
    if (!leo_disk_holds(disk, disk_lba))
        return DX_FAIL(err, DX_ERR_BAD_FRAME, "the image holds only the writable area");
    if (find_block(disk, disk_lba, &offset))
        return patched_file_read(disk->file, offset, out, size, err);
    memset(out, 0, size);
    return DX_OK;
}

/* Makes a master store its whole writable area, as emulators do when they load one. */
static enum dx_status extend_master(struct leo_disk *disk, struct dx_error *err)
{
    struct leo_disk_info *info = &disk->info;
    const uint32_t size = MASTER_HEADER_SIZE + leo_span_size(info->type, 0, info->rom_blocks) +
                          leo_ram_size(info->type);
    const uint8_t zero = 0;
    uint8_t range[4];
    put_be16(range, (uint16_t)leo_ram_start(info->type));
    put_be16(range + 2, LEO_LAST_LBA);
    DX_TRY(patched_file_write(disk->file, SYSTEM_RAM_START, (struct bytes){ range, 4 }, err));
    DX_TRY(patched_file_write(disk->file, size - 1, (struct bytes){ &zero, 1 }, err));
    return leo_identify(disk->file, info, err);
}

enum dx_status leo_disk_write(struct leo_disk *disk, uint32_t disk_lba, const uint8_t *data,
                              struct dx_error *err)
{
    const struct bytes block = { data, leo_block_size(disk->info.type, disk_lba) };
    uint32_t offset = 0;
    if (disk->read_only)
        return DX_FAIL(err, DX_ERR_PROTECTED, "the image is open for reading only");
    if (!find_block(disk, disk_lba, &offset) || disk->info.ends_early)
        DX_TRY(extend_master(disk, err));
    return patched_file_write(disk->file, offset, block, err);
}

void leo_disk_discard(struct leo_disk *disk)
{
    patched_file_discard(disk->file);
    /* A master may have grown. */
    disk->stale |= leo_identify(disk->file, &disk->info, NULL) != DX_OK;
}

enum dx_status leo_disk_refresh(struct leo_disk *disk, bool *changed, struct dx_error *err)
{
    enum dx_status status = patched_file_refresh(disk->file, changed, err);
    *changed |= disk->stale;
    if (status == DX_OK && *changed)
        status = leo_identify(disk->file, &disk->info, err);
    disk->stale = status != DX_OK;
    return status;
}
