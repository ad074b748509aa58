/* lines.h - lists of sentences and of labelled values, for warnings and reports. */
#ifndef DEXC_BASE_LINES_H
#define DEXC_BASE_LINES_H

#include <stdbool.h>
#include <stddef.h>

#include "dexc/base/status.h"

/* Both start as { 0 }. Adding to NULL does nothing; `failed` tells that memory ran out. */
struct lines {
    char **items;
    size_t count;
    size_t capacity;
    bool failed;
};

struct facts {
    struct lines labels; /* "Serial number"; the JSON key serial_number is made from it */
    struct lines values;
};

void lines_add(struct lines *lines, const char *format, ...) DX_PRINTF(2, 3);
void lines_add_all(struct lines *lines, const struct lines *more);
/* Is one of them equal to `text`? */
bool lines_have(const struct lines *lines, const char *text);
void lines_release(struct lines *lines);

void facts_add(struct facts *facts, const char *label, const char *format, ...) DX_PRINTF(3, 4);
/* The value under `label`, or NULL. */
const char *facts_find(const struct facts *facts, const char *label);
void facts_release(struct facts *facts);

#endif
