/* Writing the index and the note table, so that a good copy of the index always exists. */
#include "pak.h"

#include <string.h>

#include "dexc/card/fs_helpers.h"

void pak_write_both(struct plan *plan, const struct pak_volume *volume, uint32_t bank,
                    const uint8_t *primary, const uint8_t *backup)
{
    if (volume->source[bank] == PAK_PRIMARY)
        plan_update(plan, pak_index_page(volume, PAK_BACKUP, bank), backup, STEP_COMMIT);
    plan_update(plan, pak_index_page(volume, PAK_PRIMARY, bank), primary, STEP_COMMIT);
    plan_update(plan, pak_index_page(volume, PAK_BACKUP, bank), backup, STEP_COMMIT);
}

/* Each copy keeps its own bytes in the entries that describe no page. */
static void make_copy(const struct plan *plan, const struct pak_volume *volume, enum pak_copy copy,
                      uint32_t bank, uint8_t *table)
{
    memcpy(table, volume->index + bank * PAK_PAGE_SIZE, PAK_PAGE_SIZE);
    memcpy(table, medium_peek(plan->draft, pak_index_page(volume, copy, bank)),
           2 * (size_t)pak_first_data_page(bank, volume->banks));
    table[1] = pak_index_checksum(table, bank, volume->banks);
}

void pak_write_index(struct plan *plan, struct pak_volume *volume)
{
    for (uint32_t bank = 0; bank < volume->banks; bank++) {
        uint8_t primary[PAK_PAGE_SIZE];
        uint8_t backup[PAK_PAGE_SIZE];
        make_copy(plan, volume, PAK_PRIMARY, bank, primary);
        make_copy(plan, volume, PAK_BACKUP, bank, backup);
        pak_write_both(plan, volume, bank, primary, backup);
        volume->source[bank] = PAK_PRIMARY;
    }
    pak_volume_analyse(volume);
}

void pak_write_table(struct plan *plan, struct pak_volume *volume)
{
    for (uint32_t i = 0; i < PAK_TABLE_PAGES; i++)
        plan_update(plan, pak_table_page(volume) + i,
                    (const uint8_t *)volume->entries + i * PAK_PAGE_SIZE, STEP_COMMIT);
    pak_volume_analyse(volume);
}

uint16_t pak_chain(struct pak_volume *volume, const uint32_t *pages, size_t count)
{
    uint16_t link = PAK_LINK_LAST;
    while (count-- > 0) {
        pak_set_link(volume, pages[count], link);
        link = pak_link_to(pages[count]);
    }
    return link;
}

void pak_keep_note(struct plan *plan, const struct pak_volume *volume, uint32_t note)
{
    for (uint32_t page = 0; page < pak_page_count(volume); page++) {
        if ((volume->owners[page] >> note & 1) && !medium_is_bad(plan->card, page))
            plan_keep(plan, page);
    }
}

void pak_replace_note(struct plan *plan, struct pak_volume *volume, uint32_t note,
                      const uint8_t *entry)
{
    struct frame_list pages = { 0 };
    pak_note_pages(volume, note, &pages);
    pak_keep_note(plan, volume, note);
    if (entry)
        memcpy(volume->entries[note], entry, PAK_ENTRY_SIZE);
    else
        memset(volume->entries[note], 0, PAK_ENTRY_SIZE);
    pak_write_table(plan, volume);
    for (size_t i = 0; i < pages.count; i++) {
        if (volume->owners[pages.frames[i]] == 0)
            pak_set_link(volume, pages.frames[i], PAK_LINK_FREE);
    }
    pak_write_index(plan, volume);
    plan->failed |= pages.failed;
    frame_list_release(&pages);
}
