#include "dexc/card/format_helpers.h"

#include <string.h>

struct bytes bytes_from(struct bytes file, size_t offset)
{
    if (offset >= file.size)
        return (struct bytes){ file.data, 0 };
    return (struct bytes){ file.data + offset, file.size - offset };
}

bool bytes_have(struct bytes file, size_t offset, struct bytes part)
{
    const struct bytes rest = bytes_from(file, offset);
    return part.size > 0 && rest.size >= part.size && memcmp(rest.data, part.data, part.size) == 0;
}

void bytes_reverse_words(uint8_t *data, size_t size, uint32_t word)
{
    if (word == 4)
        bytes_swap32(data, size);
    for (size_t at = 0; word == 2 && at + 2 <= size; at += 2)
        put_le16(data + at, get_be16(data + at));
}

enum format_fit fit_with_signature(const struct card_format *format, struct bytes file,
                                   enum format_fit card, bool usual_size)
{
    if (!bytes_have(file, 0, format->signature))
        return card;
    if (card != FIT_NONE)
        return FIT_SIGNATURE_AND_CARD;
    return usual_size ? FIT_SIGNATURE_AND_SIZE : FIT_SIGNATURE;
}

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

void dexdrive_comments_write(const struct card_rewrite *rewrite, size_t count)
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

void card_image_release(struct card_image *card)
{
    buffer_release(&card->frames);
    for (size_t i = 0; i < CARD_COMMENT_SLOTS; i++)
        buffer_release(&card->comments[i]);
}
