#include "dexc/picture/picture.h"

#include <stdlib.h>
#include <utf8proc.h>

#include "dexc/picture/cells.h"

enum { SGR_FOREGROUND = 30, SGR_BACKGROUND = 40, SGR_EXTENDED = 8, SGR_DEFAULT = 9 };
enum { WIDEST = 80, TALLEST = 60 };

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
    struct cell pen = { .foreground = COLOUR_DEFAULT, .background = COLOUR_DEFAULT };
    for (uint32_t i = 0; i < grid->columns; i++) {
        if (cells[i].foreground != pen.foreground)
            put_colour(out, SGR_FOREGROUND, cells[i].foreground, grid->depth);
        if (cells[i].background != pen.background)
            put_colour(out, SGR_BACKGROUND, cells[i].background, grid->depth);
        pen = cells[i];
        uint8_t encoded[4];
        buffer_append(out, encoded, (size_t)utf8proc_encode_char((int32_t)pen.character, encoded));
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
