#include "dialog.h"

#include <string.h>

#include "dexc/base/text.h"
#include "prose.h"

enum {
    NARROWEST = 30,
    WIDEST_TEXT = 66,
    WIDEST_LIST = 110,
    FIELD_WIDTH = 54,
    MOST_COLUMNS = 5,
    COLUMN_GAP = 2,
    ROWS_AROUND = 4, /* the frame, the rule and the buttons */
};

struct look {
    enum role text;
    enum role title;
    enum role label;
    enum role focus;
};

static struct look look_of(const struct dialog *dialog)
{
    if (dialog->setup.alert)
        return (struct look){ ROLE_ALERT, ROLE_ALERT_TITLE, ROLE_ALERT_TITLE, ROLE_ALERT_FOCUS };
    return (struct look){ ROLE_DIALOG, ROLE_DIALOG_TITLE, ROLE_DIALOG_LABEL, ROLE_DIALOG_FOCUS };
}

static struct prose prose_of(const struct dialog *dialog, const struct widget *widget)
{
    const struct look look = look_of(dialog);
    return (struct prose){ buffer_text(&widget->text),
                           widget->fixed_height ? look.label : look.text, look.label, look.title,
                           false };
}

/* Takes one column from a row of the list. */
static struct phrase take_column(const char **row)
{
    const size_t length = strcspn(*row, "\t");
    struct phrase column;
    text_format(column.text, sizeof column.text, "%.*s", (int)length, *row);
    *row += length + ((*row)[length] == '\t');
    return column;
}

/* Returns the width of them all; the widest gives way until that is within `limit`. */
static int measure_columns(const struct canvas *canvas, const struct dialog *dialog, int limit,
                           int widths[MOST_COLUMNS])
{
    memset(widths, 0, MOST_COLUMNS * sizeof *widths);
    int total = -COLUMN_GAP;
    for (size_t i = 0; i < dialog->rows.count; i++) {
        const char *row = dialog->rows.items[i].row;
        for (int column = 0; column < MOST_COLUMNS && *row != '\0'; column++) {
            const int width = canvas_measure(canvas, take_column(&row).text);
            widths[column] = DX_MAX(widths[column], width);
        }
    }
    for (int column = 0; column < MOST_COLUMNS; column++)
        total += widths[column] > 0 ? widths[column] + COLUMN_GAP : 0;
    for (; total > DX_MAX(limit, 0); total--) {
        int widest = 0;
        for (int column = 1; column < MOST_COLUMNS; column++)
            widest = widths[column] > widths[widest] ? column : widest;
        widths[widest]--;
    }
    return total;
}

static int button_width(const struct canvas *canvas, const char *label)
{
    return canvas_measure(canvas, label) - (label_hotkey(label) != 0) + 4;
}

static int buttons_width(const struct canvas *canvas, const struct dialog *dialog)
{
    int width = -1;
    for (int i = 0; i < dialog->button_count; i++)
        width += button_width(canvas, dialog->setup.buttons[i]) + 1;
    return width;
}

static int wanted_width(const struct canvas *canvas, const struct dialog *dialog,
                        const struct widget *widget)
{
    int widths[MOST_COLUMNS];
    if (widget->kind == WIDGET_LIST)
        return measure_columns(canvas, dialog, WIDEST_LIST, widths);
    if (widget->kind == WIDGET_CHECK)
        return canvas_measure(canvas, widget->label) + 3;
    if (widget->kind != WIDGET_TEXT || widget->fixed_height > 0)
        return widget_is_field(widget) ? FIELD_WIDTH : 0;
    const int width = prose_width(canvas, buffer_text(&widget->text));
    return DX_MIN(width, WIDEST_TEXT);
}

static int inner_width(const struct canvas *canvas, const struct dialog *dialog)
{
    const int title = canvas_measure(canvas, dialog->title.text) + 2;
    const int buttons = buttons_width(canvas, dialog);
    int width =
        DX_MAX(DX_MAX(NARROWEST, dialog->setup.width), DX_MAX(buttons, DX_MIN(title, WIDEST_TEXT)));
    for (int i = 0; i < dialog->widget_count; i++) {
        const int wanted = wanted_width(canvas, dialog, &dialog->widgets[i]);
        width = DX_MAX(width, wanted);
    }
    return DX_MAX(DX_MIN(width, canvas->width - (canvas->width >= 60 ? 8 : 4)), 1);
}

static int wanted_height(struct canvas *canvas, const struct dialog *dialog,
                         const struct widget *widget, int width)
{
    if (widget->kind == WIDGET_LIST)
        return DX_MAX((int)dialog->scroll.count, DX_MAX(widget->fixed_height, 1));
    if (widget->fixed_height > 0)
        return widget->fixed_height;
    if (widget->kind != WIDGET_TEXT)
        return 1;
    const struct prose prose = prose_of(dialog, widget);
    return prose_draw(canvas, (struct rect){ .width = width }, &prose, 0);
}

/* Fields and boxes stand together, with a note close below; other things have a line between. */
static int gap_above(const struct dialog *dialog, int index)
{
    if (index == 0)
        return 0;
    const struct widget *above = &dialog->widgets[index - 1];
    const struct widget *widget = &dialog->widgets[index];
    if (widget_is_field(above) && widget->kind == WIDGET_TEXT)
        return 0;
    return above->kind == WIDGET_CHECK && widget->kind == WIDGET_CHECK ? 0 : 1;
}

/* What gives way when the screen is too low: the list, or else the tallest. */
static int elastic_widget(const struct dialog *dialog)
{
    int tallest = 0;
    for (int i = 0; i < dialog->widget_count; i++) {
        if (dialog->widgets[i].kind == WIDGET_LIST)
            return i;
        if (dialog->widgets[i].rect.height > dialog->widgets[tallest].rect.height)
            tallest = i;
    }
    return tallest;
}

/* Returns the widget that scrolls. */
static int lay_out(struct canvas *canvas, struct dialog *dialog)
{
    const int width = inner_width(canvas, dialog);
    const bool airy = canvas->height >= 18;
    int height = ROWS_AROUND;
    for (int i = 0; i < dialog->widget_count; i++) {
        struct widget *widget = &dialog->widgets[i];
        widget->rect.height = wanted_height(canvas, dialog, widget, width);
        height += widget->rect.height + airy * gap_above(dialog, i);
    }
    const int elastic = elastic_widget(dialog);
    struct rect *rect = &dialog->widgets[elastic].rect;
    if (dialog->widgets[elastic].kind != WIDGET_LIST)
        dialog->scroll.count = (size_t)rect->height;
    const int excess = DX_MIN(height - canvas->height + (airy ? 4 : 0), rect->height - 1);
    rect->height -= DX_MAX(excess, 0);
    height -= DX_MAX(excess, 0);

    dialog->box = (struct rect){ (canvas->width - width - 4) / 2,
                                 DX_MAX(canvas->height - height, 0) * 9 / 20, width + 4, height };
    if (airy)
        dialog->box.y = DX_MAX(dialog->box.y, 1);
    int y = dialog->box.y + 1;
    for (int i = 0; i < dialog->widget_count; i++) {
        y += airy * gap_above(dialog, i);
        rect = &dialog->widgets[i].rect;
        *rect = (struct rect){ dialog->box.x + 2, y, width, rect->height };
        y += rect->height;
    }
    return elastic;
}

static void draw_list(struct canvas *canvas, struct dialog *dialog, struct rect rect)
{
    const struct look look = look_of(dialog);
    int widths[MOST_COLUMNS];
    measure_columns(canvas, dialog, rect.width, widths);
    scroll_show(&dialog->scroll, rect.height);
    for (int line = 0; line < rect.height; line++) {
        const size_t index = dialog->scroll.top + (size_t)line;
        if (index >= dialog->scroll.count)
            break;
        const enum role role = index == dialog->scroll.cursor ? look.focus : look.text;
        const char *row = dialog->rows.items[index].row;
        canvas_fill(canvas, (struct rect){ rect.x - 1, rect.y + line, rect.width + 2, 1 }, role,
                    " ");
        for (int column = 0, x = rect.x; column < MOST_COLUMNS; column++) {
            const struct phrase text = take_column(&row);
            const bool is_path = text.text[0] == '/' || text.text[0] == '~';
            canvas_field(canvas, x, rect.y + line, widths[column], role,
                         is_path ? ALIGN_TAIL : ALIGN_LEFT, text.text);
            x += widths[column] > 0 ? widths[column] + COLUMN_GAP : 0;
        }
    }
}

static void draw_field(struct canvas *canvas, struct dialog *dialog, struct widget *widget,
                       bool focused)
{
    int indent = 0;
    for (int i = 0; i < dialog->widget_count; i++) {
        const int width = canvas_measure(canvas, dialog->widgets[i].label) + COLUMN_GAP;
        indent = widget_is_field(&dialog->widgets[i]) ? DX_MAX(indent, width) : indent;
    }
    struct rect *rect = &widget->rect;
    indent = DX_MIN(indent, rect->width / 2);
    canvas_text(canvas, rect->x, rect->y, indent, look_of(dialog).text, widget->label);
    rect->x += indent;
    rect->width -= indent;
    text_field_draw(&widget->field, canvas, *rect, focused);
}

static void draw_check(struct canvas *canvas, const struct dialog *dialog,
                       const struct widget *widget, bool focused)
{
    const struct look look = look_of(dialog);
    canvas_label(canvas, widget->rect.x, widget->rect.y, widget->rect.width,
                 focused ? look.focus : look.text, focused ? look.focus : look.title,
                 phrase("[%c] %s", widget->checked ? 'x' : ' ', widget->label).text);
}

static void draw_widget(struct ui *ui, struct dialog *dialog, int index, bool scrolls)
{
    struct canvas *canvas = &ui->canvas;
    struct widget *widget = &dialog->widgets[index];
    const bool focused = index == dialog_focus(dialog);
    if (widget->kind == WIDGET_LIST) {
        draw_list(canvas, dialog, widget->rect);
    } else if (widget->kind == WIDGET_CHECK) {
        draw_check(canvas, dialog, widget, focused);
    } else if (widget->kind == WIDGET_PAINTED) {
        widget->paint(ui, dialog, widget->rect);
    } else if (widget_is_field(widget)) {
        draw_field(canvas, dialog, widget, focused);
    } else {
        if (scrolls) {
            dialog->scroll.page = (size_t)widget->rect.height;
            scroll_slide(&dialog->scroll, MOTION_NONE);
        }
        const struct prose prose = prose_of(dialog, widget);
        prose_draw(canvas, widget->rect, &prose, scrolls ? (int)dialog->scroll.top : 0);
    }
}

static void draw_buttons(struct canvas *canvas, struct dialog *dialog)
{
    const struct look look = look_of(dialog);
    const struct rect box = dialog->box;
    const int y = box.y + box.height - 2;
    const int spare = box.width - 2 - buttons_width(canvas, dialog);
    const int focus = dialog_focus(dialog) - dialog->widget_count;
    int x = box.x + 1 + DX_MAX(spare, 0) / 2;
    canvas_rule(canvas, box, y - 1, look.text);
    for (int i = 0; i < dialog->button_count; i++) {
        const char *label = dialog->setup.buttons[i];
        const char *format = spare < 0 ? "%s" : i == DX_MAX(focus, 0) ? "[<%s>]" : "[ %s ]";
        const int width = canvas_label(
            canvas, x, y, box.x + box.width - 1 - x, i == focus ? look.focus : look.text,
            i == focus ? look.focus : look.title, phrase(format, label).text);
        dialog->button_rects[i] = (struct rect){ x, y, width, 1 };
        x += width + 1;
    }
}

/* On the line below the field, over whatever is there. */
static void draw_completions(struct canvas *canvas, const struct dialog *dialog)
{
    if (dialog->completions.count == 0)
        return;
    struct buffer text = { 0 };
    for (size_t i = 0; i < dialog->completions.count; i++)
        buffer_printf(&text, "%s  ", dialog->completions.items[i]);
    const struct rect field = dialog->widgets[dialog->focus].rect;
    const struct prose prose = { buffer_text(&text), ROLE_MENU, ROLE_MENU, ROLE_MENU, false };
    const int lines = prose_draw(canvas, (struct rect){ .width = field.width }, &prose, 0);
    const struct rect rect = { field.x, field.y + 1, field.width, DX_MIN(lines, 4) };
    canvas_fill(canvas, rect, ROLE_MENU, " ");
    prose_draw(canvas, rect, &prose, 0);
    buffer_release(&text);
}

void dialog_draw(struct ui *ui, struct layer *layer)
{
    struct dialog *dialog = (struct dialog *)layer;
    struct canvas *canvas = &ui->canvas;
    const struct look look = look_of(dialog);
    const int elastic = lay_out(canvas, dialog);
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
        draw_widget(ui, dialog, i, i == elastic);
    const struct rect scrolled = dialog->widgets[elastic].rect;
    canvas_scrollbar(canvas, (struct rect){ box.x + box.width - 1, scrolled.y, 1, scrolled.height },
                     look.text, dialog->scroll.top, dialog->scroll.count);
    draw_buttons(canvas, dialog);
    draw_completions(canvas, dialog);
}
