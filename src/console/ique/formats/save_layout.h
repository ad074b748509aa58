/* save_layout.h - how an iQue's .sta file holds the save chips of an N64 cartridge, and what a file
 * from an iQue card carries in `save_info.native`. */
#ifndef DEXC_CONSOLE_IQUE_FORMATS_SAVE_LAYOUT_H
#define DEXC_CONSOLE_IQUE_FORMATS_SAVE_LAYOUT_H

#include "dexc/card/save.h"

/* In the order in which a .sta holds them. */
enum ique_chip { IQUE_EEPROM, IQUE_FLASHRAM, IQUE_SRAM, IQUE_CHIPS };

enum {
    IQUE_SMALL_EEPROM_SIZE = 512,
    IQUE_LARGE_EEPROM_SIZE = 2048,
    IQUE_FLASHRAM_SIZE = 131072,
    IQUE_SRAM_SIZE = 32768,
    IQUE_PAK_SIZE = 32768,
};

struct ique_layout {
    uint32_t sizes[IQUE_CHIPS]; /* 0 for a chip that the game lacks */
};

/* `native` begins with the 11 bytes of the name that the file has, or had, on a card, or with
 * zeros if it never was on one. Its layout follows. */
struct ique_layout ique_layout_of(const struct save_info *info);
void ique_layout_store(const struct ique_layout *layout, struct save_info *info);

/* IQUE_CHIPS gives the size of the whole file. */
uint32_t ique_layout_offset(const struct ique_layout *layout, enum ique_chip chip);
/* The one chip that makes a file of this size, or none. */
struct ique_layout ique_layout_guess(uint32_t file_size);
/* "EEPROM of 512 bytes" */
void ique_layout_text(const struct ique_layout *layout, char *out, size_t size);
const char *ique_chip_name(enum ique_chip chip);

#endif
