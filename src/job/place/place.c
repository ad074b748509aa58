#include <stdlib.h>
#include <string.h>

#include "card.h"
#include "dexc/base/text.h"
#include "folder.h"

void store_set_address(struct store *store, const struct address *address)
{
    store->address = *address;
    address_spec(address, store->spec);
    address_name(address, store->name, sizeof store->name);
    store->kind = STORE_DEVICE;
    if (address->kind == ADDRESS_PATH || address->inner[0] != '\0')
        store->kind = file_is_folder(store->spec) ? STORE_FOLDER : STORE_IMAGE;
    if (store->kind != STORE_FOLDER && address->kind != ADDRESS_AUTO)
        store->connection = connection_acquire(store->session, address);
}

struct store *store_open_private(struct session *session, const char *spec)
{
    struct address address;
    struct store *store = calloc(1, sizeof *store);
    if (!store)
        return NULL;
    store->session = session;
    text_copy(store->given, sizeof store->given, spec);
    address_parse(spec, &address);
    store_set_address(store, &address);
    return store;
}

void store_close_private(struct store *store)
{
    if (!store)
        return;
    connection_release(store->connection);
    medium_destroy(store->card);
    listing_release(&store->listing);
    frame_list_release(&store->focus);
    free(store);
}

static void keep_then_close(void *context)
{
    struct store *store = context;
    keeper_run(store);
    struct store **link = &store->session->stores;
    while (*link != store)
        link = &(*link)->next;
    *link = store->next;
    store_close_private(store);
}

struct store *store_open(struct session *session, const char *spec)
{
    struct address address;
    char canonical[PATH_MAX];
    address_parse(spec, &address);
    address_spec(&address, canonical);
    for (struct store *store = session->stores; store; store = store->next) {
        if (strcmp(store->spec, canonical) == 0 &&
            (store->kind == STORE_FOLDER) == file_is_folder(canonical))
            return store_retain(store);
    }
    struct store *store = store_open_private(session, spec);
    if (!store || !session_start_task(session, keep_then_close, store)) {
        store_close_private(store);
        return NULL;
    }
    store->next = session->stores;
    session->stores = store;
    return store_retain(store);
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
    store->listing_stale = true;
    event_raise(&store->wake);
}

void store_reread(struct store *store)
{
    /* A running job relies on what has been read, and checks it for itself. */
    if (store->jobs > 0)
        return;
    if (store->kind == STORE_FOLDER)
        folder_forget(store);
    else
        card_forget(store);
    if (store->connection && !store->left_to_search)
        connection_allow_probe(store->connection);
    event_raise(&store->wake);
}

void store_leave_to_search(struct store *store, bool left)
{
    store->left_to_search = left && store->address.kind == ADDRESS_PORT;
}

void store_set_state(struct store *store, enum store_state state, const struct dx_error *error)
{
    const char *message = error ? error->message : "";
    if (state == store->state && strcmp(message, store->error.message) == 0)
        return;
    store->state = state;
    store->error = error ? *error : (struct dx_error){ 0 };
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

void store_relist(struct store *store, struct frame_list *wanted)
{
    struct listing listing = { 0 };
    struct frame_list for_names = { 0 };
    struct dx_error error;
    frame_list_release(wanted);
    if (!store->card_present || store->writing)
        return;
    store->listing_stale = false;
    enum dx_status status = card_try_list(store, LIST_TITLES, &listing, &error);
    medium_take_wanted(store->card, wanted);
    store->listing_complete = status != DX_NEED_FRAMES;
    if (status == DX_NEED_FRAMES) {
        status = card_try_list(store, LIST_NAMES, &listing, &error);
        medium_take_wanted(store->card, status == DX_NEED_FRAMES ? wanted : &for_names);
    }
    if (status == DX_OK)
        store_set_listing(store, &listing);
    else if (status == DX_ERR_UNFORMATTED)
        store_set_state(store, STORE_UNFORMATTED, &error);
    else if (status != DX_NEED_FRAMES)
        store_set_state(store, STORE_FAILED, &error);
    else if (store->state != STORE_FAILED)
        store_set_state(store, STORE_READING, NULL);
    frame_list_release(&for_names);
    listing_release(&listing);
}

struct device *store_device(const struct store *store)
{
    return store->connection ? store->connection->device : NULL;
}

struct sim *store_simulator(const struct store *store)
{
    return store->connection ? store->connection->sim : NULL;
}

static bool stamp_of_card(const struct store *store, struct file_stamp *out)
{
    const struct sim *sim = store_simulator(store);
    return (sim || store->address.kind == ADDRESS_PATH) &&
           file_stamp_read(sim ? sim_card_file(sim) : store->address.base, out);
}

bool store_same_card(const struct store *a, const struct store *b)
{
    struct file_stamp stamps[2];
    if (a->address.part != b->address.part || strcmp(a->address.inner, b->address.inner) != 0)
        return false;
    return strcmp(a->address.base, b->address.base) == 0 ||
           (stamp_of_card(a, &stamps[0]) && stamp_of_card(b, &stamps[1]) &&
            file_stamp_equal(&stamps[0], &stamps[1]));
}

const char *store_spec(const struct store *store)
{
    return store->spec;
}

const char *store_name(const struct store *store)
{
    return store->name;
}

const char *store_label(const struct store *store)
{
    return store_device(store) ? store_device(store)->label : "";
}

enum store_kind store_kind(const struct store *store)
{
    return store->kind;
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
    const struct device *device = store_device(store);
    return (struct store_abilities){
        .undelete = store->fs && store->fs->plan_undelete,
        .folders = store->kind == STORE_FOLDER || (store->fs && store->fs->has_folders),
        .comments = device && device->ops->set_comment,
        .pages = device && device->ops->turn_page,
        .eject = store_simulator(store) != NULL,
        .parts = device && device->part_count > 1 ? device->part_count : 0,
    };
}

const struct device_command *store_command(const struct store *store, size_t index)
{
    const struct device *device = store_device(store);
    return device && index < device->ops->command_count ? &device->ops->commands[index] : NULL;
}

const struct listing *store_listing(const struct store *store)
{
    return &store->listing;
}

uint32_t store_revision(const struct store *store)
{
    return store->revision;
}

uint32_t store_percent_read(const struct store *store)
{
    if (!card_reads_ahead(store))
        return 100;
    const uint32_t frames = medium_geometry(store->card)->frames;
    uint32_t known = 0;
    for (uint32_t frame = 0; frame < frames; frame++)
        known += medium_owns(store->card, frame);
    return frames > 0 ? 100 * known / frames : 100;
}

void store_want_title(struct store *store, size_t index)
{
    if (store->kind != STORE_FOLDER || index >= store->listing.count ||
        !store->listing.entries[index].title_pending ||
        frame_list_has(&store->focus, (uint32_t)index))
        return;
    frame_list_add(&store->focus, (uint32_t)index);
    event_raise(&store->wake);
}

bool store_preview(struct store *store, const struct entry *entry, struct preview *out)
{
    struct dx_error error;
    preview_release(out);
    if (store->kind == STORE_FOLDER)
        return folder_preview(store, entry, out);
    if (!store->card_present)
        return false;
    const enum dx_status status = store->fs->preview(store->card, entry, out, &error);
    if (status == DX_OK)
        return true;
    preview_release(out);
    if (status != DX_NEED_FRAMES) {
        facts_add_text(&out->facts, "problem", "Problem", "%s", error.message);
        return true;
    }
    medium_take_wanted(store->card, &store->focus);
    event_raise(&store->wake);
    return false;
}

const char *store_comment(const struct store *store, const struct entry *entry)
{
    struct device *device = store_device(store);
    return device && device->ops->comment ? device->ops->comment(device, entry->slot) : "";
}

bool store_child_spec(const struct store *store, const struct entry *entry, char out[PATH_MAX])
{
    if (store->kind == STORE_FOLDER) {
        return (entry->kind != ENTRY_FILE || entry->title_pending) && entry->kind != ENTRY_SAVE &&
               path_join(store->spec, entry->info.name, out);
    }
    if (!entry->holds)
        return false;
    text_format(out, PATH_MAX, "%s#%s", store->spec, entry->info.name);
    return true;
}

bool store_parent_spec(const struct store *store, char out[PATH_MAX])
{
    if (store->address.inner[0] != '\0') {
        text_copy(out, PATH_MAX, store->address.base);
        return true;
    }
    path_parent(store->address.base, out);
    return store->kind != STORE_DEVICE && strcmp(out, store->address.base) != 0;
}

void store_part_spec(const struct store *store, uint32_t part, char out[PATH_MAX])
{
    struct address address = store->address;
    address.part = part > 0 ? part - 1 : 0;
    address_spec(&address, out);
}

uint32_t store_unfinished_job(const struct store *store)
{
    return store->jobs == 0 && store->unfinished_known ? store->unfinished_job : 0;
}

void store_toggle_card(struct store *store)
{
    struct sim *sim = store_simulator(store);
    if (sim && sim_has_card(sim))
        sim_eject(sim);
    else if (sim)
        sim_insert(sim, NULL, NULL);
}
