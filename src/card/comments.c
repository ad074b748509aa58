#include "dexc/card/comments.h"

#include <string.h>

void comment_decode(struct bytes raw, enum text_encoding encoding, struct buffer *out)
{
    buffer_truncate(out, 0);
    if (raw.size == 0 || raw.data[0] == '\0')
        return;
    /* No byte becomes more than three. */
    const size_t room = raw.size * 3;
    char *text = (char *)buffer_extend(out, room);
    if (!text)
        return;
    text_decode_lines(raw, encoding, text, room + 1);
    buffer_truncate(out, strlen(text));
}

void dexdrive_comments_write(const struct rewrite *rewrite, size_t count)
{
    for (size_t i = 0; rewrite->part == 0 && i < count; i++) {
        const struct buffer *comment = &rewrite->card->comments[i];
        if (rewrite->old &&
            bytes_equal(buffer_bytes(comment), buffer_bytes(&rewrite->old->comments[i])))
            continue;
        char text[DEXDRIVE_COMMENT_SIZE];
        text_copy(text, sizeof text, buffer_text(comment));
        const size_t length = strlen(text);
        memset(text + length, 0, sizeof text - length);
        memcpy(rewrite->file->data + DEXDRIVE_COMMENTS_AT + i * sizeof text, text, sizeof text);
        if (length < comment->size)
            lines_add(rewrite->notes, "the comment of slot %zu was cut to %zu bytes", i + 1,
                      length);
    }
}
