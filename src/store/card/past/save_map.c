#include "save_map.h"

#include <stdlib.h>
#include <string.h>

static bool must_stop(enum dx_status status)
{
    return status == DX_NEED_FRAMES || status == DX_ERR_MEMORY;
}

enum dx_status save_map_make(const struct filesystem *fs, struct medium *card, struct save_map *out,
                             struct dx_error *err)
{
    save_map_release(out);
    enum dx_status status = fs->list(card, LIST_NAMES, &out->listing, NULL);
    out->saves = calloc(out->listing.count + 1, sizeof *out->saves);
    if (!out->saves)
        return DX_NO_MEMORY(err);
    out->listed = status == DX_OK;
    for (size_t i = 0; out->listed && !must_stop(status) && i < out->listing.count; i++) {
        struct entry *entry = &out->listing.entries[i];
        struct mapped_save *save = &out->saves[out->count++];
        save->entry = entry;
        if (entry->kind != ENTRY_FOLDER && !entry->damaged) {
            status = fs->locate(card, entry, &save->frames, NULL);
            entry->damaged = status != DX_OK;
        }
        if (entry->damaged)
            frame_list_release(&save->frames);
        out->has_damaged |= entry->damaged && !entry->deleted;
    }
    if (status == DX_ERR_MEMORY)
        return DX_NO_MEMORY(err);
    return status == DX_NEED_FRAMES ? status : DX_OK;
}

void save_map_release(struct save_map *map)
{
    for (size_t i = 0; i < map->count; i++)
        frame_list_release(&map->saves[i].frames);
    free(map->saves);
    listing_release(&map->listing);
    *map = (struct save_map){ 0 };
}

bool mapped_save_is_live(const struct mapped_save *save)
{
    return !save->entry->deleted && !save->entry->damaged;
}

static bool same_frames(const struct frame_list *a, const struct frame_list *b)
{
    return a->count == b->count &&
           (a->count == 0 || memcmp(a->frames, b->frames, a->count * sizeof *a->frames) == 0);
}

const struct mapped_save *save_map_find(const struct save_map *map, const struct mapped_save *save)
{
    for (size_t i = 0; i < map->count; i++) {
        const struct mapped_save *other = &map->saves[i];
        if (same_frames(&other->frames, &save->frames) &&
            other->entry->deleted == save->entry->deleted &&
            other->entry->info.size == save->entry->info.size &&
            save_same(&other->entry->info, &save->entry->info))
            return other;
    }
    return NULL;
}

const struct mapped_save *save_map_find_name(const struct save_map *map,
                                             const struct mapped_save *save)
{
    for (size_t i = 0; i < map->count; i++) {
        const struct mapped_save *other = &map->saves[i];
        if (!other->entry->deleted && save_same(&other->entry->info, &save->entry->info))
            return other;
    }
    return NULL;
}

const struct mapped_save *save_map_find_frames(const struct save_map *map,
                                               const struct mapped_save *save)
{
    for (size_t i = 0; i < map->count; i++) {
        if (same_frames(&map->saves[i].frames, &save->frames))
            return &map->saves[i];
    }
    return NULL;
}
