#include "descriptor.h"

#include "console/64dd/script/script.h"

static const struct save_format *const save_formats[] = {
    &disk_file_format,
    &disk_png_format,
};

static const struct driver *const drivers[] = { &leo_driver };

const struct card_type leo_card_type = {
    .key = "64dd",
    .console = "64DD",
    .article = "a",
    .noun = "disk",
    .unit = "block",
    .backup_extension = "ram",
    .fs = &mfs_filesystem,
    .saves = &leo_save_type,
    .columns = { { COLUMN_NAME, "Name", 0, 0 },
                 { COLUMN_CODE, "Game", 7, 64 },
                 { COLUMN_SIZE, "Size", 4, 20 },
                 { COLUMN_DATE, "Changed", 16, 52 } },
};

const struct save_type leo_save_type = {
    .console = "64DD",
    .article = "a",
    .home = &leo_card_type,
    .formats = save_formats,
    .format_count = ARRAY_LEN(save_formats),
};

static const struct console_command commands[] = {
    { .help = { .name = "leo",
                .usage = "IMAGE COMMAND...",
                .summary = "run 64DD drive commands against a disk image",
                .details = leo_help,
                .example = "dexc leo disk.ndd ReadDiskId ReadCapacity",
                .least_words = 2,
                .most_words = SIZE_MAX },
      .run = leo_script_run },
};

static const struct card_type *const card_types[] = { &leo_card_type };

const struct console leo_console = {
    .card_types = card_types,
    .card_type_count = ARRAY_LEN(card_types),
    .drivers = drivers,
    .driver_count = ARRAY_LEN(drivers),
    .commands = commands,
    .command_count = ARRAY_LEN(commands),
};
