#include "executor.h"

#include <stdlib.h>
#include <string.h>

#include "run.h"

enum { ATTEMPTS = 24, IMAGE_ATTEMPTS = 12 };

static enum dx_status build(struct operation *op, struct card_write *write, struct dx_error *err)
{
    enum dx_status status = DX_OK;
    do {
        plan_destroy(write->plan);
        lines_release(&write->notes);
        frame_list_release(&write->must_hold);
        memset(write->comments, 0, sizeof write->comments);
        write->plan = plan_create(write->card->frames);
        if (!write->plan)
            return DX_NO_MEMORY(err);
        status = write->build(write, err);
    } while (card_supplied(write->card, op, &status, err));
    return status == DX_OK && write->plan->failed ? DX_NO_MEMORY(err) : status;
}

static bool comments_differ(const struct run *run)
{
    struct device *device = card_device(run->card);
    for (uint32_t i = 0; device && device->ops->set_comment && i < CARD_COMMENT_SLOTS; i++) {
        const char *text = run->write->comments[i];
        if (text && strcmp(text, device->ops->comment(device, i + 1)) != 0)
            return true;
    }
    return false;
}

static size_t count_differing(const struct run *run)
{
    size_t count = 0;
    for (size_t i = 0; i < run->plan->count; i++) {
        const struct step *step = &run->plan->steps[i];
        const uint8_t *old = medium_peek(run->card->frames, step->frame);
        count += !old || !plan_step_data(run->plan, step, run->data) ||
                 memcmp(old, run->data, geometry_frame_size(run->geometry, step->frame)) != 0;
    }
    return count;
}

/* What is only kept may be past reading: that must not bar deleting it, or formatting. */
static enum dx_status fetch_kept(struct run *run, struct dx_error *err)
{
    const struct frame_list *kept = &run->plan->kept;
    for (uint32_t pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < kept->count; i++) {
            const struct frame_list one = { .frames = kept->frames + i, .count = 1 };
            if (pass > 0 && !medium_peek(run->card->seen, kept->frames[i]))
                continue;
            const enum dx_status status = pass == 0 ? card_fetch_once(run->card, run->op, &one, err)
                                                    : card_fetch_all(run->card, run->op, &one, err);
            if (status == DX_ERR_BAD_FRAME || status == DX_ERR_PROTOCOL)
                lines_add(&run->write->notes,
                          "frame %u cannot be read, so undo will not bring it back",
                          kept->frames[i]);
            else
                DX_TRY(status);
        }
    }
    return DX_OK;
}

static enum dx_status fetch_old_content(struct run *run, struct dx_error *err)
{
    const struct plan *plan = run->plan;
    DX_AUTO(frame_list) old = { 0 };
    uint64_t work = 2 * count_differing(run) + run->write->must_hold.count + run->directory.count;
    for (size_t i = 0; i < plan->count; i++) {
        run->frames[plan->steps[i].frame].last_step = i + 1;
        if (plan->steps[i].kind != STEP_FRESH_DATA)
            frame_list_add(&old, plan->steps[i].frame);
    }
    const size_t overwritten = old.count;
    for (size_t i = 0; i < plan->kept.count; i++)
        frame_list_add(&old, plan->kept.frames[i]);
    for (size_t i = 0; i < old.count; i++)
        work += (uint64_t)!medium_owns(run->card->frames, old.frames[i]) +
                !medium_peek(run->card->seen, old.frames[i]);
    run->op->progress.afterwards = 0;
    progress_expect(run->op, work);

    old.count = overwritten;
    DX_TRY(card_fetch_all(run->card, run->op, &old, err));
    return fetch_kept(run, err);
}

static enum dx_status flush(struct run *run, struct dx_error *err)
{
    struct device *device = NULL;
    enum dx_status status = DX_OK;
    DX_TRY(card_lock(run->card, run->op, &device, err));
    for (uint32_t i = 0; status == DX_OK && device->ops->set_comment && i < CARD_COMMENT_SLOTS;
         i++) {
        const char *text = run->write->comments[i];
        if (text && strcmp(text, device->ops->comment(device, i + 1)) != 0)
            status = device->ops->set_comment(device, i + 1, text, err);
    }
    if (status == DX_OK)
        status = device_flush(device, err);
    if (status == DX_OK)
        lines_add_all(&run->write->notes, &device->warnings);
    run->card->listing_stale = true;
    return card_unlock(run->card, run->op, status);
}

/* What was written to an image in memory counts for nothing unless it may have been stored. */
static void discard(struct run *run, bool stored)
{
    struct device *device = NULL;
    if (card_lock(run->card, NULL, &device, NULL) == DX_OK) {
        if (device->ops->discard)
            device->ops->discard(device);
        card_unlock(run->card, NULL, DX_OK);
    }
    card_forget(run->card);
    run->touched = stored;
}

static bool source_failed(const struct card_write *write)
{
    return write->incoming && write->incoming->error.status != DX_OK;
}

static bool will_plan_again(const struct card_write *write, enum dx_status status)
{
    if (status == DX_ERR_BAD_FRAME)
        return write->card->fs->avoids_bad_frames && write->attempt + 1 < ATTEMPTS;
    return status == DX_ERR_CHANGED && !write->card->in_device &&
           write->attempt + 1 < IMAGE_ATTEMPTS && !source_failed(write);
}

static enum dx_status record_and_write(struct run *run, struct dx_error *err)
{
    DX_TRY(run_suspect_wrapping(run, err));
    DX_TRY(run_learn_card(run, err));
    DX_TRY(run_check_what_must_hold(run, err));
    DX_TRY(card_poll(run->card, run->op, err));
    DX_TRY(operation_check_cancel(run->op, err));
    DX_TRY(run_record_start(run, err));
    run->card->writing = true;
    run_drop_possible_mirrors(run);
    if (run->repeats.count > 0)
        DX_TRY(run_test_wrapping(run, err));
    DX_TRY(run_steps(run, err));
    return run_record_rest(run, err);
}

/* A run that stops for another cause may have met a switch all the same. */
static enum dx_status check_after_failure(struct run *run, enum dx_status status,
                                          struct dx_error *err)
{
    struct dx_error why;
    const bool silent = status == DX_ERR_TIMEOUT && !source_failed(run->write);
    if (silent || !run->card->in_device || run->card->contact.maybe_astray.count == 0 ||
        run->card->generation != run->card->user.generation ||
        run_check_card(run, CONFIRM_DIRECTORY, &why) != DX_ERR_CHANGED)
        return status;
    *err = why;
    return DX_ERR_CHANGED;
}

static enum dx_status write_card(struct run *run, struct dx_error *err)
{
    enum dx_status status = record_and_write(run, err);
    if (status != DX_OK)
        status = check_after_failure(run, status, err);
    if (status != DX_OK && status != DX_ERR_CANCELLED && run->touched)
        run_record_for_later(run);
    if (status == DX_OK)
        status = flush(run, err);
    /* After a bad block, the next plan takes up from what has been written. */
    const bool goes_on = status == DX_ERR_BAD_FRAME && will_plan_again(run->write, status);
    if (status != DX_OK && !run->card->in_device && run->journal.open && !goes_on)
        discard(run, status == DX_ERR_UNCONFIRMED);
    if (status == DX_OK) {
        run->touched = true;
        status = run_last_pass(run, err);
    }
    run->card->writing = false;
    return status;
}

static void conclude(struct run *run, enum dx_status status, struct dx_error *err)
{
    struct card_write *write = run->write;
    const bool harmless =
        !run->committed && (status == DX_ERR_CANCELLED || status == DX_ERR_BAD_FRAME ||
                            status == DX_ERR_MISMATCH || source_failed(write));
    enum history_state state = HISTORY_DONE;
    if (status != DX_OK)
        state = harmless || will_plan_again(write, status) ? HISTORY_STOPPED : HISTORY_UNFINISHED;
    /* An image is stored whole or not at all, and that error says what is known of it. */
    if (status == DX_ERR_BAD_FRAME && write->attempt + 1 == ATTEMPTS)
        dx_advise(err, "%d blocks have failed in this one job: clean the contacts, and back it up",
                  ATTEMPTS);
    if (status != DX_OK && status != DX_ERR_UNCONFIRMED && !will_plan_again(write, status))
        run_explain(run, state, err);
    run->card->unfinished_known = false;
    if (!run->touched) {
        journal_abandon(&run->journal);
        return;
    }
    write->changed = run->op->changed_something = true;
    run->op->history_id = run->journal.id;
    journal_close(&run->journal, run->card->session, state);
}

static enum dx_status write_what_differs(struct run *run, struct dx_error *err)
{
    if (!run->before || !run->frames || !run->data)
        return DX_NO_MEMORY(err);
    DX_TRY(card_directory(run->card, run->op, &run->directory, err));
    DX_TRY(fetch_old_content(run, err));
    if (count_differing(run) == 0 && !comments_differ(run) && !run->write->mend_container)
        return card_confirm_reading(run->card, run->op, CONFIRM_DIRECTORY, err);
    return write_card(run, err);
}

static enum dx_status run_plan(struct operation *op, struct card_write *write, struct dx_error *err)
{
    struct run run = { .op = op,
                       .write = write,
                       .card = write->card,
                       .plan = write->plan,
                       .geometry = medium_geometry(write->card->frames),
                       .bad_frame = UINT32_MAX,
                       .own_frame = UINT32_MAX,
                       .last_unsent = UINT32_MAX };
    run.before = medium_create(run.geometry);
    run.frames = calloc(run.geometry->frames + 1, sizeof *run.frames);
    run.data = malloc(run.geometry->frame_size + 1);
    const enum dx_status status = write_what_differs(&run, err);
    conclude(&run, status, err);
    frame_list_release(&run.card->contact.maybe_astray);
    frame_list_release(&run.directory);
    frame_list_release(&run.repeats);
    medium_destroy(run.before);
    free(run.frames);
    free(run.data);
    return status;
}

enum dx_status card_execute(struct operation *op, struct card_write *write, struct dx_error *err)
{
    enum dx_status status = DX_OK;
    op->reads_twice = true;
    for (;; write->attempt++) {
        store_blame(write->card->store, op);
        status = build(op, write, err);
        if (status == DX_OK)
            status = run_plan(op, write, err);
        if (!will_plan_again(write, status))
            break;
        progress_add_retries(op, status == DX_ERR_BAD_FRAME);
        if (status == DX_ERR_CHANGED && (status = card_open(write->card, op, err)) != DX_OK)
            break;
    }
    store_blame(write->card->store, op);
    if (status == DX_OK)
        operation_warn_of(op, &write->notes);
    lines_release(&write->notes);
    frame_list_release(&write->must_hold);
    plan_destroy(write->plan);
    write->plan = NULL;
    return status;
}

enum dx_status write_find_entry(const struct card_write *write, const struct entry *earlier,
                                struct entry *out, struct dx_error *err)
{
    DX_AUTO(listing) listing = { 0 };
    DX_TRY(write->card->fs->list(write->plan->draft, LIST_NAMES, &listing, err));
    listing.type = write->card->type;
    return entry_find_again(&listing, earlier, out, err);
}
