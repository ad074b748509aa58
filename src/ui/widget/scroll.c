#include "scroll.h"

#include "dexc/base/bytes.h"

static size_t moved(size_t from, size_t last, size_t page, enum motion motion)
{
    const size_t step = motion == MOTION_UP || motion == MOTION_DOWN ? 1 : DX_MAX(page, 2) - 1;
    switch (motion) {
    case MOTION_UP:
    case MOTION_PAGE_UP:
        return from - DX_MIN(from, step);
    case MOTION_DOWN:
    case MOTION_PAGE_DOWN:
        return DX_MIN(from + step, last);
    case MOTION_FIRST:
        return 0;
    case MOTION_LAST:
        return last;
    case MOTION_NONE:
        break;
    }
    return DX_MIN(from, last);
}

static size_t last_top(const struct scroll *scroll)
{
    return scroll->count - DX_MIN(scroll->count, scroll->page);
}

void scroll_move(struct scroll *scroll, enum motion motion)
{
    scroll->cursor = moved(scroll->cursor, DX_MAX(scroll->count, 1) - 1, scroll->page, motion);
    if (motion == MOTION_PAGE_UP || motion == MOTION_PAGE_DOWN)
        scroll->top = moved(scroll->top, last_top(scroll), scroll->page, motion);
}

void scroll_slide(struct scroll *scroll, enum motion motion)
{
    scroll->top = moved(scroll->top, last_top(scroll), scroll->page, motion);
    scroll->cursor = scroll->top;
}

/* Jumps by half a window, as Midnight Commander does: scrolling by a row resends every row. */
void scroll_show(struct scroll *scroll, int rows)
{
    scroll->page = (size_t)DX_MAX(rows, 1);
    scroll_move(scroll, MOTION_NONE);
    if (scroll->cursor < scroll->top || scroll->cursor >= scroll->top + scroll->page)
        scroll->top = scroll->cursor - DX_MIN(scroll->cursor, scroll->page / 2);
    scroll->top = DX_MIN(scroll->top, last_top(scroll));
}

void scroll_fit(struct scroll *scroll, size_t count, int rows)
{
    scroll->count = count;
    scroll->page = (size_t)DX_MAX(rows, 0);
    scroll_slide(scroll, MOTION_NONE);
}

bool scroll_pick(struct scroll *scroll, int row)
{
    if (row < 0 || (size_t)row >= scroll->page || scroll->top + (size_t)row >= scroll->count)
        return false;
    scroll->cursor = scroll->top + (size_t)row;
    return true;
}

void scroll_draw_bar(struct canvas *canvas, const struct scroll *scroll, struct rect box, int y,
                     enum role role)
{
    if (scroll->count <= scroll->page || scroll->page == 0)
        return;
    const size_t length = DX_MAX(scroll->page * scroll->page / scroll->count, 1);
    const size_t start = scroll->top * (scroll->page - length) / last_top(scroll);
    canvas_fill(canvas, (struct rect){ box.x + box.width - 1, y + (int)start, 1, (int)length },
                role, "┃");
}
