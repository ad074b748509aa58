/* Tells whether a job that does not match the card was done to it all the same, or to another. */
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

static bool could_be_trace(const struct past_match *job, const struct past_match *matching,
                           uint32_t frame)
{
    const struct past_frame *known = &job->frames[frame];
    const bool scratch = frame != 0 && frame == job->card->fs->scratch_frame;
    return known->changed && !scratch && !past_match_is_blank(job, frame, known->after) &&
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

/* Any one sign also fits a twin or a copy of the card, so it takes two: that the job began where
 * the one before ended, that the directory is as it left it, or that its data is there. */
static enum dx_status was_done_here(struct past_match *job, const struct past_match *matching,
                                    bool in_line, bool *out, struct dx_error *err)
{
    const enum dx_status status = match_started_directory(job, err);
    if (status != DX_OK && status != DX_ERR_MISMATCH)
        return status;
    *out = in_line && status == DX_OK;
    return !*out && (in_line || status == DX_OK) ? find_trace(job, matching, out, err) : DX_OK;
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
        const bool in_line = after_last || follows(&first, &job);
        bool here = after_last && *out == last_record.item.id;
        if (!here)
            DX_TRY(was_done_here(&job, &first, in_line, &here, err));
        if (here)
            *out = record.item.id;
        if (!here && !in_line)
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
