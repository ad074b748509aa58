#include "paths.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"

enum { MOST_CHOICES = 40 };

static const char *home_folder(void)
{
    const char *home = getenv("HOME");
    return home && home[0] == '/' && home[1] != '\0' ? home : NULL;
}

void path_abbreviate(const char *path, char out[PATH_MAX])
{
    const char *home = home_folder();
    if (home && text_starts_with(path, home) && strchr("/", path[strlen(home)]))
        text_format(out, PATH_MAX, "~%s", path + strlen(home));
    else
        text_copy(out, PATH_MAX, path);
}

bool path_names_device(const char *typed)
{
    const size_t scheme = strspn(typed, "abcdefghijklmnopqrstuvwxyz0123456789");
    return (scheme > 1 && typed[scheme] == ':') || strcmp(typed, "auto") == 0;
}

void path_resolve(const char *typed, const char *base, char out[PATH_MAX])
{
    const char *home = home_folder();
    if (home && typed[0] == '~' && strchr("/", typed[1]))
        text_format(out, PATH_MAX, "%s%s", home, typed + 1);
    else if (typed[0] == '/' || !path_join(base, typed, out) ||
             (path_names_device(typed) && !file_exists(out)))
        text_copy(out, PATH_MAX, typed);
}

/* Cuts `common` to what it shares with `name`, between characters. */
static void keep_common(char *common, const char *name)
{
    size_t length = 0;
    while (common[length] != '\0' && common[length] == name[length])
        length++;
    while (length > 0 && (common[length] & 0xC0) == 0x80)
        length--;
    common[length] = '\0';
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

static size_t gather(const char *folder, const char *start, char common[NAME_MAX + 1],
                     struct lines *choices)
{
    DIR *listing = opendir(folder);
    if (!listing)
        return 0;
    size_t count = 0;
    for (const struct dirent *file = readdir(listing); file; file = readdir(listing)) {
        const char *name = file->d_name;
        if (!text_starts_with(name, start) || (name[0] == '.' && start[0] != '.'))
            continue;
        if (count++ == 0)
            text_copy(common, NAME_MAX + 1, name);
        keep_common(common, name);
        if (count <= MOST_CHOICES)
            lines_add(choices, "%s", name);
    }
    closedir(listing);
    if (choices->count > 1)
        qsort(choices->items, choices->count, sizeof *choices->items, compare_names);
    return count;
}

bool path_complete(char typed[PATH_MAX], const char *base, struct lines *choices)
{
    char *slash = strrchr(typed, '/');
    char *start = slash ? slash + 1 : typed;
    char typed_folder[PATH_MAX];
    char folder[PATH_MAX];
    text_format(typed_folder, sizeof typed_folder, "%.*s", (int)(start - typed), typed);
    path_resolve(typed_folder, base, folder);

    char common[NAME_MAX + 1] = "";
    const size_t count = gather(folder, start, common, choices);
    if (count == 0)
        return false;
    char whole[PATH_MAX];
    const bool is_folder = count == 1 && path_join(folder, common, whole) && file_is_folder(whole);
    const bool longer = is_folder || strlen(common) > strlen(start);
    if (longer)
        text_format(start, PATH_MAX - (size_t)(start - typed), "%s%s", common,
                    is_folder ? "/" : "");
    if (count == 1)
        lines_release(choices);
    return longer || count > 1;
}
