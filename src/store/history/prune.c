/* Keeps the history within its limits. */
#include <stdlib.h>

#include "journal.h"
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
    if (past.item.type)
        job->rank = job->size <= SMALL_CARD_RECORD ? RANK_SMALL : RANK_LARGE_CARD;
    else
        job->rank = job->size <= SMALL_FILES_RECORD ? RANK_SMALL : RANK_LARGE_FILES;
}

/* Within a rank the oldest go, so that no job of it outlasts a newer one. */
static void drop_excess(const struct session *session, const struct frame_list *ids,
                        const struct stored_job *jobs)
{
    uint64_t kept = 0;
    for (enum rank rank = RANK_SMALL; rank < RANK_COUNT; rank++) {
        bool full = false;
        for (size_t i = 0; i < ids->count; i++) {
            if (jobs[i].rank != rank)
                continue;
            full |= i >= HISTORY_JOB_LIMIT || kept + jobs[i].size > HISTORY_BYTE_LIMIT;
            if (full && i > 0 && !jobs[i].must_stay)
                history_drop(session, ids->frames[i]);
            else
                kept += jobs[i].size;
        }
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
        drop_excess(session, &ids, jobs);
    }
    free(jobs);
}
