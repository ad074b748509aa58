/* system.h - the consoles, and the shape of their media. */
#ifndef DEXC_CARD_SYSTEM_H
#define DEXC_CARD_SYSTEM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum system { SYSTEM_NONE, SYSTEM_PS1, SYSTEM_N64, SYSTEM_IQUE, SYSTEM_64DD, SYSTEM_COUNT };

/* A medium is an array of frames: the smallest pieces that its device reads and writes. They are
 * 128 bytes on a PlayStation card, pages on a pak, NAND blocks on an iQue, and on a 64DD disk the
 * blocks of the writable area, counted from its start. */
struct geometry {
    uint32_t frames;
    uint32_t frame_size;     /* of the largest frame */
    const uint32_t *offsets; /* frames + 1 static offsets where sizes differ, otherwise NULL */
};

struct system_info {
    const char *key;     /* "ps1", as in JSON */
    const char *name;    /* "PlayStation" */
    const char *article; /* "a" or "an", before the name */
    const char *medium;  /* "card", "pak", "disk" */
    const char *unit;    /* "block", "page" */
    const char *backup_extension;
    bool untitled;        /* its saves have only a name */
    struct geometry card; /* of an ordinary one; no frames where there is no such thing */
};

const struct system_info *system_info(enum system system);

size_t geometry_frame_size(const struct geometry *geometry, uint32_t frame);
/* `frame` may be one past the last, which gives the size of the medium. */
size_t geometry_offset(const struct geometry *geometry, uint32_t frame);
size_t geometry_size(const struct geometry *geometry);
bool geometry_equal(const struct geometry *a, const struct geometry *b);

#endif
