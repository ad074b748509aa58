/* block_map.h - which parts of a card are in use, scaled to the room that there is. */
#ifndef DEXC_UI_VIEW_BLOCK_MAP_H
#define DEXC_UI_VIEW_BLOCK_MAP_H

#include "dexc/card/listing.h"
#include "ui/term/canvas.h"

/* Fills the rows of `room` one after another, with at most a cell for each unit, and picks out
 * `current`, which may be NULL. Returns the columns used. */
int block_map_draw(struct canvas *canvas, struct rect room, const struct listing *listing,
                   const struct entry *current);

#endif
