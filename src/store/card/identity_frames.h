/* identity_frames.h - picks the known frames that best tell one card from another. Does no I/O. */
#ifndef DEXC_STORE_CARD_IDENTITY_FRAMES_H
#define DEXC_STORE_CARD_IDENTITY_FRAMES_H

#include "dexc/card/fs.h"

enum confirmation {
    CONFIRM_GLANCE,    /* two entries of a directory that was read a moment ago */
    CONFIRM_SAMPLES,   /* a few telling frames */
    CONFIRM_DIRECTORY, /* the whole directory as well */
    CONFIRM_EVERYTHING,
};

void choose_identity_frames(const struct filesystem *fs, struct medium *card,
                            enum confirmation extent, struct frame_list *out);
/* The directory's frames, as far as they can be told without reading. */
void known_directory_frames(const struct filesystem *fs, struct medium *card,
                            struct frame_list *out);

#endif
