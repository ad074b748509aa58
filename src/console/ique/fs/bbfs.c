/* BBFS, the file system of the iQue Player. */
#include "console/ique/descriptor.h"
#include "volume.h"

static enum dx_status directory_frames(struct medium *card, struct frame_list *out)
{
    for (uint32_t i = 1; i <= BBFS_SLOTS; i++)
        frame_list_add(out, medium_geometry(card)->frames - i);
    return out->failed ? DX_ERR_MEMORY : DX_OK;
}

static enum dx_status locate(struct medium *card, const struct entry *entry, struct frame_list *out,
                             struct dx_error *err)
{
    struct volume volume;
    const struct bbfs_file *file = NULL;
    DX_TRY(volume_open(card, &volume, err));
    DX_TRY(volume_file(&volume, entry, &file, err));
    if (volume_fault(&volume, file) != BBFS_SOUND)
        return DX_FAIL(err, DX_ERR_DAMAGED, "\"%s\" %s", entry->info.name,
                       bbfs_fault_text(volume_fault(&volume, file)));
    for (uint32_t block = file->first; block != BBFS_LAST; block = volume.fs.table[block])
        frame_list_add(out, block);
    return out->failed ? DX_NO_MEMORY(err) : DX_OK;
}

const struct filesystem bbfs_filesystem = {
    .avoids_bad_frames = true,
    .restores_by_save = true,
    .directory_frames = directory_frames,
    .list = bbfs_list,
    .locate = locate,
    .preview = bbfs_preview,
    .describe = bbfs_describe,
    .check = bbfs_check,
    .import_file = bbfs_import,
    .plan_add = bbfs_plan_add,
    .plan_remove = bbfs_plan_remove,
    .plan_repair = bbfs_plan_repair,
    .plan_restore = bbfs_plan_restore,
};
