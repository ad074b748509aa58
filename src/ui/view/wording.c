#include "wording.h"

#include <inttypes.h>

#include "dexc/base/text.h"
#include "ui/widget/paths.h"

struct phrase amount_phrase(const struct card_type *type, uint64_t units, uint64_t bytes)
{
    if (!type)
        return size_phrase(bytes);
    return phrase("%" PRIu64 " %s%s", units, type->unit, text_plural(units));
}

struct phrase entry_phrase(const struct canvas *canvas, const struct entry *entry)
{
    const struct save_info *info = &entry->info;
    return printable_phrase(canvas_can_show(canvas, info->title) ? save_label(info) : info->name);
}

struct phrase path_phrase(const char *path)
{
    char shown[PATH_MAX];
    path_abbreviate(path, shown);
    return printable_phrase(shown);
}

struct phrase store_phrase(const struct store *store)
{
    if (store_abilities(store).holds_files)
        return path_phrase(store_spec(store));
    const char *label = store_label(store);
    return phrase("%s%s%s", store_name(store), label[0] != '\0' ? " · " : "", label);
}
