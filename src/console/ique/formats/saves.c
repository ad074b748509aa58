/* The layout of a .sta, and the formats in which files leave an iQue card. Importing needs the
 * card's tickets, so it is in fs/import.c. */
#include <string.h>

#include "console/ique/descriptor.h"
#include "dexc/base/file.h"
#include "dexc/base/text.h"
#include "dexc/card/format.h"
#include "dexc/card/singles.h"
#include "save_layout.h"

enum { LAYOUT_AT = 12, SIZE_FIELD = 4, CHIP_ALIGNMENT = 16384 };

struct ique_layout ique_layout_of(const struct save_info *info)
{
    struct ique_layout layout;
    for (size_t chip = 0; chip < IQUE_CHIPS; chip++)
        layout.sizes[chip] = get_be32(info->native + LAYOUT_AT + chip * SIZE_FIELD);
    return layout;
}

void ique_layout_store(const struct ique_layout *layout, struct save_info *info)
{
    for (size_t chip = 0; chip < IQUE_CHIPS; chip++)
        put_be32(info->native + LAYOUT_AT + chip * SIZE_FIELD, layout->sizes[chip]);
}

uint32_t ique_layout_offset(const struct ique_layout *layout, enum ique_chip chip)
{
    uint32_t offset = 0;
    for (size_t i = 0; i < chip; i++)
        offset += (layout->sizes[i] + CHIP_ALIGNMENT - 1) / CHIP_ALIGNMENT * CHIP_ALIGNMENT;
    return offset;
}

struct ique_layout ique_layout_guess(uint32_t file_size)
{
    return (struct ique_layout){ {
        [IQUE_EEPROM] = file_size == CHIP_ALIGNMENT ? IQUE_LARGE_EEPROM_SIZE : 0,
        [IQUE_FLASHRAM] = file_size == IQUE_FLASHRAM_SIZE ? IQUE_FLASHRAM_SIZE : 0,
        [IQUE_SRAM] = file_size == IQUE_SRAM_SIZE ? IQUE_SRAM_SIZE : 0,
    } };
}

const char *ique_chip_name(enum ique_chip chip)
{
    static const char *const names[IQUE_CHIPS] = { "EEPROM", "FlashRAM", "SRAM" };
    return names[chip];
}

void ique_layout_text(const struct ique_layout *layout, char *out, size_t size)
{
    out[0] = '\0';
    for (enum ique_chip chip = 0; chip < IQUE_CHIPS; chip++) {
        const size_t used = strlen(out);
        if (layout->sizes[chip] > 0)
            text_format(out + used, size - used, "%s%s of %u bytes", used > 0 ? " and " : "",
                        ique_chip_name(chip), layout->sizes[chip]);
    }
    if (out[0] == '\0')
        text_copy(out, size, "no save chip");
}

static enum dx_status encode_chip(const struct save *save, enum ique_chip chip, bool swapped,
                                  struct buffer *out, struct dx_error *err)
{
    const struct ique_layout layout = ique_layout_of(&save->info);
    const size_t offset = ique_layout_offset(&layout, chip);
    const size_t size = layout.sizes[chip];
    if (size == 0 || offset + size > save->payload.size)
        return DX_FAIL(err, DX_ERR_MISMATCH, "\"%s\" holds no %s", save_label(&save->info),
                       ique_chip_name(chip));
    buffer_append(out, save->payload.data + offset, size);
    DX_TRY(buffer_status(out, err));
    if (swapped)
        bytes_swap32(out->data + out->size - size, size);
    return DX_OK;
}

static void name_with(const struct save_info *info, const char *extension, char *out, size_t size)
{
    char name[SAVE_NAME_SIZE];
    text_format(name, sizeof name, "%.*s.%s", (int)strcspn(info->name, "."), info->name, extension);
    text_file_name(name, out, size);
}

static void own_name(const struct save_info *info, char *out, size_t size)
{
    text_file_name(info->name, out, size);
}

const struct save_format ique_sta_format = {
    .name = "sta",
    .title = "iQue file, as it is",
    .extensions = "sta pak app rec sys db tmp u00 u01 u02 u03 u04 u05 u06 u07 u08 u09",
    .type = &ique_save_type,
    .rank = RANK_FILE,
    .encode = single_append_payload,
    .file_name = own_name,
};

/* Defines ique_NAME_format, an emulator's file with one chip, and suits_NAME. */
#define CHIP_FORMAT(NAME, format_title, format_extensions, chip, swapped)                          \
    static bool suits_##NAME(const struct save_info *info)                                         \
    {                                                                                              \
        return ique_layout_of(info).sizes[chip] > 0;                                               \
    }                                                                                              \
    static enum dx_status encode_##NAME(const struct save *save, struct buffer *out,               \
                                        struct dx_error *err)                                      \
    {                                                                                              \
        return encode_chip(save, chip, swapped, out, err);                                         \
    }                                                                                              \
    static void name_##NAME(const struct save_info *info, char *out, size_t size)                  \
    {                                                                                              \
        name_with(info, #NAME, out, size);                                                         \
    }                                                                                              \
    const struct save_format ique_##NAME##_format = {                                              \
        .name = #NAME,                                                                             \
        .title = (format_title),                                                                   \
        .extensions = (format_extensions),                                                         \
        .type = &ique_save_type,                                                                   \
        .rank = RANK_FILE,                                                                         \
        .suits = suits_##NAME,                                                                     \
        .encode = encode_##NAME,                                                                   \
        .file_name = name_##NAME,                                                                  \
    }

CHIP_FORMAT(eep, "Emulator EEPROM", "eep eeprom", IQUE_EEPROM, false);
CHIP_FORMAT(sra, "Project64 and Mupen64Plus SRAM", "sra", IQUE_SRAM, true);
CHIP_FORMAT(fla, "Project64 and Mupen64Plus FlashRAM", "fla", IQUE_FLASHRAM, true);

static bool suits_ares(const struct save_info *info)
{
    return suits_sra(info) || suits_fla(info);
}

static enum dx_status encode_ares(const struct save *save, struct buffer *out, struct dx_error *err)
{
    return encode_chip(save, suits_fla(&save->info) ? IQUE_FLASHRAM : IQUE_SRAM, false, out, err);
}

static void name_ares(const struct save_info *info, char *out, size_t size)
{
    name_with(info, suits_fla(info) ? "flash" : "ram", out, size);
}

const struct save_format ique_ares_format = {
    .name = "ares",
    .title = "SRAM or FlashRAM for ares and flash carts",
    .extensions = "ram flash",
    .type = &ique_save_type,
    .rank = RANK_FILE,
    .suits = suits_ares,
    .encode = encode_ares,
    .file_name = name_ares,
};

static bool suits_mpk(const struct save_info *info)
{
    return strcmp(path_extension(info->name), "pak") == 0;
}

static enum dx_status encode_mpk(const struct save *save, struct buffer *out, struct dx_error *err)
{
    if (!suits_mpk(&save->info))
        return DX_FAIL(err, DX_ERR_MISMATCH, "\"%s\" is no Controller Pak", save->info.name);
    return single_append_payload(save, out, err);
}

static void name_mpk(const struct save_info *info, char *out, size_t size)
{
    name_with(info, "mpk", out, size);
}

const struct save_format ique_mpk_format = {
    .name = "mpk",
    .title = "Controller Pak image",
    .extensions = "mpk",
    .type = &ique_save_type,
    .rank = RANK_FILE,
    .suits = suits_mpk,
    .encode = encode_mpk,
    .file_name = name_mpk,
};
