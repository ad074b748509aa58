/* The writable area as a whole, with or without MFS: formatting, restoring and quick images. */
#include <stdlib.h>
#include <string.h>

#include "operations.h"

enum dx_status mfs_plan_format(struct plan *plan, struct dx_error *err)
{
    const struct geometry *geometry = medium_geometry(plan->card);
    struct mfs_volume volume;
    uint8_t name[MFS_NAME_SIZE] = { 0 };
    uint8_t codes[MFS_CODES_SIZE] = { 0 };
    if (geometry->frames == 0)
        return DX_FAIL(err, DX_ERR_PROTECTED, "this disk has no writable area to format");
    const enum dx_status status = mfs_load(plan->draft, &volume, err);
    if (status == DX_NEED_FRAMES)
        return status;
    if (status == DX_OK) {
        memcpy(name, volume.table + HEADER_NAME, sizeof name);
        if (volume.root_slot != MFS_NONE)
            memcpy(codes, mfs_slot(&volume, volume.root_slot) + SLOT_COMPANY, sizeof codes);
        for (uint32_t block = MFS_FIRST_DATA; block < geometry->frames; block++) {
            if (!mfs_block_is_free(&volume, block))
                plan_keep(plan, block);
        }
    }
    mfs_blank(&volume, geometry, name, codes, mfs_date_now());
    mfs_commit(&volume, plan);
    return plan_status(plan, err);
}

/* Takes the files whose blocks are about to be written over off the list. */
static void unlist_overwritten(struct mfs_volume *volume, const struct medium *wanted,
                               struct plan *plan)
{
    bool dropped = false;
    for (uint32_t block = MFS_FIRST_DATA; block < volume->geometry->frames; block++) {
        while (volume->owners[block] != MFS_NONE && restore_changes(plan, wanted, block)) {
            mfs_drop_file(volume, volume->owners[block], plan);
            dropped = true;
        }
    }
    if (dropped)
        mfs_commit(volume, plan);
}

/* Too large for the stack. */
struct restore_state {
    struct mfs_volume now;
    struct mfs_volume next;
    uint8_t tables[2 * MFS_LARGEST_TABLE];
};

/* Undo needs the blocks of the files that the new table drops, though they are not written. */
static void keep_unlisted(const struct mfs_volume *now, struct mfs_volume *next,
                          struct medium *wanted, struct plan *plan)
{
    const bool has_table = mfs_load(wanted, next, NULL) == DX_OK;
    for (uint32_t block = MFS_FIRST_DATA; block < now->geometry->frames; block++) {
        if (now->owners[block] != MFS_NONE && (!has_table || next->owners[block] == MFS_NONE))
            plan_keep(plan, block);
    }
}

static enum dx_status plan_restore(struct restore_state *state, struct plan *plan,
                                   struct medium *wanted, struct dx_error *err)
{
    const uint32_t frames = medium_geometry(plan->card)->frames;
    struct mfs_volume *now = &state->now;
    uint8_t *tables = state->tables;
    DX_TRY(restore_prepare(plan, wanted, err));
    if (frames == 0)
        return DX_OK;
    if (!medium_gather(wanted, 0, MFS_FIRST_DATA, tables))
        return DX_NEED_FRAMES;
    const enum dx_status status = mfs_load(plan->draft, now, err);
    if (status == DX_NEED_FRAMES)
        return status;

    if (status == DX_OK)
        keep_unlisted(now, &state->next, wanted, plan);
    if (status == DX_OK && now->source != SOURCE_UNCHECKED)
        unlist_overwritten(now, wanted, plan);
    for (uint32_t frame = MFS_FIRST_DATA; frame < frames; frame++) {
        if (restore_changes(plan, wanted, frame))
            plan_write(plan, frame, medium_peek(wanted, frame), STEP_DATA);
    }
    mfs_write_tables(plan, tables, tables + now->table_size);
    return plan_status(plan, err);
}

enum dx_status mfs_plan_restore(struct plan *plan, struct medium *wanted, struct dx_error *err)
{
    struct restore_state *state = malloc(sizeof *state);
    const enum dx_status status =
        state ? plan_restore(state, plan, wanted, err) : DX_NO_MEMORY(err);
    free(state);
    return status;
}

enum dx_status mfs_quick_image(struct medium *card, struct buffer *out, struct dx_error *err)
{
    const struct geometry *geometry = medium_geometry(card);
    struct mfs_volume volume;
    const enum dx_status status = mfs_load(card, &volume, err);
    if (status == DX_NEED_FRAMES)
        return status;
    /* Without a table to trust, any block may be in use. */
    const bool whole = status != DX_OK || volume.source == SOURCE_UNCHECKED;
    bool known = true;
    for (uint32_t block = 0; block < geometry->frames; block++) {
        if (whole || !mfs_block_is_free(&volume, block))
            known &= medium_need(card, block) != NULL;
    }
    if (!known)
        return DX_NEED_FRAMES;
    uint8_t *image = buffer_extend(out, geometry_size(geometry));
    for (uint32_t block = 0; image && block < geometry->frames; block++) {
        if (whole || !mfs_block_is_free(&volume, block))
            medium_gather(card, block, 1, image + geometry_offset(geometry, block));
    }
    return buffer_status(out, err);
}
