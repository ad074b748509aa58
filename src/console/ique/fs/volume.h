/* volume.h - an iQue card as a medium shows it, and the operations of its file system. */
#ifndef DEXC_CONSOLE_IQUE_FS_VOLUME_H
#define DEXC_CONSOLE_IQUE_FS_VOLUME_H

#include "console/ique/superblock/superblock.h"
#include "dexc/card/fs_helpers.h"

struct volume {
    struct medium *medium;
    struct bbfs_slots slots;
    struct bbfs fs;
    struct bbfs_audit audit;
};

enum dx_status volume_open(struct medium *medium, struct volume *out, struct dx_error *err);
/* The file that a listing's entry stands for. */
enum dx_status volume_file(const struct volume *volume, const struct entry *entry,
                           const struct bbfs_file **out, struct dx_error *err);
size_t volume_index(const struct volume *volume, const struct bbfs_file *file);
enum bbfs_fault volume_fault(const struct volume *volume, const struct bbfs_file *file);
/* NULL unless the file of that name is there, sound and not empty. */
const struct bbfs_file *volume_system_file(const struct volume *volume, const char *text);
/* Appends the content of a sound file. */
enum dx_status volume_read(const struct volume *volume, const struct bbfs_file *file,
                           struct buffer *out, struct dx_error *err);
/* The slot in `block` is unread, and is not marked as bad: it may hold a newer superblock. */
bool volume_lacks_slot(const struct volume *volume, uint32_t block);
/* Wants any such slot, which has it read again or else fails the job with the driver's error. */
enum dx_status volume_need_newest(const struct volume *volume);
bool volume_is_free(const struct volume *volume, uint32_t block);
uint32_t volume_free_blocks(const struct volume *volume);
/* Marked as used, but no sound file has it. */
bool volume_is_lost(const struct volume *volume, uint32_t block);

/* As fs.h describes them. */
enum dx_status bbfs_import(struct medium *card, const char *file_name, const char *wanted_name,
                           struct bytes content, struct save *out, struct dx_error *err);
enum dx_status bbfs_plan_add(struct plan *plan, const struct save *save, bool replace,
                             uint32_t *slot, struct lines *notes, struct dx_error *err);
enum dx_status bbfs_plan_remove(struct plan *plan, const struct entry *entry, struct dx_error *err);
enum dx_status bbfs_plan_repair(struct plan *plan, struct lines *mended, struct dx_error *err);
enum dx_status bbfs_plan_restore_save(struct plan *plan, struct medium *wanted,
                                      const struct save_info *save, struct dx_error *err);

#endif
