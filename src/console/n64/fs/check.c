/* What is wrong with a Controller Pak, in plain words. */
#include "pak.h"

#include <string.h>

#include "dexc/base/text.h"
#include "dexc/card/fs_helpers.h"

struct pak_label pak_label(const struct pak_volume *volume, uint32_t note)
{
    struct save_info info = { 0 };
    struct pak_label label;
    pak_note_identify(volume->entries[note], &info);
    text_format(label.text, sizeof label.text, "\"%s\" in slot %u", save_label(&info), note + 1);
    return label;
}

const char *pak_flaw_text(const struct pak_volume *volume, uint32_t note)
{
    switch (volume->notes[note].state) {
    case PAK_NOTE_HALF_CODED:
        return "its game or publisher code is zero, so a console erases it";
    case PAK_NOTE_LOOP:
        return "its chain runs in a circle";
    case PAK_NOTE_SHARED:
        return "another note claims some of its pages";
    default:
        return "its chain leads to a page that is free or does not exist";
    }
}

/* Old emulators fill the backup with "free" entries, checksum and all. No console minds. */
static bool is_emulators_backup(const uint8_t *backup)
{
    for (size_t at = 0; at < PAK_PAGE_SIZE; at += 2) {
        if (get_be16(backup + at) != PAK_LINK_FREE)
            return false;
    }
    return true;
}

static const char *index_fault(const struct medium *pak, const struct pak_volume *volume,
                               uint32_t bank)
{
    const uint8_t *primary = medium_peek(pak, pak_index_page(volume, PAK_PRIMARY, bank));
    const uint8_t *backup = medium_peek(pak, pak_index_page(volume, PAK_BACKUP, bank));
    const bool primary_holds = pak_checksum_holds(volume, primary, bank);
    const bool backup_holds = pak_checksum_holds(volume, backup, bank);
    const size_t from = 2 * (size_t)pak_first_data_page(bank, volume->banks);
    const bool alike = memcmp(primary + from, backup + from, PAK_PAGE_SIZE - from) == 0;
    if (!primary_holds && !backup_holds)
        return "and its backup both have a wrong checksum, so games call the pak damaged";
    if (!primary_holds)
        return "has a wrong checksum";
    if (!alike && volume->source[bank] == PAK_BACKUP)
        return "is damaged, so its backup is used";
    if (!backup_holds && !(alike && is_emulators_backup(backup)))
        return "has a backup with a wrong checksum";
    return alike ? NULL : "differs from its backup";
}

bool pak_find_index_faults(const struct medium *pak, const struct pak_volume *volume,
                           struct lines *faults)
{
    bool found = false;
    for (uint32_t bank = 0; bank < volume->banks; bank++) {
        const char *fault = index_fault(pak, volume, bank);
        if (fault && volume->banks > 1)
            lines_add(faults, "the index of bank %u %s", bank, fault);
        else if (fault)
            lines_add(faults, "the index %s", fault);
        found |= fault != NULL;
    }
    return found;
}

void pak_find_namesakes(const struct pak_volume *volume, struct lines *warnings)
{
    for (uint32_t note = 0; note < PAK_NOTES; note++) {
        const uint32_t first = pak_find_note(volume, volume->entries[note], PAK_NOTES);
        if (pak_note_is_listed(volume, note) && first != note)
            lines_add(warnings,
                      "%s has the same name and codes as the note in slot %u, which a game finds "
                      "first",
                      pak_label(volume, note).text, first + 1);
    }
}

void pak_find_faults(const struct medium *pak, const struct pak_volume *volume,
                     struct lines *faults)
{
    const char *id_fault = pak_id_fault(volume);
    if (id_fault)
        lines_add(faults, "%s", id_fault);
    pak_find_index_faults(pak, volume, faults);
    for (uint32_t note = 0; note < PAK_NOTES; note++) {
        const enum pak_note_state state = volume->notes[note].state;
        if (state != PAK_NOTE_NONE && state != PAK_NOTE_SOUND)
            lines_add(faults, "%s is damaged: %s", pak_label(volume, note).text,
                      pak_flaw_text(volume, note));
    }
    const uint32_t ownerless = pak_count_ownerless(volume);
    if (ownerless > 0)
        lines_add(faults, "the index does not mark as free %u page%s that no note owns", ownerless,
                  text_plural(ownerless));
}

enum dx_status pak_check(struct medium *pak, struct lines *faults, struct dx_error *err)
{
    struct pak_volume volume;
    DX_TRY(pak_volume_open(pak, &volume, err));
    pak_find_faults(pak, &volume, faults);
    return lines_status(faults, err);
}
