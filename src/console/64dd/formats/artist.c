#include "artist.h"

#include <string.h>

#include "dexc/base/text.h"

enum {
    TAG_SIZE = 4,
    SIDE_DIGITS = 3,
    SIZE_DIGITS = 6,
    PAYLOAD_AT = ARTIST_THUMBNAIL_SIZE + ARTIST_HEADER_SIZE,
    PIXEL_SIZE = 2,
};

bool artist_is_picture(const char *extension)
{
    return text_has_word("MA2D1", extension);
}

bool artist_has_thumbnail(const char *extension)
{
    return text_has_word("MA2D1 MA3D1 PSPPM PSMAS PSSEA PSDNS TSTLT TSTLL TSANM TSANL TSBGA TSBGL "
                         "GSBLK GSEXP",
                         extension);
}

static enum dx_status decode_pixels(const uint8_t *data, uint32_t width, uint32_t height,
                                    struct picture *out, struct dx_error *err)
{
    DX_TRY(picture_create(out, width, height, 1, err));
    for (size_t i = 0; i < (size_t)width * height; i++) {
        const uint32_t pixel = get_be16(data + i * PIXEL_SIZE);
        if (pixel & 1)
            out->pixels[i] = picture_rgb555(pixel >> 11, pixel >> 6, pixel >> 1);
    }
    return DX_OK;
}

enum dx_status artist_decode_thumbnail(struct bytes file, struct picture *out, struct dx_error *err)
{
    if (file.size < ARTIST_THUMBNAIL_SIZE)
        return DX_FAIL(err, DX_ERR_DAMAGED, "the file is too short to have a thumbnail");
    return decode_pixels(file.data, ARTIST_THUMBNAIL_SIDE, ARTIST_THUMBNAIL_SIDE, out, err);
}

static bool take_number(const uint8_t **at, size_t digits, uint32_t *out)
{
    char text[SIZE_DIGITS + 1] = "";
    memcpy(text, *at, digits);
    *at += digits;
    return strlen(text) == digits && text_to_number(text, out) && *out > 0;
}

bool artist_read_header(struct bytes file, struct artist_header *out)
{
    if (file.size < PAYLOAD_AT)
        return false;
    const uint8_t *tag = file.data + ARTIST_THUMBNAIL_SIZE;
    const uint8_t *at = tag + TAG_SIZE;
    out->compressed = memcmp(tag, "NCMP", TAG_SIZE) == 0;
    return (out->compressed || memcmp(tag, "RGBA", TAG_SIZE) == 0) &&
           take_number(&at, SIDE_DIGITS, &out->width) &&
           take_number(&at, SIDE_DIGITS, &out->height) &&
           take_number(&at, SIZE_DIGITS, &out->payload_size);
}

/* Yay1, the compression of pictures. */
enum {
    YAY1_AT_SIZE = 4,
    YAY1_AT_LINKS = 8,
    YAY1_AT_LITERALS = 12,
    YAY1_HEADER_SIZE = 16,
    DISTANCE_BITS = 12,
    SHORT_RUN = 2,
    LONG_RUN = 18,
};

struct yay1_reader {
    struct bytes stream;
    bool overrun;
};

static uint32_t take_byte(struct yay1_reader *reader, size_t *at)
{
    reader->overrun |= *at >= reader->stream.size;
    return reader->overrun ? 0 : reader->stream.data[(*at)++];
}

/* Fills `out`. False if the stream is damaged or holds fewer than `size` bytes. */
static bool yay1_decode(struct bytes stream, uint8_t *out, size_t size)
{
    if (stream.size < YAY1_HEADER_SIZE || memcmp(stream.data, "Yay1", YAY1_AT_SIZE) != 0 ||
        get_be32(stream.data + YAY1_AT_SIZE) < size)
        return false;
    struct yay1_reader reader = { .stream = stream };
    size_t flags_at = YAY1_HEADER_SIZE;
    size_t links_at = get_be32(stream.data + YAY1_AT_LINKS);
    size_t literals_at = get_be32(stream.data + YAY1_AT_LITERALS);
    uint32_t flags = 0;
    for (size_t made = 0, step = 0; made < size && !reader.overrun; step++) {
        flags = step % 8 == 0 ? take_byte(&reader, &flags_at) : flags << 1;
        if (flags & 0x80) {
            out[made++] = (uint8_t)take_byte(&reader, &literals_at);
            continue;
        }
        uint32_t link = take_byte(&reader, &links_at) << 8;
        link |= take_byte(&reader, &links_at);
        const size_t distance = (link & ((1U << DISTANCE_BITS) - 1)) + 1;
        size_t length = link >> DISTANCE_BITS;
        length = length != 0 ? length + SHORT_RUN : take_byte(&reader, &literals_at) + LONG_RUN;
        if (distance > made)
            return false;
        for (; length > 0 && made < size; length--, made++)
            out[made] = out[made - distance];
    }
    return !reader.overrun;
}

static enum dx_status damaged(const char *cause, struct dx_error *err)
{
    return DX_FAIL_ADVISING(err, DX_ERR_DAMAGED, "copy the file as it is instead", "%s", cause);
}

enum dx_status artist_decode_picture(struct bytes file, struct picture *out, struct dx_error *err)
{
    struct artist_header header;
    if (!artist_read_header(file, &header))
        return damaged("the file holds no Mario Artist picture", err);
    const struct bytes payload = { file.data + PAYLOAD_AT, file.size - PAYLOAD_AT };
    const size_t size = (size_t)header.width * header.height * PIXEL_SIZE;
    if (!header.compressed) {
        return payload.size < size
                   ? damaged("the picture is cut short", err)
                   : decode_pixels(payload.data, header.width, header.height, out, err);
    }
    DX_AUTO(buffer) pixels = { 0 };
    if (!buffer_extend(&pixels, size))
        return DX_NO_MEMORY(err);
    if (!yay1_decode(payload, pixels.data, size))
        return damaged("the picture's compressed data is damaged", err);
    return decode_pixels(pixels.data, header.width, header.height, out, err);
}

/* Appends the mean of the pixels from (left, top) up to (right, bottom). */
static void append_mean(const struct picture *picture, uint32_t left, uint32_t top, uint32_t right,
                        uint32_t bottom, struct buffer *out)
{
    uint32_t sums[4] = { 0 }; /* blue, green, red, alpha */
    for (uint32_t y = top; y < bottom; y++) {
        for (uint32_t x = left; x < right; x++) {
            for (uint32_t i = 0; i < ARRAY_LEN(sums); i++)
                sums[i] += picture->pixels[y * picture->width + x] >> (8 * i) & 0xFF;
        }
    }
    const uint32_t count = DX_MAX((right - left) * (bottom - top), 1);
    uint8_t pixel[PIXEL_SIZE];
    put_be16(pixel, (uint16_t)((sums[2] / count >> 3) << 11 | (sums[1] / count >> 3) << 6 |
                               (sums[0] / count >> 3) << 1 | sums[3] / count >> 7));
    buffer_append(out, pixel, sizeof pixel);
}

static void append_scaled(const struct picture *picture, uint32_t width, uint32_t height,
                          struct buffer *out)
{
    for (uint32_t y = 0; y < height; y++) {
        for (uint32_t x = 0; x < width; x++)
            append_mean(picture, x * picture->width / width, y * picture->height / height,
                        (x + 1) * picture->width / width, (y + 1) * picture->height / height, out);
    }
}

enum dx_status artist_encode_picture(const struct picture *picture, struct buffer *out,
                                     struct dx_error *err)
{
    append_scaled(picture, ARTIST_THUMBNAIL_SIDE, ARTIST_THUMBNAIL_SIDE, out);
    buffer_printf(out, "RGBA%03u%03u%06u", picture->width, picture->height,
                  picture->width * picture->height * PIXEL_SIZE);
    append_scaled(picture, picture->width, picture->height, out);
    return buffer_status(out, err);
}
