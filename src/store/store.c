/* What all stores have in common: names, references, state and listing. */
#include "dexc/store/store.h"

#include <string.h>

#include "dexc/base/text.h"
#include "store_ops.h"

void store_set_address(struct store *store, const struct address *address)
{
    store->address = *address;
    address_spec(address, store->spec);
    address_name(address, store->name, sizeof store->name);
}

bool store_is_path(const struct store *store)
{
    return store->address.kind == ADDRESS_PATH && strcmp(store->spec, store->address.base) == 0;
}

struct card *store_card(const struct store *store)
{
    return store->ops->card ? store->ops->card(store) : NULL;
}

struct store *store_retain(struct store *store)
{
    store->references++;
    return store;
}

void store_release(struct store *store)
{
    if (store && --store->references == 0) {
        store->watchers = 0;
        event_raise(&store->wake);
    }
}

void store_rename(struct store *store, const char *name)
{
    text_copy(store->given, sizeof store->given, name);
    text_printable(name, store->name, sizeof store->name);
}

void store_watch(struct store *store, bool watching)
{
    if (watching)
        store->watchers++;
    else if (store->watchers > 0)
        store->watchers--;
    event_raise(&store->wake);
}

void store_reread(struct store *store)
{
    /* A running job relies on what has been read, and checks it for itself. */
    if (store->jobs == 0)
        store->ops->reread(store);
}

void store_set_state(struct store *store, enum store_state state, const struct dx_error *error)
{
    const struct dx_error why = error ? *error : (struct dx_error){ 0 };
    if (state == store->state && why.status == store->error.status &&
        strcmp(why.message, store->error.message) == 0)
        return;
    store->state = state;
    store->error = why;
    if (state != STORE_READY)
        listing_release(&store->listing);
    store->revision++;
    session_changed(store->session);
}

void store_set_listing(struct store *store, struct listing *listing)
{
    listing_release(&store->listing);
    store->listing = *listing;
    *listing = (struct listing){ 0 };
    store->revision++;
    store_set_state(store, STORE_READY, NULL);
    session_changed(store->session);
}

const char *store_spec(const struct store *store)
{
    return store->spec;
}

const char *store_given(const struct store *store)
{
    return store->given;
}

const char *store_name(const struct store *store)
{
    return store->name;
}

enum store_state store_state(const struct store *store)
{
    return store->state;
}

const struct dx_error *store_error(const struct store *store)
{
    return &store->error;
}

struct store_abilities store_abilities(const struct store *store)
{
    return store_ops_now(store)->abilities(store);
}

const struct listing *store_listing(const struct store *store)
{
    return &store->listing;
}

uint32_t store_revision(const struct store *store)
{
    return store->revision;
}

void store_want_title(struct store *store, size_t index)
{
    if (store->ops->want_title)
        store->ops->want_title(store, index);
}

bool store_preview(struct store *store, const struct entry *entry, struct preview *out)
{
    preview_release(out);
    return store->ops->preview(store, entry, out);
}

bool store_child_spec(const struct store *store, const struct entry *entry, char out[PATH_MAX])
{
    return store->ops->child_spec(store, entry, out);
}

bool store_parent_spec(const struct store *store, char out[PATH_MAX])
{
    if (store->address.inner[0] != '\0') {
        text_copy(out, PATH_MAX, store->address.base);
        return true;
    }
    path_parent(store->address.base, out);
    return store->address.kind == ADDRESS_PATH && strcmp(out, store->address.base) != 0;
}

void store_part_spec(const struct store *store, uint32_t part, char out[PATH_MAX])
{
    struct address address = store->address;
    address.part = part > 0 ? part - 1 : 0;
    address_spec(&address, out);
}
