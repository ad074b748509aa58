/* choices.h - the rows of a list, each with the value that it stands for. Unlike lines.h it keeps
 * any bytes as they are, since a value may be a file's name and a row has tabs between columns. */
#ifndef DEXC_UI_WIDGET_CHOICES_H
#define DEXC_UI_WIDGET_CHOICES_H

#include "phrase.h"

/* A row stands for a number, a text or both. */
struct choice {
    uint32_t number;
    const char *value;
    const char *row;
};

/* Starts as { 0 }. */
struct choices {
    struct choice *items;
    size_t count;
    size_t capacity;
};

/* Copies the texts. Adds nothing when out of memory. */
void choices_add(struct choices *choices, uint32_t number, const char *value, const char *row);
/* Takes the next column from a row. */
struct phrase choice_take_column(const char **row);
/* The first with this value, or `count`. */
size_t choices_find(const struct choices *choices, const char *value);
void choices_release(struct choices *choices);

#endif
