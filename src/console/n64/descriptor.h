/* descriptor.h - the Nintendo 64: its types, and the parts that descriptor.c lists. */
#ifndef DEXC_CONSOLE_N64_DESCRIPTOR_H
#define DEXC_CONSOLE_N64_DESCRIPTOR_H

#include "dexc/console/console.h"

enum {
    PAK_PAGE_SIZE = 256,
    PAK_BANK_PAGES = 128,
    PAK_BANK_SIZE = 32768,
    PAK_MAX_BANKS = 62,
    PAK_NOTES = 16,
    PAK_ENTRY_SIZE = 32,
    PAK_ID_SIZE = 32,
    PAK_ID_COPIES = 4,
    PAK_LINK_LAST = 1,
    PAK_LINK_FREE = 3,
    MPKEDIT_COMMENT_LIMIT = 4080,
};

extern const struct console n64_console;
extern const struct card_type n64_card_type;
extern const struct save_type n64_save_type;

extern const struct filesystem pak_filesystem;
extern const struct save_format note_format, bare_note_format, eep_format, raw_note_format;
extern const struct card_format pak_formats[5];

size_t pak_used_size(struct bytes card, size_t limit, struct lines *beyond);
bool pak_same_save(const struct save_info *a, const struct save_info *b);

#endif
