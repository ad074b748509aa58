#include "folder_walk.h"

#include <stdlib.h>

#include "folder.h"

struct walk_level {
    struct listing names;
    size_t next;
    size_t path_length;
};

enum dx_status folder_walk_enter(struct folder_walk *walk, const char *folder, struct dx_error *err)
{
    struct walk_level *levels =
        array_grow(walk->levels, walk->depth, &walk->capacity, sizeof *levels);
    if (!levels)
        return DX_NO_MEMORY(err);
    walk->levels = levels;
    struct walk_level *level = &levels[walk->depth];
    *level = (struct walk_level){ 0 };
    DX_TRY(folder_read_names(folder, &level->names, err));
    if (walk->depth++ == 0)
        buffer_printf(&walk->path, "%s", folder);
    if (!path_ends_with_slash(buffer_text(&walk->path)))
        buffer_printf(&walk->path, "/");
    level->path_length = walk->path.size;
    walk->found += level->names.count;
    return DX_OK;
}

const struct entry *folder_walk_next(struct folder_walk *walk)
{
    while (walk->depth > 0) {
        struct walk_level *level = &walk->levels[walk->depth - 1];
        if (level->next < level->names.count) {
            const struct entry *entry = &level->names.entries[level->next++];
            buffer_truncate(&walk->path, level->path_length);
            buffer_printf(&walk->path, "%s", entry->info.name);
            return walk->path.failed ? NULL : entry;
        }
        listing_release(&level->names);
        walk->depth--;
    }
    return NULL;
}

enum dx_status folder_walk_end(struct folder_walk *walk, enum dx_status status,
                               struct dx_error *err)
{
    if (status == DX_OK)
        status = buffer_status(&walk->path, err);
    while (walk->depth > 0)
        listing_release(&walk->levels[--walk->depth].names);
    free(walk->levels);
    buffer_release(&walk->path);
    return status;
}
