#include "text_field.h"

#include <string.h>
#include <utf8proc.h>

#include "dexc/base/text.h"
#include "ui/term/key.h"

void text_field_set(struct text_field *field, const char *text)
{
    text_copy(field->text, sizeof field->text, text);
    field->caret = strlen(field->text);
    field->first = 0;
    field->untouched = true;
}

static bool is_continuation(char byte)
{
    return (byte & 0xC0) == 0x80;
}

static size_t character_before(const struct text_field *field)
{
    size_t at = field->caret;
    while (at > 0 && is_continuation(field->text[--at]))
        continue;
    return at;
}

static size_t character_after(const struct text_field *field)
{
    size_t at = field->caret;
    while (field->text[at] != '\0' && is_continuation(field->text[++at]))
        continue;
    return at;
}

static size_t word_before(const struct text_field *field)
{
    size_t at = field->caret;
    while (at > 0 && strchr(" /.", field->text[at - 1]))
        at--;
    while (at > 0 && !strchr(" /.", field->text[at - 1]))
        at--;
    return at;
}

static size_t word_after(const struct text_field *field)
{
    const size_t at = field->caret + strspn(field->text + field->caret, " /.");
    return at + strcspn(field->text + at, " /.");
}

/* Between the caret and `to`. */
static void erase(struct text_field *field, size_t to, bool keep)
{
    const size_t start = DX_MIN(field->caret, to);
    const size_t end = DX_MAX(field->caret, to);
    if (keep)
        text_format(field->cut, sizeof field->cut, "%.*s", (int)(end - start), field->text + start);
    memmove(field->text + start, field->text + end, strlen(field->text + end) + 1);
    field->caret = start;
}

static void insert(struct text_field *field, const char *text, size_t length)
{
    char *at = field->text + field->caret;
    if (strlen(field->text) + length >= sizeof field->text)
        return;
    memmove(at + length, at, strlen(at) + 1);
    memcpy(at, text, length);
    field->caret += length;
}

static bool move_caret(struct text_field *field, uint32_t key)
{
    if (key == K_LEFT || key == (K_CTRL | 'b'))
        field->caret = character_before(field);
    else if (key == K_RIGHT || key == (K_CTRL | 'f'))
        field->caret = character_after(field);
    else if (key == (K_CTRL | K_LEFT) || key == (K_ALT | 'b'))
        field->caret = word_before(field);
    else if (key == (K_CTRL | K_RIGHT) || key == (K_ALT | 'f'))
        field->caret = word_after(field);
    else if (key == K_HOME || key == (K_CTRL | 'a'))
        field->caret = 0;
    else if (key == K_END || key == (K_CTRL | 'e'))
        field->caret = strlen(field->text);
    else
        return false;
    return true;
}

static bool change_text(struct text_field *field, uint32_t key)
{
    if (key == K_BACKSPACE)
        erase(field, character_before(field), false);
    else if (key == K_DELETE || key == (K_CTRL | 'd'))
        erase(field, field->untouched ? 0 : character_after(field), false);
    else if (key == (K_ALT | K_BACKSPACE) || key == (K_CTRL | 'w'))
        erase(field, word_before(field), true);
    else if (key == (K_CTRL | 'u'))
        erase(field, 0, true);
    else if (key == (K_CTRL | 'k'))
        erase(field, strlen(field->text), true);
    else if (key == (K_CTRL | 'y'))
        insert(field, field->cut, strlen(field->cut));
    else
        return false;
    return true;
}

bool text_field_key(struct text_field *field, uint32_t key)
{
    if (key_is_text(key)) {
        uint8_t encoded[4];
        if (field->untouched)
            erase(field, 0, false);
        insert(field, (const char *)encoded, (size_t)utf8proc_encode_char((int32_t)key, encoded));
    } else if (!move_caret(field, key) && !change_text(field, key)) {
        return false;
    }
    field->untouched = false;
    return true;
}

void text_field_click(struct text_field *field, const struct canvas *canvas, int column)
{
    const char *at = field->text + field->first;
    while (*at != '\0' && column > 0)
        column -= canvas_step(canvas, &at);
    field->caret = (size_t)(at - field->text);
    field->untouched = false;
}

void text_field_lay_out(struct text_field *field, const struct canvas *canvas, int width)
{
    const char *caret = field->text + field->caret;
    const char *first = field->text;
    int column = canvas_measure(canvas, first) - canvas_measure(canvas, caret);
    while (first < caret && column >= width - (*caret != '\0'))
        column -= canvas_step(canvas, &first);
    field->first = (size_t)(first - field->text);
}

void text_field_draw(struct canvas *canvas, const struct text_field *field, struct rect rect,
                     bool focused)
{
    const enum role role = focused && field->untouched ? ROLE_INPUT_SELECTED : ROLE_INPUT;
    canvas_fill(canvas, rect, ROLE_INPUT, " ");
    canvas_text(canvas, rect.x, rect.y, rect.width, role, field->text + field->first);
    if (field->first > 0)
        canvas_text(canvas, rect.x, rect.y, 1, role, "…");
    if (focused) {
        canvas->caret_x = rect.x + canvas_measure(canvas, field->text + field->first) -
                          canvas_measure(canvas, field->text + field->caret);
        canvas->caret_y = rect.y;
    }
}
