/* sort.h - the orders in which a pane can list its entries. */
#ifndef DEXC_UI_VIEW_SORT_H
#define DEXC_UI_VIEW_SORT_H

#include "dexc/card/listing.h"

enum sort_key { SORT_NATURAL, SORT_TITLE, SORT_NAME, SORT_REGION, SORT_SIZE, SORT_DATE, SORT_KEYS };

extern const char *const sort_labels[SORT_KEYS];

/* As strcmp. */
int sort_compare(enum sort_key key, bool in_folder, const struct entry *a, const struct entry *b);

#endif
