#include "sparse.h"

#include <string.h>

enum { SCRIPT_AT = 4, HEADER_SIZE = SCRIPT_AT + SPARSE_SCRIPT_SIZE };
enum { LENGTH_AT = 4, PATTERN_SIZE_AT = 6, PATCH_HEAD_SIZE = 7 };
enum { LONGEST_PATCH = UINT16_MAX, LITERAL_SIZE = 32, SHORTEST_RUN = 32 };

struct sparse sparse_parse(struct bytes input)
{
    struct sparse image = { 0 };
    if (input.size < HEADER_SIZE)
        return image;
    image.size = get_be32(input.data);
    memcpy(image.script, input.data + SCRIPT_AT, sizeof image.script);
    image.patches = (struct bytes){ input.data + HEADER_SIZE, input.size - HEADER_SIZE };
    return image;
}

bool sparse_next(struct bytes *patches, struct patch *out)
{
    if (patches->size <= PATCH_HEAD_SIZE)
        return false;
    const uint8_t *head = patches->data;
    const size_t size = DX_MIN(head[PATTERN_SIZE_AT] + 1U, patches->size - PATCH_HEAD_SIZE);
    *out = (struct patch){ .offset = get_be32(head),
                           .length = get_be16(head + LENGTH_AT),
                           .pattern = { head + PATCH_HEAD_SIZE, size } };
    patches->data += PATCH_HEAD_SIZE + size;
    patches->size -= PATCH_HEAD_SIZE + size;
    return true;
}

void sparse_render(const struct sparse *image, size_t offset, uint8_t *out, size_t size)
{
    memset(out, 0, size);
    struct patch patch;
    for (struct bytes rest = image->patches; sparse_next(&rest, &patch);) {
        const size_t end = DX_MIN(patch.offset + patch.length, offset + size);
        size_t at = DX_MAX(patch.offset, offset);
        if (at < end && patch.pattern.size == 1) {
            memset(out + (at - offset), patch.pattern.data[0], end - at);
            continue;
        }
        while (at < end) {
            const size_t phase = (at - patch.offset) % patch.pattern.size;
            const size_t piece = DX_MIN(patch.pattern.size - phase, end - at);
            memcpy(out + (at - offset), patch.pattern.data + phase, piece);
            at += piece;
        }
    }
}

void sparse_begin(struct buffer *out, uint32_t size)
{
    uint8_t header[HEADER_SIZE] = { 0 };
    put_be32(header, size);
    buffer_append(out, header, sizeof header);
}

/* The periods are those of erased flash, of tables, and of a 64DD disk's system records. */
static struct patch first_patch(struct bytes data)
{
    static const size_t periods[] = { 1, 2, 192, 232 };
    const size_t most = DX_MIN(data.size, LONGEST_PATCH);
    for (size_t i = 0; i < ARRAY_LEN(periods); i++) {
        size_t length = periods[i];
        while (length < most && data.data[length] == data.data[length - periods[i]])
            length++;
        if (length >= 2 * periods[i] + SHORTEST_RUN)
            return (struct patch){ .length = length, .pattern = { data.data, periods[i] } };
    }
    const size_t length = DX_MIN(most, LITERAL_SIZE);
    return (struct patch){ .length = length, .pattern = { data.data, length } };
}

void sparse_add(struct buffer *out, size_t offset, struct bytes data)
{
    for (size_t at = 0; at < data.size;) {
        const struct patch patch = first_patch((struct bytes){ data.data + at, data.size - at });
        uint8_t head[PATCH_HEAD_SIZE] = { [PATTERN_SIZE_AT] = (uint8_t)(patch.pattern.size - 1) };
        put_be32(head, (uint32_t)(offset + at));
        put_be16(head + LENGTH_AT, (uint16_t)patch.length);
        if (!bytes_all(patch.pattern.data, patch.pattern.size, 0)) {
            buffer_append(out, head, sizeof head);
            buffer_append(out, patch.pattern.data, patch.pattern.size);
        }
        at += patch.length;
    }
}
