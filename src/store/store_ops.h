/* store_ops.h - the inside of a store, and what each kind of store supplies. */
#ifndef DEXC_STORE_STORE_OPS_H
#define DEXC_STORE_STORE_OPS_H

#include "address.h"
#include "dexc/base/loop.h"
#include "dexc/store/types.h"

struct card;
struct change;
struct change_item;

struct store {
    struct store *next;
    struct session *session;
    const struct store_ops *ops;      /* as it was opened */
    const struct operation *user;     /* may be NULL */
    const struct store_ops *user_ops; /* as that found it */
    void *own;                        /* the state of its kind */

    struct address address;
    char spec[PATH_MAX];
    char given[PATH_MAX];
    char name[128];

    uint32_t references;
    uint32_t watchers;
    uint32_t jobs;     /* that hold it */
    struct event wake; /* for its background task */

    enum store_state state;
    struct dx_error error;
    struct listing listing;
    uint32_t revision;
};

/* Each function does what its namesake in store.h, access.h or change.h says. */
struct store_ops {
    /* Is the place one of this kind? Does not wait. The last kind needs none. */
    bool (*fits)(const struct store *store);
    /* Sets `own`. False when out of memory. */
    bool (*create)(struct store *store);
    void (*destroy)(struct store *store);
    struct store_abilities (*abilities)(const struct store *store);

    /* For the screen. `tend` does one step of background work, and says how long it can wait. */
    int64_t (*tend)(struct store *store);
    void (*reread)(struct store *store);
    bool (*preview)(struct store *store, const struct entry *entry, struct preview *out);
    bool (*child_spec)(const struct store *store, const struct entry *entry, char out[PATH_MAX]);

    enum dx_status (*list)(struct store *store, struct operation *op, enum list_depth depth,
                           struct listing *out, struct dx_error *err);
    enum dx_status (*read_payload)(struct store *store, struct operation *op,
                                   const struct entry *entry, struct save *out,
                                   struct event *arrived, struct dx_error *err);
    enum dx_status (*read_preview)(struct store *store, struct operation *op,
                                   const struct entry *entry, struct preview *out,
                                   struct dx_error *err);
    enum dx_status (*describe)(struct store *store, struct operation *op, struct facts *out,
                               struct dx_error *err);
    void (*end_use)(struct store *store, struct operation *op, bool changed);

    /* `opened` is how using the store to read it went. */
    enum dx_status (*begin)(struct change *change, enum dx_status opened, struct dx_error *err);
    /* Sets *clash, and fills in `existing`, if something is in the item's way. */
    enum dx_status (*put)(struct change *change, struct change_item *item, bool *clash,
                          struct entry *existing, struct dx_error *err);
    enum dx_status (*commit)(struct change *change, struct dx_error *err);
    /* After the commit: sets *missing to an item that is not whole where it was put, if any. */
    enum dx_status (*find_missing)(struct change *change, const struct change_item **missing,
                                   struct dx_error *err);
    enum dx_status (*remove)(struct change *change, struct store *store, struct dx_error *err);
    enum dx_status (*edit)(struct store *store, struct operation *op, const struct entry *entry,
                           const struct save_edit *edit, const char *comment, struct dx_error *err);
    enum dx_status (*make_folder)(struct store *store, struct operation *op, const char *name,
                                  struct dx_error *err);

    /* The rest may be NULL. */
    enum dx_status (*use)(struct store *store, struct operation *op, enum store_use use,
                          struct dx_error *err);
    enum dx_status (*convert)(struct change *change, struct change_item *item,
                              struct dx_error *err);
    /* The frames behind it: they give it a device, comments, a whole image and a history. */
    struct card *(*card)(const struct store *store);
    /* For a store that holds files. */
    void (*identify)(struct store *store, struct entry *entry); /* its size, date and title */
    void (*want_title)(struct store *store, size_t index);
    enum dx_status (*read_as_save)(struct store *store, struct operation *op,
                                   const struct entry *entry, enum opening opening,
                                   struct save *out, struct dx_error *err);
    enum dx_status (*list_below)(struct store *store, const struct entry *folder,
                                 struct listing *out, struct dx_error *err);
    enum dx_status (*visit)(struct store *store, struct operation *op, store_visitor *visit,
                            void *context, struct dx_error *err);
};

/* For `abilities` and for whatever writes, which depend on what the store holds now. */
const struct store_ops *store_ops_now(const struct store *store);
/* NULL if it has none. */
struct card *store_card(const struct store *store);
/* Does its place name a whole file or folder of the host, and not a part of one? */
bool store_is_path(const struct store *store);
void store_set_address(struct store *store, const struct address *address);
/* `error` may be NULL. Any state but STORE_READY empties the listing. */
void store_set_state(struct store *store, enum store_state state, const struct dx_error *error);

#endif
