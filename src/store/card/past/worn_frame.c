#include "worn_frame.h"

#include <string.h>

#include "dexc/card/fs_helpers.h"

/* Starts as { .fs, .worn, .card, .wanted }. */
struct detour {
    const struct filesystem *fs;
    struct worn_frame *worn;
    struct medium *card;
    struct medium *wanted;
    struct save_map present;
    struct save_map goal;    /* as `wanted` was given */
    struct save_map reached; /* as it is now */
    struct frame_list fixed; /* the frames that stay as they are */
    struct frame_list unmet; /* those of them that were to change */
};

static void detour_release(struct detour *detour)
{
    save_map_release(&detour->present);
    save_map_release(&detour->goal);
    save_map_release(&detour->reached);
    frame_list_release(&detour->fixed);
    frame_list_release(&detour->unmet);
}

bool worn_frame_find(const struct past_match *match, struct worn_frame *out)
{
    const struct card *card = match->card;
    for (uint32_t frame = 0; card->fs->can_leave_frame && frame < match->geometry.frames; frame++) {
        if (match->frames[frame].in_directory && medium_is_bad(card->frames, frame) &&
            card->fs->can_leave_frame(card->seen, frame)) {
            out->found = true;
            out->frame = frame;
            return true;
        }
    }
    return false;
}

static bool changes(const struct detour *detour, uint32_t frame)
{
    const uint8_t *present = medium_peek(detour->card, frame);
    return medium_owns(detour->wanted, frame) &&
           (!present || memcmp(present, medium_peek(detour->wanted, frame),
                               geometry_frame_size(medium_geometry(detour->card), frame)) != 0);
}

static void fix(struct detour *detour, uint32_t frame)
{
    if (changes(detour, frame))
        frame_list_add(&detour->unmet, frame);
    frame_list_add(&detour->fixed, frame);
    medium_drop(detour->wanted, frame);
}

/* Deleting a save starts with the frame that lists it, and goes on to the others that it needs. */
static enum dx_status fix_if_stuck(struct detour *detour, const struct mapped_save *save,
                                   struct dx_error *err)
{
    DX_AUTO_POINTER(plan) trial = plan_create(detour->card);
    if (!trial)
        return DX_NO_MEMORY(err);
    DX_TRY(detour->fs->plan_remove(trial, save->entry, err));
    if (trial->count == 0 || trial->steps[0].frame != detour->worn->frame)
        return DX_OK;
    for (size_t i = 0; i < trial->count; i++)
        fix(detour, trial->steps[i].frame);
    for (size_t i = 0; i < save->frames.count; i++)
        fix(detour, save->frames.frames[i]);
    return DX_OK;
}

static bool is_as_wanted(const struct detour *detour, const struct mapped_save *save)
{
    for (size_t i = 0; i < save->frames.count; i++) {
        if (frame_list_has(&detour->unmet, save->frames.frames[i]))
            return false;
    }
    return save_map_find(&detour->goal, save) != NULL;
}

static bool is_as_at_present(const struct detour *detour, const struct mapped_save *save)
{
    for (size_t i = 0; i < save->frames.count; i++) {
        if (changes(detour, save->frames.frames[i]))
            return false;
    }
    return save_map_find(&detour->present, save) != NULL;
}

/* A save that would be listed in part, with another's data, or beside a stuck one of its name. */
static const struct mapped_save *find_spoilt(const struct detour *detour)
{
    const struct save_map *reached = &detour->reached;
    for (size_t i = 0; i < reached->count; i++) {
        const struct mapped_save *save = &reached->saves[i];
        if (save->entry->deleted || is_as_at_present(detour, save))
            continue;
        const struct mapped_save *old = save_map_find_name(&detour->present, save);
        const struct mapped_save *namesake = old ? save_map_find(reached, old) : NULL;
        if (!is_as_wanted(detour, save) || (namesake && namesake != save))
            return save;
    }
    return NULL;
}

static enum dx_status leave_out(struct detour *detour, const struct mapped_save *save,
                                struct dx_error *err)
{
    DX_AUTO_POINTER(plan) trial = plan_create(detour->wanted);
    if (!trial)
        return DX_NO_MEMORY(err);
    DX_TRY(detour->fs->plan_remove(trial, save->entry, err));
    for (size_t i = 0; i < trial->count; i++) {
        const struct step *step = &trial->steps[i];
        if (!frame_list_has(&detour->fixed, step->frame) &&
            !medium_store(detour->wanted, step->frame, step->data))
            return DX_NO_MEMORY(err);
    }
    return DX_OK;
}

static enum dx_status settle_wanted(struct detour *detour, struct dx_error *err)
{
    DX_TRY(save_map_make(detour->fs, detour->card, &detour->present, err));
    DX_TRY(save_map_make(detour->fs, detour->wanted, &detour->goal, err));
    fix(detour, detour->worn->frame);
    for (size_t i = 0; i < detour->present.count; i++) {
        if (!detour->present.saves[i].entry->deleted)
            DX_TRY(fix_if_stuck(detour, &detour->present.saves[i], err));
    }
    if (detour->fixed.failed || detour->unmet.failed)
        return DX_NO_MEMORY(err);
    for (size_t round = 0; round <= detour->goal.count; round++) {
        DX_TRY(save_map_make(detour->fs, detour->wanted, &detour->reached, err));
        const struct mapped_save *spoilt = find_spoilt(detour);
        if (!spoilt && detour->reached.listed)
            return DX_OK;
        if (spoilt)
            DX_TRY(leave_out(detour, spoilt, err));
    }
    return DX_FAIL(err, DX_ERR_BAD_FRAME, "frame %u cannot be done without", detour->worn->frame);
}

static void name_missing(const struct detour *detour, const struct mapped_save *save)
{
    struct buffer *names = &detour->worn->missing;
    buffer_printf(names, "%s\"%.40s\"", names->size > 0 ? ", " : "",
                  save_label(&save->entry->info));
}

static void name_all_missing(const struct detour *detour)
{
    buffer_truncate(&detour->worn->missing, 0);
    for (size_t i = 0; i < detour->goal.count; i++) {
        const struct mapped_save *save = &detour->goal.saves[i];
        if (!save->entry->deleted &&
            !(save_map_find(&detour->reached, save) && is_as_wanted(detour, save)))
            name_missing(detour, save);
    }
    for (size_t i = 0; i < detour->reached.count; i++) {
        const struct mapped_save *save = &detour->reached.saves[i];
        if (!save->entry->deleted && !save_map_find_name(&detour->goal, save))
            name_missing(detour, save);
    }
}

enum dx_status worn_frame_plan_restore(struct worn_frame *worn, const struct filesystem *fs,
                                       struct plan *plan, struct medium *wanted,
                                       struct dx_error *err)
{
    DX_AUTO(detour) detour = { .fs = fs, .worn = worn, .card = plan->card, .wanted = wanted };
    DX_AUTO_POINTER(plan) whole = plan_create(plan->draft);
    if (!whole)
        return DX_NO_MEMORY(err);
    DX_TRY(restore_prepare(whole, wanted, err));
    const uint8_t *stuck = medium_peek(plan->card, worn->frame);
    worn->spoilt = stuck && fs->is_intact && !fs->is_intact(stuck);
    DX_TRY(settle_wanted(&detour, err));
    DX_TRY(fs->plan_restore(whole, wanted, err));
    /* Only a deleted save, which is hidden while its frames change, can still call for the frame.
     */
    for (size_t i = 0; i < whole->count; i++) {
        const struct step *step = &whole->steps[i];
        if (step->frame != worn->frame)
            plan_write(plan, step->frame, step->data, step->kind);
    }
    name_all_missing(&detour);
    DX_TRY(buffer_status(&worn->missing, err));
    worn->planned = true;
    return plan_status(plan, err);
}

enum dx_status worn_frame_report(const struct worn_frame *worn, const struct card_type *type,
                                 struct lines *warnings, struct dx_error *err)
{
    if (worn->missing.size == 0 && worn->spoilt)
        return DX_FAIL_ADVISING(err, DX_ERR_BAD_FRAME, "back it up, and copy its saves to another",
                                "frame %u does not keep what is written to it; every save was put "
                                "right, but a console will reject the %s over that frame",
                                worn->frame, type->noun);
    if (worn->missing.size == 0) {
        lines_add(warnings,
                  "frame %u does not keep what is written to it, and was left as it is; the %s is "
                  "wearing out, so back it up and use another",
                  worn->frame, type->noun);
        return DX_OK;
    }
    dx_error_set(err, DX_ERR_BAD_FRAME,
                 "frame %u does not keep what is written to it; every save was put right but %s",
                 worn->frame, buffer_text(&worn->missing));
    dx_advise(err, "the %s is wearing out: back it up and use another", type->noun);
    return DX_ERR_BAD_FRAME;
}

void worn_frame_release(struct worn_frame *worn)
{
    buffer_release(&worn->missing);
}
