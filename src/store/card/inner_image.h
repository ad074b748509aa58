/* inner_image.h - a device over a save that is a card itself, such as a Controller Pak on an iQue.
 * Storing it replaces that save through the executor, like any other change to the outer card. */
#ifndef DEXC_STORE_CARD_INNER_IMAGE_H
#define DEXC_STORE_CARD_INNER_IMAGE_H

#include "store/connection/connection.h"

/* The connection's context is the card that uses it. */
connect_function inner_image_connect;

#endif
