#include "state.h"

#include <assert.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "dexc/base/text.h"
#include "ui/widget/markup.h"

struct pane *ui_pane(struct ui *ui)
{
    return &ui->screen.panes[ui->screen.active];
}

struct pane *ui_other_pane(struct ui *ui)
{
    return &ui->screen.panes[!ui->screen.active];
}

bool ui_shows_only_panes(const struct ui *ui)
{
    return !ui->top_form && !ui->screen.menu.open && !ui->screen.viewer.open;
}

void ui_open(struct ui *ui, struct pane *pane, const char *spec)
{
    struct store *store = store_open(ui->session, spec);
    if (store)
        pane_show(pane, store);
    else
        ui_notify(ui, ROLE_WARNING, "out of memory");
}

const char *ui_base_folder(const struct ui *ui)
{
    for (int i = 0; i < 2; i++) {
        const struct pane *pane = &ui->screen.panes[ui->screen.active ^ i];
        if (pane_holds_files(pane))
            return store_spec(pane->store);
    }
    return ui->start_folder;
}

struct form *ui_open_form(struct ui *ui, const char *title, const char *verb,
                          form_handler *accepted)
{
    struct form *form = calloc(1, sizeof *form);
    if (!form) {
        ui_notify(ui, ROLE_WARNING, "out of memory");
        form_release(&ui->spare_form);
        ui->spare_form = (struct form){ .closed = true };
        return &ui->spare_form;
    }
    form->dialog.title = phrase("%s", title);
    text_copy(form->dialog.base_folder, PATH_MAX, ui_base_folder(ui));
    if (verb) {
        dialog_add_button(&form->dialog, verb, BUTTON_OK);
        dialog_add_button(&form->dialog, "&Cancel", BUTTON_CANCEL);
    }
    form->accepted = accepted;
    form->below = ui->top_form;
    ui->top_form = form;
    ui->searching = false;
    ui->drawing_due = true;
    return form;
}

struct form *ui_open_saves_form(struct ui *ui, enum which_saves selection, const char *title,
                                const char *verb, form_handler *accepted)
{
    struct form *form = ui_open_form(ui, title, verb, accepted);
    form_set_store(form, ui_pane(ui)->store);
    form->entries = pane_selection(ui_pane(ui), selection == CURRENT_SAVE, &form->entry_count);
    form->closed |= form->entry_count == 0;
    return form->closed ? NULL : form;
}

struct buffer *ui_open_message(struct ui *ui, const char *title, bool alert)
{
    struct dialog *dialog = &ui_open_form(ui, title, NULL, NULL)->dialog;
    dialog->alert = alert;
    dialog_add_button(dialog, "&OK", BUTTON_OK);
    return dialog_add_text(dialog);
}

void ui_notify(struct ui *ui, enum role role, const char *format, ...)
{
    char text[2 * DX_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    ui->notice = (struct message){ MESSAGE_NOTICE, role, printable_phrase(text) };
    markup_capitalise(ui->notice.text.text);
    ui->notice_at = loop_now(ui->loop);
    ui->drawing_due = true;
}

struct phrase ui_key(const struct ui *ui, const char *action)
{
    const struct keymap *keymap = &ui->settings.keymap;
    struct phrase name;
    assert(keymap_action(keymap, action));
    key_name(keymap_key(keymap, keymap_action(keymap, action), 0), name.text);
    return name;
}

struct tracked_job *ui_submit(struct ui *ui, const struct job_request *request,
                              result_handler *show_result)
{
    struct tracked_job *tracked = tracker_submit(&ui->tracker, request);
    if (!tracked) {
        ui_notify(ui, ROLE_WARNING, "out of memory");
        return NULL;
    }
    tracked->show_result = show_result;
    tracked->submitted_at = loop_now(ui->loop);
    ui->notice = (struct message){ .kind = MESSAGE_HINT };
    timer_start(ui->loop, &ui->progress_timer, PROGRESS_PERIOD / 4, ui_redraw, ui);
    return tracked;
}

void ui_submit_silently(struct ui *ui, const struct job_request *request,
                        result_handler *show_result)
{
    const struct message notice = ui->notice;
    struct tracked_job *tracked = ui_submit(ui, request, show_result);
    if (tracked)
        tracked->silent = true;
    ui->notice = notice;
}

void ui_redraw(void *context)
{
    struct ui *ui = context;
    ui->drawing_due = true;
}

void ui_leave(struct ui *ui)
{
    ui->leaving = LEAVING_NOW;
    ui->drawing_due = true;
    tracker_cancel(&ui->tracker, ALL_JOBS);
}
