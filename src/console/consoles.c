#include <string.h>

#include "console/64dd/descriptor.h"
#include "console/ique/descriptor.h"
#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"

/* Where the formats of two consoles share an extension, the earlier console has it. */
static const struct console *const consoles[] = {
    &ps1_console,
    &n64_console,
    &ique_console,
    &leo_console,
};

const struct console *console_at(size_t index)
{
    return index < ARRAY_LEN(consoles) ? consoles[index] : NULL;
}

const struct card_type *card_type_at(size_t index)
{
    for (size_t i = 0; i < ARRAY_LEN(consoles); i++) {
        if (index < consoles[i]->card_type_count)
            return consoles[i]->card_types[index];
        index -= consoles[i]->card_type_count;
    }
    return NULL;
}

const struct card_type *card_type_find(const char *key)
{
    const struct card_type *type = NULL;
    for (size_t i = 0; key && (type = card_type_at(i)); i++) {
        if (strcmp(type->key, key) == 0)
            break;
    }
    return type;
}
