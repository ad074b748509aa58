#include "dexc/card/container.h"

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

enum match match_with_signature(const struct card_codec *codec, struct bytes file, enum match card,
                                bool usual_size)
{
    if (!bytes_have(file, 0, codec->signature))
        return card;
    if (card != MATCH_NONE)
        return MATCH_SIGNATURE_AND_CARD;
    return usual_size ? MATCH_SIGNATURE_AND_SIZE : MATCH_SIGNATURE;
}
