#include "card.h"

#include <stdlib.h>
#include <string.h>

#include "../progress.h"
#include "dexc/console/console.h"

enum { DOUBT_LIMIT = 6, LAPSE_ROUNDS = 8 };

/* Left alone for longer, a card may have been to a console and back. */
static const int64_t gap_limit = MILLISECONDS(1500);
static const int64_t lapse_limit = MILLISECONDS(500);
static const int64_t poll_lifetime = MILLISECONDS(100);

static int64_t now(const struct store *store)
{
    return loop_now(store->session->loop);
}

void card_forget(struct store *store)
{
    if (store->card)
        medium_forget(store->card);
    frame_list_release(&store->focus);
    store->epoch++;
    store->changes++;
    store->card_present = false;
    store->listing_stale = true;
    store->unfinished_known = false;
    if (store->state == STORE_READY || store->state == STORE_UNFORMATTED)
        store_set_state(store, STORE_READING, NULL);
    event_raise(&store->wake);
}

bool card_reads_ahead(const struct store *store)
{
    return store->kind == STORE_DEVICE && store->card_present && !card_is_large(store);
}

static enum dx_status swapped(const struct store *store, struct dx_error *err)
{
    if (store->kind == STORE_IMAGE) {
        dx_error_set(err, DX_ERR_CHANGED, "another program has changed it meanwhile");
        dx_advise(err, "close the emulator and try again");
    } else {
        dx_error_set(err, DX_ERR_CHANGED, "the %s was swapped or taken out",
                     store->type ? store->type->noun : "card");
        dx_advise(err, "put the right one in and try again");
    }
    return DX_ERR_CHANGED;
}

enum dx_status card_lock(struct store *store, struct job *job, struct device **device,
                         struct dx_error *err)
{
    if (!store->connection)
        return DX_NO_MEMORY(err);
    DX_TRY(connection_lock(store->connection, store->address.part, job != NULL, err));
    *device = store->connection->device;
    if (job && store->job == job && store->job_epoch != store->epoch)
        return connection_unlock(store->connection, true, swapped(store, err));
    store->retries_at_lock = (*device)->retries;
    return DX_OK;
}

enum dx_status card_unlock(struct store *store, struct job *job, enum dx_status status)
{
    progress_add_retries(job, store_device(store)->retries - store->retries_at_lock);
    return connection_unlock(store->connection, job != NULL, status);
}

static uint32_t *doubts_of(struct store *store)
{
    return connection_doubts(store->connection, store->address.part);
}

void card_note_pause(struct store *store, int64_t since)
{
    store->lapsed |= now(store) - since > lapse_limit;
}

/* The time between two uses of the device, and a stall during one, both leave the card unwatched.
 */
static void note_gap(struct store *store, int64_t started)
{
    if (store->kind == STORE_DEVICE && started - store->contact_at > gap_limit)
        store->known_stalls = loop_stalls(store->session->loop) - 1;
    card_note_pause(store, store->contact_at);
    store->contact_at = now(store);
}

static enum dx_status read_unchecked(struct store *store, struct job *job, uint32_t frame,
                                     uint8_t *out, uint8_t *spare, struct dx_error *err)
{
    struct device *device = NULL;
    DX_TRY(card_lock(store, job, &device, err));
    const int64_t started = now(store);
    /* An image that was reloaded may have frames of another size than `out`. */
    const enum dx_status status = geometry_equal(&device->geometry, medium_geometry(store->card))
                                      ? device_read(device, frame, out, spare, err)
                                      : swapped(store, err);
    note_gap(store, started);
    if (status == DX_ERR_PROTOCOL || status == DX_ERR_BAD_FRAME)
        dx_prefix(err, "frame %u cannot be read", frame);
    return card_unlock(store, job, status);
}

static uint8_t *frame_room(const struct store *store)
{
    return malloc(medium_geometry(store->card)->frame_size + 1);
}

static size_t frame_size(const struct store *store, uint32_t frame)
{
    return geometry_frame_size(medium_geometry(store->card), frame);
}

enum dx_status card_confirm_frame(struct store *store, struct job *job, uint32_t frame,
                                  struct dx_error *err)
{
    const uint32_t changes = store->changes;
    if (!medium_owns(store->card, frame))
        return DX_OK;
    uint8_t *data = frame_room(store);
    if (!data)
        return DX_NO_MEMORY(err);
    enum dx_status status = read_unchecked(store, job, frame, data, NULL, err);
    const uint8_t *known = medium_peek(store->card, frame);
    if (status == DX_OK && known && store->changes == changes &&
        memcmp(data, known, frame_size(store, frame)) != 0) {
        card_forget(store);
        status = swapped(store, err);
    }
    free(data);
    return status;
}

enum dx_status card_confirm(struct store *store, struct job *job, enum confirmation extent,
                            struct dx_error *err)
{
    struct frame_list witnesses = { 0 };
    store->lapsed = false;
    card_choose_witnesses(store, extent, &witnesses);
    enum dx_status status = witnesses.failed ? DX_NO_MEMORY(err) : DX_OK;
    for (size_t i = 0; status == DX_OK && i < witnesses.count; i++)
        status = card_confirm_frame(store, job, witnesses.frames[i], err);
    if (status == DX_OK && extent >= CONFIRM_DIRECTORY)
        store->directory_read_at = now(store);
    frame_list_release(&witnesses);
    return status;
}

static void keep_directory_only(struct store *store)
{
    struct frame_list directory = { 0 };
    card_known_directory(store, &directory);
    for (uint32_t frame = 0; frame < medium_geometry(store->card)->frames; frame++) {
        if (!frame_list_has(&directory, frame))
            medium_drop(store->card, frame);
    }
    store->listing_stale = true;
    frame_list_release(&directory);
}

/* Clears up any doubt about the card. With no job in sight it is simply read afresh; a job, though,
 * should not fail over a dip in the power, so for one the content decides. */
static enum dx_status settle(struct store *store, struct job *job, struct dx_error *err)
{
    for (uint32_t round = 0; round < DOUBT_LIMIT; round++) {
        const uint32_t possible_swaps = *doubts_of(store);
        const uint32_t stalls = loop_stalls(store->session->loop);
        const bool unwatched = store->kind == STORE_DEVICE && stalls != store->known_stalls;
        if (possible_swaps == store->known_doubts && !unwatched)
            return DX_OK;
        if (store->card_present && store->kind == STORE_DEVICE && (store->jobs > 0 || store->job)) {
            if (!store->job)
                keep_directory_only(store);
            DX_TRY(
                card_confirm(store, job, unwatched ? CONFIRM_EVERYTHING : CONFIRM_DIRECTORY, err));
        } else if (store->card_present) {
            card_forget(store);
        }
        store->known_doubts = possible_swaps;
        store->known_stalls = stalls;
        if (!store->card_present)
            return swapped(store, err);
    }
    dx_error_set(err, DX_ERR_IO, "the card keeps losing contact");
    dx_advise(err, "clean its contacts, and check the drive's power");
    return DX_ERR_IO;
}

static enum dx_status welcome(struct store *store, const struct card_type *type,
                              const struct geometry *geometry, struct dx_error *err)
{
    if (store->card &&
        (!geometry_equal(geometry, medium_geometry(store->card)) || store->type != type)) {
        /* A job's plan may still point at the old medium. */
        if (store->job)
            return swapped(store, err);
        medium_destroy(store->card);
        store->card = NULL;
    }
    if (!store->card)
        store->card = medium_create(geometry);
    if (!store->card)
        return DX_NO_MEMORY(err);
    store->type = type;
    store->fs = type->fs;
    store->card_present = true;
    store->listing_stale = true;
    store->directory_read_at = now(store);
    store_set_state(store, STORE_READING, NULL);
    event_raise(&store->wake);
    return DX_OK;
}

static enum dx_status look_for_card(struct store *store, struct job *job, struct dx_error *err)
{
    struct device *device = NULL;
    DX_TRY(card_lock(store, job, &device, err));
    const int64_t started = now(store);
    enum dx_status status = device_poll(device, err);
    const struct card_type *type = card_type_find(device->card_key);
    const struct geometry geometry = device->geometry;
    note_gap(store, started);
    DX_TRY(card_unlock(store, job, status));

    status = settle(store, job, err);
    if (status != DX_OK && status != DX_ERR_CHANGED)
        return status;
    return store->card_present ? DX_OK : welcome(store, type, &geometry, err);
}

enum dx_status card_poll(struct store *store, struct job *job, struct dx_error *err)
{
    struct dx_error error = { 0 };
    enum dx_status status = look_for_card(store, job, &error);
    store->polled_at = now(store);
    if (status != DX_OK && status != DX_ERR_CHANGED) {
        if (store->card_present)
            card_forget(store);
        error.status = status;
        store_set_state(store, status == DX_ERR_NO_CARD ? STORE_NO_CARD : STORE_FAILED, &error);
    }
    if (status == DX_OK && job && store->job == job && store->job_epoch != store->epoch)
        status = swapped(store, &error);
    if (status != DX_OK && err)
        *err = error;
    return status;
}

enum dx_status card_make_sure(struct store *store, struct job *job, enum confirmation extent,
                              struct dx_error *err)
{
    DX_TRY(card_poll(store, job, err));
    if (!store_device(store) || !store_device(store)->reports_swaps)
        DX_TRY(card_confirm(store, job, extent, err));
    return settle(store, job, err);
}

static void show_busy(struct store *store, bool busy)
{
    struct device *device = store_device(store);
    if (device && device->ops->set_busy && card_lock(store, NULL, &device, NULL) == DX_OK) {
        device->ops->set_busy(device, busy);
        card_unlock(store, NULL, DX_OK);
    }
}

enum dx_status card_open(struct store *store, struct job *job, struct dx_error *err)
{
    progress_attend(job, store);
    if (store->kind == STORE_FOLDER)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "this is a folder, not a card");
    while (store->address.kind == ADDRESS_AUTO && store->state == STORE_CONNECTING)
        session_wait(store->session, FOREVER);
    if (store->address.kind == ADDRESS_AUTO) {
        *err = store->error;
        return store->error.status;
    }
    const bool begun = job && store->job == job;
    if (job)
        store->job = NULL;
    if (store->kind != STORE_DEVICE || !store->card_present ||
        now(store) - store->polled_at > poll_lifetime)
        DX_TRY(card_poll(store, job, err));
    if (job) {
        store->job = job;
        store->job_epoch = store->epoch;
    }
    if (job && !begun)
        show_busy(store, true);
    return DX_OK;
}

void card_close(struct store *store, struct job *job)
{
    if (store->job != job)
        return;
    store->job = NULL;
    show_busy(store, false);
}

enum dx_status card_read_into(struct store *store, struct job *job, uint32_t frame, uint8_t *out,
                              uint8_t *spare, struct dx_error *err)
{
    const uint32_t epoch = store->epoch;
    DX_TRY(read_unchecked(store, job, frame, out, spare, err));
    DX_TRY(settle(store, job, err));
    return store->epoch == epoch ? DX_OK : swapped(store, err);
}

enum dx_status card_read_frame(struct store *store, struct job *job, uint32_t frame,
                               struct dx_error *err)
{
    const uint32_t changes = store->changes;
    uint8_t *data = frame_room(store);
    if (!data)
        return DX_NO_MEMORY(err);
    enum dx_status status = card_read_into(store, job, frame, data, NULL, err);
    /* A background read that a job's write overtook is out of date. */
    if (status == DX_OK && store->changes == changes && !medium_store(store->card, frame, data))
        status = DX_NO_MEMORY(err);
    store->listing_stale |= !store->listing_complete;
    free(data);
    return status;
}

/* While a reply is late, nobody is watching the slot. */
static enum dx_status look_after_lapse(struct store *store, struct job *job, struct dx_error *err)
{
    const struct device *device = store_device(store);
    if (store->kind != STORE_DEVICE || (device && device->reports_swaps))
        return DX_OK;
    for (uint32_t round = 0; store->lapsed && round < LAPSE_ROUNDS; round++)
        DX_TRY(card_confirm(store, job, CONFIRM_SAMPLES, err));
    return DX_OK;
}

enum dx_status card_write_frame(struct store *store, struct job *job, uint32_t frame,
                                const uint8_t *data, struct dx_error *err)
{
    enum dx_status status = DX_ERR_CHANGED;
    for (uint32_t round = 0; status == DX_ERR_CHANGED && round < DOUBT_LIMIT; round++) {
        struct device *device = NULL;
        note_gap(store, now(store));
        DX_TRY(look_after_lapse(store, job, err));
        DX_TRY(settle(store, job, err));
        DX_TRY(card_lock(store, job, &device, err));
        medium_drop(store->card, frame);
        store->changes++;
        store->listing_stale = true;
        /* Any other place on the same card now has reason to look again. */
        const bool settled = store->known_doubts == *doubts_of(store);
        ++*doubts_of(store);
        store->known_doubts += settled;
        const int64_t started = now(store);
        status = settled ? device_write(device, frame, data, err) : swapped(store, err);
        note_gap(store, started);
        card_unlock(store, job, status);
    }
    return status;
}
