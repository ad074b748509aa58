/* pane_draw.h - what a pane looks like. */
#ifndef DEXC_UI_VIEW_PANE_DRAW_H
#define DEXC_UI_VIEW_PANE_DRAW_H

#include "pane.h"

/* `advice` is what the keys can do about a place that shows no card; it may be empty. */
void pane_draw(struct canvas *canvas, struct pane *pane, struct rect area, bool active,
               const char *advice);
/* The heads and rows of pane->list. */
void pane_draw_list(struct canvas *canvas, struct pane *pane, bool active);
/* The order that a click on the head at this column asks for. */
enum sort_key pane_sort_key_at(const struct pane *pane, int x);

/* The icon, or in its place the save's share of the card; returns the columns used. */
int preview_draw_picture(struct canvas *canvas, struct rect room, const struct listing *listing,
                         const struct entry *entry, const struct picture *icon);
/* The entry under the cursor, or else the place as a whole. */
void preview_draw(struct canvas *canvas, const struct pane *pane, struct rect room);

#endif
