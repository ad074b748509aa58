/* Adding and deleting notes on a Controller Pak, and formatting it. */
#include "pak.h"

#include <string.h>

#include "console/n64/descriptor.h"
#include "dexc/card/fs_helpers.h"

/* A free entry, or else a leftover; PAK_NOTES if there is neither. */
static uint32_t find_vacancy(const struct pak_volume *volume)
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

static uint32_t count_free(struct plan *plan, const struct pak_volume *volume)
{
    struct frame_list pages = { 0 };
    pak_free_pages(volume, &pages);
    const uint32_t count = (uint32_t)pages.count;
    plan->failed |= pages.failed;
    frame_list_release(&pages);
    return count;
}

/* The pages that would be free without the note `old`, if there is one. */
static enum dx_status count_room(struct plan *plan, const struct pak_volume *volume, uint32_t old,
                                 uint32_t *room, struct dx_error *err)
{
    struct pak_volume after = *volume;
    struct plan *trial = plan_create(plan->draft);
    if (!trial)
        return DX_NO_MEMORY(err);
    if (old != PAK_NOTES)
        pak_replace_note(trial, &after, old, NULL);
    *room = count_free(trial, &after);
    const enum dx_status status = plan_status(trial, err);
    plan_destroy(trial);
    return status;
}

/* Writes the payload into the lowest free pages, and returns the link to the first. */
static uint16_t store_payload(struct plan *plan, struct pak_volume *volume, const struct save *save)
{
    struct frame_list pages = { 0 };
    pak_free_pages(volume, &pages);
    const size_t count = DX_MIN(pages.count, save->info.size / PAK_PAGE_SIZE);
    for (size_t i = 0; i < count; i++)
        plan_write_payload(plan, pages.frames[i], save, i * PAK_PAGE_SIZE, STEP_DATA);
    const uint16_t start = pak_chain(volume, pages.frames, count);
    pak_write_index(plan, volume);
    plan->failed |= pages.failed;
    frame_list_release(&pages);
    return start;
}

static enum dx_status check_note(const struct save_info *info, struct dx_error *err)
{
    DX_TRY(save_check_kind(info, &n64_card_type, err));
    if (get_be32(info->native) == 0 || get_be16(info->native + PAK_PUBLISHER_AT) == 0)
        return DX_FAIL(err, DX_ERR_DAMAGED,
                       "\"%s\" has no game or publisher code, so a console would erase it",
                       save_label(info));
    return DX_OK;
}

enum dx_status pak_plan_add(struct plan *plan, const struct save *save, bool replace,
                            uint32_t *slot, struct lines *notes, struct dx_error *err)
{
    const struct save_info *info = &save->info;
    const uint32_t needed = info->size / PAK_PAGE_SIZE;
    struct pak_volume volume;
    uint32_t room = 0;
    DX_TRY(check_note(info, err));
    DX_TRY(pak_volume_open(plan->draft, &volume, err));
    const uint32_t old = pak_find_note(&volume, info->native, PAK_NOTES);
    if (old != PAK_NOTES && !replace)
        return fail_name_taken(save_label(info), &n64_card_type, err);
    DX_TRY(count_room(plan, &volume, old, &room, err));
    if (needed > room)
        return fail_no_room(info, needed, room, pak_count_ownerless(&volume), err);
    const uint32_t note = old != PAK_NOTES ? old : find_vacancy(&volume);
    if (note == PAK_NOTES) {
        dx_error_set(err, DX_ERR_FULL,
                     "\"%s\" does not fit: the pak has all of its %d notes in use",
                     save_label(info), PAK_NOTES);
        dx_advise(err, "delete or move a save to make room");
        return DX_ERR_FULL;
    }
    if (pak_id_fault(&volume))
        lines_add(notes, "%s", pak_id_fault(&volume));

    /* Where both fit, one write of the entry swaps the old note for the new. */
    if (old != PAK_NOTES && needed > count_free(plan, &volume))
        pak_replace_note(plan, &volume, old, NULL);
    uint8_t entry[PAK_ENTRY_SIZE];
    memcpy(entry, info->native, sizeof entry);
    put_be16(entry + PAK_START_AT, store_payload(plan, &volume, save));
    pak_replace_note(plan, &volume, note, entry);
    if (slot)
        *slot = note + 1;
    return plan_status(plan, err);
}

enum dx_status pak_plan_remove(struct plan *plan, const struct entry *entry, struct dx_error *err)
{
    struct pak_volume volume;
    DX_TRY(pak_volume_open_at(plan->draft, entry, &volume, err));
    pak_replace_note(plan, &volume, entry->slot - 1, NULL);
    return plan_status(plan, err);
}

static void write_blank_index(struct plan *plan, const struct pak_volume *volume, uint32_t bank)
{
    uint8_t table[PAK_PAGE_SIZE] = { 0 };
    for (uint32_t page = pak_first_data_page(bank, volume->banks); page < PAK_BANK_PAGES; page++)
        put_be16(table + page * 2, PAK_LINK_FREE);
    table[1] = pak_index_checksum(table, bank, volume->banks);
    pak_write_both(plan, volume, bank, table, table);
}

enum dx_status pak_plan_format(struct plan *plan, struct dx_error *err)
{
    struct pak_volume volume;
    DX_TRY(pak_volume_read(plan->draft, &volume, err));
    for (uint32_t note = 0; note < PAK_NOTES; note++)
        pak_keep_note(plan, &volume, note);
    memset(volume.entries, 0, sizeof volume.entries);
    pak_write_table(plan, &volume);
    for (uint32_t bank = 0; bank < volume.banks; bank++)
        write_blank_index(plan, &volume, bank);
    return pak_id_fault(&volume) ? pak_write_id(plan, &volume, err) : plan_status(plan, err);
}
