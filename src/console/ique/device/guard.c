#include "guard.h"

#include <string.h>

enum { BAD_MARK_AT = 5, GOOD_MARK = 0xFF };

#define REFUSE(err, ...) DX_FAIL((err), DX_ERR_PROTECTED, __VA_ARGS__)

/* BBFS_SLOTS or more for a block that is no slot. */
static uint32_t slot_index(const struct guard *guard, uint32_t block)
{
    return block - bbfs_first_slot(guard->device->geometry.frames);
}

bool spare_marks_bad(const uint8_t *spare)
{
    return spare[BAD_MARK_AT] != GOOD_MARK;
}

void guard_forget(struct guard *guard)
{
    memset(guard->states, 0, sizeof guard->states);
}

void guard_note_possible_swap(struct guard *guard)
{
    guard_forget(guard);
    guard->device->possible_swaps++;
}

void guard_note_read(struct guard *guard, uint32_t block, const uint8_t *data)
{
    const uint32_t index = slot_index(guard, block);
    if (index >= BBFS_SLOTS)
        return;
    if (data && guard->states[index] == SLOT_SEEN &&
        memcmp(guard->slots[index], data, BBFS_BLOCK_SIZE) != 0)
        guard_note_possible_swap(guard);
    guard->states[index] = data ? SLOT_SEEN : SLOT_UNREADABLE;
    if (data)
        memcpy(guard->slots[index], data, BBFS_BLOCK_SIZE);
}

void guard_note_write(struct guard *guard, uint32_t block)
{
    if (slot_index(guard, block) < BBFS_SLOTS)
        guard->states[slot_index(guard, block)] = SLOT_UNSEEN;
}

void guard_explain_unreadable(const struct guard *guard, uint32_t block, struct dx_error *err)
{
    if (slot_index(guard, block) >= BBFS_SLOTS)
        return;
    dx_prefix(err, "a superblock slot cannot be read, and may hold the newest list of saves");
    dx_advise(err, "nothing is written until it can be read, since that could destroy saves; back "
                   "the card up, clean its contacts and try again");
}

static struct bbfs_slots seen_slots(const struct guard *guard)
{
    struct bbfs_slots slots = { .blocks = guard->device->geometry.frames };
    for (size_t i = 0; i < BBFS_SLOTS; i++)
        slots.data[i] = guard->states[i] == SLOT_SEEN ? guard->slots[i] : NULL;
    return slots;
}

enum dx_status guard_current(struct guard *guard, struct bbfs *out, struct dx_error *err)
{
    struct device *device = guard->device;
    const uint32_t possible_swaps = device->possible_swaps;
    for (uint32_t index = BBFS_SLOTS; index-- > 0;) {
        uint8_t data[BBFS_BLOCK_SIZE];
        if (guard->states[index] != SLOT_UNSEEN)
            continue;
        const enum dx_status status =
            device->ops->read(device, bbfs_first_slot(device->geometry.frames) + index, data, err);
        if (status != DX_OK && status != DX_ERR_BAD_FRAME)
            return status;
    }
    if (device->possible_swaps != possible_swaps)
        return DX_FAIL(err, DX_ERR_CHANGED, "the card may have been swapped");
    const struct bbfs_slots slots = seen_slots(guard);
    if (!bbfs_choose(&slots, out))
        return REFUSE(err, "a card with no file system is never written to");
    return DX_OK;
}

static bool may_hide_superblock(const struct guard *guard, const struct bbfs *current,
                                uint32_t block)
{
    return guard->states[slot_index(guard, block)] == SLOT_UNREADABLE &&
           current->table[block] != BBFS_BAD;
}

/* An older superblock calls the blocks of newer saves free. So an unreadable slot is tried again
 * before each write, unless the table marks it as bad. */
static enum dx_status require_newest(struct guard *guard, struct bbfs *current,
                                     struct dx_error *err)
{
    const uint32_t first = bbfs_first_slot(current->blocks);
    bool retry = false;
    for (uint32_t block = first; block < current->blocks; block++) {
        if (may_hide_superblock(guard, current, block)) {
            guard->states[block - first] = SLOT_UNSEEN;
            retry = true;
        }
    }
    if (retry)
        DX_TRY(guard_current(guard, current, err));
    for (uint32_t block = first; block < current->blocks; block++) {
        if (may_hide_superblock(guard, current, block)) {
            /* DX_ERR_BAD_FRAME would blame the block that was to be written. */
            dx_error_set(err, DX_ERR_DAMAGED, "it is in block %u", block);
            guard_explain_unreadable(guard, block, err);
            return DX_ERR_DAMAGED;
        }
    }
    return DX_OK;
}

static bool same_chain(const struct bbfs *a, const struct bbfs *b, const struct bbfs_file *file)
{
    for (uint32_t block = file->first; block != BBFS_LAST; block = a->table[block]) {
        if (a->table[block] != b->table[block])
            return false;
    }
    return true;
}

/* Both superblocks are sound. */
static enum dx_status check_files(const struct bbfs *current, const struct bbfs *next,
                                  struct dx_error *err)
{
    for (size_t i = 0; i < BBFS_FILES; i++) {
        const struct bbfs_file *before = &current->files[i];
        const struct bbfs_file *after = &next->files[i];
        const struct bbfs_file *touched = NULL;
        if (before->used && bbfs_is_protected(before->name))
            touched = before;
        else if (after->used && !bbfs_is_save(after->name))
            touched = after;
        if (touched && !(bbfs_same_entry(before, after) && same_chain(current, next, before)))
            return REFUSE(err, "\"%s\" is not a save, and is never changed",
                          bbfs_name(touched->name).text);
    }
    return DX_OK;
}

static enum dx_status check_marks(const struct bbfs *current, const struct bbfs *next,
                                  struct dx_error *err)
{
    for (uint32_t block = 0; block < current->blocks; block++) {
        const uint16_t mark = current->table[block];
        const bool fixed =
            !bbfs_is_data_block(current, block) || mark == BBFS_BAD || mark == BBFS_RESERVED;
        if (fixed && next->table[block] != mark)
            return REFUSE(err, "block %u is reserved or bad, and stays so", block);
    }
    return DX_OK;
}

/* Judges a write to a slot by the superblock that would be in force after it. */
static enum dx_status check_commit(const struct guard *guard, const struct bbfs *current,
                                   uint32_t block, const uint8_t *data, struct dx_error *err)
{
    if (block == current->home || block == current->continuation)
        return REFUSE(err, "block %u holds the current superblock, and is never written", block);
    const enum bbfs_part part = bbfs_part_of(data);
    if (part == BBFS_PART_NONE || bbfs_sequence_of(data) <= current->sequence)
        return REFUSE(err, "block %u takes nothing but a newer superblock", block);

    struct bbfs next;
    struct bbfs_slots slots = seen_slots(guard);
    slots.data[slot_index(guard, block)] = data;
    if (!bbfs_choose(&slots, &next) || (part == BBFS_PART_MAIN && next.home != block))
        return REFUSE(err, "the new superblock lacks its continuation");
    if (bbfs_require_sound(&next, NULL) != DX_OK)
        return REFUSE(err, "the new superblock would make the console drop a file");
    DX_TRY(check_files(current, &next, err));
    return check_marks(current, &next, err);
}

enum dx_status guard_check(struct guard *guard, struct bbfs *current, uint32_t block,
                           const uint8_t *data, struct dx_error *err)
{
    DX_TRY(guard_current(guard, current, err));
    DX_TRY(require_newest(guard, current, err));
    if (block < BBFS_BOOT_BLOCKS)
        return REFUSE(err, "block %u holds boot software, and is never written", block);
    if (block >= current->blocks)
        return REFUSE(err, "block %u lies beyond the end of the card", block);
    DX_TRY(bbfs_require_sound(current, err));
    if (current->table[block] == BBFS_BAD)
        return DX_FAIL(err, DX_ERR_BAD_FRAME, "block %u is marked as bad", block);
    if (!bbfs_is_data_block(current, block))
        return check_commit(guard, current, block, data, err);
    if (current->table[block] != BBFS_FREE)
        return REFUSE(err, "block %u is in use, and is never written", block);
    return DX_OK;
}
