/* card.h - reading and writing the card in a place, while making sure that it is still the same
 * card. All of these may wait. With a `job` they go before background work, report progress, heed
 * a cancel where noted, and fail once the card is another than the one that card_open met. */
#ifndef DEXC_JOB_PLACE_CARD_H
#define DEXC_JOB_PLACE_CARD_H

#include "place_state.h"

/* Looks for the card, and sets the place's state by what it finds. */
enum dx_status card_poll(struct store *store, struct job *job, struct dx_error *err);
/* Begins a job's use of the place, which ends with card_close. */
enum dx_status card_open(struct store *store, struct job *job, struct dx_error *err);
void card_close(struct store *store, struct job *job);
void card_forget(struct store *store);
bool card_reads_ahead(const struct store *store);

/* Gives the caller the device to itself; end with card_unlock, which returns `status`. */
enum dx_status card_lock(struct store *store, struct job *job, struct device **device,
                         struct dx_error *err);
enum dx_status card_unlock(struct store *store, struct job *job, enum dx_status status);

/* From the device, past the cache. `spare` may be NULL. */
enum dx_status card_read_into(struct store *store, struct job *job, uint32_t frame, uint8_t *out,
                              uint8_t *spare, struct dx_error *err);
/* From the device into the cache. */
enum dx_status card_read_frame(struct store *store, struct job *job, uint32_t frame,
                               struct dx_error *err);
/* The frame is unknown afterwards, until it has been read back. */
enum dx_status card_write_frame(struct store *store, struct job *job, uint32_t frame,
                                const uint8_t *data, struct dx_error *err);

enum confirmation {

    CONFIRM_GLANCE,    /* two entries of a directory that was read a moment ago */
    CONFIRM_SAMPLES,   /* a few telling frames */
    CONFIRM_DIRECTORY, /* the whole directory as well */
    CONFIRM_EVERYTHING,
};

/* Each reads known frames again. If one differs, forgets the card and gives DX_ERR_CHANGED. */
enum dx_status card_confirm_frame(struct store *store, struct job *job, uint32_t frame,
                                  struct dx_error *err);
enum dx_status card_confirm(struct store *store, struct job *job, enum confirmation extent,
                            struct dx_error *err);

/* Asks the device whether the card is still in, and compares content where it cannot tell. */
enum dx_status card_make_sure(struct store *store, struct job *job, enum confirmation extent,
                              struct dx_error *err);
void card_choose_witnesses(struct store *store, enum confirmation extent, struct frame_list *out);
/* The directory's frames, as far as they can be told without reading. */
void card_known_directory(struct store *store, struct frame_list *out);

/* Fetching, in fetch.c. All of it heeds a cancel. */

/* Reads those that are not known. One that is bad is marked, and fails only if wanted again. */
enum dx_status card_fetch(struct store *store, struct job *job, const struct frame_list *frames,
                          struct dx_error *err);
/* As card_fetch, but every frame is known afterwards. */
enum dx_status card_fetch_all(struct store *store, struct job *job, const struct frame_list *frames,
                              struct dx_error *err);
/* For `do status = fs->...; while (card_supplied(...));`. After DX_NEED_FRAMES it fetches them and
 * returns true, or sets *status to the reason why it could not. */
bool card_supplied(struct store *store, struct job *job, enum dx_status *status,
                   struct dx_error *err);
enum dx_status card_directory(struct store *store, struct job *job, struct frame_list *out,
                              struct dx_error *err);
/* Each replaces *out. The first does not wait, and may give DX_NEED_FRAMES. */
enum dx_status card_try_list(struct store *store, enum list_depth depth, struct listing *out,
                             struct dx_error *err);
enum dx_status card_list(struct store *store, struct job *job, enum list_depth depth,
                         struct listing *out, struct dx_error *err);
enum dx_status card_preview(struct store *store, struct job *job, const struct entry *entry,
                            struct preview *out, struct dx_error *err);
/* Fills out->payload as the frames arrive, raising `arrived`, which may be NULL, after each. */
enum dx_status card_read_payload(struct store *store, struct job *job, const struct entry *entry,
                                 struct save *out, struct event *arrived, struct dx_error *err);
/* The info, the comment and the payload. */
enum dx_status card_read_save(struct store *store, struct job *job, const struct entry *entry,
                              struct save *out, struct dx_error *err);
/* Too large to keep whole in memory. */
bool card_is_large(const struct store *store);
/* A job has left the card alone from then until now. If that was long, the card is compared before
 * the next write. */
void card_note_pause(struct store *store, int64_t since);

#endif
