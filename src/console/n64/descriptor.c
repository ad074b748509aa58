#include "descriptor.h"

static const struct save_format *const save_formats[] = {
    &note_format,
    &bare_note_format,
    &eep_format,
    &raw_note_format,
};

const struct card_type n64_card_type = {
    .key = "n64",
    .console = "Nintendo 64",
    .article = "a",
    .noun = "pak",
    .unit = "page",
    .backup_extension = "mpk",
    .geometry = { .frames = PAK_BANK_PAGES, .frame_size = PAK_PAGE_SIZE },
    .fs = &pak_filesystem,
    .saves = &n64_save_type,
    .columns = { { COLUMN_SLOT, "#", 2, 24 },
                 { COLUMN_LABEL, "Note", 0, 0 },
                 { COLUMN_CODE, "Code", 7, 48 },
                 { COLUMN_REGION, "Reg", 3, 30 },
                 { COLUMN_UNITS, "Pg", 3, 16 } },
    .formats = pak_formats,
    .format_count = ARRAY_LEN(pak_formats),
    .unit_size = PAK_PAGE_SIZE,
    .most_banks = PAK_MAX_BANKS,
    .used_size = pak_used_size,
};

const struct save_type n64_save_type = {
    .console = "Nintendo 64",
    .article = "a",
    .has_region = true,
    .home = &n64_card_type,
    .formats = save_formats,
    .format_count = ARRAY_LEN(save_formats),
    .untitled = true,
    .same_save = pak_same_save,
};

static const struct card_type *const card_types[] = { &n64_card_type };

const struct console n64_console = {
    .card_types = card_types,
    .card_type_count = ARRAY_LEN(card_types),
};
