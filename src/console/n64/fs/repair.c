/* Finding and repairing the faults of a Controller Pak. Unlike a console, a repair rescues every
 * note whose chain is complete. */
#include "fs.h"

#include <string.h>

#include "dexc/base/text.h"

struct slot_label pak_label(const struct pak_volume *volume, uint32_t note)
{
    struct save_info info = { 0 };
    pak_note_identify(volume->entries[note], &info);
    return slot_label(&info, note + 1);
}

const char *pak_flaw_text(const struct pak_volume *volume, uint32_t note)
{
    switch (volume->notes[note].state) {
    case PAK_NOTE_ZERO_CODE:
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
    const bool primary_ok = pak_checksum_ok(volume, primary, bank);
    const bool backup_ok = pak_checksum_ok(volume, backup, bank);
    const size_t from = 2 * (size_t)pak_first_data_page(bank, volume->banks);
    const bool alike = memcmp(primary + from, backup + from, PAK_PAGE_SIZE - from) == 0;
    if (!primary_ok && !backup_ok)
        return "and its backup both have a wrong checksum, so games call the pak damaged";
    if (!primary_ok)
        return "has a wrong checksum";
    if (!alike && volume->source[bank] == PAK_BACKUP)
        return "is damaged, so its backup is used";
    if (!backup_ok && !(alike && is_emulators_backup(backup)))
        return "has a backup with a wrong checksum";
    return alike ? NULL : "differs from its backup";
}

/* Adds a sentence for each fault of the index tables, and says whether there is any. */
static bool find_index_faults(const struct medium *pak, const struct pak_volume *volume,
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

void pak_find_duplicates(const struct pak_volume *volume, struct lines *warnings)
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
    find_index_faults(pak, volume, faults);
    for (uint32_t note = 0; note < PAK_NOTES; note++) {
        const enum pak_note_state state = volume->notes[note].state;
        if (state != PAK_NOTE_NONE && state != PAK_NOTE_SOUND)
            lines_add(faults, "%s is damaged: %s", pak_label(volume, note).text,
                      pak_flaw_text(volume, note));
    }
    const uint32_t ownerless = volume->ownerless_count;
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

struct repair {
    struct plan *plan;
    struct pak_volume volume;
    struct lines *mended;
};

static void erase(struct repair *repair, uint32_t note, const char *reason)
{
    lines_add(repair->mended, "erased %s: %s", pak_label(&repair->volume, note).text, reason);
    pak_replace_note(repair->plan, &repair->volume, note, NULL);
}

static bool shares_pages(const struct pak_volume *volume, uint32_t note)
{
    for (uint32_t page = 0; page < pak_page_count(volume); page++) {
        if ((volume->owners[page] >> note & 1) && volume->owners[page] != 1U << note)
            return true;
    }
    return false;
}

static void make_name_unique(struct repair *repair, uint32_t note)
{
    struct pak_volume *volume = &repair->volume;
    uint8_t *entry = volume->entries[note];
    const struct slot_label before = pak_label(volume, note);
    char extension[PAK_EXTENSION_SIZE + 1] = "";
    for (uint32_t number = 2; pak_find_note(volume, entry, note) != PAK_NOTES; number++) {
        text_format(extension, sizeof extension, "#%u", number);
        pak_text_encode(extension, entry + PAK_EXTENSION_AT, PAK_EXTENSION_SIZE);
    }
    pak_write_table(repair->plan, volume);
    lines_add(repair->mended, "gave %s the extension %s, since another note has its name",
              before.text, extension);
}

static void mend_codes(struct repair *repair, uint32_t note)
{
    struct pak_volume *volume = &repair->volume;
    if (!volume->notes[note].ends || shares_pages(volume, note)) {
        erase(repair, note, "one of its codes is zero, and it has no complete chain of its own");
        return;
    }
    uint8_t *entry = volume->entries[note];
    if (get_be32(entry) == 0)
        put_be32(entry, 1);
    else
        put_be16(entry + PAK_PUBLISHER_AT, 1);
    if (pak_find_note(volume, entry, note) != PAK_NOTES)
        make_name_unique(repair, note);
    pak_write_table(repair->plan, volume);
    lines_add(repair->mended, "rescued %s by making its missing code 1",
              pak_label(volume, note).text);
}

static void free_ownerless(struct repair *repair)
{
    struct pak_volume *volume = &repair->volume;
    const uint32_t count = volume->ownerless_count;
    for (uint32_t page = 0; page < pak_page_count(volume); page++) {
        if (pak_is_ownerless(volume, page))
            pak_set_link(volume, page, PAK_LINK_FREE);
    }
    if (count == 0)
        return;
    pak_write_index(repair->plan, volume);
    lines_add(repair->mended, "freed %u page%s that no note owns", count, text_plural(count));
}

/* Nothing shows which note owns the shared pages, so each note gets a copy. */
static enum dx_status unshare(struct repair *repair, uint32_t note, struct dx_error *err)
{
    struct pak_volume *volume = &repair->volume;
    if (volume->notes[note].pages > volume->free_count) {
        erase(repair, note, "it shares pages with another note, and a copy would not fit");
        return DX_OK;
    }
    DX_AUTO(frame_list) from = { 0 };
    DX_AUTO(frame_list) to = { 0 };
    pak_note_pages(volume, note, &from);
    if (!medium_need_list(repair->plan->draft, &from))
        return DX_NEED_FRAMES;
    uint8_t entry[PAK_ENTRY_SIZE];
    memcpy(entry, volume->entries[note], sizeof entry);
    put_be16(entry + PAK_START_AT, pak_allocate(volume, from.count, &to));
    if (from.failed || to.failed)
        return DX_NO_MEMORY(err);
    for (size_t i = 0; i < from.count; i++)
        plan_write(repair->plan, to.frames[i], medium_peek(repair->plan->draft, from.frames[i]),
                   STEP_DATA);
    pak_write_index(repair->plan, volume);
    pak_replace_note(repair->plan, volume, note, entry);
    lines_add(repair->mended,
              "gave %s its own copy of the pages that it shared; it or the other note may hold "
              "wrong data",
              pak_label(volume, note).text);
    return DX_OK;
}

enum dx_status pak_plan_repair(struct plan *plan, struct lines *mended, struct dx_error *err)
{
    struct repair repair = { .plan = plan, .mended = mended };
    struct pak_volume *volume = &repair.volume;
    DX_TRY(pak_volume_open(plan->draft, volume, err));
    if (pak_id_fault(volume)) {
        lines_add(mended, "wrote four correct copies of the ID block");
        DX_TRY(pak_write_id(plan, volume, err));
    }
    if (find_index_faults(plan->draft, volume, NULL)) {
        lines_add(mended, "wrote both copies of the index afresh, from the better one");
        pak_write_index(plan, volume);
    }
    for (uint32_t note = 0; note < PAK_NOTES; note++) {
        if (volume->notes[note].state == PAK_NOTE_ZERO_CODE)
            mend_codes(&repair, note);
        else if (pak_note_is_listed(volume, note) && !volume->notes[note].ends)
            erase(&repair, note, pak_flaw_text(volume, note));
    }
    free_ownerless(&repair);
    for (uint32_t note = PAK_NOTES; note-- > 0;) {
        if (volume->notes[note].state == PAK_NOTE_SHARED)
            DX_TRY(unshare(&repair, note, err));
    }
    DX_TRY(lines_status(mended, err));
    return plan_status(plan, err);
}
