#include "dexc/base/printable.h"

#include <stdio.h>
#include <string.h>
#include <utf8proc.h>

enum { FORMAT_LIMIT = 4096 };

bool text_is_control(int32_t c)
{
    return c < 0x20 || (c >= 0x7F && c < 0xA0) || (c >= 0x2028 && c <= 0x202E) ||
           (c >= 0x2066 && c <= 0x2069);
}

bool text_append(char *out, size_t size, size_t *length, int32_t character)
{
    uint8_t encoded[4];
    const size_t added = (size_t)utf8proc_encode_char(character, encoded);
    if (*length + added >= size)
        return false;
    memcpy(out + *length, encoded, added);
    *length += added;
    out[*length] = '\0';
    return true;
}

void text_printable(const char *text, char *out, size_t size)
{
    size_t length = 0;
    out[0] = '\0';
    for (const char *end = text + strlen(text); text < end;) {
        if (*text >= ' ' && *text <= '~' && length + 1 < size) {
            out[length++] = *text++;
            out[length] = '\0';
            continue;
        }
        int32_t c = -1;
        const utf8proc_ssize_t used = utf8proc_iterate((const uint8_t *)text, end - text, &c);
        text += used > 0 ? used : 1;
        if (c == '\n' || c == '\t')
            c = ' ';
        if (c != '\r' &&
            !text_append(out, size, &length, text_is_control(c) ? TEXT_REPLACEMENT : c))
            return;
    }
}

void text_printable_format(char *out, size_t size, const char *format, va_list arguments)
{
    char raw[FORMAT_LIMIT];
    vsnprintf(raw, sizeof raw, format, arguments);
    text_printable(raw, out, size);
}
