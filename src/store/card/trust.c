/* How far a frame is trusted. Two flipped bits in one column pass an XOR checksum, so a frame is
 * known only once two reads agree. */
#include <string.h>

#include "card.h"

/* MISREAD_BITS: three pairs in one frame are beyond any line that works at all. */
enum { READS_TO_AGREE = 6, MISREAD_BITS = 6 };

bool card_needs_two_reads(const struct card *card, const struct operation *op)
{
    return op && card->in_device &&
           (op->reads_twice || card->connection->careful || card->fs->frames_in_use);
}

struct medium *card_view(struct card *card, const struct operation *op)
{
    if (!card->in_device || card_needs_two_reads(card, op))
        return card->frames;
    card->user.took_one_read |= op != NULL;
    return card->seen;
}

bool could_be_misread(const uint8_t *a, const uint8_t *b, size_t size)
{
    int bits = 0;
    for (size_t i = 0; i < size && bits <= MISREAD_BITS; i++)
        bits += a[i] == b[i] ? 0 : __builtin_popcount((unsigned)(a[i] ^ b[i]));
    return bits <= MISREAD_BITS;
}

static bool is_in_directory(struct card *card, uint32_t frame)
{
    DX_AUTO(frame_list) directory = { 0 };
    known_directory_frames(card->fs, card->seen, &directory);
    return frame_list_has(&directory, frame);
}

void card_unconfirm_saves(struct card *card)
{
    DX_AUTO(frame_list) directory = { 0 };
    known_directory_frames(card->fs, card->seen, &directory);
    for (uint32_t frame = 0; frame < medium_geometry(card->frames)->frames; frame++) {
        if (!medium_owns(card->frames, frame) || frame_list_has(&directory, frame))
            continue;
        medium_store(card->seen, frame, medium_peek(card->frames, frame));
        medium_drop(card->frames, frame);
    }
    card->changes++;
}

static enum dx_status fail_other_content(struct card *card, uint32_t frame, struct dx_error *err)
{
    card_forget(card);
    dx_error_set(err, DX_ERR_CHANGED,
                 "the %s was swapped or switched to another page or bank, or it is failing: frame "
                 "%u is not what it was",
                 card->type->noun, frame);
    dx_advise(err, "go back to the right one and try again");
    return DX_ERR_CHANGED;
}

/* Two reads agree with each other, and not with the cache. If that rested on one read, the read may
 * have been wrong or the card may be another; the frames that were confirmed before
 * must tell which, and card_make_sure asks them. */
static enum dx_status correct(struct card *card, uint32_t frame, const uint8_t *data,
                              enum rereading purpose, struct dx_error *err)
{
    struct card_contact *contact = &card->contact;
    const bool slight =
        could_be_misread(medium_peek(card->seen, frame), data, card_frame_size(card, frame));
    const bool in_directory = is_in_directory(card, frame);
    /* Two misreads in one directory are less likely than another card. */
    if (medium_owns(card->frames, frame) || (in_directory && contact->directory_corrected) ||
        (!slight && (in_directory || contact->corrected || purpose == REREAD_TO_COMPARE)))
        return fail_other_content(card, frame, err);
    contact->directory_corrected |= in_directory;
    contact->corrected = true;
    card->connection->careful = true;
    card->corrections++;
    card->listing_stale = true;
    return card_keep_confirmed(card, frame, data, err);
}

enum dx_status card_reread_frame(struct card *card, struct operation *op, uint32_t frame,
                                 enum rereading purpose, struct dx_error *err)
{
    DX_AUTO(buffer) room = { 0 };
    const size_t size = card_frame_size(card, frame);
    const uint32_t changes = card->changes;
    if (!medium_peek(card->seen, frame))
        return DX_OK;
    if (!buffer_extend(&room, READS_TO_AGREE * size))
        return DX_NO_MEMORY(err);
    for (uint32_t reads = 0; reads < READS_TO_AGREE; reads++) {
        uint8_t *data = room.data + reads * size;
        DX_TRY(card_read_unchecked(card, op, frame, data, NULL, err));
        const uint8_t *known = medium_peek(card->seen, frame);
        if (!known || card->changes != changes)
            return DX_OK;
        if (memcmp(data, known, size) == 0) {
            card->connection->careful |= reads > 0;
            return card_keep_confirmed(card, frame, data, err);
        }
        for (const uint8_t *earlier = room.data; earlier < data; earlier += size) {
            if (memcmp(data, earlier, size) == 0)
                return correct(card, frame, data, purpose, err);
        }
        progress_add_retries(op, 1);
    }
    card->connection->careful = true;
    medium_drop(card->seen, frame);
    return DX_FAIL(err, DX_ERR_BAD_FRAME, "frame %u reads differently each time", frame);
}
