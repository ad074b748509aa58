/* Reading a PlayStation card: what it lists, and where each save lies. */
#include "fs.h"

#include <string.h>

static enum dx_status directory_frames(struct medium *card, struct frame_list *out)
{
    (void)card;
    frame_list_add_range(out, 0, PS1_DIRECTORY_FRAMES);
    return frames_status(out, NULL);
}

/* A save begins with its title frame and up to three icons. */
static bool may_be_title(uint32_t frame)
{
    return frame % PS1_BLOCK_FRAMES <= 3;
}

static bool can_leave_frame(struct medium *card, uint32_t frame)
{
    (void)card;
    (void)frame;
    return true;
}

/* Asks for those of live saves first, since the user is waiting for them. */
static bool need_titles(struct medium *card, const struct ps1_directory *dir)
{
    bool known = true;
    const uint8_t states[] = { PS1_FIRST, PS1_DELETED_FIRST };
    for (size_t i = 0; i < ARRAY_LEN(states); i++) {
        for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++) {
            const uint32_t frame = ps1_data_frame(dir, slot, 0);
            if (dir->frames[slot][0] == states[i] && !medium_is_bad(card, frame))
                known &= medium_need(card, frame) != NULL;
        }
    }
    return ps1_need_spares(card) == DX_OK && known;
}

static bool list_save(const struct medium *card, const struct ps1_directory *dir, uint32_t slot,
                      struct listing *out)
{
    struct entry *entry = listing_add(out);
    if (!entry)
        return false;
    const struct ps1_chain *chain = &dir->chains[slot];
    const uint32_t title_frame = ps1_data_frame(dir, slot, 0);
    const uint8_t *title = medium_peek(card, title_frame);
    const bool unreadable = !title && medium_is_bad(card, title_frame);
    ps1_save_identify(dir->frames[slot] + PS1_NAME_AT, title, &entry->info);
    entry->info.size = chain->length * PS1_BLOCK_SIZE;
    entry->slot = slot;
    entry->units = chain->length;
    entry->deleted = chain->deleted;
    entry->damaged = unreadable || !ps1_is_whole(dir, slot);
    entry->title_pending = !title && !unreadable;
    if (unreadable)
        lines_add(&out->warnings, "the first frame of %s cannot be read",
                  ps1_label(dir, slot).text);
    return true;
}

static uint16_t map_cell(const struct ps1_directory *dir, uint32_t slot)
{
    if (dir->free & ps1_bit(slot))
        return dir->frames[slot][0] == PS1_FREE ? MAP_FREE : MAP_DELETED;
    for (uint32_t first = 1; first <= PS1_SLOTS; first++) {
        if ((dir->chains[first].blocks & ps1_bit(slot)) && ps1_is_whole(dir, first))
            return (uint16_t)first;
    }
    return MAP_DAMAGED;
}

static enum dx_status list(struct medium *card, enum list_depth depth, struct listing *out,
                           struct dx_error *err)
{
    struct ps1_directory dir;
    DX_TRY(ps1_directory_open(card, &dir, err));
    if (depth == LIST_TITLES && !need_titles(card, &dir))
        return DX_NEED_FRAMES;

    out->type = &ps1_card_type;
    out->free_units = ps1_count(dir.free);
    out->free_bytes = (uint64_t)out->free_units * PS1_BLOCK_SIZE;
    if (!listing_make_map(out, PS1_SLOTS))
        return DX_NO_MEMORY(err);
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++) {
        out->map[slot - 1] = map_cell(&dir, slot);
        if (dir.chains[slot].length > 0 && !list_save(card, &dir, slot, out))
            return DX_NO_MEMORY(err);
    }
    ps1_find_faults(card, &dir, &out->warnings);
    return lines_status(&out->warnings, err);
}

static enum dx_status locate(struct medium *card, const struct entry *entry, struct frame_list *out,
                             struct dx_error *err)
{
    struct ps1_directory dir;
    DX_TRY(ps1_directory_open_at(card, entry, &dir, err));
    if (!ps1_is_whole(&dir, entry->slot))
        return DX_FAIL_ADVISING(err, DX_ERR_DAMAGED,
                                entry->deleted ? "" : "back the card up, then try a repair",
                                "%s is damaged: %s", ps1_label(&dir, entry->slot).text,
                                ps1_flaw_text(&dir, entry->slot));
    DX_TRY(ps1_need_spares(card));
    const struct ps1_chain *chain = &dir.chains[entry->slot];
    for (uint32_t i = 0; i < chain->length * PS1_BLOCK_FRAMES; i++)
        frame_list_add(
            out, ps1_data_frame(&dir, chain->slots[i / PS1_BLOCK_FRAMES], i % PS1_BLOCK_FRAMES));
    return frames_status(out, err);
}

static enum dx_status describe(struct medium *card, struct facts *out, struct dx_error *err)
{
    struct ps1_directory dir;
    DX_TRY(ps1_directory_open(card, &dir, err));
    DX_TRY(ps1_need_spares(card));
    uint32_t live = 0;
    uint32_t deleted = 0;
    uint32_t replaced = 0;
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++) {
        live += ps1_is_live(&dir, slot);
        deleted += dir.chains[slot].deleted;
    }
    for (uint32_t i = 0; i < PS1_SPARES; i++)
        replaced += dir.replaced[i] != 0;
    facts_add_number(out, "saves", "Saves", live, NULL);
    facts_add_number(out, "deleted_saves", "Deleted saves", deleted, NULL);
    facts_add_number(out, "free_blocks", "Free blocks", ps1_count(dir.free), " of %d", PS1_SLOTS);
    facts_add_number(out, "replaced_frames", "Replaced frames", replaced, NULL);
    return facts_status(out, err);
}

/* Replaced frames go back to their own places, so the image needs no broken-frame list. */
static enum dx_status quick_image(struct medium *card, struct buffer *out, struct dx_error *err)
{
    struct ps1_directory dir;
    DX_TRY(ps1_directory_open(card, &dir, err));
    DX_TRY(ps1_need_spares(card));
    const size_t start = out->size;
    uint8_t *image = buffer_extend(out, (size_t)PS1_FRAMES * PS1_FRAME_SIZE);
    if (!image)
        return DX_NO_MEMORY(err);
    for (uint32_t frame = 0; frame < PS1_BLOCK_FRAMES; frame++)
        ps1_frame_blank(frame, image + frame * PS1_FRAME_SIZE);
    bool known = true;
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++) {
        if (dir.free & ps1_bit(slot))
            continue;
        ps1_set_checksum(dir.frames[slot]);
        memcpy(image + slot * PS1_FRAME_SIZE, dir.frames[slot], PS1_FRAME_SIZE);
        for (uint32_t i = 0; i < PS1_BLOCK_FRAMES; i++)
            known &= medium_gather(card, ps1_data_frame(&dir, slot, i), 1,
                                   image + slot * PS1_BLOCK_SIZE + i * PS1_FRAME_SIZE);
    }
    if (!known)
        buffer_truncate(out, start);
    return known ? DX_OK : DX_NEED_FRAMES;
}

const struct filesystem ps1_filesystem = {
    .scratch_frame = PS1_SCRATCH_FRAME,
    .directory_frames = directory_frames,
    .may_be_title = may_be_title,
    .list = list,
    .locate = locate,
    .preview = ps1_preview,
    .describe = describe,
    .check = ps1_check,
    .quick_image = quick_image,
    .plan_add = ps1_plan_add,
    .plan_remove = ps1_plan_remove,
    .plan_undelete = ps1_plan_undelete,
    .plan_edit = ps1_plan_edit,
    .plan_format = ps1_plan_format,
    .plan_repair = ps1_plan_repair,
    .plan_restore = ps1_plan_restore,
    .is_intact = ps1_checksum_ok,
    .can_leave_frame = can_leave_frame,
};
