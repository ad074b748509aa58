/* journal.h - the history on disk: one file of checksummed records for each job that wrote.
 * docs/safety.md describes the format, which every later release must go on reading. */
#ifndef DEXC_STORE_HISTORY_JOURNAL_H
#define DEXC_STORE_HISTORY_JOURNAL_H

#include "dexc/store/history.h"
#include "store/session_state.h"

enum { HISTORY_BYTE_LIMIT = 256 * 1024 * 1024, HISTORY_JOB_LIMIT = 1000 };

enum record_type {
    RECORD_HEAD = 'H',
    RECORD_DIRECTORY = 'D', /* a directory frame, as it was */
    RECORD_BEFORE = 'B',    /* any other frame, as it was */
    RECORD_WRITTEN = 'W',   /* no content: the job writes this frame */
    RECORD_PASSING = 'P',   /* what a frame holds on the way */
    RECORD_AFTER = 'A',     /* what it holds in the end */
    RECORD_COMMENT = 'C',   /* by slot: the old text, NUL, the new text, NUL */
    RECORD_FILE = 'F',      /* see files.c */
    RECORD_CONTINUES = 'J', /* no content: the job finishes the one with this ID */
    RECORD_READY = 'R',     /* all old content is above; nothing is written before this is synced */
    RECORD_COMPLETE = 'E',  /* all new content is above too */
    RECORD_DROPPED = 'X',   /* all else was dropped; the path of a file of the job, or none; NUL */
};

struct record {
    enum record_type type;
    uint32_t number;
    struct bytes content;
};

/* Writing. Starts as { 0 }; a failure to add shows at the next journal_sync. */
struct journal {
    bool open;
    bool name_synced;
    int fd;
    uint32_t id;
    char path[PATH_MAX];
    struct buffer pending;
    struct dx_error failure;
};

/* `geometry` is NULL for a job on the host's files. */
enum dx_status journal_create(struct journal *journal, const struct session *session,
                              const struct card_type *type, const struct geometry *geometry,
                              const char *place, const struct history_label *label,
                              struct dx_error *err);
void journal_add(struct journal *journal, enum record_type type, uint32_t number,
                 struct bytes content);
enum dx_status journal_sync(struct journal *journal, struct dx_error *err);
/* Also prunes the history. Harmless if it is not open. */
void journal_close(struct journal *journal, const struct session *session,
                   enum history_state state);
/* For a job that ended before it wrote anything. */
void journal_abandon(struct journal *journal);

/* Opens the file of a job that has ended, to add records after its first `size` bytes. */
enum dx_status journal_reopen(struct journal *journal, const struct session *session, uint32_t id,
                              size_t size, struct dx_error *err);
/* Syncs and closes it. */
enum dx_status journal_close_reopened(struct journal *journal, struct dx_error *err);

/* Reading. Starts as { 0 }. */
struct past_job {
    struct history_item item;
    char place[PATH_MAX];
    uint32_t frames; /* 0 for a job on the host's files */
    uint32_t medium_size;
    uint32_t continues; /* the ID of the job that it set out to finish, or 0 */
    bool running;       /* in this process or another */
    bool ready;
    bool complete;
    bool dropped; /* to make room: only its head is left, and the paths of its files */
    struct buffer raw;
    size_t head_size;  /* how much of `raw` reaches to the end of the head */
    size_t sound_size; /* and to the end of the last record */
    struct record *records;
    size_t count;
    size_t capacity;
};

/* Newest first. */
enum dx_status history_ids(const struct session *session, struct frame_list *out,
                           struct dx_error *err);
/* Each replaces *out. The first reads only as far as the head. */
enum dx_status history_read_head(const struct session *session, uint32_t id, struct past_job *out,
                                 struct dx_error *err);
enum dx_status history_read(const struct session *session, uint32_t id, struct past_job *out,
                            struct dx_error *err);
/* Takes the records from out->raw, up to the first that is cut off or spoilt. */
enum dx_status history_parse(struct past_job *out, struct dx_error *err);
/* The next NUL-ended text of a record, or NULL. */
const char *record_take_text(struct bytes *rest);
void past_job_release(struct past_job *job);
/* An unfinished job has been finished or undone. */
void history_set_state(const struct session *session, uint32_t id, enum history_state state);
void history_drop(const struct session *session, uint32_t id);
/* Drops the records that continue job `id`. */
void history_drop_continuations(const struct session *session, uint32_t id);
/* The same, but the job's own record first gets the old content that only they have. */
void history_merge_continuations(const struct session *session, uint32_t id);
/* Drops finished jobs beyond the limits: large files first, then large cards, then the oldest. One
 * that goes before an older one stays as `dropped`, so that undo does not take that for the newest.
 */
void history_prune(const struct session *session);

#endif
