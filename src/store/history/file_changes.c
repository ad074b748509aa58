/* A RECORD_FILE has FILE_* flags and the old mode as its number. Its content is the path, a NUL,
 * the SHA-256 of the new content, and then the old content. */
#include "file_changes.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dexc/base/digest.h"
#include "dexc/base/text.h"
#include "store/session_state.h"

enum { FILE_EXISTED = 1, FILE_REMAINS = 2, MODE_SHIFT = 8, MODE_BITS = 0777 };

struct file_record {
    const char *path;
    const uint8_t *new_digest;
    struct bytes old;
    mode_t old_mode;
    bool existed;
    bool remains;
};

static enum dx_status record(struct file_changes *changes, const char *path,
                             const struct bytes *content, struct dx_error *err)
{
    struct operation *op = changes->op;
    char absolute[PATH_MAX];
    char folder[PATH_MAX];
    uint8_t digest[DIGEST_SHA256_SIZE];
    DX_AUTO(buffer) entry = { 0 };
    struct stat old;
    const bool existed = stat(path, &old) == 0;
    if (existed)
        DX_TRY(session_check_writable(op->session, path, err));
    /* Only the folder is resolved: it is a link itself that gets deleted, not its target. */
    path_parent(path, absolute);
    path_absolute(absolute, folder);
    path_join(folder, path_name(path), absolute);
    if (!changes->journal.open)
        DX_TRY(journal_create(&changes->journal, op->session, NULL, NULL, folder, &op->label, err));
    digest_sha256(content ? *content : (struct bytes){ 0 }, digest);
    buffer_append(&entry, absolute, strlen(absolute) + 1);
    buffer_append(&entry, digest, sizeof digest);
    enum dx_status status = existed ? file_read(path, &entry, err) : buffer_status(&entry, err);
    if (status == DX_OK) {
        journal_add(&changes->journal, RECORD_FILE,
                    (existed ? FILE_EXISTED | (old.st_mode & MODE_BITS) << MODE_SHIFT : 0U) |
                        (content ? FILE_REMAINS : 0U),
                    buffer_bytes(&entry));
        /* A new file loses nothing, so it need not wait for the disk. */
        status = existed ? journal_sync(&changes->journal, err) : DX_OK;
    }
    return status;
}

/* `replaces` may be NULL. */
static enum dx_status store_and_read_back(const char *path, struct bytes content,
                                          enum file_clash clash, const struct file_stamp *replaces,
                                          struct dx_error *err)
{
    struct new_file file;
    DX_AUTO(buffer) stored = { 0 };
    int fd = -1;
    DX_TRY(new_file_open(&file, path, err));
    file.replaces = replaces;
    file.reopened = &fd;
    DX_TRY(new_file_finish(&file, content, clash, err));
    enum dx_status status = file_unconfirmed(file_read_fd(fd, path, &stored, err), err);
    close(fd);
    if (status == DX_OK && !bytes_equal(buffer_bytes(&stored), content))
        status = DX_FAIL(err, DX_ERR_IO, "%s does not read back as it was written", path);
    return status;
}

enum dx_status file_store_unrecorded(const char *path, struct bytes content, enum file_clash clash,
                                     struct dx_error *err)
{
    return store_and_read_back(path, content, clash, NULL, err);
}

/* Others run while the history is synced, so this and file_changes_remove make sure that what they
 * destroy is still what they recorded. */
enum dx_status file_changes_store(struct file_changes *changes, const char *path,
                                  struct bytes content, enum file_clash clash, struct dx_error *err)
{
    struct file_stamp old;
    const bool existed = file_stamp_read(path, &old);
    if (clash == FILE_KEEP_EXISTING && existed)
        return file_error(err, EEXIST, "write", path);
    const enum dx_status recorded = record(changes, path, &content, err);
    /* A save must be able to reach safety even when the history's disk is full. */
    if (recorded != DX_OK && existed)
        return recorded;
    const enum dx_status status = store_and_read_back(
        path, content, existed ? FILE_REPLACE : FILE_KEEP_EXISTING, existed ? &old : NULL, err);
    changes->count += status == DX_OK || status == DX_ERR_IO || status == DX_ERR_UNCONFIRMED;
    return status;
}

enum dx_status file_changes_remove(struct file_changes *changes, const char *path,
                                   struct dx_error *err)
{
    struct file_stamp recorded;
    struct file_stamp now;
    if (file_is_folder(path) && !changes->op->session->read_only)
        return file_remove(path, err);
    file_stamp_read(path, &recorded);
    DX_TRY(record(changes, path, NULL, err));
    DX_TRY(file_check_no_writer(path, err));
    file_stamp_read(path, &now);
    if (!file_stamp_equal(&now, &recorded))
        return file_error(err, ESTALE, "delete", path);
    DX_TRY(file_remove(path, err));
    changes->count++;
    return DX_OK;
}

void file_changes_release(struct file_changes *changes)
{
    if (changes->count == 0) {
        journal_abandon(&changes->journal);
        return;
    }
    changes->op->changed_something = true;
    changes->op->history_id = changes->journal.id;
    journal_close(&changes->journal, changes->op->session, HISTORY_DONE);
}

static bool parse(const struct record *record, struct file_record *out)
{
    struct bytes rest = record->content;
    out->path = record->type == RECORD_FILE ? record_take_text(&rest) : NULL;
    if (!out->path || rest.size < DIGEST_SHA256_SIZE)
        return false;
    out->new_digest = rest.data;
    out->old = (struct bytes){ rest.data + DIGEST_SHA256_SIZE, rest.size - DIGEST_SHA256_SIZE };
    out->old_mode = record->number >> MODE_SHIFT & MODE_BITS;
    out->existed = record->number & FILE_EXISTED;
    out->remains = record->number & FILE_REMAINS;
    return true;
}

const char *file_changes_path(const struct record *record)
{
    struct bytes rest = record->content;
    return record->type == RECORD_FILE || record->type == RECORD_DROPPED ? record_take_text(&rest)
                                                                         : NULL;
}

bool file_changes_concern(const struct past_job *past, const char *path)
{
    for (size_t i = 0; i < past->count; i++) {
        char folder[PATH_MAX];
        const char *file = file_changes_path(&past->records[i]);
        if (!file)
            continue;
        path_parent(file, folder);
        if (strcmp(file, path) == 0 || strcmp(folder, path) == 0 || strcmp(past->place, path) == 0)
            return true;
    }
    return false;
}

enum file_state { AS_BEFORE, AS_AFTER, AS_NEITHER };

static enum file_state state_of(const struct file_record *file)
{
    DX_AUTO(buffer) content = { 0 };
    uint8_t digest[DIGEST_SHA256_SIZE];
    enum file_state state = AS_NEITHER;
    if (!file_exists(file->path))
        return file->existed ? AS_AFTER : AS_BEFORE;
    if (file_read(file->path, &content, NULL) == DX_OK) {
        digest_sha256(buffer_bytes(&content), digest);
        if (file->existed && bytes_equal(buffer_bytes(&content), file->old))
            state = AS_BEFORE;
        else if (file->remains && memcmp(digest, file->new_digest, sizeof digest) == 0)
            state = AS_AFTER;
    }
    return state;
}

enum dx_status file_changes_undo(struct operation *op, const struct past_job *past,
                                 struct dx_error *err)
{
    struct file_changes changes = { .op = op };
    struct file_record file;
    enum dx_status status = DX_OK;
    for (size_t i = 0; i < past->count; i++) {
        if (parse(&past->records[i], &file) && state_of(&file) == AS_NEITHER)
            return DX_FAIL(err, DX_ERR_MISMATCH, "%s has been changed since job %u", file.path,
                           past->item.id);
    }
    for (size_t i = past->count; status == DX_OK && i-- > 0;) {
        if (!parse(&past->records[i], &file) || state_of(&file) != AS_AFTER)
            continue;
        status = file.existed ? file_changes_store(&changes, file.path, file.old, FILE_REPLACE, err)
                              : file_changes_remove(&changes, file.path, err);
        if (status == DX_OK && file.existed)
            chmod(file.path, file.old_mode);
    }
    file_changes_release(&changes);
    return status;
}
