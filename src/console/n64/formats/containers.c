/* The files that hold one or more Controller Paks. */
#include <string.h>

#include "console/n64/layout.h"
#include "dexc/card/format_helpers.h"

enum { N64_PAK_AT = 0x1040 };
enum { PAK_CONTROLLERS = 4, PAKS_SIZE = PAK_CONTROLLERS * PAK_BANK_SIZE };
/* The cartridge's EEPROM comes before the paks, its SRAM and FlashRAM after them. */
enum { SRM_PAKS_AT = 0x800, SRM_AFTER_PAKS = 0x8000 + 0x20000, ERASED = 0xFF };

enum { TRAILER_COUNT_AT = 0x0F, TRAILER_HEAD_SIZE = 16 };
enum { COMMENT_PAGE_AT = 1, COMMENT_CODE_AT = 2, COMMENT_LENGTH_AT = 5, COMMENT_HEAD_SIZE = 7 };
enum { COMMENT_CHECK = 0xA5, COMMENT_CODE_SIZE = 3 };

static const struct bytes trailer_signature = SIGNATURE("MPKMeta");

enum { EVIDENCE_ID = 1, EVIDENCE_INDEX = 2 };

struct guess {
    uint32_t evidence; /* a sound index tells the byte order better than an ID block does */
    uint32_t reversed;
    uint32_t banks;
};

/* The first `pages` in the console's byte order, with zeros for what the file lacks. */
static void load_pages(struct bytes area, uint32_t reversed, size_t pages, uint8_t *out)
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
    load_pages(bytes_from(area, (1 + copy * banks) * PAK_PAGE_SIZE), reversed, banks, tables);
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

static struct guess guess_in_order(struct bytes area, uint32_t reversed)
{
    uint8_t page[PAK_PAGE_SIZE];
    load_pages(area, reversed, 1, page);
    const uint8_t *id = pak_id_find(page);
    const uint32_t banks = count_banks(area, reversed, id);
    const bool sound = has_sound_index(area, reversed, banks);
    return (struct guess){ .evidence = (id ? EVIDENCE_ID : 0U) | (sound ? EVIDENCE_INDEX : 0U),
                           .reversed = reversed,
                           .banks = banks };
}

static struct guess guess_layout(struct bytes area)
{
    static const uint32_t orders[] = { 0, 4, 2 };
    struct guess best = { .banks = 1 };
    for (size_t i = 0; area.size >= PAK_PAGE_SIZE && i < ARRAY_LEN(orders); i++) {
        const struct guess guess = guess_in_order(area, orders[i]);
        if (guess.evidence > best.evidence)
            best = guess;
    }
    return best;
}

static uint32_t count_paks(struct bytes area)
{
    if (area.size > 0 && area.size % PAK_BANK_SIZE == 0)
        return (uint32_t)(area.size / PAK_BANK_SIZE);
    uint32_t paks = 1;
    while (guess_layout(bytes_from(area, (size_t)paks * PAK_BANK_SIZE)).evidence != 0)
        paks++;
    return paks;
}

/* `area` runs from where the paks would start to the end of the file. Finds their byte order, and
 * whether they are one pak, one of several banks, or several paks. */
static enum format_fit area_fit(struct bytes area, struct card_layout *out)
{
    struct guess guess = guess_layout(area);
    /* The first of four may be spoilt. */
    for (size_t pak = 1; area.size == PAK_CONTROLLERS * PAK_BANK_SIZE && pak < PAK_CONTROLLERS &&
                         guess.evidence == 0;
         pak++)
        guess = guess_layout((struct bytes){ area.data + pak * PAK_BANK_SIZE, PAK_BANK_SIZE });
    *out = (struct card_layout){ .card_size = (size_t)guess.banks * PAK_BANK_SIZE,
                                 .parts = guess.banks > 1 ? 1 : count_paks(area),
                                 .reversed = guess.reversed };
    if (guess.evidence == 0)
        return FIT_NONE;
    const bool sure = (guess.evidence & EVIDENCE_ID) && area.size % PAK_PAGE_SIZE == 0;
    return sure ? FIT_CARD : FIT_LIKELY;
}

static uint32_t banks_of(struct bytes pak)
{
    return (uint32_t)(pak.size / PAK_BANK_SIZE);
}

/* The 16 entries of a whole pak. */
static const uint8_t *note_table(struct bytes pak)
{
    return pak.data + (1 + 2 * banks_of(pak)) * PAK_PAGE_SIZE;
}

/* 0 unless the chain is whole. */
static size_t chain_end(const uint8_t *tables, uint32_t banks, uint32_t link)
{
    size_t last = 0;
    for (size_t step = 0; step < banks * PAK_BANK_PAGES && pak_page_of_link(link, banks); step++) {
        const size_t page = pak_page_of_link(link, banks);
        last = DX_MAX(last, page);
        link = get_be16(tables + page * 2);
        if (link == PAK_LINK_LAST)
            return (last + 1) * PAK_PAGE_SIZE;
    }
    return 0;
}

size_t pak_used_size(struct bytes card, size_t limit, struct lines *beyond)
{
    const uint32_t banks = banks_of(card);
    const uint8_t *tables = card.data + PAK_PAGE_SIZE;
    size_t used = (size_t)pak_first_data_page(0, banks) * PAK_PAGE_SIZE;
    for (size_t note = 0; note < PAK_NOTES; note++) {
        const uint8_t *entry = note_table(card) + note * PAK_ENTRY_SIZE;
        if (get_be32(entry) == 0 && get_be16(entry + PAK_PUBLISHER_AT) == 0)
            continue;
        const uint32_t first = get_be16(entry + PAK_START_AT);
        size_t end = chain_end(tables, banks, first);
        if (end == 0)
            end = chain_end(tables + banks * PAK_PAGE_SIZE, banks, first);
        used = DX_MAX(used, end);
        if (end > limit) {
            struct save_info info = { 0 };
            pak_note_identify(entry, &info);
            lines_add(beyond, "%s", info.title);
        }
    }
    return used;
}

/* Formats one bank of zeros, as an emulator does for a controller that nobody uses. */
static void fill_blank_pak(uint8_t pak[PAK_BANK_SIZE])
{
    uint8_t id[PAK_ID_SIZE] = {
        0xFF, 0xFF, 0xFF, 0xFF, 0x05, 0x1A, 0x5F, 0x13, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00,
        0x00, 0x00, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x01, 0xFF,
    };
    pak_id_store(id, pak);
    pak_index_blank(pak + PAK_PAGE_SIZE, 0, 1);
    pak_index_blank(pak + 2 * PAK_PAGE_SIZE, 0, 1);
}

/* One pak and several paks are two formats, so each refuses the other's files. */
static enum format_fit raw_probe(const struct card_format *format, struct bytes file,
                                 struct card_layout *out)
{
    const enum format_fit fit = area_fit(file, out);
    if (bytes_have(file, out->card_size, trailer_signature)) {
        out->parts = 1;
        out->trailer = file.size - out->card_size;
    }
    return (out->parts > 1) == (format->further_parts > 0) ? fit : FIT_NONE;
}

static void attach_comment(const uint8_t *head, struct bytes text, struct card_image *pak)
{
    const uint8_t *table = note_table(buffer_bytes(&pak->frames));
    for (size_t note = 0; note < PAK_NOTES; note++) {
        const uint8_t *entry = table + note * PAK_ENTRY_SIZE;
        if (entry[PAK_START_AT + 1] == head[COMMENT_PAGE_AT] &&
            memcmp(entry + 1, head + COMMENT_CODE_AT, COMMENT_CODE_SIZE) == 0)
            comment_decode(text, TEXT_UTF8_OR_CP1252, &pak->comments[note]);
    }
}

static void mpk_read(struct bytes file, struct card_file *out)
{
    const struct bytes trailer = bytes_from(file, out->card.frames.size);
    if (trailer.size < TRAILER_HEAD_SIZE || !bytes_have(trailer, 0, trailer_signature))
        return;
    struct bytes rest = bytes_from(trailer, TRAILER_HEAD_SIZE);
    for (size_t left = trailer.data[TRAILER_COUNT_AT]; left > 0; left--) {
        const size_t length =
            rest.size >= COMMENT_HEAD_SIZE ? get_be16(rest.data + COMMENT_LENGTH_AT) : 0;
        if (length == 0 || length > MPKEDIT_COMMENT_LIMIT ||
            length > rest.size - COMMENT_HEAD_SIZE ||
            bytes_xor(rest.data, COMMENT_LENGTH_AT) != COMMENT_CHECK) {
            lines_add(&out->warnings, "some of MPKEdit's comments in the file cannot be read");
            return;
        }
        attach_comment(rest.data, (struct bytes){ rest.data + COMMENT_HEAD_SIZE, length },
                       &out->card);
        rest = bytes_from(rest, COMMENT_HEAD_SIZE + length);
    }
}

/* The trailer carries a hash that only MPKEdit can make, so it is kept whole or not at all. */
static void mpk_finish(const struct card_rewrite *rewrite)
{
    const size_t pak_size = rewrite->card->frames.size;
    if (!bytes_have(buffer_bytes(rewrite->file), pak_size, trailer_signature) ||
        memcmp(note_table(buffer_bytes(&rewrite->old->frames)),
               note_table(buffer_bytes(&rewrite->card->frames)), PAK_NOTES * PAK_ENTRY_SIZE) == 0)
        return;
    buffer_truncate(rewrite->file, pak_size);
    lines_add(rewrite->notes, "MPKEdit's comments were dropped, since the notes have changed");
}

static void start_four_paks(uint8_t *paks)
{
    for (size_t pak = 1; pak < PAK_CONTROLLERS; pak++)
        fill_blank_pak(paks + pak * PAK_BANK_SIZE);
}

static enum format_fit n64_probe(const struct card_format *format, struct bytes file,
                                 struct card_layout *out)
{
    const struct bytes area = bytes_from(file, format->card_at);
    return fit_with_signature(format, file, area_fit(area, out),
                              area.size > 0 && area.size % PAK_PAGE_SIZE == 0);
}

static bool is_utf8(const char *text)
{
    uint8_t copy[DEXDRIVE_COMMENT_SIZE];
    size_t length = 0;
    return text_encode(text, TEXT_UTF8, copy, sizeof copy, &length);
}

static void n64_read(struct bytes file, struct card_file *out)
{
    for (size_t note = 0; out->part == 0 && note < PAK_NOTES; note++) {
        uint8_t text[DEXDRIVE_COMMENT_SIZE + 1] = { 0 };
        memcpy(text, file.data + DEXDRIVE_COMMENTS_AT + note * DEXDRIVE_COMMENT_SIZE,
               DEXDRIVE_COMMENT_SIZE);
        /* Old files are ASCII, at times with a stray top bit. */
        const uint8_t mask = is_utf8((const char *)text) ? 0xFF : 0x7F;
        for (size_t i = 0; i < DEXDRIVE_COMMENT_SIZE; i++)
            text[i] &= mask;
        comment_decode((struct bytes){ text, DEXDRIVE_COMMENT_SIZE }, TEXT_UTF8,
                       &out->card.comments[note]);
    }
}

static void n64_finish(const struct card_rewrite *rewrite)
{
    dexdrive_comments_write(rewrite, PAK_NOTES);
}

static enum format_fit srm_probe(const struct card_format *format, struct bytes file,
                                 struct card_layout *out)
{
    struct bytes area = bytes_from(file, format->card_at);
    area.size = DX_MIN(area.size, PAKS_SIZE);
    const enum format_fit fit = area_fit(area, out);
    out->card_size = PAK_BANK_SIZE;
    out->parts = PAK_CONTROLLERS;
    return fit;
}

static void srm_read(struct bytes file, struct card_file *out)
{
    for (size_t at = 0; at < file.size;
         at = at + 1 == SRM_PAKS_AT ? SRM_PAKS_AT + PAKS_SIZE : at + 1)
        out->has_cartridge_saves |= file.data[at] != 0 && file.data[at] != ERASED;
}

static void srm_start(uint8_t *file)
{
    memset(file, ERASED, SRM_PAKS_AT);
    start_four_paks(file + SRM_PAKS_AT);
    memset(file + SRM_PAKS_AT + PAKS_SIZE, ERASED, SRM_AFTER_PAKS);
}

const struct card_format pak_formats[] = {
    { .name = "mpk",
      .title = "raw pak image",
      .extensions = "mpk cpk pak bin raw",
      .type = &n64_card_type,
      .takes_any_size = true,
      .probe = raw_probe,
      .read = mpk_read,
      .finish = mpk_finish },
    { .name = "mpk4",
      .title = "Mupen64Plus paks",
      .extensions = "mpk",
      .type = &n64_card_type,
      .further_parts = PAK_CONTROLLERS - 1,
      .probe = raw_probe,
      .start = start_four_paks },
    { .name = "n64",
      .title = "DexDrive image",
      .extensions = "n64",
      .type = &n64_card_type,
      .has_comments = true,
      .signature = DEXDRIVE_SIGNATURE,
      .card_at = N64_PAK_AT,
      .probe = n64_probe,
      .read = n64_read,
      .finish = n64_finish },
    { .name = "srm",
      .title = "RetroArch save",
      .extensions = "srm",
      .type = &n64_card_type,
      .card_at = SRM_PAKS_AT,
      .further_parts = PAK_CONTROLLERS - 1,
      .size_after = SRM_AFTER_PAKS,
      .probe = srm_probe,
      .read = srm_read,
      .start = srm_start },
    { .name = "rzip64",
      .title = "compressed RetroArch save",
      .extensions = "srm rzip",
      .type = &n64_card_type,
      .envelope = &rzip_envelope,
      .card_at = SRM_PAKS_AT,
      .further_parts = PAK_CONTROLLERS - 1,
      .size_after = SRM_AFTER_PAKS,
      .probe = srm_probe,
      .read = srm_read,
      .start = srm_start },
};
