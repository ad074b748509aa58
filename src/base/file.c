#include "dexc/file.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dexc/text.h"

enum { LINK_DEPTH = 40, READ_PIECE = 64 * 1024, LOCK_TRIES = 200, LOCK_PAUSE_US = 1000 };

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
        if (known[i].number == number) {
            dx_error_set(err, known[i].status, "cannot %s %s: %s", action, path, known[i].cause);
            dx_advise(err, "%s", known[i].advice);
            return known[i].status;
        }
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

enum dx_status file_read(const char *path, struct buffer *out, struct dx_error *err)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (fd < 0)
        return file_error(err, errno, "open", path);
    const enum dx_status status = file_read_fd(fd, path, out, err);
    close(fd);
    return status;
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

enum dx_status file_hold(struct bytes content, int *fd, char path[PATH_MAX], struct dx_error *err)
{
    *fd = memfd_create("input", MFD_CLOEXEC);
    if (*fd < 0)
        return file_error(err, errno, "hold", "the input");
    text_format(path, PATH_MAX, "/proc/self/fd/%d", *fd);
    return file_write_fd(*fd, "the input", content, err);
}

/* Unlike realpath, this also follows a link to a file that does not exist yet. */
static bool follow_links(const char *path, char out[PATH_MAX])
{
    errno = ENAMETOOLONG;
    if (strlen(path) >= PATH_MAX)
        return false;
    text_copy(out, PATH_MAX, path);
    for (uint32_t depth = 0; depth < LINK_DEPTH; depth++) {
        char target[PATH_MAX];
        char folder[PATH_MAX];
        const ssize_t length = readlink(out, target, sizeof target - 1);
        if (length < 0)
            return true;
        target[length] = '\0';
        path_parent(out, folder);
        if (target[0] == '/')
            text_copy(out, PATH_MAX, target);
        else if (!path_join(folder, target, out))
            break;
    }
    errno = ELOOP;
    return false;
}

static mode_t usual_mode(void)
{
    const mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

enum dx_status new_file_open(struct new_file *file, const char *path, struct dx_error *err)
{
    char folder[PATH_MAX];
    struct stat old;
    file->fd = -1;
    file->temporary[0] = '\0';
    file->replaces = NULL;
    if (!follow_links(path, file->path))
        return file_error(err, errno, "write", path);
    const bool replacing = stat(file->path, &old) == 0;
    if (replacing && S_ISDIR(old.st_mode))
        return file_error(err, EISDIR, "write", path);
    if (replacing && !S_ISREG(old.st_mode))
        return DX_FAIL(err, DX_ERR_IO, "cannot write %s: it is not an ordinary file", path);
    /* Renaming would get round a file's own write protection. */
    if (replacing && access(file->path, W_OK) != 0)
        return file_error(err, errno, "write", path);

    path_parent(file->path, folder);
    errno = ENAMETOOLONG;
    if (path_join(folder, ".dexc-XXXXXX", file->temporary))
        file->fd = mkostemp(file->temporary, O_CLOEXEC);
    if (file->fd < 0) {
        file->temporary[0] = '\0';
        return file_error(err, errno, "write", path);
    }
    /* Only root may keep another owner, and some file systems have no modes: neither is a fault. */
    if (replacing && fchown(file->fd, old.st_uid, old.st_gid) != 0)
        old.st_mode &= 0777;
    fchmod(file->fd, replacing ? old.st_mode & 07777 : usual_mode());
    return DX_OK;
}

enum dx_status new_file_write(struct new_file *file, struct bytes data, struct dx_error *err)
{
    return file_write_fd(file->fd, file->path, data, err);
}

void file_sync_name(const char *path)
{
    char folder[PATH_MAX];
    path_parent(path, folder);
    const int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd >= 0) {
        fsync(fd);
        close(fd);
    }
}

static int take_name(const struct new_file *file, enum file_clash clash)
{
    if (clash == FILE_KEEP_EXISTING) {
        if (renameat2(AT_FDCWD, file->temporary, AT_FDCWD, file->path, RENAME_NOREPLACE) == 0)
            return 0;
        /* Some file systems cannot refuse by themselves. */
        if (errno != EINVAL && errno != ENOSYS)
            return errno;
        if (file_exists(file->path))
            return EEXIST;
    }
    return rename(file->temporary, file->path) == 0 ? 0 : errno;
}

/* The lock makes looking and renaming one step among copies of this program. Should another
 * program hold it, the look alone has to do. */
static int take_name_if_unchanged(const struct new_file *file, enum file_clash clash)
{
    struct file_stamp now;
    if (!file->replaces)
        return take_name(file, clash);
    const int old = open(file->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    for (uint32_t tries = 0; old >= 0 && tries < LOCK_TRIES && flock(old, LOCK_EX | LOCK_NB) != 0 &&
                             errno == EWOULDBLOCK;
         tries++)
        usleep(LOCK_PAUSE_US);
    const bool unchanged =
        file_stamp_read(file->path, &now) && file_stamp_equal(&now, file->replaces);
    const int failure = unchanged ? take_name(file, clash) : ESTALE;
    if (old >= 0)
        close(old);
    return failure;
}

enum dx_status new_file_commit(struct new_file *file, enum file_clash clash, struct dx_error *err)
{
    const int failure = fsync(file->fd) == 0 ? take_name_if_unchanged(file, clash) : errno;
    if (failure == 0) {
        file->temporary[0] = '\0';
        file_sync_name(file->path);
    }
    new_file_discard(file);
    return failure == 0 ? DX_OK : file_error(err, failure, "write", file->path);
}

void new_file_discard(struct new_file *file)
{
    if (file->fd >= 0)
        close(file->fd);
    if (file->temporary[0] != '\0')
        unlink(file->temporary);
    file->fd = -1;
    file->temporary[0] = '\0';
}

enum dx_status file_store(const char *path, struct bytes data, enum file_clash clash,
                          struct dx_error *err)
{
    struct new_file file;
    DX_TRY(new_file_open(&file, path, err));
    enum dx_status status = new_file_write(&file, data, err);
    if (status == DX_OK)
        status = new_file_commit(&file, clash, err);
    new_file_discard(&file);
    return status;
}

enum dx_status file_remove(const char *path, struct dx_error *err)
{
    if (remove(path) != 0)
        return file_error(err, errno, "delete", path);
    file_sync_name(path);
    return DX_OK;
}

enum dx_status folder_create(const char *path, struct dx_error *err)
{
    char parent[PATH_MAX];
    if (file_is_folder(path))
        return DX_OK;
    path_parent(path, parent);
    if (strcmp(parent, path) != 0 && !file_exists(parent))
        DX_TRY(folder_create(parent, err));
    if (mkdir(path, 0777) != 0) {
        const int failure = errno;
        if (!file_is_folder(path))
            return file_error(err, failure, "make the folder", path);
    }
    file_sync_name(path);
    return DX_OK;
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
