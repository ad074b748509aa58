/* names.h - MFS names, paths and dates, as the user sees them. */
#ifndef DEXC_CONSOLE_64DD_FS_NAMES_H
#define DEXC_CONSOLE_64DD_FS_NAMES_H

#include "volume.h"

enum { MFS_TEXT_SIZE = 3 * MFS_FULL_NAME_SIZE + 2 };

struct mfs_text {
    char text[SAVE_NAME_SIZE];
};

/* The name in a slot, with a file's extension after a dot. */
struct mfs_text mfs_name(const uint8_t *slot);
/* Stores the name in a slot whose attributes are set. A name that it has already stays byte for
 * byte, however odd. DX_ERR_UNSUPPORTED says what a console would not accept. */
enum dx_status mfs_set_name(uint8_t *slot, const char *text, struct dx_error *err);
/* Of a slot, or of MFS_ROOT. */
struct mfs_text mfs_path(const struct mfs_volume *volume, uint32_t slot);
/* The slot of a file or folder in `folder`, or MFS_NONE. */
uint32_t mfs_find(const struct mfs_volume *volume, uint32_t folder, const char *name);
/* The spelling that `text` has once it is on a disk; text with no such form stays as it is. */
void mfs_spell(const char *text, char out[SAVE_NAME_SIZE]);

/* Dates are local time. */
uint32_t mfs_date_now(void);
/* 0 for one that is not in the calendar. */
int64_t mfs_date_to_time(uint32_t date);
struct mfs_text mfs_date_text(uint32_t date);

#endif
