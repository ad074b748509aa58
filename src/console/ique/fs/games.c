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

static const struct known_game *find_known(uint32_t id)
{
    const uint32_t family = game_family(id) - (game_is_manual(id) ? TYPE_MANUAL - TYPE_GAME : 0);
    for (size_t i = 0; i < ARRAY_LEN(known_games); i++) {
        if (known_games[i].family == family)
            return &known_games[i];
    }
    return NULL;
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
    const struct known_game *known = find_known(id);
    if (!known)
        return complete;
    if (!out->has_ticket)
        out->layout.sizes[known->chip] = known->size;
    /* Tickets are in Chinese, which many owners neither read nor type. */
    char own[SAVE_TITLE_SIZE];
    text_copy(own, sizeof own, out->title);
    if (own[0] == '\0')
        text_copy(out->title, sizeof out->title, known->title);
    else if (!is_ascii(own))
        text_format(out->title, sizeof out->title, "%s (%s)", known->title, own);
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
