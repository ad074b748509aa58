/* match.h - tells by content whether a past job was done to the card that is in a store now. */
#ifndef DEXC_STORE_CARD_MATCH_H
#define DEXC_STORE_CARD_MATCH_H

#include "card.h"
#include "store/history/journal.h"

/* Is the record a whole frame of this card? */
bool record_fits(const struct card *card, const struct record *record);
/* From the head alone: the same kind of card, and for an image the same file. */
bool match_possible(const struct card *card, const struct past_job *past);
/* DX_ERR_MISMATCH unless the directory is as the job left it or, if it was cut off, as it may have
 * been at some point. `job` may be NULL. */
enum dx_status match_directory(struct card *card, struct operation *op, const struct past_job *past,
                               struct dx_error *err);
/* The same of every frame that the job recorded. Reads them. */
enum dx_status match_content(struct card *card, struct operation *op, const struct past_job *past,
                             struct dx_error *err);
/* The ID of this card's last job if that was cut off, otherwise 0. */
uint32_t match_unfinished(struct card *card, struct operation *op);

#endif
