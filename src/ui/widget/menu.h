/* menu.h - the menu bar, and the one menu that hangs from it. */
#ifndef DEXC_UI_WIDGET_MENU_H
#define DEXC_UI_WIDGET_MENU_H

#include "scroll.h"
#include "ui/term/key.h"

enum { MENU_COUNT = 5, MOST_MENU_ITEMS = 32 };

struct menu_item {
    const char *label; /* NULL for a line between items */
    const char *tick;  /* "[x] ", "[ ] " or "" */
    char key[KEY_NAME_SIZE];
    bool possible;
    const void *value;
};

/* Starts as { 0 }. Its owner sets the titles, and after each input the items for `index`. */
struct menu {
    const char *titles[MENU_COUNT];
    const char *remark; /* at the right end of the bar */
    bool open;
    bool dropped; /* until then a letter chooses a menu, and not an item */
    int index;
    struct menu_item items[MOST_MENU_ITEMS];
    struct scroll scroll;
    struct rect box;
};

void menu_open(struct menu *menu, int index, bool dropped);
/* `motion` is what the key does to a list. Returns the value of an item that it chooses, or NULL.
 * A click on a title opens a closed menu. */
const void *menu_take_input(struct menu *menu, const struct canvas *canvas, struct input input,
                            enum motion motion);
void menu_lay_out(struct menu *menu, const struct canvas *canvas);
void menu_draw(struct canvas *canvas, const struct menu *menu);

#endif
