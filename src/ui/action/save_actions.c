/* Changing saves where they are. */
#include <stdlib.h>
#include <string.h>

#include "actions.h"
#include "dexc/base/text.h"
#include "dexc/card/format.h"
#include "dexc/console/console.h"

enum { MOST_NAMED = 6 };
enum { ID_REGION = ID_OTHERS, ID_COMMENT, ID_LOCKED, ID_HIDDEN };

/* NULL if there is no such field, or the user has left it as it was. */
static const char *changed_text(struct form *form, int id)
{
    const struct widget *widget = dialog_widget(&form->dialog, id);
    return widget && strcmp(widget->field.text, buffer_text(&widget->text)) != 0
               ? widget->field.text
               : NULL;
}

static const char *changed_attribute(struct form *form, int id, const char *set, const char *clear)
{
    const struct widget *widget = dialog_widget(&form->dialog, id);
    if (!widget || widget->checked == widget->was_checked)
        return "";
    return widget->checked ? set : clear;
}

static void start_edit(struct ui *ui, struct form *form)
{
    const char *lock = changed_attribute(form, ID_LOCKED, "lock,", "unlock,");
    const struct phrase attributes =
        phrase("%s%s", lock, changed_attribute(form, ID_HIDDEN, "hide", "show"));
    struct job_request request = form_request(form, JOB_EDIT);
    const struct save_edit fields = { changed_text(form, ID_FIELD), changed_text(form, ID_REGION),
                                      attributes.text[0] != '\0' ? attributes.text : NULL };
    request.edit = (struct edit_request){ fields, changed_text(form, ID_COMMENT) };
    if (fields.name || fields.region || fields.attributes || request.edit.comment)
        ui_submit(ui, &request, NULL);
}

static const struct fact *known_fact(const struct pane *pane, const char *key)
{
    return pane_preview(pane) ? facts_find(&pane_preview(pane)->facts, key) : NULL;
}

/* In a folder the entry's name is the file's. That of the save inside comes with the preview. */
static void fill_in_inner_name(struct ui *ui, struct form *form)
{
    struct widget *widget = dialog_widget(&form->dialog, ID_FIELD);
    const struct fact *name = known_fact(ui_pane(ui), "name");
    if (!pane_preview(ui_pane(ui)))
        return;
    form->update = NULL;
    buffer_printf(&widget->text, "%s", name ? name->text : form->entries[0].info.title);
    if (widget->field.text[0] == '\0')
        text_field_set(&widget->field, buffer_text(&widget->text));
}

static void add_save_fields(struct form *form, const struct pane *pane)
{
    const struct save_info *info = &form->entries[0].info;
    const struct store_abilities can = store_abilities(form->store);
    const bool in_folder = pane_holds_files(pane);
    const struct save_format *format =
        in_folder ? save_format_find(info->type, path_extension(info->name)) : NULL;
    dialog_add_field(&form->dialog, ID_FIELD, "Name", in_folder ? "" : info->name);
    form->update = in_folder ? fill_in_inner_name : NULL;
    if (info->type && info->type->has_region)
        dialog_add_field(&form->dialog, ID_REGION, "Region", info->region);
    if (can.comments || (format && format->has_comment))
        dialog_add_field(&form->dialog, ID_COMMENT, "Comment",
                         store_comment(form->store, &form->entries[0]));
    if (dialog_widget(&form->dialog, ID_REGION))
        dialog_add_note(&form->dialog, 2,
                        "A game finds its save by the name. The region is US, EU or JP; changing "
                        "it does not convert the data.");
}

void do_edit_save(struct ui *ui)
{
    const struct pane *pane = ui_pane(ui);
    if (pane_holds_files(pane) && pane_current(pane)->kind != ENTRY_SAVE) {
        ui_notify(ui, ROLE_WARNING, "only a save can be edited; %s opens a card",
                  ui_key(ui, "enter").text);
        return;
    }
    struct form *form = ui_open_saves_form(ui, CURRENT_SAVE, "Edit", "&Save", start_edit);
    if (!form)
        return;
    buffer_printf(dialog_add_text(&form->dialog), "%s", form_saves_phrase(form, &ui->canvas).text);
    add_save_fields(form, pane);
    const struct fact *locked = known_fact(pane, "locked");
    const struct fact *hidden = known_fact(pane, "hidden");
    if (locked)
        dialog_add_check(&form->dialog, ID_LOCKED, "&Locked against changes", locked->flag);
    if (hidden)
        dialog_add_check(&form->dialog, ID_HIDDEN, "&Hidden from the game's lists", hidden->flag);
}

static void start_deletion(struct ui *ui, struct form *form)
{
    struct job_request request = form_request(form, JOB_DELETE);
    request.confirmed = true;
    ui_submit(ui, &request, NULL);
}

void do_delete(struct ui *ui, int selection)
{
    struct form *form =
        ui_open_saves_form(ui, (enum which_saves)selection, "Delete", NULL, start_deletion);
    if (!form)
        return;
    form->dialog.alert = true;
    dialog_add_button(&form->dialog, "&Yes", BUTTON_OK);
    dialog_add_button(&form->dialog, "&No", BUTTON_CANCEL);
    struct buffer *text = dialog_add_text(&form->dialog);
    buffer_printf(text, "Delete %s from %s?\n", form_saves_phrase(form, &ui->canvas).text,
                  store_name(form->store));
    for (size_t i = 0; form->entry_count > 1 && i < DX_MIN(form->entry_count, MOST_NAMED); i++)
        buffer_printf(text, "·\t%s\n", entry_phrase(&ui->canvas, &form->entries[i]).text);
    if (form->entry_count > MOST_NAMED)
        buffer_printf(text, "\tand %zu more\n", form->entry_count - MOST_NAMED);
}

static void reveal_deleted(struct ui *ui)
{
    const struct listing *listing = store_listing(ui_pane(ui)->store);
    for (size_t i = 0; i < listing->count; i++) {
        if (!listing->entries[i].deleted)
            continue;
        if (!ui->settings.on[SETTING_SHOW_DELETED])
            do_toggle(ui, SETTING_SHOW_DELETED);
        ui_notify(ui, ROLE_HINT,
                  "deleted saves have a × before them: go to one, and undelete again");
        return;
    }
    ui_notify(ui, ROLE_WARNING, "there are no deleted saves on this card");
}

void do_undelete_saves(struct ui *ui)
{
    size_t count = 0;
    struct entry *entries = pane_selection(ui_pane(ui), false, &count);
    struct job_request request = { .kind = JOB_UNDELETE,
                                   .store = ui_pane(ui)->store,
                                   .saves.entries = entries };
    for (size_t i = 0; i < count; i++) {
        if (entries[i].deleted)
            entries[request.saves.entry_count++] = entries[i];
    }
    if (request.saves.entry_count > 0)
        ui_submit(ui, &request, NULL);
    else
        reveal_deleted(ui);
    free(entries);
}

static void start_folder(struct ui *ui, struct form *form)
{
    const char *typed = dialog_text(&form->dialog, ID_FIELD);
    const bool whole = typed[0] == '/' || pane_holds_files(ui_pane(ui));
    const struct phrase name =
        whole ? phrase("%s", typed) : phrase("%s/%s", ui_pane(ui)->folder, typed);
    struct job_request request = form_request(form, JOB_MAKE_FOLDER);
    request.make_folder.name = name.text;
    if (typed[0] != '\0')
        ui_submit(ui, &request, NULL);
}

void do_make_folder(struct ui *ui)
{
    struct form *form = ui_open_form(ui, "Make a folder", "&OK", start_folder);
    form_set_store(form, ui_pane(ui)->store);
    dialog_add_field(&form->dialog, ID_FIELD, "Name", "");
}
