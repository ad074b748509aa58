/* match.h - finds the game that a host file is meant for. */
#ifndef DEXC_CONSOLE_IQUE_FS_MATCH_H
#define DEXC_CONSOLE_IQUE_FS_MATCH_H

#include "games.h"

struct match_request {
    const char *text; /* a file's name without its extension, or the user's words */
    bool chosen;      /* the user's words: they must match, and may be only part of a title */
    /* Could the file be a save with this layout? */
    bool (*fits)(const struct ique_layout *layout, const void *context);
    const void *context;
};

/* By a content id in the text, else by a title in it, else as the one game on the card that fits.
 * The layout in *out allows for the save that is on the card. */
enum dx_status match_game(const struct volume *volume, const struct match_request *request,
                          struct game *out, struct dx_error *err);
void game_save_name(uint32_t id, uint8_t name[BBFS_NAME_SIZE]);

#endif
