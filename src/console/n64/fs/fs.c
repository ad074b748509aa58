/* Reading a Controller Pak: what it lists, where each note lies, and its details. */
#include "fs.h"

#include <ctype.h>
#include <string.h>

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

static bool index_is_ruined(struct medium *pak, const struct pak_volume *volume)
{
    bool ruined = pak_volume_accept(pak, volume, NULL) != DX_OK ||
                  !pak_index_is_sound(volume->index, volume->banks);
    for (uint32_t bank = 0; bank < volume->banks; bank++)
        ruined |= !pak_checksum_ok(volume, volume->index + bank * PAK_PAGE_SIZE, bank);
    for (uint32_t note = 0; note < PAK_NOTES; note++)
        ruined |= volume->notes[note].state > PAK_NOTE_SOUND;
    return ruined;
}

static enum dx_status frames_in_use(struct medium *pak, struct frame_list *out)
{
    struct pak_volume volume;
    DX_TRY(pak_volume_read(pak, &volume, NULL));
    const bool ruined = index_is_ruined(pak, &volume);
    for (uint32_t page = 0; page < medium_geometry(pak)->frames; page++) {
        if (ruined || page >= pak_page_count(&volume) || !volume.is_free[page])
            frame_list_add(out, page);
    }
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
    out->free_units = volume.free_count;
    out->free_bytes = (uint64_t)volume.free_count * PAK_PAGE_SIZE;
    if (!listing_make_map(out, data_pages(&volume)))
        return DX_NO_MEMORY(err);
    for (uint32_t page = 0, cell = 0; page < pak_page_count(&volume); page++) {
        if (pak_is_data_page(&volume, page))
            out->map[cell++] = volume.is_free[page] ? MAP_FREE : used_cell(&volume, page);
    }
    pak_find_faults(pak, &volume, &out->warnings);
    pak_find_duplicates(&volume, &out->warnings);
    return lines_status(&out->warnings, err);
}

static enum dx_status locate(struct medium *pak, const struct entry *entry, struct frame_list *out,
                             struct dx_error *err)
{
    struct pak_volume volume;
    DX_TRY(pak_volume_open_at(pak, entry, &volume, err));
    const uint32_t note = entry->slot - 1;
    if (volume.notes[note].state != PAK_NOTE_SOUND)
        return DX_FAIL_ADVISING(err, DX_ERR_DAMAGED, "back the pak up, then try a repair",
                                "%s is damaged: %s", pak_label(&volume, note).text,
                                pak_flaw_text(&volume, note));
    pak_note_pages(&volume, note, out);
    return frames_status(out, err);
}

static void add_publisher(const uint8_t *code, struct facts *facts)
{
    static const struct {
        const char *code;
        const char *name;
    } publishers[] = {
        { "01", "Nintendo" },   { "08", "Capcom" },
        { "18", "Hudson" },     { "41", "Ubisoft" },
        { "4F", "Eidos" },      { "4X", "GT Interactive" },
        { "4Y", "Rare" },       { "4Z", "Crave" },
        { "51", "Acclaim" },    { "52", "Activision" },
        { "54", "Take 2" },     { "5D", "Midway" },
        { "5H", "3DO" },        { "60", "Titus" },
        { "64", "LucasArts" },  { "69", "Electronic Arts" },
        { "70", "Infogrames" }, { "71", "Interplay" },
        { "78", "THQ" },        { "7F", "Kemco" },
        { "9C", "Imagineer" },  { "A4", "Konami" },
        { "AF", "Namco" },      { "B2", "Bandai" },
        { "EB", "Atlus" },
    };
    for (size_t i = 0; i < ARRAY_LEN(publishers); i++) {
        if (memcmp(publishers[i].code, code, 2) == 0) {
            facts_add_text(facts, "publisher", "Publisher", "%s", publishers[i].name);
            return;
        }
    }
    if (isascii(code[0] | code[1]) && isalnum(code[0]) && isalnum(code[1]))
        facts_add_text(facts, "publisher", "Publisher", "%c%c", code[0], code[1]);
    else
        facts_add_text(facts, "publisher", "Publisher", "%04X", get_be16(code));
}

static void add_origin(const uint8_t *entry, struct facts *facts)
{
    struct save_info info = { 0 };
    pak_note_identify(entry, &info);
    if (pak_note_is_cartridge_save(entry)) {
        facts_add_text(facts, "cartridge_save", "Cartridge save", "copied by a cheat device");
        return;
    }
    facts_add_text(facts, "game_code", "Game code", "%s", info.code);
    add_publisher(entry + PAK_PUBLISHER_AT, facts);
    region_add_fact(facts, info.region);
}

static enum dx_status preview(struct medium *pak, const struct entry *entry, struct preview *out,
                              struct dx_error *err)
{
    struct pak_volume volume;
    DX_TRY(pak_volume_open_at(pak, entry, &volume, err));
    const uint32_t note = entry->slot - 1;
    const uint8_t *raw = volume.entries[note];
    struct facts *facts = &out->facts;
    if (volume.notes[note].state != PAK_NOTE_SOUND)
        facts_add_text(facts, "damage", "Damage", "%s", pak_flaw_text(&volume, note));
    add_origin(raw, facts);

    DX_AUTO(frame_list) pages = { 0 };
    pak_note_pages(&volume, note, &pages);
    ranges_add_fact(facts, "in_pages", pages.count == 1 ? "In page" : "In pages", pages.frames,
                    pages.count);
    facts->failed |= pages.failed;

    char extension[4 * PAK_EXTENSION_SIZE];
    pak_text_decode(raw + PAK_EXTENSION_AT, PAK_EXTENSION_SIZE, extension, sizeof extension);
    if (extension[0] != '\0')
        facts_add_text(facts, "extension", "Extension", "%s", extension);
    if (!(raw[PAK_STATUS_AT] & PAK_STATUS_WRITTEN))
        facts_add_text(facts, "status", "Status", "not marked as written");
    return facts_status(facts, err);
}

static enum dx_status describe(struct medium *pak, struct facts *out, struct dx_error *err)
{
    struct pak_volume volume;
    DX_TRY(pak_volume_open(pak, &volume, err));
    uint32_t listed = 0;
    for (uint32_t note = 0; note < PAK_NOTES; note++)
        listed += pak_note_is_listed(&volume, note);
    facts_add_number(out, "notes", "Notes", listed, " of %d", PAK_NOTES);
    facts_add_number(out, "free_pages", "Free pages", volume.free_count, " of %u",
                     data_pages(&volume));
    facts_add_number(out, "banks", "Banks", volume.banks, NULL);
    pak_add_id_facts(&volume, out);
    return facts_status(out, err);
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
    const bool ruined = index_is_ruined(pak, &volume);
    for (uint32_t page = 0; page < pak_page_count(&volume); page++) {
        if (ruined || !volume.is_free[page])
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
    .frames_in_use = frames_in_use,
    .list = list,
    .locate = locate,
    .preview = preview,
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
    .console_could_make = pak_console_could_make,
    .keep_console_changes = pak_keep_console_changes,
    .can_leave_frame = pak_can_leave_frame,
};
