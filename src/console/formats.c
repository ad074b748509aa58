/* The tables of formats. Where two share an extension, the earlier row has it. */
#include <strings.h>

#include "dexc/base/file.h"
#include "dexc/base/text.h"
#include "dexc/card/container.h"
#include "dexc/card/singles.h"

static const struct card_format card_formats[] = {
    { .name = "raw",
      .title = "raw card image",
      .extensions = "mcr mcd mc mci bin ddf ps psm srm sav vm1 vmc",
      .system = SYSTEM_PS1,
      .codec = &ps1_raw_codec },
    { .name = "gme",
      .title = "DexDrive image",
      .extensions = "gme",
      .system = SYSTEM_PS1,
      .has_comments = true,
      .codec = &gme_codec },
    { .name = "vgs",
      .title = "Connectix image",
      .extensions = "vgs mem",
      .system = SYSTEM_PS1,
      .codec = &vgs_codec },
    { .name = "vmp",
      .title = "PSP image",
      .extensions = "vmp",
      .system = SYSTEM_PS1,
      .codec = &vmp_codec },
    { .name = "mcx",
      .title = "Vita PocketStation image",
      .extensions = "bin",
      .system = SYSTEM_PS1,
      .codec = &mcx_codec },
    { .name = "psvcard",
      .title = "PSV-headed image",
      .extensions = "psx",
      .system = SYSTEM_PS1,
      .codec = &psv_card_codec },
    { .name = "rzip",
      .title = "compressed RetroArch card",
      .extensions = "srm rzip",
      .system = SYSTEM_PS1,
      .codec = &ps1_rzip_codec },
    { .name = "mpk",
      .title = "raw pak image",
      .extensions = "mpk cpk pak bin raw",
      .system = SYSTEM_N64,
      .codec = &mpk_codec },
    { .name = "mpk4",
      .title = "Mupen64Plus paks",
      .extensions = "mpk",
      .system = SYSTEM_N64,
      .codec = &mpk4_codec },
    { .name = "n64",
      .title = "DexDrive image",
      .extensions = "n64",
      .system = SYSTEM_N64,
      .has_comments = true,
      .codec = &n64_codec },
    { .name = "srm",
      .title = "RetroArch save",
      .extensions = "srm",
      .system = SYSTEM_N64,
      .codec = &srm_codec },
    { .name = "rzip64",
      .title = "compressed RetroArch save",
      .extensions = "srm rzip",
      .system = SYSTEM_N64,
      .codec = &srm_rzip_codec },
};

extern const struct save_format ique_sta_format;
extern const struct save_format ique_eep_format;
extern const struct save_format ique_sra_format;
extern const struct save_format ique_fla_format;
extern const struct save_format ique_ares_format;
extern const struct save_format ique_mpk_format;
extern const struct save_format disk_file_format;
extern const struct save_format disk_png_format;

/* A file is offered to these in order, so a raw save, which has least to know it by, comes after
 * the others that are read. */
static const struct save_format *const save_formats[] = {
    &mcs_format,       &psv_format,      &note_format,     &bare_note_format, &action_replay_format,
    &raw_save_format,  &eep_format,      &raw_note_format, &payload_format,   &ique_sta_format,
    &ique_eep_format,  &ique_sra_format, &ique_fla_format, &ique_ares_format, &ique_mpk_format,
    &disk_file_format, &disk_png_format,
};

const struct card_format *card_format_at(size_t index)
{
    return index < ARRAY_LEN(card_formats) ? &card_formats[index] : NULL;
}

const struct save_format *save_format_at(size_t index)
{
    return index < ARRAY_LEN(save_formats) ? save_formats[index] : NULL;
}

enum fit { FIT_NONE, FIT_EXTENSION, FIT_NAME };

static enum fit fit_of(const char *name, const char *extensions, enum system row,
                       enum system system, const char *word)
{
    if (system != SYSTEM_NONE && row != SYSTEM_NONE && row != system)
        return FIT_NONE;
    if (strcasecmp(name, word) == 0)
        return FIT_NAME;
    return text_has_word(extensions, word) ? FIT_EXTENSION : FIT_NONE;
}

const struct card_format *card_format_find(enum system system, const char *word)
{
    for (enum fit wanted = FIT_NAME; wanted != FIT_NONE; wanted--) {
        for (size_t i = 0; card_format_at(i); i++) {
            const struct card_format *row = card_format_at(i);
            if (fit_of(row->name, row->extensions, row->system, system, word) == wanted)
                return row;
        }
    }
    return NULL;
}

const struct save_format *save_format_find(enum system system, const char *word)
{
    for (enum fit wanted = FIT_NAME; wanted != FIT_NONE; wanted--) {
        for (size_t i = 0; save_format_at(i); i++) {
            const struct save_format *row = save_format_at(i);
            if (fit_of(row->name, row->extensions, row->system, system, word) == wanted)
                return row;
        }
    }
    return NULL;
}

const struct save_format *save_format_default(const struct save_info *info)
{
    for (size_t i = 0; save_format_at(i); i++) {
        const struct save_format *row = save_format_at(i);
        if (row->system == info->system && (!row->suits || row->suits(info)))
            return row;
    }
    return &payload_format;
}

void save_format_file_name(const struct save_format *format, const struct save_info *info,
                           char *out, size_t size)
{
    if (format->file_name)
        format->file_name(info, out, size);
    else
        single_file_name(info->name[0] == '/' ? path_name(info->name) : info->name,
                         format->extensions, out, size);
}
