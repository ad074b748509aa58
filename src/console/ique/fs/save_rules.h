/* save_rules.h - which files may go onto an iQue card. The console reads what a game's ticket asks
 * for without a look at the file's size, so sizes are checked here. */
#ifndef DEXC_CONSOLE_IQUE_FS_SAVE_RULES_H
#define DEXC_CONSOLE_IQUE_FS_SAVE_RULES_H

#include "volume.h"

/* Always DX_ERR_PROTECTED. */
enum dx_status refuse_protected(const uint8_t name[BBFS_NAME_SIZE], struct dx_error *err);
/* Parses the name of a save, and refuses any other. */
enum dx_status parse_save_name(const char *text, uint8_t name[BBFS_NAME_SIZE],
                               struct dx_error *err);
enum dx_status check_new_save(const struct volume *volume, const uint8_t name[BBFS_NAME_SIZE],
                              const struct save_info *info, struct lines *notes,
                              struct dx_error *err);

#endif
