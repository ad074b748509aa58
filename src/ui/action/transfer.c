/* Copying, moving and exporting saves. */
#include <string.h>

#include "actions.h"
#include "dexc/base/text.h"
#include "dexc/card/format.h"
#include "dexc/console/console.h"
#include "format_list.h"
#include "ui/widget/paths.h"

/* The marks are cleared once a job has the marked saves. */
static void submit_saves(struct ui *ui, const struct form *form, const struct job_request *request)
{
    struct pane *pane = ui_pane(ui);
    if (ui_submit(ui, request, NULL) && pane->store == form->store &&
        form->entry_count == pane->marked_count)
        pane_clear_marks(pane);
}

/* A device's spec can be long, and says less than its name. */
static void name_target(const struct pane *pane, char out[PATH_MAX])
{
    if (store_abilities(pane->store).removable)
        text_copy(out, PATH_MAX, store_name(pane->store));
    else
        path_abbreviate(store_spec(pane->store), out);
}

static bool goes_to_other_pane(struct ui *ui, struct form *form)
{
    char name[PATH_MAX];
    name_target(ui_other_pane(ui), name);
    return strcmp(dialog_text(&form->dialog, ID_PATH), name) == 0;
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

static void start_transfer(struct ui *ui, struct form *form)
{
    struct job_request request = form_request(form, (enum job_kind)form->number);
    const char *name = dialog_text(&form->dialog, ID_FIELD);
    char spec[PATH_MAX];
    struct store *opened = NULL;

    if (goes_to_other_pane(ui, form)) {
        request.copy.target = form->target;
        request.copy.folder =
            ui_other_pane(ui)->folder[0] != '\0' ? ui_other_pane(ui)->folder : NULL;
        request.copy.name = name[0] != '\0' ? name : NULL;
    } else if (!dialog_path(&form->dialog, spec)) {
        return;
    } else if (names_a_place(spec) || form->entry_count > 1) {
        request.copy.target = opened = store_open(ui->session, spec);
    } else {
        request.copy.path = spec;
    }
    submit_saves(ui, form, &request);
    store_release(opened);
}

static void describe_target(struct ui *ui, struct form *form)
{
    const struct pane *pane = ui_other_pane(ui);
    const struct listing *listing = store_listing(pane->store);
    struct buffer *note = dialog_note(&form->dialog);
    if (!goes_to_other_pane(ui, form))
        buffer_printf(note, "A card, a folder or a new single-save file. Tab completes.");
    else if (pane_holds_files(pane))
        buffer_printf(note, "Each save becomes a file in this folder.");
    else if (store_state(pane->store) != STORE_READY)
        buffer_printf(note, "There is no card to write to there yet.");
    else
        buffer_printf(note, "%s%s%s, %s free", store_label(pane->store),
                      pane->folder[0] != '\0' ? ", folder " : "", pane->folder,
                      amount_phrase(listing->type, listing->free_units, 0).text);
}

static void ask_target(struct ui *ui, enum job_kind kind, enum which_saves selection)
{
    const char *verb = kind == JOB_COPY ? "Copy" : "Move";
    const struct pane *other = ui_other_pane(ui);
    if (!other->store)
        return;
    struct form *form = ui_open_saves_form(ui, selection, verb,
                                           kind == JOB_COPY ? "C&opy" : "&Move", start_transfer);
    if (!form)
        return;
    form->update = describe_target;
    form->dialog.least_width = 58;
    form->number = kind;
    form_set_target(form, other->store);
    buffer_printf(dialog_add_text(&form->dialog), "%s %s", verb,
                  form_saves_phrase(form, &ui->canvas).text);
    char name[PATH_MAX];
    name_target(other, name);
    dialog_add_path(&form->dialog, "To", name);
    dialog_add_note(&form->dialog, 1, "");
    if (store_abilities(other->store).imports_files && form->entry_count == 1) {
        dialog_add_field(&form->dialog, ID_FIELD, "As", "");
        dialog_add_note(&form->dialog, 1, "Another name for it there, if you want one.");
    }
}

void do_copy(struct ui *ui, int selection)
{
    ask_target(ui, JOB_COPY, (enum which_saves)selection);
}

void do_move(struct ui *ui, int selection)
{
    ask_target(ui, JOB_MOVE, (enum which_saves)selection);
}

static void start_export(struct ui *ui, struct form *form)
{
    char folder[PATH_MAX];
    if (!dialog_path(&form->dialog, folder))
        return;
    /* A slash at the end tells the job to make the folder. */
    char target[PATH_MAX];
    if (!path_join(folder, "", target))
        return;
    const struct phrase format = format_list_choice(form);
    struct job_request request = form_request(form, JOB_COPY);
    request.copy.format = format.text;
    request.copy.target = store_open(ui->session, target);
    submit_saves(ui, form, &request);
    store_release(request.copy.target);
}

/* A file whose type is not known yet rules out no format. */
static bool suits_all(const struct save_format *format, const struct form *form)
{
    for (size_t i = 0; i < form->entry_count; i++) {
        const struct entry *entry = &form->entries[i];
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
    struct form *form = ui_open_saves_form(ui, MARKED_SAVES, "Export", "&Export", start_export);
    if (!form)
        return;
    buffer_printf(dialog_add_text(&form->dialog), "Export %s as",
                  form_saves_phrase(form, &ui->canvas).text);
    dialog_add_list(&form->dialog, 1);
    for (size_t i = 0; save_format_at(i); i++) {
        const struct save_format *format = save_format_at(i);
        if (!suits_all(format, form))
            continue;
        if (format == save_format_default(&form->entries[0].info))
            form->dialog.scroll.cursor = form->dialog.scroll.count;
        format_list_add(form, format->name, format->title, format->extensions);
    }
    const struct pane *other = ui_other_pane(ui);
    dialog_add_path(&form->dialog, "To folder",
                    pane_holds_files(other) ? store_spec(other->store) : ui_base_folder(ui));
}

static void start_icon_export(struct ui *ui, struct form *form)
{
    char path[PATH_MAX];
    struct job_request request = form_request(form, JOB_ICON);
    request.icon.path = path;
    request.icon.other_icon = dialog_checked(&form->dialog, ID_CHECK);
    if (dialog_path(&form->dialog, path))
        ui_submit(ui, &request, NULL);
}

void do_export_icon(struct ui *ui)
{
    const struct preview *preview = pane_preview(ui_pane(ui));
    if (preview && !preview->icon.pixels) {
        ui_notify(ui, ROLE_WARNING, "this has no icon");
        return;
    }
    struct form *form =
        ui_open_saves_form(ui, CURRENT_SAVE, "Export the icon", "&Export", start_icon_export);
    if (!form)
        return;
    form->update = format_list_follow;
    dialog_add_list(&form->dialog, 1);
    format_list_add(form, "png", "the first frame", "png");
    format_list_add(form, "gif", "all frames, animated", "gif");
    char name[NAME_MAX];
    text_file_name(path_name(form->entries[0].info.name), name, sizeof name);
    dialog_add_path(&form->dialog, "To file",
                    phrase("%s/%s.%s", ui_base_folder(ui), name,
                           preview && preview->icon.frames > 1 ? "gif" : "png")
                        .text);
    if (preview && preview->other_icon.pixels)
        dialog_add_check(&form->dialog, ID_CHECK, "The &PocketStation's icon", false);
}
