/* Delete and undelete. */
#include "dexc/store/whole_card.h"
#include "kinds.h"
#include "select.h"
#include "wording.h"

enum { NAMES_ASKED = 5 };

static enum dx_status choose(struct job *job, enum selecting selecting, enum list_depth depth,
                             struct listing *out, struct dx_error *err)
{
    const struct job_request *request = &job->request;
    if (!selection_names_saves(&request->saves))
        return DX_FAIL(err, DX_ERR_USAGE, "no save was named");
    DX_TRY(select_saves(request->store, &job->op, &request->saves, selecting, depth, out, err));
    selection_phrase(out, job->subject, sizeof job->subject);
    word_title(job);
    return DX_OK;
}

static enum dx_status confirm(struct job *job, const struct listing *chosen, struct dx_error *err)
{
    DX_AUTO(buffer) names = { 0 };
    for (size_t i = 0; i < DX_MIN(chosen->count, (size_t)NAMES_ASKED); i++)
        buffer_printf(&names, "%s%s", i > 0 ? ", " : "", save_label(&chosen->entries[i].info));
    if (chosen->count > NAMES_ASKED)
        buffer_printf(&names, " and %zu more", chosen->count - NAMES_ASKED);
    return operation_confirm(&job->op, err, "Delete %s from %s?", buffer_text(&names),
                             store_name(job->request.store));
}

enum dx_status run_delete(struct job *job, struct dx_error *err)
{
    struct store *store = job->request.store;
    struct operation *op = &job->op;
    DX_AUTO(listing) chosen = { 0 };
    DX_AUTO(change) change = { .op = op, .source = store };
    DX_TRY(store_use(store, op, USE_TO_WRITE, err));
    store_warn_of_unfinished_job(store, op);
    DX_TRY(choose(job, SELECT_LIVE, op->confirmed ? LIST_NAMES : LIST_TITLES, &chosen, err));
    DX_TRY(select_contents(store, op, &chosen, err));
    for (size_t i = 0; i < chosen.count; i++) {
        if (!change_add(&change, &chosen.entries[i]))
            return DX_NO_MEMORY(err);
    }
    DX_TRY(confirm(job, &chosen, err));
    return store_remove(&change, store, err);
}

enum dx_status run_undelete(struct job *job, struct dx_error *err)
{
    struct store *store = job->request.store;
    struct card *card = NULL;
    DX_AUTO(listing) chosen = { 0 };
    DX_TRY(store_use_card(store, &job->op, USE_TO_WRITE, &card, err));
    if (!store_abilities(store).undelete)
        return DX_FAIL_ADVISING(
            err, DX_ERR_UNSUPPORTED, "if dexc deleted it, `dexc undo` brings it back",
            "this kind of %s keeps nothing of a deleted save", store_card_type(store)->noun);
    DX_TRY(choose(job, SELECT_DELETED, LIST_NAMES, &chosen, err));
    return card_undelete(card, &job->op, &chosen, err);
}
