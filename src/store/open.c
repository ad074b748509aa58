/* Opens a place as the kind of store that fits it, and runs its background task. */
#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"
#include "session_state.h"
#include "store/card/card_store.h"
#include "store/file/file_store.h"
#include "store/folder/folder_store.h"

/* The first that fits wins; the last takes all the rest. */
static const struct store_ops *const kinds[] = { &folder_store, &card_store };

/* A file can turn from a card into a single save or something unknown, and back, while it is open.
 * So those two kinds share their state, and the content that was read last decides. A job keeps the
 * kind that it found, or deleting one save could turn into deleting the file. */
const struct store_ops *store_ops_now(const struct store *store)
{
    if (store->user)
        return store->user_ops;
    return store->ops == &card_store && single_file_store.fits(store) ? &single_file_store
                                                                      : store->ops;
}

/* Has its address and its kind, but no state yet. NULL when out of memory. */
static struct store *prepare(struct session *session, const char *spec)
{
    struct address address;
    struct store *store = calloc(1, sizeof *store);
    if (!store)
        return NULL;
    store->session = session;
    text_copy(store->given, sizeof store->given, spec);
    address_parse(spec, &address);
    store_set_address(store, &address);
    size_t kind = 0;
    while (kind + 1 < ARRAY_LEN(kinds) && !kinds[kind]->fits(store))
        kind++;
    store->ops = kinds[kind];
    return store;
}

static struct store *create(struct store *store)
{
    if (store && store->ops->create(store))
        return store;
    free(store);
    return NULL;
}

struct store *store_open_private(struct session *session, const char *spec)
{
    return create(prepare(session, spec));
}

struct store *store_open_new_file(struct session *session, const char *path)
{
    struct store *store = prepare(session, path);
    if (store)
        store->ops = &new_file_store;
    return store;
}

void store_close_private(struct store *store)
{
    if (store && store->own)
        store->ops->destroy(store);
    if (store)
        listing_release(&store->listing);
    free(store);
}

void store_close_private_at(struct store **store)
{
    store_close_private(*store);
}

static void tend_then_close(void *context)
{
    struct store *store = context;
    while (store->references > 0) {
        const int64_t wait = store->ops->tend(store);
        if (wait == 0)
            task_yield_if_slow(store->session->loop);
        else if (store->references > 0)
            event_wait(store->session->loop, &store->wake, wait);
    }
    struct store **link = &store->session->stores;
    while (*link != store)
        link = &(*link)->next;
    *link = store->next;
    store_close_private(store);
}

struct store *store_open(struct session *session, const char *spec)
{
    struct store *store = prepare(session, spec);
    for (struct store *open = session->stores; store && open; open = open->next) {
        if (open->ops == store->ops && strcmp(open->spec, store->spec) == 0) {
            free(store);
            return store_retain(open);
        }
    }
    store = create(store);
    if (!store || !session_start_task(session, tend_then_close, store)) {
        store_close_private(store);
        return NULL;
    }
    store->next = session->stores;
    session->stores = store;
    return store_retain(store);
}
