/* files.h - changes to the host's files that are recorded first, so that they can be undone. */
#ifndef DEXC_JOB_HISTORY_FILES_H
#define DEXC_JOB_HISTORY_FILES_H

#include "../job_state.h"
#include "journal.h"

/* One history entry, which begins with the first change. Starts as { .job = ... }. */
struct file_changes {
    struct job *job;
    struct journal journal;
    uint32_t count;
};

/* Stores the file atomically and reads it back. */
enum dx_status files_store(struct file_changes *changes, const char *path, struct bytes content,
                           enum file_clash clash, struct dx_error *err);
/* A file, or an empty folder. */
enum dx_status files_remove(struct file_changes *changes, const char *path, struct dx_error *err);
/* For a new file that undo should not take away, such as a backup. */
enum dx_status files_store_unrecorded(const char *path, struct bytes content, enum file_clash clash,
                                      struct dx_error *err);
/* The error for a file that --read-only protects. */
enum dx_status files_refuse_change(const char *path, struct dx_error *err);
void files_end(struct file_changes *changes);

/* Was the job done to this file, or to files in this folder? */
bool files_concern(const struct past_job *past, const char *path);
/* DX_ERR_MISMATCH, with nothing changed, if a file is not as the job left it. */
enum dx_status files_undo(struct job *job, const struct past_job *past, struct dx_error *err);

#endif
