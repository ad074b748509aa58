/* exercise.h - runs a file system over a sparse image: browses it, then makes the changes that the
 * image's script chooses. No change may spoil a sound card, or a save that it does not concern. */
#ifndef DEXC_TESTS_FUZZ_EXERCISE_H
#define DEXC_TESTS_FUZZ_EXERCISE_H

#include "dexc/card/card_type.h"
#include "sparse.h"

struct subject {
    const struct card_type *type;
    struct geometry geometry;
    /* Puts right the checksums among the first `sealed_size` bytes from `sealed_at`, which blind
     * changes would almost never get past. The script says whether it is called. */
    void (*seal)(const struct geometry *geometry, uint8_t *data);
    size_t sealed_at;
    size_t sealed_size;
};

void exercise(const struct subject *subject, const struct sparse *image);

#endif
