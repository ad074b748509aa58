/* card_bench.h - drives a card's or pak's file system as a job would: frames are read only when
 * wanted, and a plan is applied one step at a time under the strict reader's eye. */
#ifndef DEXC_TESTS_CARD_BENCH_H
#define DEXC_TESTS_CARD_BENCH_H

#include "cards.h"
#include "dexc/card/fs.h"
#include "unit.h"

/* Tests may change `image` at will: each call starts with no frame known. Failures are in
 * last_error. The rest describes the last call. */
struct bench {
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
#define bench_with(type, ...) bench_create((type), (const uint32_t[]){ __VA_ARGS__, 0 })
struct bench bench_create(const struct card_type *type, const uint32_t *units);
void bench_release(struct bench *bench);

uint8_t *bench_frame(const struct bench *bench, uint32_t frame);
struct strict_card bench_strict(const struct bench *bench);
/* Is the save that bench_with put there as number `index` listed, unchanged? */
bool bench_holds_original(const struct bench *bench, uint32_t index, uint32_t units);
struct buffer bench_snapshot(const struct bench *bench);

enum dx_status bench_list(struct bench *bench, enum list_depth depth);
/* Lists the card, and requires that the slot has an entry. */
struct entry bench_entry(struct bench *bench, uint32_t slot);
enum dx_status bench_check(struct bench *bench);
enum dx_status bench_preview(struct bench *bench, uint32_t slot);
enum dx_status bench_describe(struct bench *bench); /* into preview.facts */
/* "(none)" if there is no such fact. */
const char *bench_fact(const struct bench *bench, const char *label);
enum dx_status bench_read(struct bench *bench, uint32_t slot, struct save *out);
enum dx_status bench_quick_image(struct bench *bench, struct buffer *out);

enum dx_status bench_add(struct bench *bench, const struct save *save, bool replace);
/* Adds made_save(name, units) with `units` as its seed, replacing any of that name. */
enum dx_status bench_add_made(struct bench *bench, const char *name, uint32_t units);
enum dx_status bench_remove(struct bench *bench, uint32_t slot);
enum dx_status bench_undelete(struct bench *bench, uint32_t slot);
enum dx_status bench_edit(struct bench *bench, uint32_t slot, const char *name, const char *region);
enum dx_status bench_format(struct bench *bench);
enum dx_status bench_repair(struct bench *bench);
enum dx_status bench_make_acceptable(struct bench *bench);
/* Also requires that the card ends up equal to the image. */
enum dx_status bench_restore(struct bench *bench, struct bytes image);

/* The last plan, as in "d64-127 c2 c1": f, d and c stand for fresh data, data and commit. It holds
 * until the next call. */
const char *bench_steps(const struct bench *bench);
/* Frames in their order, as in "0-15 64". Likewise. */
const char *frames_text(const struct frame_list *frames);

/* `check` finds nothing, and the listing has no warning. */
void assert_clean(struct bench *bench);
/* `check` and the listing both tell of `fault`; a repair tells of `cure` and leaves no fault. */
void assert_mends(struct bench *bench, const char *fault, const char *cure);

#endif
