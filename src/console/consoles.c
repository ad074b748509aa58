/* The table of consoles, and the look-ups that walk it. */
#include <string.h>
#include <strings.h>

#include "console/64dd/descriptor.h"
#include "console/ique/descriptor.h"
#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "dexc/base/text.h"
#include "dexc/card/singles.h"

/* Where the formats of two consoles share an extension, the earlier console has it. */
static const struct console *const consoles[] = {
    &ps1_console,
    &n64_console,
    &ique_console,
    &leo_console,
};

const struct console *console_at(size_t index)
{
    return index < ARRAY_LEN(consoles) ? consoles[index] : NULL;
}

const struct card_type *card_type_at(size_t index)
{
    for (size_t i = 0; i < ARRAY_LEN(consoles); i++) {
        if (index < consoles[i]->card_type_count)
            return consoles[i]->card_types[index];
        index -= consoles[i]->card_type_count;
    }
    return NULL;
}

const struct card_type *card_type_find(const char *key)
{
    const struct card_type *type = NULL;
    for (size_t i = 0; key && (type = card_type_at(i)); i++) {
        if (strcmp(type->key, key) == 0)
            break;
    }
    return type;
}

/* Those that serve more than one console. */
static const struct driver *const shared_drivers[] = { &dexdrive_driver };

const struct driver *driver_at(size_t index)
{
    if (index < ARRAY_LEN(shared_drivers))
        return shared_drivers[index];
    index -= ARRAY_LEN(shared_drivers);
    for (size_t i = 0; i < ARRAY_LEN(consoles); i++) {
        if (index < consoles[i]->driver_count)
            return consoles[i]->drivers[index];
        index -= consoles[i]->driver_count;
    }
    return NULL;
}

enum dx_status driver_identify(struct stream *stream, struct device **out, struct dx_error *err)
{
    return driver_identify_among(driver_at, stream, out, err);
}

enum dx_status driver_open_file(struct loop *loop, struct trace *trace, const char *path,
                                struct device **out, struct dx_error *err)
{
    const struct driver *driver = NULL;
    for (size_t i = 0; (driver = driver_at(i)); i++) {
        const enum dx_status status =
            driver->open_file ? driver->open_file(loop, trace, path, out, err) : DX_ERR_FORMAT;
        if (status != DX_ERR_FORMAT)
            return status;
    }
    return DX_FAIL(err, DX_ERR_FORMAT, "this is no disk image or dump");
}

const struct driver *driver_for_format(const char *format)
{
    const struct driver *driver = NULL;
    for (size_t i = 0; (driver = driver_at(i)); i++) {
        if (driver->file_formats && text_has_word(driver->file_formats, format))
            break;
    }
    return driver;
}

const struct card_format *card_format_at(size_t index)
{
    const struct card_type *type = NULL;
    for (size_t i = 0; (type = card_type_at(i)); i++) {
        if (index < type->format_count)
            return &type->formats[index];
        index -= type->format_count;
    }
    return NULL;
}

const struct save_format *save_format_at(size_t index)
{
    for (enum format_rank rank = 0; rank < RANK_COUNT; rank++) {
        const struct card_type *card = NULL;
        for (size_t i = 0; (card = card_type_at(i)); i++) {
            for (size_t row = 0; row < card->saves->format_count; row++) {
                if (card->saves->formats[row]->rank == rank && index-- == 0)
                    return card->saves->formats[row];
            }
        }
        if (payload_format.rank == rank && index-- == 0)
            return &payload_format;
    }
    return NULL;
}

const struct card_format *card_format_find(const struct card_type *type, const char *word)
{
    const struct card_format *by_extension = NULL;
    const struct card_format *row = NULL;
    for (size_t i = 0; (row = card_format_at(i)); i++) {
        if (type && row->type != type)
            continue;
        if (strcasecmp(row->name, word) == 0)
            return row;
        if (!by_extension && text_has_word(row->extensions, word))
            by_extension = row;
    }
    return by_extension;
}

const struct save_format *save_format_find(const struct save_type *type, const char *word)
{
    const struct save_format *by_extension = NULL;
    const struct save_format *row = NULL;
    for (size_t i = 0; (row = save_format_at(i)); i++) {
        if (type && row->type && row->type != type)
            continue;
        if (strcasecmp(row->name, word) == 0)
            return row;
        if (!by_extension && text_has_word(row->extensions, word))
            by_extension = row;
    }
    return by_extension;
}

const struct save_format *save_format_default(const struct save_info *info)
{
    for (size_t i = 0; info->type && i < info->type->format_count; i++) {
        const struct save_format *row = info->type->formats[i];
        if (!row->suits || row->suits(info))
            return row;
    }
    return &payload_format;
}
