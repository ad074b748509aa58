#include "card.h"

enum { LARGEST_KEPT_WHOLE = 2 * 1024 * 1024 };

/* Left alone for longer, a card may have been to a console and back. */
static const int64_t gap_limit = MILLISECONDS(1500);
static const int64_t lapse_limit = MILLISECONDS(500);

struct device *card_device(const struct card *card)
{
    return card->connection ? card->connection->device : NULL;
}

bool card_is_large(const struct card *card)
{
    return geometry_size(medium_geometry(card->frames)) > LARGEST_KEPT_WHOLE;
}

int64_t card_now(const struct card *card)
{
    return loop_now(card->session->loop);
}

size_t card_frame_size(const struct card *card, uint32_t frame)
{
    return geometry_frame_size(medium_geometry(card->frames), frame);
}

void card_drop_frame(struct card *card, uint32_t frame)
{
    medium_drop(card->seen, frame);
    medium_drop(card->frames, frame);
}

enum dx_status card_keep_confirmed(struct card *card, uint32_t frame, const uint8_t *data,
                                   struct dx_error *err)
{
    if (!medium_store(card->frames, frame, data))
        return DX_NO_MEMORY(err);
    medium_drop(card->seen, frame);
    return DX_OK;
}

void card_forget(struct card *card)
{
    if (card->frames) {
        medium_forget(card->seen);
        medium_forget(card->frames);
    }
    card->contact.corrected = false;
    card->contact.directory_corrected = false;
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

enum dx_status card_fail_swapped(const struct card *card, struct dx_error *err)
{
    if (!card->in_device) {
        dx_error_set(err, DX_ERR_CHANGED, "another program has changed it meanwhile");
        dx_advise(err, "close the emulator and try again");
    } else {
        dx_error_set(err, DX_ERR_CHANGED, "the %s was swapped, switched or taken out",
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
    if (op && card->user.op == op && card->user.generation != card->generation)
        return connection_unlock(card->connection, true, card_fail_swapped(card, err));
    card->retries_at_lock = (*device)->retries;
    return DX_OK;
}

enum dx_status card_unlock(struct card *card, struct operation *op, enum dx_status status)
{
    progress_add_retries(op, card_device(card)->retries - card->retries_at_lock);
    return connection_unlock(card->connection, op != NULL, status);
}

void card_note_pause(struct card *card, int64_t since)
{
    card->contact.lapsed |= card_now(card) - since > lapse_limit;
}

/* The time between two uses of the device, and a stall during one, both leave the card unwatched.
 */
void card_note_use(struct card *card, int64_t started)
{
    if (card->in_device && started - card->contact.used_at > gap_limit)
        card->contact.known_stalls = loop_stalls(card->session->loop) - 1;
    card_note_pause(card, card->contact.used_at);
    card->contact.used_at = card_now(card);
}

enum dx_status card_read_unchecked(struct card *card, struct operation *op, uint32_t frame,
                                   uint8_t *out, uint8_t *spare, struct dx_error *err)
{
    struct device *device = NULL;
    DX_TRY(card_lock(card, op, &device, err));
    const int64_t started = card_now(card);
    /* An image that was reloaded may have frames of another size than `out`. */
    const enum dx_status status = geometry_equal(&device->geometry, medium_geometry(card->frames))
                                      ? device_read(device, frame, out, spare, err)
                                      : card_fail_swapped(card, err);
    card_note_use(card, started);
    card->user.compared &= !op;
    if (status == DX_ERR_PROTOCOL || status == DX_ERR_BAD_FRAME)
        dx_prefix(err, "frame %u cannot be read", frame);
    return card_unlock(card, op, status);
}
