#include "dexc/picture/picture.h"

#include <png.h>
#include <stdlib.h>
#include <string.h>
#ifdef DEXC_WITH_GIF
#include <cgif.h>
#endif

enum { CHANNELS = 4, GIF_COLOURS = 256, GIF_TRANSPARENT = 0, GIF_TICK_MS = 10 };

enum dx_status picture_create(struct picture *picture, uint32_t width, uint32_t height,
                              uint32_t frames, struct dx_error *err)
{
    picture_release(picture);
    uint32_t *pixels = calloc((size_t)width * height * frames + 1, sizeof *pixels);
    if (!pixels)
        return DX_NO_MEMORY(err);
    *picture =
        (struct picture){ .width = width, .height = height, .frames = frames, .pixels = pixels };
    return DX_OK;
}

void picture_release(struct picture *picture)
{
    free(picture->pixels);
    *picture = (struct picture){ 0 };
}

static uint32_t widen(uint32_t channel)
{
    channel &= 0x1F;
    return channel << 3 | channel >> 2;
}

uint32_t picture_rgb555(uint32_t red, uint32_t green, uint32_t blue)
{
    return 0xFF000000U | widen(red) << 16 | widen(green) << 8 | widen(blue);
}

static size_t frame_pixels(const struct picture *picture)
{
    return (size_t)picture->width * picture->height;
}

static enum dx_status check_picture(const struct picture *picture, struct dx_error *err)
{
    if (!picture->pixels || picture->frames == 0 || frame_pixels(picture) == 0)
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "there is no picture");
    if (picture->width > UINT16_MAX || picture->height > UINT16_MAX)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "a picture of %u by %u is too large",
                       picture->width, picture->height);
    return DX_OK;
}

enum dx_status picture_encode_png(const struct picture *picture, struct buffer *out,
                                  struct dx_error *err)
{
    DX_TRY(check_picture(picture, err));
    uint8_t *pixels = calloc(frame_pixels(picture), CHANNELS);
    if (!pixels)
        return DX_NO_MEMORY(err);
    for (size_t i = 0; i < frame_pixels(picture); i++)
        put_be32(pixels + i * CHANNELS, picture->pixels[i]);

    png_image image = { .version = PNG_IMAGE_VERSION,
                        .width = picture->width,
                        .height = picture->height,
                        .format = PNG_FORMAT_ARGB };
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
    const size_t start = out->size;
    uint8_t *room = buffer_extend(out, size);
    const bool written = room && png_image_write_to_memory(&image, room, &size, 0, pixels, 0, NULL);
    free(pixels);
    buffer_truncate(out, start + (written ? size : 0));
    return written ? DX_OK : DX_NO_MEMORY(err);
}

#ifdef DEXC_WITH_GIF
struct palette {
    uint8_t colours[GIF_COLOURS][3];
    uint16_t count;
    uint32_t mask; /* the bits of each pixel that count */
};

/* Adds the colour if it is new; GIF_COLOURS if there is no room for it. */
static size_t palette_index(struct palette *palette, uint32_t pixel)
{
    if (pixel >> 24 == 0)
        return GIF_TRANSPARENT;
    uint8_t argb[CHANNELS];
    put_be32(argb, pixel & palette->mask);
    size_t index = GIF_TRANSPARENT + 1;
    while (index < palette->count && memcmp(palette->colours[index], argb + 1, 3) != 0)
        index++;
    if (index == palette->count && index < GIF_COLOURS)
        memcpy(palette->colours[palette->count++], argb + 1, 3);
    return index;
}

static bool index_pixels(const struct picture *picture, struct palette *palette, uint8_t *out)
{
    for (size_t i = 0; i < frame_pixels(picture) * picture->frames; i++) {
        const size_t index = palette_index(palette, picture->pixels[i]);
        if (index == GIF_COLOURS)
            return false;
        out[i] = (uint8_t)index;
    }
    return true;
}

/* Icons fit exactly. A painting loses low bits until it does, which the last mask ensures. */
static void reduce_colours(const struct picture *picture, struct palette *palette, uint8_t *out)
{
    static const uint32_t masks[] = { 0xFFFFFF, 0xF0F0F0, 0xE0E0E0, 0xE0E0C0, 0xC0E0C0 };
    for (size_t i = 0; i < ARRAY_LEN(masks); i++) {
        *palette = (struct palette){ .count = GIF_TRANSPARENT + 1, .mask = masks[i] };
        if (index_pixels(picture, palette, out))
            return;
    }
}

static int collect(void *out, const uint8_t *data, const size_t size)
{
    buffer_append(out, data, size);
    return 0;
}

enum dx_status picture_encode_gif(const struct picture *picture, struct buffer *out,
                                  struct dx_error *err)
{
    DX_TRY(check_picture(picture, err));
    uint8_t *indices = calloc(frame_pixels(picture), picture->frames);
    if (!indices)
        return DX_NO_MEMORY(err);
    struct palette palette;
    reduce_colours(picture, &palette, indices);

    CGIF_Config config = {
        .pGlobalPalette = &palette.colours[0][0],
        .numGlobalPaletteEntries = palette.count,
        /* cgif marks the transparent colour only in animations. */
        .attrFlags = CGIF_ATTR_HAS_TRANSPARENCY | CGIF_ATTR_IS_ANIMATED,
        .width = (uint16_t)picture->width,
        .height = (uint16_t)picture->height,
        .numLoops = CGIF_INFINITE_LOOP,
        .pWriteFn = collect,
        .pContext = out,
    };
    CGIF *gif = cgif_newgif(&config);
    bool written = gif != NULL;
    for (size_t frame = 0; written && frame < picture->frames; frame++) {
        CGIF_FrameConfig image = {
            .pImageData = indices + frame * frame_pixels(picture),
            .delay =
                (uint16_t)DX_MIN((picture->frame_ms + GIF_TICK_MS / 2) / GIF_TICK_MS, UINT16_MAX),
        };
        written = cgif_addframe(gif, &image) == CGIF_OK;
    }
    if (gif && cgif_close(gif) != CGIF_OK)
        written = false;
    free(indices);
    return written ? buffer_status(out, err) : DX_NO_MEMORY(err);
}
#else
enum dx_status picture_encode_gif(const struct picture *picture, struct buffer *out,
                                  struct dx_error *err)
{
    (void)out;
    DX_TRY(check_picture(picture, err));
    return DX_FAIL_ADVISING(err, DX_ERR_UNSUPPORTED, "save the picture as PNG",
                            "this dexc was built without cgif, so it makes no GIF");
}
#endif
