/* fetch.h - reads the frames that a file system asks for. All of it heeds a cancel. */
#ifndef DEXC_STORE_CARD_FETCH_H
#define DEXC_STORE_CARD_FETCH_H

#include "card.h"

/* These tell the bar, unless the frames come at no cost. */
void card_expect_reads(const struct card *card, struct operation *op, uint64_t frames);
void card_count_frame(const struct card *card, struct operation *op);

/* Reads each as often as it takes to be in card_view. One that is bad is marked, and fails only if
 * wanted again. */
enum dx_status card_fetch(struct card *card, struct operation *op, const struct frame_list *frames,
                          struct dx_error *err);
/* As card_fetch, but every frame is known afterwards. */
enum dx_status card_fetch_all(struct card *card, struct operation *op,
                              const struct frame_list *frames, struct dx_error *err);
/* As that, but one read will do: for frames of which nothing is made. */
enum dx_status card_fetch_once(struct card *card, struct operation *op,
                               const struct frame_list *frames, struct dx_error *err);
enum dx_status card_fetch_whole(struct card *card, struct operation *op, struct dx_error *err);
/* For `do status = fs->...; while (card_supplied(...));`. After DX_NEED_FRAMES it fetches them and
 * returns true, or sets *status to the reason why it could not. */
bool card_supplied(struct card *card, struct operation *op, enum dx_status *status,
                   struct dx_error *err);

/* If the line has turned bad since the operation went by single reads, reads those frames again.
 * Should one prove wrong, or not have been kept, the operation fails as `misled`. */
enum dx_status card_check_line(struct card *card, struct operation *op, struct dx_error *err);
/* After reading: as that, and makes sure that it all came from the same card. Compares less than
 * `most` if the operation has compared the directory since the last new frame came. */
enum dx_status card_confirm_reading(struct card *card, struct operation *op, enum confirmation most,
                                    struct dx_error *err);

/* A copy with every frame read, all from the same card. The caller destroys *out. */
enum dx_status card_read_whole(struct card *card, struct operation *op, struct medium **out,
                               struct dx_error *err);
enum dx_status card_read_comments(const struct card *card, struct card_image *out,
                                  struct dx_error *err);
/* Each replaces *out. */
enum dx_status card_directory(struct card *card, struct operation *op, struct frame_list *out,
                              struct dx_error *err);
enum dx_status card_locate(struct card *card, struct operation *op, const struct entry *entry,
                           struct frame_list *out, struct dx_error *err);
/* Does not wait, and may give DX_NEED_FRAMES. */
enum dx_status card_try_list(struct card *card, const struct operation *op, enum list_depth depth,
                             struct listing *out, struct dx_error *err);
enum dx_status card_list(struct card *card, struct operation *op, enum list_depth depth,
                         struct listing *out, struct dx_error *err);
enum dx_status card_read_payload(struct card *card, struct operation *op, const struct entry *entry,
                                 struct save *out, struct event *arrived, struct dx_error *err);

#endif
