/* The table's two copies on the disk, and its fields. */
#include <string.h>

#include "volume.h"

enum { SIGNATURE_SIZE = 10, FAT_AT = 0x3C, DIRECTORY_AT = 0x16B0, EARLY_FIRST_DATA = 4 };

static const char signature[] = "64dd-Multi0101";

const uint8_t *mfs_slot(const struct mfs_volume *volume, uint32_t slot)
{
    return volume->table + DIRECTORY_AT + (size_t)slot * SLOT_SIZE;
}

uint8_t *mfs_edit_slot(struct mfs_volume *volume, uint32_t slot)
{
    return volume->table + DIRECTORY_AT + (size_t)slot * SLOT_SIZE;
}

uint32_t mfs_attributes(const struct mfs_volume *volume, uint32_t slot)
{
    if (slot == MFS_ROOT)
        slot = volume->root_slot;
    return slot == MFS_NONE ? MFS_FOLDER : get_be16(mfs_slot(volume, slot) + SLOT_ATTRIBUTES);
}

bool mfs_is_folder(const struct mfs_volume *volume, uint32_t slot)
{
    return mfs_attributes(volume, slot) & MFS_FOLDER;
}

bool mfs_is_file(const struct mfs_volume *volume, uint32_t slot)
{
    return (mfs_attributes(volume, slot) & (MFS_FOLDER | MFS_FILE)) == MFS_FILE;
}

bool mfs_is_listed(const struct mfs_volume *volume, uint32_t slot)
{
    return slot != volume->root_slot && (mfs_attributes(volume, slot) & (MFS_FOLDER | MFS_FILE));
}

uint16_t mfs_folder_id(const struct mfs_volume *volume, uint32_t folder)
{
    if (folder == MFS_ROOT)
        folder = volume->root_slot;
    return folder == MFS_NONE ? 0 : get_be16(mfs_slot(volume, folder) + SLOT_START);
}

uint32_t mfs_folder_with_id(const struct mfs_volume *volume, uint32_t id)
{
    if (id == mfs_folder_id(volume, MFS_ROOT))
        return MFS_ROOT;
    for (uint32_t slot = 0; slot < volume->slots; slot++) {
        if (mfs_is_folder(volume, slot) && mfs_folder_id(volume, slot) == id)
            return slot;
    }
    return MFS_NONE;
}

uint32_t mfs_free_slot(const struct mfs_volume *volume)
{
    /* The first is the root's, even while the root is missing. */
    for (uint32_t slot = 1; slot < volume->slots; slot++) {
        if (mfs_attributes(volume, slot) == 0)
            return slot;
    }
    return MFS_NONE;
}

uint32_t mfs_link(const struct mfs_volume *volume, uint32_t block)
{
    return get_be16(volume->table + FAT_AT + 2 * (size_t)block);
}

void mfs_set_link(struct mfs_volume *volume, uint32_t block, uint32_t link)
{
    put_be16(volume->table + FAT_AT + 2 * (size_t)block, (uint16_t)link);
}

static uint32_t xor_words(const uint8_t *table, size_t size)
{
    uint32_t sum = 0;
    for (size_t at = 0; at < size; at += sizeof sum)
        sum ^= get_be32(table + at);
    return sum;
}

static void set_shape(struct mfs_volume *volume, const struct geometry *geometry)
{
    memset(volume, 0, sizeof *volume);
    volume->geometry = geometry;
    volume->table_size = geometry_offset(geometry, MFS_TABLE_BLOCKS);
    volume->slots = (uint32_t)((volume->table_size - DIRECTORY_AT) / SLOT_SIZE);
    volume->first_data = MFS_FIRST_DATA;
}

/* A copy with an unreadable block counts as blank. False while frames are wanted. */
static bool gather_copy(struct medium *card, uint32_t first, uint8_t *out)
{
    for (uint32_t frame = first; frame < first + MFS_TABLE_BLOCKS; frame++) {
        if (medium_is_bad(card, frame) && !medium_peek(card, frame))
            return true;
    }
    return medium_gather(card, first, MFS_TABLE_BLOCKS, out);
}

static enum dx_status no_volume(const struct geometry *geometry, struct dx_error *err)
{
    if (geometry->frames == 0)
        return DX_FAIL(err, DX_ERR_UNFORMATTED, "this disk has no writable area, so no saves");
    return DX_FAIL_ADVISING(
        err, DX_ERR_UNFORMATTED,
        "back it up or restore it whole; formatting would erase such saves",
        "the writable area has no MFS file system: it is blank, or its game keeps saves "
        "in a form of its own");
}

enum dx_status mfs_load(struct medium *card, struct mfs_volume *out, struct dx_error *err)
{
    const struct geometry *geometry = medium_geometry(card);
    uint8_t backup[MFS_LARGEST_TABLE] = { 0 };
    if (geometry->frames == 0)
        return no_volume(geometry, err);
    set_shape(out, geometry);
    const bool have_primary = gather_copy(card, 0, out->table);
    if (!gather_copy(card, MFS_TABLE_BLOCKS, backup) || !have_primary)
        return DX_NEED_FRAMES;

    const bool primary_signed = memcmp(out->table, signature, SIGNATURE_SIZE) == 0;
    const bool backup_signed = memcmp(backup, signature, SIGNATURE_SIZE) == 0;
    if (!primary_signed && !backup_signed)
        return no_volume(geometry, err);
    out->copies_differ = memcmp(out->table, backup, out->table_size) != 0;
    if (primary_signed && xor_words(out->table, out->table_size) == 0)
        out->source = SOURCE_PRIMARY;
    else if (backup_signed && xor_words(backup, out->table_size) == 0)
        out->source = SOURCE_BACKUP;
    else
        out->source = SOURCE_UNCHECKED;
    if (out->source == SOURCE_BACKUP || !primary_signed)
        memcpy(out->table, backup, out->table_size);
    /* The library in F-Zero X cartridges keeps neither checksum nor backup, and has data there. */
    if (out->source == SOURCE_UNCHECKED && !backup_signed &&
        (mfs_link(out, EARLY_FIRST_DATA) | mfs_link(out, EARLY_FIRST_DATA + 1)) != FAT_FREE)
        out->first_data = EARLY_FIRST_DATA;
    mfs_analyse(out);
    return DX_OK;
}

void mfs_make_root(struct mfs_volume *volume, uint32_t slot)
{
    uint8_t *root = mfs_edit_slot(volume, slot);
    memset(root, 0, SLOT_SIZE);
    put_be16(root + SLOT_ATTRIBUTES, MFS_FOLDER);
    put_be16(root + SLOT_PARENT, PARENT_OF_ROOT);
    root[SLOT_NAME] = '/';
    put_be32(root + SLOT_DATE, get_be32(volume->table + HEADER_DATE));
}

void mfs_blank(struct mfs_volume *out, const struct geometry *geometry,
               const uint8_t name[MFS_NAME_SIZE], const uint8_t codes[MFS_CODES_SIZE],
               uint32_t date)
{
    set_shape(out, geometry);
    memcpy(out->table, signature, sizeof signature - 1);
    out->table[HEADER_TYPE] = (uint8_t)leo_type_of_ram_size(geometry_size(geometry));
    memcpy(out->table + HEADER_NAME, name, MFS_NAME_SIZE);
    put_be32(out->table + HEADER_DATE, date);
    mfs_make_root(out, 0);
    memcpy(mfs_edit_slot(out, 0) + SLOT_COMPANY, codes, MFS_CODES_SIZE);
    mfs_analyse(out);
}

static void write_copy(struct plan *plan, uint32_t first, const uint8_t *table)
{
    static const uint8_t blank[LEO_LARGEST_BLOCK];
    const struct geometry *geometry = medium_geometry(plan->card);
    for (uint32_t i = 1; i < MFS_TABLE_BLOCKS; i++) {
        const uint8_t *old = medium_peek(plan->draft, first + i);
        const uint8_t *data = table + geometry_offset(geometry, i);
        if (old && memcmp(old, data, geometry_frame_size(geometry, i)) == 0)
            continue;
        /* Two equal changes cancel out in an XOR, so a half-written copy could pass its checksum.
         * It goes without its signature until it is whole. */
        plan_update(plan, first, blank, STEP_COMMIT);
        plan_write(plan, first + i, data, STEP_COMMIT);
    }
    plan_update(plan, first, table, STEP_COMMIT);
}

void mfs_write_tables(struct plan *plan, const uint8_t *primary, const uint8_t *backup)
{
    struct mfs_volume now;
    /* While the primary is the only copy to be trusted, it must not be the first to change. */
    if (mfs_load(plan->draft, &now, NULL) == DX_OK && now.copies_differ &&
        now.source != SOURCE_BACKUP)
        write_copy(plan, MFS_TABLE_BLOCKS, backup);
    write_copy(plan, 0, primary);
    write_copy(plan, MFS_TABLE_BLOCKS, backup);
}

void mfs_commit(struct mfs_volume *volume, struct plan *plan)
{
    uint8_t *table = volume->table;
    put_be16(table + HEADER_WRITE_COUNT, (uint16_t)(get_be16(table + HEADER_WRITE_COUNT) + 1));
    put_be32(table + HEADER_CHECKSUM, 0);
    put_be32(table + HEADER_CHECKSUM, xor_words(table, volume->table_size));
    mfs_write_tables(plan, table, table);
}

uint32_t mfs_entry_number(const struct mfs_volume *volume, uint32_t slot)
{
    return slot == 0 ? volume->slots : slot;
}

enum dx_status mfs_entry_slot(const struct mfs_volume *volume, const struct entry *entry,
                              uint32_t *slot, struct dx_error *err)
{
    *slot = entry->slot == volume->slots ? 0 : entry->slot;
    if (*slot < volume->slots && mfs_is_listed(volume, *slot) &&
        memcmp(mfs_slot(volume, *slot) + SLOT_NAME, entry->info.native + SLOT_NAME,
               MFS_FULL_NAME_SIZE) == 0)
        return DX_OK;
    return DX_FAIL(err, DX_ERR_NOT_FOUND, "%s is no longer on the disk", entry->info.name);
}
