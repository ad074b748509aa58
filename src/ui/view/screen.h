/* screen.h - the state of the whole screen, and what its parts ask of it. */
#ifndef DEXC_UI_VIEW_SCREEN_H
#define DEXC_UI_VIEW_SCREEN_H

#include "dexc/ui/ui.h"
#include "pane.h"
#include "ui/action/monitor.h"
#include "ui/action/settings.h"
#include "ui/term/terminal.h"
#include "wording.h"

struct layer;

/* A dialog, a menu or the viewer: the top one gets the keys. */
struct layer_ops {
    void (*draw)(struct ui *ui, struct layer *layer);
    void (*take_input)(struct ui *ui, struct layer *layer, struct input input);
    void (*destroy)(struct layer *layer);
    /* After each key and each turn of the loop; may be NULL. */
    void (*update)(struct ui *ui, struct layer *layer);
    bool is_viewer; /* it covers the panes, and has function keys of its own */
};

/* The first member of each. It is destroyed some time after `closed` is set. */
struct layer {
    const struct layer_ops *ops;
    struct layer *below;
    bool closed;
};

enum leaving { STAYING, LEAVING_AFTER_JOBS, LEAVING_NOW };

struct ui {
    struct loop *loop;
    struct session *session;
    const struct demo *demo;
    struct terminal *terminal;
    struct canvas canvas;
    struct settings settings;
    struct theme theme;

    int active;
    struct pane panes[2];
    struct layer *top;
    struct monitor monitor;
    char start_folder[PATH_MAX];
    struct lines known_devices; /* those that have come into a pane, or been told of */
    uint32_t offered_job[2];    /* the cut-off job that each pane has asked about */

    struct phrase notice;
    int64_t notice_at;
    int64_t key_at;
    size_t hint_turn;
    enum role notice_role;
    char search[64];

    enum leaving leaving;
    struct dx_error parting; /* what to say after the screen has gone */

    bool colourless; /* so the theme cannot be chosen */
    bool adopting;   /* found devices come into the panes */
    bool massive_card;
    bool searching;
    bool after_ctrl_x;
    bool suspend_due;
    bool suspend_group;
    bool drawing_due;
    bool urgent; /* a key is waiting for its frame */
    struct timer pacing;
    struct timer animation;
};

struct pane *ui_pane(struct ui *ui);
struct pane *ui_other_pane(struct ui *ui);
void ui_activate(struct ui *ui, int side);
/* Shows the place in the pane. */
void ui_open(struct ui *ui, struct pane *pane, const char *spec);
/* The folder from which a typed path starts: the active pane's, the other's, or the current one. */
const char *ui_base_folder(const struct ui *ui);

void ui_push(struct ui *ui, struct layer *layer, const struct layer_ops *ops);
bool ui_in_viewer(const struct ui *ui);
/* A line at the foot of the screen, until a key is pressed. */
void ui_notify(struct ui *ui, enum role role, const char *format, ...) DX_PRINTF(3, 4);
/* The name of the request's first key; "" if it has none. */
struct phrase ui_key(const struct ui *ui, const char *request);
/* A timer callback that asks for a new frame. */
void ui_redraw(void *context);
/* Cancels every job and leaves once they have stopped. */
void ui_leave(struct ui *ui);

/* bars.c: the lines below the panes. */
int status_height(const struct ui *ui);
void status_draw(struct ui *ui, struct rect area);
void key_bar_draw(struct ui *ui, bool in_viewer);
/* The function key whose label is at this column. */
uint32_t key_bar_key_at(const struct ui *ui, int x);

#endif
