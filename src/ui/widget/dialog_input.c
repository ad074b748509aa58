#include "dialog.h"

#include <ctype.h>
#include <string.h>

#include "paths.h"

static bool takes_focus(const struct dialog *dialog, int index)
{
    return index >= dialog->widget_count || widget_is_field(&dialog->widgets[index]) ||
           dialog->widgets[index].kind == WIDGET_CHECK;
}

static void step_focus(struct dialog *dialog, int step)
{
    const int count = dialog->widget_count + dialog->button_count;
    do
        dialog->focus = (dialog->focus + step + count) % count;
    while (!takes_focus(dialog, dialog->focus));
}

int dialog_focus(struct dialog *dialog)
{
    if (dialog->focus < 0)
        step_focus(dialog, 1);
    return dialog->focus;
}

static struct widget *focused_widget(struct dialog *dialog)
{
    return dialog_focus(dialog) < dialog->widget_count ? &dialog->widgets[dialog->focus] : NULL;
}

static struct widget *list_widget(struct dialog *dialog)
{
    for (int i = 0; i < dialog->widget_count; i++) {
        if (dialog->widgets[i].kind == WIDGET_LIST)
            return &dialog->widgets[i];
    }
    return NULL;
}

static void press(struct ui *ui, struct dialog *dialog, int button)
{
    const struct dialog_setup *setup = &dialog->setup;
    const bool cancel = button == BUTTON_CANCEL || strcmp(setup->buttons[button], "&Cancel") == 0 ||
                        strcmp(setup->buttons[button], "&Close") == 0;
    dialog->layer.closed = true;
    if (cancel && setup->cancelled)
        setup->cancelled(ui, dialog);
    else if (!cancel && setup->pressed)
        setup->pressed(ui, dialog, button);
}

static void click_widget(struct ui *ui, struct dialog *dialog, int index, struct input click)
{
    struct widget *widget = &dialog->widgets[index];
    if (takes_focus(dialog, index))
        dialog->focus = index;
    if (widget->kind == WIDGET_CHECK)
        widget->checked = !widget->checked;
    else if (widget_is_field(widget))
        text_field_click(&widget->field, &ui->canvas, click.x - widget->rect.x);
    else if (widget->kind == WIDGET_LIST &&
             scroll_pick(&dialog->scroll, click.y - widget->rect.y) && click.key == K_DOUBLE_CLICK)
        press(ui, dialog, 0);
}

static void take_click(struct ui *ui, struct dialog *dialog, struct input click)
{
    for (int i = 0; i < dialog->widget_count; i++) {
        if (rect_holds(dialog->widgets[i].rect, click.x, click.y))
            click_widget(ui, dialog, i, click);
    }
    /* The second click of a pair must not answer a dialog that the first brought up. */
    for (int i = 0; i < dialog->button_count && click.key == K_CLICK; i++) {
        if (rect_holds(dialog->button_rects[i], click.x, click.y))
            press(ui, dialog, i);
    }
}

static bool take_hotkey(struct ui *ui, struct dialog *dialog, uint32_t key)
{
    key &= ~(uint32_t)K_ALT;
    if (key > 'z' || !isalpha((int)key))
        return false;
    key = (uint32_t)tolower((int)key);
    for (int i = 0; i < dialog->widget_count; i++) {
        struct widget *widget = &dialog->widgets[i];
        if (widget->kind == WIDGET_CHECK && label_hotkey(widget->label) == key) {
            widget->checked = !widget->checked;
            return true;
        }
    }
    for (int i = 0; i < dialog->button_count; i++) {
        if (label_hotkey(dialog->setup.buttons[i]) == key) {
            press(ui, dialog, i);
            return true;
        }
    }
    return false;
}

/* Tab completes a path that is being typed, and otherwise moves on as it does elsewhere. */
static bool complete(struct ui *ui, struct dialog *dialog, struct text_field *field, uint32_t key,
                     bool listed)
{
    if (key == K_TAB && (field->untouched || field->text[0] == '\0' || listed))
        return false;
    if (!path_complete(field->text, ui_base_folder(ui), &dialog->completions))
        return false;
    field->caret = strlen(field->text);
    field->untouched = false;
    return true;
}

static bool take_widget_key(struct ui *ui, struct dialog *dialog, uint32_t key)
{
    struct widget *widget = focused_widget(dialog);
    const bool listed = dialog->completions.count > 0;
    lines_release(&dialog->completions);
    if (!widget)
        return false;
    if (widget->kind == WIDGET_CHECK) {
        widget->checked ^= key == ' ';
        return key == ' ';
    }
    if (widget->kind == WIDGET_PATH && (key == K_TAB || key == (K_ALT | K_TAB)))
        return complete(ui, dialog, &widget->field, key, listed);
    return text_field_key(&widget->field, key);
}

static void take_motion(struct dialog *dialog, enum motion motion)
{
    if (list_widget(dialog))
        scroll_move(&dialog->scroll, motion);
    else if (dialog->scroll.count > dialog->scroll.page)
        scroll_slide(&dialog->scroll, motion);
    else if (motion == MOTION_UP || motion == MOTION_DOWN)
        step_focus(dialog, motion == MOTION_UP ? -1 : 1);
}

void dialog_take_input(struct ui *ui, struct layer *layer, struct input input)
{
    struct dialog *dialog = (struct dialog *)layer;
    const uint32_t key = input.key;
    if (take_widget_key(ui, dialog, key) || take_hotkey(ui, dialog, key))
        return;
    const int button = dialog->focus - dialog->widget_count;
    if (key == K_CLICK || key == K_DOUBLE_CLICK)
        take_click(ui, dialog, input);
    else if (key == K_ESCAPE || key == K_F0 + 10 || key == (K_CTRL | 'g') || key == (K_CTRL | 'c'))
        press(ui, dialog, BUTTON_CANCEL);
    else if (key == K_ENTER || key == ' ')
        press(ui, dialog, DX_MAX(button, 0));
    else if (key == K_TAB || key == K_RIGHT)
        step_focus(dialog, 1);
    else if (key == (K_SHIFT | K_TAB) || key == K_LEFT)
        step_focus(dialog, -1);
    else
        take_motion(dialog, keymap_motion(&ui->settings.keymap, key));
}
