#include <stdlib.h>
#include <string.h>

#include "card.h"
#include "dexc/text.h"
#include "folder.h"

void place_set_address(struct place *place, const struct address *address)
{
    place->address = *address;
    address_spec(address, place->spec);
    address_name(address, place->name, sizeof place->name);
    place->kind = PLACE_DEVICE;
    if (address->kind == ADDRESS_PATH || address->inner[0] != '\0')
        place->kind = file_is_folder(place->spec) ? PLACE_FOLDER : PLACE_IMAGE;
    if (place->kind != PLACE_FOLDER && address->kind != ADDRESS_AUTO)
        place->connection = connection_acquire(place->session, address);
}

struct place *place_open_private(struct session *session, const char *spec)
{
    struct address address;
    struct place *place = calloc(1, sizeof *place);
    if (!place)
        return NULL;
    place->session = session;
    text_copy(place->given, sizeof place->given, spec);
    address_parse(spec, &address);
    place_set_address(place, &address);
    return place;
}

void place_close_private(struct place *place)
{
    if (!place)
        return;
    connection_release(place->connection);
    medium_destroy(place->card);
    listing_release(&place->listing);
    frame_list_release(&place->focus);
    free(place);
}

static void keep_then_close(void *context)
{
    struct place *place = context;
    keeper_run(place);
    struct place **link = &place->session->places;
    while (*link != place)
        link = &(*link)->next;
    *link = place->next;
    place_close_private(place);
}

struct place *place_open(struct session *session, const char *spec)
{
    struct address address;
    char canonical[PATH_MAX];
    address_parse(spec, &address);
    address_spec(&address, canonical);
    for (struct place *place = session->places; place; place = place->next) {
        if (strcmp(place->spec, canonical) == 0 &&
            (place->kind == PLACE_FOLDER) == file_is_folder(canonical))
            return place_retain(place);
    }
    struct place *place = place_open_private(session, spec);
    if (!place || !session_start_task(session, keep_then_close, place)) {
        place_close_private(place);
        return NULL;
    }
    place->next = session->places;
    session->places = place;
    return place_retain(place);
}

struct place *place_retain(struct place *place)
{
    place->references++;
    return place;
}

void place_release(struct place *place)
{
    if (place && --place->references == 0) {
        place->watchers = 0;
        event_raise(&place->wake);
    }
}

void place_rename(struct place *place, const char *name)
{
    text_copy(place->given, sizeof place->given, name);
    text_printable(name, place->name, sizeof place->name);
}

void place_watch(struct place *place, bool watching)
{
    if (watching)
        place->watchers++;
    else if (place->watchers > 0)
        place->watchers--;
    place->listing_stale = true;
    event_raise(&place->wake);
}

void place_reread(struct place *place)
{
    /* A running job relies on what has been read, and checks it for itself. */
    if (place->jobs > 0)
        return;
    if (place->kind == PLACE_FOLDER)
        folder_forget(place);
    else
        card_forget(place);
    if (place->connection && !place->left_to_search)
        connection_allow_probe(place->connection);
    event_raise(&place->wake);
}

void place_leave_to_search(struct place *place, bool left)
{
    place->left_to_search = left && place->address.kind == ADDRESS_PORT;
}

void place_set_state(struct place *place, enum place_state state, const struct dx_error *error)
{
    const char *message = error ? error->message : "";
    if (state == place->state && strcmp(message, place->error.message) == 0)
        return;
    place->state = state;
    place->error = error ? *error : (struct dx_error){ 0 };
    if (state != PLACE_READY)
        listing_release(&place->listing);
    place->revision++;
    session_changed(place->session);
}

void place_set_listing(struct place *place, struct listing *listing)
{
    listing_release(&place->listing);
    place->listing = *listing;
    *listing = (struct listing){ 0 };
    place->revision++;
    place_set_state(place, PLACE_READY, NULL);
    session_changed(place->session);
}

void place_relist(struct place *place, struct frame_list *wanted)
{
    struct listing listing = { 0 };
    struct frame_list for_names = { 0 };
    struct dx_error error;
    frame_list_release(wanted);
    if (!place->card_present || place->writing)
        return;
    place->listing_stale = false;
    enum dx_status status = card_try_list(place, LIST_TITLES, &listing, &error);
    medium_take_wanted(place->card, wanted);
    place->listing_complete = status != DX_NEED_FRAMES;
    if (status == DX_NEED_FRAMES) {
        status = card_try_list(place, LIST_NAMES, &listing, &error);
        medium_take_wanted(place->card, status == DX_NEED_FRAMES ? wanted : &for_names);
    }
    if (status == DX_OK)
        place_set_listing(place, &listing);
    else if (status == DX_ERR_UNFORMATTED)
        place_set_state(place, PLACE_UNFORMATTED, &error);
    else if (status != DX_NEED_FRAMES)
        place_set_state(place, PLACE_FAILED, &error);
    else if (place->state != PLACE_FAILED)
        place_set_state(place, PLACE_READING, NULL);
    frame_list_release(&for_names);
    listing_release(&listing);
}

struct device *place_device(const struct place *place)
{
    return place->connection ? place->connection->device : NULL;
}

struct sim *place_simulator(const struct place *place)
{
    return place->connection ? place->connection->sim : NULL;
}

static bool stamp_of_card(const struct place *place, struct file_stamp *out)
{
    const struct sim *sim = place_simulator(place);
    return (sim || place->address.kind == ADDRESS_PATH) &&
           file_stamp_read(sim ? sim_card_file(sim) : place->address.base, out);
}

bool place_same_card(const struct place *a, const struct place *b)
{
    struct file_stamp stamps[2];
    if (a->address.part != b->address.part || strcmp(a->address.inner, b->address.inner) != 0)
        return false;
    return strcmp(a->address.base, b->address.base) == 0 ||
           (stamp_of_card(a, &stamps[0]) && stamp_of_card(b, &stamps[1]) &&
            file_stamp_equal(&stamps[0], &stamps[1]));
}

const char *place_spec(const struct place *place)
{
    return place->spec;
}

const char *place_name(const struct place *place)
{
    return place->name;
}

const char *place_label(const struct place *place)
{
    return place_device(place) ? place_device(place)->label : "";
}

enum place_kind place_kind(const struct place *place)
{
    return place->kind;
}

enum place_state place_state(const struct place *place)
{
    return place->state;
}

const struct dx_error *place_error(const struct place *place)
{
    return &place->error;
}

struct place_abilities place_abilities(const struct place *place)
{
    const struct device *device = place_device(place);
    return (struct place_abilities){
        .undelete = place->fs && place->fs->plan_undelete,
        .folders = place->kind == PLACE_FOLDER || (place->fs && place->fs->has_folders),
        .comments = device && device->ops->set_comment,
        .pages = device && device->ops->turn_page,
        .eject = place_simulator(place) != NULL,
        .parts = device && device->part_count > 1 ? device->part_count : 0,
    };
}

const struct device_command *place_command(const struct place *place, size_t index)
{
    const struct device *device = place_device(place);
    return device && index < device->ops->command_count ? &device->ops->commands[index] : NULL;
}

const struct listing *place_listing(const struct place *place)
{
    return &place->listing;
}

uint32_t place_revision(const struct place *place)
{
    return place->revision;
}

uint32_t place_percent_read(const struct place *place)
{
    if (!card_reads_ahead(place))
        return 100;
    const uint32_t frames = medium_geometry(place->card)->frames;
    uint32_t known = 0;
    for (uint32_t frame = 0; frame < frames; frame++)
        known += medium_owns(place->card, frame);
    return frames > 0 ? 100 * known / frames : 100;
}

void place_want_title(struct place *place, size_t index)
{
    if (place->kind != PLACE_FOLDER || index >= place->listing.count ||
        !place->listing.entries[index].title_pending ||
        frame_list_has(&place->focus, (uint32_t)index))
        return;
    frame_list_add(&place->focus, (uint32_t)index);
    event_raise(&place->wake);
}

bool place_preview(struct place *place, const struct entry *entry, struct preview *out)
{
    struct dx_error error;
    preview_release(out);
    if (place->kind == PLACE_FOLDER)
        return folder_preview(place, entry, out);
    if (!place->card_present)
        return false;
    const enum dx_status status = place->fs->preview(place->card, entry, out, &error);
    if (status == DX_OK)
        return true;
    preview_release(out);
    if (status != DX_NEED_FRAMES) {
        facts_add(&out->facts, "Problem", "%s", error.message);
        return true;
    }
    medium_take_wanted(place->card, &place->focus);
    event_raise(&place->wake);
    return false;
}

const char *place_comment(const struct place *place, const struct entry *entry)
{
    struct device *device = place_device(place);
    return device && device->ops->comment ? device->ops->comment(device, entry->slot) : "";
}

bool place_child_spec(const struct place *place, const struct entry *entry, char out[PATH_MAX])
{
    if (place->kind == PLACE_FOLDER) {
        return (entry->kind != ENTRY_FILE || entry->title_pending) && entry->kind != ENTRY_SAVE &&
               path_join(place->spec, entry->info.name, out);
    }
    if (entry->holds == SYSTEM_NONE)
        return false;
    text_format(out, PATH_MAX, "%s#%s", place->spec, entry->info.name);
    return true;
}

bool place_parent_spec(const struct place *place, char out[PATH_MAX])
{
    if (place->address.inner[0] != '\0') {
        text_copy(out, PATH_MAX, place->address.base);
        return true;
    }
    path_parent(place->address.base, out);
    return place->kind != PLACE_DEVICE && strcmp(out, place->address.base) != 0;
}

void place_part_spec(const struct place *place, uint32_t part, char out[PATH_MAX])
{
    struct address address = place->address;
    address.part = part > 0 ? part - 1 : 0;
    address_spec(&address, out);
}

uint32_t place_unfinished_job(const struct place *place)
{
    return place->jobs == 0 && place->unfinished_known ? place->unfinished_job : 0;
}

void place_toggle_card(struct place *place)
{
    struct sim *sim = place_simulator(place);
    if (sim && sim_has_card(sim))
        sim_eject(sim);
    else if (sim)
        sim_insert(sim, NULL, NULL);
}
