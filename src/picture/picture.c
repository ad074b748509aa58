#include "dexc/picture/picture.h"

#include <stdlib.h>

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
