/* fit.h - whether a record can be of a card at all, before any of the card is read. */
#ifndef DEXC_STORE_CARD_PAST_FIT_H
#define DEXC_STORE_CARD_PAST_FIT_H

#include "store/card/card.h"
#include "store/history/journal.h"

/* From the head alone: the same kind of card, and for an image the same file. */
bool match_possible(const struct card *card, const struct past_job *past);
/* Is the record a whole frame of such a card? */
bool record_fits(const struct geometry *geometry, const struct record *record);

#endif
