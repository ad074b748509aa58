/* format.h - card containers and single-save files: bytes in, bytes out, known by content. */
#ifndef DEXC_CARD_FORMAT_H
#define DEXC_CARD_FORMAT_H

#include "dexc/base/lines.h"
#include "dexc/card/save.h"

enum { CARD_COMMENT_SLOTS = 16 };

struct card_file;

/* A card and the comments that some containers keep beside it. */
struct card_image {
    enum system system;
    struct buffer frames;
    struct buffer comments[CARD_COMMENT_SLOTS]; /* UTF-8, by slot - 1 */
};

struct card_format {
    const char *name;       /* "gme", as --format takes it */
    const char *title;      /* "DexDrive image" */
    const char *extensions; /* lower case, separated by spaces, the usual one first */
    enum system system;
    bool has_comments;
    const struct card_codec *codec; /* private to src/format */
};

struct save_format {
    const char *name;
    const char *title;
    const char *extensions; /* "" where the file has none */
    enum system system;
    bool has_comment;
    /* NULL if it suits every save of its system. */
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

/* `file_name` only names a save that has no header. DX_ERR_FORMAT says what the file seems to be.
 * Release *out whatever the result. */
enum dx_status card_file_decode(struct bytes file, const char *file_name, uint32_t part,
                                struct card_file *out, struct dx_error *err);
/* The file with its card replaced by `card`, keeping every byte that the change does not concern.
 * `notes` hears of anything that had to go. */
enum dx_status card_file_update(const struct card_file *file, const struct card_image *card,
                                struct buffer *out, struct lines *notes, struct dx_error *err);
void card_file_release(struct card_file *file);

/* A new file. `notes` hears of anything that the format cannot hold. */
enum dx_status card_format_encode(const struct card_format *format, const struct card_image *card,
                                  struct buffer *out, struct lines *notes, struct dx_error *err);
void card_image_release(struct card_image *card);

/* Row `index`, or NULL past the last. */
const struct card_format *card_format_at(size_t index);
const struct save_format *save_format_at(size_t index);
/* By name, or else by extension, in any letter case. SYSTEM_NONE stands for any. NULL if none. */
const struct card_format *card_format_find(enum system system, const char *word);
const struct save_format *save_format_find(enum system system, const char *word);
/* The first row that suits the save. */
const struct save_format *save_format_default(const struct save_info *info);
void save_format_file_name(const struct save_format *format, const struct save_info *info,
                           char *out, size_t size);

#endif
