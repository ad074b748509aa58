#include "key.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>
#include <utf8proc.h>

#include "dexc/base/text.h"

enum { BARE_KEY = K_SHIFT - 1 };

struct named {
    const char *name;
    uint32_t key;
};

/* The first name of each is the one that is shown. */
static const struct named modifiers[] = {
    { "Ctrl-x ", K_AFTER_CTRL_X }, { "Ctrl-", K_CTRL }, { "Alt-", K_ALT }, { "Shift-", K_SHIFT },
    { "Ctrl+x ", K_AFTER_CTRL_X }, { "Ctrl+", K_CTRL }, { "Alt+", K_ALT }, { "Shift+", K_SHIFT },
    { "C-x ", K_AFTER_CTRL_X },    { "C-", K_CTRL },    { "M-", K_ALT },
};

static const struct named names[] = {
    { "Esc", K_ESCAPE },     { "Enter", K_ENTER },
    { "Tab", K_TAB },        { "Backspace", K_BACKSPACE },
    { "Up", K_UP },          { "Down", K_DOWN },
    { "Left", K_LEFT },      { "Right", K_RIGHT },
    { "Home", K_HOME },      { "End", K_END },
    { "PgUp", K_PAGE_UP },   { "PgDn", K_PAGE_DOWN },
    { "Insert", K_INSERT },  { "Delete", K_DELETE },
    { "Space", ' ' },        { "Comma", ',' },
    { "Semicolon", ';' },    { "Hash", '#' },
    { "Escape", K_ESCAPE },  { "Return", K_ENTER },
    { "PageUp", K_PAGE_UP }, { "PageDown", K_PAGE_DOWN },
    { "Ins", K_INSERT },     { "Del", K_DELETE },
};

bool key_is_text(uint32_t key)
{
    return key >= ' ' && key < K_ESCAPE;
}

bool key_is_mouse(uint32_t key)
{
    return key >= K_CLICK && key <= K_WHEEL_DOWN;
}

bool key_cancels(uint32_t key)
{
    return key == K_ESCAPE || key == K_F0 + 10 || key == (K_CTRL | 'g') || key == (K_CTRL | 'c');
}

static uint32_t parse_bare(const char *name)
{
    for (size_t i = 0; i < ARRAY_LEN(names); i++) {
        if (strcasecmp(name, names[i].name) == 0)
            return names[i].key;
    }
    uint32_t number = 0;
    if (tolower((unsigned char)name[0]) == 'f' && text_to_number(name + 1, &number))
        return number >= 1 && number <= FUNCTION_KEYS ? K_F0 + number : K_NONE;
    int32_t character = 0;
    const utf8proc_ssize_t length = utf8proc_iterate((const uint8_t *)name, -1, &character);
    if (length <= 0 || character <= ' ' || name[length] != '\0')
        return K_NONE;
    return (uint32_t)utf8proc_tolower(character);
}

uint32_t key_parse(const char *name)
{
    for (size_t i = 0; i < ARRAY_LEN(modifiers); i++) {
        const size_t length = strlen(modifiers[i].name);
        if (strncasecmp(name, modifiers[i].name, length) != 0)
            continue;
        const uint32_t rest = key_parse(name + length);
        if (rest == K_NONE)
            return K_NONE;
        /* A terminal sends a shifted letter as a capital. */
        if (modifiers[i].key == K_SHIFT && key_is_text(rest & BARE_KEY))
            return (rest & ~(uint32_t)BARE_KEY) |
                   (uint32_t)utf8proc_toupper((int32_t)(rest & BARE_KEY));
        return rest | modifiers[i].key;
    }
    return parse_bare(name);
}

static void append(char out[KEY_NAME_SIZE], const char *text)
{
    const size_t length = strlen(out);
    text_copy(out + length, KEY_NAME_SIZE - length, text);
}

void key_name(uint32_t key, char out[KEY_NAME_SIZE])
{
    const uint32_t bare = key & BARE_KEY;
    if (key_is_text(bare) && utf8proc_tolower((int32_t)bare) != (int32_t)bare)
        key |= K_SHIFT;
    out[0] = '\0';
    for (size_t i = 0; i < ARRAY_LEN(modifiers); i++) {
        if (key & modifiers[i].key)
            append(out, modifiers[i].name);
        key &= ~modifiers[i].key;
    }
    for (size_t i = 0; i < ARRAY_LEN(names); i++) {
        if (names[i].key == bare) {
            append(out, names[i].name);
            return;
        }
    }
    char last[8] = "";
    if (bare > K_F0)
        text_format(last, sizeof last, "F%u", bare - K_F0);
    else if (key_is_text(bare))
        utf8proc_encode_char(utf8proc_tolower((int32_t)bare), (uint8_t *)last);
    append(out, last);
}
