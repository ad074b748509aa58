/* geometry.h - the shape of a medium. */
#ifndef DEXC_CARD_GEOMETRY_H
#define DEXC_CARD_GEOMETRY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A medium is an array of frames: the smallest pieces that its device reads and writes. They are
 * 128 bytes on a PlayStation card, pages on a pak, NAND blocks on an iQue, and on a 64DD disk the
 * blocks of the writable area, counted from its start. */
struct geometry {
    uint32_t frames;
    uint32_t frame_size;     /* of the largest frame */
    const uint32_t *offsets; /* frames + 1 static offsets where sizes differ, otherwise NULL */
};

size_t geometry_frame_size(const struct geometry *geometry, uint32_t frame);
/* `frame` may be one past the last, which gives the size of the medium. */
size_t geometry_offset(const struct geometry *geometry, uint32_t frame);
size_t geometry_size(const struct geometry *geometry);
bool geometry_equal(const struct geometry *a, const struct geometry *b);

#endif
