/* descriptor.h - the 64DD: its types, and the parts that descriptor.c lists. */
#ifndef DEXC_CONSOLE_64DD_DESCRIPTOR_H
#define DEXC_CONSOLE_64DD_DESCRIPTOR_H

#include "dexc/console/console.h"

extern const struct console leo_console;
extern const struct card_type leo_card_type;
extern const struct save_type leo_save_type;

extern const struct filesystem mfs_filesystem;
extern const struct driver leo_driver;
extern const struct save_format disk_file_format, disk_png_format;

#endif
