/* What a console changes in a pak's system pages without adding or deleting a note. It mends the ID
 * block, clears leftover entries, rebuilds the index, and marks a note once it has been written. */
#include "fs.h"

#include <string.h>

static bool same_id_page(const uint8_t *a, const uint8_t *b)
{
    return memcmp(a, b, PAK_PAGE_SIZE) == 0;
}

bool pak_console_could_make(struct medium *then, struct medium *now)
{
    struct pak_volume old;
    const uint8_t *id_page = medium_peek(now, 0);
    return pak_volume_read(then, &old, NULL) == DX_OK &&
           (same_id_page(old.id_page, id_page) || pak_id_was_mended(&old, id_page));
}

/* A console refuses to read a note without the mark. */
static void keep_written_marks(const struct pak_volume *now, struct pak_volume *wanted)
{
    for (uint32_t note = 0; note < PAK_NOTES; note++) {
        uint8_t *entry = wanted->entries[note];
        const uint32_t other = pak_find_note(now, entry, PAK_NOTES);
        if (other != PAK_NOTES && pak_note_is_listed(wanted, note) &&
            get_be16(now->entries[other] + PAK_START_AT) == get_be16(entry + PAK_START_AT) &&
            now->entries[other][PAK_STATUS_AT] == (entry[PAK_STATUS_AT] | PAK_STATUS_WRITTEN))
            entry[PAK_STATUS_AT] |= PAK_STATUS_WRITTEN;
    }
}

enum dx_status pak_keep_console_changes(struct medium *then, struct medium *now,
                                        struct medium *wanted, struct dx_error *err)
{
    struct pak_volume present;
    struct pak_volume goal;
    DX_AUTO_POINTER(plan) plan = plan_create(wanted);
    if (!plan)
        return DX_NO_MEMORY(err);
    DX_TRY(pak_volume_read(now, &present, err));
    DX_TRY(pak_volume_read(wanted, &goal, err));
    const uint8_t *old_id_page = medium_peek(then, 0);
    if (old_id_page && same_id_page(old_id_page, goal.id_page) &&
        pak_id_was_mended(&goal, present.id_page))
        plan_update(plan, 0, present.id_page, STEP_COMMIT);
    keep_written_marks(&present, &goal);
    pak_write_table(plan, &goal);
    return plan_apply(plan, err);
}

/* A console goes by the first copy of the index whenever its checksum is right. */
bool pak_can_leave_frame(struct medium *pak, uint32_t page)
{
    return page == 0 || page > pak_banks(pak, medium_peek(pak, 0));
}
