/* Keeps the history within its limits. */
#include <stdlib.h>
#include <string.h>

#include "file_changes.h"
#include "layout.h"

/* Who gets room first. */
enum rank { RANK_SMALL, RANK_LARGE_CARD, RANK_LARGE_FILES, RANK_COUNT };

enum {
    /* Any job on a memory card or a pak, and most on an iQue or a disk. */
    SMALL_CARD_RECORD = 2 * 1024 * 1024,
    /* Even a whole history of these fits. */
    SMALL_FILES_RECORD = HISTORY_BYTE_LIMIT / HISTORY_JOB_LIMIT,
};

struct stored_job {
    uint64_t size;
    enum rank rank;
    bool must_stay;
    bool is_stub; /* it was dropped earlier */
    bool goes;
};

static uint64_t size_of(const struct session *session, uint32_t id)
{
    char path[PATH_MAX];
    struct file_stamp stamp;
    history_path(session, id, path);
    return file_stamp_read(path, &stamp) ? stamp.size : 0;
}

/* What this release cannot read stays too. */
static void classify(const struct session *session, uint32_t id, struct stored_job *job)
{
    DX_AUTO(past_job) past = { 0 };
    const bool readable = history_read_head(session, id, &past, NULL) == DX_OK;
    job->must_stay = !readable || past.item.state == HISTORY_UNFINISHED;
    job->is_stub = past.dropped;
    if (past.item.type)
        job->rank = job->size <= SMALL_CARD_RECORD ? RANK_SMALL : RANK_LARGE_CARD;
    else
        job->rank = job->size <= SMALL_FILES_RECORD ? RANK_SMALL : RANK_LARGE_FILES;
}

/* Within a rank the oldest go, so that no job of it outlasts a newer one. */
static void choose_excess(struct stored_job *jobs, size_t count)
{
    uint64_t kept = 0;
    for (enum rank rank = RANK_SMALL; rank < RANK_COUNT; rank++) {
        bool full = false;
        for (size_t i = 0; i < count; i++) {
            if (jobs[i].rank != rank)
                continue;
            full |= i >= HISTORY_JOB_LIMIT || kept + jobs[i].size > HISTORY_BYTE_LIMIT;
            jobs[i].goes = full && i > 0 && !jobs[i].must_stay;
            if (!jobs[i].goes || jobs[i].is_stub)
                kept += jobs[i].size;
        }
    }
}

/* In place, since the disk may be full. */
static void cut_to_stub(const struct session *session, uint32_t id)
{
    DX_AUTO(past_job) head = { 0 };
    DX_AUTO(past_job) whole = { 0 };
    struct journal journal;
    struct dx_error ignored;
    if (history_read_head(session, id, &head, NULL) != DX_OK)
        return;
    if (!head.item.type)
        history_read(session, id, &whole, NULL);
    if (journal_reopen(&journal, session, id, head.head_size, &ignored) != DX_OK)
        return;
    journal_add(&journal, RECORD_DROPPED, 0, (struct bytes){ (const uint8_t *)"", 1 });
    for (size_t i = 0; i < whole.count; i++) {
        const char *path = file_changes_path(&whole.records[i]);
        if (path)
            journal_add(&journal, RECORD_DROPPED, 0,
                        (struct bytes){ (const uint8_t *)path, strlen(path) + 1 });
    }
    journal_close_reopened(&journal, &ignored);
}

static void drop_excess(const struct session *session, const struct frame_list *ids,
                        const struct stored_job *jobs)
{
    bool older_stays = false;
    for (size_t i = ids->count; i-- > 0;) {
        if (!jobs[i].goes && !jobs[i].is_stub)
            older_stays = true;
        else if (i >= HISTORY_JOB_LIMIT || (!older_stays && i > 0))
            history_drop(session, ids->frames[i]);
        else if (!jobs[i].is_stub)
            cut_to_stub(session, ids->frames[i]);
    }
}

void history_prune(const struct session *session)
{
    DX_AUTO(frame_list) ids = { 0 };
    uint64_t total = 0;
    struct stored_job *jobs =
        history_ids(session, &ids, NULL) == DX_OK ? calloc(ids.count + 1, sizeof *jobs) : NULL;
    for (size_t i = 0; jobs && i < ids.count; i++) {
        jobs[i].size = size_of(session, ids.frames[i]);
        total += jobs[i].size;
    }
    if (jobs && (total > HISTORY_BYTE_LIMIT || ids.count > HISTORY_JOB_LIMIT)) {
        for (size_t i = 0; i < ids.count; i++)
            classify(session, ids.frames[i], &jobs[i]);
        choose_excess(jobs, ids.count);
        drop_excess(session, &ids, jobs);
    }
    free(jobs);
}
