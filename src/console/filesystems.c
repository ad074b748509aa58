#include <string.h>

#include "dexc/card/fs.h"

extern const struct filesystem ps1_filesystem;
extern const struct filesystem pak_filesystem;
extern const struct filesystem bbfs_filesystem;
extern const struct filesystem mfs_filesystem;

static const struct filesystem *const filesystems[SYSTEM_COUNT] = {
    [SYSTEM_PS1] = &ps1_filesystem,
    [SYSTEM_N64] = &pak_filesystem,
    [SYSTEM_IQUE] = &bbfs_filesystem,
    [SYSTEM_64DD] = &mfs_filesystem,
};

const struct filesystem *filesystem_for(enum system system)
{
    return filesystems[system];
}

bool filesystem_same_save(const struct filesystem *fs, const struct save_info *a,
                          const struct save_info *b)
{
    return fs->same_save ? fs->same_save(a, b) : strcmp(a->name, b->name) == 0;
}

void preview_release(struct preview *preview)
{
    facts_release(&preview->facts);
    picture_release(&preview->icon);
    picture_release(&preview->other_icon);
}
