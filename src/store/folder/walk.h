/* walk.h - goes through a tree of the host's folders in the order of their listings. It does
 * not recurse, so no depth can overflow a task's stack. */
#ifndef DEXC_STORE_FOLDER_WALK_H
#define DEXC_STORE_FOLDER_WALK_H

#include "dexc/base/file.h"
#include "dexc/card/listing.h"

/* The names in a folder that are not hidden: folders first, then by name. Replaces *out. */
enum dx_status folder_read_names(const char *path, struct listing *out, struct dx_error *err);
/* That order, as strcmp gives it. */
int folder_compare(const struct entry *a, const struct entry *b);

struct walk_level;

/* Starts as { 0 }. */
struct folder_walk {
    struct walk_level *levels;
    size_t depth;
    size_t capacity;
    struct buffer path; /* of the entry that was given last; it may be too long to open */
    size_t found;       /* entries in all the folders entered so far */
};

/* The entries of this folder come next. It is the first, or the entry that was given last. */
enum dx_status folder_walk_enter(struct folder_walk *walk, const char *folder,
                                 struct dx_error *err);
/* NULL after the last, and once `path` has run out of memory. It holds until the next call. */
const struct entry *folder_walk_next(struct folder_walk *walk);
void folder_walk_release(struct folder_walk *walk);

#endif
