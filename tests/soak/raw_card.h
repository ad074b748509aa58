/* raw_card.h - a PlayStation card or one-bank pak as bytes, changed as a console would change it,
 * with none of the product's code. A unit is a block or a page, and slots count from 1. */
#ifndef DEXC_TESTS_SOAK_RAW_CARD_H
#define DEXC_TESTS_SOAK_RAW_CARD_H

#include "support/cards.h"

enum { MOST_BYTES = 0x20000, MOST_FRAMES = 1024, MOST_UNITS = 128, NAME_SIZE = 5 };

struct card_shape {
    const struct card_type *type;
    bool pak;
    uint32_t frames;
    uint32_t frame_size;
    uint32_t directory_frames; /* from frame 0 on */
    uint32_t unit_frames;
    uint32_t first_unit;
    uint32_t slots;
};

extern const struct card_shape ps1_shape, pak_shape;

struct raw_card {
    const struct card_shape *shape;
    uint32_t real_frames; /* fewer than the shape's on a counterfeit */
    uint8_t bytes[MOST_BYTES];
};

struct chain {
    uint32_t count;
    uint32_t units[MOST_UNITS];
};

struct bytes raw_bytes(const struct raw_card *card);
struct bytes raw_frame(const struct raw_card *card, uint32_t frame);
void raw_copy(struct raw_card *to, const struct raw_card *from);
/* At the start of the frame, and of all that a counterfeit takes for the same one. */
void raw_store(struct raw_card *card, uint32_t frame, struct bytes data);
struct strict_card raw_saves(const struct raw_card *card);

uint64_t raw_directory_hash(const struct raw_card *card);
bool directories_alike(const struct raw_card *a, const struct raw_card *b);
/* True for a frame of data that only a copy of this card would have too. */
bool raw_has_noise(const struct raw_card *card, uint32_t frame);
/* The frame that has a slot's name. */
uint32_t raw_entry_frame(const struct card_shape *shape, uint32_t slot);
struct chain raw_chain(const struct raw_card *card, uint32_t slot);
uint32_t raw_free_units(const struct raw_card *card);
/* A deleted PlayStation save that is whole, and shares neither name nor blocks with another. */
bool raw_deleted_save(const struct raw_card *card, const char *name, struct strict_save *out);

/* Names are four capitals. */
void save_name(const struct card_shape *shape, const struct strict_save *save, char out[NAME_SIZE]);
void save_set_name(const struct card_shape *shape, struct strict_save *save, const char *name);
/* From so few that the saves of two cards often share one. */
void draw_name(uint64_t *random, char out[NAME_SIZE]);

void raw_format(struct raw_card *card, uint64_t *random);
/* Returns the slot, or 0 if there is no room or the name is taken. */
uint32_t raw_add(struct raw_card *card, uint64_t *random, const char *name, uint32_t units);
void raw_delete(struct raw_card *card, uint32_t slot);
void raw_rename(struct raw_card *card, uint32_t slot, const char *name);
/* New data all through, or in a frame or two. */
void raw_refill(struct raw_card *card, uint64_t *random, uint32_t slot);
void raw_alter(struct raw_card *card, uint64_t *random, uint32_t slot);
/* Other leftovers in the free space, where it is not blank. */
void raw_stir_free_space(struct raw_card *card, uint64_t *random);
/* What a console does to a card that it merely sees. */
void raw_boot(struct raw_card *card, uint64_t *random);

#endif
