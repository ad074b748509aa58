/* listing.h - what a card or folder holds, as the front ends show it. */
#ifndef DEXC_CARD_LISTING_H
#define DEXC_CARD_LISTING_H

#include "dexc/base/lines.h"
#include "dexc/card/save.h"

enum entry_kind {
    ENTRY_SAVE,
    ENTRY_FOLDER,
    ENTRY_CARD, /* a file in a folder that opens as a place */
    ENTRY_FILE, /* anything that is not a save: a host file, or an iQue's game or system file */
};

struct entry {
    struct save_info info; /* in a folder, `name` is the file's own name, which may be any bytes */
    enum entry_kind kind;
    uint32_t slot;  /* from 1 */
    uint32_t units; /* blocks or pages */
    const struct card_type
        *holds; /* set for a save that is itself a card image, and opens as a place */
    bool deleted;
    bool damaged;       /* cannot be read whole; if deleted, cannot be brought back */
    bool cut_short;     /* damaged only in that its file ends early */
    bool title_pending; /* `title`, and in a folder `kind`, are not known yet */
    int64_t modified;   /* Unix time, or 0 */
};

/* A cell of the map is the slot of the live save that owns it, or one of these. */
enum { MAP_FREE = 0, MAP_DELETED = 0xFFFD, MAP_RESERVED = 0xFFFE, MAP_DAMAGED = 0xFFFF };

/* Starts as { 0 }. On a disk it holds every folder but the root and every file, by whole path. */
struct listing {
    const struct card_type *type; /* NULL for a folder */
    struct entry *entries;
    size_t count;
    size_t capacity;
    uint64_t free_bytes;
    uint32_t free_units;
    uint32_t total_units;
    uint16_t *map;   /* `total_units` cells, or NULL */
    bool may_be_old; /* a newer directory may be among the frames that cannot be read */
    struct lines warnings;
};

/* A zeroed entry at the end, or NULL. Earlier pointers to entries no longer hold. */
struct entry *listing_add(struct listing *listing);
enum dx_status listing_append(struct listing *listing, const struct entry *entry,
                              struct dx_error *err);
/* Sets `total_units` and makes a map of MAP_FREE cells. False when out of memory. */
bool listing_make_map(struct listing *listing, uint32_t units);
void listing_release(struct listing *listing);

#endif
