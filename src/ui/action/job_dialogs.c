/* The list of jobs, the questions that jobs ask, and stopping them. */
#include <string.h>

#include "actions.h"
#include "ui/widget/markup.h"

enum { MOST_ENDED = 100 };
enum { CANCEL_ONE, CANCEL_ALL };

static struct phrase running_row(const struct tracked_job *tracked)
{
    const struct job_progress *progress = &tracked->shown;
    struct phrase state =
        phrase("%u%% %s", progress->permille / 10, progress->phase ? progress->phase : "");
    if (progress->cancelling || progress->state == JOB_QUEUED)
        state = phrase(progress->cancelling ? "stopping" : "waiting");
    return phrase("%s\t%-14s", job_title(tracked->job), state.text);
}

/* The row of a running job has its number, and that of an ended one its outcome. */
static void update_jobs(struct ui *ui, struct form *form)
{
    struct dialog *dialog = &form->dialog;
    const uint32_t chosen = dialog_choice(dialog).number;
    dialog_clear_rows(dialog);
    for (const struct tracked_job *tracked = ui->tracker.jobs; tracked; tracked = tracked->next) {
        if (tracked->number == chosen)
            dialog->scroll.cursor = dialog->scroll.count;
        dialog_add_row(dialog, tracked->number, "", running_row(tracked).text);
    }
    for (size_t i = 0; i < DX_MIN(ui->ended_jobs.count, MOST_ENDED); i++) {
        const struct choice *item = &ui->ended_jobs.items[ui->ended_jobs.count - 1 - i];
        dialog_add_row(dialog, 0, item->value, item->row);
    }
    markup_add_sentence(dialog_note(dialog), dialog_choice(dialog).value);
}

static void cancel_chosen(struct ui *ui, struct form *form)
{
    tracker_cancel(&ui->tracker,
                   form->button == CANCEL_ALL ? ALL_JOBS : dialog_choice(&form->dialog).number);
    form->closed = false;
}

void do_show_jobs(struct ui *ui)
{
    if (!ui->tracker.jobs && ui->ended_jobs.count == 0) {
        ui_notify(ui, ROLE_HINT, "there have been no jobs yet");
        return;
    }
    struct form *form = ui_open_form(ui, "Jobs", NULL, cancel_chosen);
    form->update = update_jobs;
    form->dialog.least_width = 62;
    dialog_add_list(&form->dialog, 4);
    dialog_add_note(&form->dialog, 3, "");
    dialog_add_button(&form->dialog, "&Close", BUTTON_CANCEL);
    dialog_add_button(&form->dialog, "Cancel &job", CANCEL_ONE);
    dialog_add_button(&form->dialog, "Cancel &all", CANCEL_ALL);
}

static void close_when_ended(struct ui *ui, struct form *form)
{
    form->closed = !tracker_find(&ui->tracker, form->number);
}

static void take_cancel_choice(struct ui *ui, struct form *form)
{
    tracker_cancel(&ui->tracker, form->button == CANCEL_ALL ? ALL_JOBS : form->number);
}

void do_cancel_job(struct ui *ui)
{
    const struct tracked_job *first = ui->tracker.jobs;
    if (!first) {
        ui_notify(ui, ROLE_HINT, "no job is running; %s quits", ui_key(ui, "quit").text);
        return;
    }
    if (job_only_looks(first->job)) {
        job_cancel(first->job);
        return;
    }
    struct form *form = ui_open_form(ui, "Cancel", NULL, take_cancel_choice);
    form->update = close_when_ended;
    form->number = first->number;
    buffer_printf(dialog_add_text(&form->dialog),
                  "Cancel this job? It will stop at a safe point.\n\n\f%s", job_title(first->job));
    dialog_add_button(&form->dialog, "&Yes", CANCEL_ONE);
    dialog_add_button(&form->dialog, "&No", BUTTON_CANCEL);
    if (first->next)
        dialog_add_button(&form->dialog, "&All jobs", CANCEL_ALL);
}

static void take_quit_choice(struct ui *ui, struct form *form)
{
    if (form->button == LEAVING_NOW)
        ui_leave(ui);
    else
        ui->leaving = LEAVING_AFTER_JOBS;
}

void do_quit(struct ui *ui)
{
    size_t count = 0;
    for (const struct tracked_job *tracked = ui->tracker.jobs; tracked; tracked = tracked->next)
        count += !job_only_looks(tracked->job);
    if (count == 0) {
        ui_leave(ui);
        return;
    }
    struct dialog *dialog = &ui_open_form(ui, "Quit", NULL, take_quit_choice)->dialog;
    buffer_printf(dialog_add_text(dialog), "%zu job%s not ended yet.", count,
                  count == 1 ? " has" : "s have");
    dialog_add_button(dialog, "&Wait, then quit", LEAVING_AFTER_JOBS);
    dialog_add_button(dialog, "&Cancel and quit", LEAVING_NOW);
    dialog_add_button(dialog, "&Stay", BUTTON_CANCEL);
}

/* Esc cancels the job at a clash, and is No to any other question. */
static void take_answer(struct ui *ui, struct form *form)
{
    struct tracked_job *tracked = tracker_find(&ui->tracker, form->number);
    const struct question *question = tracked ? job_question(tracked->job) : NULL;
    if (!question)
        return;
    const enum answer escape = question->kind == QUESTION_CLASH ? ANSWER_CANCEL : ANSWER_NO;
    job_answer(tracked->job, form->button == BUTTON_CANCEL ? escape : (enum answer)form->button);
    tracked->asked = false;
    tracked->submitted_at = loop_now(ui->loop);
}

static void close_unless_asking(struct ui *ui, struct form *form)
{
    struct tracked_job *tracked = tracker_find(&ui->tracker, form->number);
    form->closed = !tracked || !job_question(tracked->job);
    if (form->closed && tracked)
        tracked->asked = false;
}

static void add_clash(struct ui *ui, struct form *form, const struct tracked_job *tracked)
{
    const struct question *question = job_question(tracked->job);
    struct store *target = tracked->target;
    form->comparison.sides[0] =
        (struct compared_save){ tracked->store, question->incoming,
                                .heading = phrase("New, from %s", store_name(tracked->store)) };
    form->comparison.sides[1] =
        (struct compared_save){ target, question->existing,
                                .heading = target ? phrase("There now, on %s", store_name(target))
                                                  : phrase("There now") };
    const struct preview *shown = pane_preview(ui_pane(ui));
    const int rows = shown && !shown->icon.pixels ? COMPARISON_ICON_ROWS / 2 : COMPARISON_ICON_ROWS;
    form->dialog.least_width = COMPARISON_WIDTH;
    dialog_add_space(&form->dialog, 1 + rows);
    dialog_add_button(&form->dialog, "&All", ANSWER_ALL);
    dialog_add_button(&form->dialog, "Non&e", ANSWER_NONE);
    dialog_add_button(&form->dialog, "&Cancel", BUTTON_CANCEL);
}

void ask_question(struct ui *ui, const struct tracked_job *tracked)
{
    const struct question *question = job_question(tracked->job);
    struct form *form = ui_open_form(ui, job_title(tracked->job), NULL, take_answer);
    if (form->closed) {
        job_answer(tracked->job, ANSWER_CANCEL);
        return;
    }
    form->cancelled = take_answer;
    form->update = close_unless_asking;
    form->number = tracked->number;
    form->dialog.alert =
        question->kind == QUESTION_CONFIRM && job_request(tracked->job)->kind != JOB_UNDO;
    markup_add_sentence(dialog_add_text(&form->dialog), question->text);
    dialog_add_button(&form->dialog, "&Yes", ANSWER_YES);
    dialog_add_button(&form->dialog, "&No", ANSWER_NO);
    if (question->kind == QUESTION_CLASH)
        add_clash(ui, form, tracked);
}
