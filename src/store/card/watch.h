/* watch.h - the background work on a card. Each step returns how long its task can then wait. */
#ifndef DEXC_STORE_CARD_WATCH_H
#define DEXC_STORE_CARD_WATCH_H

#include "card.h"

/* Follows the card, then fetches the directory, the titles, the preview on screen and the rest: one
 * frame at a time and, the preview aside, never in a job's way. */
int64_t watch_card(struct card *card);
/* For the place `auto`: gives the store the address of the one device that has a card. */
int64_t watch_for_device(struct card *card);
/* Makes the store's listing from the frames that are known. Does not wait. */
void watch_relist(struct card *card);

#endif
