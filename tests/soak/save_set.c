#include "save_set.h"

#include <string.h>

const struct strict_save *saves_find(const struct strict_card *set, const struct strict_save *named)
{
    for (size_t i = 0; i < set->count; i++) {
        if (memcmp(set->saves[i].identity, named->identity, STRICT_IDENTITY_SIZE) == 0)
            return &set->saves[i];
    }
    return NULL;
}

bool saves_add(struct strict_card *set, const struct strict_save *save)
{
    if (set->count == STRICT_MOST_SAVES)
        return false;
    set->saves[set->count] = *save;
    set->saves[set->count++].slot = UINT32_MAX;
    return true;
}

void saves_remove(struct strict_card *set, const struct strict_save *named)
{
    const struct strict_save *found = saves_find(set, named);
    if (found)
        set->saves[found - set->saves] = set->saves[--set->count];
}

bool saves_include(const struct strict_card *set, const struct strict_card *part)
{
    for (size_t i = 0; i < part->count; i++) {
        if (!strict_lists(set, &part->saves[i]))
            return false;
    }
    return true;
}

bool saves_equal(const struct strict_card *a, const struct strict_card *b)
{
    return !a->rejected && !b->rejected && a->count == b->count && saves_include(a, b);
}

bool saves_keep_in_place(const struct strict_card *set, const struct strict_save *save)
{
    const struct strict_save *found = saves_find(set, save);
    return found && found->hash == save->hash && found->slot == save->slot &&
           found->chain == save->chain;
}
