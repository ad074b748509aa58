#include "artist.h"

#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"
#include "yay1.h"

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

static enum dx_status damaged(const char *cause, struct dx_error *err)
{
    dx_error_set(err, DX_ERR_DAMAGED, "%s", cause);
    dx_advise(err, "copy the file as it is instead");
    return DX_ERR_DAMAGED;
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
    uint8_t *pixels = malloc(size);
    if (!pixels)
        return DX_NO_MEMORY(err);
    const enum dx_status status = yay1_decode(payload, pixels, size)
                                      ? decode_pixels(pixels, header.width, header.height, out, err)
                                      : damaged("the picture's compressed data is damaged", err);
    free(pixels);
    return status;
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
