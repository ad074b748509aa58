/* descriptor.h - the iQue Player: its types, and the parts that descriptor.c lists. */
#ifndef DEXC_CONSOLE_IQUE_DESCRIPTOR_H
#define DEXC_CONSOLE_IQUE_DESCRIPTOR_H

#include "dexc/console/console.h"

extern const struct console ique_console;
extern const struct card_type ique_card_type;
extern const struct save_type ique_save_type;

extern const struct filesystem bbfs_filesystem;
extern const struct driver ique_driver, nand_driver;
extern const struct save_format ique_sta_format, ique_eep_format, ique_sra_format, ique_fla_format,
    ique_ares_format, ique_mpk_format;

enum dx_status bbfs_read_loose(const char *file_name, struct bytes content, struct save *out,
                               struct dx_error *err);

#endif
