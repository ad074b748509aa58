/* Makes sure by content that a run is still writing to its card. A page button or a bank switch
 * gives no other sign, and can fall between any two frames. */
#include "run.h"

enum { WRITES_BETWEEN_CHECKS = 16, SHORT_DIRECTORY = 8, DATA_SAMPLES = 2, SAVES_SAMPLED = 4 };

static bool needs_checks(const struct run *run)
{
    const struct device *device = card_device(run->card);
    return run->card->in_device && !(device && device->guards_writes);
}

static size_t count_telling_data(const struct run *run)
{
    size_t count = 0;
    for (uint32_t frame = 0; frame < run->geometry->frames && count < DATA_SAMPLES; frame++)
        count += frame_is_telling(run->card->seen, frame) &&
                 !frame_list_has(&run->directory, frame) &&
                 !frame_may_be_title(run->card->fs, frame);
    return count;
}

static enum dx_status sample_save(struct run *run, const struct entry *entry, struct dx_error *err)
{
    DX_AUTO(frame_list) frames = { 0 };
    if (entry->deleted || run->card->fs->locate(run->card->frames, entry, &frames, NULL) != DX_OK ||
        frames.count == 0)
        return DX_OK;
    size_t index = 0;
    while (index + 1 < frames.count && frame_may_be_title(run->card->fs, frames.frames[index]))
        index++;
    uint32_t frame = frames.frames[index];
    const enum dx_status status = card_fetch_once(
        run->card, run->op, &(struct frame_list){ .frames = &frame, .count = 1 }, err);
    return status == DX_ERR_BAD_FRAME || status == DX_ERR_PROTOCOL ? DX_OK : status;
}

enum dx_status run_learn_card(struct run *run, struct dx_error *err)
{
    DX_AUTO(listing) listing = { 0 };
    DX_AUTO(frame_list) unwanted = { 0 };
    if (!needs_checks(run))
        return DX_OK;
    run->card->fs->list(run->card->frames, LIST_NAMES, &listing, NULL);
    for (size_t i = 0;
         i < DX_MIN(listing.count, (size_t)SAVES_SAMPLED) && count_telling_data(run) < DATA_SAMPLES;
         i++)
        DX_TRY(sample_save(run, &listing.entries[listing.count - 1 - i], err));
    medium_take_wanted(run->card->frames, &unwanted);
    return DX_OK;
}

static bool is_commit(const struct run *run, uint32_t frame)
{
    const size_t step = run->frames[frame].written_step;
    return step != 0 && run->plan->steps[step - 1].kind == STEP_COMMIT;
}

/* The directory frames that the plan has yet to write say whose space it is filling. */
static void add_coming_commits(const struct run *run, size_t most, struct frame_list *out)
{
    for (size_t i = run->steps_taken; i < run->plan->count && out->count < most; i++) {
        const struct step *step = &run->plan->steps[i];
        if (step->kind == STEP_COMMIT && !frame_list_has(out, step->frame) &&
            !frame_list_has(&run->card->contact.maybe_astray, step->frame))
            frame_list_add(out, step->frame);
    }
}

/* Of those just written, the last that is no part of the directory and has been read back;
 * UINT32_MAX if there is none. */
static uint32_t next_own_frame(const struct run *run)
{
    const struct frame_list *written = &run->card->contact.maybe_astray;
    for (size_t i = written->count; i-- > 0;) {
        const uint32_t frame = written->frames[i];
        if (run->frames[frame].written_step != 0 && !frame_list_has(&run->directory, frame) &&
            frame_is_telling(run->card->frames, frame))
            return frame;
    }
    return UINT32_MAX;
}

static bool has_own_frame(const struct run *run)
{
    return run->own_frame != UINT32_MAX && medium_owns(run->card->frames, run->own_frame) &&
           !frame_list_has(&run->card->contact.maybe_astray, run->own_frame);
}

/* Data is mostly read back in one batch, and the old content may all be gone before then. */
static enum dx_status read_back_a_telling_frame(struct run *run, struct dx_error *err)
{
    const struct frame_list *written = &run->card->contact.maybe_astray;
    DX_AUTO(buffer) sent = { 0 };
    if (!buffer_extend(&sent, run->geometry->frame_size))
        return DX_NO_MEMORY(err);
    for (size_t i = written->count; i-- > 0;) {
        const uint32_t frame = written->frames[i];
        const size_t step = run->frames[frame].written_step;
        if (step == 0 || frame_list_has(&run->directory, frame) ||
            !plan_step_data(run->plan, &run->plan->steps[step - 1], sent.data) ||
            !content_is_telling(sent.data, card_frame_size(run->card, frame)))
            continue;
        return card_read_back(run->card, run->op, frame, sent.data, err);
    }
    return DX_OK;
}

/* A run that has unlisted saves and is writing over them may have left nothing to sample. Their
 * empty entries still tell, so the whole directory has to vouch for the first frame of its own. */
static enum confirmation extent_without_own_frame(const struct run *run)
{
    const struct frame_list *written = &run->card->contact.maybe_astray;
    bool wrote_data = false;
    for (size_t i = 0; i < written->count; i++)
        wrote_data |= !is_commit(run, written->frames[i]);
    return (run->committed && wrote_data) || run->directory.count <= SHORT_DIRECTORY
               ? CONFIRM_DIRECTORY
               : CONFIRM_SAMPLES;
}

static enum dx_status check(struct run *run, struct frame_list *first, enum confirmation extent,
                            struct dx_error *err)
{
    struct frame_list *written = &run->card->contact.maybe_astray;
    if (has_own_frame(run))
        frame_list_add(first, run->own_frame);
    else if (run->touched)
        extent = DX_MAX(extent, extent_without_own_frame(run));
    DX_TRY(card_make_sure(run->card, run->op, first, extent, err));
    if (next_own_frame(run) != UINT32_MAX)
        run->own_frame = next_own_frame(run);
    frame_list_release(written);
    run->writes_unchecked = 0;
    return DX_OK;
}

enum dx_status run_check_card(struct run *run, enum confirmation least, struct dx_error *err)
{
    DX_AUTO(frame_list) first = { 0 };
    add_coming_commits(run, 1, &first);
    return check(run, &first, least, err);
}

static enum dx_status check_if_due(struct run *run, uint32_t frame, bool commits,
                                   struct dx_error *err)
{
    DX_AUTO(frame_list) first = { 0 };
    if (!run->touched) {
        add_coming_commits(run, SIZE_MAX, &first);
        /* Space that those frames call unused holds nothing that could be lost. */
        const enum confirmation usual = card_usual_confirmation(run->card);
        const bool fresh =
            run->repeats.count == 0 && run->plan->steps[run->steps_taken].kind == STEP_FRESH_DATA;
        return check(run, &first, fresh && usual == CONFIRM_SAMPLES ? CONFIRM_GLANCE : usual, err);
    }
    if (!needs_checks(run)) {
        frame_list_release(&run->card->contact.maybe_astray);
        return DX_OK;
    }
    if (commits || frame_list_has(&run->directory, frame)) {
        frame_list_add(&first, frame);
        /* Cheap beside the harm of a second directory frame on the wrong card. */
        return check(run, &first, run->committed ? CONFIRM_SAMPLES : CONFIRM_GLANCE, err);
    }
    /* Data that follows a commit may destroy the only frames that could show where that went. */
    const struct frame_list *written = &run->card->contact.maybe_astray;
    const bool after_commit = written->count > 0 && is_commit(run, written->frames[0]);
    if (run->writes_unchecked < WRITES_BETWEEN_CHECKS && !after_commit)
        return DX_OK;
    if (!has_own_frame(run) && next_own_frame(run) == UINT32_MAX)
        DX_TRY(read_back_a_telling_frame(run, err));
    return run_check_card(run, CONFIRM_GLANCE, err);
}

enum dx_status run_check_before_write(struct run *run, uint32_t frame, bool commits,
                                      struct dx_error *err)
{
    DX_TRY(check_if_due(run, frame, commits, err));
    run->writes_unchecked++;
    return DX_OK;
}

/* Each directory frame that was written has been read back, and addresses that wrap have been ruled
 * out. The rest of the directory is read only where a write may have gone astray on this very card,
 * or where nothing else tells it as well from another. */
enum dx_status run_check_at_end(struct run *run, struct dx_error *err)
{
    const struct card *card = run->card;
    const bool sure = has_own_frame(run) && card->fs->scratch_frame != 0 &&
                      !card->fs->frames_in_use && !card->connection->careful;
    return run_check_card(run, sure ? CONFIRM_GLANCE : CONFIRM_DIRECTORY, err);
}
