/* Whole cards: backups, restores, conversions and formatting. */
#include "actions.h"
#include "dexc/base/text.h"
#include "format_list.h"
#include "ui/widget/paths.h"

enum backup_kind { BACKUP_WHOLE, BACKUP_QUICK, BACKUP_RESCUE };

static const char to_label[] = "To file";
static const char from_label[] = "From";
static const char file_label[] = "File";

static void back_up(struct ui *ui, struct store *store, enum backup_kind kind, const char *path)
{
    const struct job_request request = { .kind = JOB_BACKUP,
                                         .store = store,
                                         .path = path,
                                         .quick = kind == BACKUP_QUICK,
                                         .rescue = kind == BACKUP_RESCUE };
    monitor_submit(ui, &request, NULL);
}

void do_back_up(struct ui *ui)
{
    back_up(ui, ui_pane(ui)->store, BACKUP_WHOLE, NULL);
}

void do_back_up_quickly(struct ui *ui)
{
    back_up(ui, ui_pane(ui)->store, BACKUP_QUICK, NULL);
}

static void start_backup(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    char path[PATH_MAX];
    back_up(ui, dialog->store, (enum backup_kind)dialog->scroll.cursor,
            dialog_path(ui, dialog, to_label, path) ? path : NULL);
}

void do_back_up_as(struct ui *ui)
{
    static const struct dialog_setup setup = { "Back up",
                                               { "&Back up", "&Cancel" },
                                               .pressed = start_backup };
    static const char *const kinds[] = {
        [BACKUP_WHOLE] = "Whole\tevery byte, deleted saves included",
        [BACKUP_QUICK] = "Quick\tonly what the live saves use",
        [BACKUP_RESCUE] = "Rescue\tas much of a failing card as can be read",
    };
    struct dialog *dialog = dialog_open_for(ui, &setup, ui_pane(ui)->store);
    if (!dialog)
        return;
    dialog_add(dialog, WIDGET_LIST, "");
    for (size_t i = 0; i < ARRAY_LEN(kinds); i++)
        dialog_add_row(dialog, "", kinds[i]);
    dialog_add_field(dialog, WIDGET_PATH, to_label, "");
    dialog_add_note(dialog, 1);
    buffer_printf(dialog_note(dialog), "Leave it empty for a dated name among the backups.");
}

/* The job asks before it writes, since only it knows what the file holds. */
static void start_restore(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    char path[PATH_MAX];
    struct job_request request = dialog_request(dialog, JOB_RESTORE);
    request.path = path;
    if (dialog_path(ui, dialog, from_label, path))
        monitor_submit(ui, &request, NULL);
}

/* The card file that the other pane shows or points at, or else the folder of backups. */
static bool likely_backup(struct ui *ui, char out[PATH_MAX])
{
    const struct pane *other = ui_other_pane(ui);
    const struct entry *entry = pane_current(other);
    if (pane_is_folder(other) && entry && store_child_spec(other->store, entry, out))
        return true;
    if (other->store && other->store != ui_pane(ui)->store &&
        store_kind(other->store) == STORE_IMAGE) {
        text_copy(out, PATH_MAX, store_spec(other->store));
        return true;
    }
    text_format(out, PATH_MAX, "%s/", session_backup_folder(ui->session));
    return false;
}

void do_restore_card(struct ui *ui)
{
    static const struct dialog_setup setup = {
        "Restore", { "&Restore", "&Cancel" }, .pressed = start_restore, .width = 64
    };
    struct dialog *dialog = dialog_open_for(ui, &setup, ui_pane(ui)->store);
    if (!dialog)
        return;
    char path[PATH_MAX];
    const bool whole = likely_backup(ui, path);
    buffer_printf(dialog_add_text(dialog), "Write a backup over all that is on %s.",
                  store_name(dialog->store));
    dialog_add_field(dialog, WIDGET_PATH, from_label, path);
    dialog_widget(dialog, from_label)->field.untouched = whole;
    dialog_add_note(dialog, 1);
    buffer_printf(dialog_note(dialog),
                  "Tab completes. Or point at the backup in the other pane first.");
}

static void follow_file(struct ui *ui, struct dialog *dialog)
{
    (void)ui;
    format_list_follow(dialog, file_label);
}

/* A file in the usual folder, with the first row's extension. */
static void add_file_field(struct ui *ui, struct dialog *dialog, const char *name)
{
    char safe[NAME_MAX];
    char path[PATH_MAX];
    text_file_name(name, safe, sizeof safe);
    text_format(path, sizeof path, "%s/%s", ui_base_folder(ui), safe);
    dialog_add_field(dialog, WIDGET_PATH, file_label, path);
    dialog->number = UINT32_MAX;
}

static void start_conversion(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    char path[PATH_MAX];
    const struct phrase format = format_list_choice(dialog);
    struct job_request request = dialog_request(dialog, JOB_CONVERT);
    request.path = path;
    request.format = format.text;
    if (dialog_path(ui, dialog, file_label, path))
        monitor_submit(ui, &request, NULL);
}

void do_convert_card(struct ui *ui)
{
    static const struct dialog_setup setup = {
        "Convert", { "C&onvert", "&Cancel" }, .pressed = start_conversion, .update = follow_file
    };
    struct dialog *dialog = dialog_open_for(ui, &setup, ui_pane(ui)->store);
    if (!dialog)
        return;
    buffer_printf(dialog_add_text(dialog), "Write a copy of %s as", store_name(dialog->store));
    dialog_add(dialog, WIDGET_LIST, "");
    const struct card_type *type = store_listing(dialog->store)->type;
    format_list_add_cards(dialog, type);
    if (dialog->scroll.count == 0 || !type)
        format_list_add_images(dialog);
    add_file_field(ui, dialog, store_name(dialog->store));
}

static void show_new_image(struct ui *ui, const struct tracked_job *tracked)
{
    monitor_report(ui, tracked);
    if (!ui->top)
        pane_show(ui_pane(ui), store_retain(tracked->store));
}

static void start_new_image(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    char path[PATH_MAX];
    if (!dialog_path(ui, dialog, file_label, path))
        return;
    if (file_exists(path) || path_names_device(path)) {
        ui_notify(ui, ROLE_WARNING, "%s is there already, and has been left alone", path);
        return;
    }
    const struct phrase format = format_list_choice(dialog);
    const struct job_request request = { .kind = JOB_FORMAT,
                                         .store = store_open(ui->session, path),
                                         .format = format.text };
    if (request.store)
        monitor_submit(ui, &request, show_new_image);
    store_release(request.store);
}

void do_make_image(struct ui *ui)
{
    static const struct dialog_setup setup = {
        "New image", { "&Make", "&Cancel" }, .pressed = start_new_image, .update = follow_file
    };
    struct dialog *dialog = dialog_open(ui, &setup);
    if (!dialog)
        return;
    dialog_add(dialog, WIDGET_LIST, "");
    format_list_add_cards(dialog, NULL);
    format_list_add_images(dialog);
    add_file_field(ui, dialog, "new");
}

static void start_format(struct ui *ui, struct dialog *dialog, int button)
{
    struct job_request request = dialog_request(dialog, JOB_FORMAT);
    request.confirmed = true;
    if (button == 1)
        monitor_submit(ui, &request, NULL);
}

void do_format_card(struct ui *ui)
{
    static const struct dialog_setup setup = {
        "Format", { "&Cancel", "&Format" }, .pressed = start_format, .alert = true
    };
    struct dialog *dialog = dialog_open_for(ui, &setup, ui_pane(ui)->store);
    if (!dialog)
        return;
    const struct listing *listing = store_listing(dialog->store);
    size_t live = 0;
    for (size_t i = 0; i < listing->count; i++)
        live += !listing->entries[i].deleted && listing->entries[i].kind == ENTRY_SAVE;
    struct buffer *text = dialog_add_text(dialog);
    buffer_printf(text, "Format %s?\n", store_phrase(dialog->store).text);
    if (live > 0)
        buffer_printf(text, "\n\fThe %zu save%s on it will be erased.\n", live, text_plural(live));
    else if (store_state(dialog->store) != STORE_READY)
        buffer_printf(text, "\n\fIf it should hold saves, back it up and check it first.\n");
}
