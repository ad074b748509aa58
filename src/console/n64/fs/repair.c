/* Mending a Controller Pak. Unlike a console, it rescues every note whose chain is complete. */
#include "pak.h"

#include <string.h>

#include "dexc/base/text.h"
#include "dexc/card/fs_helpers.h"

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

static void tell_apart(struct repair *repair, uint32_t note)
{
    struct pak_volume *volume = &repair->volume;
    uint8_t *entry = volume->entries[note];
    const struct pak_label before = pak_label(volume, note);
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
        tell_apart(repair, note);
    pak_write_table(repair->plan, volume);
    lines_add(repair->mended, "rescued %s by making its missing code 1",
              pak_label(volume, note).text);
}

static void free_ownerless(struct repair *repair)
{
    struct pak_volume *volume = &repair->volume;
    const uint32_t count = pak_count_ownerless(volume);
    for (uint32_t page = 0; page < pak_page_count(volume); page++) {
        if (pak_is_ownerless(volume, page))
            pak_set_link(volume, page, PAK_LINK_FREE);
    }
    if (count == 0)
        return;
    pak_write_index(repair->plan, volume);
    lines_add(repair->mended, "freed %u page%s that no note owns", count, text_plural(count));
}

static void move_note(struct repair *repair, uint32_t note, const struct frame_list *from,
                      const struct frame_list *to)
{
    struct pak_volume *volume = &repair->volume;
    uint8_t entry[PAK_ENTRY_SIZE];
    memcpy(entry, volume->entries[note], sizeof entry);
    for (size_t i = 0; i < from->count; i++)
        plan_write(repair->plan, to->frames[i], medium_peek(repair->plan->draft, from->frames[i]),
                   STEP_DATA);
    put_be16(entry + PAK_START_AT, pak_chain(volume, to->frames, from->count));
    pak_write_index(repair->plan, volume);
    pak_replace_note(repair->plan, volume, note, entry);
    lines_add(repair->mended,
              "gave %s its own copy of the pages that it shared; it or the other note may hold "
              "wrong data",
              pak_label(volume, note).text);
}

/* Nothing tells whose the shared pages are, so each note gets a copy. */
static enum dx_status unshare(struct repair *repair, uint32_t note)
{
    struct frame_list pages = { 0 };
    struct frame_list room = { 0 };
    pak_note_pages(&repair->volume, note, &pages);
    pak_free_pages(&repair->volume, &room);
    enum dx_status status = DX_OK;
    if (pages.count > room.count)
        erase(repair, note, "it shares pages with another note, and a copy would not fit");
    else if (medium_need_list(repair->plan->draft, &pages))
        move_note(repair, note, &pages, &room);
    else
        status = DX_NEED_FRAMES;
    repair->plan->failed |= pages.failed || room.failed;
    frame_list_release(&pages);
    frame_list_release(&room);
    return status;
}

static enum dx_status mend_notes(struct repair *repair)
{
    struct pak_volume *volume = &repair->volume;
    for (uint32_t note = 0; note < PAK_NOTES; note++) {
        if (volume->notes[note].state == PAK_NOTE_HALF_CODED)
            mend_codes(repair, note);
        else if (pak_note_is_listed(volume, note) && !volume->notes[note].ends)
            erase(repair, note, pak_flaw_text(volume, note));
    }
    free_ownerless(repair);
    for (uint32_t note = PAK_NOTES; note-- > 0;) {
        if (volume->notes[note].state == PAK_NOTE_SHARED)
            DX_TRY(unshare(repair, note));
    }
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
    if (pak_find_index_faults(plan->draft, volume, NULL)) {
        lines_add(mended, "wrote both copies of the index afresh, from the better one");
        pak_write_index(plan, volume);
    }
    DX_TRY(mend_notes(&repair));
    DX_TRY(lines_status(mended, err));
    return plan_status(plan, err);
}
