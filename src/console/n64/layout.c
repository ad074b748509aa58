#include "layout.h"

#include <string.h>
#include <utf8proc.h>

#include "dexc/base/text.h"
#include "dexc/card/fs_helpers.h"

enum { GAME_SIZE = 4, CODES_SIZE = 6 /* game and publisher */ };
enum { ID_BANKS_AT = 0x1A, ID_SUM_AT = 0x1C, ID_INVERSE_AT = 0x1E };
enum { ID_SUMS_TOTAL = 0xFFF2, DEXDRIVE_ERROR = 0x000C };
enum { FIRST_CODE = 0x0F, REPLACEMENT = 0xFFFD };

static const uint_least16_t characters[] =
    u" 0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ!\"#'*+,-./:=?@。゛゜ァィゥェォッャュョヲン"
    u"アイウエオカキクケコサシスセソタチツテトナニヌネノハヒフヘホマミムメモヤユヨラリルレロワ"
    u"ガギグゲゴザジズゼゾダヂヅデドバビブベボパピプペポ";

enum { CHARACTER_COUNT = ARRAY_LEN(characters) - 1 };

void pak_text_decode(const uint8_t *codes, size_t count, char *out, size_t size)
{
    size_t length = strnlen((const char *)codes, count);
    while (length > 0 && codes[length - 1] == FIRST_CODE)
        length--;
    size_t used = 0;
    for (size_t i = 0; i < length; i++) {
        const size_t index = (size_t)codes[i] - FIRST_CODE;
        uint8_t encoded[4];
        const size_t width = (size_t)utf8proc_encode_char(
            index < CHARACTER_COUNT ? characters[index] : REPLACEMENT, encoded);
        if (used + width >= size)
            break;
        memcpy(out + used, encoded, width);
        used += width;
    }
    out[used] = '\0';
}

static int32_t fold_character(int32_t character)
{
    enum { WIDE_SPACE = 0x3000, WIDE_TO_ASCII = 0xFEE0, HIRAGANA_TO_KATAKANA = 0x60 };
    if (character == WIDE_SPACE)
        return ' ';
    if (character == u'ー')
        return '-';
    if (character >= u'ぁ' && character <= u'ん')
        return character + HIRAGANA_TO_KATAKANA;
    if (character >= u'！' && character <= u'～')
        character -= WIDE_TO_ASCII;
    return character >= 'a' && character <= 'z' ? character - 'a' + 'A' : character;
}

/* The code of the next character, or 0 if it has none. */
static uint8_t take_code(const char **text)
{
    int32_t character = -1;
    const utf8proc_ssize_t length = utf8proc_iterate((const uint8_t *)*text, -1, &character);
    *text += length > 0 ? length : 1;
    character = fold_character(character);
    for (size_t i = 0; i < CHARACTER_COUNT; i++) {
        if (characters[i] == character)
            return (uint8_t)(FIRST_CODE + i);
    }
    return 0;
}

bool pak_text_encode(const char *text, uint8_t *codes, size_t count)
{
    size_t length = 0;
    for (const char *rest = text; *rest != '\0'; length++) {
        if (take_code(&rest) == 0 || length == count)
            return false;
    }
    for (size_t i = 0; i < count; i++)
        codes[i] = i < length ? take_code(&text) : 0;
    return true;
}

/* The usual letter of each region comes first. */
static const struct {
    const char *letters;
    const char *region;
} regions[] = {
    { "EG", "US" }, { "J", "JP" }, { "PXYZL", "EU" }, { "D", "DE" }, { "F", "FR" },  { "I", "IT" },
    { "S", "ES" },  { "U", "AU" }, { "B", "BR" },     { "C", "CN" }, { "A", "ALL" },
};

static const char *region_of(uint8_t letter)
{
    for (size_t i = 0; letter != 0 && i < ARRAY_LEN(regions); i++) {
        if (strchr(regions[i].letters, letter))
            return regions[i].region;
    }
    return "";
}

uint8_t pak_region_letter(const char *text)
{
    const char *key = region_parse(text);
    for (size_t i = 0; key && i < ARRAY_LEN(regions); i++) {
        if (strcmp(regions[i].region, key) == 0)
            return (uint8_t)regions[i].letters[0];
    }
    const uint8_t letter = strlen(text) == 1 ? (uint8_t)fold_character(text[0]) : 0;
    return region_of(letter)[0] != '\0' ? letter : 0;
}

static bool has_plain_code(const uint8_t *entry)
{
    for (size_t i = 0; i < GAME_SIZE; i++) {
        if (entry[i] <= ' ' || entry[i] > '~')
            return false;
    }
    return true;
}

void pak_note_identify(const uint8_t entry[PAK_ENTRY_SIZE], struct save_info *info)
{
    struct save_info found = { .type = &n64_save_type, .size = info->size };
    char extension[PAK_EXTENSION_SIZE * 3 + 1];
    memcpy(found.native, entry, PAK_ENTRY_SIZE);
    pak_text_decode(entry + PAK_NAME_AT, PAK_NAME_SIZE, found.name, sizeof found.name);
    pak_text_decode(entry + PAK_EXTENSION_AT, PAK_EXTENSION_SIZE, extension, sizeof extension);
    text_format(found.title, sizeof found.title, "%s%s%s", found.name,
                extension[0] != '\0' ? "." : "", extension);
    if (has_plain_code(entry)) {
        memcpy(found.code, entry, GAME_SIZE);
        text_copy(found.region, sizeof found.region, region_of(entry[PAK_REGION_AT]));
    } else {
        text_format(found.code, sizeof found.code, "%08X", get_be32(entry));
    }
    *info = found;
}

bool pak_note_is_cartridge_save(const uint8_t entry[PAK_ENTRY_SIZE])
{
    static const uint8_t gameshark[CODES_SIZE] = { 0x3B, 0xAD, 0xD1, 0xE5, 0xFA, 0xDE };
    static const uint8_t blackbag[CODES_SIZE] = { 0xDE, 0xAD, 0xBE, 0xEF, 0x12, 0x34 };
    return memcmp(entry, gameshark, CODES_SIZE) == 0 || memcmp(entry, blackbag, CODES_SIZE) == 0;
}

size_t pak_id_offset(size_t copy)
{
    static const size_t offsets[PAK_ID_COPIES] = { 0x20, 0x60, 0x80, 0xC0 };
    return offsets[copy];
}

static uint16_t id_sum(const uint8_t *block)
{
    uint16_t sum = 0;
    for (size_t at = 0; at < ID_SUM_AT; at += 2)
        sum = (uint16_t)(sum + get_be16(block + at));
    return sum;
}

enum pak_id_state pak_id_check(const uint8_t block[PAK_ID_SIZE])
{
    const uint16_t sum = id_sum(block);
    const uint16_t error = get_be16(block + ID_INVERSE_AT) ^ (uint16_t)(ID_SUMS_TOTAL - sum);
    if (get_be16(block + ID_SUM_AT) != sum)
        return PAK_ID_INVALID;
    if (error == DEXDRIVE_ERROR)
        return PAK_ID_DEXDRIVE;
    return error == 0 ? PAK_ID_VALID : PAK_ID_INVALID;
}

void pak_id_set_checksums(uint8_t block[PAK_ID_SIZE])
{
    const uint16_t sum = id_sum(block);
    put_be16(block + ID_SUM_AT, sum);
    put_be16(block + ID_INVERSE_AT, (uint16_t)(ID_SUMS_TOTAL - sum));
}

void pak_id_store(uint8_t block[PAK_ID_SIZE], uint8_t page[PAK_PAGE_SIZE])
{
    pak_id_set_checksums(block);
    for (size_t copy = 0; copy < PAK_ID_COPIES; copy++)
        memcpy(page + pak_id_offset(copy), block, PAK_ID_SIZE);
}

const uint8_t *pak_id_find(const uint8_t page[PAK_PAGE_SIZE])
{
    const uint8_t *best = NULL;
    enum pak_id_state best_state = PAK_ID_INVALID;
    for (size_t copy = 0; copy < PAK_ID_COPIES; copy++) {
        const enum pak_id_state state = pak_id_check(page + pak_id_offset(copy));
        if (state > best_state) {
            best = page + pak_id_offset(copy);
            best_state = state;
        }
    }
    return best;
}

uint32_t pak_id_banks(const uint8_t block[PAK_ID_SIZE])
{
    const uint32_t banks = block[ID_BANKS_AT];
    return banks >= 1 && banks <= PAK_MAX_BANKS ? banks : 1;
}

uint32_t pak_first_data_page(uint32_t bank, uint32_t banks)
{
    return bank == 0 ? 2 * banks + 3 : 1;
}

uint32_t pak_page_of_link(uint32_t link, uint32_t banks)
{
    const uint32_t bank = link >> 8;
    const uint32_t page = link & 0xFF;
    const bool data =
        bank < banks && page >= pak_first_data_page(bank, banks) && page < PAK_BANK_PAGES;
    return data ? bank * PAK_BANK_PAGES + page : 0;
}

uint8_t pak_index_checksum(const uint8_t table[PAK_PAGE_SIZE], uint32_t bank, uint32_t banks)
{
    uint8_t sum = 0;
    for (uint32_t at = 2 * pak_first_data_page(bank, banks); at < PAK_PAGE_SIZE; at++)
        sum = (uint8_t)(sum + table[at]);
    return sum;
}

void pak_index_blank(uint8_t table[PAK_PAGE_SIZE], uint32_t bank, uint32_t banks)
{
    memset(table, 0, PAK_PAGE_SIZE);
    for (uint32_t page = pak_first_data_page(bank, banks); page < PAK_BANK_PAGES; page++)
        put_be16(table + page * 2, PAK_LINK_FREE);
    table[1] = pak_index_checksum(table, bank, banks);
}

bool pak_index_is_sound(const uint8_t *tables, uint32_t banks)
{
    bool linked[PAK_MAX_BANKS * PAK_BANK_PAGES] = { 0 };
    for (uint32_t bank = 0; bank < banks; bank++) {
        for (uint32_t page = pak_first_data_page(bank, banks); page < PAK_BANK_PAGES; page++) {
            const uint32_t link = get_be16(tables + bank * PAK_PAGE_SIZE + page * 2);
            if (link == PAK_LINK_LAST || link == PAK_LINK_FREE)
                continue;
            const uint32_t next = pak_page_of_link(link, banks);
            if (next == 0 || linked[next])
                return false;
            linked[next] = true;
        }
    }
    return true;
}
