/* bench.h - a card whose frames arrive only when its file system asks for them. */
#ifndef DEXC_TESTS_FUZZ_BENCH_H
#define DEXC_TESTS_FUZZ_BENCH_H

#include "dexc/card/fs.h"

struct bench {
    const struct filesystem *fs;
    struct medium *card;
    void (*read)(void *context, uint32_t frame, uint8_t *out);
    void *context;
};

/* True if the call should be made again, now that what it wanted has been read. */
bool bench_retry(struct bench *bench, enum dx_status status);
/* The caller releases *out, which is empty after a failure. */
bool bench_list(struct bench *bench, enum list_depth depth, struct listing *out);
bool bench_read_save(struct bench *bench, const struct entry *entry, struct save *out);
/* False if there is a fault, or the card cannot be checked. */
bool bench_is_sound(struct bench *bench);
/* Lists, describes and previews everything, which must all be fit to show. */
void bench_browse(struct bench *bench);

#endif
