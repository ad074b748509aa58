#include "dexc/console/bare_card.h"

#include "dexc/base/file.h"
#include "dexc/base/text.h"
#include "dexc/console/card_file.h"
#include "dexc/console/console.h"

static const char cartridge_extensions[] = "eep eeprom sra sram ram fla flash srm sav saveram sta";

bool bare_card_size_exists(uint64_t size)
{
    for (size_t i = 0; size > 0 && card_type_at(i); i++) {
        const struct card_type *type = card_type_at(i);
        const size_t usual = geometry_size(&type->geometry);
        if (type->format_count > 0 && size % usual == 0 && size / usual <= type->most_banks)
            return true;
    }
    return false;
}

static bool is_compressed_card(const struct card_format *format, struct bytes file)
{
    return format->envelope && format->card_at == 0 && format->envelope->encloses(file);
}

bool bare_card_is_possible(struct bytes file)
{
    bool possible = bare_card_size_exists(file.size);
    for (size_t i = 0; card_format_at(i); i++)
        possible |= is_compressed_card(card_format_at(i), file);
    return possible;
}

/* Leaves `out` empty unless the file, or all that is compressed in it, has the card's size. */
static enum dx_status find_card(const struct bare_card_request *request, struct buffer *out,
                                struct dx_error *err)
{
    for (size_t i = 0; i < request->type->format_count; i++) {
        const struct card_format *format = &request->type->formats[i];
        DX_AUTO(lines) faults = { 0 };
        if (!is_compressed_card(format, request->file))
            continue;
        const enum dx_status status = format->envelope->open(request->file, out, &faults, NULL);
        if (status == DX_ERR_MEMORY || faults.failed)
            return DX_NO_MEMORY(err);
        if (status == DX_OK && faults.count == 0 && out->size == request->size)
            return DX_OK;
        buffer_release(out);
    }
    if (request->type->format_count > 0 && request->file.size == request->size)
        buffer_append(out, request->file.data, request->file.size);
    return buffer_status(out, err);
}

/* Could a backup of such a card have been given this extension and be its bare bytes? */
static bool is_bare_extension(const struct card_type *type, const char *extension)
{
    return text_has_word(card_format_find(type, type->backup_extension)->extensions, extension);
}

static bool has_sound_directory(const struct card_file *file)
{
    const struct card_type *type = file->card.type;
    struct geometry geometry = type->geometry;
    geometry.frames = (uint32_t)(file->card.frames.size / geometry.frame_size);
    DX_AUTO_POINTER(medium) card = medium_from_image(&geometry, file->card.frames.data);
    DX_AUTO(listing) listing = { 0 };
    return !card || (type->fs->list(card, LIST_NAMES, &listing, NULL) == DX_OK &&
                     listing.warnings.count == 0);
}

/* A ruined card can hold anything, so a mere signature or a likely pattern does not count. */
static bool is_recognised(const struct card_file *file, const struct card_type *type,
                          const char *extension)
{
    const struct card_format *format = file->card_format;
    if (!format)
        return file->faults.count == 0 && !is_bare_extension(type, extension);
    if (format->type != type)
        return file->missing == 0 ? file->fit >= FIT_CARD || format->card_at == 0
                                  : file->fit >= FIT_CARD && (!is_bare_extension(type, extension) ||
                                                              has_sound_directory(file));
    if (format->card_at == 0)
        return !file->reversed || file->fit >= FIT_CARD;
    /* It has a header before the card, so only by being cut short can it have this size. */
    return text_has_word(format->extensions, extension);
}

static enum dx_status judge(const struct bare_card_request *request, bool *bare,
                            struct dx_error *err)
{
    const struct card_type *type = request->type;
    const char *extension = path_extension(request->file_name);
    DX_AUTO(card_file) file = { 0 };
    const enum dx_status status = card_file_decode(request->file, "", 0, &file, NULL);
    if (status == DX_ERR_MEMORY)
        return DX_NO_MEMORY(err);
    *bare = status != DX_OK || !is_recognised(&file, type, extension);
    if (!*bare || !text_has_word(cartridge_extensions, extension) ||
        is_bare_extension(type, extension))
        return DX_OK;
    dx_error_set(err, DX_ERR_FORMAT,
                 "this is no %s that can be recognised, and it is named as a cartridge's SRAM, "
                 "FlashRAM or EEPROM save",
                 type->noun);
    dx_advise(err, "if it is the backup of a ruined %s, rename it to end in .%s", type->noun,
              type->backup_extension);
    return DX_ERR_FORMAT;
}

enum dx_status bare_card_take(const struct bare_card_request *request, struct buffer *out,
                              struct dx_error *err)
{
    bool bare = request->always;
    DX_TRY(find_card(request, out, err));
    if (out->size > 0 && !bare)
        DX_TRY(judge(request, &bare, err));
    if (!bare)
        buffer_release(out);
    return DX_OK;
}
