/* fs_harness.h - drives a card's or pak's file system as a job would: frames are read only when
 * wanted, and a plan is applied one step at a time, and the strict reader checks each. */
#ifndef DEXC_TESTS_FS_HARNESS_H
#define DEXC_TESTS_FS_HARNESS_H

#include "cards.h"
#include "dexc/card/fs.h"
#include "unit.h"

/* Tests may change `image` at will: each call starts with no frame known. Failures are in
 * last_error. The rest describes the last call. */
struct fs_harness {
    const struct card_type *type;
    struct buffer image;
    uint32_t unreadable; /* a frame, or 0 */
    struct medium *card;
    struct frame_list reads;
    struct plan *plan;
    struct lines lines; /* faults, notes, or what was mended */
    struct listing listing;
    struct preview preview;
    uint32_t slot; /* of the save that was added */
};

/* A formatted card whose saves are named A, B, C and so on and have these sizes, ended by 0. */
#define harness_with(type, ...) harness_create((type), (const uint32_t[]){ __VA_ARGS__, 0 })
struct fs_harness harness_create(const struct card_type *type, const uint32_t *units);
void harness_release(struct fs_harness *harness);

uint8_t *harness_frame(const struct fs_harness *harness, uint32_t frame);
struct strict_card harness_strict(const struct fs_harness *harness);
/* Is the save that harness_with put there as number `index` listed, unchanged? */
bool harness_holds_original(const struct fs_harness *harness, uint32_t index, uint32_t units);
struct buffer harness_snapshot(const struct fs_harness *harness);

enum dx_status harness_list(struct fs_harness *harness, enum list_depth depth);
/* Lists the card, and requires that the slot has an entry. */
struct entry harness_entry(struct fs_harness *harness, uint32_t slot);
enum dx_status harness_check(struct fs_harness *harness);
enum dx_status harness_preview(struct fs_harness *harness, uint32_t slot);
enum dx_status harness_describe(struct fs_harness *harness); /* into preview.facts */
/* "(none)" if there is no such fact. */
const char *harness_fact(const struct fs_harness *harness, const char *label);
enum dx_status harness_read(struct fs_harness *harness, uint32_t slot, struct save *out);
enum dx_status harness_quick_image(struct fs_harness *harness, struct buffer *out);

enum dx_status harness_add(struct fs_harness *harness, const struct save *save, bool replace);
/* Adds made_save(name, units) with `units` as its seed, replacing any of that name. */
enum dx_status harness_add_made(struct fs_harness *harness, const char *name, uint32_t units);
enum dx_status harness_remove(struct fs_harness *harness, uint32_t slot);
enum dx_status harness_undelete(struct fs_harness *harness, uint32_t slot);
enum dx_status harness_edit(struct fs_harness *harness, uint32_t slot, const char *name,
                            const char *region);
enum dx_status harness_format(struct fs_harness *harness);
enum dx_status harness_repair(struct fs_harness *harness);
enum dx_status harness_make_acceptable(struct fs_harness *harness);
/* Also requires that the card ends up equal to the image. */
enum dx_status harness_restore(struct fs_harness *harness, struct bytes image);

/* The last plan, as in "d64-127 c2 c1": f, d and c stand for fresh data, data and commit. It holds
 * until the next call. */
const char *harness_steps(const struct fs_harness *harness);
/* Frames in their order, as in "0-15 64". Likewise. */
const char *frames_text(const struct frame_list *frames);

/* `check` finds nothing, and the listing has no warning. */
void assert_clean(struct fs_harness *harness);
/* `check` and the listing both tell of `fault`; a repair tells of `cure` and leaves no fault. */
void assert_mends(struct fs_harness *harness, const char *fault, const char *cure);

#endif
