#include "journal.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>
#include <zlib.h>

#include "dexc/base/worker.h"
#include "layout.h"
#include "store/session_state.h"

enum { PENDING_LIMIT = 256 * 1024 };

static enum dx_status cannot_store(enum dx_status status, struct dx_error *err)
{
    dx_prefix(err, "the history cannot be stored");
    return status;
}

static enum dx_status claim_next_id(struct journal *journal, const struct session *session,
                                    struct dx_error *err)
{
    char folder[PATH_MAX];
    DX_AUTO(frame_list) ids = { 0 };
    if (session->state_folder[0] == '\0')
        return DX_FAIL(err, DX_ERR_IO, "neither HOME nor XDG_STATE_HOME is set");
    history_folder(session, folder);
    DX_TRY(folder_create(folder, err));
    const enum dx_status status = history_ids(session, &ids, err);
    journal->id = ids.count > 0 ? ids.frames[0] : 0;
    DX_TRY(status);
    do {
        history_path(session, ++journal->id, journal->path);
        journal->fd = open(journal->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    } while (journal->fd < 0 && errno == EEXIST);
    if (journal->fd < 0)
        return file_error(err, errno, "write", journal->path);
    /* The lock tells other processes that the job is still running, and not cut off. */
    flock(journal->fd, LOCK_EX);
    journal->open = true;
    return DX_OK;
}

static void write_pending(struct journal *journal)
{
    struct dx_error *failure = &journal->failure;
    if (failure->status == DX_OK && buffer_status(&journal->pending, failure) == DX_OK)
        file_write_fd(journal->fd, journal->path, buffer_bytes(&journal->pending), failure);
    buffer_truncate(&journal->pending, 0);
}

enum dx_status journal_create(struct journal *journal, const struct session *session,
                              const struct card_type *type, const struct geometry *geometry,
                              const char *place, const struct history_label *label,
                              struct dx_error *err)
{
    const enum dx_status status = claim_next_id(journal, session, err);
    if (status != DX_OK)
        return cannot_store(status, err);
    uint8_t start[FILE_HEAD_SIZE] = HISTORY_MAGIC;
    put_le32(start + VERSION_AT, HISTORY_VERSION);
    start[STATE_AT] = (uint8_t)HISTORY_STATE_LETTERS[HISTORY_UNFINISHED];
    buffer_append(&journal->pending, start, sizeof start);

    uint8_t numbers[HEAD_TEXTS_AT];
    const uint64_t now = (uint64_t)time(NULL);
    put_le32(numbers + HEAD_TIME_AT, (uint32_t)now);
    put_le32(numbers + HEAD_TIME_AT + 4, (uint32_t)(now >> 32));
    put_le32(numbers + HEAD_SIZE_AT, geometry ? (uint32_t)geometry_size(geometry) : 0);
    DX_AUTO(buffer) head = { 0 };
    buffer_append(&head, numbers, sizeof numbers);
    buffer_printf(&head, "%s%c%s%c%s%c", card_type_key(type), 0, place, 0, label->title, 0);
    buffer_printf(&head, "%c%s%c", label->action, label->undone, 0);
    journal->pending.failed |= head.failed;
    journal_add(journal, RECORD_HEAD, geometry ? geometry->frames : 0, buffer_bytes(&head));
    /* Other jobs read the history during any wait, and would take an empty file for damage. */
    write_pending(journal);
    return DX_OK;
}

void journal_add(struct journal *journal, enum record_type type, uint32_t number,
                 struct bytes content)
{
    const size_t covered = CONTENT_AT + content.size;
    uint8_t *record = buffer_extend(&journal->pending, covered + CHECKSUM_SIZE);
    if (!record)
        return;
    record[0] = (uint8_t)type;
    put_le32(record + NUMBER_AT, number);
    put_le32(record + LENGTH_AT, (uint32_t)content.size);
    if (content.size > 0)
        memcpy(record + CONTENT_AT, content.data, content.size);
    put_le32(record + covered, (uint32_t)crc32_z(0, record, covered));
    if (journal->pending.size > PENDING_LIMIT)
        write_pending(journal);
}

static void sync_name_once(struct journal *journal)
{
    if (!journal->name_synced)
        file_sync_name(journal->path);
    journal->name_synced = true;
}

enum dx_status journal_sync(struct journal *journal, struct dx_error *err)
{
    write_pending(journal);
    const int failure = journal->failure.status == DX_OK ? worker_sync(journal->fd) : 0;
    if (failure != 0)
        file_error(&journal->failure, failure, "write", journal->path);
    sync_name_once(journal);
    if (journal->failure.status == DX_OK)
        return DX_OK;
    *err = journal->failure;
    return cannot_store(err->status, err);
}

/* Should this be lost, the job shows as cut off, and finishing it finds nothing left to write. */
static void write_state(int fd, enum history_state state)
{
    if (pwrite(fd, &HISTORY_STATE_LETTERS[state], 1, STATE_AT) == 1)
        worker_sync(fd);
}

void history_drop(const struct session *session, uint32_t id)
{
    char path[PATH_MAX];
    history_path(session, id, path);
    unlink(path);
}

void history_set_state(const struct session *session, uint32_t id, enum history_state state)
{
    char path[PATH_MAX];
    history_path(session, id, path);
    const int fd = open(path, O_WRONLY | O_NONBLOCK | O_CLOEXEC);
    if (fd >= 0) {
        write_state(fd, state);
        close(fd);
    }
}

static void release(struct journal *journal)
{
    close(journal->fd);
    buffer_release(&journal->pending);
    *journal = (struct journal){ 0 };
}

void journal_close(struct journal *journal, const struct session *session, enum history_state state)
{
    if (!journal->open)
        return;
    write_pending(journal);
    write_state(journal->fd, state);
    sync_name_once(journal);
    release(journal);
    history_prune(session);
}

void journal_abandon(struct journal *journal)
{
    if (!journal->open)
        return;
    unlink(journal->path);
    release(journal);
}

enum dx_status journal_reopen(struct journal *journal, const struct session *session, uint32_t id,
                              size_t size, struct dx_error *err)
{
    *journal = (struct journal){ .id = id, .name_synced = true };
    history_path(session, id, journal->path);
    journal->fd = open(journal->path, O_WRONLY | O_APPEND | O_NONBLOCK | O_CLOEXEC);
    journal->open = journal->fd >= 0 && ftruncate(journal->fd, (off_t)size) == 0;
    if (journal->open)
        return DX_OK;
    const enum dx_status status = file_error(err, errno, "write", journal->path);
    if (journal->fd >= 0)
        close(journal->fd);
    return status;
}

enum dx_status journal_close_reopened(struct journal *journal, struct dx_error *err)
{
    const enum dx_status status = journal_sync(journal, err);
    release(journal);
    return status;
}
