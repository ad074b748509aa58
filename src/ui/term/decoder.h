/* decoder.h - turns a terminal's bytes into keys and clicks. What terminfo lists comes first.
 * Beyond that it knows the sequences of every common terminal at once, since TERM often names
 * another than the one at the keyboard. Does no I/O. */
#ifndef DEXC_UI_TERM_DECODER_H
#define DEXC_UI_TERM_DECODER_H

#include "dexc/base/bytes.h"
#include "key.h"

/* The terminal's answer to a request for its status. */
enum { K_STATUS_REPORT = K_SHIFT - 1 };

enum { KEY_TABLE_ROWS = 40 };

/* What terminfo says that this terminal's keys send. Starts as { 0 }, which knows no key. */
struct key_table {
    struct {
        char sequence[16];
        struct input input;
    } rows[KEY_TABLE_ROWS];
    size_t count;
};

/* `capability` gives a terminfo string by its name, or NULL. */
void key_table_fill(struct key_table *table, const char *(*capability)(const char *name));

/* Takes one key from the start of `bytes` and returns its length, or 0 if more may be on the way.
 * With `complete`, nothing more is. A sequence that means nothing gives K_NONE. */
size_t decode_input(const struct key_table *table, struct bytes bytes, bool complete,
                    struct input *out);

#endif
