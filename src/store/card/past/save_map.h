/* save_map.h - which saves a card lists at one moment, and in which frames. Does no I/O. */
#ifndef DEXC_STORE_CARD_PAST_SAVE_MAP_H
#define DEXC_STORE_CARD_PAST_SAVE_MAP_H

#include "dexc/card/fs.h"

struct mapped_save {
    const struct entry *entry;
    struct frame_list frames; /* none for a folder or a damaged save */
};

/* Starts as { 0 }. */
struct save_map {
    struct listing listing;
    struct mapped_save *saves;
    size_t count;
    bool listed;      /* false for a card with no file system that can be read */
    bool has_damaged; /* a live save's frames cannot be told */
};

/* Replaces *out. Gives DX_NEED_FRAMES as file systems do, and otherwise fails only for memory. */
enum dx_status save_map_make(const struct filesystem *fs, struct medium *card, struct save_map *out,
                             struct dx_error *err);
void save_map_release(struct save_map *map);

/* Neither deleted nor damaged. */
bool mapped_save_is_live(const struct mapped_save *save);

/* Each gives NULL if there is none. */

/* The same save in the same frames, and deleted only if `save` is. */
const struct mapped_save *save_map_find(const struct save_map *map, const struct mapped_save *save);
/* A save of its name that is not deleted, wherever that lies. */
const struct mapped_save *save_map_find_name(const struct save_map *map,
                                             const struct mapped_save *save);
/* A save in just these frames, whatever it is called, even a deleted one. */
const struct mapped_save *save_map_find_frames(const struct save_map *map,
                                               const struct mapped_save *save);

#endif
