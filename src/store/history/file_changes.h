/* file_changes.h - changes to the host's files that are recorded first, so that they can be undone.
 */
#ifndef DEXC_STORE_HISTORY_FILE_CHANGES_H
#define DEXC_STORE_HISTORY_FILE_CHANGES_H

#include "journal.h"

/* One history entry, which begins with the first change. Starts as { .op = ... }. */
struct file_changes {
    struct operation *op;
    struct journal journal;
    uint32_t count;
};

/* Stores the file atomically and reads it back. */
enum dx_status file_changes_store(struct file_changes *changes, const char *path,
                                  struct bytes content, enum file_clash clash,
                                  struct dx_error *err);
/* A file, or an empty folder. */
enum dx_status file_changes_remove(struct file_changes *changes, const char *path,
                                   struct dx_error *err);
/* For a new file that undo should not take away, such as a backup. */
enum dx_status file_store_unrecorded(const char *path, struct bytes content, enum file_clash clash,
                                     struct dx_error *err);
/* Ends the entry. */
void file_changes_release(struct file_changes *changes);

/* The file that a record is of, or NULL. */
const char *file_changes_path(const struct record *record);
/* Was the job done to this file, or to files in this folder? */
bool file_changes_concern(const struct past_job *past, const char *path);
/* DX_ERR_MISMATCH, with nothing changed, if a file is not as the job left it. */
enum dx_status file_changes_undo(struct operation *op, const struct past_job *past,
                                 struct dx_error *err);

#endif
