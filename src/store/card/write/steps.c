/* Writes a plan's steps and reads them back. */
#include <string.h>

#include "run.h"

enum { WRITE_TRIES = 6, VERIFY_ROUNDS = 6 };

static bool card_holds(const struct run *run, uint32_t frame, const uint8_t *data)
{
    const uint8_t *known = medium_peek(run->card->frames, frame);
    return known && memcmp(known, data, geometry_frame_size(run->geometry, frame)) == 0;
}

static enum dx_status note_bad(struct run *run, uint32_t frame, enum dx_status status)
{
    if (status == DX_ERR_BAD_FRAME) {
        const struct device *device = card_device(run->card);
        medium_mark_bad(run->card->frames, frame);
        if (device && !device->write_untried)
            medium_mark_worn(run->card->frames, frame);
        run->bad_frame = frame;
    }
    return status;
}

static enum dx_status send(struct run *run, uint32_t frame, const uint8_t *data,
                           struct dx_error *err)
{
    const struct frame_list *sent = &run->card->contact.maybe_astray;
    const enum dx_status status = card_write_frame(run->card, run->op, frame, data, err);
    /* The card may have shown itself to be another before anything was sent. */
    run->touched |= sent->count > 0 || sent->failed;
    if (status != DX_OK)
        run->last_unsent = frame;
    return note_bad(run, frame, status);
}

static enum dx_status read_back(struct run *run, uint32_t frame, const uint8_t *sent,
                                struct dx_error *err)
{
    DX_TRY(note_bad(run, frame, card_read_back(run->card, run->op, frame, sent, err)));
    card_count_frame(run->card, run->op);
    return DX_OK;
}

/* For a frame that has just read back wrong. */
static enum dx_status write_again(struct run *run, uint32_t frame, const uint8_t *data,
                                  struct dx_error *err)
{
    for (uint32_t tries = 1; tries < WRITE_TRIES; tries++) {
        /* Another card would read back wrong too, and must not be written. */
        DX_TRY(run_check_card(run, CONFIRM_DIRECTORY, err));
        progress_add_retries(run->op, 1);
        run->writes_unchecked++;
        DX_TRY(send(run, frame, data, err));
        DX_TRY(read_back(run, frame, data, err));
        if (card_holds(run, frame, data))
            return DX_OK;
    }
    dx_error_set(err, DX_ERR_BAD_FRAME, "frame %u does not keep what is written to it", frame);
    dx_advise(err, "the card is wearing out: back it up and use another");
    return note_bad(run, frame, DX_ERR_BAD_FRAME);
}

enum dx_status run_put(struct run *run, uint32_t frame, const uint8_t *data, struct dx_error *err)
{
    DX_TRY(run_check_before_write(run, frame, false, err));
    DX_TRY(send(run, frame, data, err));
    DX_TRY(read_back(run, frame, data, err));
    return card_holds(run, frame, data) ? DX_OK : write_again(run, frame, data, err);
}

/* Puts what was last sent to the frame into run->data. */
static void load_last_sent(struct run *run, uint32_t frame)
{
    plan_step_data(run->plan, &run->plan->steps[run->frames[frame].written_step - 1], run->data);
}

static enum dx_status verify_each(struct run *run, const struct frame_list *frames, bool may_cancel,
                                  bool *rewrote, struct dx_error *err)
{
    for (size_t i = 0; i < frames->count; i++) {
        const uint32_t frame = frames->frames[i];
        if (may_cancel)
            DX_TRY(operation_check_cancel(run->op, err));
        load_last_sent(run, frame);
        DX_TRY(read_back(run, frame, run->data, err));
        if (!card_holds(run, frame, run->data)) {
            *rewrote = true;
            DX_TRY(write_again(run, frame, run->data, err));
        }
        run->frames[frame].unverified = false;
    }
    return DX_OK;
}

/* Ends only with a round of reads that had no write among them. */
static enum dx_status verify(struct run *run, bool may_cancel, struct dx_error *err)
{
    DX_AUTO(frame_list) frames = { 0 };
    enum dx_status status = DX_OK;
    bool rewrote = true;
    for (uint32_t round = 0; status == DX_OK && rewrote; round++) {
        for (size_t i = 0; i < frames.count; i++)
            run->frames[frames.frames[i]].unverified = true;
        frames.count = 0;
        for (uint32_t frame = 0; frame < run->geometry->frames; frame++) {
            if (run->frames[frame].unverified)
                frame_list_add(&frames, frame);
        }
        if (frames.count > 1)
            progress_phase(run->op, "verifying");
        rewrote = false;
        if (frames.failed)
            status = DX_NO_MEMORY(err);
        else if (round == VERIFY_ROUNDS)
            status = run_wraps(err);
        else
            status = verify_each(run, &frames, may_cancel, &rewrote, err);
    }
    return status;
}

static enum dx_status await_data(struct run *run, const struct step *step, struct dx_error *err)
{
    struct incoming_data *incoming = run->write->incoming;
    while (!plan_step_data(run->plan, step, run->data)) {
        if (!incoming || incoming->ended)
            return run_record_rest(run, err);
        event_wait(run->card->session->loop, &incoming->arrived, FOREVER);
    }
    return DX_OK;
}

/* Reads back one frame ahead of its batch. */
static enum dx_status verify_early(struct run *run, uint32_t frame, struct dx_error *err)
{
    bool rewrote = false;
    DX_TRY(verify_each(run, &(struct frame_list){ .frames = &frame, .count = 1 }, false, &rewrote,
                       err));
    run->frames[frame].unverified = rewrote;
    return DX_OK;
}

/* Between two checks, most swaps still show at once. Asking the device costs a quarter of a write.
 * While unused space is filled, reading back an earlier frame tells more and is due anyway; not the
 * last one, since that may have gone astray itself. */
static enum dx_status watch_for_swap(struct run *run, size_t index, struct dx_error *err)
{
    const struct step *steps = run->plan->steps;
    const struct device *device = card_device(run->card);
    if (steps[index].kind != STEP_FRESH_DATA || !run->card->in_device || !device ||
        device->guards_writes)
        return card_poll(run->card, run->op, err);
    if (index >= 2 && steps[index - 2].kind == STEP_FRESH_DATA &&
        run->frames[steps[index - 2].frame].unverified)
        return verify_early(run, steps[index - 2].frame, err);
    return DX_OK;
}

static enum dx_status take_step(struct run *run, size_t index, struct dx_error *err)
{
    const struct step *step = &run->plan->steps[index];
    struct frame_state *state = &run->frames[step->frame];
    DX_TRY(await_data(run, step, err));
    if (state->last_step == index + 1)
        run_record_late(run, step->frame);
    run->wrote_payload |= step->save != NULL;
    if (!state->unverified && card_holds(run, step->frame, run->data))
        return DX_OK;
    DX_TRY(watch_for_swap(run, index, err));
    DX_TRY(run_check_before_write(run, step->frame, step->kind == STEP_COMMIT, err));
    plan_step_data(run->plan, step, run->data);
    if (step->kind != STEP_COMMIT || !run->committed)
        progress_phase(run->op, "writing");
    run->committed |= step->kind == STEP_COMMIT;
    run->write->frames_written += state->written_step == 0;
    state->written_step = index + 1;
    state->unverified = true;
    DX_TRY(send(run, step->frame, run->data, err));
    card_count_frame(run->card, run->op);
    return DX_OK;
}

/* A run of commits is not interrupted by a cancel: between two of them, a replaced save may be
 * listed in neither its old form nor its new. */
enum dx_status run_steps(struct run *run, struct dx_error *err)
{
    for (size_t i = 0; i < run->plan->count; i++) {
        const bool commit = run->plan->steps[i].kind == STEP_COMMIT;
        if (commit) {
            DX_TRY(verify(run, true, err));
            if (run->wrote_payload)
                DX_TRY(run_record_rest(run, err));
        } else {
            DX_TRY(operation_check_cancel(run->op, err));
        }
        DX_TRY(take_step(run, i, err));
        run->steps_taken++;
        if (commit)
            DX_TRY(verify(run, false, err));
    }
    return verify(run, true, err);
}

static enum dx_status check_final(struct run *run, uint32_t frame, struct dx_error *err)
{
    const uint8_t *expected = medium_peek(run->before, frame);
    if (run->frames[frame].written_step != 0) {
        load_last_sent(run, frame);
        expected = run->data;
    }
    if (!expected || medium_is_bad(run->card->frames, frame))
        return DX_OK;
    DX_TRY(read_back(run, frame, expected, err));
    if (card_holds(run, frame, expected))
        return DX_OK;
    card_forget(run->card);
    return DX_FAIL_ADVISING(err, DX_ERR_DAMAGED, "check the disk that the file is on",
                            "frame %u has changed since it was verified", frame);
}

/* Every write has been read back. What remains is that it is still the same card or, for an image,
 * that the file on disk has it all. */
enum dx_status run_last_pass(struct run *run, struct dx_error *err)
{
    progress_phase(run->op, "verifying");
    if (run->card->in_device)
        return run_check_at_end(run, err);
    for (uint32_t frame = 0; frame < run->geometry->frames; frame++) {
        if (run->frames[frame].written_step != 0 || frame_list_has(&run->directory, frame))
            DX_TRY(check_final(run, frame, err));
    }
    return DX_OK;
}
