/* Changing a note's name, extension and region. */
#include "pak.h"

#include <string.h>

#include "console/n64/descriptor.h"
#include "dexc/base/text.h"
#include "dexc/card/fs_helpers.h"

/* Names hold dots too, as in "S.F. RUSH": only up to four characters with no space count. */
static const char *take_extension(uint8_t *entry, const char *text)
{
    const char *dot = strrchr(text, '.');
    if (!dot || dot == text || strchr(dot, ' ') || (dot[1] == '\0' && entry[PAK_EXTENSION_AT] == 0))
        return NULL;
    return pak_text_encode(dot + 1, entry + PAK_EXTENSION_AT, PAK_EXTENSION_SIZE) ? dot : NULL;
}

static enum dx_status set_name(uint8_t *entry, const char *old_name, const char *text,
                               struct dx_error *err)
{
    char name[SAVE_NAME_SIZE];
    const char *dot = take_extension(entry, text);
    text_copy(name, dot ? DX_MIN(sizeof name, (size_t)(dot - text) + 1) : sizeof name, text);
    /* A name that stays keeps its bytes, trailing spaces included. */
    if (strcmp(name, old_name) == 0 ||
        (name[0] != '\0' && pak_text_encode(name, entry + PAK_NAME_AT, PAK_NAME_SIZE)))
        return DX_OK;
    dx_error_set(err, DX_ERR_USAGE, "\"%s\" cannot be the name of a note", text);
    dx_advise(
        err,
        "use 1 to %d letters, digits, katakana, spaces and !\"#'*+,-./:=?@, and up to %d more "
        "after a dot",
        PAK_NAME_SIZE, PAK_EXTENSION_SIZE);
    return DX_ERR_USAGE;
}

/* A game code's own letter, or the usual one for a region; 0 if the text is neither. */
static uint8_t region_letter(const char *text)
{
    static const char letters[] = "EJPDFISUBCAXYZGL";
    const char *key = region_parse(text);
    for (const char *letter = letters; *letter != '\0'; letter++) {
        const uint8_t probe[PAK_ENTRY_SIZE] = { 'N', 'N', 'N', (uint8_t)*letter };
        struct save_info info = { 0 };
        pak_note_identify(probe, &info);
        if (key ? strcmp(info.region, key) == 0 : text_has_word(info.code + PAK_REGION_AT, text))
            return (uint8_t)*letter;
    }
    return 0;
}

static enum dx_status set_region(uint8_t *entry, const char *old_region, const char *text,
                                 struct dx_error *err)
{
    /* Several letters stand for Europe, and a game knows only its own. */
    const char *key = region_parse(text);
    if (strcmp(key ? key : text, old_region) == 0)
        return DX_OK;
    if (pak_note_is_cartridge_save(entry))
        return DX_FAIL(err, DX_ERR_USAGE, "a cartridge save has no region");
    entry[PAK_REGION_AT] = region_letter(text);
    if (entry[PAK_REGION_AT] != 0)
        return DX_OK;
    dx_error_set(err, DX_ERR_USAGE, "\"%s\" is not a Nintendo 64 region", text);
    dx_advise(err, "use US, EU, JP, DE, FR, IT, ES, AU, BR, CN, ALL, or a game code's last letter");
    return DX_ERR_USAGE;
}

enum dx_status pak_plan_edit(struct plan *plan, const struct entry *entry,
                             const struct save_edit *edit, struct dx_error *err)
{
    struct pak_volume volume;
    DX_TRY(pak_volume_open_at(plan->draft, entry, &volume, err));
    const struct save_info *old = &entry->info;
    uint8_t *raw = volume.entries[entry->slot - 1];
    if (edit->name && strcmp(edit->name, old->name) != 0 && strcmp(edit->name, old->title) != 0)
        DX_TRY(set_name(raw, old->name, edit->name, err));
    if (edit->region)
        DX_TRY(set_region(raw, old->region, edit->region, err));
    if (!pak_same_identity(raw, old->native) &&
        pak_find_note(&volume, raw, entry->slot - 1) != PAK_NOTES) {
        struct save_info taken = { 0 };
        pak_note_identify(raw, &taken);
        return fail_name_taken(save_label(&taken), &n64_card_type, err);
    }
    pak_write_table(plan, &volume);
    return plan_status(plan, err);
}
