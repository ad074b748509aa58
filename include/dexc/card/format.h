/* format.h - card containers and single-save files: bytes in, bytes out, known by content. */
#ifndef DEXC_CARD_FORMAT_H
#define DEXC_CARD_FORMAT_H

#include "dexc/base/lines.h"
#include "dexc/card/save.h"

enum { CARD_COMMENT_SLOTS = 16 };

/* A card and the comments that some containers keep beside it. */
struct card_image {
    const struct card_type *type;
    struct buffer frames;
    struct buffer comments[CARD_COMMENT_SLOTS]; /* UTF-8, by slot - 1 */
};

struct card_format {
    const char *name;       /* "gme", as --format takes it */
    const char *title;      /* "DexDrive image" */
    const char *extensions; /* lower case, separated by spaces, the usual one first */
    const struct card_type *type;
    bool has_comments;
    const struct card_codec *codec; /* see container.h */
};

/* Save formats are listed, and offered a file, by rank, and within a rank console by console. */
enum format_rank {
    RANK_MARKED,  /* known by a signature or a header that it checks */
    RANK_GUESSED, /* has little to be known by, so it must not come before those */
    RANK_DATA,    /* only written: a save's data without its name */
    RANK_FILE,    /* only written: a file from a card, as it is or converted */
    RANK_COUNT,
};

struct save_format {
    const char *name;
    const char *title;
    const char *extensions;       /* "" where the file has none */
    const struct save_type *type; /* NULL if it takes any save */
    enum format_rank rank;
    bool has_comment;
    /* NULL if it suits every save of its type. */
    bool (*suits)(const struct save_info *info);
    /* NULL for a format that is only written. DX_ERR_FORMAT for a file of another kind. */
    enum dx_status (*decode)(struct bytes file, const char *file_name, struct save *out,
                             struct lines *faults, struct dx_error *err);
    enum dx_status (*encode)(const struct save *save, struct buffer *out, struct dx_error *err);
    /* A safe file name; NULL for the save's name and the usual extension. */
    void (*file_name)(const struct save_info *info, char *out, size_t size);
};

/* What a file turned out to be: exactly one of the two formats is set. Starts as { 0 }. */
struct card_file {
    const struct card_format *card_format;
    struct card_image card;
    uint32_t part; /* which of `part_count` cards in the file this is, from 0 */
    uint32_t part_count;
    size_t missing; /* bytes at the end of the card that the file lacks, and zeros stand for */
    bool has_cartridge_saves; /* beside its cards */

    const struct save_format *save_format;
    struct save save;

    struct buffer original;
    struct lines warnings; /* oddities that do no harm */
    struct lines faults;   /* damage in the wrapping, which card_file_update mends */
};

void card_image_release(struct card_image *card);
/* A safe name for the file. */
void save_format_file_name(const struct save_format *format, const struct save_info *info,
                           char *out, size_t size);

#endif
