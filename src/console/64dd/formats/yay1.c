#include "yay1.h"

#include <string.h>

enum {
    AT_SIZE = 4,
    AT_LINKS = 8,
    AT_LITERALS = 12,
    HEADER_SIZE = 16,
    DISTANCE_BITS = 12,
    SHORT_RUN = 2,
    LONG_RUN = 18,
};

struct reader {
    struct bytes stream;
    bool overrun;
};

static uint32_t take(struct reader *reader, size_t *at)
{
    reader->overrun |= *at >= reader->stream.size;
    return reader->overrun ? 0 : reader->stream.data[(*at)++];
}

bool yay1_decode(struct bytes stream, uint8_t *out, size_t size)
{
    if (stream.size < HEADER_SIZE || memcmp(stream.data, "Yay1", AT_SIZE) != 0 ||
        get_be32(stream.data + AT_SIZE) < size)
        return false;
    struct reader reader = { .stream = stream };
    size_t flags_at = HEADER_SIZE;
    size_t links_at = get_be32(stream.data + AT_LINKS);
    size_t literals_at = get_be32(stream.data + AT_LITERALS);
    uint32_t flags = 0;
    for (size_t made = 0, step = 0; made < size && !reader.overrun; step++) {
        flags = step % 8 == 0 ? take(&reader, &flags_at) : flags << 1;
        if (flags & 0x80) {
            out[made++] = (uint8_t)take(&reader, &literals_at);
            continue;
        }
        uint32_t link = take(&reader, &links_at) << 8;
        link |= take(&reader, &links_at);
        const size_t distance = (link & ((1U << DISTANCE_BITS) - 1)) + 1;
        size_t length = link >> DISTANCE_BITS;
        length = length != 0 ? length + SHORT_RUN : take(&reader, &literals_at) + LONG_RUN;
        if (distance > made)
            return false;
        for (; length > 0 && made < size; length--, made++)
            out[made] = out[made - distance];
    }
    return !reader.overrun;
}
