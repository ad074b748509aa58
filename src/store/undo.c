/* Finds the past jobs of a store, and undoes or finishes them. */
#include <stdlib.h>
#include <string.h>

#include "dexc/store/history.h"
#include "store/card/match.h"
#include "store/card/past/replay.h"
#include "store/history/file_changes.h"

/* Was the job done to host files that this store is, or holds? */
static bool concerns_files(const struct store *store, struct past_job *past)
{
    return !past->item.type && store->address.kind == ADDRESS_PATH &&
           history_read(store->session, past->item.id, past, NULL) == DX_OK &&
           file_changes_concern(past, store->spec);
}

static bool concerns(struct store *store, struct matcher *matcher, struct past_job *past)
{
    struct dx_error ignored;
    if (!store || strcmp(past->place, store->spec) == 0 || concerns_files(store, past))
        return true;
    /* A card may have been in another drive then. */
    return matcher->card && match_possible(matcher->card, past) &&
           history_read(store->session, past->item.id, past, NULL) == DX_OK &&
           match_directory(matcher, past, &ignored) == DX_OK;
}

enum dx_status history_list(struct store *store, struct operation *op, struct history_item **out,
                            size_t *count, struct dx_error *err)
{
    DX_AUTO(frame_list) ids = { 0 };
    DX_AUTO(past_job) past = { 0 };
    struct card *card =
        store && store_use(store, op, USE_TO_READ, err) == DX_OK ? store_card(store) : NULL;
    DX_AUTO(matcher) matcher = { .card = card, .op = op };
    DX_TRY(history_ids(op->session, &ids, err));
    *out = calloc(ids.count + 1, sizeof **out);
    if (!*out)
        return DX_NO_MEMORY(err);
    for (size_t i = 0; i < ids.count; i++) {
        if (history_read_head(op->session, ids.frames[i], &past, err) != DX_OK)
            lines_add(&op->warnings, "%s", err->message);
        else if (!past.dropped && concerns(store, &matcher, &past))
            (*out)[(*count)++] = past.item;
        task_yield_if_slow(op->session->loop);
    }
    return DX_OK;
}

struct search {
    struct store *store;
    struct card *card; /* NULL if the store is no card, or no card any more */
    struct operation *op;
    struct matcher *matcher;
    struct past_job *past;
};

static enum dx_status check_not_dropped(const struct past_job *past, struct dx_error *err)
{
    if (!past->dropped)
        return DX_OK;
    return DX_FAIL_ADVISING(err, DX_ERR_MISMATCH,
                            "an older job is taken only by its ID, which `dexc history` shows",
                            "job %u, \"%s\", was dropped from the history to make room",
                            past->item.id, past->item.label.title);
}

/* DX_ERR_NOT_FOUND for a job of some other place; DX_ERR_MISMATCH for one that may be of this. */
static enum dx_status try_job(const struct search *search, uint32_t id, struct dx_error *err)
{
    const struct session *session = search->op->session;
    struct past_job *past = search->past;
    DX_TRY(history_read_head(session, id, past, err));
    if (past->running)
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "job %u is still running", id);
    if (!past->item.type && search->store->address.kind == ADDRESS_PATH) {
        DX_TRY(history_read(session, id, past, err));
        if (file_changes_concern(past, search->store->spec))
            return check_not_dropped(past, err);
    }
    if (!search->card || !match_possible(search->card, past))
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "job %u was done to %s, not to this", id,
                       past->item.place);
    DX_TRY(history_read(session, id, past, err));
    DX_TRY(check_not_dropped(past, err));
    return match_content(search->matcher, past, err);
}

/* A try at finishing the job, cut off in turn, may have left the card as only its record explains.
 */
static enum dx_status find_given_job(const struct search *search, uint32_t id, struct dx_error *err)
{
    DX_AUTO(frame_list) ids = { 0 };
    struct past_job *past = search->past;
    struct dx_error ignored;
    const enum dx_status status = try_job(search, id, err);
    if (status != DX_ERR_MISMATCH || past->item.state == HISTORY_DONE)
        return status;
    history_ids(search->op->session, &ids, NULL);
    for (size_t i = 0; i < ids.count && ids.frames[i] > id; i++) {
        if (history_read(search->op->session, ids.frames[i], past, NULL) == DX_OK &&
            past->continues == id && try_job(search, ids.frames[i], &ignored) == DX_OK)
            return DX_OK;
    }
    return status;
}

/* A file is one card, whatever it holds. A job that never got ready has written nothing. */
static bool was_done_to_this_file(const struct search *search)
{
    const struct past_job *past = search->past;
    return search->store->address.kind == ADDRESS_PATH &&
           strcmp(past->place, search->store->spec) == 0 &&
           (past->ready || past->item.state == HISTORY_DONE);
}

/* Only an ID takes a job that is older than the card's newest. */
static enum dx_status check_newest(const struct search *search,
                                   const struct frame_list *passed_over, struct dx_error *err)
{
    const uint32_t matching = search->past->item.id;
    uint32_t newer = 0;
    if (passed_over->failed)
        return DX_NO_MEMORY(err);
    if (passed_over->count == 0 || !search->past->item.type)
        return DX_OK;
    DX_TRY(match_newer_job(search->matcher, search->past, passed_over, &newer, err));
    if (newer == 0)
        return DX_OK;
    const enum dx_status status = try_job(search, newer, err);
    if (status == DX_ERR_MISMATCH)
        dx_advise(err, "job %u seems to be its newest; job %u still fits it, if you give that ID",
                  newer, matching);
    return status;
}

/* If no job matches, the error is of the newest that looks like this card's, or else the newest. */
static enum dx_status find_last_job(const struct search *search, struct dx_error *err)
{
    DX_AUTO(frame_list) ids = { 0 };
    DX_AUTO(frame_list) passed_over = { 0 };
    struct dx_error why;
    bool resembles = false;
    DX_TRY(history_ids(search->op->session, &ids, err));
    dx_error_set(err, DX_ERR_NOT_FOUND, "the history has no job for this %s",
                 search->card ? search->card->type->noun : "place");
    for (size_t i = 0; i < ids.count; i++) {
        task_yield_if_slow(search->op->session->loop);
        DX_TRY(operation_check_cancel(search->op, err));
        const enum dx_status tried = try_job(search, ids.frames[i], &why);
        if (tried == DX_OK)
            return check_newest(search, &passed_over, err);
        if (tried == DX_ERR_NOT_FOUND || tried == DX_ERR_DAMAGED || tried == DX_ERR_UNSUPPORTED)
            continue;
        if (tried != DX_ERR_MISMATCH || search->past->dropped || was_done_to_this_file(search)) {
            *err = why;
            return tried;
        }
        frame_list_add(&passed_over, ids.frames[i]);
        if (resembles)
            continue;
        struct dx_error failure;
        if (match_resembles(search->matcher, search->past, &resembles, &failure) != DX_OK) {
            *err = failure;
            return err->status;
        }
        if (resembles || err->status == DX_ERR_NOT_FOUND)
            *err = why;
    }
    return err->status;
}

static enum dx_status check_finishable(const struct past_job *past, struct dx_error *err)
{
    if (past->item.state == HISTORY_DONE || !past->item.type)
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "there is nothing to finish: job %u ran to its end",
                       past->item.id);
    if (!past->complete)
        return DX_FAIL_ADVISING(err, DX_ERR_UNSUPPORTED, "undo it, and copy again",
                                "job %u was cut off before its source had been read, so it cannot "
                                "be finished from the history",
                                past->item.id);
    return DX_OK;
}

enum dx_status history_find(struct store *store, struct operation *op, uint32_t id,
                            enum history_direction direction, struct history_item *out,
                            struct dx_error *err)
{
    DX_AUTO(past_job) past = { 0 };
    const enum dx_status opened = store_use(store, op, USE_TO_WRITE, err);
    /* A file that a job has deleted or replaced is a place to undo that on. */
    const bool only_file = store_abilities(store).one_save;
    if (!only_file || (opened != DX_ERR_NOT_FOUND && opened != DX_ERR_FORMAT))
        DX_TRY(opened);
    DX_AUTO(matcher) matcher = { .card = only_file ? NULL : store_card(store), .op = op };
    const struct search search = { store, matcher.card, op, &matcher, &past };
    DX_TRY(id != 0 ? find_given_job(&search, id, err) : find_last_job(&search, err));

    /* A try at finishing that was cut off in turn has shown which card this is. What the user
     * wants finished or undone is still the first job. */
    if (past.continues != 0) {
        DX_TRY(history_read(op->session, past.continues, &past, err));
        if (!past.ready || !search.card || !match_possible(search.card, &past))
            return DX_FAIL(err, DX_ERR_DAMAGED, "the record of job %u is damaged", past.item.id);
    }
    *out = past.item;
    return direction == HISTORY_FINISH ? check_finishable(&past, err) : DX_OK;
}

enum dx_status history_replay(struct store *store, struct operation *op, uint32_t id,
                              enum history_direction direction, struct dx_error *err)
{
    DX_AUTO(past_job) past = { 0 };
    DX_TRY(history_read(op->session, id, &past, err));
    struct card *card = store_card(store);
    enum replay_result result = REPLAY_SEPARATE;
    DX_TRY(past.item.type ? replay_job(card, op, &past, direction, &result, err)
                          : file_changes_undo(op, &past, err));
    if (past.item.state == HISTORY_DONE)
        return DX_OK;
    /* Undoing a merged job leads to where it began, not to where it was cut off. */
    history_set_state(op->session, id, result == REPLAY_MERGED ? HISTORY_DONE : HISTORY_STOPPED);
    if (result == REPLAY_MERGED)
        history_merge_continuations(op->session, id);
    else if (result == REPLAY_SEPARATE)
        history_drop_continuations(op->session, id);
    if (card)
        card->unfinished_known = false;
    if (result == REPLAY_MERGED)
        op->history_id = id;
    return DX_OK;
}
