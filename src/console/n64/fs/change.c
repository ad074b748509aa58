/* Adding, deleting and renaming notes on a Controller Pak, and formatting it. */
#include "fs.h"

#include <string.h>

#include "dexc/base/text.h"

/* A free entry, or else a leftover; PAK_NOTES if there is neither. */
static uint32_t find_unused_entry(const struct pak_volume *volume)
{
    uint32_t leftover = PAK_NOTES;
    for (uint32_t note = 0; note < PAK_NOTES; note++) {
        if (bytes_all(volume->entries[note], PAK_START_AT, 0))
            return note;
        if (leftover == PAK_NOTES && volume->notes[note].state == PAK_NOTE_NONE)
            leftover = note;
    }
    return leftover;
}

/* The pages that would be free without the note `old`. */
static uint32_t count_room(struct plan *plan, const struct pak_volume *volume, uint32_t old)
{
    struct pak_volume without = *volume;
    DX_AUTO_POINTER(plan) trial = plan_create(plan->draft);
    if (trial)
        pak_replace_note(trial, &without, old, NULL);
    plan->failed |= !trial || trial->failed;
    return without.free_count;
}

/* Writes the payload into the lowest free pages, and returns the link to the first. */
static uint16_t store_payload(struct plan *plan, struct pak_volume *volume, const struct save *save)
{
    DX_AUTO(frame_list) pages = { 0 };
    const uint16_t start = pak_allocate(volume, save->info.size / PAK_PAGE_SIZE, &pages);
    for (size_t i = 0; i < pages.count; i++)
        plan_write_payload(plan, pages.frames[i], save, i * PAK_PAGE_SIZE, STEP_DATA);
    pak_write_index(plan, volume);
    plan->failed |= pages.failed;
    return start;
}

enum dx_status pak_plan_add(struct plan *plan, const struct save *save, bool replace,
                            uint32_t *slot, struct lines *notes, struct dx_error *err)
{
    const struct save_info *info = &save->info;
    const uint32_t needed = info->size / PAK_PAGE_SIZE;
    struct pak_volume volume;
    DX_TRY(save_check_kind(info, &n64_card_type, err));
    if (get_be32(info->native) == 0 || get_be16(info->native + PAK_PUBLISHER_AT) == 0)
        return DX_FAIL(err, DX_ERR_DAMAGED,
                       "\"%s\" has no game or publisher code, so a console would erase it",
                       save_label(info));
    DX_TRY(pak_volume_open(plan->draft, &volume, err));
    const uint32_t old = pak_find_note(&volume, info->native, PAK_NOTES);
    if (old != PAK_NOTES && !replace)
        return fail_name_taken(save_label(info), &n64_card_type, err);
    const uint32_t room = old != PAK_NOTES ? count_room(plan, &volume, old) : volume.free_count;
    DX_TRY(plan_status(plan, err));
    if (needed > room)
        return fail_no_room(info, needed, room, volume.ownerless_count, err);
    const uint32_t note = old != PAK_NOTES ? old : find_unused_entry(&volume);
    if (note == PAK_NOTES)
        return DX_FAIL_ADVISING(err, DX_ERR_FULL, "delete or move a save to make room",
                                "\"%s\" does not fit: the pak has all of its %d notes in use",
                                save_label(info), PAK_NOTES);
    if (pak_id_fault(&volume))
        lines_add(notes, "%s", pak_id_fault(&volume));

    /* Where both fit, one write of the entry swaps the old note for the new. */
    if (old != PAK_NOTES && needed > volume.free_count)
        pak_replace_note(plan, &volume, old, NULL);
    uint8_t entry[PAK_ENTRY_SIZE];
    memcpy(entry, info->native, sizeof entry);
    put_be16(entry + PAK_START_AT, store_payload(plan, &volume, save));
    pak_replace_note(plan, &volume, note, entry);
    if (slot)
        *slot = note + 1;
    DX_TRY(lines_status(notes, err));
    return plan_status(plan, err);
}

enum dx_status pak_plan_remove(struct plan *plan, const struct entry *entry, struct dx_error *err)
{
    struct pak_volume volume;
    DX_TRY(pak_volume_open_at(plan->draft, entry, &volume, err));
    pak_replace_note(plan, &volume, entry->slot - 1, NULL);
    return plan_status(plan, err);
}

enum dx_status pak_plan_format(struct plan *plan, struct dx_error *err)
{
    struct pak_volume volume;
    DX_TRY(pak_volume_read(plan->draft, &volume, err));
    for (uint32_t note = 0; note < PAK_NOTES; note++)
        pak_keep_note(plan, &volume, note);
    memset(volume.entries, 0, sizeof volume.entries);
    pak_write_table(plan, &volume);
    for (uint32_t bank = 0; bank < volume.banks; bank++) {
        uint8_t table[PAK_PAGE_SIZE];
        pak_index_blank(table, bank, volume.banks);
        pak_write_copies(plan, &volume, bank, table, table);
    }
    return pak_id_fault(&volume) ? pak_write_id(plan, &volume, err) : plan_status(plan, err);
}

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

static enum dx_status set_region(uint8_t *entry, const char *old_region, const char *text,
                                 struct dx_error *err)
{
    /* Several letters stand for Europe, and a game knows only its own. */
    const char *key = region_parse(text);
    if (strcmp(key ? key : text, old_region) == 0)
        return DX_OK;
    if (pak_note_is_cartridge_save(entry))
        return DX_FAIL(err, DX_ERR_USAGE, "a cartridge save has no region");
    entry[PAK_REGION_AT] = pak_region_letter(text);
    if (entry[PAK_REGION_AT] != 0)
        return DX_OK;
    return DX_FAIL_ADVISING(
        err, DX_ERR_USAGE,
        "use US, EU, JP, DE, FR, IT, ES, AU, BR, CN, ALL, or a game code's last letter",
        "\"%s\" is not a Nintendo 64 region", text);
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
