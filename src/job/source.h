/* source.h - the reading side of a copy, a move or a diff: it turns a selection into the items of a
 * change, in the form that the change's store takes. */
#ifndef DEXC_JOB_SOURCE_H
#define DEXC_JOB_SOURCE_H

#include "dexc/job/request.h"

/* The caller fills in the first group and zeroes the rest. */
struct source {
    struct store *store;
    const struct selection *saves;
    bool comparing; /* take damaged saves too, and say nothing of what is left out */

    /* Files named one by one are entries of the root folder, which then stands in for `store`. */
    struct store *root_folder;
};

void source_release(struct source *source);
/* Adds the items. Files are read at once; the payloads of a card's saves are not. */
enum dx_status source_gather(struct source *source, struct change *change, struct dx_error *err);
/* Reads the payloads of the items that are not skipped. */
enum dx_status source_read(struct source *source, struct change *change, struct dx_error *err);

#endif
