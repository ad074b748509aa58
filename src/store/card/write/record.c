/* Puts a run into the history. */
#include "run.h"

static const int64_t incoming_patience = SECONDS(3);

static struct bytes frame_bytes(const struct run *run, uint32_t frame, const uint8_t *data)
{
    return (struct bytes){ data, geometry_frame_size(run->geometry, frame) };
}

static void record_old(struct run *run, uint32_t frame, enum record_type type)
{
    const uint8_t *old = medium_peek(run->card->frames, frame);
    if (!old || medium_owns(run->before, frame))
        return;
    run->journal.pending.failed |= !medium_store(run->before, frame, old);
    journal_add(&run->journal, type, frame, frame_bytes(run, frame, old));
}

static void record_comments(struct run *run)
{
    struct device *device = card_device(run->card);
    for (uint32_t i = 0; device && device->ops->set_comment && i < CARD_COMMENT_SLOTS; i++) {
        struct buffer texts = { 0 };
        if (!run->write->comments[i])
            continue;
        buffer_printf(&texts, "%s%c%s%c", device->ops->comment(device, i + 1), 0,
                      run->write->comments[i], 0);
        run->journal.pending.failed |= texts.failed;
        journal_add(&run->journal, RECORD_COMMENT, i + 1, buffer_bytes(&texts));
        buffer_release(&texts);
    }
}

/* Returns true once every frame's final content is recorded. */
static bool record_new(struct run *run, bool with_passing)
{
    bool complete = true;
    for (size_t i = 0; i < run->plan->count; i++) {
        const struct step *step = &run->plan->steps[i];
        const bool last = run->frames[step->frame].last_step == i + 1;
        if (last ? run->frames[step->frame].recorded : !with_passing)
            continue;
        if (!plan_step_data(run->plan, step, run->data))
            complete = false;
        else if (last)
            run_record_late(run, step->frame);
        else
            journal_add(&run->journal, RECORD_PASSING, step->frame,
                        frame_bytes(run, step->frame, run->data));
    }
    return complete;
}

static void record_wrapping_test(struct run *run)
{
    const uint32_t scratch = run->test_frame;
    record_old(run, scratch, RECORD_BEFORE);
    run_marked_test_frame(run, run->data);
    journal_add(&run->journal, RECORD_WRITTEN, scratch, (struct bytes){ 0 });
    journal_add(&run->journal, RECORD_PASSING, scratch, frame_bytes(run, scratch, run->data));
    if (run->frames[scratch].last_step == 0)
        journal_add(&run->journal, RECORD_AFTER, scratch,
                    frame_bytes(run, scratch, medium_peek(run->before, scratch)));
}

static void mark_complete(struct run *run)
{
    journal_add(&run->journal, RECORD_COMPLETE, 0, (struct bytes){ 0 });
    run->journal_complete = true;
}

static enum dx_status sync_journal(struct run *run, struct dx_error *err)
{
    const int64_t started = loop_now(run->card->session->loop);
    const enum dx_status status = journal_sync(&run->journal, err);
    card_note_pause(run->card, started);
    return status;
}

enum dx_status run_record_start(struct run *run, struct dx_error *err)
{
    const struct plan *plan = run->plan;
    struct card *card = run->card;
    if (card->generation != card->user.generation)
        return DX_FAIL(err, DX_ERR_CHANGED, "it changed while it was being read");
    DX_TRY(journal_create(&run->journal, card->session, card->type, run->geometry,
                          card->store->spec, &run->op->label, err));
    for (size_t i = 0; i < run->directory.count; i++)
        record_old(run, run->directory.frames[i], RECORD_DIRECTORY);
    for (size_t i = 0; i < plan->count; i++) {
        const uint32_t frame = plan->steps[i].frame;
        record_old(run, frame, RECORD_BEFORE);
        if (run->frames[frame].last_step == i + 1)
            journal_add(&run->journal, RECORD_WRITTEN, frame, (struct bytes){ 0 });
    }
    for (size_t i = 0; i < plan->kept.count; i++)
        record_old(run, plan->kept.frames[i], RECORD_BEFORE);
    if (run->repeats.count > 0)
        record_wrapping_test(run);
    record_comments(run);
    if (run->write->continues != 0)
        journal_add(&run->journal, RECORD_CONTINUES, run->write->continues, (struct bytes){ 0 });
    const bool complete = record_new(run, true);
    journal_add(&run->journal, RECORD_READY, 0, (struct bytes){ 0 });
    if (complete && !run->write->incoming)
        mark_complete(run);
    return sync_journal(run, err);
}

void run_record_late(struct run *run, uint32_t frame)
{
    if (!run->frames[frame].recorded)
        journal_add(&run->journal, RECORD_AFTER, frame, frame_bytes(run, frame, run->data));
    run->frames[frame].recorded = true;
}

enum dx_status run_record_rest(struct run *run, struct dx_error *err)
{
    struct incoming_data *incoming = run->write->incoming;
    if (run->journal_complete)
        return DX_OK;
    while (incoming && !incoming->ended)
        event_wait(run->card->session->loop, &incoming->arrived, FOREVER);
    if (incoming && incoming->error.status != DX_OK) {
        *err = incoming->error;
        return err->status;
    }
    if (!record_new(run, false))
        return DX_FAIL(err, DX_ERR_DAMAGED, "a save is shorter than its size says");
    mark_complete(run);
    return sync_journal(run, err);
}

void run_record_for_later(struct run *run)
{
    struct loop *loop = run->card->session->loop;
    struct incoming_data *incoming = run->write->incoming;
    struct dx_error ignored;
    const int64_t deadline = loop_now(loop) + incoming_patience;
    while (incoming && !incoming->ended && loop_now(loop) < deadline)
        event_wait(loop, &incoming->arrived, deadline - loop_now(loop));
    if (!incoming || incoming->ended)
        run_record_rest(run, &ignored);
}
