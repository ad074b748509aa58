/* ique_cards.h - made-up iQue cards in sparse files, and a strict reader to judge them by, with
 * none of the product's code. */
#ifndef DEXC_TESTS_IQUE_CARDS_H
#define DEXC_TESTS_IQUE_CARDS_H

#include "dexc/base/bytes.h"

enum { IQUE_BLOCK = 16384 };

/* Its one superblock has the number 7 and lies in the third block from the end; a large card's
 * continuation is in the block above. `seed` decides the content of all files, which are:
 *
 *   entry  name          blocks       ticket
 *   0      ticket.sys    0x40-0x43
 *   1      id.sys        0x44
 *   2      005d1870.rec  0x45-0x46    1st: EEPROM 512, a Chinese title, another version
 *   3      005d1870.sta  0x47
 *   4      00200f70.rec  0x48-0x49    2nd: SRAM
 *   5      00200f70.sta  0x4a-0x4b
 *   6      0010cd30.app  0x4c         none
 *   7      00201358.app  0x4d         3rd: FlashRAM
 *   8      0097142d.app  0x4e         4th: "Twin Chips", EEPROM 2048 and SRAM
 *   9      1.pak         0x4f-0x50    a formatted pak with no notes
 *   10     temp.tmp      0x51 */
void ique_card_make(const char *path, uint32_t blocks, uint64_t seed);

void ique_card_peek(const char *path, uint32_t block, uint8_t *out);
void ique_card_poke(const char *path, uint32_t block, const uint8_t *data);
/* Sets a superblock's checksum. */
void ique_seal(uint8_t *block);
/* The block of the superblock in force. */
uint32_t ique_card_superblock(const char *path);
/* Overwrites bytes of the superblock in force, and seals it again. */
void ique_card_patch(const char *path, size_t offset, struct bytes patch);

/* Empty if there is no such file. The caller releases it. */
struct buffer ique_card_file(const char *path, const char *name);
/* Of the names and contents of all files, in any order. Fails the test on a damaged card. */
uint64_t ique_card_digest(const char *path);

/* The console's USB descriptors, for usb_rig_create. */
struct bytes ique_descriptors(void);

#endif
