#include "descriptor.h"

static const struct save_format *const save_formats[] = {
    &ique_sta_format, &ique_eep_format,  &ique_sra_format,
    &ique_fla_format, &ique_ares_format, &ique_mpk_format,
};

static const struct driver *const drivers[] = {
    &ique_driver,
    &nand_driver,
};

const struct card_type ique_card_type = {
    .key = "ique",
    .console = "iQue",
    .article = "an",
    .noun = "card",
    .unit = "block",
    .backup_extension = "",
    .geometry = { .frames = 4096, .frame_size = 16384 },
    .fs = &bbfs_filesystem,
    .saves = &ique_save_type,
    .columns = { { COLUMN_LABEL, "Title", 0, 0 },
                 { COLUMN_NAME, "File", 12, 36 },
                 { COLUMN_UNITS, "Bl", 4, 64 },
                 { COLUMN_SIZE, "Size", 4, 46 } },
};

const struct save_type ique_save_type = {
    .console = "iQue",
    .article = "an",
    .home = &ique_card_type,
    .formats = save_formats,
    .format_count = ARRAY_LEN(save_formats),
    .read_loose_file = bbfs_read_loose,
};

static const struct card_type *const card_types[] = { &ique_card_type };

const struct console ique_console = {
    .card_types = card_types,
    .card_type_count = ARRAY_LEN(card_types),
    .drivers = drivers,
    .driver_count = ARRAY_LEN(drivers),
};
