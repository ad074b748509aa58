/* Replacing and removing files. A new one is written under a temporary name, and then renamed. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "dexc/base/file.h"
#include "dexc/base/holder.h"
#include "dexc/base/text.h"
#include "dexc/base/worker.h"
#include "file_reader.h"

enum { LINK_DEPTH = 40, LOCK_TRIES = 200, LOCK_PAUSE_US = 1000 };
enum { RECOVERY_TRIES = 10, RECOVERY_PAUSE_US = 200 * 1000, COPY_PIECE = 16 * 1024 };

enum dx_status file_check_no_writer(const char *path, struct dx_error *err)
{
    struct stat info;
    struct holder holder;
    /* An empty file has nothing to lose: scripts make one, and keep it open, to be filled. */
    if (lstat(path, &info) != 0 || !S_ISREG(info.st_mode) || info.st_size == 0 ||
        !holder_writing_file(path, &holder))
        return DX_OK;
    return DX_FAIL_ADVISING(err, DX_ERR_BUSY, "close that program and try again, or work on a copy",
                            "%s has %s open for writing, and its changes would be lost",
                            holder.phrase, path_name(path));
}

enum dx_status file_remove(const char *path, struct dx_error *err)
{
    file_readers_close_on(path);
    if (remove(path) != 0)
        return file_error(err, errno, "delete", path);
    file_sync_name(path);
    return DX_OK;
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
    file->reopened = NULL;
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
    /* The commit asks again, but by then a card may have been read for nothing. */
    DX_TRY(file_check_no_writer(file->path, err));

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

/* musl has this call only from version 1.2.6 on. */
#ifndef RENAME_NOREPLACE
#define RENAME_NOREPLACE 1
#define renameat2(...) syscall(SYS_renameat2, __VA_ARGS__)
#endif

/* Returns 0 or an errno value. */
static int rename_unless_taken(const char *from, const char *to)
{
    if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0)
        return 0;
    /* Some file systems cannot refuse by themselves. */
    if (errno != EINVAL && errno != ENOSYS)
        return errno;
    if (file_exists(to))
        return EEXIST;
    return rename(from, to) == 0 ? 0 : errno;
}

static bool copy_content(int from, int to)
{
    uint8_t piece[COPY_PIECE];
    ssize_t got = 0;
    while ((got = read(from, piece, sizeof piece)) > 0) {
        if (file_write_fd(to, "", (struct bytes){ piece, (size_t)got }, NULL) != DX_OK)
            return false;
    }
    return got == 0 && fsync(to) == 0;
}

/* For where renaming does not work at all. */
static bool move_by_copying(const char *from, const char *to, mode_t mode)
{
    const int source = open(from, O_RDONLY | O_CLOEXEC);
    if (source < 0)
        return false;
    const int target = open(to, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode & 0777);
    bool copied = target >= 0 && copy_content(source, target);
    close(source);
    if (target >= 0) {
        copied &= close(target) == 0;
        unlink(copied ? from : to);
    }
    return copied;
}

enum content { CONTENT_OLD, CONTENT_NEW, CONTENT_NEITHER };

/* A rename onto an old file has failed. On a share, it may still have deleted or replaced it. */
struct recovery {
    const struct new_file *file;
    struct stat old;
    struct stat written;
    enum content at_path;
};

/* It opens the file: a share still lists a deleted one while another client has it open. */
static enum content find_content(const struct recovery *recovery)
{
    const struct stat *old = &recovery->old;
    struct stat now;
    const int fd = open(recovery->file->path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    const bool exists = fd >= 0 && fstat(fd, &now) == 0 && now.st_nlink > 0;
    if (fd >= 0)
        close(fd);
    if (!exists)
        return CONTENT_NEITHER;
    /* A server can carry a rename out, and lose its answer. */
    if (!file_exists(recovery->file->temporary) && now.st_ino != old->st_ino &&
        now.st_size == recovery->written.st_size)
        return CONTENT_NEW;
    return now.st_size == old->st_size && now.st_mtim.tv_sec == old->st_mtim.tv_sec &&
                   now.st_mtim.tv_nsec == old->st_mtim.tv_nsec
               ? CONTENT_OLD
               : CONTENT_NEITHER;
}

static void recover(void *context)
{
    struct recovery *recovery = context;
    const struct new_file *file = recovery->file;
    recovery->at_path = CONTENT_NEITHER;
    for (uint32_t tries = 0; recovery->at_path == CONTENT_NEITHER && tries < RECOVERY_TRIES;
         tries++) {
        if (tries > 0)
            usleep(RECOVERY_PAUSE_US);
        recovery->at_path = find_content(recovery);
        if (recovery->at_path == CONTENT_NEITHER &&
            (rename_unless_taken(file->temporary, file->path) == 0 ||
             move_by_copying(file->temporary, file->path, recovery->written.st_mode)))
            recovery->at_path = CONTENT_NEW;
    }
}

/* The temporary file may be all that is left, so it is kept, under a visible name if possible. */
static enum dx_status keep_under_other_name(struct new_file *file, int failure,
                                            struct dx_error *err)
{
    char folder[PATH_MAX];
    char kept[PATH_MAX];
    path_parent(file->path, folder);
    text_format(kept, sizeof kept, "%s/recovered%s-%s", folder, strrchr(file->temporary, '-'),
                path_name(file->path));
    if (rename_unless_taken(file->temporary, kept) != 0)
        text_copy(kept, sizeof kept, file->temporary);
    file->temporary[0] = '\0';
    file_sync_name(kept);
    dx_error_set(err, DX_ERR_UNCONFIRMED, "replacing %s failed (%s), and %s", path_name(file->path),
                 strerror(failure),
                 file_exists(file->path) ? "it cannot be told whether it keeps its old content"
                                         : "its old content is no longer under that name");
    if (file_exists(kept))
        dx_advise(err,
                  "the new content is whole in %s: once no other computer has the file open, "
                  "rename that to %s",
                  kept, path_name(file->path));
    return DX_ERR_UNCONFIRMED;
}

static enum dx_status after_failed_rename(struct new_file *file, struct recovery *recovery,
                                          int failure, struct dx_error *err)
{
    worker_run(recover, recovery);
    if (recovery->at_path == CONTENT_NEW)
        return DX_OK;
    if (recovery->at_path == CONTENT_NEITHER)
        return keep_under_other_name(file, failure, err);
    return DX_FAIL_ADVISING(
        err, DX_ERR_ACCESS,
        "if it is on a share, close it on the other computers; or work on a copy",
        "replacing %s failed (%s), so it keeps its old content", path_name(file->path),
        strerror(failure));
}

/* Keeps another dexc from replacing the file between our check and our rename. The lock is on the
 * folder, since the file must be closed. If it cannot be had, the check is made without it. */
static int lock_folder_of(const char *path)
{
    char folder[PATH_MAX];
    path_parent(path, folder);
    const int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    for (uint32_t tries = 0;
         fd >= 0 && tries < LOCK_TRIES && flock(fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
         tries++)
        usleep(LOCK_PAUSE_US);
    return fd;
}

enum dx_status file_unconfirmed(enum dx_status status, struct dx_error *err)
{
    if (status == DX_OK)
        return DX_OK;
    dx_prefix(err, "the file was written, but not read back");
    dx_advise(err, "look at it with `dexc check`");
    if (err)
        err->status = DX_ERR_UNCONFIRMED;
    return DX_ERR_UNCONFIRMED;
}

struct reopening {
    const struct new_file *file;
    struct dx_error error;
    enum dx_status status;
};

static void reopen(struct reopening *reopening)
{
    const struct new_file *file = reopening->file;
    reopening->status =
        file->reopened ? file_open(file->path, file->reopened, &reopening->error) : DX_OK;
}

/* A server's virus scanner keeps a new file locked for a moment. */
static void retry_reopen(void *context)
{
    struct reopening *reopening = context;
    for (uint32_t tries = 0; reopening->status != DX_OK && tries < RECOVERY_TRIES; tries++) {
        if (tries > 0)
            usleep(RECOVERY_PAUSE_US);
        reopen(reopening);
    }
}

static enum dx_status rename_into_place(struct new_file *file, enum file_clash clash,
                                        struct reopening *reopening, struct dx_error *err)
{
    struct recovery recovery = { .file = file };
    if (stat(file->temporary, &recovery.written) != 0)
        return file_error(err, errno, "write", file->path);
    const int lock = file->replaces ? lock_folder_of(file->path) : -1;
    const bool unchanged = !file->replaces || file_is_unchanged(file->path, file->replaces);
    const bool replacing =
        unchanged && clash == FILE_REPLACE && stat(file->path, &recovery.old) == 0;
    int failure = ESTALE;
    if (replacing)
        file_readers_close_on(file->path);
    if (unchanged && clash == FILE_REPLACE)
        failure = rename(file->temporary, file->path) == 0 ? 0 : errno;
    else if (unchanged)
        failure = rename_unless_taken(file->temporary, file->path);
    /* Under the lock, or the name might be another process's file by then. */
    if (failure == 0)
        reopen(reopening);
    if (lock >= 0)
        close(lock);
    if (failure == 0)
        return DX_OK;
    return replacing ? after_failed_rename(file, &recovery, failure, err)
                     : file_error(err, failure, "write", file->path);
}

/* A share may report a failed write only now. */
static enum dx_status sync_and_close(struct new_file *file, struct dx_error *err)
{
    int failure = worker_sync(file->fd);
    if (close(file->fd) != 0 && failure == 0)
        failure = errno;
    file->fd = -1;
    return failure == 0 ? DX_OK : file_error(err, failure, "write", file->path);
}

enum dx_status new_file_commit(struct new_file *file, enum file_clash clash, struct dx_error *err)
{
    struct reopening reopening = { .file = file, .status = DX_ERR_IO };
    enum dx_status status = sync_and_close(file, err);
    if (status == DX_OK && clash == FILE_REPLACE)
        status = file_check_no_writer(file->path, err);
    if (status == DX_OK)
        status = rename_into_place(file, clash, &reopening, err);
    if (status == DX_OK)
        file->temporary[0] = '\0';
    new_file_discard(file);
    DX_TRY(status);
    file_sync_name(file->path);
    if (reopening.status != DX_OK)
        worker_run(retry_reopen, &reopening);
    if (reopening.status != DX_OK && err)
        *err = reopening.error;
    return file_unconfirmed(reopening.status, err);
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

enum dx_status new_file_finish(struct new_file *file, struct bytes data, enum file_clash clash,
                               struct dx_error *err)
{
    enum dx_status status = new_file_write(file, data, err);
    if (status == DX_OK)
        status = new_file_commit(file, clash, err);
    new_file_discard(file);
    return status;
}

enum dx_status file_store(const char *path, struct bytes data, enum file_clash clash,
                          struct dx_error *err)
{
    struct new_file file;
    DX_TRY(new_file_open(&file, path, err));
    return new_file_finish(&file, data, clash, err);
}
