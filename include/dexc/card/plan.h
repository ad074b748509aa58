/* plan.h - frame writes in an order that is safe to stop anywhere. Does no I/O. Several changes
 * can be planned one after another: each sees the card as the earlier ones leave it. */
#ifndef DEXC_CARD_PLAN_H
#define DEXC_CARD_PLAN_H

#include "dexc/card/medium.h"
#include "dexc/card/save.h"

enum step_kind {
    /* Into space that no listed save owns now. Consecutive ones are read back together. */
    STEP_DATA,
    /* As STEP_DATA, into space that was never used: the history does not read the old content. */
    STEP_FRESH_DATA,
    /* Changes what the card lists. Written only once all before it is verified, and verified
     * before anything after it is written. */
    STEP_COMMIT,
};

struct step {
    uint32_t frame;
    enum step_kind kind;
    uint8_t *data;           /* the frame, or NULL if it comes from `save` */
    const struct save *save; /* borrowed; its payload may still be arriving */
    size_t offset;           /* into the payload; what lies past its end is written as zeros */
};

struct plan {
    struct medium *card;  /* as it is now */
    struct medium *draft; /* as the steps so far leave it: file systems read this one */
    struct step *steps;
    size_t count;
    size_t capacity;
    struct frame_list kept;
    bool failed; /* memory ran out, so the plan must not be run */
};

/* `card` must outlive the plan. NULL when out of memory. */
struct plan *plan_create(struct medium *card);
/* Accepts NULL. */
void plan_destroy(struct plan *plan);
void plan_destroy_at(struct plan **plan);

/* Copies `data`. The executor skips a write that would change nothing. */
void plan_write(struct plan *plan, uint32_t frame, const uint8_t *data, enum step_kind kind);
/* One frame of a payload. The draft shows it only if that much of the payload has arrived. */
void plan_write_payload(struct plan *plan, uint32_t frame, const struct save *save, size_t offset,
                        enum step_kind kind);
/* Makes the history store a frame that the plan does not write but undo will need, such as the
 * data of a save whose space is being freed. */
void plan_keep(struct plan *plan, uint32_t frame);

/* Fills `out` with the frame that a step writes; false if its payload has not arrived yet. */
bool plan_step_data(const struct plan *plan, const struct step *step, uint8_t *out);
/* Stores every step into the card itself, for a medium that exists only in memory. */
enum dx_status plan_apply(const struct plan *plan, struct dx_error *err);

#endif
