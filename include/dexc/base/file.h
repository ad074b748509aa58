/* file.h - the host's files: bounded reads, atomic synced replacement, paths. Messages give the
 * cause and name the path. Whatever makes, replaces or removes a file waits as worker.h says. */
#ifndef DEXC_BASE_FILE_H
#define DEXC_BASE_FILE_H

#include <limits.h>

#include "dexc/base/bytes.h"

enum { FILE_SIZE_LIMIT = 256 * 1024 * 1024 };

/* Enough to notice that another program has written or replaced a file. */
struct file_stamp {
    uint64_t device;
    uint64_t inode;
    uint64_t size;
    int64_t changed_ns;
};

bool file_stamp_read(const char *path, struct file_stamp *out);
bool file_stamp_read_fd(int fd, struct file_stamp *out);
bool file_stamp_equal(const struct file_stamp *a, const struct file_stamp *b);
/* False too if it is gone. */
bool file_is_unchanged(const char *path, const struct file_stamp *stamp);
bool file_exists(const char *path);
bool file_is_folder(const char *path);
bool file_is_link(const char *path);

/* Fills `err` from an errno value: "cannot ACTION PATH: cause". Never returns DX_OK. */
enum dx_status file_error(struct dx_error *err, int number, const char *action, const char *path);

/* For reading. DX_ERR_UNSUPPORTED for a pipe or a device, which it leaves alone. */
enum dx_status file_open(const char *path, int *fd, struct dx_error *err);
/* Appends the whole file to `out`; refuses one above FILE_SIZE_LIMIT before reading it. */
enum dx_status file_read(const char *path, struct buffer *out, struct dx_error *err);
/* For input that the user names, which may be a pipe. The whole program waits for that. */
enum dx_status file_read_stream(const char *path, struct buffer *out, struct dx_error *err);
enum dx_status file_read_fd(int fd, const char *name, struct buffer *out, struct dx_error *err);
enum dx_status file_write_fd(int fd, const char *name, struct bytes data, struct dx_error *err);

/* Gives bytes in memory a path, which holds until the caller closes *fd. */
enum dx_status file_from_memory(struct bytes content, int *fd, char path[PATH_MAX],
                                struct dx_error *err);

/* DX_ERR_BUSY if a process has the file open for writing, and so would go on writing to a file that
 * has been replaced or removed. */
enum dx_status file_check_no_writer(const char *path, struct dx_error *err);

/* A file that appears under its name whole and synced, or not at all. An existing file keeps its
 * mode, and a symbolic link is followed. */
struct new_file {
    int fd;
    char path[PATH_MAX];
    char temporary[PATH_MAX];
    /* May be set after opening: the commit then gives DX_ERR_CHANGED unless the old file is still
     * this. */
    const struct file_stamp *replaces;
    /* Likewise: a commit that succeeds then opens the file for reading, for the caller to close. */
    int *reopened;
};

enum file_clash { FILE_KEEP_EXISTING, FILE_REPLACE };

/* After DX_OK, end with new_file_commit (which cleans up if it fails) or new_file_discard.
 * Discarding after either is harmless. A commit that fails leaves the old file as it was, unless it
 * gives DX_ERR_UNCONFIRMED. */
enum dx_status new_file_open(struct new_file *file, const char *path, struct dx_error *err);
enum dx_status new_file_write(struct new_file *file, struct bytes data, struct dx_error *err);
enum dx_status new_file_commit(struct new_file *file, enum file_clash clash, struct dx_error *err);
void new_file_discard(struct new_file *file);
/* Makes DX_ERR_UNCONFIRMED of a failure to read back a file that has been committed. */
enum dx_status file_unconfirmed(enum dx_status status, struct dx_error *err);
/* Writes and commits, or discards. */
enum dx_status new_file_finish(struct new_file *file, struct bytes data, enum file_clash clash,
                               struct dx_error *err);
/* Opens and finishes. */
enum dx_status file_store(const char *path, struct bytes data, enum file_clash clash,
                          struct dx_error *err);

/* Makes it last that the name has come or gone. */
void file_sync_name(const char *path);
enum dx_status file_remove(const char *path, struct dx_error *err);
/* Makes missing parents too. */
enum dx_status folder_create(const char *path, struct dx_error *err);
/* For scratch folders that this program made. Does not follow symbolic links. */
void folder_remove_tree(const char *path);

const char *path_name(const char *path);
/* Without the dot; "" if there is none. */
const char *path_extension(const char *path);
bool path_ends_with_slash(const char *path);
void path_parent(const char *path, char out[PATH_MAX]);
/* False if the result would be too long. */
bool path_join(const char *folder, const char *name, char out[PATH_MAX]);
/* With links resolved as far as it exists. A slash after a name that does not exist stays. */
void path_absolute(const char *path, char out[PATH_MAX]);

enum user_folder { USER_CONFIG, USER_STATE, USER_DATA };
/* The dexc folder under that XDG directory, which need not exist. False if there is no home. */
bool path_user_folder(enum user_folder kind, char out[PATH_MAX]);

#endif
