#include <stdlib.h>
#include <string.h>

#include "run.h"

enum { ATTEMPTS = 24, IMAGE_ATTEMPTS = 12 };

/* A directory read this recently needs only a glance. */
static const int64_t directory_lifetime = MILLISECONDS(2500);

static enum dx_status build(struct job *job, struct change *change, struct dx_error *err)
{
    enum dx_status status = DX_OK;
    do {
        plan_destroy(change->plan);
        lines_release(&change->notes);
        memset(change->comments, 0, sizeof change->comments);
        change->plan = plan_create(change->store->card);
        if (!change->plan)
            return DX_NO_MEMORY(err);
        status = change->build(change, err);
    } while (card_supplied(change->store, job, &status, err));
    return status == DX_OK && change->plan->failed ? DX_NO_MEMORY(err) : status;
}

static bool comments_differ(const struct run *run)
{
    struct device *device = store_device(run->store);
    for (uint32_t i = 0; device && device->ops->set_comment && i < CARD_COMMENT_SLOTS; i++) {
        const char *text = run->change->comments[i];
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
        const uint8_t *old = medium_peek(run->store->card, step->frame);
        count += !old || !plan_step_data(run->plan, step, run->data) ||
                 memcmp(old, run->data, geometry_frame_size(run->geometry, step->frame)) != 0;
    }
    return count;
}

static enum dx_status fetch_old_content(struct run *run, struct dx_error *err)
{
    const struct plan *plan = run->plan;
    struct frame_list old = { 0 };
    uint64_t work = 2 * count_differing(run) + run->directory.count;
    for (size_t i = 0; i < plan->count; i++) {
        run->frames[plan->steps[i].frame].last_step = i + 1;
        if (plan->steps[i].kind != STEP_FRESH_DATA)
            frame_list_add(&old, plan->steps[i].frame);
    }
    for (size_t i = 0; i < plan->kept.count; i++)
        frame_list_add(&old, plan->kept.frames[i]);
    for (size_t i = 0; i < old.count; i++)
        work += !medium_owns(run->store->card, old.frames[i]);
    run->job->progress.afterwards = 0;
    progress_expect(run->job, work);

    /* What is only kept may be past reading: that must not bar deleting it, or formatting. */
    const size_t written = old.count - DX_MIN(plan->kept.count, old.count);
    enum dx_status status = card_fetch_all(
        run->store, run->job,
        &(struct frame_list){ .frames = old.frames, .count = written, .failed = old.failed }, err);
    for (size_t i = written; status == DX_OK && i < old.count; i++) {
        status = card_fetch_all(run->store, run->job,
                                &(struct frame_list){ .frames = old.frames + i, .count = 1 }, err);
        if (status == DX_ERR_BAD_FRAME || status == DX_ERR_PROTOCOL) {
            lines_add(&run->change->notes,
                      "frame %u cannot be read, so undo will not bring it back", old.frames[i]);
            status = DX_OK;
        }
    }
    frame_list_release(&old);
    return status;
}

static enum dx_status make_sure_of_card(struct run *run, struct dx_error *err)
{
    struct store *store = run->store;
    const bool recent =
        loop_now(store->session->loop) - store->directory_read_at < directory_lifetime;
    return card_make_sure(store, run->job, recent ? CONFIRM_GLANCE : CONFIRM_DIRECTORY, err);
}

static enum dx_status store(struct run *run, struct dx_error *err)
{
    struct device *device = NULL;
    enum dx_status status = DX_OK;
    DX_TRY(card_lock(run->store, run->job, &device, err));
    for (uint32_t i = 0; status == DX_OK && device->ops->set_comment && i < CARD_COMMENT_SLOTS;
         i++) {
        const char *text = run->change->comments[i];
        if (text && strcmp(text, device->ops->comment(device, i + 1)) != 0)
            status = device->ops->set_comment(device, i + 1, text, err);
    }
    if (status == DX_OK)
        status = device_flush(device, err);
    if (status == DX_OK)
        lines_add_all(&run->change->notes, &device->warnings);
    run->store->listing_stale = true;
    return card_unlock(run->store, run->job, status);
}

/* What was written to an image in memory counts for nothing unless it may have been stored. */
static void discard(struct run *run, bool stored)
{
    struct device *device = NULL;
    if (card_lock(run->store, NULL, &device, NULL) == DX_OK) {
        if (device->ops->discard)
            device->ops->discard(device);
        card_unlock(run->store, NULL, DX_OK);
    }
    card_forget(run->store);
    run->touched = stored;
}

static bool will_plan_again(const struct change *change, enum dx_status status)
{
    if (status == DX_ERR_BAD_FRAME)
        return change->store->fs->avoids_bad_frames && change->attempt + 1 < ATTEMPTS;
    return status == DX_ERR_CHANGED && change->store->kind == STORE_IMAGE &&
           change->attempt + 1 < IMAGE_ATTEMPTS &&
           !(change->supply && change->supply->error.status != DX_OK);
}

static enum dx_status write_card(struct run *run, struct dx_error *err)
{
    struct frame_list periods = { 0 };
    enum dx_status status = run_suspect_wrapping(run, &periods, err);
    if (status == DX_OK)
        status = make_sure_of_card(run, err);
    if (status == DX_OK)
        status = progress_check_cancel(run->job, err);
    if (status == DX_OK)
        status = run_record_start(run, periods.count > 0, err);
    run->store->writing = true;
    if (status == DX_OK && periods.count > 0)
        status = run_test_wrapping(run, &periods, err);
    frame_list_release(&periods);
    if (status == DX_OK)
        status = run_steps(run, err);
    if (status == DX_OK)
        status = run_record_rest(run, err);
    if (status != DX_OK && status != DX_ERR_CANCELLED && run->touched)
        run_record_for_later(run);
    if (status == DX_OK)
        status = store(run, err);
    /* After a bad block, the next plan takes up from what has been written. */
    const bool goes_on = status == DX_ERR_BAD_FRAME && will_plan_again(run->change, status);
    if (status != DX_OK && run->store->kind == STORE_IMAGE && run->journal.open && !goes_on)
        discard(run, status == DX_ERR_UNCONFIRMED);
    if (status == DX_OK) {
        run->touched = true;
        status = run_last_pass(run, err);
    }
    run->store->writing = false;
    return status;
}

static void conclude(struct run *run, enum dx_status status, struct dx_error *err)
{
    struct change *change = run->change;
    const bool source_failed = change->supply && change->supply->error.status != DX_OK;
    const bool harmless =
        !run->committed && (status == DX_ERR_CANCELLED || status == DX_ERR_BAD_FRAME ||
                            status == DX_ERR_MISMATCH || source_failed);
    enum history_state state = HISTORY_DONE;
    if (status != DX_OK)
        state = harmless || will_plan_again(change, status) ? HISTORY_STOPPED : HISTORY_UNFINISHED;
    /* An image is stored whole or not at all, and that error says what is known of it. */
    if (status != DX_OK && status != DX_ERR_UNCONFIRMED && !will_plan_again(change, status))
        run_explain(run, state, err);
    run->store->unfinished_known = false;
    if (!run->touched) {
        journal_abandon(&run->journal);
        return;
    }
    change->changed = true;
    run->job->result.history_id = run->journal.id;
    journal_close(&run->journal, run->store->session, state);
}

static enum dx_status execute(struct job *job, struct change *change, struct dx_error *err)
{
    struct run run = { .job = job,
                       .change = change,
                       .store = change->store,
                       .plan = change->plan,
                       .geometry = medium_geometry(change->store->card),
                       .bad_frame = UINT32_MAX,
                       .witness = UINT32_MAX,
                       .last_unsent = UINT32_MAX };
    run.before = medium_create(run.geometry);
    run.frames = calloc(run.geometry->frames + 1, sizeof *run.frames);
    run.data = malloc(run.geometry->frame_size + 1);
    enum dx_status status = run.before && run.frames && run.data ? DX_OK : DX_NO_MEMORY(err);
    if (status == DX_OK)
        status = card_directory(run.store, job, &run.directory, err);
    if (status == DX_OK)
        status = fetch_old_content(&run, err);
    if (status == DX_OK && count_differing(&run) == 0 && !comments_differ(&run) &&
        !change->mend_wrapping)
        status = make_sure_of_card(&run, err);
    else if (status == DX_OK)
        status = write_card(&run, err);
    conclude(&run, status, err);
    frame_list_release(&run.directory);
    medium_destroy(run.before);
    free(run.frames);
    free(run.data);
    return status;
}

enum dx_status change_run(struct job *job, struct change *change, struct dx_error *err)
{
    enum dx_status status = DX_OK;
    for (;; change->attempt++) {
        progress_attend(job, change->store);
        status = build(job, change, err);
        if (status == DX_OK)
            status = execute(job, change, err);
        if (!will_plan_again(change, status))
            break;
        progress_add_retries(job, status == DX_ERR_BAD_FRAME);
        if (status == DX_ERR_CHANGED && (status = card_open(change->store, job, err)) != DX_OK)
            break;
    }
    progress_attend(job, change->store);
    if (status == DX_OK)
        job_warn_of(job, &change->notes);
    lines_release(&change->notes);
    plan_destroy(change->plan);
    change->plan = NULL;
    return status;
}
