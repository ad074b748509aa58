/* lazy_card.h - a card whose frames arrive only when its file system asks for them. */
#ifndef DEXC_TESTS_FUZZ_LAZY_CARD_H
#define DEXC_TESTS_FUZZ_LAZY_CARD_H

#include "dexc/card/fs.h"

struct lazy_card {
    const struct filesystem *fs;
    struct medium *card;
    void (*read)(void *context, uint32_t frame, uint8_t *out);
    void *context;
};

/* True if the call should be made again, now that what it wanted has been read. */
bool lazy_retry(struct lazy_card *lazy, enum dx_status status);
/* The caller releases *out, which is empty after a failure. */
bool lazy_list(struct lazy_card *lazy, enum list_depth depth, struct listing *out);
bool lazy_read_save(struct lazy_card *lazy, const struct entry *entry, struct save *out);
/* False if there is a fault, or the card cannot be checked. */
bool lazy_is_sound(struct lazy_card *lazy);
/* Lists, describes and previews everything, which must all be fit to show. */
void lazy_browse(struct lazy_card *lazy);

#endif
