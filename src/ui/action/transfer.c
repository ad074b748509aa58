/* Copying, moving and exporting saves. */
#include <string.h>

#include "actions.h"
#include "dexc/base/text.h"
#include "dexc/card/format.h"
#include "dexc/console/console.h"
#include "format_list.h"
#include "ui/widget/paths.h"

static const char to_label[] = "To";
static const char name_label[] = "As";
static const char folder_label[] = "To folder";
static const char file_label[] = "To file";
static const char other_icon_label[] = "The &PocketStation's icon";

/* Marks have done their work once a job has them. */
static void submit_saves(struct ui *ui, const struct dialog *dialog,
                         const struct job_request *request)
{
    struct pane *pane = ui_pane(ui);
    if (monitor_submit(ui, request, NULL) != 0 && pane->store == dialog->store &&
        dialog->entry_count == pane->marked_count)
        pane_clear_marks(pane);
}

/* A device's spec can be long, and says less than its name. */
static void name_target(const struct pane *pane, char out[PATH_MAX])
{
    if (store_kind(pane->store) == STORE_DEVICE)
        text_copy(out, PATH_MAX, store_name(pane->store));
    else
        path_abbreviate(store_spec(pane->store), out);
}

static bool goes_to_other_pane(struct ui *ui, struct dialog *dialog)
{
    char name[PATH_MAX];
    name_target(ui_other_pane(ui), name);
    return strcmp(dialog_text(dialog, to_label), name) == 0;
}

static bool names_a_place(const char *spec)
{
    char whole[PATH_MAX];
    text_copy(whole, sizeof whole, spec);
    if (strrchr(whole, '#'))
        *strrchr(whole, '#') = '\0';
    return path_names_device(spec) || file_exists(spec) || file_exists(whole) ||
           spec[strlen(spec) - 1] == '/';
}

static void start_transfer(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    struct job_request request = dialog_request(dialog, (enum job_kind)dialog->number);
    const char *name = dialog_text(dialog, name_label);
    char spec[PATH_MAX];
    struct store *opened = NULL;

    if (goes_to_other_pane(ui, dialog)) {
        request.target = dialog->target;
        request.target_folder =
            ui_other_pane(ui)->folder[0] != '\0' ? ui_other_pane(ui)->folder : NULL;
        request.name = name && name[0] != '\0' ? name : NULL;
    } else if (!dialog_path(ui, dialog, to_label, spec)) {
        return;
    } else if (names_a_place(spec) || dialog->entry_count > 1) {
        request.target = opened = store_open(ui->session, spec);
    } else {
        request.path = spec;
    }
    submit_saves(ui, dialog, &request);
    store_release(opened);
}

static void describe_target(struct ui *ui, struct dialog *dialog)
{
    const struct pane *pane = ui_other_pane(ui);
    const struct listing *listing = store_listing(pane->store);
    struct buffer *note = dialog_note(dialog);
    if (!goes_to_other_pane(ui, dialog))
        buffer_printf(note, "A card, a folder or a new single-save file. Tab completes.");
    else if (pane_is_folder(pane))
        buffer_printf(note, "Each save becomes a file in this folder.");
    else if (store_state(pane->store) != STORE_READY)
        buffer_printf(note, "There is no card to write to there yet.");
    else
        buffer_printf(note, "%s%s%s, %s free", store_label(pane->store),
                      pane->folder[0] != '\0' ? ", folder " : "", pane->folder,
                      amount_phrase(listing->type, listing->free_units, 0).text);
}

static void ask_target(struct ui *ui, enum job_kind kind, bool cursor_only)
{
    const char *verb = kind == JOB_COPY ? "Copy" : "Move";
    const struct dialog_setup setup = { verb,
                                        { kind == JOB_COPY ? "C&opy" : "&Move", "&Cancel" },
                                        .pressed = start_transfer,
                                        .update = describe_target,
                                        .width = 58 };
    const struct pane *other = ui_other_pane(ui);
    struct dialog *dialog = other->store ? dialog_open_for_saves(ui, &setup, cursor_only) : NULL;
    if (!dialog)
        return;
    dialog->number = kind;
    dialog_set_target(dialog, other->store);
    buffer_printf(dialog_add_text(dialog), "%s %s", verb, dialog_saves_phrase(ui, dialog).text);
    char name[PATH_MAX];
    name_target(other, name);
    dialog_add_field(dialog, WIDGET_PATH, to_label, name);
    dialog_add_note(dialog, 1);
    const struct card_type *type = store_listing(other->store)->type;
    if (type && type->fs->import_file && dialog->entry_count == 1) {
        dialog_add_field(dialog, WIDGET_FIELD, name_label, "");
        struct widget *help = dialog_add(dialog, WIDGET_TEXT, "");
        help->fixed_height = 1;
        buffer_printf(&help->text, "Another name for it there, if you want one.");
    }
}

void do_copy_saves(struct ui *ui)
{
    ask_target(ui, JOB_COPY, false);
}

void do_move_saves(struct ui *ui)
{
    ask_target(ui, JOB_MOVE, false);
}

void do_copy_current(struct ui *ui)
{
    ask_target(ui, JOB_COPY, true);
}

void do_move_current(struct ui *ui)
{
    ask_target(ui, JOB_MOVE, true);
}

static void start_export(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    char folder[PATH_MAX];
    if (!dialog_path(ui, dialog, folder_label, folder))
        return;
    /* The slash has the job make the folder. */
    char target[PATH_MAX];
    if (!path_join(folder, "", target))
        return;
    const struct phrase format = format_list_choice(dialog);
    struct job_request request = dialog_request(dialog, JOB_COPY);
    request.format = format.text;
    request.target = store_open(ui->session, target);
    submit_saves(ui, dialog, &request);
    store_release(request.target);
}

/* What a folder has not read yet may be anything. */
static bool suits_all(const struct save_format *format, const struct dialog *dialog)
{
    for (size_t i = 0; i < dialog->entry_count; i++) {
        const struct entry *entry = &dialog->entries[i];
        const struct save_info *info = &entry->info;
        if (!info->type || !format->type)
            continue;
        if (format->type != info->type ||
            (entry->kind == ENTRY_SAVE && format->suits && !format->suits(info)))
            return false;
    }
    return true;
}

void do_export_saves(struct ui *ui)
{
    static const struct dialog_setup setup = { "Export",
                                               { "&Export", "&Cancel" },
                                               .pressed = start_export };
    struct dialog *dialog = dialog_open_for_saves(ui, &setup, false);
    if (!dialog)
        return;
    buffer_printf(dialog_add_text(dialog), "Export %s as", dialog_saves_phrase(ui, dialog).text);
    dialog_add(dialog, WIDGET_LIST, "");
    for (size_t i = 0; save_format_at(i); i++) {
        const struct save_format *format = save_format_at(i);
        if (!suits_all(format, dialog))
            continue;
        if (format == save_format_default(&dialog->entries[0].info))
            dialog->scroll.cursor = dialog->scroll.count;
        format_list_add(dialog, format->name, format->title, format->extensions);
    }
    const struct pane *other = ui_other_pane(ui);
    dialog_add_field(dialog, WIDGET_PATH, folder_label,
                     pane_is_folder(other) ? store_spec(other->store) : ui_base_folder(ui));
}

static void start_icon_export(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    char path[PATH_MAX];
    struct job_request request = dialog_request(dialog, JOB_ICON);
    request.path = path;
    request.other_icon = dialog_checked(dialog, other_icon_label);
    if (dialog_path(ui, dialog, file_label, path))
        monitor_submit(ui, &request, NULL);
}

static void follow_file(struct ui *ui, struct dialog *dialog)
{
    (void)ui;
    format_list_follow(dialog, file_label);
}

void do_export_icon(struct ui *ui)
{
    static const struct dialog_setup setup = { "Export the icon",
                                               { "&Export", "&Cancel" },
                                               .pressed = start_icon_export,
                                               .update = follow_file };
    const struct preview *preview = pane_preview(ui_pane(ui));
    if (preview && !preview->icon.pixels) {
        ui_notify(ui, ROLE_WARNING, "this has no icon");
        return;
    }
    struct dialog *dialog = dialog_open_for_saves(ui, &setup, true);
    if (!dialog)
        return;
    dialog_add(dialog, WIDGET_LIST, "");
    format_list_add(dialog, "png", "the first frame", "png");
    format_list_add(dialog, "gif", "all frames, animated", "gif");
    char name[NAME_MAX];
    text_file_name(path_name(dialog->entries[0].info.name), name, sizeof name);
    dialog_add_field(dialog, WIDGET_PATH, file_label,
                     phrase("%s/%s.%s", ui_base_folder(ui), name,
                            preview && preview->icon.frames > 1 ? "gif" : "png")
                         .text);
    if (preview && preview->other_icon.pixels)
        dialog_add_check(dialog, other_icon_label, false);
}
