/* Follows which card is in the slot, and reads and writes only the one that the cache is of. No
 * device is trusted to report a swap: a page button or a bank switch shows in the content alone. */
#include <stdlib.h>
#include <string.h>

#include "card.h"
#include "dexc/console/console.h"

enum { SWAP_ROUNDS = 6, LAPSE_ROUNDS = 8, READS_TO_AGREE = 4 };

static const int64_t poll_lifetime = MILLISECONDS(100);
/* Two rounds of the comparing that goes on while a card is on screen. */
static const int64_t comparison_lifetime = SECONDS(9);

static uint32_t *possible_swaps(struct card *card)
{
    return connection_possible_swaps(card->connection, card->store->address.part);
}

static enum dx_status compare_each(struct card *card, struct operation *op,
                                   const struct frame_list *frames, struct dx_error *err)
{
    for (size_t i = 0; i < frames->count; i++)
        DX_TRY(card_reread_frame(card, op, frames->frames[i], REREAD_TO_COMPARE, err));
    return frames->failed ? DX_NO_MEMORY(err) : DX_OK;
}

static enum dx_status compare(struct card *card, struct operation *op,
                              const struct frame_list *first, enum confirmation extent,
                              struct dx_error *err)
{
    DX_AUTO(frame_list) frames = { 0 };
    const uint32_t generation = card->generation;
    const uint32_t first_reads = card->first_reads;
    const int64_t began = card_now(card);
    for (size_t i = 0; first && i < first->count; i++)
        frame_list_add(&frames, first->frames[i]);
    frames.failed |= first && first->failed;
    choose_identity_frames(card->fs, card->seen, extent, &card->contact.maybe_astray, &frames);
    card->contact.lapsed = false;
    DX_TRY(compare_each(card, op, &frames, err));
    if (card->generation != generation)
        return card_fail_swapped(card, err);
    if (extent >= CONFIRM_DIRECTORY) {
        card->contact.compared_at = began;
        if (op) {
            card->user.compared_whole = true;
            card->user.first_reads_compared = first_reads;
        }
    }
    return DX_OK;
}

/* Two states of one save can differ by as little as a misread does. So all that was confirmed
 * before a correction has to hold after it: at once for a job, and otherwise in idle time. */
static enum dx_status look_after_correction(struct card *card, struct operation *op,
                                            struct dx_error *err)
{
    DX_AUTO(frame_list) confirmed = { 0 };
    if (!card->contact.corrected)
        return DX_OK;
    if (!card->user.op) {
        card->contact.corrected = false;
        card_unconfirm_saves(card);
        return DX_OK;
    }
    const uint32_t corrections = card->corrections;
    for (uint32_t frame = 0; frame < medium_geometry(card->frames)->frames; frame++) {
        if (medium_owns(card->frames, frame) && !medium_is_bad(card->frames, frame))
            frame_list_add(&confirmed, frame);
    }
    DX_TRY(compare(card, op, &confirmed, CONFIRM_NOTHING, err));
    card->contact.corrected = card->corrections != corrections;
    return DX_OK;
}

static void keep_directory_only(struct card *card)
{
    DX_AUTO(frame_list) directory = { 0 };
    known_directory_frames(card->fs, card->seen, &directory);
    for (uint32_t frame = 0; frame < medium_geometry(card->frames)->frames; frame++) {
        if (!frame_list_has(&directory, frame))
            card_drop_frame(card, frame);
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
        if (card->present && card->in_device && (card->store->jobs > 0 || card->user.op)) {
            if (!card->user.op)
                keep_directory_only(card);
            DX_TRY(
                compare(card, op, NULL, unwatched ? CONFIRM_EVERYTHING : CONFIRM_DIRECTORY, err));
        } else if (card->present) {
            card_forget(card);
        }
        card->contact.known_swaps = swaps;
        card->contact.known_stalls = stalls;
        if (!card->present)
            return card_fail_swapped(card, err);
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
        if (card->user.op)
            return card_fail_swapped(card, err);
        medium_destroy(card->seen);
        medium_destroy(card->frames);
        card->frames = card->seen = NULL;
    }
    if (!card->frames) {
        struct medium *frames = medium_create(geometry);
        card->seen = frames ? medium_overlay(frames) : NULL;
        if (!card->seen) {
            medium_destroy(frames);
            return DX_NO_MEMORY(err);
        }
        card->frames = frames;
    }
    card->type = type;
    card->fs = type->fs;
    card->present = true;
    card->listing_stale = true;
    card->contact.compared_at = card_now(card);
    store_set_state(card->store, STORE_READING, NULL);
    event_raise(&card->store->wake);
    return DX_OK;
}

static enum dx_status look_for_card(struct card *card, struct operation *op, struct dx_error *err)
{
    struct device *device = NULL;
    DX_TRY(card_lock(card, op, &device, err));
    const int64_t started = card_now(card);
    enum dx_status status = device_poll(device, err);
    const struct card_type *type = card_type_find(device->card_key);
    const struct geometry geometry = device->geometry;
    card_note_use(card, started);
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
    card->contact.polled_at = card_now(card);
    if (status != DX_OK && status != DX_ERR_CHANGED) {
        if (card->present)
            card_forget(card);
        error.status = status;
        store_set_state(card->store, status == DX_ERR_NO_CARD ? STORE_NO_CARD : STORE_FAILED,
                        &error);
    }
    if (status == DX_OK && op && card->user.op == op && card->user.generation != card->generation)
        status = card_fail_swapped(card, &error);
    if (status != DX_OK && err)
        *err = error;
    return status;
}

static enum dx_status poll_unless_fresh(struct card *card, struct operation *op,
                                        struct dx_error *err)
{
    const bool fresh = card->in_device && card->present &&
                       card_now(card) - card->contact.polled_at <= poll_lifetime;
    return fresh ? DX_OK : card_poll(card, op, err);
}

bool card_was_just_compared(const struct card *card)
{
    return card_now(card) - card->contact.compared_at < comparison_lifetime;
}

enum dx_status card_make_sure(struct card *card, struct operation *op,
                              const struct frame_list *first, enum confirmation extent,
                              struct dx_error *err)
{
    DX_TRY(poll_unless_fresh(card, op, err));
    if (card->in_device)
        DX_TRY(compare(card, op, first, extent, err));
    DX_TRY(look_after_correction(card, op, err));
    DX_TRY(rule_out_swap(card, op, err));
    if (op && card->user.op == op && card->user.generation != card->generation)
        return card_fail_swapped(card, err);
    card->user.compared |= op != NULL;
    return DX_OK;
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
    const bool begun = op && card->user.op == op;
    if (op)
        card->user.op = NULL;
    DX_TRY(poll_unless_fresh(card, op, err));
    if (op && !begun)
        card->user = (struct card_user){ .corrections = card->corrections };
    if (op) {
        card->user.op = op;
        card->user.generation = card->generation;
    }
    /* What an earlier job could not read was only passed over. */
    if (op && !begun && card->fs->avoids_bad_frames)
        card->listing_stale |= medium_retry_unreadable(card->frames);
    if (op && !begun)
        show_busy(card, true);
    return DX_OK;
}

void card_close(struct card *card, struct operation *op)
{
    if (card->user.op != op)
        return;
    card->user.op = NULL;
    show_busy(card, false);
}

enum dx_status card_read_into(struct card *card, struct operation *op, uint32_t frame, uint8_t *out,
                              uint8_t *spare, struct dx_error *err)
{
    const uint32_t generation = card->generation;
    card->first_reads++;
    DX_TRY(card_read_unchecked(card, op, frame, out, spare, err));
    DX_TRY(rule_out_swap(card, op, err));
    return card->generation == generation ? DX_OK : card_fail_swapped(card, err);
}

enum dx_status card_read_twice_into(struct card *card, struct operation *op, uint32_t frame,
                                    uint8_t *out, uint8_t *spare, struct dx_error *err)
{
    const size_t size = card_frame_size(card, frame);
    const size_t spare_size = spare && card_device(card) ? card_device(card)->spare_size : 0;
    uint8_t *again = out + size;
    uint8_t *spare_again = spare ? spare + spare_size : NULL;
    DX_TRY(card_read_into(card, op, frame, out, spare, err));
    for (uint32_t reads = 0; reads < READS_TO_AGREE; reads++) {
        DX_TRY(card_read_into(card, op, frame, again, spare_again, err));
        if (memcmp(out, again, size) == 0 &&
            (!spare || memcmp(spare, spare_again, spare_size) == 0))
            return DX_OK;
        memcpy(out, again, size);
        if (spare)
            memcpy(spare, spare_again, spare_size);
        card->connection->careful = true;
        progress_add_retries(op, 1);
    }
    return DX_FAIL(err, DX_ERR_BAD_FRAME, "frame %u reads differently each time", frame);
}

static enum dx_status read_first_time(struct card *card, struct operation *op, uint32_t frame,
                                      struct dx_error *err)
{
    DX_AUTO(buffer) data = { 0 };
    const uint32_t changes = card->changes;
    if (!buffer_extend(&data, card_frame_size(card, frame)))
        return DX_NO_MEMORY(err);
    DX_TRY(card_read_into(card, op, frame, data.data, NULL, err));
    /* A background read that a job's write overtook is out of date. */
    if (card->changes != changes)
        return DX_OK;
    /* A job and the background may both have come for it. */
    const uint8_t *known = medium_peek(card->seen, frame);
    if (known)
        return memcmp(known, data.data, data.size) == 0
                   ? card_keep_confirmed(card, frame, data.data, err)
                   : DX_OK;
    card->listing_stale |= !card->listing_complete;
    return medium_store(card->in_device ? card->seen : card->frames, frame, data.data)
               ? DX_OK
               : DX_NO_MEMORY(err);
}

enum dx_status card_read_frame(struct card *card, struct operation *op, uint32_t frame,
                               struct dx_error *err)
{
    const uint32_t generation = card->generation;
    if (!medium_peek(card->seen, frame))
        return read_first_time(card, op, frame, err);
    DX_TRY(card_reread_frame(card, op, frame, REREAD_TO_CONFIRM, err));
    DX_TRY(rule_out_swap(card, op, err));
    return card->generation == generation ? DX_OK : card_fail_swapped(card, err);
}

enum dx_status card_read_back(struct card *card, struct operation *op, uint32_t frame,
                              const uint8_t *sent, struct dx_error *err)
{
    DX_AUTO(buffer) data = { 0 };
    if (!buffer_extend(&data, card_frame_size(card, frame)))
        return DX_NO_MEMORY(err);
    card_drop_frame(card, frame);
    DX_TRY(card_read_into(card, op, frame, data.data, NULL, err));
    card_drop_frame(card, frame);
    return memcmp(data.data, sent, data.size) == 0 ? card_keep_confirmed(card, frame, sent, err)
                                                   : DX_OK;
}

/* While a reply is late, nobody is watching the slot. */
static enum dx_status look_after_lapse(struct card *card, struct operation *op,
                                       struct dx_error *err)
{
    for (uint32_t round = 0; card->in_device && card->contact.lapsed && round < LAPSE_ROUNDS;
         round++)
        DX_TRY(compare(card, op, NULL, CONFIRM_SAMPLES, err));
    return DX_OK;
}

enum dx_status card_write_frame(struct card *card, struct operation *op, uint32_t frame,
                                const uint8_t *data, struct dx_error *err)
{
    enum dx_status status = DX_ERR_CHANGED;
    for (uint32_t round = 0; status == DX_ERR_CHANGED && round < SWAP_ROUNDS; round++) {
        struct device *device = NULL;
        card_note_use(card, card_now(card));
        DX_TRY(look_after_lapse(card, op, err));
        DX_TRY(rule_out_swap(card, op, err));
        DX_TRY(card_lock(card, op, &device, err));
        card_drop_frame(card, frame);
        if (!frame_list_has(&card->contact.maybe_astray, frame))
            frame_list_add(&card->contact.maybe_astray, frame);
        card->changes++;
        card->listing_stale = true;
        /* Any other store on the same card now has reason to look again. */
        const bool settled = card->contact.known_swaps == *possible_swaps(card);
        ++*possible_swaps(card);
        card->contact.known_swaps += settled;
        const int64_t started = card_now(card);
        status = settled ? device_write(device, frame, data, err) : card_fail_swapped(card, err);
        card_note_use(card, started);
        card_unlock(card, op, status);
    }
    return status;
}
