/* select.h - finds the saves that a request names, in a store that is in use. */
#ifndef DEXC_JOB_SELECT_H
#define DEXC_JOB_SELECT_H

#include "dexc/job/request.h"

enum selecting { SELECT_LIVE, SELECT_DELETED, SELECT_LIVE_FIRST };

bool selection_names_saves(const struct selection *saves);
/* Titles are read only if `depth` or a pattern calls for them. A selection that names nothing takes
 * all: on a disk, what is in the root. */
enum dx_status select_saves(struct store *store, struct operation *op,
                            const struct selection *saves, enum selecting selecting,
                            enum list_depth depth, struct listing *out, struct dx_error *err);
enum dx_status select_one(struct store *store, struct operation *op, const struct selection *saves,
                          enum selecting selecting, struct entry *out, struct dx_error *err);
/* Adds all that is inside the chosen folders, where the store has whole paths. */
enum dx_status select_contents(struct store *store, struct operation *op, struct listing *chosen,
                               struct dx_error *err);
/* "Moon Rally", or "3 saves". */
void selection_phrase(const struct listing *chosen, char *out, size_t size);

#endif
