#include "painter.h"

#include <curses.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "pen.h"

/* Curses keeps every pair that it has made, so they are all dropped now and then. */
enum { PAIR_LIMIT = 8192 };

struct painter {
    FILE *sink;
    SCREEN *screen;
    enum colour_depth depth;
    cchar_t *row;
    int row_length;
    struct buffer painted; /* the cells that curses has, so that only changed rows go to it */
    int highest_pair;
    struct style last_style; /* neighbours mostly share one */
    int last_pair;
    bool caret_shown;
};

const char *painter_capability(const char *name)
{
    const char *value = tigetstr(name);
    return (intptr_t)value == -1 ? NULL : value;
}

static enum colour_depth start_colours(void)
{
    if (!has_colors() || start_color() != OK || COLORS < 8)
        return COLOURS_NONE;
    use_default_colors();
    if (COLORS >= 1 << 24)
        return COLOURS_DIRECT;
    return COLORS >= 256 ? COLOURS_256 : COLOURS_8;
}

static enum dx_status start_curses(struct painter *painter, struct dx_error *err)
{
    const int fd = memfd_create("screen", MFD_CLOEXEC);
    painter->sink = fd >= 0 ? fdopen(fd, "w+") : NULL;
    if (!painter->sink) {
        if (fd >= 0)
            close(fd);
        return DX_FAIL(err, DX_ERR_IO, "cannot make a file in memory for the screen");
    }
    const char *name = getenv("TERM");
    painter->screen = newterm(name, painter->sink, painter->sink);
    if (!painter->screen || !painter_capability("cup")) {
        dx_error_set(err, DX_ERR_UNSUPPORTED, "the terminal type \"%s\" %s", name ? name : "",
                     painter->screen ? "cannot move its cursor" : "is not known here");
        dx_advise(err, "set TERM to the nearest kind, as in TERM=xterm-256color dexc");
        return DX_ERR_UNSUPPORTED;
    }
    typeahead(-1);
    painter->depth = start_colours();
    painter->last_pair = -1;
    painter->caret_shown = true;
    return DX_OK;
}

enum dx_status painter_create(struct painter **out, struct dx_error *err)
{
    struct painter *painter = calloc(1, sizeof *painter);
    if (!painter)
        return DX_NO_MEMORY(err);
    const enum dx_status status = start_curses(painter, err);
    if (status == DX_OK)
        *out = painter;
    else
        painter_destroy(painter);
    return status;
}

void painter_destroy(struct painter *painter)
{
    if (!painter)
        return;
    if (painter->screen)
        delscreen(painter->screen);
    if (painter->sink)
        fclose(painter->sink);
    free(painter->row);
    buffer_release(&painter->painted);
    free(painter);
}

enum colour_depth painter_depth(const struct painter *painter)
{
    return painter->depth;
}

bool painter_knows_mouse(const struct painter *painter)
{
    (void)painter;
    return painter_capability("kmous") != NULL;
}

static void collect(struct painter *painter, struct buffer *out)
{
    fflush(painter->sink);
    const int fd = fileno(painter->sink);
    const off_t size = lseek(fd, 0, SEEK_CUR);
    if (size <= 0)
        return;
    const size_t before = out->size;
    uint8_t *room = buffer_extend(out, (size_t)size);
    if (room && pread(fd, room, (size_t)size, 0) == size)
        buffer_truncate(out, before + pen_drop_repeats((char *)room, (size_t)size));
    else
        out->failed = true;
    lseek(fd, 0, SEEK_SET);
}

static int pair_for(struct painter *painter, struct style style)
{
    if (style.foreground == COLOUR_DEFAULT && style.background == COLOUR_DEFAULT)
        return 0;
    if (painter->last_pair < 0 || style.foreground != painter->last_style.foreground ||
        style.background != painter->last_style.background) {
        const int pair = alloc_pair(style.foreground, style.background);
        painter->last_pair = DX_MAX(pair, 0);
        painter->last_style = style;
        painter->highest_pair = DX_MAX(painter->highest_pair, pair);
    }
    return painter->last_pair;
}

static attr_t attributes_for(struct style style)
{
    return (style.attributes & STYLE_BOLD ? A_BOLD : 0) |
           (style.attributes & STYLE_UNDERLINE ? A_UNDERLINE : 0) |
           (style.attributes & STYLE_REVERSE ? A_REVERSE : 0) |
           (style.attributes & STYLE_DIM ? A_DIM : 0);
}

static void paint_row(struct painter *painter, const struct canvas *canvas, int y)
{
    const struct canvas_cell *cells = canvas->cells + (size_t)y * (size_t)canvas->width;
    int count = 0;
    for (int x = 0; x < canvas->width; x++) {
        if (cells[x].character == 0)
            continue;
        const wchar_t text[] = { (wchar_t)cells[x].character, (wchar_t)cells[x].accent, 0 };
        int pair = pair_for(painter, cells[x].style);
        setcchar(&painter->row[count++], text, attributes_for(cells[x].style), 0, &pair);
    }
    mvadd_wchnstr(y, 0, painter->row, count);
}

static void paint_changed_rows(struct painter *painter, const struct canvas *canvas)
{
    const uint8_t *cells = (const uint8_t *)canvas->cells;
    const size_t row_size = (size_t)canvas->width * sizeof *canvas->cells;
    const size_t size = row_size * (size_t)canvas->height;
    for (size_t at = 0; at < size; at += row_size) {
        if (painter->painted.size != size ||
            memcmp(painter->painted.data + at, cells + at, row_size) != 0)
            paint_row(painter, canvas, (int)(at / row_size));
    }
    buffer_truncate(&painter->painted, 0);
    buffer_append(&painter->painted, cells, size);
}

static bool fit_to(struct painter *painter, const struct canvas *canvas)
{
    if (painter->row_length < canvas->width) {
        cchar_t *row = realloc(painter->row, (size_t)canvas->width * sizeof *row);
        if (!row)
            return false;
        painter->row = row;
        painter->row_length = canvas->width;
    }
    if (is_term_resized(canvas->height, canvas->width)) {
        resize_term(canvas->height, canvas->width);
        painter_forget(painter);
    }
    return true;
}

void painter_paint(struct painter *painter, const struct canvas *canvas, struct buffer *out)
{
    if (!fit_to(painter, canvas))
        return;
    if (painter->highest_pair >= DX_MIN(PAIR_LIMIT, COLOR_PAIRS - 1) && painter->highest_pair > 0)
        painter_forget(painter);
    paint_changed_rows(painter, canvas);
    const bool caret = canvas->caret_x >= 0 && move(canvas->caret_y, canvas->caret_x) == OK;
    /* Where the cursor cannot be hidden it is parked in a corner. */
    leaveok(stdscr, !caret && painter_capability("civis"));
    if (!caret)
        move(canvas->height - 1, canvas->width - 1);
    if (!caret && painter->caret_shown)
        curs_set(0);
    refresh();
    if (caret && !painter->caret_shown)
        curs_set(1);
    painter->caret_shown = caret;
    collect(painter, out);
}

void painter_leave(struct painter *painter, struct buffer *out)
{
    endwin();
    collect(painter, out);
}

void painter_last_words(const struct painter *painter, struct buffer *out)
{
    static const char *const names[] = { "sgr0", "op", "cnorm", "rmcup" };
    (void)painter;
    for (size_t i = 0; i < ARRAY_LEN(names); i++) {
        const char *value = painter_capability(names[i]);
        if (value) /* without its padding, which is written as $<2> */
            buffer_append(out, value, strcspn(value, "$"));
    }
}

void painter_forget(struct painter *painter)
{
    if (painter->highest_pair > 0)
        reset_color_pairs();
    buffer_release(&painter->painted);
    painter->highest_pair = 0;
    painter->last_pair = -1;
    clearok(curscr, TRUE);
}
