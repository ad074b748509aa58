/* executor.h - the one way in which a card is changed: plan, make sure of the card, store the
 * history, write what differs, read back, commit, and read once more. */
#ifndef DEXC_STORE_CARD_WRITE_EXECUTOR_H
#define DEXC_STORE_CARD_WRITE_EXECUTOR_H

#include "card_write.h"

/* On failure the message tells what state the card is in, and what to do now. */
enum dx_status card_execute(struct operation *op, struct card_write *write, struct dx_error *err);
/* For `build`: an entry of an earlier listing, as the draft lists it now. */
enum dx_status write_find_entry(const struct card_write *write, const struct entry *earlier,
                                struct entry *out, struct dx_error *err);

#endif
