/* games.h - what is known of a game: from the card's own tickets, or else from a built-in list. */
#ifndef DEXC_CONSOLE_IQUE_FS_GAMES_H
#define DEXC_CONSOLE_IQUE_FS_GAMES_H

#include "console/ique/formats/save_layout.h"
#include "volume.h"

struct game {
    uint32_t id;
    char title[SAVE_TITLE_SIZE]; /* "" if it is not known */
    char ticket_title[SAVE_TITLE_SIZE];
    bool has_ticket;
    struct ique_layout layout; /* with no ticket, the N64 release's if that is known */
};

struct known_game {
    uint32_t family;
    const char *title;
    const char
        *keyword; /* in the names that emulators give its saves, as match.c simplifies them */
    enum ique_chip chip;
    uint32_t size;
};

/* A content id without its version, which varies between a game's files and tickets. */
uint32_t game_family(uint32_t id);
bool game_is_manual(uint32_t id);
/* False unless the name's stem is a content id. */
bool game_id_of(const uint8_t name[BBFS_NAME_SIZE], uint32_t *id);
/* Row `index`, or NULL past the last. */
const struct known_game *known_game_at(size_t index);
/* NULL if there is none. */
const struct known_game *known_game_find(uint32_t family);

/* False if it lacks a block of the tickets, which it then wants if `fetch` is set; *out has what
 * the built-in list knows all the same. */
bool game_look_up(const struct volume *volume, uint32_t id, bool fetch, struct game *out);
/* How the game's save is laid out, given the one on the card, which may be NULL. The ticket
 * decides, or else that file's size. With no ticket, a layout of no chips means "not known". */
struct ique_layout game_layout(const struct game *game, const struct bbfs_file *save);
/* Whether a game, rather than only a save of it, is on the card under exactly this id. */
bool game_is_installed(const struct volume *volume, uint32_t id);

#endif
