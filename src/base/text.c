#include "dexc/base/text.h"

#include <errno.h>
#include <fnmatch.h>
#include <iconv.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

enum {
    FILE_NAME_LIMIT = 200,   /* leaves room for a number and an extension */
    NORMAL_LIMIT = PATH_MAX, /* characters; longer text is not normalised */
};

/* The 64DD's card suits, and the codes that musl's iconv maps differently from CP932. */
static const struct {
    uint16_t code;
    int32_t character;
} cp932_exceptions[] = {
    { 0x86A3, 0x2660 }, { 0x86A4, 0x2663 }, { 0x86A5, 0x2665 }, { 0x86A6, 0x2666 },
    { 0x815F, 0xFF3C }, { 0x8160, 0xFF5E }, { 0x8161, 0x2225 }, { 0x817C, 0xFF0D },
    { 0x8191, 0xFFE0 }, { 0x8192, 0xFFE1 }, { 0x81CA, 0xFFE2 },
};

/* Takes one character; -1 and one byte where the text is not UTF-8. */
static int32_t take_utf8(struct bytes *text)
{
    int32_t character = -1;
    const utf8proc_ssize_t length =
        utf8proc_iterate(text->data, (utf8proc_ssize_t)text->size, &character);
    const size_t used = length > 0 ? (size_t)length : 1;
    text->data += used;
    text->size -= used;
    return length > 0 ? character : -1;
}

static struct bytes string_bytes(const char *text)
{
    return (struct bytes){ (const uint8_t *)text, strlen(text) };
}

/* Converters stay open: opening one loads a module, which costs more than a whole listing. */
static bool convert(enum text_encoding encoding, bool to_unicode, const void *in, size_t in_size,
                    void *out, size_t *out_size)
{
    static const char *const names[] = {
        [TEXT_CP932] = "CP932", [TEXT_CP1252] = "CP1252", [TEXT_GB2312] = "GBK"
    };
    static iconv_t converters[ARRAY_LEN(names)][2];
    iconv_t *converter = &converters[encoding][to_unicode];
    if (!*converter) {
        *converter = to_unicode ? iconv_open("UTF-32LE", names[encoding])
                                : iconv_open(names[encoding], "UTF-32LE");
    }
    if ((intptr_t)*converter == -1)
        return false;
    char *from = (char *)in;
    char *to = out;
    size_t room = *out_size;
    if (iconv(*converter, &from, &in_size, &to, &room) != 0)
        return false;
    *out_size -= room;
    return true;
}

static int32_t take_legacy(struct bytes *text, enum text_encoding encoding)
{
    const uint8_t lead = text->data[0];
    const bool pair = encoding == TEXT_CP932
                          ? (lead >= 0x81 && lead <= 0x9F) || (lead >= 0xE0 && lead <= 0xFC)
                          : encoding == TEXT_GB2312 && lead >= 0x81;
    const size_t used = pair && text->size > 1 && text->data[1] >= 0x40 ? 2 : 1;
    uint8_t wide[4];
    size_t size = sizeof wide;
    int32_t character = lead < 0x80 ? lead : -1;
    for (size_t i = 0; encoding == TEXT_CP932 && used == 2 && i < ARRAY_LEN(cp932_exceptions);
         i++) {
        if (cp932_exceptions[i].code == get_be16(text->data))
            character = cp932_exceptions[i].character;
    }
    if (character < 0 && convert(encoding, true, text->data, used, wide, &size) &&
        size == sizeof wide)
        character = (int32_t)get_le32(wide);
    text->data += used;
    text->size -= used;
    return character;
}

static bool is_utf8(struct bytes text)
{
    while (text.size > 0) {
        if (take_utf8(&text) < 0)
            return false;
    }
    return true;
}

static void decode(struct bytes raw, enum text_encoding encoding, bool keep_lines, char *out,
                   size_t size)
{
    size_t length = 0;
    out[0] = '\0';
    raw.size = raw.size > 0 ? strnlen((const char *)raw.data, raw.size) : 0;
    if (encoding == TEXT_UTF8_OR_CP1252)
        encoding = is_utf8(raw) ? TEXT_UTF8 : TEXT_CP1252;
    while (raw.size > 0) {
        const int32_t c = encoding == TEXT_UTF8 ? take_utf8(&raw) : take_legacy(&raw, encoding);
        const bool layout = keep_lines && (c == '\n' || c == '\r' || c == '\t');
        if (!text_append(out, size, &length, text_is_control(c) && !layout ? TEXT_REPLACEMENT : c))
            return;
    }
}

void text_decode(struct bytes raw, enum text_encoding encoding, char *out, size_t size)
{
    decode(raw, encoding, false, out, size);
}

void text_decode_lines(struct bytes raw, enum text_encoding encoding, char *out, size_t size)
{
    decode(raw, encoding, true, out, size);
}

static bool encode_character(int32_t character, enum text_encoding encoding, uint8_t out[4],
                             size_t *size)
{
    if (character < 0x80 || encoding == TEXT_UTF8 || encoding == TEXT_UTF8_OR_CP1252) {
        *size = (size_t)utf8proc_encode_char(character, out);
        return character >= 0;
    }
    for (size_t i = 0; encoding == TEXT_CP932 && i < ARRAY_LEN(cp932_exceptions); i++) {
        if (cp932_exceptions[i].character == character) {
            put_be16(out, cp932_exceptions[i].code);
            *size = 2;
            return true;
        }
    }
    uint8_t wide[4];
    put_le32(wide, (uint32_t)character);
    *size = 4;
    return convert(encoding, false, wide, sizeof wide, out, size);
}

bool text_encode(const char *text, enum text_encoding encoding, uint8_t *out, size_t size,
                 size_t *length)
{
    *length = 0;
    for (struct bytes rest = string_bytes(text); rest.size > 0;) {
        uint8_t encoded[4];
        size_t used = 0;
        if (!encode_character(take_utf8(&rest), encoding, encoded, &used) || used > size - *length)
            return false;
        memcpy(out + *length, encoded, used);
        *length += used;
    }
    return true;
}

/* NFKC, in `room`: it allocates nothing, since its callers could not report a failure. NULL if the
 * text is too long or not UTF-8. */
static char *normal_form(const char *text, bool fold_case, int32_t room[NORMAL_LIMIT])
{
    const utf8proc_option_t options = UTF8PROC_NULLTERM | UTF8PROC_STABLE | UTF8PROC_COMPOSE |
                                      UTF8PROC_COMPAT |
                                      (fold_case ? UTF8PROC_CASEFOLD | UTF8PROC_IGNORE : 0);
    const utf8proc_ssize_t count =
        utf8proc_decompose((const uint8_t *)text, 0, room, NORMAL_LIMIT, options);
    if (count < 0 || count >= NORMAL_LIMIT || utf8proc_reencode(room, count, options) < 0)
        return NULL;
    return (char *)room;
}

void text_normalise(char *text, size_t size)
{
    int32_t room[NORMAL_LIMIT];
    char *normal = normal_form(text, false, room);
    if (!normal)
        return;
    size_t end = strlen(normal);
    while (end > 0 && normal[end - 1] == ' ')
        normal[--end] = '\0';
    text_copy(text, size, normal + strspn(normal, " "));
}

void text_file_name(const char *text, char *out, size_t size)
{
    size_t length = 0;
    out[0] = '\0';
    for (struct bytes rest = string_bytes(text); rest.size > 0;) {
        const int32_t c = take_utf8(&rest);
        /* Windows and FAT refuse these, and the files end up on memory sticks. */
        const bool unsafe = text_is_control(c) || c == TEXT_REPLACEMENT ||
                            (c < 0x80 && strchr("/\\:*?\"<>|", c)) ||
                            (length == 0 && (c == '.' || c == '-' || c == ' ')) ||
                            (rest.size == 0 && (c == '.' || c == ' '));
        if (!text_append(out, DX_MIN(size, FILE_NAME_LIMIT), &length, unsafe ? '_' : c))
            break;
    }
    if (length == 0)
        text_copy(out, size, "_");
}

/* For text that has been cut after `length` bytes. */
static void drop_partial_character(char *text, size_t length)
{
    size_t start = length;
    while (start > 0 && length - start < 3 && ((uint8_t)text[start - 1] & 0xC0) == 0x80)
        start--;
    if (start > 0 && utf8proc_utf8class[(uint8_t)text[start - 1]] > (int)(length - start + 1))
        text[start - 1] = '\0';
}

void text_copy(char *out, size_t size, const char *text)
{
    const size_t length = strnlen(text, size - 1);
    const bool cut = text[length] != '\0';
    memmove(out, text, length);
    out[length] = '\0';
    if (cut)
        drop_partial_character(out, length);
}

void text_format(char *out, size_t size, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(out, size, format, arguments);
    va_end(arguments);
    if (length < 0)
        out[0] = '\0';
    else if ((size_t)length >= size)
        drop_partial_character(out, size - 1);
}

size_t text_width(const char *text)
{
    size_t width = 0;
    for (struct bytes rest = string_bytes(text); rest.size > 0;) {
        const int32_t c = take_utf8(&rest);
        width += c < 0 ? 1 : (size_t)utf8proc_charwidth(c);
    }
    return width;
}

/* Points both into `room` at their folded forms, or neither. */
static void fold_both(const char **a, const char **b, int32_t room[2][NORMAL_LIMIT])
{
    const char *folded_a = normal_form(*a, true, room[0]);
    const char *folded_b = normal_form(*b, true, room[1]);
    if (folded_a && folded_b) {
        *a = folded_a;
        *b = folded_b;
    }
}

bool text_matches(const char *pattern, const char *text)
{
    int32_t room[2][NORMAL_LIMIT];
    fold_both(&pattern, &text, room);
    return fnmatch(pattern, text, 0) == 0;
}

bool text_contains(const char *text, const char *part)
{
    int32_t room[2][NORMAL_LIMIT];
    fold_both(&text, &part, room);
    return strstr(text, part) != NULL;
}

bool text_starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

bool text_to_number(const char *text, uint32_t *out)
{
    if (text[0] == '\0' || text[strspn(text, "0123456789")] != '\0')
        return false;
    errno = 0;
    const unsigned long long value = strtoull(text, NULL, 10);
    if (errno != 0 || value > UINT32_MAX)
        return false;
    *out = (uint32_t)value;
    return true;
}

bool text_has_word(const char *words, const char *word)
{
    const size_t length = strlen(word);
    while (*words != '\0') {
        const size_t span = strcspn(words, " ");
        if (span == length && span > 0 && strncasecmp(words, word, length) == 0)
            return true;
        words += span + (words[span] == ' ');
    }
    return false;
}

const char *text_plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}
