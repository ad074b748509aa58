#include "dexc/picture/cells.h"

#include <stdlib.h>
#include <utf8proc.h>

enum { UPPER_HALF = 0x2580, LOWER_HALF = 0x2584, DENSITY_LEVELS = 5 };
enum { SGR_FOREGROUND = 30, SGR_BACKGROUND = 40, SGR_EXTENDED = 8, SGR_DEFAULT = 9 };
enum { WIDEST = 80, TALLEST = 60 };

static const uint32_t opaque = 0xFF000000U;

/* One frame, and the range of brightness that it uses. */
struct source {
    const uint32_t *pixels;
    uint32_t width;
    uint32_t height;
    uint32_t darkest;
    uint32_t brightest;
    bool on_light; /* its edge is bright, so ASCII art draws the dark parts */
};

static struct source measure_frame(const struct picture *picture, uint32_t frame)
{
    const size_t count = (size_t)picture->width * picture->height;
    struct source source = { .pixels = picture->pixels + count * frame,
                             .width = picture->width,
                             .height = picture->height,
                             .darkest = UINT8_MAX };
    uint64_t edge_light = 0;
    uint64_t edge_count = 0;
    for (size_t i = 0; i < count; i++) {
        const size_t x = i % source.width;
        const size_t y = i / source.width;
        const uint32_t light = source.pixels[i] & opaque ? colour_brightness(source.pixels[i]) : 0;
        source.darkest = DX_MIN(source.darkest, light);
        source.brightest = DX_MAX(source.brightest, light);
        if (x == 0 || y == 0 || x + 1 == source.width || y + 1 == source.height) {
            edge_light += light;
            edge_count++;
        }
    }
    source.on_light = edge_light * 2 > edge_count * (source.darkest + source.brightest);
    return source;
}

/* The mean of the pixels under one half of a cell; transparent if most of them are. */
static uint32_t sample(const struct source *source, const struct cell_grid *grid, uint32_t column,
                       uint32_t half_row)
{
    const uint32_t left = column * source->width / grid->columns;
    const uint32_t right = DX_MAX((column + 1) * source->width / grid->columns, left + 1);
    const uint32_t top = half_row * source->height / (grid->rows * 2);
    const uint32_t bottom = DX_MAX((half_row + 1) * source->height / (grid->rows * 2), top + 1);
    uint32_t sums[3] = { 0 };
    uint32_t count = 0;
    for (uint32_t y = top; y < bottom; y++) {
        for (uint32_t x = left; x < right; x++) {
            const uint32_t pixel = source->pixels[(size_t)y * source->width + x];
            if (!(pixel & opaque))
                continue;
            for (int i = 0; i < 3; i++)
                sums[i] += pixel >> 8 * i & 0xFF;
            count++;
        }
    }
    if (count == 0 || count * 2 < (right - left) * (bottom - top))
        return 0;
    return opaque | sums[2] / count << 16 | sums[1] / count << 8 | sums[0] / count;
}

/* Eight colours have no shades, so a dim or pale picture first gets the whole range. */
static uint32_t stretch(const struct source *source, uint32_t pixel)
{
    enum { LIGHTEST_SHADOW = 90, NARROWEST_RANGE = 110 };
    const uint32_t floor = DX_MIN(source->darkest, LIGHTEST_SHADOW);
    const uint32_t range = DX_MAX(source->brightest - floor, NARROWEST_RANGE);
    uint32_t result = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        const uint32_t level = DX_MAX(pixel >> shift & 0xFF, floor) - floor;
        result |= DX_MIN(level * 0xFF / range, 0xFF) << shift;
    }
    return result;
}

static int32_t colour_for(const struct source *source, uint32_t pixel, enum colour_depth depth)
{
    if (!(pixel & opaque))
        return COLOUR_DEFAULT;
    return colour_nearest(depth == COLOURS_8 ? stretch(source, pixel) : pixel, depth);
}

static uint32_t density(const struct source *source, uint32_t pixel)
{
    if (!(pixel & opaque))
        return 0;
    const uint32_t light = DX_MAX(colour_brightness(pixel), source->darkest) - source->darkest;
    const uint32_t range = source->brightest - source->darkest + 1;
    const uint32_t level = DX_MIN(light * DENSITY_LEVELS / range, DENSITY_LEVELS - 1);
    return source->on_light ? DENSITY_LEVELS - 1 - level : level;
}

/* Each half of the character is as dense as its pixel. The denser pixel gives the colour. */
static struct cell ascii_cell(const struct source *source, uint32_t upper, uint32_t lower,
                              enum colour_depth depth)
{
    static const char shapes[DENSITY_LEVELS][DENSITY_LEVELS + 1] = {
        " ..,o", "`:;ia", "'!+xd", "^?*%&", "\"TPM@",
    };
    const uint32_t above = density(source, upper);
    const uint32_t below = density(source, lower);
    const bool upper_leads = above != below ? above > below : (upper & opaque) != 0;
    return (struct cell){ (uint32_t)shapes[above][below],
                          colour_for(source, upper_leads ? upper : lower, depth),
                          colour_for(source, upper_leads ? lower : upper, depth) };
}

/* The greater colour is always in front: that keeps a transparent half behind, and halves the
 * number of colour pairs, of which a terminal may have only 64. */
static struct cell block_cell(int32_t upper, int32_t lower)
{
    if (upper == lower)
        return (struct cell){ ' ', upper, lower };
    if (upper > lower)
        return (struct cell){ UPPER_HALF, upper, lower };
    return (struct cell){ LOWER_HALF, lower, upper };
}

void cells_fit(const struct picture *picture, struct cell_grid *grid)
{
    const uint32_t width = picture->width;
    const uint32_t height = picture->height;
    if (width == 0 || height == 0) {
        grid->columns = grid->rows = 0;
        return;
    }
    const uint32_t scale = DX_MIN(grid->columns / width, grid->rows * 2 / height);
    if (scale > 0) {
        grid->columns = width * scale;
        grid->rows = (height * scale + 1) / 2;
    } else if (grid->columns * height <= grid->rows * 2 * width) {
        grid->rows = (grid->columns * height / width + 1) / 2;
    } else {
        grid->columns = grid->rows * 2 * width / height;
    }
}

void cells_render(const struct picture *picture, uint32_t frame, const struct cell_grid *grid,
                  struct cell *out)
{
    const struct source source = measure_frame(picture, frame);
    for (uint32_t row = 0; row < grid->rows; row++) {
        for (uint32_t column = 0; column < grid->columns; column++) {
            const uint32_t upper = sample(&source, grid, column, row * 2);
            const uint32_t lower = sample(&source, grid, column, row * 2 + 1);
            if (grid->depth == COLOURS_NONE || !grid->utf8)
                *out++ = ascii_cell(&source, upper, lower, grid->depth);
            else
                *out++ = block_cell(colour_for(&source, upper, grid->depth),
                                    colour_for(&source, lower, grid->depth));
        }
    }
}

static void put_colour(struct buffer *out, int plane, int32_t colour, enum colour_depth depth)
{
    if (colour == COLOUR_DEFAULT)
        buffer_printf(out, "\033[%dm", plane + SGR_DEFAULT);
    else if (depth == COLOURS_8)
        buffer_printf(out, "\033[%dm", plane + colour);
    else if (depth == COLOURS_256)
        buffer_printf(out, "\033[%d;5;%dm", plane + SGR_EXTENDED, colour);
    else
        buffer_printf(out, "\033[%d;2;%d;%d;%dm", plane + SGR_EXTENDED, colour >> 16,
                      colour >> 8 & 0xFF, colour & 0xFF);
}

static void put_row(struct buffer *out, const struct cell *cells, const struct cell_grid *grid)
{
    struct cell current = { .foreground = COLOUR_DEFAULT, .background = COLOUR_DEFAULT };
    for (uint32_t i = 0; i < grid->columns; i++) {
        if (cells[i].foreground != current.foreground)
            put_colour(out, SGR_FOREGROUND, cells[i].foreground, grid->depth);
        if (cells[i].background != current.background)
            put_colour(out, SGR_BACKGROUND, cells[i].background, grid->depth);
        current = cells[i];
        uint8_t encoded[4];
        buffer_append(out, encoded,
                      (size_t)utf8proc_encode_char((int32_t)current.character, encoded));
    }
    buffer_printf(out, "%s\n", grid->depth == COLOURS_NONE ? "" : "\033[0m");
}

enum dx_status picture_encode_terminal(const struct picture *picture, enum colour_depth depth,
                                       bool utf8, struct buffer *out, struct dx_error *err)
{
    /* ASCII art needs more characters than pixels to be recognised. */
    const uint32_t scale = depth == COLOURS_NONE || !utf8 ? 2 : 1;
    struct cell_grid grid = { .columns = DX_MIN(picture->width * scale, WIDEST),
                              .rows = DX_MIN((picture->height * scale + 1) / 2, TALLEST),
                              .depth = depth,
                              .utf8 = utf8 };
    cells_fit(picture, &grid);
    struct cell *cells = calloc((size_t)grid.columns * grid.rows + 1, sizeof *cells);
    if (!cells)
        return DX_NO_MEMORY(err);
    cells_render(picture, 0, &grid, cells);
    for (uint32_t row = 0; row < grid.rows; row++)
        put_row(out, cells + (size_t)row * grid.columns, &grid);
    free(cells);
    return buffer_status(out, err);
}
