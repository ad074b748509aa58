/* cards.h - made-up PlayStation cards and Controller Paks, and a strict reader to judge them by.
 * The images are built and read here, with none of the product's file system code. */
#ifndef DEXC_TESTS_CARDS_H
#define DEXC_TESTS_CARDS_H

#include "dexc/card/save.h"

enum { STRICT_MOST_SAVES = 16, STRICT_IDENTITY_SIZE = 26 };

/* `units` blocks or pages of seeded bytes. A PlayStation save has its name as its title, and a
 * still icon. A note has the codes NTSE and 01. The caller releases it. */
struct save made_save(const struct card_type *type, const char *name, uint32_t units,
                      uint64_t seed);
/* A formatted raw card or one-bank pak with the saves one after another. The caller releases it. */
struct buffer made_image(const struct card_type *type, const struct save *saves, size_t count);

struct strict_save {
    uint32_t slot;
    uint8_t identity[STRICT_IDENTITY_SIZE]; /* the name; of a note, its codes and name */
    uint32_t size;
    uint64_t hash;
    uint64_t chain; /* a hash of where its blocks or pages lie */
};

struct strict_card {
    const char *rejected; /* why a console would not take it, or NULL */
    size_t count;
    struct strict_save saves[STRICT_MOST_SAVES];
};

/* The live saves of a raw image. */
struct strict_card strict_read(const struct card_type *type, struct bytes image);
/* A save outside a card. `native` is its name, or its note entry. */
struct strict_save strict_loose_save(const struct card_type *type, const uint8_t *native,
                                     struct bytes payload);
/* Is a save of this identity and content listed, in whichever slot? */
bool strict_lists(const struct strict_card *card, const struct strict_save *save);
bool strict_holds(const struct strict_card *card, const struct save *save);
/* NULL if `now` is a safe place to stop between the other two, or else what is wrong with it. Saves
 * that are alike and in the same slot on both sides must be listed. */
const char *strict_between(const struct strict_card *before, const struct strict_card *now,
                           const struct strict_card *after);

#endif
