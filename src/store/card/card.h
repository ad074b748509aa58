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
    int64_t compared_at; /* when the last comparison of the whole directory began */
    bool lapsed;         /* the slot went unwatched for long enough to hide a swap */
    bool corrected; /* a frame that was read once has proved to be otherwise, perhaps by a switch */
    bool directory_corrected;       /* one of the directory has, since this card was met */
    struct frame_list maybe_astray; /* written since the card last showed that it is the same */
};

/* The operation that has begun to rely on what was read. */
struct card_user {
    struct operation *op;
    uint32_t generation;
    uint32_t corrections;
    bool took_one_read;  /* it has gone by frames that may have been read only once */
    bool compared_whole; /* it has compared the whole directory, when `first_reads` was this: */
    uint32_t first_reads_compared;
    bool file_read_twice; /* a second opening of the file gave the same */
    bool lacks_frames;    /* its dump has zeros for some */
    bool compared;        /* the card has been compared, and it has read nothing since */
};

/* Where the background task has got to. */
struct card_watch {
    struct frame_list for_listing;
    struct frame_list for_preview; /* the one on screen */
    uint32_t changes;
    uint32_t watchers;
    uint32_t ahead;   /* the next frame to read ahead, counted on through all passes */
    size_t previewed; /* entries whose preview is known */
    /* The round of comparisons that is under way. */
    uint32_t rotation;
    int64_t rotated_at;
    int64_t round_began_at;
    uint32_t polled_generation;
    bool polled;
    bool listing_confirmed; /* or given up on */
    bool resting;           /* after a frame that would not be read */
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
    /* The cache. `frames` has those that are confirmed: two reads agreed, or one read agreed with
     * what was written, or they come from a file. `seen` lies over it, and adds those read once. */
    struct medium *frames;
    struct medium *seen;
    bool present;
    uint32_t generation;  /* grows when all that was read is forgotten */
    uint32_t changes;     /* grows with that, and with each write */
    uint32_t corrections; /* grows whenever a frame that was read once proves to be otherwise */
    uint32_t first_reads; /* grows with each read that is compared with nothing */
    struct card_contact contact;

    struct card_user user;
    bool writing;

    bool listing_stale;    /* frames have come or changed since it was made */
    bool listing_complete; /* more frames would add nothing */
    uint32_t unfinished_job;
    bool unfinished_known;
    struct card_watch watch;
};

/* card.c: the device, and the cache as a whole. */

/* NULL while not connected. It holds only until the next wait. */
struct device *card_device(const struct card *card);
int64_t card_now(const struct card *card);
size_t card_frame_size(const struct card *card, uint32_t frame);
bool card_reads_ahead(const struct card *card);
void card_forget(struct card *card);
void card_drop_frame(struct card *card, uint32_t frame);
enum dx_status card_keep_confirmed(struct card *card, uint32_t frame, const uint8_t *data,
                                   struct dx_error *err);
/* Gives DX_ERR_CHANGED. */
enum dx_status card_fail_swapped(const struct card *card, struct dx_error *err);
/* Gives the caller the device to itself; end with card_unlock, which returns `status`. */
enum dx_status card_lock(struct card *card, struct operation *op, struct device **device,
                         struct dx_error *err);
enum dx_status card_unlock(struct card *card, struct operation *op, enum dx_status status);
/* A use of the device that began at `started` has ended. */
void card_note_use(struct card *card, int64_t started);
/* A job has left the card alone from then until now. If that was long, the card is compared before
 * the next write. */
void card_note_pause(struct card *card, int64_t since);
/* One read of whatever card is in. `spare` may be NULL. */
enum dx_status card_read_unchecked(struct card *card, struct operation *op, uint32_t frame,
                                   uint8_t *out, uint8_t *spare, struct dx_error *err);

/* trust.c: when one read is enough, and what a second one shows. */

/* Must this operation have each frame confirmed? Background work never must. */
bool card_needs_two_reads(const struct card *card, const struct operation *op);
/* The frames that the operation may go by. Ask afresh after each wait. */
struct medium *card_view(struct card *card, const struct operation *op);
/* Do the two differ by no more than a line that passes the checksum is likely to spoil? */
bool could_be_misread(const uint8_t *a, const uint8_t *b, size_t size);
/* Takes back the second reads of all but the directory, so that they are made anew. */
void card_unconfirm_saves(struct card *card);
enum rereading { REREAD_TO_CONFIRM, REREAD_TO_COMPARE };
/* Reads a known frame until a read agrees with the cache or with an earlier one, and leaves it
 * confirmed. If it shows that this is another card, forgets all and gives DX_ERR_CHANGED. */
enum dx_status card_reread_frame(struct card *card, struct operation *op, uint32_t frame,
                                 enum rereading purpose, struct dx_error *err);

/* same_card.c: all that goes to the card once it is sure to be the same one. */

/* Looks for the card, and sets the store's state by what it finds. */
enum dx_status card_poll(struct card *card, struct operation *op, struct dx_error *err);
/* Begins an operation's use of the card, which ends with card_close. */
enum dx_status card_open(struct card *card, struct operation *op, struct dx_error *err);
void card_close(struct card *card, struct operation *op);
/* One read, past the cache. `spare` may be NULL. */
enum dx_status card_read_into(struct card *card, struct operation *op, uint32_t frame, uint8_t *out,
                              uint8_t *spare, struct dx_error *err);
/* As that, until two reads in a row agree. `out` and `spare` have room for two. */
enum dx_status card_read_twice_into(struct card *card, struct operation *op, uint32_t frame,
                                    uint8_t *out, uint8_t *spare, struct dx_error *err);
/* Takes a frame of the cache one step: from unread to read once, or from there to confirmed. */
enum dx_status card_read_frame(struct card *card, struct operation *op, uint32_t frame,
                               struct dx_error *err);
/* The frame is unknown afterwards, and is in `maybe_astray`. */
enum dx_status card_write_frame(struct card *card, struct operation *op, uint32_t frame,
                                const uint8_t *data, struct dx_error *err);
/* The frame is confirmed afterwards if it holds `sent`, and otherwise unknown. */
enum dx_status card_read_back(struct card *card, struct operation *op, uint32_t frame,
                              const uint8_t *sent, struct dx_error *err);
/* Asks the device whether the card is still in, and compares `first`, which may be NULL, and then
 * the frames that best tell it from another. A file is only looked at. */
enum dx_status card_make_sure(struct card *card, struct operation *op,
                              const struct frame_list *first, enum confirmation extent,
                              struct dx_error *err);
/* Has the whole directory been compared within the last few seconds? */
bool card_was_just_compared(const struct card *card);

#endif
