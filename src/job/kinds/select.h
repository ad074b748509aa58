/* select.h - finds the saves that a request names. */
#ifndef DEXC_JOB_KINDS_SELECT_H
#define DEXC_JOB_KINDS_SELECT_H

#include "kinds.h"

enum selecting { SELECT_LIVE, SELECT_DELETED, SELECT_LIVE_FIRST };

/* A place's whole listing as the caller's own copy; a folder's with every file identified. The
 * place must be open, unless it is a folder. */
enum dx_status list_place(struct job *job, struct store *store, enum list_depth depth,
                          struct listing *out, struct dx_error *err);
/* Titles are read only if `depth` or a pattern calls for them. A request that names nothing selects
 * all: on a disk, what is in the root. */
enum dx_status select_saves(struct job *job, const struct job_request *request,
                            enum selecting selecting, enum list_depth depth, struct listing *out,
                            struct dx_error *err);
enum dx_status select_one(struct job *job, enum selecting selecting, enum list_depth depth,
                          struct entry *out, struct dx_error *err);
/* For a plan's builder: the chosen save as the draft now lists it. */
enum dx_status select_in_draft(const struct change *change, const struct entry *chosen,
                               struct entry *out, struct dx_error *err);
bool request_names_saves(const struct job_request *request);
/* Is `entry` somewhere below the disk's folder? */
bool entry_is_inside(const struct entry *entry, const struct entry *folder);
/* "Moon Rally", or "3 saves". */
void selection_phrase(const struct listing *selection, char *out, size_t size);

#endif
