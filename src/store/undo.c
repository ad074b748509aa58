/* Finds the past jobs of a store, and undoes or finishes them. */
#include <stdlib.h>
#include <string.h>

#include "dexc/store/history.h"
#include "store/card/match.h"
#include "store/card/write/executor.h"
#include "store/history/file_changes.h"

/* Was the job done to host files that this store is, or holds? */
static bool concerns_files(const struct store *store, struct past_job *past)
{
    return !past->item.type && store->address.kind == ADDRESS_PATH &&
           history_read(store->session, past->item.id, past, NULL) == DX_OK &&
           file_changes_concern(past, store->spec);
}

static bool concerns(struct store *store, struct card *card, struct operation *op,
                     struct past_job *past)
{
    struct dx_error ignored;
    if (!store || strcmp(past->place, store->spec) == 0 || concerns_files(store, past))
        return true;
    /* A card may have been in another drive then. */
    return card && match_possible(card, past) &&
           history_read(op->session, past->item.id, past, NULL) == DX_OK &&
           match_directory(card, op, past, &ignored) == DX_OK;
}

enum dx_status history_list(struct store *store, struct operation *op, struct history_item **out,
                            size_t *count, struct dx_error *err)
{
    DX_AUTO(frame_list) ids = { 0 };
    DX_AUTO(past_job) past = { 0 };
    struct card *card =
        store && store_use(store, op, USE_TO_READ, err) == DX_OK ? store_card(store) : NULL;
    DX_TRY(history_ids(op->session, &ids, err));
    *out = calloc(ids.count + 1, sizeof **out);
    if (!*out)
        return DX_NO_MEMORY(err);
    for (size_t i = 0; i < ids.count; i++) {
        if (history_read_head(op->session, ids.frames[i], &past, err) != DX_OK)
            lines_add(&op->warnings, "%s", err->message);
        else if (concerns(store, card, op, &past))
            (*out)[(*count)++] = past.item;
        task_yield_if_slow(op->session->loop);
    }
    return DX_OK;
}

struct search {
    struct store *store;
    struct card *card; /* NULL if the store is no card, or no card any more */
    struct operation *op;
    struct past_job *past;
};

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
            return DX_OK;
    }
    if (!search->card || !match_possible(search->card, past))
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "job %u was done to %s, not to this", id,
                       past->item.place);
    DX_TRY(history_read(session, id, past, err));
    return match_content(search->card, search->op, past, err);
}

static enum dx_status find_last_job(const struct search *search, struct dx_error *err)
{
    DX_AUTO(frame_list) ids = { 0 };
    struct dx_error why;
    DX_TRY(history_ids(search->op->session, &ids, err));
    enum dx_status status = DX_FAIL(err, DX_ERR_NOT_FOUND, "the history has no job for this %s",
                                    search->card ? search->card->type->noun : "place");
    for (size_t i = 0; i < ids.count; i++) {
        const enum dx_status tried = try_job(search, ids.frames[i], &why);
        if (tried == DX_ERR_NOT_FOUND || tried == DX_ERR_DAMAGED || tried == DX_ERR_UNSUPPORTED ||
            (tried == DX_ERR_MISMATCH && status == DX_ERR_MISMATCH))
            continue;
        *err = why;
        status = tried;
        if (tried != DX_ERR_MISMATCH)
            break;
    }
    return status;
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
    const struct search search = { store, only_file ? NULL : store_card(store), op, &past };
    DX_TRY(id != 0 ? try_job(&search, id, err) : find_last_job(&search, err));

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

struct replay {
    const struct past_job *past;
    bool forward;
};

static void take_comment(const struct record *record, bool forward, struct card_write *write)
{
    struct bytes rest = record->content;
    const char *old_text = record_take_text(&rest);
    const char *new_text = record_take_text(&rest);
    if (record->number - 1 < CARD_COMMENT_SLOTS)
        write->comments[record->number - 1] = forward ? new_text : old_text;
}

static enum dx_status plan_replay(struct card_write *write, struct dx_error *err)
{
    const struct replay *replay = write->context;
    DX_AUTO_POINTER(medium) wanted = medium_overlay(write->plan->card);
    if (!wanted)
        return DX_NO_MEMORY(err);
    if (write->attempt > 0 && !write->changed && !write->card->in_device)
        return DX_FAIL(err, DX_ERR_MISMATCH, "another program has changed it meanwhile");
    /* Old content comes first in a record, so going forward the new content overrides it. */
    for (size_t i = 0; i < replay->past->count; i++) {
        const struct record *record = &replay->past->records[i];
        const bool old = record->type == RECORD_DIRECTORY || record->type == RECORD_BEFORE;
        if (record->type == RECORD_COMMENT)
            take_comment(record, replay->forward, write);
        if ((!old && record->type != RECORD_AFTER) || !record_fits(write->card, record))
            continue;
        if ((old || replay->forward) && !medium_store(wanted, record->number, record->content.data))
            return DX_NO_MEMORY(err);
        /* So that this can be undone in turn, even once the space that it frees has been used. */
        if (medium_owns(write->plan->card, record->number))
            plan_keep(write->plan, record->number);
    }
    return write->card->fs->plan_restore(write->plan, wanted, err);
}

static void drop_continuations(const struct session *session, uint32_t id)
{
    DX_AUTO(frame_list) ids = { 0 };
    DX_AUTO(past_job) later = { 0 };
    history_ids(session, &ids, NULL);
    for (size_t i = 0; i < ids.count && ids.frames[i] > id; i++) {
        if (history_read(session, ids.frames[i], &later, NULL) == DX_OK && later.continues == id)
            history_drop(session, ids.frames[i]);
    }
}

enum dx_status history_replay(struct store *store, struct operation *op, uint32_t id,
                              enum history_direction direction, struct dx_error *err)
{
    DX_AUTO(past_job) past = { 0 };
    DX_TRY(history_read(op->session, id, &past, err));
    struct replay replay = { &past, direction == HISTORY_FINISH };
    struct card_write write = { .card = store_card(store),
                                .build = plan_replay,
                                .context = &replay };
    /* A finished card is as the first record says, frame for frame. So the two count as one job,
     * and undo leads to where that began, not to where it was cut off. */
    const bool merges = replay.forward && !past.item.type->fs->restores_by_save;
    write.continues = merges ? id : 0;
    DX_TRY(past.item.type ? card_execute(op, &write, err) : file_changes_undo(op, &past, err));
    if (past.item.state == HISTORY_DONE)
        return DX_OK;
    history_set_state(op->session, id, merges ? HISTORY_DONE : HISTORY_STOPPED);
    drop_continuations(op->session, id);
    if (write.card)
        write.card->unfinished_known = false;
    if (merges)
        op->history_id = id;
    return DX_OK;
}
