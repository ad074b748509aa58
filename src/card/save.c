#include "dexc/card/save.h"

void save_release(struct save *save)
{
    buffer_release(&save->payload);
    buffer_release(&save->comment);
}

const char *save_label(const struct save_info *info)
{
    return info->title[0] != '\0' ? info->title : info->name;
}
