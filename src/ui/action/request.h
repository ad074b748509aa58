/* request.h - everything that a key can ask for, listed once. The menus, the key bar, the hints and
 * the help are all made from this table and the keymap. */
#ifndef DEXC_UI_ACTION_REQUEST_H
#define DEXC_UI_ACTION_REQUEST_H

#include "dexc/base/status.h"
#include "ui/term/key.h"
#include "ui/widget/scroll.h"

struct pane;
struct ui;

/* The first five are also menus; the pane's menu is there twice, as Left and Right. */
enum group { GROUP_PANE, GROUP_SAVE, GROUP_CARD, GROUP_OPTIONS, GROUP_MOVING, GROUP_VIEWER };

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

struct request {
    const char *name;  /* in the settings */
    const char *label; /* in a menu, with '&' before its hot key, and in the help */
    const char *keys;  /* by default */
    void (*run)(struct ui *ui);
    enum group group;
    uint32_t needs;
    const char *bar;    /* on the key bar, if it has a function key; NULL for the name */
    enum motion motion; /* in place of `run`; it works in menus and dialogs too */
    bool after_rule;    /* a line goes above it in the menu */
    bool unlisted;      /* in the help but not the menu */
    bool (*ticked)(const struct ui *ui);
};

/* Row `index`, or NULL past the last. */
const struct request *request_at(size_t index);
/* NULL if there is none. */
const struct request *request_named(const char *name);
/* Why it cannot be done in this pane, or NULL if it can. */
const char *request_obstacle(const struct ui *ui, const struct pane *pane,
                             const struct request *request);
/* In the active pane; says so if it cannot be done. */
void request_run(struct ui *ui, const struct request *request);

enum { MOST_BINDINGS = 256 };

struct keymap {
    struct binding {
        uint32_t key;
        const struct request *request;
    } bindings[MOST_BINDINGS];
    size_t count;
};

void keymap_reset(struct keymap *keymap);
/* Replaces the request's keys with a list such as "F5, Alt-c" or "none", taking them from other
 * requests. On failure nothing has changed. */
enum dx_status keymap_bind(struct keymap *keymap, const struct request *request, const char *keys,
                           struct dx_error *err);
/* The viewer has its own requests, and the motions. NULL if the key is free. */
const struct request *keymap_find(const struct keymap *keymap, uint32_t key, bool in_viewer);
/* What the key, or the mouse wheel, does to a list. */
enum motion keymap_motion(const struct keymap *keymap, uint32_t key);
/* Its key number `index`, or K_NONE past the last. */
uint32_t keymap_key(const struct keymap *keymap, const struct request *request, size_t index);

#endif
