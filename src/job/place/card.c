#include "card.h"

#include <stdlib.h>
#include <string.h>

#include "../progress.h"

enum { DOUBT_LIMIT = 6, LAPSE_ROUNDS = 8 };

/* Left alone for longer, a card may have been to a console and back. */
static const int64_t gap_limit = MILLISECONDS(1500);
static const int64_t lapse_limit = MILLISECONDS(500);
static const int64_t poll_lifetime = MILLISECONDS(100);

static int64_t now(const struct place *place)
{
    return loop_now(place->session->loop);
}

void card_forget(struct place *place)
{
    if (place->card)
        medium_forget(place->card);
    frame_list_release(&place->focus);
    place->epoch++;
    place->changes++;
    place->card_present = false;
    place->listing_stale = true;
    place->unfinished_known = false;
    if (place->state == PLACE_READY || place->state == PLACE_UNFORMATTED)
        place_set_state(place, PLACE_READING, NULL);
    event_raise(&place->wake);
}

bool card_reads_ahead(const struct place *place)
{
    return place->kind == PLACE_DEVICE && place->card_present && !card_is_large(place);
}

static enum dx_status swapped(const struct place *place, struct dx_error *err)
{
    if (place->kind == PLACE_IMAGE) {
        dx_error_set(err, DX_ERR_CHANGED, "another program has changed it meanwhile");
        dx_advise(err, "close the emulator and try again");
    } else {
        dx_error_set(err, DX_ERR_CHANGED, "the %s was swapped or taken out",
                     system_info(place->fs ? place->fs->system : SYSTEM_PS1)->medium);
        dx_advise(err, "put the right one in and try again");
    }
    return DX_ERR_CHANGED;
}

enum dx_status card_lock(struct place *place, struct job *job, struct device **device,
                         struct dx_error *err)
{
    if (!place->connection)
        return DX_NO_MEMORY(err);
    DX_TRY(connection_lock(place->connection, place->address.part, job != NULL, err));
    *device = place->connection->device;
    if (job && place->job == job && place->job_epoch != place->epoch)
        return connection_unlock(place->connection, true, swapped(place, err));
    place->retries_at_lock = (*device)->retries;
    return DX_OK;
}

enum dx_status card_unlock(struct place *place, struct job *job, enum dx_status status)
{
    progress_add_retries(job, place_device(place)->retries - place->retries_at_lock);
    return connection_unlock(place->connection, job != NULL, status);
}

static uint32_t *doubts_of(struct place *place)
{
    return connection_doubts(place->connection, place->address.part);
}

void card_note_pause(struct place *place, int64_t since)
{
    place->lapsed |= now(place) - since > lapse_limit;
}

/* The time between two uses of the device, and a stall during one, both leave the card unwatched.
 */
static void note_gap(struct place *place, int64_t started)
{
    if (place->kind == PLACE_DEVICE && started - place->contact_at > gap_limit)
        place->known_stalls = loop_stalls(place->session->loop) - 1;
    card_note_pause(place, place->contact_at);
    place->contact_at = now(place);
}

static enum dx_status read_unchecked(struct place *place, struct job *job, uint32_t frame,
                                     uint8_t *out, uint8_t *spare, struct dx_error *err)
{
    struct device *device = NULL;
    DX_TRY(card_lock(place, job, &device, err));
    const int64_t started = now(place);
    /* An image that was reloaded may have frames of another size than `out`. */
    const enum dx_status status = geometry_equal(&device->geometry, medium_geometry(place->card))
                                      ? device_read(device, frame, out, spare, err)
                                      : swapped(place, err);
    note_gap(place, started);
    if (status == DX_ERR_PROTOCOL || status == DX_ERR_BAD_FRAME)
        dx_prefix(err, "frame %u cannot be read", frame);
    return card_unlock(place, job, status);
}

static uint8_t *frame_room(const struct place *place)
{
    return malloc(medium_geometry(place->card)->frame_size + 1);
}

static size_t frame_size(const struct place *place, uint32_t frame)
{
    return geometry_frame_size(medium_geometry(place->card), frame);
}

enum dx_status card_confirm_frame(struct place *place, struct job *job, uint32_t frame,
                                  struct dx_error *err)
{
    const uint32_t changes = place->changes;
    if (!medium_owns(place->card, frame))
        return DX_OK;
    uint8_t *data = frame_room(place);
    if (!data)
        return DX_NO_MEMORY(err);
    enum dx_status status = read_unchecked(place, job, frame, data, NULL, err);
    const uint8_t *known = medium_peek(place->card, frame);
    if (status == DX_OK && known && place->changes == changes &&
        memcmp(data, known, frame_size(place, frame)) != 0) {
        card_forget(place);
        status = swapped(place, err);
    }
    free(data);
    return status;
}

enum dx_status card_confirm(struct place *place, struct job *job, enum confirmation extent,
                            struct dx_error *err)
{
    struct frame_list witnesses = { 0 };
    place->lapsed = false;
    card_choose_witnesses(place, extent, &witnesses);
    enum dx_status status = witnesses.failed ? DX_NO_MEMORY(err) : DX_OK;
    for (size_t i = 0; status == DX_OK && i < witnesses.count; i++)
        status = card_confirm_frame(place, job, witnesses.frames[i], err);
    if (status == DX_OK && extent >= CONFIRM_DIRECTORY)
        place->directory_read_at = now(place);
    frame_list_release(&witnesses);
    return status;
}

static void keep_directory_only(struct place *place)
{
    struct frame_list directory = { 0 };
    card_known_directory(place, &directory);
    for (uint32_t frame = 0; frame < medium_geometry(place->card)->frames; frame++) {
        if (!frame_list_has(&directory, frame))
            medium_drop(place->card, frame);
    }
    place->listing_stale = true;
    frame_list_release(&directory);
}

/* Clears up any doubt about the card. With no job in sight it is simply read afresh; a job, though,
 * should not fail over a dip in the power, so for one the content decides. */
static enum dx_status settle(struct place *place, struct job *job, struct dx_error *err)
{
    for (uint32_t round = 0; round < DOUBT_LIMIT; round++) {
        const uint32_t doubts = *doubts_of(place);
        const uint32_t stalls = loop_stalls(place->session->loop);
        const bool unwatched = place->kind == PLACE_DEVICE && stalls != place->known_stalls;
        if (doubts == place->known_doubts && !unwatched)
            return DX_OK;
        if (place->card_present && place->kind == PLACE_DEVICE && (place->jobs > 0 || place->job)) {
            if (!place->job)
                keep_directory_only(place);
            DX_TRY(
                card_confirm(place, job, unwatched ? CONFIRM_EVERYTHING : CONFIRM_DIRECTORY, err));
        } else if (place->card_present) {
            card_forget(place);
        }
        place->known_doubts = doubts;
        place->known_stalls = stalls;
        if (!place->card_present)
            return swapped(place, err);
    }
    dx_error_set(err, DX_ERR_IO, "the card keeps losing contact");
    dx_advise(err, "clean its contacts, and check the drive's power");
    return DX_ERR_IO;
}

static enum dx_status welcome(struct place *place, enum system system,
                              const struct geometry *geometry, struct dx_error *err)
{
    if (place->card &&
        (!geometry_equal(geometry, medium_geometry(place->card)) || place->fs->system != system)) {
        /* A job's plan may still point at the old medium. */
        if (place->job)
            return swapped(place, err);
        medium_destroy(place->card);
        place->card = NULL;
    }
    if (!place->card)
        place->card = medium_create(geometry);
    if (!place->card)
        return DX_NO_MEMORY(err);
    place->fs = filesystem_for(system);
    place->card_present = true;
    place->listing_stale = true;
    place->directory_read_at = now(place);
    place_set_state(place, PLACE_READING, NULL);
    event_raise(&place->wake);
    return DX_OK;
}

static enum dx_status look_for_card(struct place *place, struct job *job, struct dx_error *err)
{
    struct device *device = NULL;
    DX_TRY(card_lock(place, job, &device, err));
    const int64_t started = now(place);
    enum dx_status status = device_poll(device, err);
    const enum system system = device->system;
    const struct geometry geometry = device->geometry;
    note_gap(place, started);
    DX_TRY(card_unlock(place, job, status));

    status = settle(place, job, err);
    if (status != DX_OK && status != DX_ERR_CHANGED)
        return status;
    return place->card_present ? DX_OK : welcome(place, system, &geometry, err);
}

enum dx_status card_poll(struct place *place, struct job *job, struct dx_error *err)
{
    struct dx_error error = { 0 };
    enum dx_status status = look_for_card(place, job, &error);
    place->polled_at = now(place);
    if (status != DX_OK && status != DX_ERR_CHANGED) {
        if (place->card_present)
            card_forget(place);
        error.status = status;
        place_set_state(place, status == DX_ERR_NO_CARD ? PLACE_NO_CARD : PLACE_FAILED, &error);
    }
    if (status == DX_OK && job && place->job == job && place->job_epoch != place->epoch)
        status = swapped(place, &error);
    if (status != DX_OK && err)
        *err = error;
    return status;
}

enum dx_status card_make_sure(struct place *place, struct job *job, enum confirmation extent,
                              struct dx_error *err)
{
    DX_TRY(card_poll(place, job, err));
    if (!place_device(place) || !place_device(place)->reports_swaps)
        DX_TRY(card_confirm(place, job, extent, err));
    return settle(place, job, err);
}

static void show_busy(struct place *place, bool busy)
{
    struct device *device = place_device(place);
    if (device && device->ops->set_busy && card_lock(place, NULL, &device, NULL) == DX_OK) {
        device->ops->set_busy(device, busy);
        card_unlock(place, NULL, DX_OK);
    }
}

enum dx_status card_open(struct place *place, struct job *job, struct dx_error *err)
{
    progress_attend(job, place);
    if (place->kind == PLACE_FOLDER)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "this is a folder, not a card");
    while (place->address.kind == ADDRESS_AUTO && place->state == PLACE_CONNECTING)
        session_wait(place->session, FOREVER);
    if (place->address.kind == ADDRESS_AUTO) {
        *err = place->error;
        return place->error.status;
    }
    const bool begun = job && place->job == job;
    if (job)
        place->job = NULL;
    if (place->kind != PLACE_DEVICE || !place->card_present ||
        now(place) - place->polled_at > poll_lifetime)
        DX_TRY(card_poll(place, job, err));
    if (job) {
        place->job = job;
        place->job_epoch = place->epoch;
    }
    if (job && !begun)
        show_busy(place, true);
    return DX_OK;
}

void card_close(struct place *place, struct job *job)
{
    if (place->job != job)
        return;
    place->job = NULL;
    show_busy(place, false);
}

enum dx_status card_read_into(struct place *place, struct job *job, uint32_t frame, uint8_t *out,
                              uint8_t *spare, struct dx_error *err)
{
    const uint32_t epoch = place->epoch;
    DX_TRY(read_unchecked(place, job, frame, out, spare, err));
    DX_TRY(settle(place, job, err));
    return place->epoch == epoch ? DX_OK : swapped(place, err);
}

enum dx_status card_read_frame(struct place *place, struct job *job, uint32_t frame,
                               struct dx_error *err)
{
    const uint32_t changes = place->changes;
    uint8_t *data = frame_room(place);
    if (!data)
        return DX_NO_MEMORY(err);
    enum dx_status status = card_read_into(place, job, frame, data, NULL, err);
    /* A background read that a job's write overtook is out of date. */
    if (status == DX_OK && place->changes == changes && !medium_store(place->card, frame, data))
        status = DX_NO_MEMORY(err);
    place->listing_stale |= !place->listing_complete;
    free(data);
    return status;
}

/* While a reply is late, nobody is watching the slot. */
static enum dx_status look_after_lapse(struct place *place, struct job *job, struct dx_error *err)
{
    const struct device *device = place_device(place);
    if (place->kind != PLACE_DEVICE || (device && device->reports_swaps))
        return DX_OK;
    for (uint32_t round = 0; place->lapsed && round < LAPSE_ROUNDS; round++)
        DX_TRY(card_confirm(place, job, CONFIRM_SAMPLES, err));
    return DX_OK;
}

enum dx_status card_write_frame(struct place *place, struct job *job, uint32_t frame,
                                const uint8_t *data, struct dx_error *err)
{
    enum dx_status status = DX_ERR_CHANGED;
    for (uint32_t round = 0; status == DX_ERR_CHANGED && round < DOUBT_LIMIT; round++) {
        struct device *device = NULL;
        note_gap(place, now(place));
        DX_TRY(look_after_lapse(place, job, err));
        DX_TRY(settle(place, job, err));
        DX_TRY(card_lock(place, job, &device, err));
        medium_drop(place->card, frame);
        place->changes++;
        place->listing_stale = true;
        /* Any other place on the same card now has reason to look again. */
        const bool settled = place->known_doubts == *doubts_of(place);
        ++*doubts_of(place);
        place->known_doubts += settled;
        const int64_t started = now(place);
        status = settled ? device_write(device, frame, data, err) : swapped(place, err);
        note_gap(place, started);
        card_unlock(place, job, status);
    }
    return status;
}
