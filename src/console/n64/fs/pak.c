/* Reading a Controller Pak: what it lists, and where each note lies. */
#include "pak.h"

#include "console/n64/descriptor.h"
#include "dexc/card/fs_helpers.h"

/* An index table, whose byte 2 describes no page and lies outside the checksum. */
enum { SCRATCH_PAGE = 2 };

static enum dx_status directory_frames(struct medium *pak, struct frame_list *out)
{
    const bool banked = medium_geometry(pak)->frames > PAK_BANK_PAGES;
    if (banked && !medium_need(pak, 0))
        return DX_NEED_FRAMES;
    frame_list_add_range(out, 0, pak_first_data_page(0, pak_banks(pak, medium_peek(pak, 0))));
    return frames_status(out, NULL);
}

static uint32_t data_pages(const struct pak_volume *volume)
{
    uint32_t count = 0;
    for (uint32_t bank = 0; bank < volume->banks; bank++)
        count += PAK_BANK_PAGES - pak_first_data_page(bank, volume->banks);
    return count;
}

static uint16_t used_cell(const struct pak_volume *volume, uint32_t page)
{
    for (uint32_t note = 0; note < PAK_NOTES; note++) {
        if ((volume->owners[page] >> note & 1) && volume->notes[note].state == PAK_NOTE_SOUND)
            return (uint16_t)(note + 1);
    }
    return MAP_DAMAGED;
}

static enum dx_status fill_map(const struct pak_volume *volume, struct listing *out,
                               struct dx_error *err)
{
    if (!listing_make_map(out, data_pages(volume)))
        return DX_NO_MEMORY(err);
    struct frame_list free = { 0 };
    pak_free_pages(volume, &free);
    size_t next_free = 0;
    for (uint32_t page = 0, cell = 0; page < pak_page_count(volume); page++) {
        const bool is_free = next_free < free.count && free.frames[next_free] == page;
        next_free += is_free;
        if (pak_is_data_page(volume, page))
            out->map[cell++] = is_free ? MAP_FREE : used_cell(volume, page);
    }
    out->free_units = (uint32_t)free.count;
    out->free_bytes = (uint64_t)free.count * PAK_PAGE_SIZE;
    const enum dx_status status = frames_status(&free, err);
    frame_list_release(&free);
    return status;
}

static enum dx_status list(struct medium *pak, enum list_depth depth, struct listing *out,
                           struct dx_error *err)
{
    (void)depth;
    struct pak_volume volume;
    DX_TRY(pak_volume_open(pak, &volume, err));
    out->type = &n64_card_type;
    for (uint32_t note = 0; note < PAK_NOTES; note++) {
        if (!pak_note_is_listed(&volume, note))
            continue;
        struct entry *entry = listing_add(out);
        if (!entry)
            return DX_NO_MEMORY(err);
        pak_note_identify(volume.entries[note], &entry->info);
        entry->slot = note + 1;
        entry->units = volume.notes[note].pages;
        entry->info.size = entry->units * PAK_PAGE_SIZE;
        entry->damaged = volume.notes[note].state != PAK_NOTE_SOUND;
    }
    DX_TRY(fill_map(&volume, out, err));
    pak_find_faults(pak, &volume, &out->warnings);
    pak_find_namesakes(&volume, &out->warnings);
    return lines_status(&out->warnings, err);
}

static enum dx_status locate(struct medium *pak, const struct entry *entry, struct frame_list *out,
                             struct dx_error *err)
{
    struct pak_volume volume;
    DX_TRY(pak_volume_open_at(pak, entry, &volume, err));
    const uint32_t note = entry->slot - 1;
    if (volume.notes[note].state != PAK_NOTE_SOUND) {
        dx_error_set(err, DX_ERR_DAMAGED, "%s is damaged: %s", pak_label(&volume, note).text,
                     pak_flaw_text(&volume, note));
        dx_advise(err, "back the pak up, then try a repair");
        return DX_ERR_DAMAGED;
    }
    pak_note_pages(&volume, note, out);
    return frames_status(out, err);
}

static enum dx_status describe(struct medium *pak, struct facts *out, struct dx_error *err)
{
    struct pak_volume volume;
    struct listing listing = { 0 };
    DX_TRY(pak_volume_open(pak, &volume, err));
    const enum dx_status status = list(pak, LIST_NAMES, &listing, err);
    facts_add_number(out, "notes", "Notes", listing.count, " of %d", PAK_NOTES);
    facts_add_number(out, "free_pages", "Free pages", listing.free_units, " of %u",
                     listing.total_units);
    facts_add_number(out, "banks", "Banks", volume.banks, NULL);
    pak_add_id_facts(&volume, out);
    listing_release(&listing);
    return status == DX_OK ? facts_status(out, err) : status;
}

static enum dx_status quick_image(struct medium *pak, struct buffer *out, struct dx_error *err)
{
    struct pak_volume volume;
    DX_TRY(pak_volume_open(pak, &volume, err));
    const size_t start = out->size;
    uint8_t *image = buffer_extend(out, geometry_size(medium_geometry(pak)));
    if (!image)
        return DX_NO_MEMORY(err);
    bool known = true;
    for (uint32_t page = 0; page < pak_page_count(&volume); page++) {
        if (page < pak_first_data_page(0, volume.banks) || volume.owners[page] != 0)
            known &= medium_gather(pak, page, 1, image + page * PAK_PAGE_SIZE);
    }
    if (!known)
        buffer_truncate(out, start);
    return known ? DX_OK : DX_NEED_FRAMES;
}

bool pak_same_save(const struct save_info *a, const struct save_info *b)
{
    return pak_same_identity(a->native, b->native);
}

const struct filesystem pak_filesystem = {
    .scratch_frame = SCRATCH_PAGE,
    .directory_frames = directory_frames,
    .list = list,
    .locate = locate,
    .preview = pak_preview,
    .describe = describe,
    .check = pak_check,
    .quick_image = quick_image,
    .plan_add = pak_plan_add,
    .plan_remove = pak_plan_remove,
    .plan_edit = pak_plan_edit,
    .plan_format = pak_plan_format,
    .plan_repair = pak_plan_repair,
    .plan_make_acceptable = pak_plan_make_acceptable,
    .plan_restore = pak_plan_restore,
};
