/* lines.h - lists of sentences, for warnings and reports. */
#ifndef DEXC_BASE_LINES_H
#define DEXC_BASE_LINES_H

#include <stdbool.h>
#include <stddef.h>

#include "dexc/base/status.h"

/* Starts as { 0 }. Adding to NULL does nothing; `failed` tells that memory ran out. */
struct lines {
    char **items;
    size_t count;
    size_t capacity;
    bool failed;
};

void lines_add(struct lines *lines, const char *format, ...) DX_PRINTF(2, 3);
void lines_add_all(struct lines *lines, const struct lines *more);
/* Is one of them equal to `text`? */
bool lines_have(const struct lines *lines, const char *text);
void lines_release(struct lines *lines);

#endif
