/* Changing saves where they are. */
#include <stdlib.h>
#include <string.h>

#include "actions.h"
#include "dexc/base/text.h"
#include "dexc/card/format.h"
#include "dexc/console/console.h"
#include "ui/widget/dialog.h"

enum { MOST_NAMED = 6 };

static const char name_label[] = "Name";
static const char region_label[] = "Region";
static const char comment_label[] = "Comment";
static const char locked_label[] = "&Locked against changes";
static const char hidden_label[] = "&Hidden from the game's lists";

/* NULL if there is no such field, or the user has left it as it was. */
static const char *changed_text(struct dialog *dialog, const char *label)
{
    const struct widget *widget = dialog_widget(dialog, label);
    return widget && strcmp(widget->field.text, buffer_text(&widget->text)) != 0
               ? widget->field.text
               : NULL;
}

static const char *changed_attribute(struct dialog *dialog, const char *label, const char *set,
                                     const char *clear)
{
    const struct widget *widget = dialog_widget(dialog, label);
    if (!widget || widget->checked == widget->was_checked)
        return "";
    return widget->checked ? set : clear;
}

static void start_edit(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    const char *lock = changed_attribute(dialog, locked_label, "lock,", "unlock,");
    const struct phrase attributes =
        phrase("%s%s", lock, changed_attribute(dialog, hidden_label, "hide", "show"));
    struct job_request request = dialog_request(dialog, JOB_EDIT);
    request.name = changed_text(dialog, name_label);
    request.region = changed_text(dialog, region_label);
    request.comment = changed_text(dialog, comment_label);
    request.attributes = attributes.text[0] != '\0' ? attributes.text : NULL;
    if (request.name || request.region || request.comment || request.attributes)
        monitor_submit(ui, &request, NULL);
}

static const struct fact *known_fact(const struct pane *pane, const char *key)
{
    return pane_preview(pane) ? facts_find(&pane_preview(pane)->facts, key) : NULL;
}

static void add_save_fields(struct dialog *dialog, const struct pane *pane)
{
    const struct save_info *info = &dialog->entries[0].info;
    const struct store_abilities can = store_abilities(dialog->store);
    const bool in_folder = pane_is_folder(pane);
    /* In a folder the entry's name is the file's, and it is the save inside that is edited. */
    const struct fact *name = known_fact(pane, "name");
    const char *inner_name = name ? name->text : info->title;
    const struct save_format *format =
        in_folder ? save_format_find(info->type, path_extension(info->name)) : NULL;
    dialog_add_field(dialog, WIDGET_FIELD, name_label, in_folder ? inner_name : info->name);
    if (can.undelete || (info->region[0] != '\0' && (in_folder || !can.folders)))
        dialog_add_field(dialog, WIDGET_FIELD, region_label, info->region);
    if (can.comments || (format && format->has_comment))
        dialog_add_field(dialog, WIDGET_FIELD, comment_label,
                         store_comment(dialog->store, &dialog->entries[0]));
    if (dialog_widget(dialog, region_label)) {
        dialog_add_note(dialog, 2);
        buffer_printf(dialog_note(dialog),
                      "A game finds its save by the name. The region is US, EU or JP; changing it "
                      "does not convert the data.");
    }
}

void do_edit_save(struct ui *ui)
{
    static const struct dialog_setup setup = { "Edit",
                                               { "&Save", "&Cancel" },
                                               .pressed = start_edit };
    const struct pane *pane = ui_pane(ui);
    if (pane_is_folder(pane) && pane_current(pane)->kind != ENTRY_SAVE) {
        ui_notify(ui, ROLE_WARNING, "only a save can be edited; %s opens a card",
                  ui_key(ui, "enter").text);
        return;
    }
    struct dialog *dialog = dialog_open_for_saves(ui, &setup, true);
    if (!dialog)
        return;
    buffer_printf(dialog_add_text(dialog), "%s", dialog_saves_phrase(ui, dialog).text);
    add_save_fields(dialog, pane);
    const struct fact *locked = known_fact(pane, "locked");
    const struct fact *hidden = known_fact(pane, "hidden");
    if (locked)
        dialog_add_check(dialog, locked_label, locked->flag);
    if (hidden)
        dialog_add_check(dialog, hidden_label, hidden->flag);
}

static void start_deletion(struct ui *ui, struct dialog *dialog, int button)
{
    struct job_request request = dialog_request(dialog, JOB_DELETE);
    request.confirmed = true;
    if (button == 0)
        monitor_submit(ui, &request, NULL);
}

static void ask_deletion(struct ui *ui, bool cursor_only)
{
    static const struct dialog_setup setup = {
        "Delete", { "&Yes", "&No" }, .pressed = start_deletion, .alert = true
    };
    struct dialog *dialog = dialog_open_for_saves(ui, &setup, cursor_only);
    if (!dialog)
        return;
    struct buffer *text = dialog_add_text(dialog);
    buffer_printf(text, "Delete %s from %s?\n", dialog_saves_phrase(ui, dialog).text,
                  store_name(dialog->store));
    for (size_t i = 0; dialog->entry_count > 1 && i < DX_MIN(dialog->entry_count, MOST_NAMED); i++)
        buffer_printf(text, "·\t%s\n", entry_phrase(&ui->canvas, &dialog->entries[i]).text);
    if (dialog->entry_count > MOST_NAMED)
        buffer_printf(text, "\tand %zu more\n", dialog->entry_count - MOST_NAMED);
}

void do_delete_saves(struct ui *ui)
{
    ask_deletion(ui, false);
}

void do_delete_current(struct ui *ui)
{
    ask_deletion(ui, true);
}

static void reveal_deleted(struct ui *ui)
{
    const struct listing *listing = store_listing(ui_pane(ui)->store);
    for (size_t i = 0; i < listing->count; i++) {
        if (!listing->entries[i].deleted)
            continue;
        if (!ui->settings.show_deleted)
            do_toggle_deleted(ui);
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
                                   .entries = entries };
    for (size_t i = 0; i < count; i++) {
        if (entries[i].deleted)
            entries[request.entry_count++] = entries[i];
    }
    if (request.entry_count > 0)
        monitor_submit(ui, &request, NULL);
    else
        reveal_deleted(ui);
    free(entries);
}

static void start_folder(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    const char *typed = dialog_text(dialog, name_label);
    const bool whole = typed[0] == '/' || pane_is_folder(ui_pane(ui));
    const struct phrase name =
        whole ? phrase("%s", typed) : phrase("%s/%s", ui_pane(ui)->folder, typed);
    struct job_request request = dialog_request(dialog, JOB_MAKE_FOLDER);
    request.name = name.text;
    if (typed[0] != '\0')
        monitor_submit(ui, &request, NULL);
}

void do_make_folder(struct ui *ui)
{
    static const struct dialog_setup setup = { "Make a folder",
                                               { "&OK", "&Cancel" },
                                               .pressed = start_folder };
    struct dialog *dialog = dialog_open_for(ui, &setup, ui_pane(ui)->store);
    if (dialog)
        dialog_add_field(dialog, WIDGET_FIELD, name_label, "");
}
