#include "change.h"

#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"

enum dx_status bbfs_change_begin(struct plan *plan, struct bbfs_change *change,
                                 struct dx_error *err)
{
    change->plan = plan;
    change->has_base = false;
    DX_TRY(plan_status(plan, err));
    DX_TRY(volume_open(plan->draft, &change->before, err));
    change->after = change->before.fs;
    DX_TRY(volume_need_newest(&change->before));
    return bbfs_require_sound(&change->after, err);
}

enum dx_status bbfs_change_entry(struct bbfs_change *change, const uint8_t name[BBFS_NAME_SIZE],
                                 size_t hint, size_t *index, struct dx_error *err)
{
    struct bbfs_file *files = change->after.files;
    const struct bbfs_file *existing = bbfs_find(&change->after, name);
    if (existing) {
        *index = (size_t)(existing - files);
        return DX_OK;
    }
    for (size_t i = 0; i < BBFS_FILES; i++) {
        *index = (hint + i) % BBFS_FILES;
        if (!files[*index].used) {
            files[*index] = (struct bbfs_file){ .used = 1, .first = BBFS_LAST };
            memcpy(files[*index].name, name, BBFS_NAME_SIZE);
            return DX_OK;
        }
    }
    return DX_FAIL(err, DX_ERR_FULL, "the card's directory is full: it has %u files", BBFS_FILES);
}

static void free_chain(struct bbfs_change *change, const struct bbfs_file *file)
{
    for (uint32_t block = file->first; block != BBFS_LAST; block = change->before.fs.table[block]) {
        change->after.table[block] = BBFS_FREE;
        if (bbfs_is_save(file->name) && !medium_is_bad(change->plan->card, block))
            plan_keep(change->plan, block);
    }
}

void bbfs_change_remove(struct bbfs_change *change, size_t index)
{
    free_chain(change, &change->after.files[index]);
    change->after.files[index] = (struct bbfs_file){ 0 };
}

static size_t commit_steps(const struct bbfs_change *change)
{
    return change->after.blocks / BBFS_SMALL_CARD;
}

/* What a slot holds after the first `steps` steps of the plan; NULL if it cannot be read. */
static const uint8_t *slot_after(const struct plan *plan, size_t steps, uint32_t block)
{
    while (steps-- > 0) {
        if (plan->steps[steps].frame == block)
            return plan->steps[steps].data;
    }
    return medium_peek(plan->card, block);
}

static void take_base(struct bbfs_change *change, size_t steps)
{
    const uint32_t first = bbfs_first_slot(change->after.blocks);
    change->base_slots.blocks = change->after.blocks;
    for (uint32_t i = 0; i < BBFS_SLOTS; i++)
        change->base_slots.data[i] = slot_after(change->plan, steps, first + i);
    bbfs_choose(&change->base_slots, &change->base);
}

static bool is_usable(const struct bbfs_change *change, uint32_t block)
{
    return volume_is_free(&change->before, block) && change->base.table[block] == BBFS_FREE;
}

/* Drops the commit that ends the plan, so that one commit covers both changes, unless `count`
 * blocks are then no longer free. */
static enum dx_status choose_base(struct bbfs_change *change, uint32_t count, struct dx_error *err)
{
    struct plan *plan = change->plan;
    const size_t kept = plan->count - DX_MIN(plan->count, commit_steps(change));
    uint32_t room = 0;
    if (change->has_base)
        return DX_OK;
    change->has_base = true;
    take_base(change, kept);
    for (uint32_t block = 0; block < change->after.blocks; block++)
        room += is_usable(change, block);
    if (room < count) {
        take_base(change, plan->count);
        return DX_OK;
    }
    while (plan->count > kept) {
        const struct step *step = &plan->steps[--plan->count];
        const uint8_t *earlier = slot_after(plan, kept, step->frame);
        free(step->data);
        medium_drop(plan->draft, step->frame);
        plan->failed |= earlier && !medium_store(plan->draft, step->frame, earlier);
    }
    return plan_status(plan, err);
}

/* The card falls back on an older superblock if the newest decays, so the blocks that any of them
 * names, those of deleted saves among them, are taken last. */
static void find_once_used(const struct bbfs_slots *slots, bool once_used[BBFS_LARGE_CARD])
{
    struct bbfs older;
    for (uint32_t slot = 0; slot < BBFS_SLOTS; slot++) {
        if (!bbfs_decode(slots, slot, &older))
            continue;
        for (uint32_t block = 0; block < older.blocks; block++)
            once_used[block] |= older.table[block] != BBFS_FREE;
    }
}

/* From the top down, as the console places small files. */
static void pick_blocks(const struct bbfs_change *change, size_t count, struct frame_list *blocks)
{
    bool once_used[BBFS_LARGE_CARD] = { false };
    find_once_used(&change->base_slots, once_used);
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t block = change->after.blocks; block-- > 0 && blocks->count < count;) {
            if (is_usable(change, block) && once_used[block] == (pass > 0))
                frame_list_add(blocks, block);
        }
    }
}

enum dx_status bbfs_change_store(struct bbfs_change *change, size_t index, uint32_t size,
                                 struct frame_list *blocks, struct dx_error *err)
{
    struct bbfs_file *file = &change->after.files[index];
    const uint32_t count = size / BBFS_BLOCK_SIZE;
    const uint32_t room = volume_free_blocks(&change->before);
    if (room < count)
        return DX_FAIL_ADVISING(
            err, DX_ERR_FULL,
            "make room first; an old save gives up its blocks only once the new one is "
            "stored",
            "the save needs %u block%s, and the card has %u free", count, text_plural(count), room);
    DX_TRY(choose_base(change, count, err));
    pick_blocks(change, count, blocks);
    DX_TRY(frames_status(blocks, err));
    free_chain(change, file);
    file->padding = file->size == size ? file->padding : 0;
    file->size = size;
    uint16_t *link = &file->first;
    for (size_t i = 0; i < blocks->count; i++) {
        *link = (uint16_t)blocks->frames[i];
        link = &change->after.table[*link];
    }
    *link = BBFS_LAST;
    return DX_OK;
}

/* A superblock that lacks its continuation counts too, or ours might complete it. */
static uint32_t highest_sequence(const struct bbfs_slots *slots)
{
    uint32_t highest = 0;
    for (size_t i = 0; i < BBFS_SLOTS; i++) {
        if (bbfs_part_of(slots->data[i]) == BBFS_PART_MAIN)
            highest = DX_MAX(highest, bbfs_sequence_of(slots->data[i]));
    }
    return highest;
}

/* The usable slots, going down from the current one and round. Returns how many were found. */
static size_t pick_slots(const struct bbfs_change *change, size_t count, uint32_t *out)
{
    const struct bbfs *base = &change->base;
    const uint32_t first = bbfs_first_slot(base->blocks);
    size_t found = 0;
    for (uint32_t step = 1; step < BBFS_SLOTS && found < count; step++) {
        const uint32_t block = first + (base->home - first + BBFS_SLOTS - step) % BBFS_SLOTS;
        if (block != base->continuation && base->table[block] != BBFS_BAD &&
            !medium_is_bad(change->plan->card, block))
            out[found++] = block;
    }
    return found;
}

static void write_part(struct bbfs_change *change, enum bbfs_part part, uint32_t block)
{
    uint8_t data[BBFS_BLOCK_SIZE];
    bbfs_encode(&change->after, part, data);
    plan_write(change->plan, block, data, STEP_COMMIT);
}

enum dx_status bbfs_change_commit(struct bbfs_change *change, struct dx_error *err)
{
    struct bbfs *after = &change->after;
    const size_t parts = commit_steps(change);
    uint32_t slots[BBFS_LARGE_CARD / BBFS_SMALL_CARD] = { 0 };
    DX_TRY(choose_base(change, 0, err));
    after->sequence = highest_sequence(&change->base_slots) + 1;
    if (after->sequence == 0)
        return DX_FAIL(err, DX_ERR_DAMAGED, "the superblock's number can go no higher");
    if (pick_slots(change, parts, slots) < parts)
        return DX_FAIL(err, DX_ERR_DAMAGED, "the card has no good slot left for a superblock");
    for (uint32_t block = 0; block < after->blocks; block++) {
        if (bbfs_is_data_block(after, block) && after->table[block] == BBFS_FREE &&
            medium_is_worn(change->plan->card, block))
            after->table[block] = BBFS_BAD;
    }
    if (after->blocks == BBFS_LARGE_CARD) {
        after->continuation = slots[0];
        write_part(change, BBFS_PART_CONTINUATION, slots[0]);
    }
    write_part(change, BBFS_PART_MAIN, slots[after->blocks == BBFS_LARGE_CARD]);
    return plan_status(change->plan, err);
}
