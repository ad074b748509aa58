/* Turning one Controller Pak into another, so that every listed note is whole at every step. */
#include "fs.h"

#include <string.h>

enum { NOTES_PER_PAGE = PAK_PAGE_SIZE / PAK_ENTRY_SIZE };

struct restore {
    struct plan *plan;
    const struct medium *wanted;
    struct pak_volume old;
    struct pak_volume new;
};

static bool keeps_its_pages(const struct restore *restore, uint32_t note)
{
    if (restore->old.banks != restore->new.banks)
        return false;
    for (uint32_t page = 0; page < pak_page_count(&restore->old); page++) {
        if ((restore->old.owners[page] >> note & 1) &&
            (pak_link(&restore->old, page) != pak_link(&restore->new, page) ||
             restore_changes(restore->plan, restore->wanted, page)))
            return false;
    }
    return true;
}

/* A note whose pages do not change can stay listed until its page of the note table is written.
 * The exception is one that moves to the table's first page, which is written first: the note
 * would be listed twice. */
static bool stays(const struct restore *restore, uint32_t note)
{
    const uint8_t *entry = restore->old.entries[note];
    const uint32_t new_place = pak_same_identity(entry, restore->new.entries[note])
                                   ? note
                                   : pak_find_note(&restore->new, entry, PAK_NOTES);
    return keeps_its_pages(restore, note) && new_place / NOTES_PER_PAGE >= note / NOTES_PER_PAGE;
}

static void unlist_changing_notes(struct restore *restore)
{
    for (uint32_t note = 0; note < PAK_NOTES; note++) {
        if (!pak_note_is_listed(&restore->old, note) || stays(restore, note))
            continue;
        /* Where the final entry lists nothing, using it may save a write. */
        if (restore->old.banks == restore->new.banks && !pak_note_is_listed(&restore->new, note))
            memcpy(restore->old.entries[note], restore->new.entries[note], PAK_ENTRY_SIZE);
        else
            memset(restore->old.entries[note], 0, PAK_ENTRY_SIZE);
    }
    pak_write_table(restore->plan, &restore->old);
}

enum dx_status pak_plan_restore(struct plan *plan, struct medium *wanted, struct dx_error *err)
{
    struct restore restore = { .plan = plan, .wanted = wanted };
    const struct pak_volume *old = &restore.old;
    DX_TRY(pak_volume_read(plan->draft, &restore.old, err));
    DX_TRY(restore_prepare(plan, wanted, err));
    DX_TRY(pak_volume_read(wanted, &restore.new, err));
    const uint32_t old_data = pak_first_data_page(0, old->banks);
    const uint32_t new_data = pak_first_data_page(0, restore.new.banks);
    if (!medium_need_range(wanted, 0, old_data))
        return DX_NEED_FRAMES;

    unlist_changing_notes(&restore);
    restore_range(plan, wanted, DX_MAX(old_data, new_data), medium_geometry(wanted)->frames,
                  STEP_DATA);
    for (uint32_t bank = 0; old_data == new_data && bank < old->banks; bank++)
        pak_write_copies(plan, old, bank,
                         medium_peek(wanted, pak_index_page(old, PAK_PRIMARY, bank)),
                         medium_peek(wanted, pak_index_page(old, PAK_BACKUP, bank)));
    /* What is left: the note table, and more if the number of banks changes. */
    for (uint32_t page = 1; page < DX_MAX(old_data, new_data); page++)
        plan_update(plan, page, medium_peek(wanted, page), STEP_COMMIT);
    restore_range(plan, wanted, 0, 1, STEP_COMMIT);
    return plan_status(plan, err);
}
