#include "choices.h"

#include <stdlib.h>
#include <string.h>

#include "dexc/base/bytes.h"

void choices_add(struct choices *choices, uint32_t number, const char *value, const char *row)
{
    struct choice *items =
        array_grow(choices->items, choices->count, &choices->capacity, sizeof *items);
    if (!items)
        return;
    choices->items = items;
    const size_t value_size = strlen(value) + 1;
    const size_t row_size = strlen(row) + 1;
    char *both = malloc(value_size + row_size);
    if (!both)
        return;
    memcpy(both, value, value_size);
    memcpy(both + value_size, row, row_size);
    items[choices->count++] = (struct choice){ number, both, both + value_size };
}

struct phrase choice_take_column(const char **row)
{
    const char *start = *row;
    const size_t length = strcspn(start, "\t");
    *row += length + (start[length] == '\t');
    return phrase("%.*s", (int)length, start);
}

size_t choices_find(const struct choices *choices, const char *value)
{
    size_t index = 0;
    while (index < choices->count && strcmp(choices->items[index].value, value) != 0)
        index++;
    return index;
}

void choices_release(struct choices *choices)
{
    for (size_t i = 0; i < choices->count; i++)
        free((char *)choices->items[i].value);
    free(choices->items);
    *choices = (struct choices){ 0 };
}
