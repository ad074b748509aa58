/* medium.h - the frames of a card that are known so far, and those that are wanted next. */
#ifndef DEXC_CARD_MEDIUM_H
#define DEXC_CARD_MEDIUM_H

#include "dexc/base/bytes.h"
#include "dexc/card/geometry.h"

/* Starts as { 0 }; `failed` tells that memory ran out. */
struct frame_list {
    uint32_t *frames;
    size_t count;
    size_t capacity;
    bool failed;
};

void frame_list_add(struct frame_list *list, uint32_t frame);
void frame_list_add_range(struct frame_list *list, uint32_t first, uint32_t count);
bool frame_list_has(const struct frame_list *list, uint32_t frame);
/* Appends "3, 64-127", cut short if that would get long. */
void frame_list_describe(const struct frame_list *frames, struct buffer *out);
void ranges_describe(const uint32_t *numbers, size_t count, size_t most_ranges, struct buffer *out);
void frame_list_release(struct frame_list *list);

struct medium;

/* Each returns NULL when out of memory. */
struct medium *medium_create(const struct geometry *geometry);
/* Knows every frame. `image` has the geometry's size, and is copied. */
struct medium *medium_from_image(const struct geometry *geometry, const uint8_t *image);
/* Shows `base`, which must outlive it, wherever it has no frame of its own. */
struct medium *medium_overlay(struct medium *base);
/* Accepts NULL. */
void medium_destroy(struct medium *medium);
void medium_destroy_at(struct medium **medium);

const struct geometry *medium_geometry(const struct medium *medium);

/* The frame, or NULL if it is not known or out of range. It holds until the frame is stored or
 * dropped, so never across a wait. */
const uint8_t *medium_peek(const struct medium *medium, uint32_t frame);
/* As medium_peek, and an unknown frame becomes wanted. Ask for all that you can before returning
 * DX_NEED_FRAMES: they are fetched in that order. */
const uint8_t *medium_need(struct medium *medium, uint32_t frame);
/* True if all are known. */
bool medium_need_range(struct medium *medium, uint32_t first, uint32_t count);
bool medium_need_list(struct medium *medium, const struct frame_list *frames);
/* Joins `count` frames into `out`; false, with the rest wanted, unless all are known. */
bool medium_gather(struct medium *medium, uint32_t first, uint32_t count, uint8_t *out);
/* Hands over the wanted frames, replacing *out. An overlay's wants are those of its base. */
void medium_take_wanted(struct medium *medium, struct frame_list *out);

/* False when out of memory. */
bool medium_store(struct medium *medium, uint32_t frame, const uint8_t *data);
void medium_drop(struct medium *medium, uint32_t frame);
/* Drops every frame and every mark. */
void medium_forget(struct medium *medium);
/* True if the frame is this medium's own, and not its base's. */
bool medium_owns(const struct medium *medium, uint32_t frame);

/* A frame that could not be read, or would not take a write. A file system that can do without it
 * must not want it again; one that does want it makes the job fail with the device's error. */
void medium_mark_bad(struct medium *medium, uint32_t frame);
bool medium_is_bad(const struct medium *medium, uint32_t frame);
/* A bad frame that has refused or lost a write. Only such a one may be retired for good. */
void medium_mark_worn(struct medium *medium, uint32_t frame);
bool medium_is_worn(const struct medium *medium, uint32_t frame);
/* Unmarks the bad frames that are not worn, so that they are tried again. False if none was. */
bool medium_retry_unreadable(struct medium *medium);

#endif
