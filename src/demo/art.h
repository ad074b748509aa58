/* art.h - the icons of the made-up games. */
#ifndef DEXC_DEMO_ART_H
#define DEXC_DEMO_ART_H

#include <stdint.h>

enum { ART_SIDE = 16, ART_COLOURS = 15, POCKET_SIDE = 32 };

/* One to three frames stand side by side, a space apart. A dot is transparent. */
struct art {
    struct {
        char letter;
        uint32_t rgb;
    } palette[ART_COLOURS];
    const char *rows[ART_SIDE];
};

extern const struct art art_campfire, art_cat, art_frog, art_ghost, art_jellyfish, art_knight,
    art_lighthouse, art_mountain, art_potion, art_ramen, art_rover, art_star;
/* For a PocketStation's screen; # is black. */
extern const char *const art_pocket_frog[POCKET_SIDE];

#endif
