/* scroll.h - a cursor in a list that is longer than its window. */
#ifndef DEXC_UI_WIDGET_SCROLL_H
#define DEXC_UI_WIDGET_SCROLL_H

#include "ui/term/canvas.h"

enum motion {
    MOTION_NONE,
    MOTION_UP,
    MOTION_DOWN,
    MOTION_PAGE_UP,
    MOTION_PAGE_DOWN,
    MOTION_FIRST,
    MOTION_LAST,
};

struct scroll {
    size_t count;
    size_t cursor;
    size_t top;
    size_t page; /* the rows that were shown last */
};

void scroll_move(struct scroll *scroll, enum motion motion);
/* For text, which has no cursor. */
void scroll_slide(struct scroll *scroll, enum motion motion);
/* Brings the cursor into a window of this many rows. */
void scroll_show(struct scroll *scroll, int rows);
/* For text: sets how many lines there are and how many are shown. */
void scroll_fit(struct scroll *scroll, size_t count, int rows);
/* Puts the cursor on a row of the window; false if that one is empty. */
bool scroll_pick(struct scroll *scroll, int row);
/* On the right edge of `box`, from line `y` down, if there is more than fits. */
void scroll_draw_bar(struct canvas *canvas, const struct scroll *scroll, struct rect box, int y,
                     enum role role);

#endif
