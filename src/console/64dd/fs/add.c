/* Putting a file on a volume. */
#include <string.h>

#include "console/64dd/descriptor.h"
#include "dexc/base/text.h"
#include "operations.h"

enum { NO_COPY_LIMIT = 0xFF, MOST_WRITES = 0xFF };

/* The console counts the very last block as free, but never uses it. */
static bool is_usable(const struct mfs_volume *volume, uint32_t block)
{
    return block + 1 < volume->geometry->frames && mfs_block_is_free(volume, block);
}

static size_t usable_bytes(const struct mfs_volume *volume)
{
    size_t bytes = 0;
    for (uint32_t block = 0; block < volume->geometry->frames; block++)
        bytes += is_usable(volume, block) ? geometry_frame_size(volume->geometry, block) : 0;
    return bytes;
}

/* The start of the smallest run that holds `size` bytes, or of the disk if none does. */
static uint32_t best_start(const struct mfs_volume *volume, size_t size)
{
    uint32_t best = 0;
    size_t best_size = SIZE_MAX;
    for (uint32_t start = 0, end = 0; start < volume->geometry->frames; start = ++end) {
        while (is_usable(volume, end))
            end++;
        const size_t run =
            geometry_offset(volume->geometry, end) - geometry_offset(volume->geometry, start);
        if (run >= size && run < best_size) {
            best = start;
            best_size = run;
        }
    }
    return best;
}

/* Even an empty file takes a block. */
static size_t room_needed(const struct save *save)
{
    return DX_MAX(save->info.size, 1);
}

/* There must be room. Returns the first block. */
static uint16_t write_data(struct mfs_volume *volume, const struct save *save, struct plan *plan)
{
    uint32_t first = FAT_LAST;
    uint32_t previous = FAT_LAST;
    size_t offset = 0;
    for (uint32_t block = best_start(volume, room_needed(save)); offset < room_needed(save);
         block++) {
        if (!is_usable(volume, block))
            continue;
        if (first == FAT_LAST)
            first = block;
        else
            mfs_set_link(volume, previous, block);
        mfs_set_link(volume, block, FAT_LAST);
        plan_write_payload(plan, block, save, offset, STEP_DATA);
        offset += geometry_frame_size(volume->geometry, block);
        previous = block;
    }
    return (uint16_t)first;
}

static enum dx_status check_room(const struct mfs_volume *volume, const struct save *save,
                                 size_t freed, struct dx_error *err)
{
    const size_t room = usable_bytes(volume) + freed;
    if (room >= room_needed(save))
        return DX_OK;
    return DX_FAIL_ADVISING(err, DX_ERR_FULL, "delete something first",
                            "%s needs %u bytes, and the disk has room for %zu", save->info.name,
                            save->info.size, room);
}

static bool is_from_a_disk(const struct save *save)
{
    return get_be16(save->info.native + SLOT_ATTRIBUTES) & MFS_FILE;
}

/* A host file that replaces a game's keeps its codes and attributes, or the game might ignore it.
 */
static void fill_record(const struct save *save, const uint8_t *replaced, uint8_t *record)
{
    if (is_from_a_disk(save)) {
        memcpy(record, save->info.native, SLOT_SIZE);
    } else if (replaced) {
        memcpy(record, replaced, SLOT_SIZE);
        record[SLOT_WRITE_COUNT] = (uint8_t)DX_MIN(record[SLOT_WRITE_COUNT] + 1, MOST_WRITES);
    } else {
        memset(record, 0, SLOT_SIZE);
        put_be16(record + SLOT_ATTRIBUTES, MFS_FILE);
        record[SLOT_COPIES] = NO_COPY_LIMIT;
        record[SLOT_WRITE_COUNT] = 1;
    }
    if (!is_from_a_disk(save)) {
        const uint32_t date = get_be32(save->info.native + SLOT_DATE);
        put_be32(record + SLOT_DATE, date != 0 ? date : mfs_date_now());
    }
    put_be16(record + SLOT_START, FAT_LAST);
    put_be32(record + SLOT_FILE_SIZE, save->info.size);
}

static size_t bytes_held_alone(const struct mfs_volume *volume, uint32_t slot)
{
    size_t bytes = 0;
    if (volume->nodes[slot].fault != CHAIN_SOUND)
        return 0;
    for (uint32_t block = 0; block + 1 < volume->geometry->frames; block++)
        bytes += volume->owners[block] == slot ? geometry_frame_size(volume->geometry, block) : 0;
    return bytes;
}

static enum dx_status replace_file(struct mfs_volume *volume, uint32_t slot,
                                   const struct save *save, uint8_t *record, struct plan *plan,
                                   struct dx_error *err)
{
    DX_TRY(mfs_check_unlocked(volume, slot, err));
    DX_TRY(check_room(volume, save, bytes_held_alone(volume, slot), err));
    put_be16(record + SLOT_PARENT, mfs_folder_id(volume, volume->nodes[slot].folder));
    if (usable_bytes(volume) >= room_needed(save)) {
        put_be16(record + SLOT_START, write_data(volume, save, plan));
        mfs_drop_file(volume, slot, plan);
    } else {
        /* With no room for both, the old one must be off the list before it is written over. */
        mfs_drop_file(volume, slot, plan);
        DX_TRY(check_room(volume, save, 0, err));
        mfs_commit(volume, plan);
        put_be16(record + SLOT_START, write_data(volume, save, plan));
    }
    memcpy(mfs_edit_slot(volume, slot), record, SLOT_SIZE);
    return DX_OK;
}

/* A folder that is there already stays as it is. A new one is left unlocked, so that it can be
 * filled. */
static enum dx_status add_folder(struct mfs_volume *volume, struct mfs_target *target,
                                 const struct save_info *info, struct plan *plan,
                                 struct lines *notes, struct dx_error *err)
{
    const uint32_t attributes = get_be16(info->native + SLOT_ATTRIBUTES);
    uint8_t record[SLOT_SIZE];
    if (target->existing != MFS_NONE && mfs_is_folder(volume, target->existing))
        return DX_OK;
    if (target->existing != MFS_NONE)
        return DX_FAIL(err, DX_ERR_MISMATCH, "%s is a file on the disk", info->name);
    memcpy(record, info->native, sizeof record);
    put_be16(record + SLOT_ATTRIBUTES, (uint16_t)(attributes & ~(uint32_t)MFS_LOCKED));
    DX_TRY(mfs_set_name(record, target->name, err));
    DX_TRY(mfs_claim_slot(volume, target->folder, record, &target->existing, err));
    mfs_commit(volume, plan);
    if (attributes & MFS_LOCKED)
        lines_add(notes, "the copy of the locked folder %s is not locked", info->name);
    return lines_status(notes, err);
}

enum dx_status mfs_plan_add(struct plan *plan, const struct save *save, bool replace,
                            uint32_t *number, struct lines *notes, struct dx_error *err)
{
    struct mfs_volume volume;
    struct mfs_target target;
    uint8_t record[SLOT_SIZE];
    DX_TRY(mfs_load_for_change(plan, &volume, err));
    DX_TRY(mfs_resolve_path(&volume, save->info.name, &target, err));
    if (get_be16(save->info.native + SLOT_ATTRIBUTES) & MFS_FOLDER) {
        DX_TRY(add_folder(&volume, &target, &save->info, plan, notes, err));
        *number = mfs_entry_number(&volume, target.existing);
        return plan_status(plan, err);
    }
    uint32_t slot = target.existing;
    if (slot != MFS_NONE && mfs_is_folder(&volume, slot))
        return DX_FAIL(err, DX_ERR_MISMATCH, "%s is a folder on the disk", save->info.name);
    if (slot != MFS_NONE && !replace)
        return mfs_name_taken(&volume, slot, err);
    fill_record(save, slot != MFS_NONE ? mfs_slot(&volume, slot) : NULL, record);
    DX_TRY(mfs_set_name(record, target.name, err));

    if (slot != MFS_NONE) {
        DX_TRY(replace_file(&volume, slot, save, record, plan, err));
    } else {
        DX_TRY(check_room(&volume, save, 0, err));
        DX_TRY(mfs_claim_slot(&volume, target.folder, record, &slot, err));
        put_be16(mfs_edit_slot(&volume, slot) + SLOT_START, write_data(&volume, save, plan));
    }
    mfs_commit(&volume, plan);
    *number = mfs_entry_number(&volume, slot);
    if (get_be16(record + SLOT_ATTRIBUTES) & MFS_ENCODED)
        lines_add(notes,
                  "%s is marked as encoded with a key from its disk's ID, so its game can "
                  "read it only on the disk that it was saved on",
                  save->info.name);
    DX_TRY(lines_status(notes, err));
    return plan_status(plan, err);
}

enum dx_status mfs_import_file(struct medium *card, const char *file_name, const char *wanted_name,
                               struct bytes content, struct save *out, struct dx_error *err)
{
    char path[SAVE_NAME_SIZE];
    uint8_t record[SLOT_SIZE] = { 0 };
    const char *wanted = wanted_name ? wanted_name : "";
    const bool names_folder = wanted[0] == '\0' || wanted[strlen(wanted) - 1] == '/';
    (void)card;
    text_format(path, sizeof path, "%s%s%s", wanted[0] == '/' ? "" : "/", wanted,
                names_folder ? path_name(file_name) : "");
    DX_TRY(mfs_set_name(record, strrchr(path, '/') + 1, err));
    if (content.size == 0)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "%s is empty, and the 64DD has no empty files",
                       path_name(file_name));

    out->info = (struct save_info){ .type = &leo_save_type, .size = (uint32_t)content.size };
    mfs_spell(path, out->info.name);
    text_copy(out->info.title, sizeof out->info.title, mfs_name(record).text);
    buffer_append(&out->payload, content.data, content.size);
    return buffer_status(&out->payload, err);
}
