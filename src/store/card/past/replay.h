/* replay.h - takes what a past job touched back to where it began, or on to its end. */
#ifndef DEXC_STORE_CARD_PAST_REPLAY_H
#define DEXC_STORE_CARD_PAST_REPLAY_H

#include "store/card/card.h"
#include "store/history/journal.h"

/* What becomes of the record of a job that had been cut off. */
enum replay_result {
    REPLAY_SEPARATE, /* the replay has a record of its own */
    REPLAY_MERGED,   /* it finished the job just as recorded, so the two count as one */
    REPLAY_AMENDED,  /* the records that continue the job tell how the card differs from it */
};

/* For a card that is known to be the job's. DX_ERR_MISMATCH if a game has saved over a save that
 * the job touched. */
enum dx_status replay_job(struct card *card, struct operation *op, const struct past_job *past,
                          enum history_direction direction, enum replay_result *out,
                          struct dx_error *err);

#endif
