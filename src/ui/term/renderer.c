#include "renderer.h"

#include <curses.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "dexc/base/text.h"

/* Curses keeps every pair that it has made, so they are all dropped now and then. */
enum { PAIR_LIMIT = 8192 };

struct renderer {
    FILE *sink;
    SCREEN *screen;
    enum colour_depth depth;
    cchar_t *row;
    int row_length;
    struct buffer rendered; /* the cells that curses has, so that only changed rows go to it */
    int highest_pair;
    struct style last_style; /* neighbours mostly share one */
    int last_pair;
    bool caret_shown;
};

const char *renderer_capability(const char *name)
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

static enum dx_status start_curses(struct renderer *renderer, struct dx_error *err)
{
    const int fd = memfd_create("screen", MFD_CLOEXEC);
    renderer->sink = fd >= 0 ? fdopen(fd, "w+") : NULL;
    if (!renderer->sink) {
        if (fd >= 0)
            close(fd);
        return DX_FAIL(err, DX_ERR_IO, "cannot make a file in memory for the screen");
    }
    const char *name = getenv("TERM");
    renderer->screen = newterm(name, renderer->sink, renderer->sink);
    if (!renderer->screen || !renderer_capability("cup")) {
        return DX_FAIL_ADVISING(err, DX_ERR_UNSUPPORTED,
                                "set TERM to the nearest kind, as in TERM=xterm-256color dexc",
                                "the terminal type \"%s\" %s", name ? name : "",
                                renderer->screen ? "cannot move its cursor" : "is not known here");
    }
    typeahead(-1);
    renderer->depth = start_colours();
    renderer->last_pair = -1;
    renderer->caret_shown = true;
    return DX_OK;
}

enum dx_status renderer_create(struct renderer **out, struct dx_error *err)
{
    struct renderer *renderer = calloc(1, sizeof *renderer);
    if (!renderer)
        return DX_NO_MEMORY(err);
    const enum dx_status status = start_curses(renderer, err);
    if (status == DX_OK)
        *out = renderer;
    else
        renderer_destroy(renderer);
    return status;
}

void renderer_destroy(struct renderer *renderer)
{
    if (!renderer)
        return;
    if (renderer->screen)
        delscreen(renderer->screen);
    if (renderer->sink)
        fclose(renderer->sink);
    free(renderer->row);
    buffer_release(&renderer->rendered);
    free(renderer);
}

enum colour_depth renderer_depth(const struct renderer *renderer)
{
    return renderer->depth;
}

enum plane { FOREGROUND, BACKGROUND, NO_PLANE };
enum { LONGEST_COLOUR = 24 };

/* The plane whose colour is all that these parameters of an SGR sequence set. */
static enum plane plane_of(const char *parameters, size_t length)
{
    const bool extended = length > 3 && length < LONGEST_COLOUR && parameters[1] == '8';
    if (length == 3 && text_starts_with(parameters, "10"))
        return BACKGROUND;
    if (length != 2 && !extended)
        return NO_PLANE;
    if (parameters[0] == '3' || parameters[0] == '9')
        return FOREGROUND;
    return parameters[0] == '4' ? BACKGROUND : NO_PLANE;
}

/* Of the escape sequence at `at`, if it changes nothing; otherwise 0. */
static size_t repeat_length(const char *at, char current[NO_PLANE][LONGEST_COLOUR])
{
    const size_t length = at[1] == '[' ? strspn(at + 2, "0123456789;:") : 0;
    const int last = at[1] == '[' ? at[2 + length] : 0;
    const enum plane plane = last == 'm' ? plane_of(at + 2, length) : NO_PLANE;
    if (plane == NO_PLANE) {
        /* Moving, erasing and repeating leave the colours alone; anything else may not. */
        if (last == 0 || !strchr("ABCDGHKXbd", last))
            current[FOREGROUND][0] = current[BACKGROUND][0] = '\0';
        return 0;
    }
    if (strncmp(current[plane], at + 2, length) == 0 && current[plane][length] == '\0')
        return length + 3;
    text_copy(current[plane], length + 1, at + 2);
    return 0;
}

size_t drop_repeated_colours(char *frame, size_t size)
{
    char current[NO_PLANE][LONGEST_COLOUR] = { "", "" };
    size_t kept = 0;
    for (size_t at = 0; at < size;) {
        const size_t repeat = frame[at] == '\033' ? repeat_length(frame + at, current) : 0;
        at += repeat;
        if (repeat == 0)
            frame[kept++] = frame[at++];
    }
    return kept;
}

static void collect(struct renderer *renderer, struct buffer *out)
{
    fflush(renderer->sink);
    const int fd = fileno(renderer->sink);
    const off_t size = lseek(fd, 0, SEEK_CUR);
    if (size <= 0)
        return;
    const size_t before = out->size;
    uint8_t *room = buffer_extend(out, (size_t)size);
    if (room && pread(fd, room, (size_t)size, 0) == size)
        buffer_truncate(out, before + drop_repeated_colours((char *)room, (size_t)size));
    else
        out->failed = true;
    lseek(fd, 0, SEEK_SET);
}

static int pair_for(struct renderer *renderer, struct style style)
{
    if (style.foreground == COLOUR_DEFAULT && style.background == COLOUR_DEFAULT)
        return 0;
    if (renderer->last_pair < 0 || style.foreground != renderer->last_style.foreground ||
        style.background != renderer->last_style.background) {
        const int pair = alloc_pair(style.foreground, style.background);
        renderer->last_pair = DX_MAX(pair, 0);
        renderer->last_style = style;
        renderer->highest_pair = DX_MAX(renderer->highest_pair, pair);
    }
    return renderer->last_pair;
}

static attr_t attributes_for(struct style style)
{
    return (style.attributes & STYLE_BOLD ? A_BOLD : 0) |
           (style.attributes & STYLE_UNDERLINE ? A_UNDERLINE : 0) |
           (style.attributes & STYLE_REVERSE ? A_REVERSE : 0) |
           (style.attributes & STYLE_DIM ? A_DIM : 0);
}

static void render_row(struct renderer *renderer, const struct canvas *canvas, int y)
{
    const struct canvas_cell *cells = canvas->cells + (size_t)y * (size_t)canvas->width;
    int count = 0;
    for (int x = 0; x < canvas->width; x++) {
        if (cells[x].character == 0)
            continue;
        const wchar_t text[] = { (wchar_t)cells[x].character, (wchar_t)cells[x].accent, 0 };
        int pair = pair_for(renderer, cells[x].style);
        setcchar(&renderer->row[count++], text, attributes_for(cells[x].style), 0, &pair);
    }
    mvadd_wchnstr(y, 0, renderer->row, count);
}

static void render_changed_rows(struct renderer *renderer, const struct canvas *canvas)
{
    const uint8_t *cells = (const uint8_t *)canvas->cells;
    const size_t row_size = (size_t)canvas->width * sizeof *canvas->cells;
    const size_t size = row_size * (size_t)canvas->height;
    for (size_t at = 0; at < size; at += row_size) {
        if (renderer->rendered.size != size ||
            memcmp(renderer->rendered.data + at, cells + at, row_size) != 0)
            render_row(renderer, canvas, (int)(at / row_size));
    }
    buffer_truncate(&renderer->rendered, 0);
    buffer_append(&renderer->rendered, cells, size);
}

static bool fit_to(struct renderer *renderer, const struct canvas *canvas)
{
    if (renderer->row_length < canvas->width) {
        cchar_t *row = realloc(renderer->row, (size_t)canvas->width * sizeof *row);
        if (!row)
            return false;
        renderer->row = row;
        renderer->row_length = canvas->width;
    }
    if (is_term_resized(canvas->height, canvas->width)) {
        resize_term(canvas->height, canvas->width);
        renderer_invalidate(renderer);
    }
    return true;
}

void renderer_render(struct renderer *renderer, const struct canvas *canvas, struct buffer *out)
{
    if (!fit_to(renderer, canvas))
        return;
    if (renderer->highest_pair >= DX_MIN(PAIR_LIMIT, COLOR_PAIRS - 1) && renderer->highest_pair > 0)
        renderer_invalidate(renderer);
    render_changed_rows(renderer, canvas);
    const bool caret = canvas->caret_x >= 0 && move(canvas->caret_y, canvas->caret_x) == OK;
    /* Where the cursor cannot be hidden it is parked in a corner. */
    leaveok(stdscr, !caret && renderer_capability("civis"));
    if (!caret)
        move(canvas->height - 1, canvas->width - 1);
    if (!caret && renderer->caret_shown)
        curs_set(0);
    refresh();
    if (caret && !renderer->caret_shown)
        curs_set(1);
    renderer->caret_shown = caret;
    collect(renderer, out);
}

void renderer_leave(struct renderer *renderer, struct buffer *out)
{
    endwin();
    collect(renderer, out);
}

void renderer_reset_codes(struct buffer *out)
{
    static const char *const names[] = { "sgr0", "op", "cnorm", "rmcup" };
    for (size_t i = 0; i < ARRAY_LEN(names); i++) {
        const char *value = renderer_capability(names[i]);
        if (value) /* without its padding, which is written as $<2> */
            buffer_append(out, value, strcspn(value, "$"));
    }
}

void renderer_invalidate(struct renderer *renderer)
{
    if (renderer->highest_pair > 0)
        reset_color_pairs();
    buffer_release(&renderer->rendered);
    renderer->highest_pair = 0;
    renderer->last_pair = -1;
    clearok(curscr, TRUE);
}
