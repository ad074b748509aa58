/* container.h - what a whole-card format must supply. card_file.c does what all have in common:
 * cutting the card out, putting it back, and files that are too short or too long. */
#ifndef DEXC_CARD_CONTAINER_H
#define DEXC_CARD_CONTAINER_H

#include "dexc/card/format.h"

/* How well a file fits a format. The best fit wins, and the earlier row among equals. */
enum match {
    MATCH_NONE,
    MATCH_LIKELY, /* gives way to any single-save format that takes the file */
    MATCH_SIGNATURE,
    MATCH_SIGNATURE_AND_SIZE,
    MATCH_CARD,
    MATCH_SIGNATURE_AND_CARD,
};

/* The cards lie one after another from the codec's `card_at`. */
struct layout {
    size_t card_size;
    uint32_t parts;
    uint32_t reversed; /* 2 or 4 if the bytes of each word of that size are reversed, otherwise 0 */
    size_t trailer;    /* bytes after the usual end that are part of the format */
};

/* Compression or encryption around a container. Both functions append to `out`. */
struct envelope {
    const char *title;
    bool (*encloses)(struct bytes file);
    enum dx_status (*open)(struct bytes file, struct buffer *out, struct lines *faults,
                           struct dx_error *err);
    /* `original` is the file that was opened, or empty for a new one. */
    enum dx_status (*close)(struct bytes plain, struct bytes original, struct buffer *out,
                            struct dx_error *err);
};

/* A container whose card has just been put in place. */
struct rewrite {
    struct buffer *file;
    const struct layout *layout;
    uint32_t part;
    const struct card_image *old; /* NULL in a new file */
    const struct card_image *card;
    struct lines *notes;
};

struct card_codec {
    const struct envelope *envelope; /* may be NULL; the rest describes what is inside it */
    struct bytes signature;          /* at the start; may be empty */
    size_t card_at;
    uint32_t further_parts; /* in a new file */
    size_t size_after;      /* bytes that follow the last card */
    bool takes_any_size;    /* of card */
    bool must_be_whole;     /* it is never written cut short */

    enum match (*probe)(const struct card_codec *codec, struct bytes file, struct layout *out);
    /* The rest may be NULL. */
    /* Adds comments, warnings and faults, once out->card holds the frames. */
    void (*read)(struct bytes file, const struct layout *layout, struct card_file *out);
    /* Fills in a new file, which is zeros after its signature. */
    void (*start)(uint8_t *file);
    void (*finish)(const struct rewrite *rewrite);
};

#define SIGNATURE(text)                                                                            \
    {                                                                                              \
        (const uint8_t *)(text), sizeof(text) - 1                                                  \
    }

extern const struct envelope rzip_envelope;

/* What is left of the file from `offset`, which may lie past its end. */
struct bytes bytes_from(struct bytes file, size_t offset);
bool bytes_have(struct bytes file, size_t offset, struct bytes part);
/* Reverses the bytes of each whole word; a `word` of 0 does nothing. */
void bytes_reverse_words(uint8_t *data, size_t size, uint32_t word);

/* Combines what a probe saw of the card with the codec's signature. */
enum match match_with_signature(const struct card_codec *codec, struct bytes file, enum match card,
                                bool usual_size);

#endif
