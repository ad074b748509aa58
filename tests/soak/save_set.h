/* save_set.h - what the strict reader finds, treated as a set of saves. */
#ifndef DEXC_TESTS_SOAK_SAVE_SET_H
#define DEXC_TESTS_SOAK_SAVE_SET_H

#include "support/cards.h"

/* The first of that name, whatever its content, or NULL. */
const struct strict_save *saves_find(const struct strict_card *set,
                                     const struct strict_save *named);
/* In no slot that a card has. False if the set is full. */
bool saves_add(struct strict_card *set, const struct strict_save *save);
void saves_remove(struct strict_card *set, const struct strict_save *named);
bool saves_include(const struct strict_card *set, const struct strict_card *part);
bool saves_equal(const struct strict_card *a, const struct strict_card *b);
/* Is it listed in the same slot, and in the same blocks or pages? */
bool saves_keep_in_place(const struct strict_card *set, const struct strict_save *save);

#endif
