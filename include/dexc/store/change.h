/* change.h - how a job changes a store. Saves are put or removed in a batch, and nothing is written
 * before the commit, which records the old content in the history and verifies the new. */
#ifndef DEXC_STORE_CHANGE_H
#define DEXC_STORE_CHANGE_H

#include "dexc/base/digest.h"
#include "dexc/store/access.h"

enum clash_policy { CLASH_ASK, CLASH_REPLACE, CLASH_SKIP };

/* Where the commit has put an item, so that it can be looked for there. */
struct placement {
    uint32_t slot;                      /* on a card */
    uint8_t digest[DIGEST_SHA256_SIZE]; /* of a host file */
    struct file_stamp stamp;            /* of that file, once it has been found whole */
};

/* A save, file or folder on its way into a store or out of it. */
struct change_item {
    struct entry entry;       /* as its source lists it */
    struct save save;         /* as the target gets it; a plain file has no type */
    size_t relative_at;       /* where the part of the entry's name begins that the target keeps */
    struct file_stamp origin; /* of the host file that it was read from, if any */
    struct buffer path;       /* of the host file that it becomes, if any */
    struct buffer
        set_aside; /* the path of a copy of another item's original, which this replaces */
    struct placement placed;
    bool skipped;
    bool replaces;
};

/* Payloads that another task is still reading while they are written. */
struct incoming_data {
    struct event arrived;
    bool ended;
    struct dx_error error; /* once ended; DX_OK if all was read and its card confirmed */
};

/* The caller fills in the first group as far as it applies, and zeroes the rest. */
struct change {
    struct store *store;
    struct operation *op;
    struct store *source;
    const char *format; /* of files that are written; NULL for the usual one */
    const char *folder; /* where the store has whole paths; NULL for the root */
    const char *name;   /* for one item, where the store imports files */
    enum clash_policy clash;
    bool moving;                    /* the originals will go, so a lossy form needs a yes */
    bool converting;                /* the result may replace its own source */
    struct incoming_data *incoming; /* only for a store that `streams` */

    struct change_item *items;
    size_t count;
    size_t capacity;
    struct listing present; /* what the store held when the first item was put */
    bool loss_accepted;
};

/* Adds an item for an entry of `source`. NULL when out of memory. Earlier pointers to items no
 * longer hold. */
struct change_item *change_add(struct change *change, const struct entry *entry);
/* Sets `origin` to the file as it is now. */
void change_stamp_origin(const struct change *change, struct change_item *item);
/* Those that are not skipped. */
size_t change_count(const struct change *change);
/* "Moon Rally", "3 saves" or "3 files". */
void change_phrase(const struct change *change, char *out, size_t size);
void change_release(struct change *change);

/* Opens the store to be put into; it need not exist yet. */
enum dx_status store_begin(struct change *change, struct dx_error *err);
/* Gives the item the type and the name that it would have in the store. */
enum dx_status store_convert(struct change *change, struct change_item *item, struct dx_error *err);
/* Once all items are added: checks that this one can go in, and asks about anything in its way. It
 * may be `skipped` afterwards. Its payload is not needed yet. */
enum dx_status store_put(struct change *change, struct change_item *item, struct dx_error *err);
/* Writes the items that are not skipped. In a move, it succeeds only if each of them is found whole
 * in the store after the last was written. */
enum dx_status store_commit(struct change *change, struct dx_error *err);
/* Removes the items that are not skipped from `source`, which is in use for writing. In a move, one
 * that is no longer what was read stops it. */
enum dx_status store_remove(struct change *change, struct store *source, struct dx_error *err);

/* Changes in place, to a store that is in use for writing. NULL leaves the comment as it is. */
enum dx_status store_edit(struct store *store, struct operation *op, const struct entry *entry,
                          const struct save_edit *edit, const char *comment, struct dx_error *err);
/* `name` may be a whole path where the store has those. Opens the store itself. */
enum dx_status store_make_folder(struct store *store, struct operation *op, const char *name,
                                 struct dx_error *err);

#endif
