/* saves.h - made-up PlayStation saves and N64 notes, and cards that hold them. */
#ifndef DEXC_DEMO_SAVES_H
#define DEXC_DEMO_SAVES_H

#include "art.h"
#include "dexc/card/format.h"

enum demo_save_state {
    DEMO_LIVE,
    DEMO_DELETED, /* once the saves after it are on the card */
    DEMO_GAP,     /* leaves no trace, so that a later save is stored around its neighbour */
};

/* A list of them ends with a row that has no name. */
struct demo_save {
    const char *name;
    uint32_t units; /* blocks or pages */
    enum demo_save_state state;
    const char *comment;

    const char *title;      /* PlayStation, as the rest of this group */
    const struct art *icon; /* NULL for an N64 note */
    const char *const *pocket_icon;

    const char *codes; /* N64: four letters for the game and two for its publisher */
    const char *extension;
};

/* Release *out whatever the result. */
enum dx_status demo_save_build(const struct demo_save *recipe, struct save *out,
                               struct dx_error *err);
/* Appends the card's frames to out->frames, and sets the rest of *out. */
enum dx_status demo_card_build(const struct demo_save *recipes, struct card_image *out,
                               struct dx_error *err);

#endif
