/* format.h - card files and single-save files: bytes in, bytes out, recognised by content. */
#ifndef DEXC_CARD_FORMAT_H
#define DEXC_CARD_FORMAT_H

#include "dexc/base/lines.h"
#include "dexc/card/save.h"

enum { CARD_COMMENT_SLOTS = 16 };

/* A card and the comments that some formats keep beside it. */
struct card_image {
    const struct card_type *type;
    struct buffer frames;
    struct buffer comments[CARD_COMMENT_SLOTS]; /* UTF-8, by slot - 1 */
};

/* How well a file fits a format. The best fit wins, and the earlier row among equals. */
enum format_fit {
    FIT_NONE,
    FIT_LIKELY, /* gives way to any single-save format that takes the file */
    FIT_SIGNATURE,
    FIT_SIGNATURE_AND_SIZE,
    FIT_CARD,
    FIT_SIGNATURE_AND_CARD,
};

/* The cards lie one after another from the format's `card_at`. */
struct card_layout {
    size_t card_size;
    uint32_t parts;
    uint32_t reversed; /* 2 or 4 if words of that size are byte-swapped, otherwise 0 */
    size_t trailer;    /* bytes after the usual end that are part of the format */
};

/* Compression or encryption around a card file. Both functions append to `out`. */
struct envelope {
    const char *title;
    bool (*encloses)(struct bytes file);
    enum dx_status (*open)(struct bytes file, struct buffer *out, struct lines *faults,
                           struct dx_error *err);
    /* `original` is the file that was opened, or empty for a new one. */
    enum dx_status (*close)(struct bytes plain, struct bytes original, struct buffer *out,
                            struct dx_error *err);
};

/* A file that is being written, once its card has been put in place. */
struct card_rewrite {
    struct buffer *file;
    uint32_t part;
    const struct card_image *old; /* NULL in a new file */
    const struct card_image *card;
    struct lines *notes;
};

struct card_file;

/* A file that holds whole cards. card_file.c does what all have in common: taking the card out,
 * putting it back, and dealing with files that are too short or too long. */
struct card_format {
    const char *name;       /* "gme", as --format takes it */
    const char *title;      /* "DexDrive image" */
    const char *extensions; /* lower case, separated by spaces, the usual one first */
    const struct card_type *type;

    const struct envelope *envelope; /* may be NULL; the rest describes what is inside it */
    struct bytes signature;          /* at the start; may be empty */
    size_t card_at;
    size_t size_after;      /* bytes that follow the last card */
    uint32_t further_parts; /* in a new file */
    bool has_comments;
    bool takes_any_size; /* of card */
    bool must_be_whole;  /* it is never written cut short */

    enum format_fit (*probe)(const struct card_format *format, struct bytes file,
                             struct card_layout *out);
    /* The rest may be NULL. */
    /* Adds comments, warnings and faults, once out->card holds the frames. */
    void (*read)(struct bytes file, struct card_file *out);
    /* Fills in a new file, which is zeros after its signature. */
    void (*start)(uint8_t *file);
    void (*finish)(const struct card_rewrite *rewrite);
};

/* Save formats are listed, and offered a file, by rank, and within a rank console by console. */
enum format_rank {
    RANK_MARKED,  /* known by a signature or a header that it checks */
    RANK_GUESSED, /* has no signature, so it is tried after those */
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
    enum format_fit fit;
    bool reversed; /* the file has the card byte-swapped */
    struct card_image card;
    uint32_t part; /* which of `part_count` cards in the file this is, from 0 */
    uint32_t part_count;
    size_t missing;  /* bytes at the end of the card that the file lacks, and zeros stand for */
    bool lacks_data; /* part of a save or of the directory is lost */
    bool has_cartridge_saves; /* beside its cards */

    const struct save_format *save_format;
    struct save save;

    struct buffer original;
    struct lines warnings; /* oddities that do no harm */
    struct lines faults;   /* damage outside the card, which card_file_update repairs */
};

void card_image_release(struct card_image *card);
/* A safe name for the file. */
void save_format_file_name(const struct save_format *format, const struct save_info *info,
                           char *out, size_t size);

#endif
