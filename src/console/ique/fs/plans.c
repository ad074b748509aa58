/* Adding, deleting and bringing back the saves of an iQue card. */
#include <stdlib.h>

#include "change.h"
#include "dexc/base/text.h"
#include "save_rules.h"

static bool has_bad_block(const struct volume *volume, const struct bbfs_file *file)
{
    for (uint32_t block = file->first; block != BBFS_LAST; block = volume->fs.table[block]) {
        if (medium_is_bad(volume->medium, block))
            return true;
    }
    return false;
}

static enum dx_status holds_already(const struct volume *now, const struct bbfs_file *have,
                                    struct bytes content, bool *same, struct dx_error *err)
{
    DX_AUTO(buffer) present = { 0 };
    *same = false;
    if (!have || have->size != content.size || has_bad_block(now, have))
        return DX_OK;
    DX_TRY(volume_read(now, have, &present, err));
    *same = bytes_equal(buffer_bytes(&present), content);
    return DX_OK;
}

enum dx_status bbfs_plan_add(struct plan *plan, const struct save *save, bool replace,
                             uint32_t *slot, struct lines *notes, struct dx_error *err)
{
    struct bbfs_change change;
    DX_AUTO(frame_list) blocks = { 0 };
    uint8_t name[BBFS_NAME_SIZE];
    size_t index = 0;
    bool same = false;
    DX_TRY(parse_save_name(save->info.name, name, err));
    DX_TRY(bbfs_change_begin(plan, &change, err));
    DX_TRY(check_new_save(&change.before, name, &save->info, notes, err));
    const struct bbfs_file *existing = bbfs_find(&change.before.fs, name);
    if (existing && !replace)
        return DX_FAIL(err, DX_ERR_EXISTS, "\"%s\" is already on the card", save->info.name);
    DX_TRY(bbfs_change_entry(&change, name, 0, &index, err));
    *slot = (uint32_t)index + 1;
    if (save->payload.size == save->info.size)
        DX_TRY(holds_already(&change.before, existing, buffer_bytes(&save->payload), &same, err));
    if (same)
        return DX_OK;
    DX_TRY(bbfs_change_store(&change, index, save->info.size, &blocks, err));
    for (size_t i = 0; i < blocks.count; i++)
        plan_write_payload(plan, blocks.frames[i], save, i * BBFS_BLOCK_SIZE, STEP_FRESH_DATA);
    return bbfs_change_commit(&change, err);
}

enum dx_status bbfs_plan_remove(struct plan *plan, const struct entry *entry, struct dx_error *err)
{
    struct bbfs_change change;
    const struct bbfs_file *file = NULL;
    DX_TRY(bbfs_change_begin(plan, &change, err));
    DX_TRY(volume_file(&change.before, entry, &file, err));
    if (bbfs_is_protected(file->name))
        return refuse_protected(file->name, err);
    bbfs_change_remove(&change, volume_index(&change.before, file));
    return bbfs_change_commit(&change, err);
}

enum dx_status bbfs_plan_repair(struct plan *plan, struct lines *mended, struct dx_error *err)
{
    struct bbfs_change change;
    uint32_t freed = 0;
    DX_TRY(bbfs_change_begin(plan, &change, err));
    for (uint32_t block = 0; block < change.after.blocks; block++) {
        if (volume_is_lost(&change.before, block)) {
            change.after.table[block] = BBFS_FREE;
            freed++;
        }
    }
    if (freed == 0)
        return DX_OK;
    lines_add(mended, "freed %u block%s that no file owned", freed, text_plural(freed));
    DX_TRY(lines_status(mended, err));
    return bbfs_change_commit(&change, err);
}

/* True if the two are known to be the same file without reading them. */
static bool is_untouched(const struct volume *now, const struct bbfs_file *have,
                         const struct volume *goal, const struct bbfs_file *want)
{
    if (!have || have->first != want->first || have->size != want->size)
        return false;
    for (uint32_t block = want->first; block != BBFS_LAST; block = goal->fs.table[block]) {
        if (now->fs.table[block] != goal->fs.table[block] || medium_owns(goal->medium, block) ||
            medium_owns(now->medium, block))
            return false;
    }
    return true;
}

static enum dx_status restore_save(struct plan *plan, const struct volume *goal,
                                   const struct bbfs_file *want, struct dx_error *err)
{
    struct bbfs_change change;
    DX_AUTO(buffer) content = { 0 };
    DX_AUTO(frame_list) blocks = { 0 };
    size_t index = 0;
    bool same = false;
    DX_TRY(bbfs_change_begin(plan, &change, err));
    const struct bbfs_file *have = bbfs_find(&change.before.fs, want->name);
    if (is_untouched(&change.before, have, goal, want))
        return DX_OK;
    DX_TRY(volume_read(goal, want, &content, err));
    DX_TRY(holds_already(&change.before, have, buffer_bytes(&content), &same, err));
    if (same)
        return DX_OK;
    DX_TRY(bbfs_change_entry(&change, want->name, volume_index(goal, want), &index, err));
    DX_TRY(bbfs_change_store(&change, index, want->size, &blocks, err));
    for (size_t i = 0; i < blocks.count; i++)
        plan_write(plan, blocks.frames[i], content.data + i * BBFS_BLOCK_SIZE, STEP_FRESH_DATA);
    change.after.files[index].padding = want->padding;
    return bbfs_change_commit(&change, err);
}

static enum dx_status remove_if_listed(struct plan *plan, const uint8_t name[BBFS_NAME_SIZE],
                                       struct dx_error *err)
{
    struct bbfs_change change;
    DX_TRY(bbfs_change_begin(plan, &change, err));
    const struct bbfs_file *file = bbfs_find(&change.before.fs, name);
    if (!file)
        return DX_OK;
    bbfs_change_remove(&change, volume_index(&change.before, file));
    return bbfs_change_commit(&change, err);
}

enum dx_status bbfs_plan_restore_save(struct plan *plan, struct medium *wanted,
                                      const struct save_info *save, struct dx_error *err)
{
    if (bbfs_is_protected(save->native))
        return refuse_protected(save->native, err);
    struct volume *goal = malloc(sizeof *goal);
    enum dx_status status = goal ? volume_open(wanted, goal, err) : DX_NO_MEMORY(err);
    if (status == DX_OK)
        status = bbfs_require_sound(&goal->fs, err);
    if (status == DX_OK) {
        const struct bbfs_file *want = bbfs_find(&goal->fs, save->native);
        status =
            want ? restore_save(plan, goal, want, err) : remove_if_listed(plan, save->native, err);
    }
    free(goal);
    return status;
}
