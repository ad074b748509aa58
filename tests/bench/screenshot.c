/* screenshot FILE.svg - the real demo, caught in the middle of a copy. */
#include <utf8proc.h>

#include "dexc/picture/cells.h"
#include "support/screen_test.h"

enum { COLUMNS = 104, ROWS = 24, CELL_WIDTH = 9, CELL_HEIGHT = 18, MARGIN = 12, BASELINE = 14 };
enum { COPIED_PERCENT = 45 };

/* The first sixteen colours are each terminal's own choice. */
static const uint32_t palette[16] = {
    0x14161B, 0xC62F37, 0x4E9A06, 0xC4A000, 0x1B3A8C, 0x9A5FB0, 0x2BB3C0, 0xD3D7DF,
    0x666A73, 0xFF6B6B, 0x8AE234, 0xFCE94F, 0x729FCF, 0xE09BEB, 0x6FE7F0, 0xFFFFFF,
};

/* Drawn and not set as text, since fonts leave gaps between them. In pixels of the cell. */
static const struct shape {
    uint32_t character;
    int x;
    int y;
    int width;
    int height;
} shapes[] = {
    { L'▀', 0, 0, 9, 9 },  { L'▄', 0, 9, 9, 9 },  { L'█', 0, 4, 9, 10 }, { L'▌', 0, 4, 5, 10 },
    { L'░', 0, 8, 9, 2 },  { L'┃', 3, 0, 3, 18 }, { L'■', 1, 6, 7, 7 },  { L'─', 0, 9, 9, 1 },
    { L'│', 4, 0, 1, 18 }, { L'┌', 4, 9, 5, 1 },  { L'┌', 4, 9, 1, 9 },  { L'┐', 0, 9, 5, 1 },
    { L'┐', 4, 9, 1, 9 },  { L'└', 4, 9, 5, 1 },  { L'└', 4, 0, 1, 9 },  { L'┘', 0, 9, 5, 1 },
    { L'┘', 4, 0, 1, 9 },  { L'├', 4, 9, 5, 1 },  { L'├', 4, 0, 1, 18 }, { L'┤', 0, 9, 5, 1 },
    { L'┤', 4, 0, 1, 18 },
};

/* Rectangles of one colour go into one path. */
struct inks {
    uint32_t colours[512];
    struct buffer paths[512];
    size_t count;
};

static uint32_t rgb_of(const VTermColor *colour, int usual)
{
    const int value = cell_colour(colour) == DEFAULT_COLOUR ? usual : cell_colour(colour);
    if (value & RGB)
        return (uint32_t)value & 0xFFFFFF;
    return value < (int)ARRAY_LEN(palette) ? palette[value] : colour_of_index((uint8_t)value);
}

static void add_rectangle(struct inks *inks, uint32_t colour, int x, int y, int width, int height)
{
    size_t ink = 0;
    while (ink < inks->count && inks->colours[ink] != colour)
        ink++;
    require(ink < ARRAY_LEN(inks->colours));
    inks->colours[ink] = colour;
    inks->count = DX_MAX(inks->count, ink + 1);
    buffer_printf(&inks->paths[ink], "M%d %dh%dv%dh-%dz", x, y, width, height, width);
}

static void write_inks(struct buffer *svg, struct inks *inks)
{
    for (size_t i = 0; i < inks->count; i++) {
        buffer_printf(svg, "<path fill=\"#%06x\" d=\"%s\"/>\n", inks->colours[i],
                      buffer_text(&inks->paths[i]));
        buffer_release(&inks->paths[i]);
    }
    inks->count = 0;
}

static void add_backgrounds(struct inks *inks, int y)
{
    int start = 0;
    uint32_t colour = 0;
    for (int x = 0; x <= COLUMNS;) {
        const VTermScreenCell cell = emulator_cell(&terminal, DX_MIN(x, COLUMNS - 1), y);
        if (x > 0 && (x == COLUMNS || rgb_of(&cell.bg, BLACK) != colour)) {
            add_rectangle(inks, colour, start * CELL_WIDTH, y * CELL_HEIGHT,
                          (x - start) * CELL_WIDTH, CELL_HEIGHT);
            start = x;
        }
        colour = rgb_of(&cell.bg, BLACK);
        x += cell.width;
    }
}

static bool add_shapes(struct inks *inks, const VTermScreenCell *cell, int x, int y)
{
    bool drawn = false;
    for (size_t i = 0; i < ARRAY_LEN(shapes); i++) {
        const struct shape *shape = &shapes[i];
        if (shape->character == cell->chars[0]) {
            add_rectangle(inks, rgb_of(&cell->fg, WHITE), x * CELL_WIDTH + shape->x,
                          y * CELL_HEIGHT + shape->y, shape->width, shape->height);
            drawn = true;
        }
    }
    return drawn;
}

/* Each character is placed by itself, so that the columns hold in any font. */
static void add_characters(struct inks *inks, struct buffer *text, int y)
{
    for (int x = 0; x < COLUMNS; x += emulator_cell(&terminal, x, y).width) {
        const VTermScreenCell cell = emulator_cell(&terminal, x, y);
        if (cell.chars[0] <= ' ' || add_shapes(inks, &cell, x, y))
            continue;
        char encoded[5] = "";
        utf8proc_encode_char((int32_t)cell.chars[0], (uint8_t *)encoded);
        buffer_printf(text, "<text x=\"%d\" y=\"%d\" fill=\"#%06x\"%s>%s</text>",
                      x * CELL_WIDTH + cell.width - 1, y * CELL_HEIGHT + BASELINE,
                      rgb_of(&cell.fg, WHITE), cell.attrs.bold ? " font-weight=\"bold\"" : "",
                      encoded[0] == '&'   ? "&amp;"
                      : encoded[0] == '<' ? "&lt;"
                                          : encoded);
    }
    buffer_printf(text, "\n");
}

static void write_svg(struct buffer *svg)
{
    static struct inks inks;
    struct buffer text = { 0 };
    const int width = COLUMNS * CELL_WIDTH + 2 * MARGIN;
    const int height = ROWS * CELL_HEIGHT + 2 * MARGIN;
    buffer_printf(
        svg,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d "
        "%d\">\n"
        "<title>Dex Commander copying a save between two simulated DexDrives</title>\n"
        "<rect width=\"100%%\" height=\"100%%\" rx=\"8\" fill=\"#%06x\"/>\n"
        "<g transform=\"translate(%d %d)\" shape-rendering=\"crispEdges\" font-size=\"15\" "
        "font-family=\"DejaVu Sans Mono, Menlo, Consolas, Noto Sans CJK JP, monospace\">\n",
        width, height, width, height, palette[BLACK], MARGIN, MARGIN);
    for (int y = 0; y < ROWS; y++)
        add_backgrounds(&inks, y);
    write_inks(svg, &inks);
    for (int y = 0; y < ROWS; y++)
        add_characters(&inks, &text, y);
    write_inks(svg, &inks);
    buffer_printf(svg, "%s</g>\n</svg>\n", buffer_text(&text));
    buffer_release(&text);
}

static bool is_half_copied(struct emulator *emulator, const void *context)
{
    const char *sign = strstr(emulator_text(emulator), "% writing");
    (void)context;
    return sign && strtol(sign - 3, NULL, 10) >= COPIED_PERCENT && emulator_pump(emulator, 5) == 0;
}

int main(int count, char **arguments)
{
    FILE *out = count == 2 ? fopen(arguments[1], "w") : NULL;
    void *state = NULL;
    if (!out || screen_setup(&state) != 0) {
        fputs("usage: screenshot FILE.svg\n", stderr);
        return out ? fclose(out) + 2 : 2;
    }
    put_settings("settings.ini", "animation = no\n");
    launch_on(
        &((struct emulator_options){ .term = "xterm-direct", .width = COLUMNS, .height = ROWS }),
        "--demo");
    expect_text("らーめん");
    expect_text("America");
    expect_text("Japan");
    press("F5 Enter");
    expect_that(is_half_copied, NULL, "the middle of the copy");
    struct buffer svg = { 0 };
    write_svg(&svg);
    const bool written = fputs(buffer_text(&svg), out) >= 0;
    buffer_release(&svg);
    return screen_teardown(&state) != 0 || fclose(out) != 0 || !written;
}
