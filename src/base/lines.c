#include "dexc/base/lines.h"

#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"

void lines_add(struct lines *lines, const char *format, ...)
{
    if (!lines)
        return;
    char text[4 * DX_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    text_printable_format(text, sizeof text, format, arguments);
    va_end(arguments);

    char **items = array_grow(lines->items, lines->count, &lines->capacity, sizeof *items);
    if (items)
        lines->items = items;
    char *copy = items ? strdup(text) : NULL;
    if (copy)
        lines->items[lines->count++] = copy;
    else
        lines->failed = true;
}

void lines_add_all(struct lines *lines, const struct lines *more)
{
    for (size_t i = 0; i < more->count; i++)
        lines_add(lines, "%s", more->items[i]);
    if (lines)
        lines->failed |= more->failed;
}

bool lines_have(const struct lines *lines, const char *text)
{
    for (size_t i = 0; i < lines->count; i++) {
        if (strcmp(lines->items[i], text) == 0)
            return true;
    }
    return false;
}

void lines_release(struct lines *lines)
{
    for (size_t i = 0; i < lines->count; i++)
        free(lines->items[i]);
    free(lines->items);
    *lines = (struct lines){ 0 };
}
