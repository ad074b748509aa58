/* comments.h - the comments that DexDrive files and MPKEdit's files keep beside the saves. */
#ifndef DEXC_CARD_COMMENTS_H
#define DEXC_CARD_COMMENTS_H

#include "dexc/base/text.h"
#include "dexc/card/container.h"

#define DEXDRIVE_SIGNATURE SIGNATURE("123-456-STD")

enum { DEXDRIVE_COMMENTS_AT = 0x40, DEXDRIVE_COMMENT_SIZE = 256 };

/* Replaces *out with the text up to the first NUL. */
void comment_decode(struct bytes raw, enum text_encoding encoding, struct buffer *out);
/* Rewrites those of the header's first `count` comments that have changed. */
void dexdrive_comments_write(const struct rewrite *rewrite, size_t count);

#endif
