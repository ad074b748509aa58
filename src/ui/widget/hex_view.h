/* hex_view.h - bytes as rows of hex and ASCII, with a search. */
#ifndef DEXC_UI_WIDGET_HEX_VIEW_H
#define DEXC_UI_WIDGET_HEX_VIEW_H

#include "scroll.h"
#include "ui/term/canvas.h"

/* Starts as { 0 }. */
struct hex_view {
    struct buffer bytes;
    struct scroll scroll;
    size_t row_size;
    size_t found_at; /* what is picked out */
    size_t found_size;
};

void hex_view_lay_out(struct hex_view *view, struct rect room);
void hex_view_draw(struct canvas *canvas, const struct hex_view *view, struct rect room);
/* False if there is no such offset. */
bool hex_view_go_to(struct hex_view *view, size_t offset);
/* The next place, round the end, that holds `sought` as pairs of hex digits, as text in any letter
 * case, or in Shift-JIS. */
bool hex_view_search(struct hex_view *view, const char *sought);

#endif
