#include "dialog.h"

#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"
#include "paths.h"

static const char note_label[] = "note";

static void destroy(struct layer *layer)
{
    struct dialog *dialog = (struct dialog *)layer;
    for (int i = 0; i < dialog->widget_count; i++)
        buffer_release(&dialog->widgets[i].text);
    choices_release(&dialog->rows);
    lines_release(&dialog->completions);
    store_release(dialog->store);
    store_release(dialog->target);
    free(dialog->entries);
    preview_release(&dialog->previews[0]);
    preview_release(&dialog->previews[1]);
    free(dialog);
}

/* A card that was still being read when the dialog came up may go on to be ready. */
static bool card_has_gone(const struct store *store, enum store_state *known)
{
    if (!store)
        return false;
    const bool was_there = *known == STORE_READY || *known == STORE_UNFORMATTED;
    const bool changed = store_state(store) != *known;
    *known = store_state(store);
    return was_there && changed && store_kind(store) != STORE_FOLDER;
}

static void update(struct ui *ui, struct layer *layer)
{
    struct dialog *dialog = (struct dialog *)layer;
    if (card_has_gone(dialog->store, &dialog->store_state) ||
        card_has_gone(dialog->target, &dialog->target_state)) {
        layer->closed = true;
        ui_notify(ui, ROLE_WARNING, "%s: the card has changed, so nothing was done",
                  dialog->title.text);
    } else if (dialog->setup.update) {
        dialog->setup.update(ui, dialog);
    }
}

struct dialog *dialog_open(struct ui *ui, const struct dialog_setup *setup)
{
    static const struct layer_ops ops = {
        .draw = dialog_draw, .take_input = dialog_take_input, .destroy = destroy, .update = update
    };
    struct dialog *dialog = calloc(1, sizeof *dialog);
    if (!dialog) {
        ui_notify(ui, ROLE_WARNING, "out of memory");
        return NULL;
    }
    dialog->setup = *setup;
    dialog->title = phrase("%s", setup->title);
    dialog->focus = -1;
    while (dialog->button_count < MOST_BUTTONS && setup->buttons[dialog->button_count])
        dialog->button_count++;
    ui_push(ui, &dialog->layer, &ops);
    return dialog;
}

struct dialog *dialog_open_for(struct ui *ui, const struct dialog_setup *setup, struct store *store)
{
    struct dialog *dialog = dialog_open(ui, setup);
    if (dialog && store) {
        dialog->store = store_retain(store);
        dialog->store_state = store_state(store);
    }
    return dialog;
}

struct dialog *dialog_open_for_saves(struct ui *ui, const struct dialog_setup *setup,
                                     bool cursor_only)
{
    size_t count = 0;
    struct entry *entries = pane_selection(ui_pane(ui), cursor_only, &count);
    struct dialog *dialog = count > 0 ? dialog_open_for(ui, setup, ui_pane(ui)->store) : NULL;
    if (!dialog) {
        free(entries);
        return NULL;
    }
    dialog->entries = entries;
    dialog->entry_count = count;
    return dialog;
}

void dialog_set_target(struct dialog *dialog, struct store *target)
{
    dialog->target = store_retain(target);
    dialog->target_state = store_state(target);
}

void dialog_tell(struct ui *ui, const char *title, const char *text, bool alert)
{
    const struct dialog_setup setup = { .title = title, .buttons = { "&OK" }, .alert = alert };
    struct dialog *dialog = dialog_open(ui, &setup);
    if (dialog)
        buffer_printf(dialog_add_text(dialog), "%s", text);
}

struct widget *dialog_add(struct dialog *dialog, enum widget_kind kind, const char *label)
{
    dialog->widget_count += dialog->widget_count < MOST_WIDGETS;
    struct widget *widget = &dialog->widgets[dialog->widget_count - 1];
    widget->kind = kind;
    widget->label = label;
    return widget;
}

struct buffer *dialog_add_text(struct dialog *dialog)
{
    return &dialog_add(dialog, WIDGET_TEXT, "")->text;
}

void dialog_add_field(struct dialog *dialog, enum widget_kind kind, const char *label,
                      const char *text)
{
    char path[PATH_MAX];
    if (kind == WIDGET_PATH)
        path_abbreviate(text, path);
    struct widget *widget = dialog_add(dialog, kind, label);
    text_field_set(&widget->field, kind == WIDGET_PATH ? path : text);
    buffer_printf(&widget->text, "%s", widget->field.text);
}

void dialog_add_check(struct dialog *dialog, const char *label, bool checked)
{
    struct widget *widget = dialog_add(dialog, WIDGET_CHECK, label);
    widget->checked = widget->was_checked = checked;
}

void dialog_add_note(struct dialog *dialog, int lines)
{
    dialog_add(dialog, WIDGET_TEXT, note_label)->fixed_height = lines;
}

void dialog_add_row(struct dialog *dialog, const char *value, const char *row)
{
    choices_add(&dialog->rows, value, row);
    dialog->scroll.count = dialog->rows.count;
}

void dialog_clear_rows(struct dialog *dialog)
{
    choices_release(&dialog->rows);
    dialog->scroll.count = 0;
}

bool widget_is_field(const struct widget *widget)
{
    return widget->kind == WIDGET_FIELD || widget->kind == WIDGET_PATH;
}

struct widget *dialog_widget(struct dialog *dialog, const char *label)
{
    for (int i = 0; i < dialog->widget_count; i++) {
        if (strcmp(dialog->widgets[i].label, label) == 0)
            return &dialog->widgets[i];
    }
    return NULL;
}

const char *dialog_text(struct dialog *dialog, const char *label)
{
    const struct widget *widget = dialog_widget(dialog, label);
    return widget ? widget->field.text : NULL;
}

bool dialog_checked(struct dialog *dialog, const char *label)
{
    const struct widget *widget = dialog_widget(dialog, label);
    return widget && widget->checked;
}

bool dialog_path(const struct ui *ui, struct dialog *dialog, const char *label, char out[PATH_MAX])
{
    const char *typed = dialog_text(dialog, label);
    if (!typed || typed[0] == '\0')
        return false;
    path_resolve(typed, ui_base_folder(ui), out);
    return true;
}

struct buffer *dialog_note(struct dialog *dialog)
{
    struct buffer *text = &dialog_widget(dialog, note_label)->text;
    buffer_release(text);
    return text;
}

const char *dialog_choice(const struct dialog *dialog)
{
    const size_t cursor = dialog->scroll.cursor;
    return cursor < dialog->rows.count ? dialog->rows.items[cursor].value : "";
}

struct job_request dialog_request(const struct dialog *dialog, enum job_kind kind)
{
    return (struct job_request){ .kind = kind,
                                 .store = dialog->store,
                                 .entries = dialog->entries,
                                 .entry_count = dialog->entry_count };
}

struct phrase dialog_saves_phrase(const struct ui *ui, const struct dialog *dialog)
{
    const struct card_type *type = store_listing(dialog->store)->type;
    uint64_t units = 0;
    uint64_t bytes = 0;
    bool all_saves = true;
    bool folders = false;
    for (size_t i = 0; i < dialog->entry_count; i++) {
        units += dialog->entries[i].units;
        bytes += dialog->entries[i].info.size;
        all_saves &= dialog->entries[i].kind == ENTRY_SAVE;
        folders |= dialog->entries[i].kind == ENTRY_FOLDER;
    }
    const struct phrase amount =
        folders ? phrase("with all that is inside") : amount_phrase(type, units, bytes);
    if (dialog->entry_count > 1)
        return phrase("%zu %s (%s)", dialog->entry_count, all_saves ? "saves" : "items",
                      amount.text);
    struct entry shown = dialog->entries[0];
    if (!type)
        shown.info.title[0] = '\0';
    return phrase("“%s” (%s)", entry_phrase(&ui->canvas, &shown).text, amount.text);
}
