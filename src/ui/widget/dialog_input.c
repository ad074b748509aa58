/* What keys and clicks do in a dialog. */
#include "dialog.h"

#include <ctype.h>
#include <string.h>

#include "paths.h"

static bool takes_focus(const struct dialog *dialog, int index)
{
    return index >= dialog->widget_count || dialog->widgets[index].kind == WIDGET_FIELD ||
           dialog->widgets[index].kind == WIDGET_CHECK;
}

static void step_focus(struct dialog *dialog, int step)
{
    const int count = dialog->widget_count + dialog->button_count;
    do
        dialog->focus = (dialog->focus + step + count) % count;
    while (!takes_focus(dialog, dialog->focus));
}

static int take_click(struct dialog *dialog, const struct canvas *canvas, struct input click)
{
    for (int i = 0; i < dialog->widget_count; i++) {
        struct widget *widget = &dialog->widgets[i];
        if (!rect_holds(widget->rect, click.x, click.y))
            continue;
        if (takes_focus(dialog, i))
            dialog->focus = i;
        if (widget->kind == WIDGET_CHECK)
            widget->checked = !widget->checked;
        else if (widget->kind == WIDGET_FIELD)
            text_field_click(&widget->field, canvas, click.x - widget->rect.x);
        else if (widget->kind == WIDGET_LIST &&
                 scroll_pick(&dialog->scroll, click.y - widget->rect.y) &&
                 click.key == K_DOUBLE_CLICK)
            return dialog->buttons[0].value;
    }
    /* The second click of a pair must not answer a dialog that the first brought up. */
    for (int i = 0; i < dialog->button_count && click.key == K_CLICK; i++) {
        if (rect_holds(dialog->buttons[i].rect, click.x, click.y))
            return dialog->buttons[i].value;
    }
    return BUTTON_NONE;
}

static bool is_hotkey(const char *label, uint32_t key)
{
    key &= ~(uint32_t)K_ALT;
    return key <= 'z' && isalpha((int)key) && label_hotkey(label) == (uint32_t)tolower((int)key);
}

/* Tab completes a path that is being typed, and otherwise moves on as it does elsewhere. */
static bool complete(struct dialog *dialog, struct text_field *field, uint32_t key, bool listed)
{
    if (key == K_TAB && (field->untouched || field->text[0] == '\0' || listed))
        return false;
    if (!path_complete(field->text, dialog->base_folder, &dialog->completions))
        return false;
    field->caret = strlen(field->text);
    field->untouched = false;
    return true;
}

static bool take_field_key(struct dialog *dialog, uint32_t key)
{
    const bool listed = dialog->completions.count > 0;
    lines_release(&dialog->completions);
    if (dialog->focus >= dialog->widget_count ||
        dialog->widgets[dialog->focus].kind != WIDGET_FIELD)
        return false;
    struct widget *widget = &dialog->widgets[dialog->focus];
    if (widget->id == ID_PATH && (key == K_TAB || key == (K_ALT | K_TAB)))
        return complete(dialog, &widget->field, key, listed);
    return text_field_key(&widget->field, key);
}

static bool take_check_key(struct dialog *dialog, uint32_t key)
{
    for (int i = 0; i < dialog->widget_count; i++) {
        struct widget *widget = &dialog->widgets[i];
        if (widget->kind == WIDGET_CHECK &&
            (key == ' ' ? i == dialog->focus : is_hotkey(widget->label, key))) {
            widget->checked = !widget->checked;
            return true;
        }
    }
    return false;
}

static void take_motion(struct dialog *dialog, enum motion motion)
{
    if (dialog_widget(dialog, ID_LIST))
        scroll_move(&dialog->scroll, motion);
    else if (dialog->scroll.count > dialog->scroll.page)
        scroll_slide(&dialog->scroll, motion);
    else if (motion == MOTION_UP || motion == MOTION_DOWN)
        step_focus(dialog, motion == MOTION_UP ? -1 : 1);
}

int dialog_take_input(struct dialog *dialog, const struct canvas *canvas, struct input input,
                      enum motion motion)
{
    const uint32_t key = input.key;
    if (take_field_key(dialog, key) || take_check_key(dialog, key))
        return BUTTON_NONE;
    for (int i = 0; i < dialog->button_count; i++) {
        if (is_hotkey(dialog->buttons[i].label, key))
            return dialog->buttons[i].value;
    }
    if (key == K_CLICK || key == K_DOUBLE_CLICK)
        return take_click(dialog, canvas, input);
    if (key_cancels(key))
        return BUTTON_CANCEL;
    if (key == K_ENTER || key == ' ')
        return dialog->buttons[DX_MAX(dialog->focus - dialog->widget_count, 0)].value;
    if (key == K_TAB || key == K_RIGHT)
        step_focus(dialog, 1);
    else if (key == (K_SHIFT | K_TAB) || key == K_LEFT)
        step_focus(dialog, -1);
    else
        take_motion(dialog, motion);
    return BUTTON_NONE;
}
