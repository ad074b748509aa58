/* screen.h - all that is shown below the dialogs. A frame is fetched, laid out and then drawn;
 * drawing changes nothing but the canvas, and never waits. */
#ifndef DEXC_UI_VIEW_SCREEN_H
#define DEXC_UI_VIEW_SCREEN_H

#include "bars.h"
#include "pane.h"
#include "ui/widget/menu.h"
#include "viewer.h"

/* Starts as { 0 }. */
struct screen {
    struct pane panes[2];
    int active;
    struct phrase advice[2]; /* as pane_draw takes it */
    struct viewer viewer;    /* of the active pane; it covers the panes and the menu bar */
    struct menu menu;
    struct bars bars;
};

void screen_activate(struct screen *screen, int side);
void screen_swap_panes(struct screen *screen);

/* If so, it shows a message and nothing else. */
bool screen_is_too_small(const struct canvas *canvas);
/* As pane_fetch_preview, for the panes that are shown. */
void screen_fetch(struct screen *screen, const struct canvas *canvas);
void screen_lay_out(struct screen *screen, const struct canvas *canvas);
void screen_draw(struct canvas *canvas, const struct screen *screen);

#endif
