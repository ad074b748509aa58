/* Tells whether a job that does not match the card was done to it all the same, or to another. */
#include "store/card/identity_frames.h"
#include "store/card/match.h"

/* How many of the frames that a job changed are looked for on the card. */
enum { TRACE_SAMPLES = 32 };

/* Did `next` find a card as `last` may have left it? */
static bool follows(const struct past_match *last, const struct past_match *next)
{
    const uint32_t scratch = last->card->fs->scratch_frame;
    for (uint32_t frame = 0; frame < last->geometry.frames; frame++) {
        const struct past_frame *left = &last->frames[frame];
        const uint8_t *found = next->frames[frame].before;
        const bool tells = left->in_directory || (last->done && left->changed && frame != scratch);
        if (tells && found && !past_match_may_leave(last, frame, found))
            return false;
    }
    return true;
}

static bool is_scratch(const struct past_match *job, uint32_t frame)
{
    return frame != 0 && frame == job->card->fs->scratch_frame;
}

static bool could_be_trace(const struct past_match *job, const struct past_match *matching,
                           uint32_t frame)
{
    const struct past_frame *known = &job->frames[frame];
    return known->changed && known->after && !is_scratch(job, frame) &&
           content_is_telling(known->after, geometry_frame_size(&job->geometry, frame)) &&
           !past_match_is_state(matching, frame, known->after);
}

/* Does the card hold something that the job wrote, and that the matching job knows nothing of? */
static enum dx_status find_trace(const struct past_match *job, const struct past_match *matching,
                                 bool *found, struct dx_error *err)
{
    size_t count = 0;
    for (uint32_t frame = 0; frame < job->geometry.frames; frame++)
        count += could_be_trace(job, matching, frame);
    const size_t stride = count / TRACE_SAMPLES + 1;
    *found = false;
    for (uint32_t frame = 0, seen = 0; !*found && frame < job->geometry.frames; frame++) {
        if (!could_be_trace(job, matching, frame) ||
            (seen++ % stride != 0 && !job->frames[frame].in_directory))
            continue;
        DX_TRY(past_match_fetch_one(job, frame, err));
        *found = past_match_holds(job, frame, job->frames[frame].after);
    }
    return DX_OK;
}

static bool is_changed_data(const struct past_match *job, uint32_t frame)
{
    return job->frames[frame].changed && !job->frames[frame].in_directory &&
           !is_scratch(job, frame);
}

/* Does the card hold what the job wrote over? Space that was never used has no old content on
 * record; there it counts that the directory is not the job's, and so has it as unused still. */
static enum dx_status holds_overwritten(const struct past_match *job, size_t changed,
                                        bool directory_matches, bool *out, struct dx_error *err)
{
    const size_t stride = changed / TRACE_SAMPLES + 1;
    *out = true;
    for (uint32_t frame = 0, seen = 0; *out && frame < job->geometry.frames; frame++) {
        const uint8_t *before = job->frames[frame].before;
        if (!is_changed_data(job, frame) || seen++ % stride != 0)
            continue;
        if (before)
            DX_TRY(past_match_fetch_one(job, frame, err));
        *out = before ? past_match_holds(job, frame, before) : !directory_matches;
    }
    return DX_OK;
}

/* Did the job only remove saves, and does the card hold every byte of them? One that a game has
 * made again may differ in any frame, so a save that is recorded in part shows nothing. */
static enum dx_status holds_removed(struct past_match *job, bool *out, struct dx_error *err)
{
    DX_TRY(past_match_map(job, err));
    const struct save_map *after = &job->maps[AFTER_JOB];
    *out = job->touched_any;
    for (size_t i = 0; *out && i < after->count; i++)
        *out = after->saves[i].entry->deleted || !past_match_touches(job, &after->saves[i]);
    for (uint32_t frame = 0; *out && frame < job->geometry.frames; frame++)
        *out = !job->frames[frame].touched || job->frames[frame].before;
    for (uint32_t frame = 0; *out && frame < job->geometry.frames; frame++) {
        if (!job->frames[frame].touched)
            continue;
        DX_TRY(past_match_fetch_one(job, frame, err));
        *out = past_match_holds(job, frame, job->frames[frame].before);
    }
    return DX_OK;
}

/* For a job of which there is no trace: is the card still as that job found its own? */
static enum dx_status shows_other_card(struct past_match *job, bool directory_matches, bool *out,
                                       struct dx_error *err)
{
    size_t changed = 0;
    /* A ring of directories keeps every job's own for a while. */
    *out = job->card->fs->restores_by_save && !directory_matches;
    if (!job->done || job->card->fs->restores_by_save)
        return DX_OK;
    for (uint32_t frame = 0; frame < job->geometry.frames; frame++)
        changed += is_changed_data(job, frame);
    if (changed > 0)
        return holds_overwritten(job, changed, directory_matches, out, err);
    return directory_matches ? DX_OK : holds_removed(job, out, err);
}

enum start {
    START_ELSEWHERE,
    START_AFTER_TWIN, /* where a job ended that was passed over, and that began as below */
    START_AFTER_MATCHING,
};

/* A job that began where the matching one ended is this card's, unless the card shows otherwise.
 * Any other takes two signs, as one also fits a twin: where it began, that the directory is as it
 * left it, or that its data is there. */
static enum dx_status was_done_here(struct past_match *job, const struct past_match *matching,
                                    enum start start, bool *out, struct dx_error *err)
{
    const enum dx_status status = match_started_directory(job, err);
    if (status != DX_OK && status != DX_ERR_MISMATCH)
        return status;
    const bool directory_matches = status == DX_OK;
    /* Of two that fit the directory, the one that needs no allowance for a console's tidying wins.
     */
    *out = directory_matches && !job->tidied && job->torn == 0 && matching->tidied;
    if (*out || (start == START_ELSEWHERE && !directory_matches))
        return DX_OK;
    DX_TRY(find_trace(job, matching, out, err));
    if (*out || start == START_ELSEWHERE || (start == START_AFTER_TWIN && !directory_matches))
        return DX_OK;
    bool other = false;
    DX_TRY(shows_other_card(job, directory_matches, &other, err));
    *out = !other;
    return DX_OK;
}

enum dx_status match_newer_job(struct matcher *matcher, const struct past_job *matching,
                               const struct frame_list *passed_over, uint32_t *out,
                               struct dx_error *err)
{
    DX_AUTO(past_match) first = { 0 };
    DX_AUTO(past_job) last_record = { 0 };
    DX_AUTO(past_match) last = { 0 };
    DX_AUTO(past_job) record = { 0 };
    DX_AUTO(past_match) job = { 0 };
    *out = 0;
    DX_TRY(past_match_start(&first, matcher, matching, err));
    DX_TRY(match_started_directory(&first, err));
    for (size_t i = passed_over->count; i-- > 0;) {
        enum dx_status status =
            history_read(matcher->card->session, passed_over->frames[i], &record, err);
        if (status == DX_OK)
            status = past_match_start(&job, matcher, &record, err);
        if (status == DX_ERR_MEMORY)
            return status;
        if (status != DX_OK)
            continue;
        const bool after_last = last.frames && follows(&last, &job);
        enum start start = after_last ? START_AFTER_TWIN : START_ELSEWHERE;
        if (follows(&first, &job))
            start = START_AFTER_MATCHING;
        bool here = after_last && *out == last_record.item.id;
        if (!here)
            DX_TRY(was_done_here(&job, &first, start, &here, err));
        if (here)
            *out = record.item.id;
        if (!here && start == START_ELSEWHERE)
            continue;
        past_job_release(&last_record);
        last_record = record;
        record = (struct past_job){ 0 };
        DX_TRY(past_match_start(&last, matcher, &last_record, err));
    }
    return DX_OK;
}

enum dx_status match_resembles(struct matcher *matcher, const struct past_job *past, bool *out,
                               struct dx_error *err)
{
    DX_AUTO(past_match) job = { 0 };
    size_t saves = 0;
    size_t staying = 0;
    *out = false;
    enum dx_status status = past_match_start(&job, matcher, past, err);
    if (status != DX_OK)
        return status == DX_ERR_MISMATCH ? DX_OK : status;
    status = match_started_directory(&job, err);
    *out = status == DX_OK;
    if (status != DX_ERR_MISMATCH)
        return status;
    DX_TRY(past_match_map(&job, err));
    for (size_t i = 0; i < job.maps[AFTER_JOB].count; i++) {
        const struct mapped_save *save = &job.maps[AFTER_JOB].saves[i];
        if (!mapped_save_is_live(save))
            continue;
        saves++;
        staying += save_map_find(&job.maps[AT_PRESENT], save) != NULL;
    }
    *out = staying > 0 && 2 * staying >= saves;
    return DX_OK;
}
