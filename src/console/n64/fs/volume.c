/* Reading and writing the system pages of a Controller Pak. */
#include "fs.h"

#include <string.h>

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

static uint32_t table_page(const struct pak_volume *volume)
{
    return 1 + 2 * volume->banks;
}

uint32_t pak_page_count(const struct pak_volume *volume)
{
    return volume->banks * PAK_BANK_PAGES;
}

static uint16_t link_to(uint32_t page)
{
    return (uint16_t)(page / PAK_BANK_PAGES << 8 | page % PAK_BANK_PAGES);
}

/* 0, which never holds data, at the end of a chain or where it breaks. */
static uint32_t next_page(const struct pak_volume *volume, uint32_t page)
{
    return pak_page_of_link(pak_link(volume, page), volume->banks);
}

bool pak_is_data_page(const struct pak_volume *volume, uint32_t page)
{
    return pak_page_of_link(link_to(page), volume->banks) != 0;
}

uint16_t pak_link(const struct pak_volume *volume, uint32_t page)
{
    return get_be16(volume->index + page * 2);
}

void pak_set_link(struct pak_volume *volume, uint32_t page, uint16_t link)
{
    put_be16(volume->index + page * 2, link);
}

bool pak_checksum_ok(const struct pak_volume *volume, const uint8_t *table, uint32_t bank)
{
    return table[1] == pak_index_checksum(table, bank, volume->banks);
}

static uint32_t first_page(const struct pak_volume *volume, uint32_t note)
{
    return pak_page_of_link(get_be16(volume->entries[note] + PAK_START_AT), volume->banks);
}

static struct pak_note follow_chain(struct pak_volume *volume, uint32_t note)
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
        page = next_page(volume, page);
    }
    if (!has_game || !has_publisher)
        found.state = PAK_NOTE_ZERO_CODE;
    else if (found.ends)
        found.state = PAK_NOTE_SOUND;
    else
        found.state = page != 0 ? PAK_NOTE_LOOP : PAK_NOTE_BROKEN;
    return found;
}

static void find_free_pages(struct pak_volume *volume)
{
    /* A console erases a note to which a stray link leads, so such a page is not handed out. */
    bool linked[PAK_MOST_PAGES] = { 0 };
    for (uint32_t page = 0; page < pak_page_count(volume); page++) {
        if (pak_is_data_page(volume, page))
            linked[next_page(volume, page)] = true;
    }
    volume->free_count = volume->ownerless_count = 0;
    for (uint32_t page = 0; page < pak_page_count(volume); page++) {
        volume->is_free[page] = pak_is_data_page(volume, page) &&
                                pak_link(volume, page) == PAK_LINK_FREE && !linked[page] &&
                                volume->owners[page] == 0;
        volume->free_count += volume->is_free[page];
        volume->ownerless_count += pak_is_ownerless(volume, page);
    }
}

/* Works out `notes` and the fields after it again. */
static void analyse(struct pak_volume *volume)
{
    uint32_t sound = 0;
    uint32_t shared = 0;
    memset(volume->owners, 0, pak_page_count(volume) * sizeof volume->owners[0]);
    for (uint32_t note = 0; note < PAK_NOTES; note++) {
        volume->notes[note] = follow_chain(volume, note);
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
    find_free_pages(volume);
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
        const bool use_backup =
            choice == CHOOSE_BY_CHECKSUM
                ? !pak_checksum_ok(volume, primary, bank) && pak_checksum_ok(volume, backup, bank)
                : choice == CHOOSE_BACKUP;
        const uint8_t *table = use_backup ? backup : primary;
        volume->source[bank] = use_backup ? PAK_BACKUP : PAK_PRIMARY;
        memcpy(volume->index + bank * PAK_PAGE_SIZE, table, PAK_PAGE_SIZE);
        badness += !pak_checksum_ok(volume, table, bank);
    }
    analyse(volume);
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
        !medium_gather(pak, table_page(volume), PAK_TABLE_PAGES, (uint8_t *)volume->entries))
        return DX_NEED_FRAMES;
    choose_index(pak, volume);
    return DX_OK;
}

static bool has_sound_index(struct medium *pak, const struct pak_volume *volume, enum pak_copy copy)
{
    uint8_t tables[sizeof volume->index];
    return medium_gather(pak, pak_index_page(volume, copy, 0), volume->banks, tables) &&
           pak_index_is_sound(tables, volume->banks);
}

enum dx_status pak_volume_accept(struct medium *pak, const struct pak_volume *volume,
                                 struct dx_error *err)
{
    if (!volume->has_id && !has_sound_index(pak, volume, PAK_PRIMARY) &&
        !has_sound_index(pak, volume, PAK_BACKUP))
        return DX_FAIL_ADVISING(err, DX_ERR_UNFORMATTED,
                                "if it should hold saves, reseat it; otherwise format it",
                                "the pak is not formatted");
    /* If the first table suits the smaller layout, it is only the claim that is wrong. */
    if (volume->claimed_banks > volume->banks &&
        !(pak_checksum_ok(volume, volume->index, 0) &&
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
        page = next_page(volume, page);
    }
}

bool pak_is_ownerless(const struct pak_volume *volume, uint32_t page)
{
    return pak_is_data_page(volume, page) && pak_link(volume, page) != PAK_LINK_FREE &&
           volume->owners[page] == 0;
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

/* In this order, a good copy of the index exists at every step. */
void pak_write_copies(struct plan *plan, const struct pak_volume *volume, uint32_t bank,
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
        pak_write_copies(plan, volume, bank, primary, backup);
        volume->source[bank] = PAK_PRIMARY;
    }
    analyse(volume);
}

void pak_write_table(struct plan *plan, struct pak_volume *volume)
{
    for (uint32_t i = 0; i < PAK_TABLE_PAGES; i++)
        plan_update(plan, table_page(volume) + i,
                    (const uint8_t *)volume->entries + i * PAK_PAGE_SIZE, STEP_COMMIT);
    analyse(volume);
}

uint16_t pak_allocate(struct pak_volume *volume, size_t count, struct frame_list *pages)
{
    for (uint32_t page = 0; page < pak_page_count(volume) && pages->count < count; page++) {
        if (volume->is_free[page])
            frame_list_add(pages, page);
    }
    uint16_t link = PAK_LINK_LAST;
    for (size_t i = pages->count; i-- > 0;) {
        pak_set_link(volume, pages->frames[i], link);
        link = link_to(pages->frames[i]);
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
    DX_AUTO(frame_list) pages = { 0 };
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
}
