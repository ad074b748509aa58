/* canvas.h - the screen as cells in memory. Whatever falls outside it is left out, and any text is
 * safe to draw: what the terminal cannot show is replaced, column for column. */
#ifndef DEXC_UI_TERM_CANVAS_H
#define DEXC_UI_TERM_CANVAS_H

#include "theme.h"

struct rect {
    int x;
    int y;
    int width;
    int height;
};

struct canvas_cell {
    uint32_t character; /* 0 in the right half of a wide one */
    uint32_t accent;    /* a combining character, or 0 */
    struct style style;
};

struct canvas {
    int width;
    int height;
    struct canvas_cell *cells;
    const struct theme *theme;
    enum colour_depth depth;
    bool utf8;
    int caret_x; /* of the terminal's cursor, which is hidden while this is negative */
    int caret_y;
    int64_t animation_time; /* FOREVER shows first frames */
    int64_t next_frame_in;  /* the soonest that a picture on it changes, or FOREVER */
};

enum align {
    ALIGN_LEFT,
    ALIGN_RIGHT,
    ALIGN_CENTRE,
    ALIGN_TAIL,      /* left, but cut at the start */
    ALIGN_EXTENSION, /* left, but cut before the last dot */
};

bool rect_holds(struct rect rect, int x, int y);
struct rect rect_inset(struct rect rect, int across, int down);

/* False when out of memory. */
bool canvas_resize(struct canvas *canvas, int width, int height);
void canvas_release(struct canvas *canvas);
/* A canvas with no cells: drawing on it changes nothing, and tells how much room is needed. */
struct canvas canvas_for_measuring(const struct canvas *canvas);
/* Starts a new frame. */
void canvas_clear(struct canvas *canvas);

/* Takes one character from *text, which must not be at its end, and returns its columns. */
int canvas_step(const struct canvas *canvas, const char **text);
int canvas_measure(const struct canvas *canvas, const char *text);
/* False if much of it would be replaced. */
bool canvas_can_show(const struct canvas *canvas, const char *text);

void canvas_fill(struct canvas *canvas, struct rect rect, enum role role, const char *character);
/* Cuts with an ellipsis at `width`; returns the columns used. */
int canvas_text(struct canvas *canvas, int x, int y, int width, enum role role, const char *text);
/* As canvas_text, and the character after '&' has the role `hotkey`, underlined if that differs. */
int canvas_label(struct canvas *canvas, int x, int y, int width, enum role role, enum role hotkey,
                 const char *label);
/* Fills all of `width`. */
void canvas_field(struct canvas *canvas, int x, int y, int width, enum role role, enum align align,
                  const char *text);
void canvas_box(struct canvas *canvas, struct rect rect, enum role role);
/* A line across a box. */
void canvas_rule(struct canvas *canvas, struct rect box, int y, enum role role);
void canvas_shadow(struct canvas *canvas, struct rect rect);
/* As large as fits, at the top left of `room`; returns where it went. */
struct rect canvas_picture(struct canvas *canvas, struct rect room, enum role behind,
                           const struct picture *picture);

/* The lower-case letter after '&', or 0. */
uint32_t label_hotkey(const char *label);

#endif
