#include "descriptor.h"

#include <string.h>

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
    .dump_file = "nand.bin",
    .spare_file = "spare.bin",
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

static enum dx_status parse_ique(const char *const *words, size_t count, struct device_call *out,
                                 struct dx_error *err)
{
    const char *rest[3] = { 0 };
    size_t left = 0;
    out->place = "ique:";
    for (size_t i = 0; i < count; i++) {
        if (strpbrk(words[i], ":/.") || strcmp(words[i], "auto") == 0)
            out->place = words[i];
        else
            rest[left++] = words[i];
    }
    if (left == 1 && strcmp(rest[0], "info") == 0)
        return DX_OK;
    if (left == 0 || left > 2 || strcmp(rest[0], left == 2 ? "led" : "set-time") != 0)
        return DX_FAIL(err, DX_ERR_USAGE,
                       "an iQue takes `led on`, `led off`, `led blink`, `set-time` and `info`");
    out->name = rest[0];
    out->argument = rest[1];
    return DX_OK;
}

static const struct console_command commands[] = {
    { .help = { .name = "ique",
                .usage = "led on|off|blink | set-time | info [PLACE]",
                .summary = "work an iQue Player's light and clock",
                .details = "PLACE is ique: unless named.",
                .example = "dexc ique led blink",
                .least_words = 1,
                .most_words = 3 },
      .parse = parse_ique },
};

static const struct card_type *const card_types[] = { &ique_card_type };

const struct console ique_console = {
    .card_types = card_types,
    .card_type_count = ARRAY_LEN(card_types),
    .drivers = drivers,
    .driver_count = ARRAY_LEN(drivers),
    .commands = commands,
    .command_count = ARRAY_LEN(commands),
};
