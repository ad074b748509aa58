#include "sort.h"

#include <string.h>
#include <strings.h>

#include "dexc/base/file.h"

const char *const sort_labels[SORT_KEYS] = {
    [SORT_NATURAL] = "As stored", [SORT_TITLE] = "Title, on a card",
    [SORT_NAME] = "Name",         [SORT_REGION] = "Region, or in a folder extension",
    [SORT_SIZE] = "Size",         [SORT_DATE] = "Date",
};

/* A folder's titles and regions arrive as it is scrolled, so they cannot order it. */
int sort_compare(enum sort_key key, bool in_folder, const struct entry *a, const struct entry *b)
{
    switch (key) {
    case SORT_TITLE:
        return in_folder ? 0 : strcasecmp(save_label(&a->info), save_label(&b->info));
    case SORT_NAME:
        return strcasecmp(a->info.name, b->info.name);
    case SORT_REGION:
        return in_folder ? strcasecmp(path_extension(a->info.name), path_extension(b->info.name))
                         : strcmp(a->info.region, b->info.region);
    case SORT_SIZE:
        return (a->info.size > b->info.size) - (a->info.size < b->info.size);
    case SORT_DATE:
        return (a->modified > b->modified) - (a->modified < b->modified);
    default:
        return 0;
    }
}
