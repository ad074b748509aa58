#include "screen.h"

#include "pane_draw.h"
#include "ui/widget/markup.h"

enum { NARROWEST_PAIR = 56, LEAST_WIDTH = 20, LEAST_HEIGHT = 8 };

void screen_activate(struct screen *screen, int side)
{
    if (side != screen->active)
        screen->panes[0].changed_last = screen->panes[1].changed_last = false;
    screen->active = side;
}

void screen_swap_panes(struct screen *screen)
{
    const struct pane left = screen->panes[0];
    screen->panes[0] = screen->panes[1];
    screen->panes[1] = left;
    screen->active = !screen->active;
}

bool screen_is_too_small(const struct canvas *canvas)
{
    return canvas->width < LEAST_WIDTH || canvas->height < LEAST_HEIGHT;
}

void screen_fetch(struct screen *screen, const struct canvas *canvas)
{
    for (int side = 0; side < 2; side++) {
        pane_update(&screen->panes[side]);
        if (side == screen->active || (canvas->width >= NARROWEST_PAIR && !screen->viewer.open))
            pane_fetch_preview(&screen->panes[side]);
    }
}

void screen_lay_out(struct screen *screen, const struct canvas *canvas)
{
    const int height = canvas->height - bars_height(canvas, &screen->bars);
    const int alone = screen->active == 0 ? canvas->width : 0;
    const int split = canvas->width >= NARROWEST_PAIR ? canvas->width / 2 : alone;
    pane_lay_out(&screen->panes[0], (struct rect){ 0, 1, split, height - 1 });
    pane_lay_out(&screen->panes[1], (struct rect){ split, 1, canvas->width - split, height - 1 });
    menu_lay_out(&screen->menu, canvas);
    if (screen->viewer.open)
        viewer_lay_out(&screen->viewer, canvas, &screen->panes[screen->active],
                       (struct rect){ 0, 0, canvas->width, height });
}

void screen_draw(struct canvas *canvas, const struct screen *screen)
{
    canvas_clear(canvas);
    if (screen_is_too_small(canvas)) {
        markup_draw(canvas, (struct rect){ 0, 0, canvas->width, canvas->height },
                    (struct markup_look){ .text = ROLE_PANEL, .centred = true },
                    "The window is too small", 0);
        return;
    }
    bars_draw(canvas, &screen->bars);
    if (screen->viewer.open) {
        viewer_draw(canvas, &screen->viewer, &screen->panes[screen->active]);
        return;
    }
    for (int side = 0; side < 2; side++) {
        if (screen->panes[side].area.width > 0)
            pane_draw(canvas, &screen->panes[side], side == screen->active,
                      screen->advice[side].text);
    }
    menu_draw(canvas, &screen->menu);
}
