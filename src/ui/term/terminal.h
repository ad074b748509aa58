/* terminal.h - the user's terminal, read and written without ever blocking. */
#ifndef DEXC_UI_TERM_TERMINAL_H
#define DEXC_UI_TERM_TERMINAL_H

#include "canvas.h"
#include "dexc/base/loop.h"
#include "key.h"

struct terminal;

/* Takes it over. Until terminal_close, even a crash gives it back. */
enum dx_status terminal_open(struct loop *loop, struct terminal **out, struct dx_error *err);
/* Gives it back, waiting a moment if it is slow to take that. Accepts NULL. */
void terminal_close(struct terminal *terminal);

/* Sets the canvas to the terminal's size, colours and character set. False when out of memory. */
bool terminal_fit(struct terminal *terminal, struct canvas *canvas);
/* False while earlier frames have not arrived, so that a slow link skips frames. An `urgent`
 * one, which answers a key, may follow more closely. */
bool terminal_ready(const struct terminal *terminal, bool urgent);
void terminal_show(struct terminal *terminal, const struct canvas *canvas);
/* Sets its modes again, and makes the next frame a whole one. In the background it leaves the
 * terminal alone instead, and raises SIGCONT now and then in order to be called again. */
void terminal_refresh(struct terminal *terminal);
void terminal_use_mouse(struct terminal *terminal, bool wanted);
/* Gives it back, stops the process or its whole group, and waits. Then call terminal_refresh. */
void terminal_suspend(struct terminal *terminal, bool whole_group);

/* As keyboard_next. */
bool terminal_next_input(struct terminal *terminal, int64_t escape_delay, struct input *out);
/* After a hang-up it is neither read nor written. */
void terminal_hang_up(struct terminal *terminal);
bool terminal_gone(const struct terminal *terminal);

#endif
