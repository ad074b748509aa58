/* Undo, finishing a job that was cut off, and listing the history. */
#include <stdlib.h>
#include <string.h>

#include "../history/files.h"
#include "../history/match.h"
#include "../place/image.h"
#include "dexc/base/text.h"
#include "kinds.h"

struct revisit {
    struct job *job;
    struct store *store;
    bool forward;    /* finishing, not undoing */
    bool files_only; /* the place is no card, or no card any more */
    struct past_job past;
};

static void take_comment(const struct revisit *revisit, const struct record *record,
                         struct change *change)
{
    struct bytes rest = record->content;
    const char *old_text = record_take_text(&rest);
    const char *new_text = record_take_text(&rest);
    if (record->number - 1 < CARD_COMMENT_SLOTS)
        change->comments[record->number - 1] = revisit->forward ? new_text : old_text;
}

static enum dx_status plan_revisit(struct change *change, struct dx_error *err)
{
    const struct revisit *revisit = change->context;
    struct medium *wanted = medium_overlay(change->plan->card);
    bool stored = wanted != NULL;
    if (change->attempt > 0 && !change->changed && change->store->kind == STORE_IMAGE) {
        medium_destroy(wanted);
        return DX_FAIL(err, DX_ERR_MISMATCH, "another program has changed it meanwhile");
    }
    /* Old content comes first in a record, so going forward the new content overrides it. */
    for (size_t i = 0; stored && i < revisit->past.count; i++) {
        const struct record *record = &revisit->past.records[i];
        const bool old = record->type == RECORD_DIRECTORY || record->type == RECORD_BEFORE;
        if (record->type == RECORD_COMMENT)
            take_comment(revisit, record, change);
        if ((!old && record->type != RECORD_AFTER) || !record_fits(change->store, record))
            continue;
        if (old || revisit->forward)
            stored = medium_store(wanted, record->number, record->content.data);
        /* So that this can be undone in turn, even once the space that it frees has been used. */
        if (medium_owns(change->plan->card, record->number))
            plan_keep(change->plan, record->number);
    }
    const enum dx_status status =
        stored ? change->store->fs->plan_restore(change->plan, wanted, err) : DX_NO_MEMORY(err);
    medium_destroy(wanted);
    return status;
}

/* DX_ERR_NOT_FOUND for a job of some other place; DX_ERR_MISMATCH for one that may be of this. */
static enum dx_status try_job(struct revisit *revisit, uint32_t id, struct dx_error *err)
{
    struct session *session = revisit->job->session;
    struct past_job *past = &revisit->past;
    struct store *store = revisit->store;
    DX_TRY(history_read_head(session, id, past, err));
    if (past->running)
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "job %u is still running", id);
    if (!past->item.type && store->address.kind == ADDRESS_PATH) {
        DX_TRY(history_read(session, id, past, err));
        if (files_concern(past, store->spec))
            return DX_OK;
    }
    if (revisit->files_only || !match_possible(store, past))
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "job %u was done to %s, not to this", id,
                       past->item.store);
    DX_TRY(history_read(session, id, past, err));
    return match_content(store, revisit->job, past, err);
}

static enum dx_status find_job(struct revisit *revisit, struct dx_error *err)
{
    struct frame_list ids = { 0 };
    struct dx_error why;
    if (revisit->job->request.history_id != 0)
        return try_job(revisit, revisit->job->request.history_id, err);
    DX_TRY(history_ids(revisit->job->session, &ids, err));
    enum dx_status status = DX_FAIL(err, DX_ERR_NOT_FOUND, "the history has no job for this %s",
                                    revisit->files_only ? "place" : medium_word(revisit->store));
    for (size_t i = 0; i < ids.count; i++) {
        const enum dx_status tried = try_job(revisit, ids.frames[i], &why);
        if (tried == DX_ERR_NOT_FOUND || tried == DX_ERR_DAMAGED || tried == DX_ERR_UNSUPPORTED ||
            (tried == DX_ERR_MISMATCH && status == DX_ERR_MISMATCH))
            continue;
        *err = why;
        status = tried;
        if (tried != DX_ERR_MISMATCH)
            break;
    }
    frame_list_release(&ids);
    return status;
}

static enum dx_status check_finishable(const struct past_job *past, struct dx_error *err)
{
    if (past->item.state == HISTORY_DONE || !past->item.type)
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "there is nothing to finish: job %u ran to its end",
                       past->item.id);
    if (past->complete)
        return DX_OK;
    dx_error_set(err, DX_ERR_UNSUPPORTED,
                 "job %u was cut off before its source had been read, so it cannot be finished "
                 "from the history",
                 past->item.id);
    dx_advise(err, "undo it, and copy again");
    return DX_ERR_UNSUPPORTED;
}

static enum dx_status open_place(struct revisit *revisit, struct dx_error *err)
{
    struct store *store = revisit->store;
    if (store->kind == STORE_FOLDER) {
        revisit->files_only = true;
        return DX_OK;
    }
    const enum dx_status status = job_open_for_writing(revisit->job, store, err);
    revisit->files_only = store->address.kind == ADDRESS_PATH &&
                          (status == DX_OK ? image_single_save(store) != NULL
                                           : status == DX_ERR_NOT_FOUND || status == DX_ERR_FORMAT);
    return revisit->files_only ? DX_OK : status;
}

/* A finished card is as the first record says, frame for frame. So the two count as one job, and
 * undo leads to where that began, not to where it was cut off. */
static bool merges(const struct revisit *revisit)
{
    return revisit->forward && !revisit->store->fs->restores_by_save;
}

static void drop_continuations(const struct session *session, uint32_t id)
{
    struct frame_list ids = { 0 };
    struct past_job later = { 0 };
    history_ids(session, &ids, NULL);
    for (size_t i = 0; i < ids.count && ids.frames[i] > id; i++) {
        if (history_read(session, ids.frames[i], &later, NULL) == DX_OK && later.continues == id)
            history_drop(session, ids.frames[i]);
    }
    past_job_release(&later);
    frame_list_release(&ids);
}

static void close_past_job(const struct revisit *revisit)
{
    struct job *job = revisit->job;
    const struct history_item *item = &revisit->past.item;
    revisit->store->unfinished_known = false;
    if (item->state == HISTORY_DONE)
        return;
    history_set_state(job->session, item->id, merges(revisit) ? HISTORY_DONE : HISTORY_STOPPED);
    drop_continuations(job->session, item->id);
    if (merges(revisit))
        job->result.history_id = item->id;
}

static enum dx_status revisit_job(struct revisit *revisit, struct dx_error *err)
{
    struct job *job = revisit->job;
    const struct history_item *item = &revisit->past.item;
    const char *verb = revisit->forward ? "Finish" : "Undo";
    DX_TRY(open_place(revisit, err));
    DX_TRY(find_job(revisit, err));
    /* A try at finishing that was cut off in turn has shown which card this is. What the user
     * wants finished or undone is still the first job. */
    if (revisit->past.continues != 0) {
        DX_TRY(history_read(job->session, revisit->past.continues, &revisit->past, err));
        if (!revisit->past.ready || !match_possible(revisit->store, &revisit->past))
            return DX_FAIL(err, DX_ERR_DAMAGED, "the record of job %u is damaged", item->id);
    }
    if (revisit->forward)
        DX_TRY(check_finishable(&revisit->past, err));
    /* The title of an undo of an undo would otherwise grow for ever. */
    const char *colon =
        text_starts_with(item->title, "Undo job") ? strstr(item->title, ": ") : NULL;
    text_format(job->title, sizeof job->title, "%s job %u: %s", verb, item->id,
                colon ? colon + 2 : item->title);
    DX_TRY(job_confirm(job, err, "%s job %u, \"%s\"?", verb, item->id, item->title));
    struct change change = { .store = revisit->store,
                             .build = plan_revisit,
                             .context = revisit,
                             .continues = merges(revisit) ? item->id : 0 };
    DX_TRY(!item->type ? files_undo(job, &revisit->past, err) : change_run(job, &change, err));
    close_past_job(revisit);
    if (!revisit->forward && text_starts_with(item->title, job_kind_info(JOB_MOVE)->verb))
        lines_add(&job->result.warnings,
                  "a move changes two places, and this undid it in only one");
    job_summarise(job, "%s job %u, \"%s\"", revisit->forward ? "Finished" : "Undid", item->id,
                  item->title);
    return DX_OK;
}

enum dx_status run_undo(struct job *job, struct dx_error *err)
{
    struct revisit revisit = { .job = job,
                               .store = job->request.store,
                               .forward = job->request.kind == JOB_FINISH };
    const enum dx_status status = revisit_job(&revisit, err);
    past_job_release(&revisit.past);
    return status;
}

static bool concerns(struct job *job, bool card_is_in, struct past_job *past)
{
    struct store *store = job->request.store;
    struct dx_error ignored;
    if (!store || strcmp(past->store, store->spec) == 0)
        return true;
    const bool of_files = !past->item.type;
    if (of_files ? store->address.kind != ADDRESS_PATH
                 : !card_is_in || !match_possible(store, past))
        return false;
    /* A card may have been in another drive then. */
    return history_read(job->session, past->item.id, past, NULL) == DX_OK &&
           (of_files ? files_concern(past, store->spec)
                     : match_directory(store, job, past, &ignored) == DX_OK);
}

enum dx_status run_history(struct job *job, struct dx_error *err)
{
    struct job_result *result = &job->result;
    struct store *store = job->request.store;
    struct frame_list ids = { 0 };
    struct past_job past = { 0 };
    const bool card_is_in =
        store && store->kind != STORE_FOLDER && card_open(store, job, err) == DX_OK;
    enum dx_status status = history_ids(job->session, &ids, err);
    result->history = calloc(ids.count + 1, sizeof *result->history);
    if (!result->history)
        status = DX_NO_MEMORY(err);
    for (size_t i = 0; status == DX_OK && i < ids.count; i++) {
        if (history_read_head(job->session, ids.frames[i], &past, err) != DX_OK)
            lines_add(&result->warnings, "%s", err->message);
        else if (concerns(job, card_is_in, &past))
            result->history[result->history_count++] = past.item;
        task_breathe(job->session->loop);
    }
    past_job_release(&past);
    frame_list_release(&ids);
    return status;
}
