/* folder.h - a folder of the host as a place. Names come at once; what each file is, only when it
 * is asked for. */
#ifndef DEXC_JOB_PLACE_FOLDER_H
#define DEXC_JOB_PLACE_FOLDER_H

#include "place_state.h"

/* Reads the names again if the folder has changed. */
enum dx_status folder_refresh(struct store *store, struct dx_error *err);
void folder_forget(struct store *store);
/* One step of background work; returns how long the keeper can then wait. */
int64_t folder_tend(struct store *store);
/* Finds out what an entry is. This lets others run, so pass a copy and not the listing's own. */
void folder_identify(struct store *store, struct entry *entry);
bool folder_preview(struct store *store, const struct entry *entry, struct preview *out);

/* The file as a private place that is open, or NULL if it is no card or save. Unlike opening it by
 * name, this never reads a large file of an unknown kind, nor a pipe or a device. */
struct store *folder_peek(struct session *session, const char *path);
/* The names in a folder that are not hidden: folders first, then by name. */
enum dx_status folder_read_names(const char *path, struct listing *out, struct dx_error *err);

#endif
