/* scroll.h - a cursor in a list that is longer than its window. */
#ifndef DEXC_UI_WIDGET_SCROLL_H
#define DEXC_UI_WIDGET_SCROLL_H

#include <stdbool.h>
#include <stddef.h>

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
/* Call before drawing: brings the cursor into a window of this many rows. */
void scroll_show(struct scroll *scroll, int rows);
/* Puts the cursor on a row of the window; false if that one is empty. */
bool scroll_pick(struct scroll *scroll, int row);

#endif
