#include "canvas.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>
#include <wchar.h>

#include "dexc/base/loop.h"

enum { REPLACEMENT = 0xFFFD, RETURN_SYMBOL = 0x21B5 };

struct glyph {
    uint32_t character;
    int width;
};

bool rect_holds(struct rect rect, int x, int y)
{
    return x >= rect.x && x < rect.x + rect.width && y >= rect.y && y < rect.y + rect.height;
}

struct rect rect_inset(struct rect rect, int across, int down)
{
    return (struct rect){ rect.x + across, rect.y + down, DX_MAX(rect.width - 2 * across, 0),
                          DX_MAX(rect.height - 2 * down, 0) };
}

bool canvas_resize(struct canvas *canvas, int width, int height)
{
    struct canvas_cell *cells = calloc((size_t)width * (size_t)height + 1, sizeof *cells);
    if (!cells)
        return false;
    free(canvas->cells);
    canvas->cells = cells;
    canvas->width = width;
    canvas->height = height;
    return true;
}

void canvas_release(struct canvas *canvas)
{
    free(canvas->cells);
    *canvas = (struct canvas){ 0 };
}

struct canvas canvas_for_measuring(const struct canvas *canvas)
{
    return (struct canvas){ .theme = canvas->theme, .depth = canvas->depth, .utf8 = canvas->utf8 };
}

void canvas_clear(struct canvas *canvas)
{
    const struct canvas_cell blank = { ' ', 0, canvas->theme->styles[ROLE_PANEL] };
    for (int i = 0; i < canvas->width * canvas->height; i++)
        canvas->cells[i] = blank;
    canvas->caret_x = -1;
    canvas->next_frame_in = FOREVER;
}

static uint32_t ascii_for(uint32_t character)
{
    static const wchar_t fancy[] = L"─│┌┐└┘├┤┬┴■□┃░█▌·…→←↑↓↵×“”‘’–—";
    static const char plain[] = "-|++++++++#=#.#=.~><^v$x\"\"''--";
    const wchar_t *at = wcschr(fancy, (wchar_t)character);
    if (at)
        return (uint32_t)plain[at - fancy];
    int32_t parts[4] = { 0 };
    int boundary = 0;
    const utf8proc_ssize_t count =
        utf8proc_decompose_char((int32_t)character, parts, ARRAY_LEN(parts),
                                UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT, &boundary);
    return count > 0 && parts[0] >= ' ' && parts[0] < 0x7F ? (uint32_t)parts[0] : '?';
}

/* Widths are the C library's, since those are what curses goes by. */
static struct glyph take_glyph(const struct canvas *canvas, const char **text)
{
    if (**text >= ' ' && **text < 0x7F)
        return (struct glyph){ (uint32_t)(*(*text)++), 1 };
    int32_t character = 0;
    const utf8proc_ssize_t length = utf8proc_iterate((const uint8_t *)*text, -1, &character);
    *text += length > 0 ? length : 1;
    if (character == '\n')
        character = RETURN_SYMBOL;
    else if (character == '\t')
        character = ' ';
    else if (length <= 0 || utf8proc_category(character) == UTF8PROC_CATEGORY_CC)
        character = REPLACEMENT;
    if (!canvas->utf8) {
        return (struct glyph){ ascii_for((uint32_t)character),
                               DX_MIN(utf8proc_charwidth(character), 1) };
    }
    const int width = wcwidth((wchar_t)character);
    if (width < 0 || utf8proc_category(character) == UTF8PROC_CATEGORY_CF)
        return (struct glyph){ REPLACEMENT, 1 };
    return (struct glyph){ (uint32_t)character, width };
}

int canvas_step(const struct canvas *canvas, const char **text)
{
    return take_glyph(canvas, text).width;
}

int canvas_measure(const struct canvas *canvas, const char *text)
{
    int width = 0;
    while (*text != '\0')
        width += canvas_step(canvas, &text);
    return width;
}

bool canvas_can_show(const struct canvas *canvas, const char *text)
{
    int balance = 0;
    while (!canvas->utf8 && *text != '\0')
        balance += take_glyph(canvas, &text).character == '?' ? -2 : 1;
    return balance >= 0;
}

static struct canvas_cell *cell_at(struct canvas *canvas, int x, int y)
{
    if (!rect_holds((struct rect){ 0, 0, canvas->width, canvas->height }, x, y))
        return NULL;
    return canvas->cells + (size_t)y * (size_t)canvas->width + x;
}

/* Covering half of a wide character blanks the other half. */
static void put(struct canvas *canvas, int x, int y, struct glyph glyph, struct style style)
{
    struct canvas_cell *cell = cell_at(canvas, x, y);
    if (!cell || x + glyph.width > canvas->width)
        return;
    if (cell->character == 0 && x > 0)
        cell[-1].character = ' ';
    if (x + glyph.width < canvas->width && cell[glyph.width].character == 0)
        cell[glyph.width].character = ' ';
    cell[0] = (struct canvas_cell){ glyph.character, 0, style };
    if (glyph.width == 2)
        cell[1] = (struct canvas_cell){ 0, 0, style };
}

void canvas_fill(struct canvas *canvas, struct rect rect, enum role role, const char *character)
{
    const struct glyph glyph = take_glyph(canvas, &character);
    for (int y = rect.y; y < rect.y + rect.height; y++) {
        for (int x = rect.x; x < rect.x + rect.width; x++)
            put(canvas, x, y, glyph, canvas->theme->styles[role]);
    }
}

static void put_one(struct canvas *canvas, int x, int y, enum role role, const char *character)
{
    canvas_fill(canvas, (struct rect){ x, y, 1, 1 }, role, character);
}

int canvas_text(struct canvas *canvas, int x, int y, int width, enum role role, const char *text)
{
    if (width <= 0)
        return 0;
    const bool cut = canvas_measure(canvas, text) > width;
    int used = 0;
    struct canvas_cell *last = NULL;
    while (*text != '\0') {
        const struct glyph glyph = take_glyph(canvas, &text);
        if (used + glyph.width > width - cut)
            break;
        if (glyph.width > 0) {
            put(canvas, x + used, y, glyph, canvas->theme->styles[role]);
            last = cell_at(canvas, x + used, y);
        } else if (last && canvas->utf8) {
            last->accent = glyph.character;
        }
        used += glyph.width;
    }
    if (cut)
        put_one(canvas, x + used++, y, role, "…");
    return used;
}

uint32_t label_hotkey(const char *label)
{
    const char *mark = strchr(label, '&');
    return mark ? (uint32_t)tolower((unsigned char)mark[1]) : 0;
}

int canvas_label(struct canvas *canvas, int x, int y, int width, enum role role, enum role hotkey,
                 const char *label)
{
    int used = 0;
    while (*label != '\0' && used < width) {
        const bool hot = label[0] == '&' && label[1] != '\0';
        label += hot;
        const struct glyph glyph = take_glyph(canvas, &label);
        struct style style = canvas->theme->styles[hot ? hotkey : role];
        style.attributes |= hot && hotkey != role ? STYLE_UNDERLINE : 0;
        put(canvas, x + used, y, glyph, style);
        used += glyph.width;
    }
    return used;
}

void canvas_field(struct canvas *canvas, int x, int y, int width, enum role role, enum align align,
                  const char *text)
{
    canvas_fill(canvas, (struct rect){ x, y, width, 1 }, role, " ");
    int spare = width - canvas_measure(canvas, text);
    int indent = 0;
    if (align == ALIGN_TAIL && spare < 0 && width > 0) {
        while (spare < 1 && *text != '\0')
            spare += canvas_step(canvas, &text);
        put_one(canvas, x, y, role, "…");
        indent = 1;
    } else if (align == ALIGN_EXTENSION && spare < 0 && strrchr(text, '.') &&
               canvas_measure(canvas, strrchr(text, '.')) < width / 2) {
        const char *extension = strrchr(text, '.') + 1;
        indent = canvas_text(canvas, x, y, width - canvas_measure(canvas, extension), role, text);
        text = extension;
    } else if (align == ALIGN_RIGHT || align == ALIGN_CENTRE) {
        indent = DX_MAX(spare, 0) / (align == ALIGN_CENTRE ? 2 : 1);
    }
    canvas_text(canvas, x + indent, y, width - indent, role, text);
}

static void put_line(struct canvas *canvas, struct rect box, int y, enum role role,
                     const char *left, const char *right)
{
    canvas_fill(canvas, (struct rect){ box.x, y, box.width, 1 }, role, "─");
    put_one(canvas, box.x, y, role, left);
    put_one(canvas, box.x + box.width - 1, y, role, right);
}

void canvas_box(struct canvas *canvas, struct rect rect, enum role role)
{
    canvas_fill(canvas, (struct rect){ rect.x, rect.y, 1, rect.height }, role, "│");
    canvas_fill(canvas, (struct rect){ rect.x + rect.width - 1, rect.y, 1, rect.height }, role,
                "│");
    put_line(canvas, rect, rect.y, role, "┌", "┐");
    put_line(canvas, rect, rect.y + rect.height - 1, role, "└", "┘");
}

void canvas_rule(struct canvas *canvas, struct rect box, int y, enum role role)
{
    put_line(canvas, box, y, role, "├", "┤");
}

void canvas_shadow(struct canvas *canvas, struct rect rect)
{
    for (int y = rect.y + 1; y <= rect.y + rect.height; y++) {
        const int left = y < rect.y + rect.height ? rect.x + rect.width : rect.x + 2;
        for (int x = left; x < rect.x + rect.width + 2; x++) {
            struct canvas_cell *cell = cell_at(canvas, x, y);
            if (!cell)
                continue;
            cell->style = canvas->theme->styles[ROLE_SHADOW];
            if (cell->character == L'▀' || cell->character == L'▄')
                cell->character = ' ';
        }
    }
}

static uint32_t frame_to_show(struct canvas *canvas, const struct picture *picture)
{
    if (picture->frames < 2 || picture->frame_ms == 0 || canvas->animation_time == FOREVER)
        return 0;
    const int64_t period = MILLISECONDS(picture->frame_ms);
    const int64_t left = period - canvas->animation_time % period;
    if (canvas->next_frame_in == FOREVER || left < canvas->next_frame_in)
        canvas->next_frame_in = left;
    return (uint32_t)(canvas->animation_time / period % picture->frames);
}

struct rect canvas_picture(struct canvas *canvas, struct rect room, enum role behind,
                           const struct picture *picture)
{
    struct cell_grid grid = { .columns = (uint32_t)DX_MAX(room.width, 0),
                              .rows = (uint32_t)DX_MAX(room.height, 0),
                              .depth = canvas->theme->ascii_icons ? COLOURS_NONE : canvas->depth,
                              .utf8 = canvas->utf8 };
    cells_fit(picture, &grid);
    const size_t count = (size_t)grid.columns * grid.rows;
    struct cell *cells = count > 0 ? calloc(count, sizeof *cells) : NULL;
    if (!cells)
        return (struct rect){ room.x, room.y, 0, 0 };
    cells_render(picture, frame_to_show(canvas, picture), &grid, cells);
    const struct style plain = canvas->theme->styles[behind];
    for (size_t i = 0; i < count; i++) {
        const struct style style = {
            cells[i].foreground == COLOUR_DEFAULT ? plain.foreground : cells[i].foreground,
            cells[i].background == COLOUR_DEFAULT ? plain.background : cells[i].background, 0
        };
        put(canvas, room.x + (int)(i % grid.columns), room.y + (int)(i / grid.columns),
            (struct glyph){ cells[i].character, 1 }, style);
    }
    free(cells);
    return (struct rect){ room.x, room.y, (int)grid.columns, (int)grid.rows };
}
