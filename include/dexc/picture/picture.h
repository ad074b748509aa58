/* picture.h - icons and pictures, and the forms in which they leave the program. */
#ifndef DEXC_PICTURE_PICTURE_H
#define DEXC_PICTURE_PICTURE_H

#include "dexc/base/bytes.h"

/* Starts as { 0 }, which is no picture. Pixels are 0xAARRGGBB with alpha 0 or 255, top row first,
 * one frame after another. */
struct picture {
    uint32_t width;
    uint32_t height;
    uint32_t frames;
    uint32_t frame_ms;
    uint32_t *pixels;
};

/* Replaces *picture with transparent pixels. */
enum dx_status picture_create(struct picture *picture, uint32_t width, uint32_t height,
                              uint32_t frames, struct dx_error *err);
void picture_release(struct picture *picture);
/* An opaque pixel from three 5-bit channels. */
uint32_t picture_rgb555(uint32_t red, uint32_t green, uint32_t blue);

/* Each appends to `out`. A PNG holds the first frame, a GIF all of them, looping. */
enum dx_status picture_encode_png(const struct picture *picture, struct buffer *out,
                                  struct dx_error *err);
enum dx_status picture_encode_gif(const struct picture *picture, struct buffer *out,
                                  struct dx_error *err);

enum colour_depth { COLOURS_NONE, COLOURS_8, COLOURS_256, COLOURS_DIRECT };

/* The first frame as lines of text, with SGR colour sequences unless `depth` is COLOURS_NONE. */
enum dx_status picture_encode_terminal(const struct picture *picture, enum colour_depth depth,
                                       bool utf8, struct buffer *out, struct dx_error *err);

#endif
