/* layout.h - the layout of a note entry, the ID block and the index. Shared by the file formats
 * and the file system. */
#ifndef DEXC_CONSOLE_N64_LAYOUT_H
#define DEXC_CONSOLE_N64_LAYOUT_H

#include "descriptor.h"

enum {
    PAK_REGION_AT = 3,
    PAK_PUBLISHER_AT = 4,
    PAK_START_AT = 6,
    PAK_STATUS_AT = 8,
    PAK_STATUS_WRITTEN = 0x02,
    PAK_EXTENSION_AT = 0x0C,
    PAK_EXTENSION_SIZE = 4,
    PAK_NAME_AT = 0x10,
    PAK_NAME_SIZE = 16,
};

/* Fills in everything but `size`. The title is NAME.EXT, or the name if it has no extension. */
void pak_note_identify(const uint8_t entry[PAK_ENTRY_SIZE], struct save_info *info);

/* A game code's own letter, or the usual one for a region; 0 if the text is neither. */
uint8_t pak_region_letter(const char *text);
/* Was the note copied from a cartridge's EEPROM by a cheat device? */
bool pak_note_is_cartridge_save(const uint8_t entry[PAK_ENTRY_SIZE]);

/* Decodes up to the first 00 and drops trailing spaces. Unassigned codes become U+FFFD. */
void pak_text_decode(const uint8_t *codes, size_t count, char *out, size_t size);
/* Fills all `count` codes, padding with 00. Lower case, hiragana and wide letters are folded into
 * the set. False, with `codes` unchanged, if the text has no such form or does not fit. */
bool pak_text_encode(const char *text, uint8_t *codes, size_t count);

enum pak_id_state {
    PAK_ID_INVALID,
    PAK_ID_DEXDRIVE, /* the second sum is off as DexDrive software left it: a console rejects it */
    PAK_ID_VALID,    /* both sums hold, which says nothing of the device bit */
};

/* Where in page 0 copy 0 to 3 of the ID block lies. */
size_t pak_id_offset(size_t copy);
enum pak_id_state pak_id_check(const uint8_t block[PAK_ID_SIZE]);
/* Writes both sums. */
void pak_id_set_checksums(uint8_t block[PAK_ID_SIZE]);
/* Writes both sums, then all four copies into page 0. */
void pak_id_store(uint8_t block[PAK_ID_SIZE], uint8_t page[PAK_PAGE_SIZE]);
/* The first valid copy in page 0, or else the first of the DexDrive kind, or else NULL. */
const uint8_t *pak_id_find(const uint8_t page[PAK_PAGE_SIZE]);
/* The number of banks that the block claims, or 1 if it claims an impossible number. */
uint32_t pak_id_banks(const uint8_t block[PAK_ID_SIZE]);

/* The first page of `bank` that can hold data, in a pak of `banks`. */
uint32_t pak_first_data_page(uint32_t bank, uint32_t banks);
/* A link is (bank << 8) | page. Gives the page's number counted through all banks, or 0 if the link
 * names no page that can hold data. */
uint32_t pak_page_of_link(uint32_t link, uint32_t banks);
/* What byte 1 of the index table of `bank` should be. */
uint8_t pak_index_checksum(const uint8_t table[PAK_PAGE_SIZE], uint32_t bank, uint32_t banks);
/* An index table in which every data page is free. */
void pak_index_blank(uint8_t table[PAK_PAGE_SIZE], uint32_t bank, uint32_t banks);
/* `tables` is one copy of the index, a page for each bank. True if every entry is last, free or a
 * link to a data page, and no page is linked to twice. Checksums play no part. */
bool pak_index_is_sound(const uint8_t *tables, uint32_t banks);

#endif
