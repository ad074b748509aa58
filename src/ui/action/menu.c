/* The menu bar and its menus, made from the table of requests. */
#include <ctype.h>
#include <stdlib.h>

#include "actions.h"

enum { MOST_LINES = 32, EITHER_PANE = -1, TITLE_GAP = 3 };

static const struct {
    const char *title;
    enum group group;
    int side;
} menus[] = {
    { "&Left", GROUP_PANE, 0 },           { "&Save", GROUP_SAVE, EITHER_PANE },
    { "&Card", GROUP_CARD, EITHER_PANE }, { "&Options", GROUP_OPTIONS, EITHER_PANE },
    { "&Right", GROUP_PANE, 1 },
};

enum { MENU_COUNT = ARRAY_LEN(menus) };

struct menu {
    struct layer layer;
    int index;
    bool dropped; /* until then a letter chooses a menu, and not an item */
    const struct request *lines[MOST_LINES]; /* NULL for a rule */
    struct scroll scroll;
    struct rect box;
};

static struct rect title_rect(const struct ui *ui, int index)
{
    const int gap = ui->canvas.width >= 50 ? TITLE_GAP : 0;
    struct rect rect = { gap > 0 ? 1 - gap : 0, 0, 0, 1 };
    for (int i = 0; i <= index; i++) {
        rect.x += rect.width + gap;
        rect.width = canvas_measure(&ui->canvas, menus[i].title) + 1;
    }
    return rect;
}

static int title_at(const struct ui *ui, int x)
{
    int index = MENU_COUNT - 1;
    while (index >= 0 && !rect_holds(rect_inset(title_rect(ui, index), -1, 0), x, 0))
        index--;
    return index;
}

static void draw_titles(struct ui *ui, const struct menu *menu)
{
    canvas_fill(&ui->canvas, (struct rect){ 0, 0, ui->canvas.width, 1 }, ROLE_MENU_BAR, " ");
    for (int i = 0; i < MENU_COUNT; i++) {
        const struct rect rect = title_rect(ui, i);
        const enum role role = menu && menu->index == i ? ROLE_MENU_CURSOR : ROLE_MENU_BAR;
        const bool hot = menu && !menu->dropped && role == ROLE_MENU_BAR;
        canvas_label(&ui->canvas, rect.x, 0, rect.width, role, hot ? ROLE_MENU_HOTKEY : role,
                     phrase(" %s ", menus[i].title).text);
    }
}

void menu_bar_draw(struct ui *ui)
{
    draw_titles(ui, NULL);
    const bool read_only = session_read_only(ui->session);
    const char *mode = ui->demo ? "Demo: nothing here is real" : read_only ? "Read-only" : "";
    const struct rect last = title_rect(ui, MENU_COUNT - 1);
    const int x = ui->canvas.width - canvas_measure(&ui->canvas, mode) - 1;
    if (x > last.x + last.width)
        canvas_text(&ui->canvas, x, 0, ui->canvas.width - x, ROLE_MENU_BAR, mode);
}

static void select_menu(struct menu *menu, int index)
{
    menu->index = (index + MENU_COUNT) % MENU_COUNT;
    size_t count = 0;
    for (size_t i = 0; request_at(i) && count + 2 <= MOST_LINES; i++) {
        const struct request *request = request_at(i);
        if (request->group != menus[menu->index].group || request->unlisted)
            continue;
        if (request->after_rule)
            menu->lines[count++] = NULL;
        menu->lines[count++] = request;
    }
    menu->scroll = (struct scroll){ .count = count };
}

static int side_of(const struct ui *ui, const struct menu *menu)
{
    return menus[menu->index].side == EITHER_PANE ? ui->active : menus[menu->index].side;
}

static void draw_item(struct ui *ui, const struct menu *menu, size_t index, int y)
{
    const struct request *request = menu->lines[index];
    const bool current = index == menu->scroll.cursor;
    const bool possible = !request_obstacle(ui, &ui->panes[side_of(ui, menu)], request);
    const enum role role = current ? ROLE_MENU_CURSOR : possible ? ROLE_MENU : ROLE_MENU_DISABLED;
    const struct rect line = { menu->box.x + 1, y, menu->box.width - 2, 1 };
    const char *tick = !request->ticked ? "" : request->ticked(ui) ? "[x] " : "[ ] ";
    canvas_field(&ui->canvas, line.x, y, line.width, role, ALIGN_RIGHT,
                 phrase("%s ", ui_key(ui, request->name).text).text);
    canvas_label(&ui->canvas, line.x + 1, y, line.width - 1, role,
                 role == ROLE_MENU ? ROLE_MENU_HOTKEY : role,
                 phrase("%s%s", tick, request->label).text);
}

static int menu_width(const struct ui *ui, const struct menu *menu)
{
    int widest = 0;
    for (size_t i = 0; i < menu->scroll.count; i++) {
        const struct request *request = menu->lines[i];
        if (!request)
            continue;
        const int width = canvas_measure(&ui->canvas, request->label) + (request->ticked ? 4 : 0) +
                          canvas_measure(&ui->canvas, ui_key(ui, request->name).text);
        widest = DX_MAX(widest, width);
    }
    return DX_MIN(widest + 6, ui->canvas.width);
}

static void draw(struct ui *ui, struct layer *layer)
{
    struct menu *menu = (struct menu *)layer;
    struct canvas *canvas = &ui->canvas;
    draw_titles(ui, menu);
    menu->box = (struct rect){ 0 };
    if (!menu->dropped)
        return;
    const int width = menu_width(ui, menu);
    const int rows = DX_MIN((int)menu->scroll.count, canvas->height - 3);
    const int x = title_rect(ui, menu->index).x;
    menu->box = (struct rect){ DX_MIN(x, canvas->width - width), 1, width, rows + 2 };
    scroll_show(&menu->scroll, rows);
    canvas_shadow(canvas, menu->box);
    canvas_box(canvas, menu->box, ROLE_MENU);
    for (int row = 0; row < rows; row++) {
        const size_t index = menu->scroll.top + (size_t)row;
        if (menu->lines[index])
            draw_item(ui, menu, index, 2 + row);
        else
            canvas_rule(canvas, menu->box, 2 + row, ROLE_MENU);
    }
    canvas_scrollbar(canvas, (struct rect){ menu->box.x + width - 1, 2, 1, rows }, ROLE_MENU,
                     menu->scroll.top, menu->scroll.count);
}

static void choose(struct ui *ui, struct menu *menu, const struct request *request)
{
    menu->layer.closed = true;
    ui_activate(ui, side_of(ui, menu));
    request_run(ui, request);
}

static void take_click(struct ui *ui, struct menu *menu, struct input click)
{
    const int row = click.y - 2;
    if (click.y == 0 && title_at(ui, click.x) >= 0) {
        select_menu(menu, title_at(ui, click.x));
        menu->dropped = true;
    } else if (!rect_holds(menu->box, click.x, click.y)) {
        menu->layer.closed = true;
    } else if (row >= 0 && row < menu->box.height - 2 &&
               menu->lines[menu->scroll.top + (size_t)row]) {
        choose(ui, menu, menu->lines[menu->scroll.top + (size_t)row]);
    }
}

static bool take_letter(struct ui *ui, struct menu *menu, uint32_t key)
{
    const uint32_t letter = key <= 'z' ? (uint32_t)tolower((int)key) : key;
    for (int i = 0; i < MENU_COUNT && !menu->dropped; i++) {
        if (label_hotkey(menus[i].title) == letter) {
            select_menu(menu, i);
            menu->dropped = true;
            return true;
        }
    }
    for (size_t i = 0; i < menu->scroll.count && menu->dropped; i++) {
        if (menu->lines[i] && label_hotkey(menu->lines[i]->label) == letter) {
            choose(ui, menu, menu->lines[i]);
            return true;
        }
    }
    return false;
}

/* Round the ends, and over the rules. */
static void take_motion(struct menu *menu, enum motion motion)
{
    struct scroll *scroll = &menu->scroll;
    if (motion == MOTION_UP && scroll->cursor == 0)
        motion = MOTION_LAST;
    else if (motion == MOTION_DOWN && scroll->cursor + 1 == scroll->count)
        motion = MOTION_FIRST;
    if (menu->dropped)
        scroll_move(scroll, motion);
    if (!menu->lines[scroll->cursor])
        scroll_move(scroll, motion == MOTION_UP ? MOTION_UP : MOTION_DOWN);
    menu->dropped |= motion != MOTION_NONE;
}

static void take_input(struct ui *ui, struct layer *layer, struct input input)
{
    struct menu *menu = (struct menu *)layer;
    const uint32_t key = input.key;
    if (key == K_CLICK || key == K_DOUBLE_CLICK)
        take_click(ui, menu, input);
    else if (key == K_ESCAPE || key == K_F0 + 9 || key == K_F0 + 10 || key == (K_CTRL | 'g') ||
             key == (K_CTRL | 'c'))
        layer->closed = true;
    else if (key == K_LEFT || key == K_RIGHT || key == K_TAB)
        select_menu(menu, menu->index + (key == K_LEFT ? -1 : 1));
    else if (key == K_ENTER && menu->dropped)
        choose(ui, menu, menu->lines[menu->scroll.cursor]);
    else if (!take_letter(ui, menu, key))
        take_motion(menu, key == K_ENTER ? MOTION_DOWN : keymap_motion(&ui->settings.keymap, key));
}

static void destroy(struct layer *layer)
{
    free(layer);
}

static void open_menu(struct ui *ui, int index, bool dropped)
{
    static const struct layer_ops ops = { .draw = draw,
                                          .take_input = take_input,
                                          .destroy = destroy };
    struct menu *menu = calloc(1, sizeof *menu);
    if (!menu)
        return;
    select_menu(menu, index);
    menu->dropped = dropped;
    ui_push(ui, &menu->layer, &ops);
}

void do_open_menus(struct ui *ui)
{
    open_menu(ui, ui->active == 0 ? 0 : MENU_COUNT - 1, false);
}

void menu_bar_click(struct ui *ui, int x)
{
    if (title_at(ui, x) >= 0)
        open_menu(ui, title_at(ui, x), true);
}
