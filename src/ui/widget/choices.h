/* choices.h - the rows of a list, each with the value that it stands for. Unlike lines.h it keeps
 * any bytes as they are, since a value may be a file's name and a row has tabs between columns. */
#ifndef DEXC_UI_WIDGET_CHOICES_H
#define DEXC_UI_WIDGET_CHOICES_H

#include <stddef.h>

/* Starts as { 0 }. */
struct choices {
    struct choice {
        char *value;
        const char *row;
    } * items;
    size_t count;
    size_t capacity;
};

/* Adds nothing when out of memory. */
void choices_add(struct choices *choices, const char *value, const char *row);
/* The first with this value, or `count`. */
size_t choices_find(const struct choices *choices, const char *value);
void choices_release(struct choices *choices);

#endif
