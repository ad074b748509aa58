/* operations.h - the operations of the 64DD's file system, as fs.h describes them. */
#ifndef DEXC_CONSOLE_64DD_FS_OPERATIONS_H
#define DEXC_CONSOLE_64DD_FS_OPERATIONS_H

#include "names.h"

const char *mfs_fault_text(enum chain_fault fault);
void mfs_find_faults(const struct mfs_volume *volume, struct lines *faults);

enum dx_status mfs_check(struct medium *card, struct lines *faults, struct dx_error *err);
enum dx_status mfs_quick_image(struct medium *card, struct buffer *out, struct dx_error *err);
enum dx_status mfs_import_file(struct medium *card, const char *file_name, const char *wanted_name,
                               struct bytes content, struct save *out, struct dx_error *err);

enum dx_status mfs_plan_add(struct plan *plan, const struct save *save, bool replace,
                            uint32_t *number, struct lines *notes, struct dx_error *err);
enum dx_status mfs_plan_remove(struct plan *plan, const struct entry *entry, struct dx_error *err);
enum dx_status mfs_plan_edit(struct plan *plan, const struct entry *entry,
                             const struct save_edit *edit, struct dx_error *err);
enum dx_status mfs_plan_make_folder(struct plan *plan, const char *path, struct dx_error *err);
enum dx_status mfs_plan_format(struct plan *plan, struct dx_error *err);
enum dx_status mfs_plan_repair(struct plan *plan, struct lines *mended, struct dx_error *err);
enum dx_status mfs_plan_restore(struct plan *plan, struct medium *wanted, struct dx_error *err);
bool mfs_console_could_make(struct medium *then, struct medium *now);
enum dx_status mfs_keep_console_changes(struct medium *then, struct medium *now,
                                        struct medium *wanted, struct dx_error *err);

/* For changes to single files and folders. */

/* Loads the plan's draft, unless the volume must not be changed. */
enum dx_status mfs_load_for_change(struct plan *plan, struct mfs_volume *out, struct dx_error *err);
/* Refuses what a console would: a locked file or folder, or one in a locked folder. */
enum dx_status mfs_check_unlocked(const struct mfs_volume *volume, uint32_t slot,
                                  struct dx_error *err);

/* Where a path leads. */
struct mfs_target {
    uint32_t folder;
    uint32_t existing; /* the slot that has the name now, or MFS_NONE */
    char name[SAVE_NAME_SIZE];
};

/* Makes the folders that are missing on the way. */
enum dx_status mfs_resolve_path(struct mfs_volume *volume, const char *path, struct mfs_target *out,
                                struct dx_error *err);
/* Puts a filled-in record into a free slot, as a member of `folder`. */
enum dx_status mfs_claim_slot(struct mfs_volume *volume, uint32_t folder,
                              const uint8_t record[SLOT_SIZE], uint32_t *slot,
                              struct dx_error *err);
/* The ID for a new folder in `slot`. */
uint16_t mfs_unused_id(const struct mfs_volume *volume, uint32_t slot);
enum dx_status mfs_name_taken(const struct mfs_volume *volume, uint32_t slot, struct dx_error *err);

#endif
