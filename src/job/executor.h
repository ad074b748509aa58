/* executor.h - the one way in which a card is changed: plan, make sure of the card, store the
 * history, write what differs, read back, commit, and read once more. */
#ifndef DEXC_JOB_EXECUTOR_H
#define DEXC_JOB_EXECUTOR_H

#include "dexc/card/format.h"
#include "place/card.h"

/* Payloads that another task is still reading while the plan runs. */
struct supply {
    struct event arrived;
    bool ended;
    struct dx_error error; /* once ended; DX_OK if all was read and its card confirmed */
};

/* The caller fills in the first group and zeroes the rest. */
struct change {
    struct store *store; /* opened by the job */
    /* Adds the steps to `plan`. It does not wait, and is called afresh after DX_NEED_FRAMES, after
     * a bad frame that can be avoided, and after another program has changed an image. */
    enum dx_status (*build)(struct change *change, struct dx_error *err);
    void *context;
    struct supply *supply; /* may be NULL */
    uint32_t continues;    /* the ID of a cut-off job that this finishes, or 0 */
    bool mend_wrapping;    /* store an image even if no frame differs */

    struct plan *plan;
    uint32_t attempt;                         /* 0 until a plan has been run */
    const char *comments[CARD_COMMENT_SLOTS]; /* new ones by slot - 1; borrowed */
    struct lines notes;                       /* become the job's warnings */

    uint32_t frames_written;
    bool changed;
};

/* On failure the message tells what state the card is in, and what to do now. */
enum dx_status change_run(struct job *job, struct change *change, struct dx_error *err);

#endif
