#include "dexc/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dexc/base/text.h"
#include "dexc/base/worker.h"

enum { READ_PIECE = 64 * 1024 };

static bool make_stamp(bool known, const struct stat *info, struct file_stamp *out)
{
    *out = (struct file_stamp){ 0 };
    if (!known)
        return false;
    out->device = info->st_dev;
    out->inode = info->st_ino;
    out->size = (uint64_t)info->st_size;
    out->changed_ns = (int64_t)info->st_ctim.tv_sec * 1000000000 + info->st_ctim.tv_nsec;
    return true;
}

bool file_stamp_read(const char *path, struct file_stamp *out)
{
    struct stat info;
    return make_stamp(stat(path, &info) == 0, &info, out);
}

bool file_stamp_read_fd(int fd, struct file_stamp *out)
{
    struct stat info;
    return make_stamp(fstat(fd, &info) == 0, &info, out);
}

bool file_stamp_equal(const struct file_stamp *a, const struct file_stamp *b)
{
    return a->device == b->device && a->inode == b->inode && a->size == b->size &&
           a->changed_ns == b->changed_ns;
}

bool file_is_unchanged(const char *path, const struct file_stamp *stamp)
{
    struct file_stamp now;
    return file_stamp_read(path, &now) && file_stamp_equal(&now, stamp);
}

bool file_exists(const char *path)
{
    return access(path, F_OK) == 0;
}

bool file_is_folder(const char *path)
{
    struct stat info;
    return stat(path, &info) == 0 && S_ISDIR(info.st_mode);
}

bool file_is_link(const char *path)
{
    struct stat info;
    return lstat(path, &info) == 0 && S_ISLNK(info.st_mode);
}

enum dx_status file_error(struct dx_error *err, int number, const char *action, const char *path)
{
    static const struct {
        int number;
        enum dx_status status;
        const char *cause;
        const char *advice;
    } known[] = {
        { ENOENT, DX_ERR_NOT_FOUND, "no such file or folder", "check the path" },
        { EEXIST, DX_ERR_EXISTS, "it exists already", "choose another name" },
        { ESTALE, DX_ERR_CHANGED, "another program has changed it", "close that and try again" },
        { EISDIR, DX_ERR_IO, "it is a folder", "name a file" },
        { EACCES, DX_ERR_ACCESS, "permission denied", "check that it and its folder are yours" },
        { EROFS, DX_ERR_ACCESS, "the file system is read-only", "use a folder that is writable" },
        { ENOSPC, DX_ERR_FULL, "the disk is full", "free some space and try again" },
        { EDQUOT, DX_ERR_FULL, "the disk quota is used up", "free some space and try again" },
    };
    for (size_t i = 0; i < ARRAY_LEN(known); i++) {
        if (known[i].number == number)
            return DX_FAIL_ADVISING(err, known[i].status, known[i].advice, "cannot %s %s: %s",
                                    action, path, known[i].cause);
    }
    return DX_FAIL(err, DX_ERR_IO, "cannot %s %s: %s", action, path, strerror(number));
}

static enum dx_status too_large(const char *name, struct dx_error *err)
{
    return DX_FAIL(err, DX_ERR_FORMAT, "%s is larger than %d MiB, which no card or disk is", name,
                   FILE_SIZE_LIMIT >> 20);
}

enum dx_status file_read_fd(int fd, const char *name, struct buffer *out, struct dx_error *err)
{
    struct stat info;
    if (fstat(fd, &info) != 0)
        return file_error(err, errno, "read", name);
    if (info.st_size > FILE_SIZE_LIMIT)
        return too_large(name, err);
    const size_t start = out->size;
    /* A file's own size comes first, so that the usual case allocates once. */
    for (size_t piece = (size_t)info.st_size + 1;;) {
        const size_t before = out->size;
        uint8_t *room = buffer_extend(out, piece);
        if (!room)
            return DX_NO_MEMORY(err);
        const ssize_t got = read(fd, room, piece);
        buffer_truncate(out, before + (got > 0 ? (size_t)got : 0));
        if (got == 0)
            return DX_OK;
        if (got < 0 && errno != EINTR)
            return file_error(err, errno, "read", name);
        if (out->size - start > FILE_SIZE_LIMIT)
            return too_large(name, err);
        piece = out->size - start == (size_t)info.st_size ? 1 : READ_PIECE;
    }
}

enum dx_status file_open(const char *path, int *fd, struct dx_error *err)
{
    struct stat info;
    const bool exists = stat(path, &info) == 0;
    if (exists && S_ISDIR(info.st_mode))
        return file_error(err, EISDIR, "read", path);
    /* Opening a pipe waits for a writer, and opening a port restarts what is on it. */
    if (exists && !S_ISREG(info.st_mode))
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "%s is not an ordinary file", path_name(path));
    *fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    return *fd >= 0 ? DX_OK : file_error(err, errno, "open", path);
}

static enum dx_status read_and_close(int fd, const char *path, struct buffer *out,
                                     struct dx_error *err)
{
    const enum dx_status status = file_read_fd(fd, path, out, err);
    close(fd);
    return status;
}

enum dx_status file_read(const char *path, struct buffer *out, struct dx_error *err)
{
    int fd = -1;
    DX_TRY(file_open(path, &fd, err));
    return read_and_close(fd, path, out, err);
}

enum dx_status file_read_stream(const char *path, struct buffer *out, struct dx_error *err)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    return fd >= 0 ? read_and_close(fd, path, out, err) : file_error(err, errno, "open", path);
}

enum dx_status file_write_fd(int fd, const char *name, struct bytes data, struct dx_error *err)
{
    while (data.size > 0) {
        const ssize_t written = write(fd, data.data, data.size);
        if (written >= 0) {
            data.data += written;
            data.size -= (size_t)written;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){ .fd = fd, .events = POLLOUT }, 1, -1);
        } else if (errno != EINTR) {
            return file_error(err, errno, "write", name);
        }
    }
    return DX_OK;
}

enum dx_status file_from_memory(struct bytes content, int *fd, char path[PATH_MAX],
                                struct dx_error *err)
{
    *fd = memfd_create("input", MFD_CLOEXEC);
    if (*fd < 0)
        return file_error(err, errno, "hold", "the input");
    text_format(path, PATH_MAX, "/proc/self/fd/%d", *fd);
    return file_write_fd(*fd, "the input", content, err);
}

void file_sync_name(const char *path)
{
    char folder[PATH_MAX];
    path_parent(path, folder);
    const int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd >= 0) {
        worker_sync(fd);
        close(fd);
    }
}

static enum dx_status make_one_folder(const char *path, struct dx_error *err)
{
    if (mkdir(path, 0777) != 0) {
        const int failure = errno;
        if (!file_is_folder(path))
            return file_error(err, failure, "make the folder", path);
    }
    file_sync_name(path);
    return DX_OK;
}

enum dx_status folder_create(const char *path, struct dx_error *err)
{
    char parent[PATH_MAX];
    if (file_is_folder(path))
        return DX_OK;
    for (const char *slash = path; *slash != '\0' && (slash = strchr(slash + 1, '/'));) {
        text_format(parent, sizeof parent, "%.*s", (int)(slash - path), path);
        if (!file_exists(parent))
            DX_TRY(make_one_folder(parent, err));
    }
    return file_is_folder(path) ? DX_OK : make_one_folder(path, err);
}

static int remove_visited(const char *path, const struct stat *info, int kind, struct FTW *where)
{
    (void)info, (void)kind, (void)where;
    remove(path);
    return 0;
}

void folder_remove_tree(const char *path)
{
    nftw(path, remove_visited, 16, FTW_DEPTH | FTW_PHYS);
}
