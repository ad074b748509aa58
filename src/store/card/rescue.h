/* rescue.h - reads a failing card as far as it can be read. */
#ifndef DEXC_STORE_CARD_RESCUE_H
#define DEXC_STORE_CARD_RESCUE_H

#include "card.h"

/* Zeros stand for what cannot be read. The caller destroys *out. */
enum dx_status card_rescue(struct card *card, struct operation *op, struct medium **out,
                           struct dx_error *err);
/* Names the frames that are missing from a backup, and the saves that they belong to. */
void card_report_missing(const struct card *card, struct operation *op, struct medium *backup,
                         const struct frame_list *missing);

#endif
