/* Changing saves where they are. */
#include <stdlib.h>
#include <string.h>

#include "actions.h"
#include "dexc/text.h"
#include "dialog.h"

enum { MOST_NAMED = 6 };

static const char name_label[] = "Name";
static const char region_label[] = "Region";
static const char comment_label[] = "Comment";

/* NULL if there is no such field, or the user has left it as it was. */
static const char *changed_text(struct dialog *dialog, const char *label, const char *before)
{
    const char *text = dialog_text(dialog, label);
    return text && strcmp(text, before) != 0 ? text : NULL;
}

static void start_edit(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    const struct entry *entry = &dialog->entries[0];
    struct job_request request = dialog_request(dialog, JOB_EDIT);
    request.name = changed_text(dialog, name_label, entry->info.name);
    request.region = changed_text(dialog, region_label, entry->info.region);
    request.comment = changed_text(dialog, comment_label, place_comment(dialog->place, entry));
    request.confirmed = true;
    if (request.name || request.region || request.comment)
        monitor_submit(ui, &request, NULL);
}

void do_edit_save(struct ui *ui)
{
    static const struct dialog_setup setup = { "Edit",
                                               { "&Save", "&Cancel" },
                                               .pressed = start_edit };
    struct dialog *dialog = dialog_open_for_saves(ui, &setup, true);
    if (!dialog)
        return;
    const struct entry *entry = &dialog->entries[0];
    const struct place_abilities can = place_abilities(dialog->place);
    const bool is_file = can.folders || pane_is_folder(ui_pane(ui));
    buffer_printf(dialog_add_text(dialog), "%s", dialog_saves_phrase(ui, dialog).text);
    dialog_add_field(dialog, WIDGET_FIELD, name_label, entry->info.name);
    if (!is_file && (can.undelete || entry->info.region[0] != '\0'))
        dialog_add_field(dialog, WIDGET_FIELD, region_label, entry->info.region);
    if (can.comments)
        dialog_add_field(dialog, WIDGET_FIELD, comment_label, place_comment(dialog->place, entry));
    if (dialog_widget(dialog, region_label)) {
        dialog_add_note(dialog, 2);
        buffer_printf(dialog_note(dialog),
                      "A game finds its save by the name. The region is US, EU or JP; changing it "
                      "does not convert the data.");
    }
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
                  place_name(dialog->place));
    for (size_t i = 0; dialog->entry_count > 1 && i < DX_MIN(dialog->entry_count, MOST_NAMED); i++)
        buffer_printf(text, "·\t%s\n", entry_phrase(&ui->canvas, &dialog->entries[i]).text);
    if (dialog->entry_count > MOST_NAMED)
        buffer_printf(text, "\tand %zu more\n", dialog->entry_count - MOST_NAMED);
    if (pane_is_folder(ui_pane(ui)))
        buffer_printf(text, "\n\fUndo does not bring back a deleted file.\n");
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
    const struct listing *listing = place_listing(ui_pane(ui)->place);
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
                                   .place = ui_pane(ui)->place,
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
    struct dialog *dialog = dialog_open_for(ui, &setup, ui_pane(ui)->place);
    if (dialog)
        dialog_add_field(dialog, WIDGET_FIELD, name_label, "");
}
