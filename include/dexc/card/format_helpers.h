/* format_helpers.h - what file formats have in common. */
#ifndef DEXC_CARD_FORMAT_HELPERS_H
#define DEXC_CARD_FORMAT_HELPERS_H

#include "dexc/base/text.h"
#include "dexc/card/format.h"

#define SIGNATURE(text)                                                                            \
    {                                                                                              \
        (const uint8_t *)(text), sizeof(text) - 1                                                  \
    }

#define DEXDRIVE_SIGNATURE SIGNATURE("123-456-STD")

enum { DEXDRIVE_COMMENTS_AT = 0x40, DEXDRIVE_COMMENT_SIZE = 256 };

extern const struct envelope rzip_envelope;

/* What is left of the file from `offset`, which may lie past its end. */
struct bytes bytes_from(struct bytes file, size_t offset);
bool bytes_have(struct bytes file, size_t offset, struct bytes part);
/* Reverses the bytes of each whole word; a `word` of 0 does nothing. */
void bytes_reverse_words(uint8_t *data, size_t size, uint32_t word);

/* Combines what a probe saw of the card with the format's signature. */
enum format_fit fit_with_signature(const struct card_format *format, struct bytes file,
                                   enum format_fit card, bool usual_size);

/* Replaces *out with the text up to the first NUL. */
void comment_decode(struct bytes raw, enum text_encoding encoding, struct buffer *out);
/* Rewrites those of the header's first `count` comments that have changed. */
void dexdrive_comments_write(const struct card_rewrite *rewrite, size_t count);

#endif
