/* card.h - reading and writing the frames of a store's card, while making sure that it is still the
 * same card. All of these may wait. With an operation they go before background work, report
 * progress, heed a cancel where noted, and fail once the card is another than card_open met. */
#ifndef DEXC_STORE_CARD_CARD_H
#define DEXC_STORE_CARD_CARD_H

#include "dexc/store/whole_card.h"
#include "identity_frames.h"
#include "store/connection/connection.h"
#include "store/session_state.h"
#include "store/store_ops.h"

/* How sure it is that the card in the slot is the one whose frames are cached. */
struct card_contact {
    uint32_t known_swaps;  /* the connection's possible swaps that have been cleared up */
    uint32_t known_stalls; /* likewise, of the loop */
    int64_t polled_at;
    int64_t used_at;
    int64_t directory_read_at;
    bool lapsed; /* the slot went unwatched for long enough to hide a swap */
};

/* Where the background task has got to. */
struct card_watch {
    struct frame_list for_listing;
    struct frame_list for_preview; /* the one on screen */
    uint32_t changes;
    uint32_t watchers;
    uint32_t ahead;    /* the next frame to read ahead */
    size_t previewed;  /* entries whose preview is known */
    uint32_t rotation; /* the next directory frame to compare */
    uint32_t polled_generation;
    bool polled;
    bool resting; /* after a frame that would not be read */
    bool left_to_search;
};

struct card {
    struct store *store;
    struct session *session;
    struct connection *connection; /* NULL until `auto` has found its device */
    bool in_device;                /* otherwise an image: quick to read, and stored all at once */
    uint32_t retries_at_lock;

    /* NULL until a card has been seen. */
    const struct card_type *type;
    const struct filesystem *fs;
    struct medium *frames;

    bool present;
    uint32_t generation; /* grows when all that was read is forgotten */
    uint32_t changes;    /* grows with that, and with each write */
    struct card_contact contact;

    struct operation *user; /* the one that has begun to rely on what was read */
    uint32_t user_generation;
    bool writing;

    bool listing_stale;    /* frames have come or changed since it was made */
    bool listing_complete; /* more frames would add nothing */
    uint32_t unfinished_job;
    bool unfinished_known;
    struct card_watch watch;
};

/* NULL while not connected. It holds only until the next wait. */
struct device *card_device(const struct card *card);
/* Looks for the card, and sets the store's state by what it finds. */
enum dx_status card_poll(struct card *card, struct operation *op, struct dx_error *err);
/* Begins an operation's use of the card, which ends with card_close. */
enum dx_status card_open(struct card *card, struct operation *op, struct dx_error *err);
void card_close(struct card *card, struct operation *op);
void card_forget(struct card *card);
bool card_reads_ahead(const struct card *card);

/* Gives the caller the device to itself; end with card_unlock, which returns `status`. */
enum dx_status card_lock(struct card *card, struct operation *op, struct device **device,
                         struct dx_error *err);
enum dx_status card_unlock(struct card *card, struct operation *op, enum dx_status status);

/* From the device, past the cache. `spare` may be NULL. */
enum dx_status card_read_into(struct card *card, struct operation *op, uint32_t frame, uint8_t *out,
                              uint8_t *spare, struct dx_error *err);
/* From the device into the cache. */
enum dx_status card_read_frame(struct card *card, struct operation *op, uint32_t frame,
                               struct dx_error *err);
/* The frame is unknown afterwards, until it has been read back. */
enum dx_status card_write_frame(struct card *card, struct operation *op, uint32_t frame,
                                const uint8_t *data, struct dx_error *err);

/* Each reads known frames again. If one differs, forgets the card and gives DX_ERR_CHANGED. */
enum dx_status card_confirm_frame(struct card *card, struct operation *op, uint32_t frame,
                                  struct dx_error *err);
enum dx_status card_confirm(struct card *card, struct operation *op, enum confirmation extent,
                            struct dx_error *err);
/* Asks the device whether the card is still in, and compares content where it cannot tell. */
enum dx_status card_make_sure(struct card *card, struct operation *op, enum confirmation extent,
                              struct dx_error *err);
/* A job has left the card alone from then until now. If that was long, the card is compared before
 * the next write. */
void card_note_pause(struct card *card, int64_t since);

#endif
