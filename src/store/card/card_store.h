/* card_store.h - a medium with a file system, in a device or an image, as a store. */
#ifndef DEXC_STORE_CARD_CARD_STORE_H
#define DEXC_STORE_CARD_CARD_STORE_H

#include "store/store_ops.h"

extern const struct store_ops card_store;

#endif
