#include "dexc/card/fs.h"

void preview_release(struct preview *preview)
{
    facts_release(&preview->facts);
    picture_release(&preview->icon);
    picture_release(&preview->other_icon);
    preview->contents[0] = '\0';
}

enum dx_status plan_save_edit(const struct filesystem *fs, struct plan *plan,
                              const struct entry *entry, const struct save_edit *edit,
                              struct dx_error *err)
{
    if (!edit->name && !edit->region && !edit->attributes)
        return DX_OK;
    if (!fs->plan_edit)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "a save on this card cannot be renamed");
    if (edit->attributes && !fs->has_folders)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "only the files of a disk have attributes");
    return fs->plan_edit(plan, entry, edit, err);
}
