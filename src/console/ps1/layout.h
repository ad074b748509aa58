/* layout.h - the layout of a card's directory frames, and the names in them. Shared by the file
 * formats and the file system. */
#ifndef DEXC_CONSOLE_PS1_LAYOUT_H
#define DEXC_CONSOLE_PS1_LAYOUT_H

#include "descriptor.h"

enum {
    PS1_BLOCK_FRAMES = 64,
    PS1_DIRECTORY_FRAMES = 16, /* the header, then slots 1 to 15 */
    PS1_BROKEN_LIST = 16,
    PS1_SPARES = 20,
    PS1_FIRST_SPARE = 36,
    PS1_SCRATCH_FRAME = 63,
};

enum { PS1_SIZE_AT = 4, PS1_LINK_AT = 8, PS1_NAME_AT = 10, PS1_NO_LINK = 0xFFFF };

enum ps1_state {
    PS1_FIRST = 0x51,
    PS1_MIDDLE = 0x52,
    PS1_LAST = 0x53,
    PS1_FREE = 0xA0,
    PS1_DELETED_FIRST = 0xA1,
    PS1_DELETED_MIDDLE = 0xA2,
    PS1_DELETED_LAST = 0xA3,
};

bool ps1_state_is_known(uint32_t state);
void ps1_set_checksum(uint8_t *frame);
bool ps1_checksum_ok(const uint8_t *frame);
/* Frame 0 to 63 of a freshly formatted card. */
void ps1_frame_blank(uint32_t number, uint8_t *frame);

/* `card` runs from where a card would start to the end of the file. */
bool ps1_starts_with_header(struct bytes card);
/* Are most of its slots in a known state? */
bool ps1_looks_like_directory(struct bytes card);

/* Fills in everything but `size`. `title_frame` is the first 128 bytes of the payload, or NULL if
 * they are not known. */
void ps1_save_identify(const uint8_t name_field[PS1_NAME_FIELD_SIZE], const uint8_t *title_frame,
                       struct save_info *info);
bool ps1_same_name(const uint8_t *a, const uint8_t *b);
/* "BA" for "US" or for "ba", and so on. NULL if the text is no PlayStation region. */
const char *ps1_region_prefix(const char *text);

#endif
