/* renderer.h - works out, through curses, the bytes that bring a terminal up to date with a canvas.
 * Curses writes to a file in memory and never to the terminal, where it could block. */
#ifndef DEXC_UI_TERM_RENDERER_H
#define DEXC_UI_TERM_RENDERER_H

#include "canvas.h"

struct renderer;

/* For the terminal that TERM names. There can be one at a time. */
enum dx_status renderer_create(struct renderer **out, struct dx_error *err);
/* Accepts NULL. */
void renderer_destroy(struct renderer *renderer);

enum colour_depth renderer_depth(const struct renderer *renderer);
/* A terminfo string of the terminal that a renderer has been created for, or NULL. */
const char *renderer_capability(const char *name);

/* Each appends what is to be sent. Rendering after renderer_leave takes the terminal over again. */
void renderer_render(struct renderer *renderer, const struct canvas *canvas, struct buffer *out);
void renderer_leave(struct renderer *renderer, struct buffer *out);
/* Appends what restores the terminal from any state, for a crash, when curses cannot be asked. */
void renderer_reset_codes(struct buffer *out);
/* The next frame starts from a cleared screen. */
void renderer_invalidate(struct renderer *renderer);

/* Curses sets both colours whenever one changes. This takes out, in place, each sequence that sets
 * a colour to what it already is. A NUL follows the `size` bytes. Returns the new size. */
size_t drop_repeated_colours(char *frame, size_t size);

#endif
