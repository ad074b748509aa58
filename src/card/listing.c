#include "dexc/card/listing.h"

#include <stdlib.h>

struct entry *listing_add(struct listing *listing)
{
    struct entry *entries =
        array_grow(listing->entries, listing->count, &listing->capacity, sizeof *entries);
    if (!entries)
        return NULL;
    listing->entries = entries;
    entries[listing->count] = (struct entry){ 0 };
    return &entries[listing->count++];
}

enum dx_status listing_append(struct listing *listing, const struct entry *entry,
                              struct dx_error *err)
{
    struct entry *added = listing_add(listing);
    if (!added)
        return DX_NO_MEMORY(err);
    *added = *entry;
    return DX_OK;
}

bool listing_make_map(struct listing *listing, uint32_t units)
{
    free(listing->map);
    listing->map = calloc(units + 1, sizeof *listing->map);
    listing->total_units = units;
    return listing->map != NULL;
}

void listing_release(struct listing *listing)
{
    free(listing->entries);
    free(listing->map);
    lines_release(&listing->warnings);
    *listing = (struct listing){ 0 };
}
