#include "phrase.h"

#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "dexc/base/text.h"

struct phrase phrase(const char *format, ...)
{
    char whole[2 * PATH_MAX];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(whole, sizeof whole, format, arguments);
    va_end(arguments);
    struct phrase result;
    text_copy(result.text, sizeof result.text, whole);
    return result;
}

struct phrase printable_phrase(const char *text)
{
    struct phrase result;
    text_printable(text, result.text, sizeof result.text);
    return result;
}

struct phrase phrase_replacing(const char *text, const char *value, const char *shown)
{
    const char *at = strstr(text, value);
    if (!at)
        return phrase("%s", text);
    return phrase("%.*s%s%s", (int)(at - text), text, shown, at + strlen(value));
}

struct phrase size_phrase(uint64_t bytes)
{
    const uint64_t kibi = 1024;
    if (bytes < kibi)
        return phrase("%" PRIu64 "B", bytes);
    uint64_t unit = kibi;
    const char *suffix = "KMGTPE";
    for (; bytes / unit >= 1000; suffix++)
        unit *= kibi;
    const uint64_t tenths = (bytes * 10 + unit / 2) / unit;
    if (tenths < 100 && tenths % 10 != 0)
        return phrase("%" PRIu64 ".%" PRIu64 "%c", tenths / 10, tenths % 10, *suffix);
    return phrase("%" PRIu64 "%c", (tenths + 5) / 10, *suffix);
}

struct phrase date_phrase(int64_t time)
{
    struct phrase result = { "" };
    struct tm parts;
    if (time != 0 && localtime_r(&(time_t){ time }, &parts))
        strftime(result.text, sizeof result.text, "%Y-%m-%d %H:%M", &parts);
    return result;
}
