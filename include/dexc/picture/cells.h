/* cells.h - pictures and colours as a terminal can show them. */
#ifndef DEXC_PICTURE_CELLS_H
#define DEXC_PICTURE_CELLS_H

#include "dexc/picture/picture.h"

/* A terminal's colour is this, a palette index, or with COLOURS_DIRECT 0xRRGGBB. Direct colours
 * below 8 are left to mean the eight ANSI colours, as they do in terminfo. */
enum { COLOUR_DEFAULT = -1 };

/* The nearest to 0xRRGGBB. Of 256 colours it uses only those that are the same everywhere. */
int32_t colour_nearest(uint32_t rgb, enum colour_depth depth);
/* What xterm shows for an entry of the 256-colour palette. */
uint32_t colour_of_index(uint8_t index);
/* From 0 to 255. */
uint32_t colour_brightness(uint32_t rgb);

/* Two pixels, one above the other. COLOUR_DEFAULT stands for what is behind the picture, or in the
 * foreground for the colour of text there. */
struct cell {
    uint32_t character;
    int32_t foreground;
    int32_t background;
};

struct cell_grid {
    uint32_t columns;
    uint32_t rows;
    enum colour_depth depth;
    bool utf8; /* without it, or without colour, the cells are ASCII art */
};

/* Shrinks the grid to the largest that shows the picture well: a whole multiple where one fits. */
void cells_fit(const struct picture *picture, struct cell_grid *grid);
/* Fills columns x rows cells, top row first. */
void cells_render(const struct picture *picture, uint32_t frame, const struct cell_grid *grid,
                  struct cell *out);

#endif
