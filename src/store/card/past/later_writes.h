/* later_writes.h - what jobs have written to cards of one kind, so that their work is not taken for
 * a game's. Each record is read once, however many jobs are compared with the card. */
#ifndef DEXC_STORE_CARD_PAST_LATER_WRITES_H
#define DEXC_STORE_CARD_PAST_LATER_WRITES_H

#include "store/card/card.h"

/* Starts as { 0 }. */
struct later_writes {
    struct frame_list ids; /* of all jobs, newest first */
    size_t loaded;         /* how many of them are in the table */
    struct later_write *table;
    size_t count;
    size_t capacity;
    struct frame_writers *writers; /* by frame */
};

/* Takes in the jobs after job `id`. The questions below need that. */
enum dx_status later_writes_load(struct later_writes *later, const struct card *card, uint32_t id,
                                 struct dx_error *err);
/* Has a job after job `id` written to this frame? */
bool later_writes_reach(const struct later_writes *later, uint32_t id, uint32_t frame);
/* Has one that was cut off, and so may have torn it? */
bool later_writes_may_tear(const struct later_writes *later, uint32_t id, uint32_t frame);
/* Has one written this content there? */
bool later_writes_have(const struct later_writes *later, uint32_t id, uint32_t frame,
                       struct bytes content);
void later_writes_release(struct later_writes *later);

#endif
