#include "descriptor.h"

#include <string.h>

static const struct save_format *const save_formats[] = {
    &mcs_format,
    &psv_format,
    &action_replay_format,
    &raw_save_format,
};

static const struct driver *const drivers[] = {
    &memcarduino_driver,
    &cardlink_driver,
    &ps3mca_driver,
};

const struct card_type ps1_card_type = {
    .key = "ps1",
    .console = "PlayStation",
    .article = "a",
    .noun = "card",
    .unit = "block",
    .backup_extension = "mcr",
    .geometry = { .frames = PS1_FRAMES, .frame_size = PS1_FRAME_SIZE },
    .fs = &ps1_filesystem,
    .saves = &ps1_save_type,
    .columns = { { COLUMN_SLOT, "#", 2, 24 },
                 { COLUMN_LABEL, "Title", 0, 0 },
                 { COLUMN_CODE, "Code", 10, 56 },
                 { COLUMN_NAME, "Name", 20, 88 },
                 { COLUMN_REGION, "Reg", 3, 30 },
                 { COLUMN_UNITS, "Bl", 2, 16 } },
    .formats = ps1_card_formats,
    .format_count = ARRAY_LEN(ps1_card_formats),
    .unit_size = PS1_BLOCK_SIZE,
    .most_banks = 1,
    .used_size = ps1_used_size,
};

const struct save_type ps1_save_type = {
    .console = "PlayStation",
    .article = "a",
    .has_region = true,
    .home = &ps1_card_type,
    .formats = save_formats,
    .format_count = ARRAY_LEN(save_formats),
    .same_save = ps1_same_save,
};

static enum dx_status parse_pocketstation(const char *const *words, size_t count,
                                          struct device_call *out, struct dx_error *err)
{
    if (strcmp(words[0], count == 3 ? "bios" : "set-time") != 0)
        return DX_FAIL(err, DX_ERR_USAGE,
                       "a PocketStation takes `set-time PLACE` and `bios PLACE FILE`");
    *out = (struct device_call){ .place = words[1], .name = words[0], .argument = words[2] };
    return DX_OK;
}

static const struct console_command commands[] = {
    { .help = { .name = "pocketstation",
                .usage = "set-time PLACE | bios PLACE FILE",
                .summary = "set a PocketStation's clock, or dump its BIOS",
                .example = "dexc pocketstation bios /dev/ttyACM0 bios.bin",
                .least_words = 2,
                .most_words = 3 },
      .parse = parse_pocketstation },
};

static const struct card_type *const card_types[] = { &ps1_card_type };

const struct console ps1_console = {
    .card_types = card_types,
    .card_type_count = ARRAY_LEN(card_types),
    .drivers = drivers,
    .driver_count = ARRAY_LEN(drivers),
    .commands = commands,
    .command_count = ARRAY_LEN(commands),
};
