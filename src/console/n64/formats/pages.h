/* pages.h - as much of a Controller Pak's layout as it takes to recognise one. */
#ifndef DEXC_CONSOLE_N64_FORMATS_PAGES_H
#define DEXC_CONSOLE_N64_FORMATS_PAGES_H

#include "console/n64/identity.h"
#include "dexc/card/container.h"

enum { PAK_PUBLISHER_AT = 4, PAK_FIRST_PAGE_AT = 6, PAK_CONTROLLERS = 4 };
enum { MPKEDIT_COMMENT_LIMIT = 4080 };

/* `area` runs from where the paks would start to the end of the file. Finds their byte order, and
 * whether they are one pak, one of several banks, or several paks. */
enum match pak_area_match(struct bytes area, struct layout *out);
/* The 16 entries of a whole pak. */
const uint8_t *pak_note_table(struct bytes pak);
/* Formats one bank of zeros, as an emulator does for a controller that nobody uses. */
void pak_fill_blank(uint8_t pak[PAK_BANK_SIZE]);

#endif
