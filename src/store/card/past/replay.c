#include "replay.h"

#include "past_match.h"
#include "store/card/write/executor.h"
#include "worn_frame.h"

struct replay {
    struct past_match match;
    enum moment goal;
    struct frame_list unrecorded; /* of saves that will go, and whose content the record lacks */
    bool contradicted;            /* the record has other content for one of those frames */
    struct lines notes;
    struct worn_frame worn;
};

static void replay_release(struct replay *replay)
{
    past_match_release(&replay->match);
    frame_list_release(&replay->unrecorded);
    lines_release(&replay->notes);
    worn_frame_release(&replay->worn);
}

static const uint8_t *goal_content(const struct replay *replay, uint32_t frame)
{
    const struct past_frame *known = &replay->match.frames[frame];
    return replay->goal == AFTER_JOB && known->after ? known->after : known->before;
}

/* Free space that the job only recorded is put back where later jobs have used it. */
static bool is_reused_space(const struct past_match *match, uint32_t frame)
{
    const struct past_frame *known = &match->frames[frame];
    return known->before && !known->listed && !known->untouched &&
           later_writes_reach(&match->matcher->later, match->past->item.id, frame);
}

static bool belongs_to_job(const struct past_match *match, uint32_t frame)
{
    const struct past_frame *known = &match->frames[frame];
    if (known->in_directory || known->changed || known->touched)
        return true;
    return known->written ? !known->listed
                          : is_reused_space(match, frame) && past_match_written_later(match, frame);
}

static enum dx_status fetch_reused_space(const struct past_match *match, struct dx_error *err)
{
    DX_AUTO(frame_list) frames = { 0 };
    for (uint32_t frame = 0; frame < match->geometry.frames; frame++) {
        if (is_reused_space(match, frame))
            frame_list_add(&frames, frame);
    }
    return past_match_fetch(match, &frames, err);
}

static bool stays_listed(const struct replay *replay, const struct mapped_save *save)
{
    const struct save_map *goal = &replay->match.maps[replay->goal];
    const struct mapped_save *then = save_map_find_frames(goal, save);
    return save_map_find(goal, save) || (then && !then->entry->deleted);
}

/* A job need not record a save that it only unlists, so a game may have saved over that unnoticed.
 * And a directory frame that passes for torn may list a save that the job knows nothing of. */
static enum dx_status find_unrecorded(struct replay *replay, struct dx_error *err)
{
    const struct past_match *match = &replay->match;
    const struct save_map *present = &match->maps[AT_PRESENT];
    for (size_t i = 0; i < present->count; i++) {
        const struct mapped_save *save = &present->saves[i];
        bool recorded = true;
        if (!mapped_save_is_live(save) || stays_listed(replay, save))
            continue;
        DX_TRY(past_match_fetch(match, &save->frames, err));
        for (size_t k = 0; k < save->frames.count; k++) {
            const uint32_t frame = save->frames.frames[k];
            const uint8_t *content = past_match_present(match, frame).data;
            if (content && !past_match_is_state(match, frame, content)) {
                frame_list_add(&replay->unrecorded, frame);
                replay->contradicted |= match->frames[frame].before ||
                                        match->frames[frame].written ||
                                        !save_map_find(&match->maps[BEFORE_JOB], save);
                recorded = false;
            }
        }
        if (!recorded)
            lines_add(&replay->notes,
                      "\"%s\" is no longer listed; it went into the history first, with any newer "
                      "progress, and an undo brings it back",
                      save_label(&save->entry->info));
    }
    return replay->unrecorded.failed ? DX_NO_MEMORY(err) : DX_OK;
}

static enum dx_status prepare_by_frame(struct replay *replay, struct dx_error *err)
{
    /* After a second cut, only the record of the second try may explain the directory. */
    const enum dx_status status = by_frame_match_directory(&replay->match, err);
    if (status != DX_OK && status != DX_ERR_MISMATCH)
        return status;
    DX_TRY(by_frame_match_saves(&replay->match, true, err));
    DX_TRY(fetch_reused_space(&replay->match, err));
    return find_unrecorded(replay, err);
}

static void take_comments(const struct replay *replay, struct card_write *write)
{
    const struct past_job *past = replay->match.past;
    for (size_t i = 0; i < past->count; i++) {
        const struct record *record = &past->records[i];
        struct bytes rest = record->content;
        if (record->type != RECORD_COMMENT || record->number - 1 >= CARD_COMMENT_SLOTS)
            continue;
        const char *old_text = record_take_text(&rest);
        const char *new_text = record_take_text(&rest);
        write->comments[record->number - 1] = replay->goal == AFTER_JOB ? new_text : old_text;
    }
}

static enum dx_status plan_frames(struct replay *replay, struct plan *plan, struct medium *wanted,
                                  struct dx_error *err)
{
    const struct past_match *match = &replay->match;
    const struct filesystem *fs = match->card->fs;
    for (uint32_t frame = 0; frame < match->geometry.frames; frame++) {
        const struct past_frame *known = &match->frames[frame];
        const uint8_t *content = goal_content(replay, frame);
        if (!belongs_to_job(match, frame))
            continue;
        if (content && !medium_store(wanted, frame, content))
            return DX_NO_MEMORY(err);
        /* So that this can be undone in turn, even once the space that it frees has been used. */
        if (medium_owns(plan->card, frame) && (known->before || known->after))
            plan_keep(plan, frame);
    }
    for (size_t i = 0; i < replay->unrecorded.count; i++)
        plan_keep(plan, replay->unrecorded.frames[i]);
    if (match->tidied)
        DX_TRY(fs->keep_console_changes(match->views[AFTER_JOB], match->views[AT_PRESENT], wanted,
                                        err));
    return replay->worn.found ? worn_frame_plan_restore(&replay->worn, fs, plan, wanted, err)
                              : fs->plan_restore(plan, wanted, err);
}

static bool is_recorded(const struct replay *replay, const struct mapped_save *save)
{
    for (size_t i = 0; i < save->frames.count; i++) {
        if (!goal_content(replay, save->frames.frames[i]))
            return false;
    }
    return true;
}

/* Removes first, which makes room. */
static enum dx_status plan_saves(const struct replay *replay, struct card_write *write,
                                 struct medium *wanted, struct dx_error *err)
{
    const struct past_match *match = &replay->match;
    const struct filesystem *fs = match->card->fs;
    const struct save_map *goal = &match->maps[replay->goal];
    const struct save_map *start = &match->maps[replay->goal == AFTER_JOB ? BEFORE_JOB : AFTER_JOB];
    const struct mapped_save *lost = NULL;
    for (uint32_t frame = 0; frame < match->geometry.frames; frame++) {
        const uint8_t *content = goal_content(replay, frame);
        if (content && !medium_store(wanted, frame, content))
            return DX_NO_MEMORY(err);
    }
    for (size_t i = 0; i < start->count; i++) {
        if (!save_map_find_name(goal, &start->saves[i]))
            DX_TRY(fs->plan_restore_save(write->plan, wanted, &start->saves[i].entry->info, err));
    }
    for (size_t i = 0; i < goal->count; i++) {
        const struct mapped_save *save = &goal->saves[i];
        if (!past_match_touches(match, save))
            continue;
        if (is_recorded(replay, save)) {
            DX_TRY(fs->plan_restore_save(write->plan, wanted, &save->entry->info, err));
        } else if (!save_map_find(&match->maps[AT_PRESENT], save)) {
            lost = save;
            lines_add(&write->notes, "the history has no copy of \"%s\"", save->entry->info.name);
        }
    }
    if (lost && write->plan->count == 0)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "the history has no copy of \"%s\"",
                       lost->entry->info.name);
    return DX_OK;
}

static enum dx_status plan_replay(struct card_write *write, struct dx_error *err)
{
    struct replay *replay = write->context;
    DX_AUTO_POINTER(medium) wanted = medium_overlay(write->plan->card);
    if (!wanted)
        return DX_NO_MEMORY(err);
    if (write->attempt > 0 && !write->changed && !write->card->in_device)
        return DX_FAIL(err, DX_ERR_MISMATCH, "another program has changed it meanwhile");
    take_comments(replay, write);
    lines_add_all(&write->notes, &replay->notes);
    return write->card->fs->restores_by_save ? plan_saves(replay, write, wanted, err)
                                             : plan_frames(replay, write->plan, wanted, err);
}

/* The second try continues the first, so that one undo takes back both. */
static enum dx_status go_round_worn_frame(struct replay *replay, struct operation *op,
                                          const struct card_write *failed, struct dx_error *err)
{
    const uint32_t first_try = failed->continues != 0 ? failed->continues : op->history_id;
    struct card_write write = {
        .card = failed->card, .build = plan_replay, .context = replay, .continues = first_try
    };
    struct dx_error why;
    const enum dx_status status = card_execute(op, &write, &why);
    if (status != DX_OK && (replay->worn.planned || status == DX_ERR_CANCELLED))
        *err = why;
    if (status != DX_OK)
        return err->status;
    DX_TRY(worn_frame_report(&replay->worn, failed->card->type, &op->warnings, err));
    history_set_state(op->session, first_try, HISTORY_STOPPED);
    return DX_OK;
}

enum dx_status replay_job(struct card *card, struct operation *op, const struct past_job *past,
                          enum history_direction direction, enum replay_result *out,
                          struct dx_error *err)
{
    DX_AUTO(matcher) matcher = { .card = card, .op = op };
    DX_AUTO(replay) replay = { .goal = direction == HISTORY_FINISH ? AFTER_JOB : BEFORE_JOB };
    const bool by_save = card->fs->restores_by_save;
    DX_TRY(past_match_start(&replay.match, &matcher, past, err));
    DX_TRY(by_save ? by_save_match_saves(&replay.match, err) : prepare_by_frame(&replay, err));

    /* One record has room for only one old content of a frame. */
    const bool merges = direction == HISTORY_FINISH && !by_save && !replay.contradicted;
    struct card_write write = { .card = card,
                                .build = plan_replay,
                                .context = &replay,
                                .continues = merges ? past->item.id : 0 };
    *out = merges ? REPLAY_MERGED : REPLAY_SEPARATE;
    const enum dx_status status = card_execute(op, &write, err);
    if (status != DX_ERR_BAD_FRAME || !write.changed ||
        !worn_frame_find(&replay.match, &replay.worn))
        return status;
    *out = merges ? REPLAY_AMENDED : REPLAY_SEPARATE;
    return go_round_worn_frame(&replay, op, &write, err);
}
