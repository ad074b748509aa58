/* Where each part of a dialog goes. */
#include "dialog.h"

#include <string.h>

#include "markup.h"

enum {
    NARROWEST = 30,
    WIDEST_TEXT = 66,
    WIDEST_LIST = 110,
    FIELD_WIDTH = 54,
    LABEL_GAP = 2,
    BRACKETS_WIDTH = 4,
    ROWS_AROUND = 4, /* the frame, the rule and the buttons */
};

/* Returns the width of them all; the widest shrinks until that is within `limit`. */
static int measure_columns(const struct canvas *canvas, const struct dialog *dialog, int limit,
                           int widths[MOST_LIST_COLUMNS])
{
    memset(widths, 0, MOST_LIST_COLUMNS * sizeof *widths);
    int total = -LIST_COLUMN_GAP;
    for (size_t i = 0; i < dialog->rows.count; i++) {
        const char *row = dialog->rows.items[i].row;
        for (int column = 0; column < MOST_LIST_COLUMNS && *row != '\0'; column++) {
            const int width = canvas_measure(canvas, choice_take_column(&row).text);
            widths[column] = DX_MAX(widths[column], width);
        }
    }
    for (int column = 0; column < MOST_LIST_COLUMNS; column++)
        total += widths[column] > 0 ? widths[column] + LIST_COLUMN_GAP : 0;
    for (; total > DX_MAX(limit, 0); total--) {
        int widest = 0;
        for (int column = 1; column < MOST_LIST_COLUMNS; column++)
            widest = widths[column] > widths[widest] ? column : widest;
        widths[widest]--;
    }
    return total;
}

static int label_width(const struct canvas *canvas, const char *label)
{
    return canvas_measure(canvas, label) - (label_hotkey(label) != 0);
}

static int buttons_width(const struct canvas *canvas, const struct dialog *dialog)
{
    int width = -1;
    for (int i = 0; i < dialog->button_count; i++)
        width += label_width(canvas, dialog->buttons[i].label) + BRACKETS_WIDTH + 1;
    return width;
}

static int wanted_width(const struct canvas *canvas, const struct dialog *dialog,
                        const struct widget *widget)
{
    int widths[MOST_LIST_COLUMNS];
    if (widget->kind == WIDGET_LIST)
        return measure_columns(canvas, dialog, WIDEST_LIST, widths);
    if (widget->kind == WIDGET_CHECK)
        return label_width(canvas, widget->label) + BRACKETS_WIDTH;
    if (widget->kind != WIDGET_TEXT || widget->fixed_height > 0)
        return widget->kind == WIDGET_FIELD ? FIELD_WIDTH : 0;
    const int width = markup_width(canvas, buffer_text(&widget->text));
    return DX_MIN(width, WIDEST_TEXT);
}

static int inner_width(const struct canvas *canvas, const struct dialog *dialog)
{
    const int title = canvas_measure(canvas, dialog->title.text) + 2;
    const int buttons = buttons_width(canvas, dialog);
    int width =
        DX_MAX(DX_MAX(NARROWEST, dialog->least_width), DX_MAX(buttons, DX_MIN(title, WIDEST_TEXT)));
    for (int i = 0; i < dialog->widget_count; i++) {
        const int wanted = wanted_width(canvas, dialog, &dialog->widgets[i]);
        width = DX_MAX(width, wanted);
    }
    return DX_MAX(DX_MIN(width, canvas->width - (canvas->width >= 60 ? 8 : 4)), 1);
}

static int wanted_height(const struct canvas *canvas, const struct dialog *dialog,
                         const struct widget *widget, int width)
{
    if (widget->kind == WIDGET_LIST)
        return DX_MAX((int)dialog->scroll.count, widget->fixed_height);
    if (widget->fixed_height > 0)
        return widget->fixed_height;
    return markup_height(canvas, buffer_text(&widget->text), width);
}

/* Fields and boxes stand together, with a note close below; other things have a line between. */
static int gap_above(const struct dialog *dialog, int index)
{
    if (index == 0)
        return 0;
    const struct widget *above = &dialog->widgets[index - 1];
    const struct widget *widget = &dialog->widgets[index];
    if (above->kind == WIDGET_FIELD && widget->kind == WIDGET_TEXT)
        return 0;
    return above->kind == WIDGET_CHECK && widget->kind == WIDGET_CHECK ? 0 : 1;
}

/* What shrinks and scrolls when the screen is too low: the list, or else the tallest. */
static int widget_to_shrink(const struct dialog *dialog)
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

/* Returns the height of the box. */
static int set_heights(struct dialog *dialog, const struct canvas *canvas, int width, bool spaced)
{
    int height = ROWS_AROUND;
    for (int i = 0; i < dialog->widget_count; i++) {
        struct widget *widget = &dialog->widgets[i];
        widget->rect.height = wanted_height(canvas, dialog, widget, width);
        height += widget->rect.height + spaced * gap_above(dialog, i);
    }
    dialog->scrolling = widget_to_shrink(dialog);
    struct widget *widget = &dialog->widgets[dialog->scrolling];
    const int wanted = widget->rect.height;
    const int excess = DX_MIN(height - canvas->height + (spaced ? 4 : 0), wanted - 1);
    widget->rect.height -= DX_MAX(excess, 0);
    if (widget->kind == WIDGET_LIST)
        scroll_show(&dialog->scroll, widget->rect.height);
    else
        scroll_fit(&dialog->scroll, (size_t)wanted, widget->rect.height);
    return height - DX_MAX(excess, 0);
}

/* All fields start in one column, after the longest label. */
static int field_indent(const struct canvas *canvas, const struct dialog *dialog, int width)
{
    int longest = 0;
    for (int i = 0; i < dialog->widget_count; i++) {
        const struct widget *widget = &dialog->widgets[i];
        const int label = widget->kind == WIDGET_FIELD ? canvas_measure(canvas, widget->label) : 0;
        longest = DX_MAX(longest, label);
    }
    return DX_MIN(longest + LABEL_GAP, width / 2);
}

static void place_buttons(struct dialog *dialog, const struct canvas *canvas)
{
    const struct rect room = rect_inset(dialog->box, 1, 1);
    const int spare = room.width - buttons_width(canvas, dialog);
    int x = room.x + DX_MAX(spare, 0) / 2;
    dialog->bare_buttons = spare < 0;
    for (int i = 0; i < dialog->button_count; i++) {
        struct button *button = &dialog->buttons[i];
        const int width = label_width(canvas, button->label) + (spare < 0 ? 0 : BRACKETS_WIDTH);
        button->rect =
            (struct rect){ x, room.y + room.height - 1, DX_MIN(width, room.x + room.width - x), 1 };
        x += width + 1;
    }
}

void dialog_lay_out(struct dialog *dialog, const struct canvas *canvas)
{
    const bool spaced = canvas->height >= 18;
    const int width = inner_width(canvas, dialog);
    const int height = set_heights(dialog, canvas, width, spaced);
    const int top = DX_MAX(canvas->height - height, 0) * 9 / 20;
    dialog->box = (struct rect){ (canvas->width - width - 4) / 2, DX_MAX(top, spaced ? 1 : 0),
                                 width + 4, height };
    int y = dialog->box.y + 1;
    for (int i = 0; i < dialog->widget_count; i++) {
        struct widget *widget = &dialog->widgets[i];
        const int indent = widget->kind == WIDGET_FIELD ? field_indent(canvas, dialog, width) : 0;
        y += spaced * gap_above(dialog, i);
        widget->rect =
            (struct rect){ dialog->box.x + 2 + indent, y, width - indent, widget->rect.height };
        text_field_lay_out(&widget->field, canvas, widget->rect.width);
        y += widget->rect.height;
    }
    measure_columns(canvas, dialog, width, dialog->column_widths);
    place_buttons(dialog, canvas);
}
