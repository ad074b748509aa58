#include "menu.h"

#include <ctype.h>

#include "phrase.h"

enum { TITLE_GAP = 3, FIRST_ITEM_Y = 2 };

static struct rect title_rect(const struct menu *menu, const struct canvas *canvas, int index)
{
    const int gap = canvas->width >= 50 ? TITLE_GAP : 0;
    struct rect rect = { gap > 0 ? 1 - gap : 0, 0, 0, 1 };
    for (int i = 0; i <= index; i++) {
        rect.x += rect.width + gap;
        rect.width = canvas_measure(canvas, menu->titles[i]) + 1;
    }
    return rect;
}

void menu_open(struct menu *menu, int index, bool dropped)
{
    menu->open = true;
    menu->dropped = dropped;
    menu->index = (index + MENU_COUNT) % MENU_COUNT;
    menu->scroll = (struct scroll){ 0 };
    menu->box = (struct rect){ 0 };
}

static const void *choose(struct menu *menu, size_t item)
{
    menu->open = !menu->items[item].label;
    return menu->items[item].value;
}

static const void *take_click(struct menu *menu, const struct canvas *canvas, struct input click)
{
    for (int i = MENU_COUNT - 1; i >= 0; i--) {
        if (rect_holds(rect_inset(title_rect(menu, canvas, i), -1, 0), click.x, click.y)) {
            menu_open(menu, i, true);
            return NULL;
        }
    }
    if (rect_holds(rect_inset(menu->box, 0, 1), click.x, click.y))
        return choose(menu, menu->scroll.top + (size_t)(click.y - FIRST_ITEM_Y));
    menu->open &= rect_holds(menu->box, click.x, click.y);
    return NULL;
}

/* The cursor wraps at the ends, and skips the lines between items. */
static void take_motion(struct menu *menu, enum motion motion)
{
    struct scroll *scroll = &menu->scroll;
    if (motion == MOTION_UP && scroll->cursor == 0)
        motion = MOTION_LAST;
    else if (motion == MOTION_DOWN && scroll->cursor + 1 == scroll->count)
        motion = MOTION_FIRST;
    if (menu->dropped)
        scroll_move(scroll, motion);
    if (!menu->items[scroll->cursor].label)
        scroll_move(scroll, motion == MOTION_UP ? MOTION_UP : MOTION_DOWN);
    menu->dropped |= motion != MOTION_NONE;
}

static const void *take_other_key(struct menu *menu, uint32_t key, enum motion motion)
{
    const uint32_t letter = key <= 'z' ? (uint32_t)tolower((int)key) : key;
    for (int i = 0; i < MENU_COUNT && !menu->dropped; i++) {
        if (label_hotkey(menu->titles[i]) == letter) {
            menu_open(menu, i, true);
            return NULL;
        }
    }
    for (size_t i = 0; i < menu->scroll.count && menu->dropped; i++) {
        if (menu->items[i].label && label_hotkey(menu->items[i].label) == letter)
            return choose(menu, i);
    }
    take_motion(menu, key == K_ENTER ? MOTION_DOWN : motion);
    return NULL;
}

const void *menu_take_input(struct menu *menu, const struct canvas *canvas, struct input input,
                            enum motion motion)
{
    const uint32_t key = input.key;
    if (key == K_CLICK || key == K_DOUBLE_CLICK)
        return take_click(menu, canvas, input);
    if (key == K_ENTER && menu->dropped)
        return choose(menu, menu->scroll.cursor);
    if (key_cancels(key) || key == K_F0 + 9)
        menu->open = false;
    else if (key == K_LEFT || key == K_RIGHT || key == K_TAB)
        menu_open(menu, menu->index + (key == K_LEFT ? -1 : 1), menu->dropped);
    else
        return take_other_key(menu, key, motion);
    return NULL;
}

void menu_lay_out(struct menu *menu, const struct canvas *canvas)
{
    if (!menu->open || !menu->dropped)
        return;
    int widest = 0;
    for (size_t i = 0; i < menu->scroll.count; i++) {
        const struct menu_item *item = &menu->items[i];
        const int width =
            item->label
                ? canvas_measure(canvas, phrase("%s%s%s", item->tick, item->label, item->key).text)
                : 0;
        widest = DX_MAX(widest, width);
    }
    const int width = DX_MIN(widest + 6, canvas->width);
    const int rows = DX_MIN((int)menu->scroll.count, canvas->height - 3);
    const int x = title_rect(menu, canvas, menu->index).x;
    menu->box = (struct rect){ DX_MIN(x, canvas->width - width), 1, width, rows + 2 };
    scroll_show(&menu->scroll, rows);
}

static void draw_bar(struct canvas *canvas, const struct menu *menu)
{
    struct rect title = { 0 };
    canvas_fill(canvas, (struct rect){ 0, 0, canvas->width, 1 }, ROLE_MENU_BAR, " ");
    for (int i = 0; i < MENU_COUNT; i++) {
        const enum role role = menu->open && menu->index == i ? ROLE_MENU_CURSOR : ROLE_MENU_BAR;
        const bool hot = menu->open && !menu->dropped && role == ROLE_MENU_BAR;
        title = title_rect(menu, canvas, i);
        canvas_label(canvas, title.x, 0, title.width, role, hot ? ROLE_MENU_HOTKEY : role,
                     phrase(" %s ", menu->titles[i]).text);
    }
    const int x = canvas->width - canvas_measure(canvas, menu->remark) - 1;
    if (!menu->open && x > title.x + title.width)
        canvas_text(canvas, x, 0, canvas->width - x, ROLE_MENU_BAR, menu->remark);
}

static void draw_item(struct canvas *canvas, const struct menu *menu, size_t index, int y)
{
    const struct menu_item *item = &menu->items[index];
    const enum role usual = item->possible ? ROLE_MENU : ROLE_MENU_DISABLED;
    const enum role role = index == menu->scroll.cursor ? ROLE_MENU_CURSOR : usual;
    const struct rect room = rect_inset(menu->box, 1, 1);
    canvas_field(canvas, room.x, y, room.width, role, ALIGN_RIGHT, phrase("%s ", item->key).text);
    canvas_label(canvas, room.x + 1, y, room.width - 1, role,
                 role == ROLE_MENU ? ROLE_MENU_HOTKEY : role,
                 phrase("%s%s", item->tick, item->label).text);
}

void menu_draw(struct canvas *canvas, const struct menu *menu)
{
    draw_bar(canvas, menu);
    if (!menu->open || !menu->dropped)
        return;
    canvas_shadow(canvas, menu->box);
    canvas_box(canvas, menu->box, ROLE_MENU);
    for (int row = 0; row < (int)menu->scroll.page; row++) {
        const size_t index = menu->scroll.top + (size_t)row;
        if (menu->items[index].label)
            draw_item(canvas, menu, index, FIRST_ITEM_Y + row);
        else
            canvas_rule(canvas, menu->box, FIRST_ITEM_Y + row, ROLE_MENU);
    }
    scroll_draw_bar(canvas, &menu->scroll, menu->box, FIRST_ITEM_Y, ROLE_MENU);
}
