/* Makes sure by content that a run is still writing to its card. A page button or a bank switch
 * gives no other sign, and can fall between any two frames. */
#include "run.h"

enum {
    WRITES_BETWEEN_CHECKS = 16,
    SHORT_DIRECTORY = 8,
    DATA_SAMPLES = 2,
    SAVES_SAMPLED = 4,
    FRAMES_TRIED = 2
};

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
    for (size_t end = DX_MIN(frames.count, index + FRAMES_TRIED); index < end; index++) {
        const struct frame_list one = { .frames = frames.frames + index, .count = 1 };
        const enum dx_status status = card_fetch_once(run->card, run->op, &one, err);
        if (status != DX_ERR_BAD_FRAME && status != DX_ERR_PROTOCOL)
            return status;
    }
    return DX_OK;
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

enum dx_status run_check_what_must_hold(struct run *run, struct dx_error *err)
{
    const struct frame_list *frames = &run->write->must_hold;
    for (size_t i = 0; needs_checks(run) && i < frames->count; i++) {
        DX_TRY(operation_check_cancel(run->op, err));
        DX_TRY(card_reread_frame(run->card, run->op, frames->frames[i], REREAD_TO_COMPARE, err));
        card_count_frame(run->card, run->op);
    }
    return frames->failed ? DX_NO_MEMORY(err) : DX_OK;
}

static bool is_commit(const struct run *run, uint32_t frame)
{
    const size_t step = run->frames[frame].written_step;
    return step != 0 && run->plan->steps[step - 1].kind == STEP_COMMIT;
}

static bool is_coming_commit(const struct run *run, const struct step *step)
{
    return step->kind == STEP_COMMIT &&
           !frame_list_has(&run->card->contact.maybe_astray, step->frame);
}

/* The directory frames that the plan has yet to write say whose space it is filling. */
static void add_coming_commits(const struct run *run, struct frame_list *out)
{
    for (size_t i = run->steps_taken; i < run->plan->count; i++) {
        const struct step *step = &run->plan->steps[i];
        if (is_coming_commit(run, step) && !frame_list_has(out, step->frame))
            frame_list_add(out, step->frame);
    }
}

/* The one that will list the save: any other is as free on most cards as on this one. */
static void add_next_listing_commit(const struct run *run, struct frame_list *out)
{
    for (size_t i = run->steps_taken; i < run->plan->count; i++) {
        const struct step *step = &run->plan->steps[i];
        if (is_coming_commit(run, step) && step->data &&
            content_is_telling(step->data, card_frame_size(run->card, step->frame))) {
            frame_list_add(out, step->frame);
            return;
        }
    }
}

/* Of those just written, the last that is telling and has been read back; UINT32_MAX if there is
 * none. A short directory is no hardship to read, and its frames are written more than once. */
static uint32_t next_own_frame(const struct run *run)
{
    const struct frame_list *written = &run->card->contact.maybe_astray;
    for (size_t i = written->count; i-- > 0;) {
        const uint32_t frame = written->frames[i];
        const bool passed_over =
            frame_list_has(&run->directory, frame) &&
            (run->own_frame != UINT32_MAX || run->directory.count <= SHORT_DIRECTORY);
        if (run->frames[frame].written_step != 0 && !passed_over &&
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

/* A save that was unlisted here may have been deleted on a copy of the card as well, so an entry
 * counts only while the run goes from one directory frame to the next. */
static bool has_own_data(const struct run *run)
{
    return has_own_frame(run) && !frame_list_has(&run->directory, run->own_frame);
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

/* A card that began as a copy of this one may differ from it in any one entry. So the whole
 * directory is compared until it has vouched for a frame that this run wrote; no other card has
 * that one, and from then on it is enough. */
static enum dx_status check(struct run *run, struct frame_list *first, enum confirmation extent,
                            struct dx_error *err)
{
    if (has_own_frame(run))
        frame_list_add(first, run->own_frame);
    else if (run->touched)
        extent = CONFIRM_DIRECTORY;
    DX_TRY(card_make_sure(run->card, run->op, first, extent, err));
    if (next_own_frame(run) != UINT32_MAX)
        run->own_frame = next_own_frame(run);
    frame_list_release(&run->card->contact.maybe_astray);
    run->writes_unchecked = 0;
    return DX_OK;
}

enum dx_status run_check_card(struct run *run, enum confirmation extent, struct dx_error *err)
{
    DX_AUTO(frame_list) first = { 0 };
    add_next_listing_commit(run, &first);
    return check(run, &first, extent, err);
}

/* Space that the directory calls unused holds nothing that could be lost, on any card. */
static enum dx_status check_before_first_write(struct run *run, struct dx_error *err)
{
    DX_AUTO(frame_list) first = { 0 };
    const bool into_unused_space =
        run->repeats.count == 0 && run->plan->steps[run->steps_taken].kind == STEP_FRESH_DATA;
    add_coming_commits(run, &first);
    return check(run, &first,
                 into_unused_space && card_was_just_compared(run->card) ? CONFIRM_ENTRIES
                                                                        : CONFIRM_DIRECTORY,
                 err);
}

static enum dx_status check_if_due(struct run *run, uint32_t frame, bool commits,
                                   struct dx_error *err)
{
    DX_AUTO(frame_list) first = { 0 };
    struct frame_list *written = &run->card->contact.maybe_astray;
    if (!run->touched)
        return check_before_first_write(run, err);
    if (!needs_checks(run)) {
        frame_list_release(written);
        return DX_OK;
    }
    if (commits || frame_list_has(&run->directory, frame)) {
        frame_list_add(&first, frame);
        /* Cheap beside the harm of a second directory frame on the wrong card. */
        return check(run, &first, run->committed ? CONFIRM_SAMPLES : CONFIRM_NOTHING, err);
    }
    /* Data that follows a commit may destroy the only frames that could show where that went. */
    const bool after_commit = written->count > 0 && is_commit(run, written->frames[0]);
    if (run->writes_unchecked < WRITES_BETWEEN_CHECKS && !after_commit)
        return DX_OK;
    if (has_own_data(run))
        return run_check_card(run, CONFIRM_NOTHING, err);
    if (next_own_frame(run) == UINT32_MAX)
        DX_TRY(read_back_a_telling_frame(run, err));
    return run_check_card(run, CONFIRM_DIRECTORY, err);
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
    const bool sure = has_own_data(run) && card->fs->scratch_frame != 0 &&
                      !card->fs->frames_in_use && !card->connection->careful;
    return run_check_card(run, sure ? CONFIRM_NOTHING : CONFIRM_DIRECTORY, err);
}
