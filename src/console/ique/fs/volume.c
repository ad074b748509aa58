#include "volume.h"

#include <string.h>

enum dx_status volume_open(struct medium *medium, struct volume *out, struct dx_error *err)
{
    const uint32_t blocks = medium_geometry(medium)->frames;
    bool known = true;
    if (medium_geometry(medium)->frame_size != BBFS_BLOCK_SIZE ||
        (blocks != BBFS_SMALL_CARD && blocks != BBFS_LARGE_CARD))
        return DX_FAIL(err, DX_ERR_MISMATCH, "this is not the size of an iQue card");
    out->medium = medium;
    out->slots.blocks = blocks;
    for (uint32_t index = BBFS_SLOTS; index-- > 0;) {
        const uint32_t block = bbfs_first_slot(blocks) + index;
        const bool bad = medium_is_bad(medium, block);
        out->slots.data[index] = bad ? medium_peek(medium, block) : medium_need(medium, block);
        known &= bad || out->slots.data[index];
    }
    if (!known)
        return DX_NEED_FRAMES;
    if (!bbfs_choose(&out->slots, &out->fs))
        return DX_FAIL_ADVISING(
            err, DX_ERR_UNFORMATTED,
            "keep a backup of it; an iQue card is never formatted, since its games and "
            "licences could not be put back",
            "the card has no valid superblock");
    bbfs_audit(&out->fs, &out->audit);
    return DX_OK;
}

enum dx_status volume_file(const struct volume *volume, const struct entry *entry,
                           const struct bbfs_file **out, struct dx_error *err)
{
    const uint32_t index = entry->slot - 1;
    if (index >= BBFS_FILES || !volume->fs.files[index].used ||
        memcmp(volume->fs.files[index].name, entry->info.native, BBFS_NAME_SIZE) != 0)
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "\"%s\" is no longer on the card", entry->info.name);
    *out = &volume->fs.files[index];
    return DX_OK;
}

size_t volume_index(const struct volume *volume, const struct bbfs_file *file)
{
    return (size_t)(file - volume->fs.files);
}

enum bbfs_fault volume_fault(const struct volume *volume, const struct bbfs_file *file)
{
    return volume->audit.faults[volume_index(volume, file)];
}

const struct bbfs_file *volume_system_file(const struct volume *volume, const char *text)
{
    uint8_t name[BBFS_NAME_SIZE];
    const struct bbfs_file *file =
        bbfs_name_parse(text, name) ? bbfs_find(&volume->fs, name) : NULL;
    return file && file->size > 0 && volume_fault(volume, file) == BBFS_SOUND ? file : NULL;
}

enum dx_status volume_read(const struct volume *volume, const struct bbfs_file *file,
                           struct buffer *out, struct dx_error *err)
{
    bool known = true;
    for (uint32_t block = file->first; block != BBFS_LAST; block = volume->fs.table[block]) {
        const uint8_t *data = medium_need(volume->medium, block);
        known &= data != NULL;
        if (known)
            buffer_append(out, data, BBFS_BLOCK_SIZE);
    }
    return known ? buffer_status(out, err) : DX_NEED_FRAMES;
}

bool volume_lacks_slot(const struct volume *volume, uint32_t block)
{
    return !volume->slots.data[block - bbfs_first_slot(volume->fs.blocks)] &&
           volume->fs.table[block] != BBFS_BAD;
}

enum dx_status volume_need_newest(const struct volume *volume)
{
    for (uint32_t block = bbfs_first_slot(volume->fs.blocks); block < volume->fs.blocks; block++) {
        if (volume_lacks_slot(volume, block) && !medium_need(volume->medium, block))
            return DX_NEED_FRAMES;
    }
    return DX_OK;
}

bool volume_is_free(const struct volume *volume, uint32_t block)
{
    return bbfs_is_data_block(&volume->fs, block) && volume->fs.table[block] == BBFS_FREE &&
           !medium_is_bad(volume->medium, block);
}

uint32_t volume_free_blocks(const struct volume *volume)
{
    uint32_t count = 0;
    for (uint32_t block = 0; block < volume->fs.blocks; block++)
        count += volume_is_free(volume, block);
    return count;
}

bool volume_is_lost(const struct volume *volume, uint32_t block)
{
    const uint16_t mark = volume->fs.table[block];
    return bbfs_is_data_block(&volume->fs, block) && volume->audit.owners[block] == 0 &&
           mark != BBFS_FREE && mark != BBFS_BAD && mark != BBFS_RESERVED;
}
