/* sparse.h - a large image as a small fuzz input: a header, then patches on a ground of zeros. Any
 * bytes are a valid one. */
#ifndef DEXC_TESTS_FUZZ_SPARSE_H
#define DEXC_TESTS_FUZZ_SPARSE_H

#include "dexc/base/bytes.h"

enum { SPARSE_SCRIPT_SIZE = 8 };

struct sparse {
    uint32_t size;
    uint8_t script[SPARSE_SCRIPT_SIZE]; /* for the target to choose its actions by */
    struct bytes patches;
};

/* `pattern` repeats from `offset` for `length` bytes. */
struct patch {
    size_t offset;
    size_t length;
    struct bytes pattern;
};

struct sparse sparse_parse(struct bytes input);
/* Takes the next patch off *patches; false at the end. */
bool sparse_next(struct bytes *patches, struct patch *out);
void sparse_render(const struct sparse *image, size_t offset, uint8_t *out, size_t size);

void sparse_begin(struct buffer *out, uint32_t size);
void sparse_add(struct buffer *out, size_t offset, struct bytes data);

#endif
