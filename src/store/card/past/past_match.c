#include "past_match.h"

#include <stdlib.h>
#include <string.h>

#include "store/card/fetch.h"

void matcher_release(struct matcher *matcher)
{
    later_writes_release(&matcher->later);
}

static bool alike(const struct past_match *match, uint32_t frame, const uint8_t *a,
                  const uint8_t *b)
{
    return a && b && memcmp(a, b, geometry_frame_size(&match->geometry, frame)) == 0;
}

static void take_record(struct past_match *match, const struct record *record)
{
    if (record->type == RECORD_WRITTEN && record->number < match->geometry.frames)
        match->frames[record->number].written = true;
    if (!record_fits(&match->geometry, record))
        return;
    struct past_frame *frame = &match->frames[record->number];
    frame->has_passing |= record->type == RECORD_PASSING;
    frame->in_directory |= record->type == RECORD_DIRECTORY;
    if (record->type == RECORD_DIRECTORY || record->type == RECORD_BEFORE)
        frame->before = record->content.data;
    else if (record->type == RECORD_AFTER)
        frame->after = record->content.data;
}

enum dx_status past_match_start(struct past_match *out, struct matcher *matcher,
                                const struct past_job *past, struct dx_error *err)
{
    past_match_release(out);
    out->matcher = matcher;
    out->card = matcher->card;
    out->past = past;
    out->done = past->item.state == HISTORY_DONE;
    out->geometry = *medium_geometry(out->card->frames);
    if (!past->ready || (out->done && !past->complete))
        return DX_FAIL(err, DX_ERR_MISMATCH, "the record of job %u is incomplete", past->item.id);
    out->frames = calloc(out->geometry.frames + 1, sizeof *out->frames);
    if (!out->frames)
        return DX_NO_MEMORY(err);
    for (size_t i = 0; i < past->count; i++)
        take_record(out, &past->records[i]);
    for (uint32_t number = 0; number < out->geometry.frames; number++) {
        struct past_frame *frame = &out->frames[number];
        if (!frame->written)
            frame->after = frame->before;
        frame->changed = frame->written && !alike(out, number, frame->before, frame->after);
    }
    return DX_OK;
}

void past_match_release(struct past_match *match)
{
    for (enum moment moment = BEFORE_JOB; moment < MOMENT_COUNT; moment++) {
        medium_destroy(match->views[moment]);
        save_map_release(&match->maps[moment]);
    }
    free(match->frames);
    *match = (struct past_match){ 0 };
}

enum dx_status past_match_fetch(const struct past_match *match, const struct frame_list *frames,
                                struct dx_error *err)
{
    struct card *card = match->card;
    DX_AUTO(frame_list) readable = { .failed = frames->failed };
    for (size_t i = 0; i < frames->count; i++) {
        if (!medium_is_bad(card->frames, frames->frames[i]))
            frame_list_add(&readable, frames->frames[i]);
    }
    DX_TRY(card_fetch(card, match->matcher->op, &readable, err));
    bool same = geometry_equal(medium_geometry(card->frames), &match->geometry);
    for (size_t i = 0; same && i < frames->count; i++)
        same = medium_peek(card->seen, frames->frames[i]) ||
               medium_is_bad(card->frames, frames->frames[i]);
    return same ? DX_OK : DX_FAIL(err, DX_ERR_CHANGED, "it changed while it was being read");
}

enum dx_status past_match_fetch_one(const struct past_match *match, uint32_t frame,
                                    struct dx_error *err)
{
    return past_match_fetch(match, &(struct frame_list){ .frames = &frame, .count = 1 }, err);
}

enum dx_status past_match_fetch_directory(const struct past_match *match, struct dx_error *err)
{
    DX_AUTO(frame_list) frames = { 0 };
    for (uint32_t frame = 0; frame < match->geometry.frames; frame++) {
        if (match->frames[frame].in_directory)
            frame_list_add(&frames, frame);
    }
    return past_match_fetch(match, &frames, err);
}

struct bytes past_match_present(const struct past_match *match, uint32_t frame)
{
    const uint8_t *data = medium_peek(match->card->seen, frame);
    return (struct bytes){ data, data ? geometry_frame_size(&match->geometry, frame) : 0 };
}

bool past_match_holds(const struct past_match *match, uint32_t frame, const uint8_t *content)
{
    return alike(match, frame, past_match_present(match, frame).data, content);
}

bool past_match_is_state(const struct past_match *match, uint32_t frame, const uint8_t *content)
{
    const struct past_frame *known = &match->frames[frame];
    if (alike(match, frame, known->before, content) || alike(match, frame, known->after, content))
        return true;
    for (size_t i = 0; known->has_passing && i < match->past->count; i++) {
        const struct record *record = &match->past->records[i];
        if (record->type == RECORD_PASSING && record->number == frame &&
            record_fits(&match->geometry, record) &&
            alike(match, frame, record->content.data, content))
            return true;
    }
    return false;
}

bool past_match_may_leave(const struct past_match *match, uint32_t frame, const uint8_t *content)
{
    return match->done ? alike(match, frame, match->frames[frame].after, content)
                       : past_match_is_state(match, frame, content);
}

bool past_match_written_later(const struct past_match *match, uint32_t frame)
{
    const struct bytes present = past_match_present(match, frame);
    return present.data &&
           later_writes_have(&match->matcher->later, match->past->item.id, frame, present);
}

bool past_match_is_blank(const struct past_match *match, uint32_t frame, const uint8_t *content)
{
    return !content || bytes_all(content, geometry_frame_size(&match->geometry, frame), content[0]);
}

enum dx_status past_match_fail(const struct past_match *match, const struct mapped_save *save,
                               struct dx_error *err)
{
    const struct history_item *job = &match->past->item;
    dx_error_set(
        err, DX_ERR_MISMATCH, "this is not the %s of job %u, or it has been changed since%s%s%s",
        job->type->noun, job->id, save ? ": \"" : "", save ? save_label(&save->entry->info) : "",
        save ? "\" is not as the job left it" : "");
    dx_advise(err,
              "put the right %s in; if a game has saved since, copy the saves that you want with "
              "`dexc cp`, which asks before it replaces one",
              job->type->noun);
    return DX_ERR_MISMATCH;
}

/* What the record lacks is taken from the card. DX_ERR_BAD_FRAME if the file system insists on a
 * frame that neither has. */
static enum dx_status supply(struct past_match *match, enum moment moment, uint32_t frame,
                             struct dx_error *err)
{
    const struct past_frame *known = &match->frames[frame];
    struct medium *view = match->views[moment];
    const uint8_t *content = moment == BEFORE_JOB ? known->before : known->after;
    if (moment == AT_PRESENT || !content) {
        DX_TRY(past_match_fetch_one(match, frame, err));
        content = past_match_present(match, frame).data;
    }
    if (content)
        return medium_store(view, frame, content) ? DX_OK : DX_NO_MEMORY(err);
    if (medium_is_bad(view, frame))
        return DX_ERR_BAD_FRAME;
    medium_mark_bad(view, frame);
    return DX_OK;
}

static enum dx_status map_moment(struct past_match *match, enum moment moment, struct dx_error *err)
{
    DX_AUTO(frame_list) wanted = { 0 };
    struct save_map *map = &match->maps[moment];
    struct medium *view = match->views[moment] = medium_create(&match->geometry);
    enum dx_status status = view ? DX_OK : DX_NO_MEMORY(err);
    while (status == DX_OK &&
           (status = save_map_make(match->card->fs, view, map, err)) == DX_NEED_FRAMES) {
        medium_take_wanted(view, &wanted);
        status = wanted.failed ? DX_NO_MEMORY(err) : wanted.count > 0 ? DX_OK : DX_ERR_BAD_FRAME;
        for (size_t i = 0; status == DX_OK && i < wanted.count; i++)
            status = supply(match, moment, wanted.frames[i], err);
    }
    if (status != DX_ERR_BAD_FRAME)
        return status;
    /* A card that cannot be listed is most in need of its undo. */
    save_map_release(map);
    return DX_OK;
}

bool past_match_touches(const struct past_match *match, const struct mapped_save *save)
{
    for (size_t i = 0; i < save->frames.count; i++) {
        if (match->frames[save->frames.frames[i]].changed)
            return true;
    }
    return !save_map_find(&match->maps[BEFORE_JOB], save) ||
           !save_map_find(&match->maps[AFTER_JOB], save);
}

static void mark_frames(struct past_match *match, enum moment moment,
                        const struct mapped_save *save)
{
    const bool touched = moment != AT_PRESENT && past_match_touches(match, save);
    for (size_t i = 0; i < save->frames.count; i++) {
        struct past_frame *frame = &match->frames[save->frames.frames[i]];
        if (touched)
            frame->touched = save;
        else if (moment != AT_PRESENT)
            frame->untouched = true;
        else if (mapped_save_is_live(save))
            frame->listed = save;
        match->touched_any |= touched;
    }
}

enum dx_status past_match_map(struct past_match *match, struct dx_error *err)
{
    if (match->mapped)
        return DX_OK;
    for (enum moment moment = BEFORE_JOB; moment < MOMENT_COUNT; moment++)
        DX_TRY(map_moment(match, moment, err));
    for (enum moment moment = BEFORE_JOB; moment < MOMENT_COUNT; moment++) {
        for (size_t i = 0; i < match->maps[moment].count; i++)
            mark_frames(match, moment, &match->maps[moment].saves[i]);
    }
    match->mapped = true;
    return DX_OK;
}
