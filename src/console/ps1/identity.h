/* identity.h - who a save is. Shared by the file formats and the file system. */
#ifndef DEXC_CONSOLE_PS1_IDENTITY_H
#define DEXC_CONSOLE_PS1_IDENTITY_H

#include "descriptor.h"

/* Fills in everything but `size`. `title_frame` is the first 128 bytes of the payload, or NULL if
 * they are not known. */
void ps1_save_identify(const uint8_t name_field[PS1_NAME_FIELD_SIZE], const uint8_t *title_frame,
                       struct save_info *info);

#endif
