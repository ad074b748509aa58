/* Follows the jobs: their progress, their questions and their results. */
#include <string.h>

#include "actions.h"
#include "dexc/base/text.h"
#include "ui/widget/markup.h"

/* A dialog that opened while the user is typing would get a key that was meant for the panes. */
static const int64_t typing_pause = MILLISECONDS(300);

static void add_notes(struct buffer *text, const struct job_result *result)
{
    if (result->report.count > 0)
        buffer_printf(text, "\n");
    markup_add_lines(text, &result->report);
    if (result->warnings.count > 0)
        buffer_printf(text, "\n\fWarning%s\n", text_plural(result->warnings.count));
    markup_add_lines(text, &result->warnings);
}

/* The pane in which the undo key should take this job back: for a move, where the save was. */
static void note_change(struct ui *ui, const struct tracked_job *tracked)
{
    struct store *changed =
        job_request(tracked->job)->kind == JOB_COPY ? tracked->target : tracked->store;
    for (int side = 0; side < 2; side++)
        ui->screen.panes[side].changed_last = ui->screen.panes[side].store == changed;
}

/* Writes the home folder as "~" in the paths that the job has worked on. */
static struct phrase with_short_paths(const struct tracked_job *tracked, const char *message)
{
    const char *paths[] = { job_result(tracked->job)->path,
                            tracked->store ? store_spec(tracked->store) : "",
                            tracked->target ? store_spec(tracked->target) : "" };
    struct phrase result = phrase("%s", message);
    for (size_t i = 0; i < ARRAY_LEN(paths); i++)
        result = phrase_replacing(result.text, paths[i], path_phrase(paths[i]).text);
    return result;
}

void show_usual_result(struct ui *ui, const struct tracked_job *tracked)
{
    const struct job_result *result = job_result(tracked->job);
    const struct phrase summary = result->summary[0] != '\0'
                                      ? phrase("%s", result->summary)
                                      : phrase("%s: done", job_title(tracked->job));
    const uint32_t retries = job_progress(tracked->job).retries;
    const struct phrase undo_key = ui_key(ui, "undo");
    const bool offer_undo = result->history_id != 0 && undo_key.text[0] != '\0' && !tracked->next &&
                            job_request(tracked->job)->kind != JOB_UNDO;
    ui_notify(ui, result->found_fault ? ROLE_WARNING : ROLE_SUCCESS, "%s%s%s",
              with_short_paths(tracked, summary.text).text,
              retries > 0 ? phrase(" · %u retr%s", retries, retries == 1 ? "y" : "ies").text : "",
              offer_undo ? phrase(" · %s undoes", undo_key.text).text : "");
    if (result->report.count == 0 && result->warnings.count == 0)
        return;
    struct buffer *text = ui_open_message(ui, job_title(tracked->job), result->found_fault);
    markup_add_sentence(text, summary.text);
    add_notes(text, result);
}

static void report_failure(struct ui *ui, const struct tracked_job *tracked)
{
    const struct job_result *result = job_result(tracked->job);
    const struct dx_error error = job_result(tracked->job)->brief_error;
    if (tracked->silent)
        return;
    if (error.status == DX_ERR_CANCELLED && result->history_id == 0) {
        if (job_request(tracked->job)->kind != JOB_READ)
            ui_notify(ui, ROLE_WARNING, "%s", with_short_paths(tracked, error.message).text);
        return;
    }
    struct buffer *text =
        ui_open_message(ui, job_title(tracked->job), error.status != DX_ERR_CANCELLED);
    markup_add_error(text, &error);
    add_notes(text, result);
}

/* The screen is about to close, so the error is printed in the shell instead. */
static void report_on_leaving(struct ui *ui, const struct tracked_job *tracked)
{
    const struct job *job = tracked->job;
    const struct job_result *result = job_result(job);
    if (result->error.status == DX_OK || job_only_looks(job) ||
        (ui->exit_error.status != DX_OK && result->history_id == 0))
        return;
    ui->exit_error = job_result(tracked->job)->brief_error;
    dx_prefix(&ui->exit_error, "%s", job_title(job));
}

static void add_to_ended_jobs(struct ui *ui, const struct tracked_job *tracked)
{
    const struct dx_error error = job_result(tracked->job)->brief_error;
    const char *outcome = error.status == DX_OK ? job_result(tracked->job)->summary : error.message;
    if (!job_only_looks(tracked->job))
        choices_add(
            &ui->ended_jobs, 0, outcome,
            phrase("%s\t%s", job_title(tracked->job), job_progress(tracked->job).phase).text);
}

static void report_result(struct ui *ui, const struct tracked_job *tracked)
{
    const struct job_result *result = job_result(tracked->job);
    add_to_ended_jobs(ui, tracked);
    if (result->history_id != 0)
        note_change(ui, tracked);
    if (ui->leaving == LEAVING_NOW)
        report_on_leaving(ui, tracked);
    else if (result->error.status != DX_OK)
        report_failure(ui, tracked);
    else if (tracked->show_result)
        tracked->show_result(ui, tracked);
    else
        show_usual_result(ui, tracked);
    ui->drawing_due = true;
}

/* Will its result or its question open a dialog? */
static bool opens_dialog(const struct tracked_job *tracked, enum job_state state)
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
    if (!opens_dialog(tracked, state) || ui->key_at <= tracked->submitted_at || pause_left <= 0)
        return false;
    timer_start(ui->loop, &ui->typing_timer, pause_left, ui_redraw, ui);
    return true;
}

static void sample_progress(struct ui *ui)
{
    if (!ui->tracker.jobs || timer_running(&ui->progress_timer))
        return;
    for (struct tracked_job *tracked = ui->tracker.jobs; tracked; tracked = tracked->next)
        tracked->shown = job_progress(tracked->job);
    timer_start(ui->loop, &ui->progress_timer, PROGRESS_PERIOD, ui_redraw, ui);
}

void follow_jobs(struct ui *ui)
{
    sample_progress(ui);
    for (struct tracked_job **link = &ui->tracker.jobs; *link;) {
        struct tracked_job *tracked = *link;
        const enum job_state state = job_progress(tracked->job).state;
        const bool wait = must_wait(ui, tracked, state);
        if (state == JOB_ENDED && !wait) {
            report_result(ui, tracked);
            if (job_only_looks(tracked->job))
                job_forget(tracked->job);
            tracker_remove(link);
            continue;
        }
        if (state == JOB_ASKING && !tracked->asked && !wait) {
            tracked->asked = true;
            ask_question(ui, tracked);
        }
        link = &tracked->next;
    }
}
