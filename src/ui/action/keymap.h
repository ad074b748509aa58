/* keymap.h - actions, which are what a key or a menu item asks for, and the keys of each. The
 * manual and the messages call them requests. */
#ifndef DEXC_UI_ACTION_KEYMAP_H
#define DEXC_UI_ACTION_KEYMAP_H

#include "ui/term/key.h"
#include "ui/widget/scroll.h"

struct ui; /* what an action is run on */

/* The first four are also menus; the pane's menu is there twice, as Left and Right. */
enum group { GROUP_PANE, GROUP_SAVE, GROUP_CARD, GROUP_OPTIONS, GROUP_MOVING, GROUP_VIEWER };

/* What must be so in the pane before an action can be run on it. */
enum need {
    NEEDS_CARD = 1 << 0,    /* a card or image, formatted or not */
    NEEDS_LISTING = 1 << 1, /* a formatted one, or a folder */
    NEEDS_ENTRY = 1 << 2,   /* one under the cursor */
    NEEDS_SELECTION = 1 << 3,
    NEEDS_WRITING = 1 << 4,
    NEEDS_UNDELETE = 1 << 5,
    NEEDS_FOLDERS = 1 << 6,
    NEEDS_PAGES = 1 << 7,
    NEEDS_PARTS = 1 << 8,
    NEEDS_EJECT = 1 << 9,
    NEEDS_COMMANDS = 1 << 10,
};

struct action {
    enum group group;
    const char *name;  /* in the settings; NULL ends a table */
    const char *label; /* in a menu, with '&' before its hot key, and in the help */
    const char *keys;  /* by default */

    /* An action has `run`, or `run_with` and its argument, or a motion. */
    void (*run)(struct ui *ui);
    void (*run_with)(struct ui *ui, int argument);
    int argument;
    enum motion motion; /* it works in menus and dialogs too */

    const char *bar; /* on the key bar, if it has a function key; NULL for the name */
    uint32_t needs;
    bool after_rule; /* a line goes above it in the menu */
    bool unlisted;   /* in the help but not the menu */
    bool ticked;     /* the menu shows the setting that `argument` names */
    bool anywhere;   /* it works in menus, dialogs and the viewer too */
};

enum { MOST_BINDINGS = 256 };

struct keymap {
    const struct action *actions;
    struct binding {
        uint32_t key;
        const struct action *action;
    } bindings[MOST_BINDINGS];
    size_t count;
};

/* Gives each action of the table its default keys. */
void keymap_reset(struct keymap *keymap, const struct action *actions);
/* NULL if there is none. */
const struct action *keymap_action(const struct keymap *keymap, const char *name);
/* Replaces the action's keys with a list such as "F5, Alt-c" or "none", taking them from other
 * actions. On failure nothing has changed. */
enum dx_status keymap_bind(struct keymap *keymap, const struct action *action, const char *keys,
                           struct dx_error *err);
/* The viewer has actions of its own. NULL if the key is free. */
const struct action *keymap_find(const struct keymap *keymap, uint32_t key, bool in_viewer);
/* What the key, or the mouse wheel, does to a list. */
enum motion keymap_motion(const struct keymap *keymap, uint32_t key);
/* Its key number `index`, or K_NONE past the last. */
uint32_t keymap_key(const struct keymap *keymap, const struct action *action, size_t index);

#endif
