/* What a dialog looks like, once it has been laid out. */
#include "dialog.h"

#include "markup.h"

enum { MOST_COMPLETION_LINES = 4 };

struct look {
    enum role text;
    enum role title;
    enum role label;
    enum role focus;
};

static struct look look_of(const struct dialog *dialog)
{
    if (dialog->alert)
        return (struct look){ ROLE_ALERT, ROLE_ALERT_TITLE, ROLE_ALERT_TITLE, ROLE_ALERT_FOCUS };
    return (struct look){ ROLE_DIALOG, ROLE_DIALOG_TITLE, ROLE_DIALOG_LABEL, ROLE_DIALOG_FOCUS };
}

static void draw_list(struct canvas *canvas, const struct dialog *dialog, struct rect rect)
{
    const struct look look = look_of(dialog);
    const int *widths = dialog->column_widths;
    for (int line = 0; line < rect.height; line++) {
        const size_t index = dialog->scroll.top + (size_t)line;
        if (index >= dialog->scroll.count)
            break;
        const enum role role = index == dialog->scroll.cursor ? look.focus : look.text;
        const char *row = dialog->rows.items[index].row;
        canvas_fill(canvas, (struct rect){ rect.x - 1, rect.y + line, rect.width + 2, 1 }, role,
                    " ");
        for (int column = 0, x = rect.x; column < MOST_LIST_COLUMNS; column++) {
            const struct phrase text = choice_take_column(&row);
            const bool is_path = text.text[0] == '/' || text.text[0] == '~';
            canvas_field(canvas, x, rect.y + line, widths[column], role,
                         is_path ? ALIGN_TAIL : ALIGN_LEFT, text.text);
            x += widths[column] > 0 ? widths[column] + LIST_COLUMN_GAP : 0;
        }
    }
}

static void draw_control(struct canvas *canvas, const struct dialog *dialog, struct rect rect,
                         bool focused, const char *label)
{
    const struct look look = look_of(dialog);
    canvas_label(canvas, rect.x, rect.y, rect.width, focused ? look.focus : look.text,
                 focused ? look.focus : look.title, label);
}

static void draw_widget(struct canvas *canvas, const struct dialog *dialog, int index)
{
    const struct look look = look_of(dialog);
    const struct widget *widget = &dialog->widgets[index];
    const struct rect rect = widget->rect;
    if (widget->kind == WIDGET_LIST) {
        draw_list(canvas, dialog, rect);
    } else if (widget->kind == WIDGET_CHECK) {
        draw_control(canvas, dialog, rect, index == dialog->focus,
                     phrase("[%c] %s", widget->checked ? 'x' : ' ', widget->label).text);
    } else if (widget->kind == WIDGET_FIELD) {
        const int x = dialog->box.x + 2;
        canvas_text(canvas, x, rect.y, rect.x - x, look.text, widget->label);
        text_field_draw(canvas, &widget->field, rect, index == dialog->focus);
    } else {
        const enum role role = widget->id == ID_NOTE ? look.label : look.text;
        markup_draw(canvas, rect, (struct markup_look){ role, look.label, look.title, false },
                    buffer_text(&widget->text),
                    index == dialog->scrolling ? (int)dialog->scroll.top : 0);
    }
}

static void draw_buttons(struct canvas *canvas, const struct dialog *dialog)
{
    const int focus = dialog->focus - dialog->widget_count;
    canvas_rule(canvas, dialog->box, dialog->buttons[0].rect.y - 1, look_of(dialog).text);
    for (int i = 0; i < dialog->button_count; i++) {
        const struct button *button = &dialog->buttons[i];
        const char *format = dialog->bare_buttons    ? "%s"
                             : i == DX_MAX(focus, 0) ? "[<%s>]"
                                                     : "[ %s ]";
        draw_control(canvas, dialog, button->rect, i == focus, phrase(format, button->label).text);
    }
}

/* On the line below the field, over whatever is there. */
static void draw_completions(struct canvas *canvas, const struct dialog *dialog)
{
    DX_AUTO(buffer) text = { 0 };
    for (size_t i = 0; i < dialog->completions.count; i++)
        buffer_printf(&text, "%s  ", dialog->completions.items[i]);
    const struct rect field = dialog->widgets[dialog->focus].rect;
    const int lines = markup_height(canvas, buffer_text(&text), field.width);
    const struct rect rect = { field.x, field.y + 1, field.width,
                               DX_MIN(lines, MOST_COMPLETION_LINES) };
    canvas_fill(canvas, rect, ROLE_MENU, " ");
    markup_draw(canvas, rect, MARKUP_PLAIN(ROLE_MENU), buffer_text(&text), 0);
}

void dialog_draw(struct canvas *canvas, const struct dialog *dialog)
{
    const struct look look = look_of(dialog);
    const struct rect box = dialog->box;
    const struct rect outer = rect_inset(box, -1, 0);
    canvas->caret_x = -1;
    canvas_shadow(canvas, outer);
    canvas_fill(canvas, outer, look.text, " ");
    canvas_box(canvas, box, look.text);
    const int title = canvas_measure(canvas, dialog->title.text);
    const int width = DX_MIN(title, box.width - 6);
    const int x = box.x + (box.width - width) / 2;
    canvas_fill(canvas, (struct rect){ x - 1, box.y, width + 2, 1 }, look.title, " ");
    canvas_text(canvas, x, box.y, width, look.title, dialog->title.text);
    for (int i = 0; i < dialog->widget_count; i++)
        draw_widget(canvas, dialog, i);
    scroll_draw_bar(canvas, &dialog->scroll, box, dialog->widgets[dialog->scrolling].rect.y,
                    look.text);
    draw_buttons(canvas, dialog);
    if (dialog->completions.count > 0)
        draw_completions(canvas, dialog);
}
