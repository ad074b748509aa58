/* descriptor.h - the PlayStation: its types, and the parts that descriptor.c lists. */
#ifndef DEXC_CONSOLE_PS1_DESCRIPTOR_H
#define DEXC_CONSOLE_PS1_DESCRIPTOR_H

#include "dexc/console/console.h"

enum {
    PS1_FRAMES = 1024,
    PS1_FRAME_SIZE = 128,
    PS1_BLOCK_SIZE = 8192,
    PS1_CARD_SIZE = 16 * PS1_BLOCK_SIZE,
    PS1_SLOTS = 15,
    PS1_NAME_LENGTH = 20,
    PS1_NAME_FIELD_SIZE = 21,
};

extern const struct console ps1_console;
extern const struct card_type ps1_card_type;
extern const struct save_type ps1_save_type;

extern const struct filesystem ps1_filesystem;
extern const struct driver memcarduino_driver, cardlink_driver, ps3mca_driver;
extern const struct save_format mcs_format, psv_format, action_replay_format, raw_save_format;
extern const struct card_format ps1_card_formats[7];

size_t ps1_used_size(struct bytes card, size_t limit, struct lines *beyond);
bool ps1_same_save(const struct save_info *a, const struct save_info *b);

#endif
