#include "walk.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "dexc/base/file.h"
#include "dexc/base/text.h"

/* Sorting these, and not the entries themselves, keeps a large folder quick. */
struct name {
    char *text;
    bool is_folder;
};

static int order(bool a_is_folder, const char *a, bool b_is_folder, const char *b)
{
    if (a_is_folder != b_is_folder)
        return a_is_folder ? -1 : 1;
    const int folded = strcasecmp(a, b);
    return folded != 0 ? folded : strcmp(a, b);
}

static int compare_names(const void *first, const void *second)
{
    const struct name *a = first;
    const struct name *b = second;
    return order(a->is_folder, a->text, b->is_folder, b->text);
}

static bool is_folder(DIR *folder, const struct dirent *item)
{
    struct stat info;
    if (item->d_type != DT_LNK && item->d_type != DT_UNKNOWN)
        return item->d_type == DT_DIR;
    return fstatat(dirfd(folder), item->d_name, &info, 0) == 0 && S_ISDIR(info.st_mode);
}

static bool make_entries(struct name *names, size_t count, struct listing *out)
{
    listing_release(out);
    out->entries = calloc(count + 1, sizeof *out->entries);
    if (!out->entries)
        return false;
    out->count = out->capacity = count;
    if (count > 1)
        qsort(names, count, sizeof *names, compare_names);
    for (size_t i = 0; i < count; i++) {
        struct entry *entry = &out->entries[i];
        text_copy(entry->info.name, sizeof entry->info.name, names[i].text);
        entry->kind = names[i].is_folder ? ENTRY_FOLDER : ENTRY_FILE;
        entry->title_pending = !names[i].is_folder;
        entry->slot = (uint32_t)i + 1;
    }
    return true;
}

enum dx_status folder_read_names(const char *path, struct listing *out, struct dx_error *err)
{
    struct name *names = NULL;
    size_t count = 0;
    size_t capacity = 0;
    bool whole = true;
    DIR *folder = opendir(path);
    if (!folder)
        return file_error(err, errno, "open", path);
    for (const struct dirent *item = NULL; whole && (item = readdir(folder));) {
        if (item->d_name[0] == '.')
            continue;
        struct name *grown = array_grow(names, count, &capacity, sizeof *names);
        names = grown ? grown : names;
        char *text = grown ? strdup(item->d_name) : NULL;
        whole = text != NULL;
        if (whole)
            names[count++] = (struct name){ text, is_folder(folder, item) };
    }
    closedir(folder);
    whole = whole && make_entries(names, count, out);
    while (count > 0)
        free(names[--count].text);
    free(names);
    return whole ? DX_OK : DX_NO_MEMORY(err);
}

int folder_compare(const struct entry *a, const struct entry *b)
{
    return order(a->kind == ENTRY_FOLDER, a->info.name, b->kind == ENTRY_FOLDER, b->info.name);
}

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

void folder_walk_release(struct folder_walk *walk)
{
    while (walk->depth > 0)
        listing_release(&walk->levels[--walk->depth].names);
    free(walk->levels);
    buffer_release(&walk->path);
}
