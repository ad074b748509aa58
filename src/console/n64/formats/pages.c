#include "pages.h"

#include <string.h>

enum { EVIDENCE_ID = 1, EVIDENCE_INDEX = 2 };

struct sighting {
    uint32_t evidence; /* a sound index tells the byte order better than an ID block does */
    uint32_t reversed;
    uint32_t banks;
};

/* The first `pages` in the console's byte order, with zeros for what the file lacks. */
static void load(struct bytes area, uint32_t reversed, size_t pages, uint8_t *out)
{
    const size_t size = pages * PAK_PAGE_SIZE;
    const size_t present = DX_MIN(size, area.size);
    memcpy(out, area.data, present);
    memset(out + present, 0, size - present);
    bytes_reverse_words(out, size, reversed);
}

static bool copy_is_sound(struct bytes area, uint32_t reversed, uint32_t banks, size_t copy)
{
    uint8_t tables[PAK_MAX_BANKS * PAK_PAGE_SIZE];
    load(bytes_from(area, (1 + copy * banks) * PAK_PAGE_SIZE), reversed, banks, tables);
    return pak_index_is_sound(tables, banks);
}

static bool has_sound_index(struct bytes area, uint32_t reversed, uint32_t banks)
{
    return copy_is_sound(area, reversed, banks, 0) || copy_is_sound(area, reversed, banks, 1);
}

static uint32_t count_banks(struct bytes area, uint32_t reversed, const uint8_t *id)
{
    /* A dump of only the first bank stays that size, so that it can be restored as it was. */
    if (area.size <= PAK_BANK_SIZE)
        return 1;
    const uint32_t held = (uint32_t)DX_MIN(area.size / PAK_BANK_SIZE, PAK_MAX_BANKS);
    if (id && pak_id_banks(id) <= held)
        return pak_id_banks(id);
    if (copy_is_sound(area, reversed, 1, 0))
        return 1;
    if (id)
        return pak_id_banks(id);
    return has_sound_index(area, reversed, held) ? held : 1;
}

static struct sighting sight_in_order(struct bytes area, uint32_t reversed)
{
    uint8_t page[PAK_PAGE_SIZE];
    load(area, reversed, 1, page);
    const uint8_t *id = pak_id_find(page);
    const uint32_t banks = count_banks(area, reversed, id);
    const bool sound = has_sound_index(area, reversed, banks);
    return (struct sighting){ .evidence = (id ? EVIDENCE_ID : 0U) | (sound ? EVIDENCE_INDEX : 0U),
                              .reversed = reversed,
                              .banks = banks };
}

static struct sighting sight(struct bytes area)
{
    static const uint32_t orders[] = { 0, 4, 2 };
    struct sighting best = { .banks = 1 };
    for (size_t i = 0; area.size >= PAK_PAGE_SIZE && i < ARRAY_LEN(orders); i++) {
        const struct sighting seen = sight_in_order(area, orders[i]);
        if (seen.evidence > best.evidence)
            best = seen;
    }
    return best;
}

static uint32_t count_paks(struct bytes area)
{
    if (area.size > 0 && area.size % PAK_BANK_SIZE == 0)
        return (uint32_t)(area.size / PAK_BANK_SIZE);
    uint32_t paks = 1;
    while (sight(bytes_from(area, (size_t)paks * PAK_BANK_SIZE)).evidence != 0)
        paks++;
    return paks;
}

enum match pak_area_match(struct bytes area, struct layout *out)
{
    struct sighting seen = sight(area);
    const bool sure = (seen.evidence & EVIDENCE_ID) && area.size % PAK_PAGE_SIZE == 0;
    /* The first of four may be spoilt. */
    for (size_t pak = 1; area.size == PAK_CONTROLLERS * PAK_BANK_SIZE && pak < PAK_CONTROLLERS &&
                         seen.evidence == 0;
         pak++)
        seen = sight((struct bytes){ area.data + pak * PAK_BANK_SIZE, PAK_BANK_SIZE });
    *out = (struct layout){ .card_size = (size_t)seen.banks * PAK_BANK_SIZE,
                            .parts = seen.banks > 1 ? 1 : count_paks(area),
                            .reversed = seen.reversed };
    if (seen.evidence == 0)
        return MATCH_NONE;
    return sure ? MATCH_CARD : MATCH_LIKELY;
}

static uint32_t banks_of(struct bytes pak)
{
    return (uint32_t)(pak.size / PAK_BANK_SIZE);
}

const uint8_t *pak_note_table(struct bytes pak)
{
    return pak.data + (1 + 2 * banks_of(pak)) * PAK_PAGE_SIZE;
}

/* 0 unless the chain is whole. */
static size_t chain_reach(const uint8_t *tables, uint32_t banks, uint32_t link)
{
    size_t last = 0;
    for (size_t step = 0; step < banks * PAK_BANK_PAGES && pak_link_is_data(link, banks); step++) {
        const size_t page = (link >> 8) * PAK_BANK_PAGES + (link & 0xFF);
        last = DX_MAX(last, page);
        link = get_be16(tables + page * 2);
        if (link == PAK_LINK_LAST)
            return (last + 1) * PAK_PAGE_SIZE;
    }
    return 0;
}

size_t pak_reach(struct bytes card, size_t limit, struct lines *beyond)
{
    const uint32_t banks = banks_of(card);
    const uint8_t *tables = card.data + PAK_PAGE_SIZE;
    size_t reach = (size_t)pak_first_data_page(0, banks) * PAK_PAGE_SIZE;
    for (size_t note = 0; note < PAK_NOTES; note++) {
        const uint8_t *entry = pak_note_table(card) + note * PAK_ENTRY_SIZE;
        if (get_be32(entry) == 0 && get_be16(entry + PAK_PUBLISHER_AT) == 0)
            continue;
        const uint32_t first = get_be16(entry + PAK_FIRST_PAGE_AT);
        size_t end = chain_reach(tables, banks, first);
        if (end == 0)
            end = chain_reach(tables + banks * PAK_PAGE_SIZE, banks, first);
        reach = DX_MAX(reach, end);
        if (end > limit) {
            struct save_info info = { 0 };
            pak_note_identify(entry, &info);
            lines_add(beyond, "%s", info.title);
        }
    }
    return reach;
}

void pak_fill_blank(uint8_t pak[PAK_BANK_SIZE])
{
    uint8_t id[PAK_ID_SIZE] = {
        0xFF, 0xFF, 0xFF, 0xFF, 0x05, 0x1A, 0x5F, 0x13, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00,
        0x00, 0x00, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x01, 0xFF,
    };
    pak_id_seal(id);
    for (size_t copy = 0; copy < PAK_ID_COPIES; copy++)
        memcpy(pak + pak_id_offset(copy), id, sizeof id);
    uint8_t *table = pak + PAK_PAGE_SIZE;
    for (size_t page = pak_first_data_page(0, 1); page < PAK_BANK_PAGES; page++)
        put_be16(table + page * 2, PAK_LINK_FREE);
    table[1] = pak_index_checksum(table, 0, 1);
    memcpy(table + PAK_PAGE_SIZE, table, PAK_PAGE_SIZE);
}
