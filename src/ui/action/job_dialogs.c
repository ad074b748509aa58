/* The list of jobs, the questions that jobs ask, and stopping them. */
#include <stdlib.h>
#include <string.h>

#include "actions.h"
#include "dexc/base/text.h"
#include "ui/widget/dialog.h"
#include "ui/widget/prose.h"

enum { ICON_ROWS = 8, CLASH_WIDTH = 68, MOST_ENDED = 100 };

static void add_running_row(struct dialog *dialog, const struct tracked_job *tracked)
{
    const struct job_progress *progress = &tracked->shown;
    struct phrase state =
        phrase("%u%% %s", progress->permille / 10, progress->phase ? progress->phase : "");
    if (progress->cancelling || progress->state == JOB_QUEUED)
        state = phrase(progress->cancelling ? "stopping" : "waiting");
    dialog_add_row(dialog, phrase("%u", tracked->number).text,
                   phrase("%s\t%-14s", job_title(tracked->job), state.text).text);
}

/* A row's value is a running job's number, or a space and how it ended. */
static void update_jobs(struct ui *ui, struct dialog *dialog)
{
    const struct choices *ended = &ui->monitor.ended;
    const struct phrase chosen = phrase("%s", dialog_choice(dialog));
    dialog_clear_rows(dialog);
    for (const struct tracked_job *tracked = ui->monitor.jobs; tracked; tracked = tracked->next) {
        add_running_row(dialog, tracked);
        if (strcmp(chosen.text, phrase("%u", tracked->number).text) == 0)
            dialog->scroll.cursor = dialog->scroll.count - 1;
    }
    for (size_t i = 0; i < DX_MIN(ended->count, MOST_ENDED); i++) {
        const struct choice *item = &ended->items[ended->count - 1 - i];
        dialog_add_row(dialog, item->value, item->row);
    }
    struct buffer *note = dialog_note(dialog);
    if (dialog_choice(dialog)[0] == ' ')
        prose_add_sentence(note, dialog_choice(dialog) + 1);
}

static void cancel_numbered(struct ui *ui, uint32_t number)
{
    const struct tracked_job *tracked = monitor_find(&ui->monitor, number);
    if (tracked)
        job_cancel(tracked->job);
}

static void cancel_chosen(struct ui *ui, struct dialog *dialog, int button)
{
    uint32_t number = 0;
    if (button == 2)
        monitor_cancel_all(&ui->monitor);
    else if (text_to_number(dialog_choice(dialog), &number))
        cancel_numbered(ui, number);
    dialog->layer.closed = false;
}

void do_show_jobs(struct ui *ui)
{
    static const struct dialog_setup setup = { "Jobs",
                                               { "&Close", "Cancel &job", "Cancel &all" },
                                               .pressed = cancel_chosen,
                                               .update = update_jobs,
                                               .width = 62 };
    if (!ui->monitor.jobs && ui->monitor.ended.count == 0) {
        ui_notify(ui, ROLE_HINT, "there have been no jobs yet");
        return;
    }
    struct dialog *dialog = dialog_open(ui, &setup);
    if (!dialog)
        return;
    dialog_add(dialog, WIDGET_LIST, "")->fixed_height = 4;
    dialog_add_note(dialog, 3);
}

static void close_when_ended(struct ui *ui, struct dialog *dialog)
{
    dialog->layer.closed = !monitor_find(&ui->monitor, dialog->number);
}

static void take_cancel_choice(struct ui *ui, struct dialog *dialog, int button)
{
    if (button == 0)
        cancel_numbered(ui, dialog->number);
    else if (button == 2)
        monitor_cancel_all(&ui->monitor);
}

void do_cancel_job(struct ui *ui)
{
    const struct tracked_job *first = ui->monitor.jobs;
    if (!first) {
        ui_notify(ui, ROLE_HINT, "no job is running; %s quits", ui_key(ui, "quit").text);
        return;
    }
    if (job_only_looks(first->job)) {
        job_cancel(first->job);
        return;
    }
    const struct dialog_setup setup = { "Cancel",
                                        { "&Yes", "&No", first->next ? "&All jobs" : NULL },
                                        .pressed = take_cancel_choice,
                                        .update = close_when_ended };
    struct dialog *dialog = dialog_open(ui, &setup);
    if (!dialog)
        return;
    dialog->number = first->number;
    buffer_printf(dialog_add_text(dialog), "Cancel this job? It will stop at a safe point.\n\n\f%s",
                  job_title(first->job));
}

static size_t jobs_worth_waiting_for(const struct ui *ui)
{
    size_t count = 0;
    for (const struct tracked_job *tracked = ui->monitor.jobs; tracked; tracked = tracked->next)
        count += !job_only_looks(tracked->job);
    return count;
}

static void take_quit_choice(struct ui *ui, struct dialog *dialog, int button)
{
    (void)dialog;
    if (button == 0)
        ui->leaving = LEAVING_AFTER_JOBS;
    else if (button == 1)
        ui_leave(ui);
}

void do_quit(struct ui *ui)
{
    static const struct dialog_setup setup = { "Quit",
                                               { "&Wait, then quit", "&Cancel and quit", "&Stay" },
                                               .pressed = take_quit_choice };
    const size_t count = jobs_worth_waiting_for(ui);
    if (count == 0) {
        ui_leave(ui);
        return;
    }
    struct dialog *dialog = dialog_open(ui, &setup);
    if (dialog)
        buffer_printf(dialog_add_text(dialog), "%zu job%s not ended yet.", count,
                      count == 1 ? " has" : "s have");
}

static void answer(struct ui *ui, const struct dialog *dialog, enum answer given)
{
    struct tracked_job *tracked = monitor_find(&ui->monitor, dialog->number);
    if (tracked && job_question(tracked->job)) {
        job_answer(tracked->job, given);
        tracked->asked = false;
        tracked->submitted_at = loop_now(ui->loop);
    }
}

static void take_answer(struct ui *ui, struct dialog *dialog, int button)
{
    static const enum answer answers[] = { ANSWER_YES, ANSWER_NO, ANSWER_ALL, ANSWER_NONE };
    answer(ui, dialog, answers[button]);
}

static void decline(struct ui *ui, struct dialog *dialog)
{
    answer(ui, dialog, dialog->entry_count > 0 ? ANSWER_CANCEL : ANSWER_NO);
}

static void update_question(struct ui *ui, struct dialog *dialog)
{
    struct tracked_job *tracked = monitor_find(&ui->monitor, dialog->number);
    if (!tracked || !job_question(tracked->job)) {
        dialog->layer.closed = true;
        if (tracked)
            tracked->asked = false;
        return;
    }
    struct store *stores[] = { tracked->store, tracked->target };
    for (size_t i = 0; i < DX_MIN(dialog->entry_count, ARRAY_LEN(stores)); i++) {
        if (stores[i] && dialog->previews[i].facts.count == 0 &&
            store_preview(stores[i], &dialog->entries[i], &dialog->previews[i]))
            ui->drawing_due = true;
    }
}

static void paint_contender(struct ui *ui, struct rect room, const char *heading,
                            const struct entry *entry, const struct preview *preview)
{
    canvas_text(&ui->canvas, room.x, room.y++, room.width, ROLE_DIALOG_TITLE, heading);
    room.height--;
    if (room.height >= ICON_ROWS && room.width >= 4 * ICON_ROWS && preview->icon.pixels) {
        const struct rect part = { room.x, room.y, 2 * ICON_ROWS, ICON_ROWS };
        const int used = canvas_picture(&ui->canvas, part, ROLE_DIALOG, &preview->icon).width + 1;
        room.x += used;
        room.width -= used;
    }
    const struct card_type *type = entry->units > 0 ? save_home(&entry->info) : NULL;
    const struct phrase text = phrase("%s\n\f%s\n\f%s", entry_phrase(&ui->canvas, entry).text,
                                      amount_phrase(type, entry->units, entry->info.size).text,
                                      date_phrase(entry->modified).text);
    const struct prose prose = { text.text, ROLE_DIALOG, ROLE_DIALOG_LABEL, ROLE_DIALOG_LABEL,
                                 false };
    prose_draw(&ui->canvas, room, &prose, 0);
}

static void paint_clash(struct ui *ui, struct dialog *dialog, struct rect rect)
{
    const struct tracked_job *tracked = monitor_find(&ui->monitor, dialog->number);
    if (!tracked)
        return;
    const struct phrase headings[] = {
        phrase("New, from %s", store_name(tracked->store)),
        phrase("There now%s%s", tracked->target ? ", on " : "",
               tracked->target ? store_name(tracked->target) : ""),
    };
    for (int i = 0; i < 2; i++) {
        const struct rect half = { rect.x + i * (rect.width / 2 + 1), rect.y, rect.width / 2 - 1,
                                   rect.height };
        paint_contender(ui, half, headings[i].text, &dialog->entries[i], &dialog->previews[i]);
    }
}

static void add_contenders(struct ui *ui, struct dialog *dialog, const struct question *question)
{
    dialog->entries = calloc(2, sizeof *dialog->entries);
    if (!dialog->entries)
        return;
    dialog->entries[0] = question->incoming;
    dialog->entries[1] = question->existing;
    dialog->entry_count = 2;
    const struct preview *shown = pane_preview(ui_pane(ui));
    struct widget *both = dialog_add(dialog, WIDGET_PAINTED, "");
    both->paint = paint_clash;
    both->fixed_height = 1 + (shown && !shown->icon.pixels ? ICON_ROWS / 2 : ICON_ROWS);
}

void ask_question(struct ui *ui, const struct tracked_job *tracked)
{
    const struct question *question = job_question(tracked->job);
    const bool clash = question->kind == QUESTION_CLASH;
    const struct dialog_setup setup = {
        job_title(tracked->job),
        { "&Yes", "&No", clash ? "&All" : NULL, "Non&e", "&Cancel" },
        .pressed = take_answer,
        .cancelled = decline,
        .update = update_question,
        .width = clash ? CLASH_WIDTH : 0,
        .alert = question->kind == QUESTION_CONFIRM && job_request(tracked->job)->kind != JOB_UNDO
    };
    struct dialog *dialog = dialog_open(ui, &setup);
    if (!dialog) {
        job_answer(tracked->job, ANSWER_CANCEL);
        return;
    }
    dialog->number = tracked->number;
    const struct phrase text =
        phrase("%s%s", question->text, strchr(question->text, '?') ? "" : "?");
    prose_add_sentence(dialog_add_text(dialog), text.text);
    if (clash)
        add_contenders(ui, dialog, question);
}
