/* demo.h - made-up cards in a scratch folder, for trying the program without hardware. */
#ifndef DEXC_DEMO_DEMO_H
#define DEXC_DEMO_DEMO_H

#include <limits.h>

#include "dexc/base/status.h"

enum { DEMO_PLACES = 6 };

struct demo_place {
    char spec[PATH_MAX];
    const char *description; /* for the place picker */
};

struct demo {
    char folder[PATH_MAX];
    char state_folder[PATH_MAX];
    char backup_folder[PATH_MAX];
    /* Two PlayStation DexDrives, the second with a multi-page card; an N64 DexDrive; an iQue; a
     * 64DD disk; a folder of card files. */
    struct demo_place places[DEMO_PLACES];
};

/* Makes the folder and names the places. On failure nothing is left behind. */
enum dx_status demo_create(struct demo *demo, struct dx_error *err);
/* Makes the cards, which takes long enough to be worth doing after the first frame. */
enum dx_status demo_fill(const struct demo *demo, struct dx_error *err);
/* Removes the folder. */
void demo_destroy(struct demo *demo);

#endif
