#include "volume.h"

#include <string.h>

#include "dexc/card/fs_helpers.h"

uint32_t pak_banks(const struct medium *pak, const uint8_t *id_page)
{
    const uint32_t present = DX_MIN(medium_geometry(pak)->frames / PAK_BANK_PAGES, PAK_MAX_BANKS);
    const uint8_t *id = id_page ? pak_id_find(id_page) : NULL;
    return id ? DX_MIN(pak_id_banks(id), present) : present;
}

uint32_t pak_index_page(const struct pak_volume *volume, enum pak_copy copy, uint32_t bank)
{
    return 1 + (copy == PAK_BACKUP ? volume->banks : 0) + bank;
}

uint32_t pak_table_page(const struct pak_volume *volume)
{
    return 1 + 2 * volume->banks;
}

uint32_t pak_page_count(const struct pak_volume *volume)
{
    return volume->banks * PAK_BANK_PAGES;
}

uint16_t pak_link_to(uint32_t page)
{
    return (uint16_t)(page / PAK_BANK_PAGES << 8 | page % PAK_BANK_PAGES);
}

/* 0, which never holds data, if the link names no data page. */
static uint32_t page_of(const struct pak_volume *volume, uint32_t link)
{
    return pak_link_is_data(link, volume->banks) ? (link >> 8) * PAK_BANK_PAGES + (link & 0xFF) : 0;
}

bool pak_is_data_page(const struct pak_volume *volume, uint32_t page)
{
    return pak_link_is_data(pak_link_to(page), volume->banks);
}

uint16_t pak_link(const struct pak_volume *volume, uint32_t page)
{
    return get_be16(volume->index + page * 2);
}

void pak_set_link(struct pak_volume *volume, uint32_t page, uint16_t link)
{
    put_be16(volume->index + page * 2, link);
}

bool pak_checksum_holds(const struct pak_volume *volume, const uint8_t *table, uint32_t bank)
{
    return table[1] == pak_index_checksum(table, bank, volume->banks);
}

static uint32_t first_page(const struct pak_volume *volume, uint32_t note)
{
    return page_of(volume, get_be16(volume->entries[note] + PAK_START_AT));
}

static struct pak_note follow(struct pak_volume *volume, uint32_t note)
{
    const bool has_game = get_be32(volume->entries[note]) != 0;
    const bool has_publisher = get_be16(volume->entries[note] + PAK_PUBLISHER_AT) != 0;
    const uint16_t bit = (uint16_t)(1U << note);
    struct pak_note found = { .state = PAK_NOTE_NONE };
    uint32_t page = first_page(volume, note);
    if (page == 0 || (!has_game && !has_publisher))
        return found;
    for (; page != 0 && !(volume->owners[page] & bit); found.pages++) {
        volume->owners[page] |= bit;
        found.ends = pak_link(volume, page) == PAK_LINK_LAST;
        page = page_of(volume, pak_link(volume, page));
    }
    if (!has_game || !has_publisher)
        found.state = PAK_NOTE_HALF_CODED;
    else if (found.ends)
        found.state = PAK_NOTE_SOUND;
    else
        found.state = page != 0 ? PAK_NOTE_LOOP : PAK_NOTE_BROKEN;
    return found;
}

void pak_volume_analyse(struct pak_volume *volume)
{
    uint32_t sound = 0;
    uint32_t shared = 0;
    memset(volume->owners, 0, pak_page_count(volume) * sizeof volume->owners[0]);
    for (uint32_t note = 0; note < PAK_NOTES; note++) {
        volume->notes[note] = follow(volume, note);
        sound |= volume->notes[note].state == PAK_NOTE_SOUND ? 1U << note : 0;
    }
    for (uint32_t page = 0; page < pak_page_count(volume); page++) {
        const uint32_t owners = volume->owners[page] & sound;
        shared |= owners & (owners - 1) ? owners : 0;
    }
    for (uint32_t note = 0; note < PAK_NOTES; note++) {
        if (shared >> note & 1)
            volume->notes[note].state = PAK_NOTE_SHARED;
    }
}

enum choice { CHOOSE_BY_CHECKSUM, CHOOSE_PRIMARY, CHOOSE_BACKUP, CHOICE_COUNT };

/* Returns how bad the index is: broken notes weigh most, then bad entries, then wrong checksums. */
static uint32_t load_index(const struct medium *pak, struct pak_volume *volume, enum choice choice)
{
    enum { BAD_ENTRIES = PAK_MAX_BANKS + 1, BROKEN_NOTE = 2 * BAD_ENTRIES };
    uint32_t badness = 0;
    for (uint32_t bank = 0; bank < volume->banks; bank++) {
        const uint8_t *primary = medium_peek(pak, pak_index_page(volume, PAK_PRIMARY, bank));
        const uint8_t *backup = medium_peek(pak, pak_index_page(volume, PAK_BACKUP, bank));
        const bool use_backup = choice == CHOOSE_BY_CHECKSUM
                                    ? !pak_checksum_holds(volume, primary, bank) &&
                                          pak_checksum_holds(volume, backup, bank)
                                    : choice == CHOOSE_BACKUP;
        const uint8_t *table = use_backup ? backup : primary;
        volume->source[bank] = use_backup ? PAK_BACKUP : PAK_PRIMARY;
        memcpy(volume->index + bank * PAK_PAGE_SIZE, table, PAK_PAGE_SIZE);
        badness += !pak_checksum_holds(volume, table, bank);
    }
    pak_volume_analyse(volume);
    for (uint32_t note = 0; note < PAK_NOTES; note++)
        badness += volume->notes[note].state > PAK_NOTE_SOUND ? BROKEN_NOTE : 0;
    return badness + (pak_index_is_sound(volume->index, volume->banks) ? 0 : BAD_ENTRIES);
}

static void choose_index(const struct medium *pak, struct pak_volume *volume)
{
    enum choice best = CHOOSE_BY_CHECKSUM;
    uint32_t least = UINT32_MAX;
    for (enum choice choice = CHOOSE_BY_CHECKSUM; choice < CHOICE_COUNT; choice++) {
        const uint32_t badness = load_index(pak, volume, choice);
        if (badness == 0)
            return;
        if (badness < least) {
            least = badness;
            best = choice;
        }
    }
    load_index(pak, volume, best);
}

enum dx_status pak_volume_read(struct medium *pak, struct pak_volume *volume, struct dx_error *err)
{
    const struct geometry *geometry = medium_geometry(pak);
    if (geometry->frame_size != PAK_PAGE_SIZE || geometry->frames < PAK_BANK_PAGES)
        return DX_FAIL(err, DX_ERR_MISMATCH, "%zu bytes is not the size of a Controller Pak",
                       geometry_size(geometry));
    /* Every pak has at least these system pages. */
    if (!medium_need_range(pak, 0, pak_first_data_page(0, 1)))
        return DX_NEED_FRAMES;
    memcpy(volume->id_page, medium_peek(pak, 0), PAK_PAGE_SIZE);
    const uint8_t *id = pak_id_find(volume->id_page);
    volume->has_id = id != NULL;
    volume->banks = pak_banks(pak, volume->id_page);
    volume->claimed_banks = id ? pak_id_banks(id) : volume->banks;
    if (!medium_need_range(pak, 0, pak_first_data_page(0, volume->banks)) ||
        !medium_gather(pak, pak_table_page(volume), PAK_TABLE_PAGES, (uint8_t *)volume->entries))
        return DX_NEED_FRAMES;
    choose_index(pak, volume);
    return DX_OK;
}

static bool has_sound_index(const struct medium *pak, const struct pak_volume *volume)
{
    uint8_t tables[sizeof volume->index];
    for (enum pak_copy copy = PAK_PRIMARY; copy <= PAK_BACKUP; copy++) {
        for (uint32_t bank = 0; bank < volume->banks; bank++)
            memcpy(tables + bank * PAK_PAGE_SIZE,
                   medium_peek(pak, pak_index_page(volume, copy, bank)), PAK_PAGE_SIZE);
        if (pak_index_is_sound(tables, volume->banks))
            return true;
    }
    return false;
}

enum dx_status pak_volume_accept(const struct medium *pak, const struct pak_volume *volume,
                                 struct dx_error *err)
{
    if (!volume->has_id && !has_sound_index(pak, volume)) {
        dx_error_set(err, DX_ERR_UNFORMATTED, "the pak is not formatted");
        dx_advise(err, "if it should hold saves, reseat it; otherwise format it");
        return DX_ERR_UNFORMATTED;
    }
    /* If the first table suits the smaller layout, it is only the claim that is wrong. */
    if (volume->claimed_banks > volume->banks &&
        !(pak_checksum_holds(volume, volume->index, 0) &&
          pak_index_is_sound(volume->index, volume->banks))) {
        dx_error_set(err, DX_ERR_UNSUPPORTED, "the pak has %u banks, of which only %u can be read",
                     volume->claimed_banks, volume->banks);
        dx_advise(err, "use a complete image of it, of %u bytes",
                  volume->claimed_banks * PAK_BANK_SIZE);
        return DX_ERR_UNSUPPORTED;
    }
    return DX_OK;
}

enum dx_status pak_volume_open(struct medium *pak, struct pak_volume *volume, struct dx_error *err)
{
    DX_TRY(pak_volume_read(pak, volume, err));
    return pak_volume_accept(pak, volume, err);
}

enum dx_status pak_volume_open_at(struct medium *pak, const struct entry *entry,
                                  struct pak_volume *volume, struct dx_error *err)
{
    DX_TRY(pak_volume_open(pak, volume, err));
    const uint32_t note = entry->slot - 1;
    if (note >= PAK_NOTES || !pak_note_is_listed(volume, note) ||
        !pak_same_identity(volume->entries[note], entry->info.native))
        return fail_save_gone(entry, err);
    return DX_OK;
}

void pak_note_pages(const struct pak_volume *volume, uint32_t note, struct frame_list *out)
{
    uint32_t page = first_page(volume, note);
    for (uint32_t i = 0; i < volume->notes[note].pages; i++) {
        frame_list_add(out, page);
        page = page_of(volume, pak_link(volume, page));
    }
}

void pak_free_pages(const struct pak_volume *volume, struct frame_list *out)
{
    /* A console erases a note to which a stray link leads. */
    bool linked[PAK_MOST_PAGES] = { 0 };
    for (uint32_t page = 0; page < pak_page_count(volume); page++) {
        if (pak_is_data_page(volume, page))
            linked[page_of(volume, pak_link(volume, page))] = true;
    }
    for (uint32_t page = 0; page < pak_page_count(volume); page++) {
        if (pak_is_data_page(volume, page) && pak_link(volume, page) == PAK_LINK_FREE &&
            !linked[page] && volume->owners[page] == 0)
            frame_list_add(out, page);
    }
}

bool pak_is_ownerless(const struct pak_volume *volume, uint32_t page)
{
    return pak_is_data_page(volume, page) && pak_link(volume, page) != PAK_LINK_FREE &&
           volume->owners[page] == 0;
}

uint32_t pak_count_ownerless(const struct pak_volume *volume)
{
    uint32_t count = 0;
    for (uint32_t page = 0; page < pak_page_count(volume); page++)
        count += pak_is_ownerless(volume, page);
    return count;
}

bool pak_note_is_listed(const struct pak_volume *volume, uint32_t note)
{
    return volume->notes[note].state >= PAK_NOTE_SOUND;
}

bool pak_same_identity(const uint8_t *a, const uint8_t *b)
{
    return memcmp(a, b, PAK_START_AT) == 0 && memcmp(a + PAK_EXTENSION_AT, b + PAK_EXTENSION_AT,
                                                     PAK_ENTRY_SIZE - PAK_EXTENSION_AT) == 0;
}

uint32_t pak_find_note(const struct pak_volume *volume, const uint8_t *entry, uint32_t except)
{
    uint32_t note = 0;
    while (note < PAK_NOTES && (note == except || !pak_note_is_listed(volume, note) ||
                                !pak_same_identity(volume->entries[note], entry)))
        note++;
    return note;
}
