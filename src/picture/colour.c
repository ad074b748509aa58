#include "dexc/picture/cells.h"

enum { CUBE_START = 16, GREY_START = 232, GREYS = 24, ANSI_COLOURS = 8, NEARLY_GREY = 400 };

static const uint8_t cube_levels[] = { 0, 95, 135, 175, 215, 255 };

static int32_t channel(uint32_t rgb, int index)
{
    return (int32_t)(rgb >> (16 - 8 * index) & 0xFF);
}

uint32_t colour_of_index(uint8_t index)
{
    static const uint32_t ansi[CUBE_START] = {
        0x000000, 0xCD0000, 0x00CD00, 0xCDCD00, 0x0000EE, 0xCD00CD, 0x00CDCD, 0xE5E5E5,
        0x7F7F7F, 0xFF0000, 0x00FF00, 0xFFFF00, 0x5C5CFF, 0xFF00FF, 0x00FFFF, 0xFFFFFF,
    };
    if (index < CUBE_START)
        return ansi[index];
    if (index >= GREY_START)
        return (8 + 10 * (uint32_t)(index - GREY_START)) * 0x010101;
    const int cube = index - CUBE_START;
    return (uint32_t)cube_levels[cube / 36] << 16 | (uint32_t)cube_levels[cube / 6 % 6] << 8 |
           cube_levels[cube % 6];
}

uint32_t colour_brightness(uint32_t rgb)
{
    return (uint32_t)(77 * channel(rgb, 0) + 150 * channel(rgb, 1) + 29 * channel(rgb, 2)) >> 8;
}

/* In brightness and two colour differences, so that a dark colour does not turn grey. */
static int32_t distance(uint32_t a, uint32_t b)
{
    const int32_t light = (int32_t)colour_brightness(a) - (int32_t)colour_brightness(b);
    const int32_t red = channel(a, 0) - channel(b, 0) - light;
    const int32_t blue = channel(a, 2) - channel(b, 2) - light;
    return 2 * light * light + 2 * red * red + blue * blue;
}

static int level_below(int32_t value)
{
    int level = 0;
    while (level < 4 && cube_levels[level + 1] <= value)
        level++;
    return level;
}

/* Tries the nearest grey and the corners of the cube's cell that holds the colour. */
static int32_t nearest_of_256(uint32_t rgb)
{
    const int32_t grey = ((int32_t)colour_brightness(rgb) - 3) / 10;
    int32_t best = GREY_START + DX_MIN(grey, GREYS - 1);
    int32_t best_distance = distance(rgb, colour_of_index((uint8_t)best));
    const int32_t origin = CUBE_START + 36 * level_below(channel(rgb, 0)) +
                           6 * level_below(channel(rgb, 1)) + level_below(channel(rgb, 2));
    for (int corner = 0; corner < 8; corner++) {
        const int32_t index = origin + 36 * (corner >> 2) + 6 * (corner >> 1 & 1) + (corner & 1);
        const int32_t apart = distance(rgb, colour_of_index((uint8_t)index));
        if (apart < best_distance) {
            best = index;
            best_distance = apart;
        }
    }
    return best;
}

/* The eight are taken as duller than terminals show them, or most of a picture would be black or
 * white. They keep their order of brightness, which shades a face from red through yellow. */
static int32_t nearest_of_8(uint32_t rgb)
{
    static const uint32_t stands_for[ANSI_COLOURS] = {
        0x202020, 0xA04030, 0x40A040, 0xE0B060, 0x3848A0, 0xB058B0, 0x58A8C0, 0xE0E0E0,
    };
    const bool grey = distance(rgb, colour_brightness(rgb) * 0x010101) < NEARLY_GREY;
    int32_t best = 0;
    for (int32_t colour = grey ? ANSI_COLOURS - 1 : 1; colour < ANSI_COLOURS; colour++) {
        if (distance(rgb, stands_for[colour]) < distance(rgb, stands_for[best]))
            best = colour;
    }
    return best;
}

int32_t colour_nearest(uint32_t rgb, enum colour_depth depth)
{
    rgb &= 0xFFFFFF;
    switch (depth) {
    case COLOURS_DIRECT:
        return (int32_t)(rgb < ANSI_COLOURS ? rgb | 0x010000 : rgb);
    case COLOURS_256:
        return nearest_of_256(rgb);
    case COLOURS_8:
        return nearest_of_8(rgb);
    case COLOURS_NONE:
        break;
    }
    return COLOUR_DEFAULT;
}
