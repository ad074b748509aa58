/* save.h - one save, apart from any card. */
#ifndef DEXC_CARD_SAVE_H
#define DEXC_CARD_SAVE_H

#include "dexc/base/bytes.h"
#include "dexc/card/system.h"

enum { SAVE_NAME_SIZE = 512, SAVE_TITLE_SIZE = 256, SAVE_NATIVE_SIZE = 64 };

/* All text is printable UTF-8. */
struct save_info {
    enum system system;
    uint32_t size;               /* of the payload, in bytes */
    char name[SAVE_NAME_SIZE];   /* on a disk, the whole path */
    char title[SAVE_TITLE_SIZE]; /* "" where there is none, or it has not been read yet */
    char code[24];               /* product, game or content code */
    char region[4];              /* "US", "EU", "JP" and the like, or "" */
    /* What a copy must carry byte for byte. PlayStation: the 21 bytes of the name field. N64: the
     * 32-byte note entry. The other file systems describe their own. */
    uint8_t native[SAVE_NATIVE_SIZE];
};

/* Starts as { 0 }. */
struct save {
    struct save_info info;
    bool cut_short;        /* its file ended early, and zeros stand for the rest */
    struct buffer payload; /* shorter than info.size while it is still being read */
    struct buffer comment; /* UTF-8; may be empty */
};

void save_release(struct save *save);
/* The title, or else the name. */
const char *save_label(const struct save_info *info);

#endif
