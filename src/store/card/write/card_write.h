/* card_write.h - one change to a card, as it is handed to the executor. */
#ifndef DEXC_STORE_CARD_WRITE_CARD_WRITE_H
#define DEXC_STORE_CARD_WRITE_CARD_WRITE_H

#include "dexc/store/change.h"
#include "store/card/card.h"

/* The caller fills in the first group and zeroes the rest. */
struct card_write {
    struct card *card; /* opened by the job */
    /* Adds the steps to `plan`. It does not wait, and is called afresh after DX_NEED_FRAMES, after
     * a bad frame that can be avoided, and after another program has changed an image. */
    enum dx_status (*build)(struct card_write *write, struct dx_error *err);
    void *context;
    struct incoming_data *incoming; /* may be NULL */
    uint32_t continues;             /* the ID of a cut-off job that this finishes, or 0 */
    bool mend_container;            /* store an image even if no frame differs */

    struct plan *plan;
    uint32_t attempt;                         /* 0 until a plan has been run */
    const char *comments[CARD_COMMENT_SLOTS]; /* new ones by slot - 1; borrowed */
    struct frame_list must_hold;              /* are read again before anything is written */
    struct lines notes;                       /* become the job's warnings */

    uint32_t frames_written;
    bool changed;
};

#endif
