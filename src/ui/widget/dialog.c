#include "dialog.h"

#include "paths.h"

void dialog_release(struct dialog *dialog)
{
    for (int i = 0; i < dialog->widget_count; i++)
        buffer_release(&dialog->widgets[i].text);
    choices_release(&dialog->rows);
    lines_release(&dialog->completions);
}

void dialog_add_button(struct dialog *dialog, const char *label, int value)
{
    dialog->button_count += dialog->button_count < MOST_BUTTONS;
    dialog->buttons[dialog->button_count - 1] = (struct button){ .label = label, .value = value };
}

static struct widget *add(struct dialog *dialog, enum widget_kind kind, int id, int fixed_height)
{
    /* The focus starts on the first field or box, or else on the first button. */
    if (dialog->focus == dialog->widget_count && kind != WIDGET_FIELD && kind != WIDGET_CHECK)
        dialog->focus++;
    dialog->widget_count += dialog->widget_count < MOST_WIDGETS;
    struct widget *widget = &dialog->widgets[dialog->widget_count - 1];
    widget->kind = kind;
    widget->id = id;
    widget->fixed_height = fixed_height;
    return widget;
}

struct buffer *dialog_add_text(struct dialog *dialog)
{
    return &add(dialog, WIDGET_TEXT, ID_NONE, 0)->text;
}

void dialog_add_note(struct dialog *dialog, int lines, const char *text)
{
    buffer_printf(&add(dialog, WIDGET_TEXT, ID_NOTE, lines)->text, "%s", text);
}

void dialog_add_space(struct dialog *dialog, int lines)
{
    add(dialog, WIDGET_SPACE, ID_SPACE, lines);
}

void dialog_add_field(struct dialog *dialog, int id, const char *label, const char *text)
{
    struct widget *widget = add(dialog, WIDGET_FIELD, id, 1);
    widget->label = label;
    text_field_set(&widget->field, text);
    buffer_printf(&widget->text, "%s", widget->field.text);
}

struct text_field *dialog_add_path(struct dialog *dialog, const char *label, const char *path)
{
    char shown[PATH_MAX];
    path_abbreviate(path, shown);
    dialog_add_field(dialog, ID_PATH, label, shown);
    return &dialog_widget(dialog, ID_PATH)->field;
}

void dialog_add_check(struct dialog *dialog, int id, const char *label, bool checked)
{
    struct widget *widget = add(dialog, WIDGET_CHECK, id, 1);
    widget->label = label;
    widget->checked = widget->was_checked = checked;
}

void dialog_add_list(struct dialog *dialog, int least_lines)
{
    add(dialog, WIDGET_LIST, ID_LIST, least_lines);
}

void dialog_add_row(struct dialog *dialog, uint32_t number, const char *value, const char *row)
{
    choices_add(&dialog->rows, number, value, row);
    dialog->scroll.count = dialog->rows.count;
}

void dialog_clear_rows(struct dialog *dialog)
{
    choices_release(&dialog->rows);
    dialog->scroll.count = 0;
}

struct choice dialog_choice(const struct dialog *dialog)
{
    const size_t cursor = dialog->scroll.cursor;
    return cursor < dialog->rows.count ? dialog->rows.items[cursor] : (struct choice){ 0, "", "" };
}

struct widget *dialog_widget(const struct dialog *dialog, int id)
{
    for (int i = 0; i < dialog->widget_count; i++) {
        if (dialog->widgets[i].id == id)
            return (struct widget *)&dialog->widgets[i];
    }
    return NULL;
}

const char *dialog_text(const struct dialog *dialog, int id)
{
    const struct widget *widget = dialog_widget(dialog, id);
    return widget ? widget->field.text : "";
}

bool dialog_checked(const struct dialog *dialog, int id)
{
    const struct widget *widget = dialog_widget(dialog, id);
    return widget && widget->checked;
}

bool dialog_path(const struct dialog *dialog, char out[PATH_MAX])
{
    const char *typed = dialog_text(dialog, ID_PATH);
    path_resolve(typed, dialog->base_folder, out);
    return typed[0] != '\0';
}

struct buffer *dialog_note(struct dialog *dialog)
{
    struct buffer *text = &dialog_widget(dialog, ID_NOTE)->text;
    buffer_release(text);
    return text;
}
