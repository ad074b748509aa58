#include "games.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"

/* In decimal a content id is genre, number, one digit of type and two of version. */
enum { VERSIONS = 100, TYPES = 10, TYPE_GAME = 1, TYPE_MANUAL = 9 };

static const struct known_game known_games[] = {
    { 11011, "Super Mario 64", "supermario", IQUE_EEPROM, IQUE_SMALL_EEPROM_SIZE },
    { 11021, "Yoshi's Story", "yoshi", IQUE_EEPROM, IQUE_LARGE_EEPROM_SIZE },
    { 12011, "Super Smash Bros.", "smashbro", IQUE_SRAM, IQUE_SRAM_SIZE },
    { 21011, "Zelda: Ocarina of Time", "zelda", IQUE_SRAM, IQUE_SRAM_SIZE },
    { 21021, "Paper Mario", "papermario", IQUE_FLASHRAM, IQUE_FLASHRAM_SIZE },
    { 21041, "Animal Crossing", "animalforest", IQUE_FLASHRAM, IQUE_FLASHRAM_SIZE },
    { 21051, "Custom Robo", "customrobo", IQUE_EEPROM, IQUE_SMALL_EEPROM_SIZE },
    { 41011, "Star Fox 64", "starfox", IQUE_EEPROM, IQUE_SMALL_EEPROM_SIZE },
    { 41021, "Sin and Punishment", "tsumitobat", IQUE_EEPROM, IQUE_SMALL_EEPROM_SIZE },
    { 51011, "Wave Race 64", "waverace", IQUE_EEPROM, IQUE_SMALL_EEPROM_SIZE },
    { 51021, "Excitebike 64", "excitebike", IQUE_EEPROM, IQUE_LARGE_EEPROM_SIZE },
    { 52011, "Mario Kart 64", "mariokart", IQUE_EEPROM, IQUE_SMALL_EEPROM_SIZE },
    { 52021, "F-Zero X", "fzero", IQUE_SRAM, IQUE_SRAM_SIZE },
    { 61011, "Dr. Mario 64", "drmario", IQUE_EEPROM, IQUE_SMALL_EEPROM_SIZE },
};

const struct known_game *known_game_at(size_t index)
{
    return index < ARRAY_LEN(known_games) ? &known_games[index] : NULL;
}

const struct known_game *known_game_find(uint32_t family)
{
    for (size_t i = 0; i < ARRAY_LEN(known_games); i++) {
        if (known_games[i].family == family)
            return &known_games[i];
    }
    return NULL;
}

uint32_t game_family(uint32_t id)
{
    return id / VERSIONS;
}

bool game_is_manual(uint32_t id)
{
    return game_family(id) % TYPES == TYPE_MANUAL;
}

bool game_id_of(const uint8_t name[BBFS_NAME_SIZE], uint32_t *id)
{
    char stem[BBFS_STEM_SIZE + 1] = { 0 };
    memcpy(stem, name, BBFS_STEM_SIZE);
    if (strspn(stem, "0123456789abcdef") != BBFS_STEM_SIZE)
        return false;
    *id = (uint32_t)strtoul(stem, NULL, 16);
    return true;
}

/* ticket.sys has each game's title and the sizes of its save chips. Only the blocks that hold the
 * fields asked for are fetched. */
enum {
    COUNT_SIZE = 4,
    RECORD_SIZE = 0x2B4C,
    IMAGE_LENGTHS_AT = 0x44,
    IMAGES_AT = 0x48,
    TEXT_END = 0x2800,
    CONTENT_ID_AT = 0x2898,
    LONGEST_TITLE = 64,
    LARGEST_CHIP = 1024 * 1024,
};

static const size_t chip_size_at[IQUE_CHIPS] = {
    [IQUE_EEPROM] = 0x04, [IQUE_FLASHRAM] = 0x0C, [IQUE_SRAM] = 0x14
};

struct ticket_reader {
    const struct volume *volume;
    const struct bbfs_file *file;
    bool fetch;
    bool waiting; /* for a block that may still come, unlike one that is bad */
};

/* The range lies within the file. */
static bool read_bytes(struct ticket_reader *reader, size_t offset, uint8_t *out, size_t size)
{
    struct medium *medium = reader->volume->medium;
    uint32_t block = reader->file->first;
    for (size_t done = 0; done < size;) {
        for (; offset >= BBFS_BLOCK_SIZE; offset -= BBFS_BLOCK_SIZE)
            block = reader->volume->fs.table[block];
        const bool bad = medium_is_bad(medium, block);
        const uint8_t *data =
            reader->fetch && !bad ? medium_need(medium, block) : medium_peek(medium, block);
        if (!data) {
            reader->waiting |= !bad;
            return false;
        }
        const size_t count = DX_MIN(size - done, BBFS_BLOCK_SIZE - offset);
        memcpy(out + done, data + offset, count);
        done += count;
        offset += count;
    }
    return true;
}

static void read_title(struct ticket_reader *reader, size_t record, size_t at, char *out,
                       size_t size)
{
    static const uint8_t stray_mark[] = { 0xEF, 0xBB };
    uint8_t raw[LONGEST_TITLE] = { 0 };
    size_t length = 0;
    for (; length < sizeof raw && at + length < TEXT_END; length++) {
        if (!read_bytes(reader, record + at + length, raw + length, 1))
            return;
        if (raw[length] == '\0' || raw[length] == '\n' || raw[length] == '\r')
            break;
    }
    const size_t skipped = memcmp(raw, stray_mark, sizeof stray_mark) == 0 ? sizeof stray_mark : 0;
    text_decode((struct bytes){ raw + skipped, length - skipped }, TEXT_GB2312, out, size);
    text_normalise(out, size);
}

static void read_record(struct ticket_reader *reader, size_t record, struct game *game)
{
    uint8_t head[IMAGES_AT];
    struct ique_layout layout;
    bool plausible = true;
    if (!read_bytes(reader, record, head, sizeof head))
        return;
    for (size_t chip = 0; chip < IQUE_CHIPS; chip++) {
        layout.sizes[chip] = get_be32(head + chip_size_at[chip]);
        plausible &= layout.sizes[chip] <= LARGEST_CHIP;
    }
    if (plausible) {
        game->has_ticket = true;
        game->layout = layout;
    }
    const size_t images =
        (size_t)get_be16(head + IMAGE_LENGTHS_AT) + get_be16(head + IMAGE_LENGTHS_AT + 2);
    read_title(reader, record, IMAGES_AT + images, game->ticket_title, sizeof game->ticket_title);
}

static bool ticket_look_up(const struct volume *volume, bool fetch, struct game *game)
{
    struct ticket_reader reader = { .volume = volume,
                                    .file = volume_system_file(volume, "ticket.sys"),
                                    .fetch = fetch };
    uint8_t word[COUNT_SIZE];
    if (!reader.file || !read_bytes(&reader, 0, word, sizeof word))
        return !reader.waiting;
    const size_t count = DX_MIN(get_be32(word), (reader.file->size - COUNT_SIZE) / RECORD_SIZE);
    for (size_t i = 0; i < count && !reader.waiting; i++) {
        const size_t record = COUNT_SIZE + i * RECORD_SIZE;
        if (read_bytes(&reader, record + CONTENT_ID_AT, word, sizeof word) &&
            game_family(get_be32(word)) == game_family(game->id)) {
            read_record(&reader, record, game);
            break;
        }
    }
    return !reader.waiting;
}

static bool is_ascii(const char *text)
{
    while (*text && isascii((unsigned char)*text))
        text++;
    return *text == '\0';
}

bool game_look_up(const struct volume *volume, uint32_t id, bool fetch, struct game *out)
{
    *out = (struct game){ .id = id };
    const bool complete = ticket_look_up(volume, fetch, out);
    const struct known_game *known =
        known_game_find(game_family(id) - (game_is_manual(id) ? TYPE_MANUAL - TYPE_GAME : 0));
    if (known && !out->has_ticket)
        out->layout.sizes[known->chip] = known->size;
    /* Tickets are in Chinese, which many owners neither read nor type. */
    const char *own = out->ticket_title;
    if (known && !is_ascii(own))
        text_format(out->title, sizeof out->title, "%s (%s)", known->title, own);
    else
        text_copy(out->title, sizeof out->title, known && own[0] == '\0' ? known->title : own);
    return complete;
}

struct ique_layout game_layout(const struct game *game, const struct bbfs_file *save)
{
    if (game->has_ticket || !save || ique_layout_offset(&game->layout, IQUE_CHIPS) == save->size)
        return game->layout;
    return ique_layout_guess(save->size);
}

bool game_is_installed(const struct volume *volume, uint32_t id)
{
    for (size_t i = 0; i < BBFS_FILES; i++) {
        const struct bbfs_file *file = &volume->fs.files[i];
        uint32_t other = 0;
        if (file->used && bbfs_kind_of(file->name) == BBFS_KIND_GAME &&
            game_id_of(file->name, &other) && other == id)
            return true;
    }
    return false;
}
