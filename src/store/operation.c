#include "dexc/store/operation.h"

#include <stdarg.h>
#include <stdio.h>

#include "dexc/base/text.h"
#include "session_state.h"

enum { ALMOST_DONE = 990, FRAMES_BEFORE_ESTIMATING = 3 };
/* A longer pause between frames is a question or a time-out, and says nothing of the pace. */
static const int64_t longest_frame = MILLISECONDS(400);

DX_PRINTF(3, 0)
static enum answer ask(struct operation *op, enum question_kind kind, const char *format,
                       va_list arguments)
{
    char raw[DX_MESSAGE_SIZE];
    vsnprintf(raw, sizeof raw, format, arguments);
    text_printable(raw, op->question.text, sizeof op->question.text);
    op->question.kind = kind;
    op->answer = ANSWER_NO;
    op->asking = true;
    session_changed(op->session);
    while (op->asking && !op->cancelling && !op->session->unattended)
        session_wait(op->session, FOREVER);
    op->asking = false;
    op->cancelling |= op->answer == ANSWER_CANCEL;
    session_changed(op->session);
    return op->cancelling ? ANSWER_CANCEL : op->answer;
}

enum answer operation_ask(struct operation *op, enum question_kind kind, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const enum answer answer = ask(op, kind, format, arguments);
    va_end(arguments);
    return answer;
}

enum dx_status operation_confirm(struct operation *op, struct dx_error *err, const char *format,
                                 ...)
{
    va_list arguments;
    va_start(arguments, format);
    const enum answer answer =
        op->confirmed ? ANSWER_YES : ask(op, QUESTION_CONFIRM, format, arguments);
    va_end(arguments);
    if (answer != ANSWER_YES && answer != ANSWER_ALL)
        return DX_FAIL(err, DX_ERR_CANCELLED, "cancelled");
    return DX_OK;
}

enum dx_status operation_check_cancel(const struct operation *op, struct dx_error *err)
{
    return op && op->cancelling ? DX_FAIL(err, DX_ERR_CANCELLED, "cancelled") : DX_OK;
}

void operation_warn_of(struct operation *op, const struct lines *warnings)
{
    for (size_t i = 0; op && i < warnings->count; i++) {
        if (!lines_have(&op->warnings, warnings->items[i]))
            lines_add(&op->warnings, "%s", warnings->items[i]);
    }
}

void progress_phase(struct operation *op, const char *phase)
{
    if (op && op->progress.phase != phase) {
        op->progress.phase = phase;
        session_changed(op->session);
    }
}

void progress_expect(struct operation *op, uint64_t frames)
{
    if (!op)
        return;
    op->progress.start_permille = op->progress.permille;
    op->progress.done = 0;
    op->progress.total = frames;
}

void progress_advance(struct operation *op)
{
    if (!op)
        return;
    struct progress *progress = &op->progress;
    const int64_t now = loop_now(op->session->loop);
    if (now - progress->advanced_at < longest_frame) {
        progress->time_spent += now - progress->advanced_at;
        progress->timed++;
    }
    progress->advanced_at = now;
    if (progress->done < progress->total) {
        progress->done++;
        progress->permille =
            progress->start_permille +
            (uint32_t)((ALMOST_DONE - progress->start_permille) * progress->done / progress->total);
    }
    session_changed(op->session);
}

void progress_add_retries(struct operation *op, uint32_t count)
{
    if (op && count > 0) {
        op->progress.retries += count;
        session_changed(op->session);
    }
}

static bool report(void *context, uint64_t done, uint64_t total)
{
    struct operation *op = context;
    if (op->progress.total != total)
        progress_expect(op, total);
    if (done > op->progress.done) {
        op->progress.done = done - 1;
        progress_advance(op);
    }
    return !op->cancelling;
}

struct progress_sink progress_sink(struct operation *op)
{
    return (struct progress_sink){ report, op };
}

int64_t progress_time_left(const struct progress *progress)
{
    if (progress->timed < FRAMES_BEFORE_ESTIMATING)
        return -1;
    return progress->time_spent * (int64_t)(progress->total - progress->done) /
           (int64_t)progress->timed;
}
