/* What a job asks the user, through whichever front end is running. */
#include <stdarg.h>
#include <stdio.h>

#include "dexc/base/text.h"
#include "job_state.h"

DX_PRINTF(3, 0)
static enum answer ask(struct job *job, enum question_kind kind, const char *format,
                       va_list arguments)
{
    char raw[DX_MESSAGE_SIZE];
    vsnprintf(raw, sizeof raw, format, arguments);
    text_printable(raw, job->question.text, sizeof job->question.text);
    job->question.kind = kind;
    job->answer = ANSWER_NO;
    job->state = JOB_ASKING;
    session_changed(job->session);
    while (job->state == JOB_ASKING && !job->cancelling && !job->session->unattended)
        session_wait(job->session, FOREVER);
    job->state = JOB_RUNNING;
    job->cancelling |= job->answer == ANSWER_CANCEL;
    session_changed(job->session);
    return job->cancelling ? ANSWER_CANCEL : job->answer;
}

enum answer job_ask(struct job *job, enum question_kind kind, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const enum answer answer = ask(job, kind, format, arguments);
    va_end(arguments);
    return answer;
}

enum dx_status job_confirm(struct job *job, struct dx_error *err, const char *format, ...)
{
    if (job->request.confirmed)
        return DX_OK;
    va_list arguments;
    va_start(arguments, format);
    const enum answer answer = ask(job, QUESTION_CONFIRM, format, arguments);
    va_end(arguments);
    return answer == ANSWER_YES || answer == ANSWER_ALL
               ? DX_OK
               : DX_FAIL(err, DX_ERR_CANCELLED, "cancelled");
}

const struct question *job_question(const struct job *job)
{
    return job->state == JOB_ASKING ? &job->question : NULL;
}

void job_answer(struct job *job, enum answer answer)
{
    if (job->state != JOB_ASKING)
        return;
    job->answer = answer;
    job->state = JOB_RUNNING;
    session_changed(job->session);
}
