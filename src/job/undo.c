/* Undo, finishing a job that was cut off, and listing the history. */
#include <string.h>

#include "dexc/base/text.h"
#include "kinds.h"
#include "wording.h"

static void add_advice(struct dx_error *err, const char *more)
{
    char advice[sizeof err->advice];
    text_copy(advice, sizeof advice, err->advice);
    dx_advise(err, "%s%s%s", advice, advice[0] ? ". " : "", more);
}

static void warn_of_other_half(struct operation *op, const struct history_item *past)
{
    struct history_item other;
    const bool found = history_find_other_half(op->session, past, &other);
    if (found && strcmp(other.place, past->place) == 0)
        lines_add(&op->warnings, "this undid only half of the move; the other half is job %u",
                  other.id);
    else if (found || past->type)
        lines_add(&op->warnings, "a move changes two places, and this undid it in only one");
}

enum dx_status run_undo(struct job *job, struct dx_error *err)
{
    const struct job_request *request = &job->request;
    struct operation *op = &job->op;
    struct history_item *past = &job->result.past;
    const bool finishing = request->kind == JOB_FINISH;
    const enum history_direction direction = finishing ? HISTORY_FINISH : HISTORY_UNDO;
    enum dx_status status =
        history_find(request->store, op, request->past.id, direction, past, err);
    if (status == DX_ERR_PROTOCOL)
        add_advice(err,
                   "Nothing was written: the job can be recognised only if the whole directory and "
                   "its saves can be read. `dexc backup --rescue` saves what is readable");
    DX_TRY(status);
    word_past_title(job);
    DX_TRY(operation_confirm(op, err, "%s job %u, \"%s\"?", finishing ? "Finish" : "Undo", past->id,
                             past->label.title));
    status = history_replay(request->store, op, past->id, direction, err);
    if (status != DX_OK && !finishing && op->changed_something)
        add_advice(err, "Another undo would take back this one, and so redo the job");
    DX_TRY(status);
    if (!finishing && past->label.action == ACTION_MOVE)
        warn_of_other_half(op, past);
    return DX_OK;
}

enum dx_status run_history(struct job *job, struct dx_error *err)
{
    struct history_result *history = &job->result.history;
    return history_list(job->request.store, &job->op, &history->items, &history->count, err);
}
