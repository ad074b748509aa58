/* The history, undo, and jobs that were cut off. */
#include "actions.h"
#include "dexc/base/file.h"

static void submit_for(struct ui *ui, enum job_kind kind, struct store *store, uint32_t id,
                       bool confirmed)
{
    const struct job_request request = {
        .kind = kind, .store = store, .past.id = id, .confirmed = confirmed
    };
    if (store)
        ui_submit(ui, &request, NULL);
}

/* The job asks first, since only it knows what the card's last change was. */
void do_undo_last(struct ui *ui)
{
    const struct pane *pane = ui_other_pane(ui)->changed_last ? ui_other_pane(ui) : ui_pane(ui);
    submit_for(ui, JOB_UNDO, pane->store, 0, false);
}

/* A row has its job's ID and the place where it happened. */
static void take_history_choice(struct ui *ui, struct form *form)
{
    const struct choice choice = dialog_choice(&form->dialog);
    if (choice.number == 0)
        return;
    struct store *store =
        form->store ? store_retain(form->store) : store_open(ui->session, choice.value);
    submit_for(ui, (enum job_kind)form->button, store, choice.number, false);
    store_release(store);
}

static void add_history_row(struct form *form, const struct history_item *item)
{
    static const char *const states[] = {
        [HISTORY_UNFINISHED] = "cut off", [HISTORY_DONE] = "", [HISTORY_STOPPED] = "stopped"
    };
    const struct phrase place = printable_phrase(path_name(item->place));
    dialog_add_row(&form->dialog, item->id, item->place,
                   phrase("%u\t%s\t%s\t%s\t%s", item->id, date_phrase(item->time).text,
                          item->label.title, form->store ? "" : place.text, states[item->state])
                       .text);
}

static void show_history(struct ui *ui, const struct tracked_job *tracked)
{
    const struct job_result *result = job_result(tracked->job);
    const struct phrase title =
        phrase("History of %s", tracked->store ? store_name(tracked->store) : "all cards");
    if (result->history.count == 0) {
        ui_notify(ui, ROLE_HINT, "%s: nothing has been changed yet", title.text);
        return;
    }
    bool unfinished = false;
    for (size_t i = 0; i < result->history.count; i++)
        unfinished |= result->history.items[i].state == HISTORY_UNFINISHED;
    struct form *form = ui_open_form(ui, title.text, NULL, take_history_choice);
    form_set_store(form, tracked->store);
    dialog_add_button(&form->dialog, "&Undo", JOB_UNDO);
    if (unfinished)
        dialog_add_button(&form->dialog, "&Finish", JOB_FINISH);
    dialog_add_button(&form->dialog, "&Close", BUTTON_CANCEL);
    dialog_add_list(&form->dialog, 1);
    for (size_t i = 0; i < result->history.count; i++)
        add_history_row(form, &result->history.items[i]);
}

void do_show_history(struct ui *ui)
{
    const struct pane *pane = ui_pane(ui);
    ui_submit(ui,
              &(struct job_request){ .kind = JOB_HISTORY,
                                     .store = pane_has_card(pane) ? pane->store : NULL },
              show_history);
}

static void take_recovery_choice(struct ui *ui, struct form *form)
{
    submit_for(ui, (enum job_kind)form->button, form->store, form->number, true);
}

static void ask_recovery(struct ui *ui, const struct tracked_job *tracked)
{
    const struct job_result *result = job_result(tracked->job);
    const uint32_t id = store_unfinished_job(tracked->store);
    if (id == 0)
        return;
    struct form *form = ui_open_form(ui, "A job was cut off", NULL, take_recovery_choice);
    form_set_store(form, tracked->store);
    dialog_add_button(&form->dialog, "&Finish", JOB_FINISH);
    dialog_add_button(&form->dialog, "&Roll back", JOB_UNDO);
    dialog_add_button(&form->dialog, "&Later", BUTTON_CANCEL);
    form->number = id;
    struct buffer *text = dialog_add_text(&form->dialog);
    buffer_printf(text, "The last change to the card in %s did not reach its end.\n",
                  store_name(tracked->store));
    for (size_t i = 0; i < result->history.count; i++) {
        const struct history_item *item = &result->history.items[i];
        if (item->id == id)
            buffer_printf(text, "\n\f%s, %s\n", item->label.title, date_phrase(item->time).text);
    }
    buffer_printf(text, "\nFinish\tdoes the rest\nRoll back\tputs the card back as it was\n"
                        "Later\tleaves it in the history\n");
}

void offer_recovery(struct ui *ui)
{
    if (ui->tracker.jobs || session_read_only(ui->session))
        return;
    for (int side = 0; side < 2; side++) {
        struct store *store = ui->screen.panes[side].store;
        const uint32_t id = store ? store_unfinished_job(store) : 0;
        if (id == 0 || id == ui->offered_job[0] || id == ui->offered_job[1])
            continue;
        ui->offered_job[side] = id;
        ui_submit_silently(ui, &(struct job_request){ .kind = JOB_HISTORY, .store = store },
                           ask_recovery);
    }
}
