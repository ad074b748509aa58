#include "wording.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <time.h>

#include "dexc/base/text.h"
#include "ui/widget/paths.h"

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

struct phrase amount_phrase(const struct card_type *type, uint64_t units, uint64_t bytes)
{
    if (!type)
        return size_phrase(bytes);
    return phrase("%" PRIu64 " %s%s", units, type->unit, text_plural(units));
}

struct phrase entry_phrase(const struct canvas *canvas, const struct entry *entry)
{
    const struct save_info *info = &entry->info;
    struct phrase result;
    text_printable(canvas_can_show(canvas, info->title) ? save_label(info) : info->name,
                   result.text, sizeof result.text);
    return result;
}

struct phrase store_phrase(const struct store *store)
{
    if (store_kind(store) == STORE_FOLDER) {
        char path[PATH_MAX];
        path_abbreviate(store_spec(store), path);
        struct phrase result;
        text_printable(path, result.text, sizeof result.text);
        return result;
    }
    const char *label = store_label(store);
    return phrase("%s%s%s", store_name(store), label[0] != '\0' ? " · " : "", label);
}
