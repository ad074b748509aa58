#include "decoder.h"

#include <string.h>
#include <utf8proc.h>

#include "dexc/base/text.h"

enum { ESC = 0x1B, DEL = 0x7F, MAX_PARAMETERS = 3, LONGEST_SEQUENCE = 64, X10_OFFSET = 32 };
enum { SHORTEST_SEQUENCE = 3 };

/* A shorter sequence would be Alt and a letter. */
static void add_row(struct key_table *table, const char *sequence, struct input input)
{
    if (!sequence || sequence[0] != '\033' || strlen(sequence) < SHORTEST_SEQUENCE ||
        strlen(sequence) >= sizeof table->rows[0].sequence || table->count == KEY_TABLE_ROWS)
        return;
    text_copy(table->rows[table->count].sequence, sizeof table->rows[0].sequence, sequence);
    table->rows[table->count++].input = input;
}

static bool sends(const char *sequence, const char *expected)
{
    return sequence && strcmp(sequence, expected) == 0;
}

/* Terminfo numbers the shifted function keys on from the plain ones, and does not say from where.
 * Terminals that send a VT220's F13 count ten plain ones, except for the Linux console. */
static uint32_t plain_function_keys(const char *(*capability)(const char *name))
{
    return sends(capability("kf13"), "\033[25~") && !sends(capability("kf1"), "\033[[A")
               ? FUNCTION_KEYS - 2
               : FUNCTION_KEYS;
}

void key_table_fill(struct key_table *table, const char *(*capability)(const char *name))
{
    static const struct {
        const char *name;
        uint32_t key;
    } others[] = {
        { "kcuu1", K_UP },     { "kcud1", K_DOWN },   { "kcub1", K_LEFT },  { "kcuf1", K_RIGHT },
        { "khome", K_HOME },   { "kend", K_END },     { "kpp", K_PAGE_UP }, { "knp", K_PAGE_DOWN },
        { "kich1", K_INSERT }, { "kdch1", K_DELETE },
    };
    const uint32_t plain = plain_function_keys(capability);
    table->count = 0;
    for (uint32_t number = 1; number <= plain + FUNCTION_KEYS; number++) {
        const uint32_t shifted = number > plain ? K_SHIFT | (K_F0 + number - plain) : K_NONE;
        char name[16];
        text_format(name, sizeof name, "kf%u", number);
        add_row(table, capability(name),
                number <= FUNCTION_KEYS
                    ? (struct input){ .key = K_F0 + number, .alternative = shifted }
                    : (struct input){ .key = shifted });
    }
    for (size_t i = 0; i < ARRAY_LEN(others); i++)
        add_row(table, capability(others[i].name), (struct input){ .key = others[i].key });
}

/* The length of the sequence that `bytes` begins with, or 0. */
static size_t find_listed(const struct key_table *table, struct bytes bytes, struct input *out)
{
    for (size_t i = 0; i < table->count; i++) {
        const size_t length = strlen(table->rows[i].sequence);
        if (length <= bytes.size && memcmp(bytes.data, table->rows[i].sequence, length) == 0) {
            *out = table->rows[i].input;
            return length;
        }
    }
    return 0;
}

static uint32_t control_key(uint8_t byte)
{
    switch (byte) {
    case '\r':
    case '\n':
        return K_ENTER;
    case '\t':
        return K_TAB;
    case '\b':
    case DEL:
        return K_BACKSPACE;
    case 0:
        return K_CTRL | ' ';
    default:
        return K_CTRL | (uint32_t)(byte < ESC ? byte + 'a' - 1 : byte + '@');
    }
}

static size_t decode_plain(struct bytes bytes, bool complete, struct input *out)
{
    const uint8_t first = bytes.data[0];
    if (first < ' ' || first == DEL) {
        out->key = control_key(first);
        return 1;
    }
    if ((size_t)utf8proc_utf8class[first] > bytes.size && !complete)
        return 0;
    int32_t character = 0;
    const utf8proc_ssize_t length =
        utf8proc_iterate(bytes.data, (utf8proc_ssize_t)bytes.size, &character);
    out->key = length > 0 ? (uint32_t)character : K_NONE;
    return length > 0 ? (size_t)length : 1;
}

/* The last byte of ESC [ ... or ESC O ... */
static uint32_t letter_key(uint8_t letter)
{
    static const uint32_t keys[DEL] = {
        ['A'] = K_UP,
        ['B'] = K_DOWN,
        ['C'] = K_RIGHT,
        ['D'] = K_LEFT,
        ['F'] = K_END,
        ['H'] = K_HOME,
        ['L'] = K_INSERT,
        ['M'] = K_ENTER,
        ['P'] = K_F0 + 1,
        ['Q'] = K_F0 + 2,
        ['R'] = K_F0 + 3,
        ['S'] = K_F0 + 4,
        ['Z'] = K_SHIFT | K_TAB,
        ['a'] = K_SHIFT | K_UP,
        ['b'] = K_SHIFT | K_DOWN,
    };
    return letter < DEL ? keys[letter] : K_NONE;
}

/* A keypad in application mode, whose digits a VT100 has in place of F5 to F10. */
static uint32_t keypad_key(uint8_t letter)
{
    static const uint32_t keys[DEL] = {
        ['j'] = '*',      ['k'] = '+',      ['m'] = '-',      ['o'] = '/',      ['t'] = K_F0 + 5,
        ['u'] = K_F0 + 6, ['v'] = K_F0 + 7, ['l'] = K_F0 + 8, ['w'] = K_F0 + 9, ['x'] = K_F0 + 10,
    };
    return letter < DEL && keys[letter] != K_NONE ? keys[letter] : letter_key(letter);
}

/* ESC [ number ~. From 25 on they are as PuTTY and rxvt send them, since PuTTY calls itself an
 * xterm; the Linux console, which differs, is known from terminfo. */
static uint32_t numbered_key(uint32_t number)
{
    enum { SHIFTED = K_SHIFT | K_F0 };
    static const uint32_t keys[] = {
        [1] = K_HOME,       [2] = K_INSERT,     [3] = K_DELETE,     [4] = K_END,
        [5] = K_PAGE_UP,    [6] = K_PAGE_DOWN,  [7] = K_HOME,       [8] = K_END,
        [11] = K_F0 + 1,    [12] = K_F0 + 2,    [13] = K_F0 + 3,    [14] = K_F0 + 4,
        [15] = K_F0 + 5,    [17] = K_F0 + 6,    [18] = K_F0 + 7,    [19] = K_F0 + 8,
        [20] = K_F0 + 9,    [21] = K_F0 + 10,   [23] = K_F0 + 11,   [24] = K_F0 + 12,
        [25] = SHIFTED + 3, [26] = SHIFTED + 4, [28] = SHIFTED + 5, [29] = SHIFTED + 6,
        [31] = SHIFTED + 7, [32] = SHIFTED + 8, [33] = SHIFTED + 9, [34] = SHIFTED + 10,
    };
    return number < ARRAY_LEN(keys) ? keys[number] : K_NONE;
}

/* xterm's parameter is one more than a mask of Shift, Alt and Ctrl. */
static uint32_t modified(uint32_t key, uint32_t parameter)
{
    return key != K_NONE && parameter > 1 ? key | ((parameter - 1) & 7) * K_SHIFT : key;
}

static struct input mouse_input(uint32_t button, uint32_t column, uint32_t row)
{
    enum { LEFT = 0, RIGHT = 2, WHEEL_UP = 64, WHEEL_DOWN = 65, MODIFIERS = 0x1C };
    static const uint32_t keys[] = { [LEFT] = K_CLICK,
                                     [RIGHT] = K_RIGHT_CLICK,
                                     [WHEEL_UP] = K_WHEEL_UP,
                                     [WHEEL_DOWN] = K_WHEEL_DOWN };
    button &= ~(uint32_t)MODIFIERS;
    return (struct input){ .key = button < ARRAY_LEN(keys) ? keys[button] : K_NONE,
                           .x = (int)column - 1,
                           .y = (int)row - 1 };
}

static struct input sequence_input(struct bytes sequence, const uint32_t *parameters)
{
    const uint8_t last = sequence.data[sequence.size - 1];
    uint32_t key = K_NONE;
    if (sequence.data[2] == '<' && last == 'M')
        return mouse_input(parameters[0], parameters[1], parameters[2]);
    if (sequence.data[2] >= '<' && sequence.data[2] <= '?')
        key = K_NONE;
    else if (sequence.data[1] == 'O')
        key = modified(keypad_key(last), DX_MAX(parameters[0], parameters[1]));
    else if (last == 'n')
        key = K_STATUS_REPORT;
    else if (last == '~')
        key = modified(numbered_key(parameters[0]), parameters[1]);
    else if (last == '^' && numbered_key(parameters[0]) != K_NONE)
        key = K_CTRL | numbered_key(parameters[0]);
    else if (last == '$' && numbered_key(parameters[0]) != K_NONE)
        key = K_SHIFT | numbered_key(parameters[0]);
    else
        key = modified(letter_key(last), parameters[1]);
    return (struct input){ .key = key };
}

/* Both are longer than their third byte says: ESC [ [ A is the Linux console's F1, and ESC [ M
 * begins the older kind of mouse report. */
static size_t decode_irregular(struct bytes bytes, struct input *out)
{
    const uint8_t *at = bytes.data;
    const size_t length = at[2] == '[' ? 4 : 6;
    if (bytes.size < length)
        return 0;
    if (at[2] == 'M')
        *out = mouse_input((uint8_t)(at[3] - X10_OFFSET), (uint8_t)(at[4] - X10_OFFSET),
                           (uint8_t)(at[5] - X10_OFFSET));
    else if (at[3] >= 'A' && at[3] <= 'E')
        out->key = K_F0 + 1 + (uint32_t)(at[3] - 'A');
    return length;
}

static size_t decode_sequence(struct bytes bytes, struct input *out)
{
    if (bytes.size > 2 && bytes.data[1] == '[' && (bytes.data[2] == '[' || bytes.data[2] == 'M'))
        return decode_irregular(bytes, out);
    uint32_t parameters[MAX_PARAMETERS] = { 0 };
    size_t index = 0;
    for (size_t i = 2; i < bytes.size; i++) {
        const uint8_t byte = bytes.data[i];
        if (byte < ' ' || i == LONGEST_SEQUENCE)
            return i;
        if (byte >= '@' || byte == '$') {
            *out = sequence_input((struct bytes){ bytes.data, i + 1 }, parameters);
            return i + 1;
        }
        if (byte == ';')
            index++;
        else if (byte >= '0' && byte <= '9' && index < MAX_PARAMETERS)
            parameters[index] = DX_MIN(parameters[index] * 10 + byte - '0', UINT16_MAX);
    }
    return 0;
}

static bool starts_sequence(struct bytes bytes)
{
    return bytes.size > 1 && bytes.data[0] == ESC && (bytes.data[1] == '[' || bytes.data[1] == 'O');
}

/* Esc and a digit is a function key, Esc twice is Esc, and Esc and another key is Alt and that. */
static size_t decode_prefixed(struct bytes bytes, bool complete, struct input *out)
{
    const struct bytes rest = { bytes.data + 1, bytes.size - 1 };
    if (rest.data[0] == ESC) {
        out->key = K_ESCAPE;
        return starts_sequence(rest) ? 1 : 2;
    }
    const size_t length = decode_plain(rest, complete, out);
    if (length == 0)
        return 0;
    if (out->key >= '0' && out->key <= '9')
        out->key = K_F0 + (out->key == '0' ? 10 : out->key - '0');
    else if (out->key != K_NONE)
        out->key |= K_ALT;
    return length + 1;
}

size_t decode_input(const struct key_table *table, struct bytes bytes, bool complete,
                    struct input *out)
{
    *out = (struct input){ .key = K_NONE };
    if (bytes.size == 0)
        return 0;
    if (bytes.data[0] != ESC)
        return decode_plain(bytes, complete, out);
    const size_t listed = find_listed(table, bytes, out);
    if (listed > 0)
        return listed;
    if (bytes.size == 1) {
        out->key = K_ESCAPE;
        return complete ? 1 : 0;
    }
    if (!starts_sequence(bytes))
        return decode_prefixed(bytes, complete, out);
    const size_t length = decode_sequence(bytes, out);
    if (length > 0 || !complete)
        return length;
    return bytes.size == 2 ? decode_prefixed(bytes, true, out) : bytes.size;
}
