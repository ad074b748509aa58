/* keyboard.h - reads keys from the terminal, and times the Esc prefix. */
#ifndef DEXC_UI_TERM_KEYBOARD_H
#define DEXC_UI_TERM_KEYBOARD_H

#include "decoder.h"
#include "dexc/base/loop.h"

/* Starts as { 0 }, with `loop` and `table` set. */
struct keyboard {
    struct loop *loop;
    const struct key_table *table;
    uint8_t bytes[512];
    size_t size;
    struct timer timer;
    bool timed_out;
    int64_t quick_escape_at; /* when a lone Esc was last taken without waiting for a digit */
    bool follows_escape;     /* the bytes may be the second half of that Esc Esc or Esc 0 */
    struct input last_click;
    int64_t last_click_at;
};

/* Reads what is there. False once the terminal has gone. */
bool keyboard_read(struct keyboard *keyboard, int fd);
/* Takes the next key, if there is one. A lone Esc waits `escape_delay` for the key that it may be a
 * prefix to; with 0 it waits only as long as the rest of a sequence could take. */
bool keyboard_next(struct keyboard *keyboard, int64_t escape_delay, struct input *out);
/* Drops what has not been taken. */
void keyboard_reset(struct keyboard *keyboard);

#endif
