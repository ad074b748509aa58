/* identity_frames.h - picks the known frames that best tell one card from another. Does no I/O. */
#ifndef DEXC_STORE_CARD_IDENTITY_FRAMES_H
#define DEXC_STORE_CARD_IDENTITY_FRAMES_H

#include "dexc/card/fs.h"

enum confirmation {
    CONFIRM_NOTHING,
    CONFIRM_GLANCE,    /* one telling frame */
    CONFIRM_ENTRIES,   /* a few of the directory */
    CONFIRM_SAVES,     /* a few frames of the saves */
    CONFIRM_SAMPLES,   /* a few, of the directory and of the saves */
    CONFIRM_DIRECTORY, /* the whole directory, and more samples the more is known */
    CONFIRM_EVERYTHING,
};

/* Would another card be unlikely to hold the same? Not so for blank frames, or for the free and
 * continuation entries of a directory. */
bool content_is_telling(const uint8_t *data, size_t size);
/* False if it is not known. */
bool frame_is_telling(const struct medium *card, uint32_t frame);

/* Then it tells games apart, but often not two cards with the same game. */
bool frame_may_be_title(const struct filesystem *fs, uint32_t frame);

/* Adds those that `out` lacks. A frame in `just_written` may be on another card by now, so it is
 * never the one that is counted on. */
void choose_identity_frames(const struct filesystem *fs, struct medium *card,
                            enum confirmation extent, const struct frame_list *just_written,
                            struct frame_list *out);

/* The directory's frames, as far as they can be told without reading. */
void known_directory_frames(const struct filesystem *fs, struct medium *card,
                            struct frame_list *out);

#endif
