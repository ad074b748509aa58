/* The history, undo, and jobs that were cut off. */
#include <stdlib.h>

#include "actions.h"
#include "dexc/base/text.h"
#include "ui/widget/dialog.h"

static void submit_for(struct ui *ui, enum job_kind kind, struct store *store, uint32_t id,
                       bool confirmed)
{
    const struct job_request request = {
        .kind = kind, .store = store, .history_id = id, .confirmed = confirmed
    };
    if (store)
        monitor_submit(ui, &request, NULL);
}

/* The job asks first, since only it knows what the card's last change was. */
void do_undo_last(struct ui *ui)
{
    const struct pane *pane = ui_other_pane(ui)->changed_last ? ui_other_pane(ui) : ui_pane(ui);
    submit_for(ui, JOB_UNDO, pane->store, 0, false);
}

/* A row's value is its ID and the place where it happened. */
static void take_history_choice(struct ui *ui, struct dialog *dialog, int button)
{
    char *spec = NULL;
    const uint32_t id = (uint32_t)strtoul(dialog_choice(dialog), &spec, 10);
    if (id == 0)
        return;
    struct store *store =
        dialog->store ? store_retain(dialog->store) : store_open(ui->session, spec + 1);
    submit_for(ui, button == 0 ? JOB_UNDO : JOB_FINISH, store, id, false);
    store_release(store);
}

static void add_history_row(struct dialog *dialog, const struct history_item *item)
{
    static const char *const states[] = {
        [HISTORY_UNFINISHED] = "cut off", [HISTORY_DONE] = "", [HISTORY_STOPPED] = "stopped"
    };
    char store[sizeof item->store];
    text_printable(path_name(item->store), store, sizeof store);
    dialog_add_row(dialog, phrase("%u %s", item->id, item->store).text,
                   phrase("%u\t%s\t%s\t%s\t%s", item->id, date_phrase(item->time).text, item->title,
                          dialog->store ? "" : store, states[item->state])
                       .text);
}

static void show_history(struct ui *ui, const struct tracked_job *tracked)
{
    const struct job_result *result = job_result(tracked->job);
    const struct phrase title =
        phrase("History of %s", tracked->store ? store_name(tracked->store) : "all cards");
    if (result->history_count == 0) {
        ui_notify(ui, ROLE_HINT, "%s: nothing has been changed yet", title.text);
        return;
    }
    bool unfinished = false;
    for (size_t i = 0; i < result->history_count; i++)
        unfinished |= result->history[i].state == HISTORY_UNFINISHED;
    const struct dialog_setup setup = { title.text,
                                        { "&Undo", unfinished ? "&Finish" : "&Close",
                                          unfinished ? "&Close" : NULL },
                                        .pressed = take_history_choice };
    struct dialog *dialog = dialog_open_for(ui, &setup, tracked->store);
    if (!dialog)
        return;
    dialog_add(dialog, WIDGET_LIST, "");
    for (size_t i = 0; i < result->history_count; i++)
        add_history_row(dialog, &result->history[i]);
}

void do_show_history(struct ui *ui)
{
    const struct pane *pane = ui_pane(ui);
    const bool has_card = !request_obstacle(ui, pane, request_named("backup"));
    monitor_submit(
        ui, &(struct job_request){ .kind = JOB_HISTORY, .store = has_card ? pane->store : NULL },
        show_history);
}

static void take_recovery_choice(struct ui *ui, struct dialog *dialog, int button)
{
    if (button < 2)
        submit_for(ui, button == 0 ? JOB_FINISH : JOB_UNDO, dialog->store, dialog->number, true);
}

static void ask_recovery(struct ui *ui, const struct tracked_job *tracked)
{
    static const struct dialog_setup setup = { "A job was cut off",
                                               { "&Finish", "&Roll back", "&Later" },
                                               .pressed = take_recovery_choice };
    const struct job_result *result = job_result(tracked->job);
    const uint32_t id = store_unfinished_job(tracked->store);
    struct dialog *dialog = id != 0 ? dialog_open_for(ui, &setup, tracked->store) : NULL;
    if (!dialog)
        return;
    dialog->number = id;
    struct buffer *text = dialog_add_text(dialog);
    buffer_printf(text, "The last change to the card in %s did not reach its end.\n",
                  store_name(tracked->store));
    for (size_t i = 0; i < result->history_count; i++) {
        const struct history_item *item = &result->history[i];
        if (item->id == id)
            buffer_printf(text, "\n\f%s, %s\n", item->title, date_phrase(item->time).text);
    }
    buffer_printf(text, "\nFinish\tdoes the rest\nRoll back\tputs the card back as it was\n"
                        "Later\tleaves it in the history\n");
}

void offer_recovery(struct ui *ui)
{
    if (ui->monitor.jobs || session_read_only(ui->session))
        return;
    for (int side = 0; side < 2; side++) {
        struct store *store = ui->panes[side].store;
        const uint32_t id = store ? store_unfinished_job(store) : 0;
        if (id == 0 || id == ui->offered_job[0] || id == ui->offered_job[1])
            continue;
        ui->offered_job[side] = id;
        monitor_submit_unbidden(ui, &(struct job_request){ .kind = JOB_HISTORY, .store = store },
                                ask_recovery);
    }
}
