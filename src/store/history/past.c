/* Reads the history. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>
#include <zlib.h>

#include "dexc/base/text.h"
#include "dexc/console/console.h"
#include "journal.h"
#include "layout.h"
#include "store/session_state.h"

enum { HEAD_LIMIT = 2 * PATH_MAX };

static const char suffix[] = ".dexh";

void history_folder(const struct session *session, char out[PATH_MAX])
{
    path_join(session->state_folder, "history", out);
}

void history_path(const struct session *session, uint32_t id, char out[PATH_MAX])
{
    text_format(out, PATH_MAX, "%s/history/%06u%s", session->state_folder, id, suffix);
}

static int newest_first(const void *a, const void *b)
{
    const uint32_t first = *(const uint32_t *)a;
    const uint32_t second = *(const uint32_t *)b;
    return (first < second) - (first > second);
}

enum dx_status history_ids(const struct session *session, struct frame_list *out,
                           struct dx_error *err)
{
    char path[PATH_MAX];
    history_folder(session, path);
    DIR *folder = opendir(path);
    if (!folder)
        return errno == ENOENT || errno == ENOTDIR ? DX_OK : file_error(err, errno, "read", path);
    for (const struct dirent *item = NULL; (item = readdir(folder));) {
        char *end = NULL;
        const unsigned long id = strtoul(item->d_name, &end, 10);
        if (id > 0 && id < UINT32_MAX && strcmp(end, suffix) == 0)
            frame_list_add(out, (uint32_t)id);
    }
    closedir(folder);
    if (out->count > 1)
        qsort(out->frames, out->count, sizeof *out->frames, newest_first);
    return out->failed ? DX_NO_MEMORY(err) : DX_OK;
}

static bool take_record(struct bytes *rest, struct record *out)
{
    if (rest->size < CONTENT_AT + CHECKSUM_SIZE)
        return false;
    const size_t length = get_le32(rest->data + LENGTH_AT);
    const size_t covered = CONTENT_AT + length;
    if (length > rest->size - CONTENT_AT - CHECKSUM_SIZE ||
        get_le32(rest->data + covered) != crc32_z(0, rest->data, covered))
        return false;
    *out = (struct record){ (enum record_type)rest->data[0],
                            get_le32(rest->data + NUMBER_AT),
                            { rest->data + CONTENT_AT, length } };
    rest->data += covered + CHECKSUM_SIZE;
    rest->size -= covered + CHECKSUM_SIZE;
    return true;
}

const char *record_take_text(struct bytes *rest)
{
    const char *text = (const char *)rest->data;
    const uint8_t *end = memchr(rest->data, 0, rest->size);
    if (!end)
        return NULL;
    rest->size -= (size_t)(end + 1 - rest->data);
    rest->data = end + 1;
    return text;
}

/* The first release recorded only a title, in these words. */
static void label_by_title(struct history_label *label)
{
    const char *colon = strstr(label->title, ": ");
    label->action = text_starts_with(label->title, "Move") ? ACTION_MOVE : ACTION_OTHER;
    if (colon && text_starts_with(label->title, "Undo job")) {
        label->action = ACTION_UNDO;
        text_copy(label->undone, sizeof label->undone, colon + 2);
    }
}

static bool take_head(const struct record *head, struct past_job *out)
{
    if (head->type != RECORD_HEAD || head->content.size < HEAD_TEXTS_AT)
        return false;
    const uint8_t *numbers = head->content.data;
    struct bytes texts = { numbers + HEAD_TEXTS_AT, head->content.size - HEAD_TEXTS_AT };
    const char *key = record_take_text(&texts);
    const char *place = record_take_text(&texts);
    const char *title = record_take_text(&texts);
    const char *action = record_take_text(&texts); /* its letter, then any title that it undid */
    if (!key || !place || !title)
        return false;
    out->frames = head->number;
    out->medium_size = get_le32(numbers + HEAD_SIZE_AT);
    out->item.time = (int64_t)(get_le32(numbers + HEAD_TIME_AT) |
                               (uint64_t)get_le32(numbers + HEAD_TIME_AT + 4) << 32);
    out->item.type = card_type_find(key);
    text_copy(out->place, sizeof out->place, place);
    text_printable(place, out->item.place, sizeof out->item.place);
    struct history_label *label = &out->item.label;
    text_printable(title, label->title, sizeof label->title);
    if (action && action[0] != '\0') {
        label->action = (enum history_action)action[0];
        text_printable(action + 1, label->undone, sizeof label->undone);
    } else {
        label_by_title(label);
    }
    return true;
}

enum dx_status history_parse(struct past_job *out, struct dx_error *err)
{
    const struct bytes raw = buffer_bytes(&out->raw);
    struct record record;
    const bool ours =
        raw.size >= FILE_HEAD_SIZE && memcmp(raw.data, HISTORY_MAGIC, VERSION_AT) == 0;
    if (ours && get_le32(raw.data + VERSION_AT) > HISTORY_VERSION)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "job %u was recorded by a newer dexc",
                       out->item.id);
    struct bytes rest =
        ours ? (struct bytes){ raw.data + FILE_HEAD_SIZE, raw.size - FILE_HEAD_SIZE } : raw;
    if (!ours || !take_record(&rest, &record) || !take_head(&record, out))
        return DX_FAIL(err, DX_ERR_DAMAGED, "the record of job %u is damaged", out->item.id);
    for (enum history_state state = HISTORY_UNFINISHED; state <= HISTORY_STOPPED; state++) {
        if (raw.data[STATE_AT] == (uint8_t)HISTORY_STATE_LETTERS[state])
            out->item.state = state;
    }
    out->head_size = raw.size - rest.size;
    while (take_record(&rest, &record)) {
        struct record *records =
            array_grow(out->records, out->count, &out->capacity, sizeof record);
        if (!records)
            return DX_NO_MEMORY(err);
        out->records = records;
        out->records[out->count++] = record;
        if (record.type == RECORD_CONTINUES)
            out->continues = record.number;
        out->ready |= record.type == RECORD_READY;
        out->complete |= record.type == RECORD_COMPLETE;
        out->dropped |= record.type == RECORD_DROPPED;
    }
    out->sound_size = raw.size - rest.size;
    return DX_OK;
}

static enum dx_status read_job(const struct session *session, uint32_t id, bool whole,
                               struct past_job *out, struct dx_error *err)
{
    char path[PATH_MAX];
    past_job_release(out);
    out->item.id = id;
    history_path(session, id, path);
    const int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0 && errno == ENOENT)
        return DX_FAIL_ADVISING(err, DX_ERR_NOT_FOUND, "`dexc history` lists the jobs",
                                "the history has no job %u", id);
    if (fd < 0)
        return file_error(err, errno, "open", path);
    out->running = flock(fd, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    const size_t size = whole ? (size_t)DX_MAX(lseek(fd, 0, SEEK_END), 0) : HEAD_LIMIT;
    uint8_t *room = buffer_extend(&out->raw, size);
    const ssize_t got = room ? pread(fd, room, size, 0) : -1;
    const int failure = errno;
    close(fd);
    if (!room)
        return DX_NO_MEMORY(err);
    if (got < 0)
        return file_error(err, failure, "read", path);
    buffer_truncate(&out->raw, (size_t)got);
    return history_parse(out, err);
}

enum dx_status history_read_head(const struct session *session, uint32_t id, struct past_job *out,
                                 struct dx_error *err)
{
    return read_job(session, id, false, out, err);
}

enum dx_status history_read(const struct session *session, uint32_t id, struct past_job *out,
                            struct dx_error *err)
{
    return read_job(session, id, true, out, err);
}

void past_job_release(struct past_job *job)
{
    buffer_release(&job->raw);
    free(job->records);
    *job = (struct past_job){ 0 };
}
