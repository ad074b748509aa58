/* Turning one PlayStation card into another, so that every listed save is whole at every step. */
#include "fs.h"

#include <string.h>

struct restore {
    struct plan *plan;
    const struct medium *wanted;
    struct ps1_directory old;
    struct ps1_directory new;
    ps1_slots touched; /* blocks whose content changes, or moves to or from a spare frame */
};

static ps1_slots find_touched(const struct restore *restore)
{
    const uint32_t *old = restore->old.replaced;
    const uint32_t *new = restore->new.replaced;
    ps1_slots touched = 0;
    for (uint32_t i = 0; i < PS1_SPARES; i++) {
        if (old[i] != new[i] ||
            restore_changes(restore->plan, restore->wanted, PS1_FIRST_SPARE + i))
            touched |= ps1_bit(old[i] / PS1_BLOCK_FRAMES) | ps1_bit(new[i] / PS1_BLOCK_FRAMES);
    }
    for (uint32_t frame = PS1_BLOCK_FRAMES; frame < PS1_FRAMES; frame++) {
        if (restore_changes(restore->plan, restore->wanted, frame))
            touched |= ps1_bit(frame / PS1_BLOCK_FRAMES);
    }
    return touched;
}

/* Can the live save stay listed, with its directory frames rewritten in place if they differ? */
static bool stays(const struct restore *restore, uint32_t slot)
{
    const struct ps1_chain *old = &restore->old.chains[slot];
    const struct ps1_chain *new = &restore->new.chains[slot];
    const uint8_t *name = restore->new.frames[slot] + PS1_NAME_AT;
    return ps1_is_live(&restore->old, slot) && ps1_is_live(&restore->new, slot) &&
           !(old->blocks & restore->touched) &&
           memcmp(old->slots, new->slots, sizeof old->slots) == 0 &&
           (ps1_same_name(restore->old.frames[slot] + PS1_NAME_AT, name) ||
            ps1_find_name(&restore->old, name, slot) == 0);
}

static bool must_unlist(const struct restore *restore, uint32_t slot)
{
    const struct ps1_chain *old = &restore->old.chains[slot];
    if (old->deleted)
        return (old->blocks & restore->touched) != 0;
    return old->length > 0 && !stays(restore, slot);
}

/* Uses the slot's final frame if that lists nothing yet to be written, which saves a write. */
static void unlist(const struct restore *restore, uint32_t slot)
{
    const struct ps1_chain *new = &restore->new.chains[slot];
    uint8_t frame[PS1_FRAME_SIZE];
    if (restore->new.frames[slot][0] >= PS1_FREE && !(new->blocks & restore->touched))
        memcpy(frame, restore->new.frames[slot], sizeof frame);
    else
        ps1_frame_blank(slot, frame);
    plan_update(restore->plan, slot, frame, STEP_COMMIT);
}

/* A renamed save gives up its old name before a new save can take it. */
enum pass { PASS_TAIL, PASS_STAYING, PASS_HEAD, PASS_COUNT };

static enum pass pass_of(const struct restore *restore, uint32_t slot)
{
    if (restore->new.chains[slot].length == 0)
        return PASS_TAIL;
    return stays(restore, slot) ? PASS_STAYING : PASS_HEAD;
}

enum dx_status ps1_plan_restore(struct plan *plan, struct medium *wanted, struct dx_error *err)
{
    struct restore restore = { .plan = plan, .wanted = wanted };
    /* These frames of the card are needed even if `wanted` does not own them. */
    const bool known = medium_need_range(plan->draft, 0, PS1_DIRECTORY_FRAMES);
    const bool spares_known = ps1_need_spares(plan->draft) == DX_OK;
    DX_TRY(restore_prepare(plan, wanted, err));
    if (!known || !spares_known)
        return DX_NEED_FRAMES;
    DX_TRY(ps1_directory_read(plan->draft, &restore.old, err));
    DX_TRY(ps1_directory_read(wanted, &restore.new, err));
    restore.touched = find_touched(&restore);

    if (!ps1_is_formatted(&restore.new))
        restore_range(plan, wanted, 0, 1, STEP_COMMIT);
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++) {
        if (must_unlist(&restore, slot))
            unlist(&restore, slot);
    }
    restore_range(plan, wanted, PS1_FIRST_SPARE, PS1_FRAMES, STEP_DATA);
    restore_range(plan, wanted, PS1_BROKEN_LIST, PS1_FIRST_SPARE, STEP_COMMIT);
    for (enum pass pass = PASS_TAIL; pass < PASS_COUNT; pass++) {
        for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++) {
            if (pass_of(&restore, slot) == pass)
                plan_update(plan, slot, restore.new.frames[slot], STEP_COMMIT);
        }
    }
    restore_range(plan, wanted, 0, 1, STEP_COMMIT);
    return plan_status(plan, err);
}
