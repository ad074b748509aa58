#include "monitor.h"

#include <stdlib.h>
#include <string.h>

#include "actions.h"
#include "dexc/base/text.h"
#include "ui/widget/dialog.h"
#include "ui/widget/prose.h"

static const int64_t sample_period = MILLISECONDS(200);
/* A question that came up under moving fingers would take a key that was meant for the panes. */
static const int64_t typing_pause = MILLISECONDS(300);

bool job_only_looks(const struct job *job)
{
    const struct job_request *request = job_request(job);
    switch (request->kind) {
    case JOB_LIST:
    case JOB_READ:
    case JOB_DIFF:
    case JOB_FIND:
    case JOB_INFO:
    case JOB_HISTORY:
        return true;
    default:
        return request->kind == JOB_CHECK && !request->repair;
    }
}

static void sample(void *context)
{
    struct ui *ui = context;
    for (struct tracked_job *tracked = ui->monitor.jobs; tracked; tracked = tracked->next)
        tracked->shown = job_progress(tracked->job);
    if (ui->monitor.jobs)
        timer_start(ui->loop, &ui->monitor.sampler, sample_period, sample, ui);
    ui->drawing_due = true;
}

uint32_t monitor_submit(struct ui *ui, const struct job_request *request, job_ending *ending)
{
    struct tracked_job *tracked = calloc(1, sizeof *tracked);
    struct job *job = tracked ? job_submit(ui->session, request) : NULL;
    if (!job) {
        free(tracked);
        ui_notify(ui, ROLE_WARNING, "out of memory");
        return 0;
    }
    *tracked = (struct tracked_job){
        .job = job,
        .number = ++ui->monitor.last_number,
        .store = request->store ? store_retain(request->store) : NULL,
        .target = request->target ? store_retain(request->target) : NULL,
        .ending = ending,
        .shown = job_progress(job),
        .submitted_at = loop_now(ui->loop),
    };
    struct tracked_job **link = &ui->monitor.jobs;
    while (*link)
        link = &(*link)->next;
    *link = tracked;
    ui->notice.text[0] = '\0';
    timer_start(ui->loop, &ui->monitor.sampler, sample_period / 4, sample, ui);
    return tracked->number;
}

void monitor_submit_unbidden(struct ui *ui, const struct job_request *request, job_ending *ending)
{
    const struct phrase notice = ui->notice;
    struct tracked_job *tracked = monitor_find(&ui->monitor, monitor_submit(ui, request, ending));
    if (tracked)
        tracked->unbidden = true;
    ui->notice = notice;
}

struct tracked_job *monitor_find(const struct monitor *monitor, uint32_t number)
{
    struct tracked_job *tracked = monitor->jobs;
    while (tracked && tracked->number != number)
        tracked = tracked->next;
    return tracked;
}

void monitor_cancel_all(struct monitor *monitor)
{
    for (struct tracked_job *tracked = monitor->jobs; tracked; tracked = tracked->next)
        job_cancel(tracked->job);
}

static void add_notes(struct buffer *text, const struct job_result *result)
{
    if (result->report.count > 0)
        buffer_printf(text, "\n");
    prose_add_lines(text, &result->report);
    if (result->warnings.count > 0)
        buffer_printf(text, "\n\fWarning%s\n", text_plural(result->warnings.count));
    prose_add_lines(text, &result->warnings);
}

/* The pane in which the undo key should take this job back: for a move, where the save was. */
static void note_change(struct ui *ui, const struct tracked_job *tracked)
{
    struct store *changed =
        job_request(tracked->job)->kind == JOB_COPY ? tracked->target : tracked->store;
    for (int side = 0; side < 2; side++)
        ui->panes[side].changed_last = ui->panes[side].store == changed;
}

void monitor_report(struct ui *ui, const struct tracked_job *tracked)
{
    const struct job_result *result = job_result(tracked->job);
    const struct phrase summary = result->summary[0] != '\0'
                                      ? phrase("%s", result->summary)
                                      : phrase("%s: done", job_title(tracked->job));
    const uint32_t retries = job_progress(tracked->job).retries;
    const struct phrase undo_key = ui_key(ui, "undo");
    const bool offer_undo = result->history_id != 0 && undo_key.text[0] != '\0' && !tracked->next &&
                            job_request(tracked->job)->kind != JOB_UNDO;
    ui_notify(ui, result->found_fault ? ROLE_WARNING : ROLE_SUCCESS, "%s%s%s", summary.text,
              retries > 0 ? phrase(" · %u retr%s", retries, retries == 1 ? "y" : "ies").text : "",
              offer_undo ? phrase(" · %s undoes", undo_key.text).text : "");
    if (result->report.count == 0 && result->warnings.count == 0)
        return;
    struct buffer text = { 0 };
    prose_add_sentence(&text, summary.text);
    add_notes(&text, result);
    dialog_tell(ui, job_title(tracked->job), buffer_text(&text), result->found_fault);
    buffer_release(&text);
}

/* A message begins with the place as it was given, which on the screen goes by its short name. */
static struct dx_error short_error(const struct tracked_job *tracked)
{
    const struct dx_error *whole = &job_result(tracked->job)->error;
    const struct store *stores[] = { tracked->store, tracked->target };
    struct dx_error error = *whole;
    for (size_t i = 0; i < ARRAY_LEN(stores); i++) {
        const char *spec = stores[i] ? store_spec(stores[i]) : NULL;
        if (spec && text_starts_with(whole->message, spec) && whole->message[strlen(spec)] == ':')
            text_format(error.message, sizeof error.message, "%s%s", store_name(stores[i]),
                        whole->message + strlen(spec));
    }
    return error;
}

static void report_failure(struct ui *ui, const struct tracked_job *tracked)
{
    const struct job_result *result = job_result(tracked->job);
    const struct dx_error error = short_error(tracked);
    if (tracked->unbidden)
        return;
    if (error.status == DX_ERR_CANCELLED && result->history_id == 0) {
        if (job_request(tracked->job)->kind != JOB_READ)
            ui_notify(ui, ROLE_WARNING, "%s", error.message);
        return;
    }
    struct buffer text = { 0 };
    prose_add_error(&text, &error);
    add_notes(&text, result);
    dialog_tell(ui, job_title(tracked->job), buffer_text(&text), error.status != DX_ERR_CANCELLED);
    buffer_release(&text);
}

/* The screen is about to go, so the shell gets what the user has to know. */
static void report_on_leaving(struct ui *ui, const struct tracked_job *tracked)
{
    const struct job *job = tracked->job;
    const struct job_result *result = job_result(job);
    if (result->error.status == DX_OK || job_only_looks(job) ||
        (ui->parting.status != DX_OK && result->history_id == 0))
        return;
    ui->parting = short_error(tracked);
    dx_prefix(&ui->parting, "%s", job_title(job));
}

static void log_ending(struct monitor *monitor, const struct tracked_job *tracked)
{
    const struct dx_error error = short_error(tracked);
    const char *outcome = error.status == DX_OK ? job_result(tracked->job)->summary : error.message;
    if (!job_only_looks(tracked->job))
        choices_add(
            &monitor->ended, phrase(" %s", outcome).text,
            phrase("%s\t%s", job_title(tracked->job), job_progress(tracked->job).phase).text);
}

static void report_ending(struct ui *ui, const struct tracked_job *tracked)
{
    const struct job_result *result = job_result(tracked->job);
    log_ending(&ui->monitor, tracked);
    if (result->history_id != 0)
        note_change(ui, tracked);
    if (ui->leaving == LEAVING_NOW)
        report_on_leaving(ui, tracked);
    else if (result->error.status != DX_OK)
        report_failure(ui, tracked);
    else if (tracked->ending)
        tracked->ending(ui, tracked);
    else
        monitor_report(ui, tracked);
    ui->drawing_due = true;
}

static void untrack(struct tracked_job **link)
{
    struct tracked_job *tracked = *link;
    *link = tracked->next;
    store_release(tracked->store);
    store_release(tracked->target);
    free(tracked);
}

/* Will its end or its question put a dialog up that the user is not waiting for? */
static bool interrupts(const struct tracked_job *tracked, enum job_state state)
{
    if (state != JOB_ENDED)
        return state == JOB_ASKING && !tracked->asked;
    const struct job_result *result = job_result(tracked->job);
    return result->error.status != DX_OK || result->warnings.count > 0 || result->report.count > 0;
}

static bool must_wait(struct ui *ui, const struct tracked_job *tracked, enum job_state state)
{
    const int64_t pause_left = ui->key_at + typing_pause - loop_now(ui->loop);
    if (ui->leaving == LEAVING_NOW)
        return false;
    if (!terminal_ready(ui->terminal, true))
        return true;
    if (!interrupts(tracked, state) || ui->key_at <= tracked->submitted_at || pause_left <= 0)
        return false;
    timer_start(ui->loop, &ui->monitor.lull, pause_left, ui_redraw, ui);
    return true;
}

void monitor_update(struct ui *ui)
{
    for (struct tracked_job **link = &ui->monitor.jobs; *link;) {
        struct tracked_job *tracked = *link;
        const enum job_state state = job_progress(tracked->job).state;
        const bool wait = must_wait(ui, tracked, state);
        if (state == JOB_ENDED && !wait) {
            report_ending(ui, tracked);
            if (job_only_looks(tracked->job))
                job_forget(tracked->job);
            untrack(link);
            continue;
        }
        if (state == JOB_ASKING && !tracked->asked && !wait) {
            tracked->asked = true;
            ask_question(ui, tracked);
        }
        link = &tracked->next;
    }
}

static bool is_tracked(const struct monitor *monitor, const struct job *job)
{
    const struct tracked_job *tracked = monitor->jobs;
    while (tracked && tracked->job != job)
        tracked = tracked->next;
    return tracked != NULL;
}

void monitor_forget_seen(struct ui *ui)
{
    for (size_t i = 0; session_job(ui->session, i);) {
        struct job *job = session_job(ui->session, i);
        if (is_tracked(&ui->monitor, job))
            i++;
        else
            job_forget(job);
    }
}

void monitor_release(struct monitor *monitor)
{
    while (monitor->jobs)
        untrack(&monitor->jobs);
    choices_release(&monitor->ended);
    timer_stop(&monitor->sampler);
    timer_stop(&monitor->lull);
}
