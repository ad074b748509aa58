/* pane_draw.h - what a pane looks like. */
#ifndef DEXC_UI_VIEW_PANE_DRAW_H
#define DEXC_UI_VIEW_PANE_DRAW_H

#include "pane.h"

/* Sets where its parts go, and scrolls to the cursor. */
void pane_lay_out(struct pane *pane, struct rect area);
/* `advice` is what the keys can do about a place that shows no card; it may be empty. */
void pane_draw(struct canvas *canvas, const struct pane *pane, bool active, const char *advice);
/* The column headings and rows of pane->list. */
void pane_draw_list(struct canvas *canvas, const struct pane *pane, bool active);
/* The order that a click on the heading at this column asks for. */
enum sort_key pane_sort_key_at(const struct pane *pane, int x);

/* Which parts of the card are in use: fills the rows of `room` one after another, with at most a
 * cell for each unit, and picks out `current`, which may be NULL. Returns the columns used. */
int block_map_draw(struct canvas *canvas, struct rect room, const struct listing *listing,
                   const struct entry *current);
/* The icon, or in its place the save's share of the card; returns the columns used. */
int preview_draw_picture(struct canvas *canvas, struct rect room, const struct listing *listing,
                         const struct entry *entry, const struct picture *icon);
/* The entry under the cursor, or else the place as a whole. */
void preview_draw(struct canvas *canvas, const struct pane *pane, struct rect room);

#endif
