#include "mfs.h"

#include "console/64dd/descriptor.h"

static enum dx_status directory_frames(struct medium *card, struct frame_list *out)
{
    frame_list_add_range(out, 0, DX_MIN(medium_geometry(card)->frames, MFS_FIRST_DATA));
    return medium_need_list(card, out) ? DX_OK : DX_NEED_FRAMES;
}

const struct filesystem mfs_filesystem = {
    .has_folders = true,
    .optional = true,
    .directory_frames = directory_frames,
    .list = mfs_list,
    .locate = mfs_locate,
    .preview = mfs_preview,
    .describe = mfs_describe,
    .check = mfs_check,
    .quick_image = mfs_quick_image,
    .import_file = mfs_import_file,
    .plan_add = mfs_plan_add,
    .plan_remove = mfs_plan_remove,
    .plan_edit = mfs_plan_edit,
    .plan_make_folder = mfs_plan_make_folder,
    .plan_format = mfs_plan_format,
    .plan_repair = mfs_plan_repair,
    .plan_restore = mfs_plan_restore,
};
