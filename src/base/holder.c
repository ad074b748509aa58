#include "dexc/base/holder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "dexc/base/file.h"
#include "dexc/base/text.h"
#include "dexc/base/worker.h"

enum { FIRST_PTY_MAJOR = 136, LAST_PTY_MAJOR = 143, PROC_PATH_SIZE = 64, LINE_SIZE = 256 };

struct search {
    const char *path;
    struct stat target;
    bool (*find)(struct search *search);
    bool found;
    uint32_t pid;
    char lock_file[128]; /* set if one was found that names no process */
};

/* Returns how many bytes there were, or -1; they are followed by a NUL. */
static ssize_t read_start(const char *path, char *out, size_t size)
{
    const int fd = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    const ssize_t got = fd >= 0 ? read(fd, out, size - 1) : -1;
    if (fd >= 0)
        close(fd);
    out[got > 0 ? got : 0] = '\0';
    return got;
}

static bool is_own(uint32_t pid)
{
    return pid == (uint32_t)getpid();
}

/* The text from the field with this index on. */
static const char *field_at(const char *line, uint32_t index)
{
    while (index-- > 0) {
        line += strcspn(line, " ");
        line += strspn(line, " ");
    }
    return line;
}

/* `text` is a device and an inode, as "08:01:1234" or "08:01 1234". */
static bool names_target(const struct search *search, const char *text)
{
    char *end = NULL;
    return strtoul(text, &end, 16) == major(search->target.st_dev) && *end == ':' &&
           strtoul(end + 1, &end, 16) == minor(search->target.st_dev) && *end != '\0' &&
           strtoull(end + 1, NULL, 10) == search->target.st_ino;
}

static bool any_line(const char *path, struct search *search,
                     bool (*matches)(struct search *search, const char *line))
{
    char *line = NULL;
    size_t capacity = 0;
    bool found = false;
    FILE *file = fopen(path, "re");
    while (file && !found && getline(&line, &capacity, file) > 0)
        found = matches(search, line);
    if (file)
        fclose(file);
    free(line);
    return found;
}

/* "1: FLOCK ADVISORY WRITE 812 00:05:97 0 EOF". The pid of some kinds of lock is -1. */
static bool is_lock_on_target(struct search *search, const char *line)
{
    const long pid = strtol(field_at(line, 4), NULL, 10);
    search->pid = pid > 0 ? (uint32_t)pid : 0;
    return !is_own(search->pid) && names_target(search, field_at(line, 5));
}

/* A lock file holds a pid, in digits or in binary, and counts only while that process lives. */
static bool is_live_lock_file(struct search *search, const char *path)
{
    char content[LINE_SIZE];
    if (!file_exists(path))
        return false;
    const ssize_t size = read_start(path, content, sizeof content);
    long pid = strtol(content, NULL, 10);
    int32_t binary = 0;
    if (size == sizeof binary && strspn(content, " 0123456789\n") < sizeof binary) {
        memcpy(&binary, content, sizeof binary);
        pid = binary;
    }
    search->pid = pid > 0 && pid == (pid_t)pid ? (uint32_t)pid : 0;
    if (search->pid != 0)
        return !is_own(search->pid) && (kill((pid_t)pid, 0) == 0 || errno == EPERM);
    text_copy(search->lock_file, sizeof search->lock_file, path);
    return true;
}

static bool find_port_lock(struct search *search)
{
    static const char *const folders[] = { "/var/lock", "/run/lock", "/run/lock/lockdev" };
    if (any_line("/proc/locks", search, is_lock_on_target))
        return true;
    for (size_t i = 0; i < ARRAY_LEN(folders); i++) {
        char path[PATH_MAX];
        text_format(path, sizeof path, "%s/LCK..%s", folders[i], path_name(search->path));
        if (is_live_lock_file(search, path))
            return true;
    }
    return false;
}

static bool is_same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* A container has its own node for the same port, but its own ptys under the same numbers. */
static bool is_same_port(const struct stat *a, const struct stat *b)
{
    const bool pty = major(a->st_rdev) >= FIRST_PTY_MAJOR && major(a->st_rdev) <= LAST_PTY_MAJOR;
    return is_same_file(a, b) || (S_ISCHR(b->st_mode) && a->st_rdev == b->st_rdev && !pty);
}

/* Both look at the link before they follow it, since it may lead to a server that is down. */
static bool leads_to_port(const struct search *search, int folder, const char *link)
{
    static const char devices[] = "/dev/";
    char start[sizeof devices] = "";
    struct stat info;
    return readlinkat(folder, link, start, sizeof start - 1) > 0 && strcmp(start, devices) == 0 &&
           fstatat(folder, link, &info, 0) == 0 && is_same_port(&search->target, &info);
}

static bool writes_to_file(const struct search *search, int folder, const char *link)
{
    struct stat info;
    /* The link's own mode is the one that the file was opened with. */
    return fstatat(folder, link, &info, AT_SYMLINK_NOFOLLOW) == 0 && (info.st_mode & S_IWUSR) &&
           fstatat(folder, link, &info, 0) == 0 && is_same_file(&search->target, &info);
}

static bool any_descriptor(const struct search *search,
                           bool (*matches)(const struct search *search, int folder,
                                           const char *link))
{
    char path[PROC_PATH_SIZE];
    bool found = false;
    text_format(path, sizeof path, "/proc/%u/fd", search->pid);
    DIR *folder = opendir(path);
    if (!folder)
        return false;
    for (const struct dirent *item = NULL; !found && (item = readdir(folder));)
        found = matches(search, dirfd(folder), item->d_name);
    closedir(folder);
    return found;
}

static bool any_process(struct search *search, bool (*holds)(struct search *search))
{
    bool found = false;
    DIR *folder = opendir("/proc");
    for (const struct dirent *item = NULL; folder && !found && (item = readdir(folder));)
        found = text_to_number(item->d_name, &search->pid) && holds(search);
    if (folder)
        closedir(folder);
    if (!found)
        search->pid = 0;
    return found;
}

static bool process_has_port(struct search *search)
{
    return !is_own(search->pid) && any_descriptor(search, leads_to_port);
}

static bool find_port_user(struct search *search)
{
    return find_port_lock(search) || any_process(search, process_has_port);
}

/* "7f00-7f20 rw-s 00000000 08:01 1234 /path" */
static bool is_shared_mapping_of_target(struct search *search, const char *line)
{
    const char *modes = field_at(line, 1);
    return (text_starts_with(modes, "rw-s") || text_starts_with(modes, "rwxs")) &&
           names_target(search, field_at(line, 3));
}

static bool process_writes_file(struct search *search)
{
    char maps[PROC_PATH_SIZE];
    text_format(maps, sizeof maps, "/proc/%u/maps", search->pid);
    return any_descriptor(search, writes_to_file) ||
           any_line(maps, search, is_shared_mapping_of_target);
}

/* Network file systems may refuse a lease even if there is no writer. */
static bool is_on_network(int fd)
{
    static const uint32_t nfs = 0x6969;
    static const uint32_t cifs = 0xFF534D42;
    static const uint32_t smb2 = 0xFE534D42;
    struct statfs info;
    if (fstatfs(fd, &info) != 0)
        return true;
    const uint32_t type = (uint32_t)info.f_type;
    return type == nfs || type == cifs || type == smb2;
}

enum writers { WRITERS_NONE, WRITERS_SOME, WRITERS_UNKNOWN };

/* The kernel grants a file's owner a read lease only while nobody has the file open for writing.
 * That is quicker than /proc, and covers the processes of other users too. */
static enum writers ask_kernel_for_writers(const char *path)
{
    enum writers writers = WRITERS_UNKNOWN;
    const int fd = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (fd < 0)
        return writers;
    /* Should someone open the file just now, the usual SIGIO would end this program. */
    if (!is_on_network(fd) && fcntl(fd, F_SETSIG, SIGURG) == 0) {
        if (fcntl(fd, F_SETLEASE, F_RDLCK) == 0)
            writers = WRITERS_NONE;
        else if (errno == EAGAIN)
            writers = WRITERS_SOME;
    }
    close(fd);
    return writers;
}

static bool find_file_writer(struct search *search)
{
    const enum writers writers = ask_kernel_for_writers(search->path);
    return writers != WRITERS_NONE && (any_process(search, process_writes_file) ||
                                       ask_kernel_for_writers(search->path) == WRITERS_SOME);
}

static void run_search(void *context)
{
    struct search *search = context;
    search->found = stat(search->path, &search->target) == 0 && search->find(search);
}

static void describe(const struct search *search, struct holder *out)
{
    char path[PROC_PATH_SIZE];
    char name[sizeof out->name];
    *out = (struct holder){ .pid = search->pid };
    text_format(path, sizeof path, "/proc/%u/comm", search->pid);
    read_start(path, name, sizeof name);
    name[strcspn(name, "\n")] = '\0';
    text_printable(name, out->name, sizeof out->name);
    const char *who = name[0] != '\0' ? out->name : "another program";
    if (out->pid != 0)
        text_format(out->phrase, sizeof out->phrase, "%s (process %u)", who, out->pid);
    else if (search->lock_file[0] != '\0')
        text_format(out->phrase, sizeof out->phrase, "%s (by %s)", who, search->lock_file);
    else
        text_copy(out->phrase, sizeof out->phrase, who);
}

static bool find_holder(const char *path, bool (*find)(struct search *search), struct holder *out)
{
    char own_path[PATH_MAX];
    text_copy(own_path, sizeof own_path, path);
    struct search search = { .path = own_path, .find = find };
    worker_run(run_search, &search);
    if (search.found)
        describe(&search, out);
    return search.found;
}

bool holder_of_port_lock(const char *path, struct holder *out)
{
    return find_holder(path, find_port_lock, out);
}

bool holder_of_port(const char *path, struct holder *out)
{
    return find_holder(path, find_port_user, out);
}

bool holder_writing_file(const char *path, struct holder *out)
{
    return find_holder(path, find_file_writer, out);
}
