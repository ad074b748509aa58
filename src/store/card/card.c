#include "card.h"

#include <stdlib.h>
#include <string.h>

#include "dexc/console/console.h"

enum { SWAP_ROUNDS = 6, LAPSE_ROUNDS = 8, LARGEST_KEPT_WHOLE = 2 * 1024 * 1024 };

/* Left alone for longer, a card may have been to a console and back. */
static const int64_t gap_limit = MILLISECONDS(1500);
static const int64_t lapse_limit = MILLISECONDS(500);
static const int64_t poll_lifetime = MILLISECONDS(100);

struct device *card_device(const struct card *card)
{
    return card->connection ? card->connection->device : NULL;
}

bool card_is_large(const struct card *card)
{
    return geometry_size(medium_geometry(card->frames)) > LARGEST_KEPT_WHOLE;
}

static int64_t now(const struct card *card)
{
    return loop_now(card->session->loop);
}

void card_forget(struct card *card)
{
    if (card->frames)
        medium_forget(card->frames);
    frame_list_release(&card->watch.for_preview);
    card->generation++;
    card->changes++;
    card->present = false;
    card->listing_stale = true;
    card->unfinished_known = false;
    if (card->store->state == STORE_READY || card->store->state == STORE_UNFORMATTED)
        store_set_state(card->store, STORE_READING, NULL);
    event_raise(&card->store->wake);
}

bool card_reads_ahead(const struct card *card)
{
    return card->in_device && card->present && !card_is_large(card);
}

static enum dx_status swapped(const struct card *card, struct dx_error *err)
{
    if (!card->in_device) {
        dx_error_set(err, DX_ERR_CHANGED, "another program has changed it meanwhile");
        dx_advise(err, "close the emulator and try again");
    } else {
        dx_error_set(err, DX_ERR_CHANGED, "the %s was swapped or taken out",
                     card->type ? card->type->noun : "card");
        dx_advise(err, "put the right one in and try again");
    }
    return DX_ERR_CHANGED;
}

enum dx_status card_lock(struct card *card, struct operation *op, struct device **device,
                         struct dx_error *err)
{
    if (!card->connection)
        return DX_NO_MEMORY(err);
    DX_TRY(connection_lock(card->connection, card->store->address.part, op != NULL, err));
    *device = card->connection->device;
    if (op && card->user == op && card->user_generation != card->generation)
        return connection_unlock(card->connection, true, swapped(card, err));
    card->retries_at_lock = (*device)->retries;
    return DX_OK;
}

enum dx_status card_unlock(struct card *card, struct operation *op, enum dx_status status)
{
    progress_add_retries(op, card_device(card)->retries - card->retries_at_lock);
    return connection_unlock(card->connection, op != NULL, status);
}

static uint32_t *possible_swaps(struct card *card)
{
    return connection_possible_swaps(card->connection, card->store->address.part);
}

void card_note_pause(struct card *card, int64_t since)
{
    card->contact.lapsed |= now(card) - since > lapse_limit;
}

/* The time between two uses of the device, and a stall during one, both leave the card unwatched.
 */
static void note_gap(struct card *card, int64_t started)
{
    if (card->in_device && started - card->contact.used_at > gap_limit)
        card->contact.known_stalls = loop_stalls(card->session->loop) - 1;
    card_note_pause(card, card->contact.used_at);
    card->contact.used_at = now(card);
}

static enum dx_status read_unchecked(struct card *card, struct operation *op, uint32_t frame,
                                     uint8_t *out, uint8_t *spare, struct dx_error *err)
{
    struct device *device = NULL;
    DX_TRY(card_lock(card, op, &device, err));
    const int64_t started = now(card);
    /* An image that was reloaded may have frames of another size than `out`. */
    const enum dx_status status = geometry_equal(&device->geometry, medium_geometry(card->frames))
                                      ? device_read(device, frame, out, spare, err)
                                      : swapped(card, err);
    note_gap(card, started);
    if (status == DX_ERR_PROTOCOL || status == DX_ERR_BAD_FRAME)
        dx_prefix(err, "frame %u cannot be read", frame);
    return card_unlock(card, op, status);
}

static uint8_t *frame_room(const struct card *card)
{
    return malloc(medium_geometry(card->frames)->frame_size + 1);
}

static size_t frame_size(const struct card *card, uint32_t frame)
{
    return geometry_frame_size(medium_geometry(card->frames), frame);
}

enum dx_status card_confirm_frame(struct card *card, struct operation *op, uint32_t frame,
                                  struct dx_error *err)
{
    const uint32_t changes = card->changes;
    if (!medium_owns(card->frames, frame))
        return DX_OK;
    uint8_t *data = frame_room(card);
    if (!data)
        return DX_NO_MEMORY(err);
    enum dx_status status = read_unchecked(card, op, frame, data, NULL, err);
    const uint8_t *known = medium_peek(card->frames, frame);
    if (status == DX_OK && known && card->changes == changes &&
        memcmp(data, known, frame_size(card, frame)) != 0) {
        card_forget(card);
        status = swapped(card, err);
    }
    free(data);
    return status;
}

enum dx_status card_confirm(struct card *card, struct operation *op, enum confirmation extent,
                            struct dx_error *err)
{
    DX_AUTO(frame_list) frames = { 0 };
    card->contact.lapsed = false;
    choose_identity_frames(card->fs, card->frames, extent, &frames);
    enum dx_status status = frames.failed ? DX_NO_MEMORY(err) : DX_OK;
    for (size_t i = 0; status == DX_OK && i < frames.count; i++)
        status = card_confirm_frame(card, op, frames.frames[i], err);
    if (status == DX_OK && extent >= CONFIRM_DIRECTORY)
        card->contact.directory_read_at = now(card);
    return status;
}

static void keep_directory_only(struct card *card)
{
    DX_AUTO(frame_list) directory = { 0 };
    known_directory_frames(card->fs, card->frames, &directory);
    for (uint32_t frame = 0; frame < medium_geometry(card->frames)->frames; frame++) {
        if (!frame_list_has(&directory, frame))
            medium_drop(card->frames, frame);
    }
    card->listing_stale = true;
}

/* For when the card may have been swapped. An idle card is simply read afresh. A job should not
 * fail over a dip in the power, so while there is one the content is compared instead. */
static enum dx_status rule_out_swap(struct card *card, struct operation *op, struct dx_error *err)
{
    for (uint32_t round = 0; round < SWAP_ROUNDS; round++) {
        const uint32_t swaps = *possible_swaps(card);
        const uint32_t stalls = loop_stalls(card->session->loop);
        const bool unwatched = card->in_device && stalls != card->contact.known_stalls;
        if (swaps == card->contact.known_swaps && !unwatched)
            return DX_OK;
        if (card->present && card->in_device && (card->store->jobs > 0 || card->user)) {
            if (!card->user)
                keep_directory_only(card);
            DX_TRY(card_confirm(card, op, unwatched ? CONFIRM_EVERYTHING : CONFIRM_DIRECTORY, err));
        } else if (card->present) {
            card_forget(card);
        }
        card->contact.known_swaps = swaps;
        card->contact.known_stalls = stalls;
        if (!card->present)
            return swapped(card, err);
    }
    return DX_FAIL_ADVISING(err, DX_ERR_IO, "clean its contacts, and check the drive's power",
                            "the card keeps losing contact");
}

static enum dx_status take_new_card(struct card *card, const struct card_type *type,
                                    const struct geometry *geometry, struct dx_error *err)
{
    if (card->frames &&
        (!geometry_equal(geometry, medium_geometry(card->frames)) || card->type != type)) {
        /* A job's plan may still point at the old medium. */
        if (card->user)
            return swapped(card, err);
        medium_destroy(card->frames);
        card->frames = NULL;
    }
    if (!card->frames)
        card->frames = medium_create(geometry);
    if (!card->frames)
        return DX_NO_MEMORY(err);
    card->type = type;
    card->fs = type->fs;
    card->present = true;
    card->listing_stale = true;
    card->contact.directory_read_at = now(card);
    store_set_state(card->store, STORE_READING, NULL);
    event_raise(&card->store->wake);
    return DX_OK;
}

static enum dx_status look_for_card(struct card *card, struct operation *op, struct dx_error *err)
{
    struct device *device = NULL;
    DX_TRY(card_lock(card, op, &device, err));
    const int64_t started = now(card);
    enum dx_status status = device_poll(device, err);
    const struct card_type *type = card_type_find(device->card_key);
    const struct geometry geometry = device->geometry;
    note_gap(card, started);
    DX_TRY(card_unlock(card, op, status));

    status = rule_out_swap(card, op, err);
    if (status != DX_OK && status != DX_ERR_CHANGED)
        return status;
    return card->present ? DX_OK : take_new_card(card, type, &geometry, err);
}

enum dx_status card_poll(struct card *card, struct operation *op, struct dx_error *err)
{
    struct dx_error error = { 0 };
    enum dx_status status = look_for_card(card, op, &error);
    card->contact.polled_at = now(card);
    if (status != DX_OK && status != DX_ERR_CHANGED) {
        if (card->present)
            card_forget(card);
        error.status = status;
        store_set_state(card->store, status == DX_ERR_NO_CARD ? STORE_NO_CARD : STORE_FAILED,
                        &error);
    }
    if (status == DX_OK && op && card->user == op && card->user_generation != card->generation)
        status = swapped(card, &error);
    if (status != DX_OK && err)
        *err = error;
    return status;
}

enum dx_status card_make_sure(struct card *card, struct operation *op, enum confirmation extent,
                              struct dx_error *err)
{
    DX_TRY(card_poll(card, op, err));
    if (!card_device(card) || !card_device(card)->reports_swaps)
        DX_TRY(card_confirm(card, op, extent, err));
    return rule_out_swap(card, op, err);
}

static void show_busy(struct card *card, bool busy)
{
    struct device *device = card_device(card);
    if (device && device->ops->set_busy && card_lock(card, NULL, &device, NULL) == DX_OK) {
        device->ops->set_busy(device, busy);
        card_unlock(card, NULL, DX_OK);
    }
}

enum dx_status card_open(struct card *card, struct operation *op, struct dx_error *err)
{
    store_blame(card->store, op);
    while (!card->connection && card->store->state == STORE_CONNECTING)
        session_wait(card->session, FOREVER);
    if (card->store->address.kind == ADDRESS_AUTO) {
        *err = card->store->error;
        return card->store->error.status;
    }
    const bool begun = op && card->user == op;
    if (op)
        card->user = NULL;
    if (!card->in_device || !card->present || now(card) - card->contact.polled_at > poll_lifetime)
        DX_TRY(card_poll(card, op, err));
    if (op) {
        card->user = op;
        card->user_generation = card->generation;
    }
    if (op && !begun)
        show_busy(card, true);
    return DX_OK;
}

void card_close(struct card *card, struct operation *op)
{
    if (card->user != op)
        return;
    card->user = NULL;
    show_busy(card, false);
}

enum dx_status card_read_into(struct card *card, struct operation *op, uint32_t frame, uint8_t *out,
                              uint8_t *spare, struct dx_error *err)
{
    const uint32_t generation = card->generation;
    DX_TRY(read_unchecked(card, op, frame, out, spare, err));
    DX_TRY(rule_out_swap(card, op, err));
    return card->generation == generation ? DX_OK : swapped(card, err);
}

enum dx_status card_read_frame(struct card *card, struct operation *op, uint32_t frame,
                               struct dx_error *err)
{
    const uint32_t changes = card->changes;
    uint8_t *data = frame_room(card);
    if (!data)
        return DX_NO_MEMORY(err);
    enum dx_status status = card_read_into(card, op, frame, data, NULL, err);
    /* A background read that a job's write overtook is out of date. */
    if (status == DX_OK && card->changes == changes && !medium_store(card->frames, frame, data))
        status = DX_NO_MEMORY(err);
    card->listing_stale |= !card->listing_complete;
    free(data);
    return status;
}

/* While a reply is late, nobody is watching the slot. */
static enum dx_status look_after_lapse(struct card *card, struct operation *op,
                                       struct dx_error *err)
{
    const struct device *device = card_device(card);
    if (!card->in_device || (device && device->reports_swaps))
        return DX_OK;
    for (uint32_t round = 0; card->contact.lapsed && round < LAPSE_ROUNDS; round++)
        DX_TRY(card_confirm(card, op, CONFIRM_SAMPLES, err));
    return DX_OK;
}

enum dx_status card_write_frame(struct card *card, struct operation *op, uint32_t frame,
                                const uint8_t *data, struct dx_error *err)
{
    enum dx_status status = DX_ERR_CHANGED;
    for (uint32_t round = 0; status == DX_ERR_CHANGED && round < SWAP_ROUNDS; round++) {
        struct device *device = NULL;
        note_gap(card, now(card));
        DX_TRY(look_after_lapse(card, op, err));
        DX_TRY(rule_out_swap(card, op, err));
        DX_TRY(card_lock(card, op, &device, err));
        medium_drop(card->frames, frame);
        card->changes++;
        card->listing_stale = true;
        /* Any other store on the same card now has reason to look again. */
        const bool settled = card->contact.known_swaps == *possible_swaps(card);
        ++*possible_swaps(card);
        card->contact.known_swaps += settled;
        const int64_t started = now(card);
        status = settled ? device_write(device, frame, data, err) : swapped(card, err);
        note_gap(card, started);
        card_unlock(card, op, status);
    }
    return status;
}
