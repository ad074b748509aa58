#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dexc/base/file.h"
#include "dexc/base/text.h"

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash && slash[1] != '\0' ? slash + 1 : path;
}

const char *path_extension(const char *path)
{
    const char *name = path_name(path);
    const char *dot = strrchr(name, '.');
    return dot && dot != name && !strchr(dot, '/') ? dot + 1 : "";
}

bool path_ends_with_slash(const char *path)
{
    return path[0] != '\0' && path[strlen(path) - 1] == '/';
}

void path_parent(const char *path, char out[PATH_MAX])
{
    size_t length = strnlen(path, PATH_MAX - 1);
    while (length > 1 && path[length - 1] == '/')
        length--;
    while (length > 0 && path[length - 1] != '/')
        length--;
    while (length > 1 && path[length - 1] == '/')
        length--;
    memmove(out, path, length);
    text_copy(out + length, PATH_MAX - length, length == 0 ? "." : "");
}

bool path_join(const char *folder, const char *name, char out[PATH_MAX])
{
    const char *slash = path_ends_with_slash(folder) ? "" : "/";
    return snprintf(out, PATH_MAX, "%s%s%s", folder, slash, name) < PATH_MAX;
}

void path_absolute(const char *path, char out[PATH_MAX])
{
    char parent[PATH_MAX];
    char resolved[PATH_MAX];
    if (realpath(path, out))
        return;
    const char *name = path + strlen(path);
    while (name > path && name[-1] == '/')
        name--;
    while (name > path && name[-1] != '/')
        name--;
    path_parent(path, parent);
    /* Pipes and memory files have names only under /dev/fd and /proc. */
    if (access(path, F_OK) == 0 || !realpath(parent, resolved) || !path_join(resolved, name, out))
        text_copy(out, PATH_MAX, path);
}

bool path_user_folder(enum user_folder kind, char out[PATH_MAX])
{
    static const struct {
        const char *variable;
        const char *under_home;
    } folders[] = {
        [USER_CONFIG] = { "XDG_CONFIG_HOME", ".config/dexc" },
        [USER_STATE] = { "XDG_STATE_HOME", ".local/state/dexc" },
        [USER_DATA] = { "XDG_DATA_HOME", ".local/share/dexc" },
    };
    const char *chosen = getenv(folders[kind].variable);
    if (chosen && chosen[0] != '\0')
        return path_join(chosen, "dexc", out);
    const char *home = getenv("HOME");
    if (!home || home[0] == '\0') {
        const struct passwd *user = getpwuid(getuid());
        home = user ? user->pw_dir : NULL;
    }
    return home && path_join(home, folders[kind].under_home, out);
}
