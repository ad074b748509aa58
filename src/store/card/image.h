/* image.h - a device over a file. */
#ifndef DEXC_STORE_CARD_IMAGE_H
#define DEXC_STORE_CARD_IMAGE_H

#include "dexc/card/format.h"
#include "dexc/card/medium.h"
#include "store/connection/connection.h"

/* Any file that a driver or a format knows. A single save shows as a card that holds it. */
connect_function image_connect;

/* The container or single save behind a device, or NULL. It holds until the next wait. */
const struct card_file *image_card_file(const struct device *device);
/* A card in memory that holds only this save. The caller destroys *out. */
enum dx_status image_card_around(const struct save *save, struct medium **out,
                                 struct dx_error *err);

/* A card held in memory. A device over one embeds this as its first member. */
struct image {
    struct device device;
    struct card_image card;
};

/* Sets the device's type and geometry from the card. */
void image_loaded(struct image *image);
enum dx_status image_read(struct device *device, uint32_t frame, uint8_t *out,
                          struct dx_error *err);
enum dx_status image_write(struct device *device, uint32_t frame, const uint8_t *data,
                           struct dx_error *err);

#endif
