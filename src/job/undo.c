/* Undo, finishing a job that was cut off, and listing the history. */
#include "kinds.h"
#include "wording.h"

enum dx_status run_undo(struct job *job, struct dx_error *err)
{
    const struct job_request *request = &job->request;
    struct operation *op = &job->op;
    struct history_item *past = &job->result.past;
    const bool finishing = request->kind == JOB_FINISH;
    const enum history_direction direction = finishing ? HISTORY_FINISH : HISTORY_UNDO;
    DX_TRY(history_find(request->store, op, request->past.id, direction, past, err));
    word_past_title(job);
    DX_TRY(operation_confirm(op, err, "%s job %u, \"%s\"?", finishing ? "Finish" : "Undo", past->id,
                             past->label.title));
    DX_TRY(history_replay(request->store, op, past->id, direction, err));
    if (!finishing && past->label.action == ACTION_MOVE)
        lines_add(&op->warnings, "a move changes two places, and this undid it in only one");
    return DX_OK;
}

enum dx_status run_history(struct job *job, struct dx_error *err)
{
    struct history_result *history = &job->result.history;
    return history_list(job->request.store, &job->op, &history->items, &history->count, err);
}
