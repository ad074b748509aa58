/* backup.h - what the ways of making a backup share. */
#ifndef DEXC_JOB_KINDS_BACKUP_H
#define DEXC_JOB_KINDS_BACKUP_H

#include "output.h"

#define DUMP_FILE "nand.bin"
#define SPARE_FILE "spare.bin"

/* dump.c: a medium too large to hold, streamed to its file, and its spare bytes to `spare_path`
 * unless that is NULL. */
enum dx_status backup_stream(struct job *job, const char *path, const char *spare_path,
                             struct dx_error *err);
/* rescue.c: all that can be read of a failing card, with zeros for the rest. The caller destroys
 * *out. */
enum dx_status backup_rescue(struct job *job, struct medium **out, struct dx_error *err);
/* Names the frames that are missing from a backup, and the saves that they belong to. */
void backup_report_missing(struct job *job, struct medium *card, const struct frame_list *missing);

#endif
