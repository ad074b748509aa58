/* image.h - devices over files, and over saves that are cards themselves. */
#ifndef DEXC_JOB_PLACE_IMAGE_H
#define DEXC_JOB_PLACE_IMAGE_H

#include "dexc/card/format.h"
#include "place_state.h"

/* Any file that a driver or a format knows. A single save shows as a card that holds it. */
enum dx_status image_open_file(struct session *session, const struct address *address,
                               struct device **out, struct dx_error *err);
/* The save `address->inner` of the card at `address->base`. */
enum dx_status image_open_inner(struct session *session, const struct address *address,
                                struct device **out, struct dx_error *err);

/* The container or single save behind a place, or NULL. It holds until the next wait. */
const struct card_file *image_card_file(const struct store *store);
/* The format of the file behind a place, if that is a single save; otherwise NULL. */
const struct save_format *image_single_save(const struct store *store);
/* A card in memory that holds only this save. The caller destroys *out. */
enum dx_status image_card_around(const struct save *save, struct medium **out,
                                 struct dx_error *err);

/* What the two kinds share: a card held in memory. Each embeds this as its first member. */
struct image {
    struct device device;
    struct card_image card;
};

/* Sets the device's system and geometry from the card. */
void image_loaded(struct image *image);
enum dx_status image_read(struct device *device, uint32_t frame, uint8_t *out,
                          struct dx_error *err);
enum dx_status image_write(struct device *device, uint32_t frame, const uint8_t *data,
                           struct dx_error *err);

#endif
