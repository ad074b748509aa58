#include "dexc/card/save.h"

#include <string.h>

void save_release(struct save *save)
{
    buffer_release(&save->payload);
    buffer_release(&save->comment);
}

const char *save_label(const struct save_info *info)
{
    return info->title[0] != '\0' ? info->title : info->name;
}

bool save_same(const struct save_info *a, const struct save_info *b)
{
    if (a->type != b->type)
        return false;
    return a->type && a->type->same_save ? a->type->same_save(a, b) : strcmp(a->name, b->name) == 0;
}

const struct card_type *save_home(const struct save_info *info)
{
    return info->type ? info->type->home : NULL;
}

const char *save_console(const struct save_info *info)
{
    return info->type ? info->type->console : "host";
}

const char *card_type_key(const struct card_type *type)
{
    return type ? type->key : "folder";
}
