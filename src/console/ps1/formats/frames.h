/* frames.h - as much of a PlayStation card's layout as it takes to recognise one. */
#ifndef DEXC_CONSOLE_PS1_FORMATS_FRAMES_H
#define DEXC_CONSOLE_PS1_FORMATS_FRAMES_H

#include "console/ps1/identity.h"
#include "dexc/card/container.h"

enum { PS1_SIZE_AT = 0x04, PS1_LINK_AT = 0x08, PS1_NAME_AT = 0x0A, PS1_NO_LINK = 0xFFFF };
enum { PS1_FIRST = 0x51, PS1_MIDDLE, PS1_LAST };
enum { PS1_FREE = 0xA0, PS1_DELETED_FIRST, PS1_DELETED_MIDDLE, PS1_DELETED_LAST };

/* `card` runs from where a card would start to the end of the file. */
enum match ps1_card_match(struct bytes card);

#endif
