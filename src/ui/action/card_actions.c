/* Whole cards: backups, restores, conversions and formatting. */
#include "actions.h"
#include "dexc/base/text.h"
#include "dexc/console/bare_card.h"
#include "format_list.h"
#include "ui/widget/paths.h"

static void back_up(struct ui *ui, struct store *store, struct backup_request backup)
{
    const struct job_request request = { .kind = JOB_BACKUP, .store = store, .backup = backup };
    ui_submit(ui, &request, NULL);
}

void do_back_up(struct ui *ui, int kind)
{
    back_up(ui, ui_pane(ui)->store, (struct backup_request){ .extent = (enum backup_extent)kind });
}

static const struct {
    const char *row;
    struct backup_request request;
} backup_choices[] = {
    { "Whole\tevery byte, deleted saves included", { .extent = BACKUP_WHOLE } },
    { "Quick\tonly what the live saves use", { .extent = BACKUP_QUICK } },
    { "Rescue\tas much of a failing card as can be read", { .extent = BACKUP_RESCUE } },
    { "Verified\tevery byte, read twice and compared", { .extent = BACKUP_WHOLE, .verify = true } },
};

static void start_backup(struct ui *ui, struct form *form)
{
    char path[PATH_MAX];
    struct backup_request backup = backup_choices[form->dialog.scroll.cursor].request;
    backup.path = dialog_path(&form->dialog, path) ? path : NULL;
    back_up(ui, form->store, backup);
}

void do_back_up_as(struct ui *ui)
{
    struct form *form = ui_open_form(ui, "Back up", "&Back up", start_backup);
    form_set_store(form, ui_pane(ui)->store);
    dialog_add_list(&form->dialog, 1);
    for (size_t i = 0; i < ARRAY_LEN(backup_choices); i++)
        dialog_add_row(&form->dialog, 0, "", backup_choices[i].row);
    dialog_add_path(&form->dialog, "To file", "");
    dialog_add_note(&form->dialog, 1, "Leave it empty for a dated name among the backups.");
}

/* The job asks before it writes, since only it knows what the file holds. */
static void start_restore(struct ui *ui, struct form *form)
{
    char path[PATH_MAX];
    struct job_request request = form_request(form, JOB_RESTORE);
    request.restore.raw = dialog_checked(&form->dialog, ID_CHECK);
    if (dialog_path(&form->dialog, path) &&
        (request.restore.source = store_open(ui->session, path)))
        ui_submit(ui, &request, NULL);
    store_release(request.restore.source);
}

/* The card file that the other pane shows or points at, or else the folder of backups. */
static bool likely_backup(struct ui *ui, char out[PATH_MAX])
{
    const struct pane *other = ui_other_pane(ui);
    const struct entry *entry = pane_current(other);
    if (pane_holds_files(other) && entry && store_child_spec(other->store, entry, out))
        return true;
    if (pane_holds_files(other) && entry && entry->kind == ENTRY_FILE &&
        bare_card_size_exists(entry->info.size))
        return path_join(store_spec(other->store), entry->info.name, out);
    if (other->store && other->store != ui_pane(ui)->store &&
        store_abilities(other->store).whole_image && !store_abilities(other->store).removable) {
        text_copy(out, PATH_MAX, store_spec(other->store));
        return true;
    }
    text_format(out, PATH_MAX, "%s/", session_backup_folder(ui->session));
    return false;
}

void do_restore_card(struct ui *ui)
{
    struct form *form = ui_open_form(ui, "Restore", "&Restore", start_restore);
    form_set_store(form, ui_pane(ui)->store);
    form->dialog.least_width = 64;
    char path[PATH_MAX];
    const bool whole = likely_backup(ui, path);
    buffer_printf(dialog_add_text(&form->dialog), "Write a backup over all that is on %s.",
                  store_name(form->store));
    dialog_add_path(&form->dialog, "From", path)->untouched = whole;
    dialog_add_note(&form->dialog, 1,
                    "Tab completes. Or point at the backup in the other pane first.");
    dialog_add_check(&form->dialog, ID_CHECK, "Ra&w: as it is, whatever it seems to be", false);
}

/* A file in the usual folder, with the first row's extension. */
static void add_file_field(struct ui *ui, struct form *form, const char *name)
{
    char safe[NAME_MAX];
    char path[PATH_MAX];
    text_file_name(name, safe, sizeof safe);
    text_format(path, sizeof path, "%s/%s", ui_base_folder(ui), safe);
    dialog_add_path(&form->dialog, "File", path);
    form->number = UINT32_MAX;
}

static void start_conversion(struct ui *ui, struct form *form)
{
    char path[PATH_MAX];
    const struct phrase format = format_list_choice(form);
    struct job_request request = form_request(form, JOB_CONVERT);
    request.convert = (struct convert_request){ path, format.text };
    if (dialog_path(&form->dialog, path))
        ui_submit(ui, &request, NULL);
}

void do_convert_card(struct ui *ui)
{
    struct form *form = ui_open_form(ui, "Convert", "C&onvert", start_conversion);
    form_set_store(form, ui_pane(ui)->store);
    form->update = format_list_follow;
    buffer_printf(dialog_add_text(&form->dialog), "Write a copy of %s as", store_name(form->store));
    dialog_add_list(&form->dialog, 1);
    const struct card_type *type = store_listing(form->store)->type;
    format_list_add_cards(form, type);
    if (form->dialog.scroll.count == 0 || !type)
        format_list_add_images(form);
    add_file_field(ui, form, store_name(form->store));
}

static void show_new_image(struct ui *ui, const struct tracked_job *tracked)
{
    show_usual_result(ui, tracked);
    if (ui_shows_only_panes(ui))
        pane_show(ui_pane(ui), store_retain(tracked->store));
}

static void start_new_image(struct ui *ui, struct form *form)
{
    char path[PATH_MAX];
    if (!dialog_path(&form->dialog, path))
        return;
    if (file_exists(path) || path_names_device(path)) {
        ui_notify(ui, ROLE_WARNING, "%s is there already, and has been left alone", path);
        return;
    }
    const struct phrase format = format_list_choice(form);
    const struct job_request request = { .kind = JOB_FORMAT,
                                         .store = store_open(ui->session, path),
                                         .format = { format.text } };
    if (request.store)
        ui_submit(ui, &request, show_new_image);
    store_release(request.store);
}

void do_make_image(struct ui *ui)
{
    struct form *form = ui_open_form(ui, "New image", "&Make", start_new_image);
    form->update = format_list_follow;
    dialog_add_list(&form->dialog, 1);
    format_list_add_cards(form, NULL);
    format_list_add_images(form);
    add_file_field(ui, form, "new");
}

static void start_format(struct ui *ui, struct form *form)
{
    struct job_request request = form_request(form, JOB_FORMAT);
    request.confirmed = true;
    ui_submit(ui, &request, NULL);
}

void do_format_card(struct ui *ui)
{
    struct form *form = ui_open_form(ui, "Format", NULL, start_format);
    form_set_store(form, ui_pane(ui)->store);
    form->dialog.alert = true;
    dialog_add_button(&form->dialog, "&Cancel", BUTTON_CANCEL);
    dialog_add_button(&form->dialog, "&Format", BUTTON_OK);
    const size_t live = count_live_saves(store_listing(form->store));
    struct buffer *text = dialog_add_text(&form->dialog);
    buffer_printf(text, "Format %s?\n", store_phrase(form->store).text);
    if (live > 0)
        buffer_printf(text, "\n\fThe %zu save%s on it will be erased.\n", live, text_plural(live));
    else if (store_state(form->store) != STORE_READY)
        buffer_printf(text, "\n\fIf it should hold saves, back it up and check it first.\n");
}
