/* Finds formats among those of all consoles. Where two share an extension, the earlier has it. */
#include <strings.h>

#include "dexc/base/text.h"
#include "dexc/card/singles.h"
#include "dexc/console/console.h"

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

enum fit { FIT_NONE, FIT_EXTENSION, FIT_NAME };

static enum fit fit_of(const char *name, const char *extensions, const char *word)
{
    if (strcasecmp(name, word) == 0)
        return FIT_NAME;
    return text_has_word(extensions, word) ? FIT_EXTENSION : FIT_NONE;
}

const struct card_format *card_format_find(const struct card_type *type, const char *word)
{
    const struct card_format *row = NULL;
    for (enum fit wanted = FIT_NAME; wanted != FIT_NONE; wanted--) {
        for (size_t i = 0; (row = card_format_at(i)); i++) {
            if ((!type || row->type == type) && fit_of(row->name, row->extensions, word) == wanted)
                return row;
        }
    }
    return NULL;
}

const struct save_format *save_format_find(const struct save_type *type, const char *word)
{
    const struct save_format *row = NULL;
    for (enum fit wanted = FIT_NAME; wanted != FIT_NONE; wanted--) {
        for (size_t i = 0; (row = save_format_at(i)); i++) {
            if ((!type || !row->type || row->type == type) &&
                fit_of(row->name, row->extensions, word) == wanted)
                return row;
        }
    }
    return NULL;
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
