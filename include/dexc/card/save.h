/* save.h - one save, apart from any card. */
#ifndef DEXC_CARD_SAVE_H
#define DEXC_CARD_SAVE_H

#include "dexc/base/bytes.h"
#include "dexc/card/card_type.h"

enum { SAVE_NAME_SIZE = 512, SAVE_TITLE_SIZE = 256, SAVE_NATIVE_SIZE = 64 };

/* All text is printable UTF-8. */
struct save_info {
    const struct save_type *type; /* NULL for a file of the host that is no save */
    uint32_t size;                /* of the payload, in bytes */
    char name[SAVE_NAME_SIZE];    /* on a disk, the whole path */
    char title[SAVE_TITLE_SIZE];  /* "" where there is none, or it has not been read yet */
    char code[24];                /* product, game or content code */
    char region[4];               /* "US", "EU", "JP" and the like, or "" */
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

struct save_format;

/* A kind of save. Each console defines its own. */
struct save_type {
    const char *console;                      /* "PlayStation" */
    const char *article;                      /* "a" or "an", before the console */
    bool untitled;                            /* it has only a name */
    bool has_region;                          /* which can be edited */
    const struct card_type *home;             /* the card that it lives on */
    const struct save_format *const *formats; /* the usual one first */
    size_t format_count;

    /* Both may be NULL. */
    /* Could the two not be on one card together? Without this, names are compared. */
    bool (*same_save)(const struct save_info *a, const struct save_info *b);
    /* Makes a save out of a host file with no card at hand, to convert it. DX_ERR_FORMAT, with
     * `err` untouched, for a file of another kind. */
    enum dx_status (*read_loose_file)(const char *file_name, struct bytes content, struct save *out,
                                      struct dx_error *err);
};

void save_release(struct save *save);
/* The title, or else the name. */
const char *save_label(const struct save_info *info);
/* Could the two not be on one card together? False for different types. */
bool save_same(const struct save_info *a, const struct save_info *b);
/* For a save of no type, these give NULL and "host". */
const struct card_type *save_home(const struct save_info *info);
const char *save_console(const struct save_info *info);

#endif
