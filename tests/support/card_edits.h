/* card_edits.h - changes to a harness's image by hand, with the checksums kept right. */
#ifndef DEXC_TESTS_CARD_EDITS_H
#define DEXC_TESTS_CARD_EDITS_H

#include "fs_harness.h"

/* Writes hex digits into a frame of a PlayStation card's block 0. */
void card_poke(struct fs_harness *harness, uint32_t frame, size_t offset, const char *digits);
/* Moves a data frame to a spare, lists it as broken, and leaves junk in its place. */
void card_replace_frame(struct fs_harness *harness, uint32_t spare, uint32_t frame);

/* Sets an entry in both copies of a one-bank pak's index. */
void pak_poke_link(struct fs_harness *harness, uint32_t page, uint16_t link);
uint8_t *pak_entry(const struct fs_harness *harness, uint32_t slot);

/* Leaves checksums as they are. */
void put_hex(uint8_t *at, const char *digits);
void assert_hex(const uint8_t *at, const char *digits);

#endif
