/* key_table.h - what terminfo says that this terminal's keys send. Does no I/O. */
#ifndef DEXC_UI_TERM_KEY_TABLE_H
#define DEXC_UI_TERM_KEY_TABLE_H

#include "dexc/base/bytes.h"
#include "key.h"

enum { KEY_TABLE_ROWS = 40 };

/* Starts as { 0 }, which knows no key. */
struct key_table {
    struct {
        char sequence[16];
        struct input input;
    } rows[KEY_TABLE_ROWS];
    size_t count;
};

/* `capability` gives a terminfo string by its name, or NULL. */
void key_table_fill(struct key_table *table, const char *(*capability)(const char *name));
/* The length of the sequence that `bytes` begins with, or 0. */
size_t key_table_find(const struct key_table *table, struct bytes bytes, struct input *out);

#endif
