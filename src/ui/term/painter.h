/* painter.h - works out, through curses, the bytes that bring a terminal up to date with a canvas.
 * Curses writes to a file in memory and never to the terminal, where it could block. */
#ifndef DEXC_UI_TERM_PAINTER_H
#define DEXC_UI_TERM_PAINTER_H

#include "canvas.h"

struct painter;

/* For the terminal that TERM names. There can be one at a time. */
enum dx_status painter_create(struct painter **out, struct dx_error *err);
/* Accepts NULL. */
void painter_destroy(struct painter *painter);

enum colour_depth painter_depth(const struct painter *painter);
bool painter_knows_mouse(const struct painter *painter);
/* A terminfo string of the terminal that a painter has been created for, or NULL. */
const char *painter_capability(const char *name);

/* Each appends what is to be sent. Painting after painter_leave takes the terminal over again. */
void painter_paint(struct painter *painter, const struct canvas *canvas, struct buffer *out);
void painter_leave(struct painter *painter, struct buffer *out);
/* What undoes the take-over from any state, for when there is no time to ask curses. */
void painter_last_words(const struct painter *painter, struct buffer *out);
/* The next paint starts from a cleared screen. */
void painter_forget(struct painter *painter);

#endif
