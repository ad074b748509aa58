#include "hex_view.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"

enum { OFFSET_WIDTH = 9, GROUP = 8, LONGEST_SOUGHT = 128 };

struct pattern {
    uint8_t bytes[LONGEST_SOUGHT];
    size_t size;
    bool any_case;
};

static int hex_width(size_t bytes)
{
    return (int)(bytes * 3 + bytes / GROUP);
}

static void draw_row(const struct hex_view *view, struct canvas *canvas, struct rect line,
                     size_t start)
{
    char text[OFFSET_WIDTH + 1];
    text_format(text, sizeof text, "%07zX", start);
    canvas_text(canvas, line.x, line.y, line.width, ROLE_LABEL, text);
    for (size_t i = 0; i < view->row_size && start + i < view->bytes.size; i++) {
        const uint8_t byte = view->bytes.data[start + i];
        const bool found =
            start + i >= view->found_at && start + i < view->found_at + view->found_size;
        const enum role role = found ? ROLE_CURSOR : byte == 0 ? ROLE_FAINT : ROLE_PANEL;
        const int hex_x = OFFSET_WIDTH + hex_width(i);
        const int text_x = OFFSET_WIDTH + hex_width(view->row_size) + (int)i;
        text_format(text, sizeof text, "%02X", byte);
        canvas_text(canvas, line.x + hex_x, line.y, line.width - hex_x, role, text);
        text_format(text, sizeof text, "%c", byte >= ' ' && byte < 0x7F ? byte : '.');
        canvas_text(canvas, line.x + text_x, line.y, line.width - text_x, role, text);
    }
}

void hex_view_lay_out(struct hex_view *view, struct rect room)
{
    const size_t top_offset = view->scroll.top * view->row_size;
    view->row_size = 32;
    while (view->row_size > 4 &&
           OFFSET_WIDTH + hex_width(view->row_size) + (int)view->row_size > room.width)
        view->row_size /= 2;
    view->scroll.top = top_offset / view->row_size;
    scroll_fit(&view->scroll, (view->bytes.size + view->row_size - 1) / view->row_size,
               room.height);
}

void hex_view_draw(struct canvas *canvas, const struct hex_view *view, struct rect room)
{
    for (int row = 0; row < room.height && view->scroll.top + (size_t)row < view->scroll.count;
         row++)
        draw_row(view, canvas, (struct rect){ room.x, room.y + row, room.width, 1 },
                 (view->scroll.top + (size_t)row) * view->row_size);
}

bool hex_view_go_to(struct hex_view *view, size_t offset)
{
    if (offset >= view->bytes.size)
        return false;
    view->row_size = DX_MAX(view->row_size, 1);
    view->scroll.top = offset / view->row_size;
    view->found_at = offset;
    view->found_size = 1;
    return true;
}

static struct pattern parse_hex(const char *text)
{
    struct pattern pattern = { .size = 0 };
    for (text += strspn(text, " "); *text != '\0'; text += 2 + strspn(text + 2, " ")) {
        if (!isxdigit((unsigned char)text[0]) || !isxdigit((unsigned char)text[1]) ||
            pattern.size == LONGEST_SOUGHT)
            return (struct pattern){ .size = 0 };
        pattern.bytes[pattern.size++] =
            (uint8_t)strtoul((char[]){ text[0], text[1], '\0' }, NULL, 16);
    }
    return pattern;
}

static bool is_at(const struct hex_view *view, size_t offset, const struct pattern *pattern)
{
    if (pattern->size == 0 || pattern->size > view->bytes.size - offset)
        return false;
    for (size_t i = 0; i < pattern->size; i++) {
        const uint8_t byte = view->bytes.data[offset + i];
        if (byte != pattern->bytes[i] &&
            (!pattern->any_case || tolower(byte) != tolower(pattern->bytes[i])))
            return false;
    }
    return true;
}

bool hex_view_search(struct hex_view *view, const char *sought)
{
    struct pattern patterns[] = { parse_hex(sought), { .any_case = true } };
    if (!text_encode(sought, TEXT_CP932, patterns[1].bytes, LONGEST_SOUGHT, &patterns[1].size))
        patterns[1].size = 0;
    patterns[1].any_case = patterns[1].size == strlen(sought);
    const size_t first = view->found_size > 0 ? view->found_at + 1 : 0;
    for (size_t step = 0; step < view->bytes.size; step++) {
        const size_t offset = (first + step) % view->bytes.size;
        for (size_t i = 0; i < ARRAY_LEN(patterns); i++) {
            if (is_at(view, offset, &patterns[i])) {
                hex_view_go_to(view, offset);
                view->found_size = patterns[i].size;
                return true;
            }
        }
    }
    return false;
}
