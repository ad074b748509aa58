#include "dexc/base/text.h"
#include "job_state.h"

enum { ALMOST_DONE = 990, FRAMES_BEFORE_ESTIMATING = 3 };

/* A longer pause between frames is a question or a time-out, and says nothing of the pace. */
static const int64_t longest_frame = MILLISECONDS(400);

void progress_attend(struct job *job, const struct store *store)
{
    if (job && store)
        text_copy(job->progress.attended, sizeof job->progress.attended, store->given);
}

void progress_phase(struct job *job, const char *phase)
{
    if (job && job->progress.phase != phase) {
        job->progress.phase = phase;
        session_changed(job->session);
    }
}

void progress_expect(struct job *job, uint64_t frames)
{
    if (!job)
        return;
    job->progress.start_permille = job->progress.permille;
    job->progress.done = 0;
    job->progress.total = frames;
}

/* The frames of a small file come at no cost, and would only make the bar jump. */
static bool counts(const struct job *job, const struct store *store)
{
    return job && (!store || (store != job->progress.uncounted &&
                              (store->kind == STORE_DEVICE || card_is_large(store))));
}

void progress_expect_reads(struct job *job, const struct store *store, uint64_t frames)
{
    if (counts(job, store) && job->progress.done + frames > job->progress.total)
        progress_expect(job, frames + job->progress.afterwards);
}

void progress_advance(struct job *job, const struct store *store)
{
    if (!counts(job, store))
        return;
    struct progress *progress = &job->progress;
    const int64_t now = loop_now(job->session->loop);
    if (now - progress->advanced_at < longest_frame) {
        progress->time_spent += now - progress->advanced_at;
        progress->timed++;
    }
    progress->advanced_at = now;
    if (progress->done < progress->total) {
        progress->done++;
        progress->permille =
            progress->start_permille +
            (uint32_t)((ALMOST_DONE - progress->start_permille) * progress->done / progress->total);
    }
    session_changed(job->session);
}

void progress_add_retries(struct job *job, uint32_t count)
{
    if (job && count > 0) {
        job->progress.retries += count;
        session_changed(job->session);
    }
}

enum dx_status progress_check_cancel(const struct job *job, struct dx_error *err)
{
    return job && job->cancelling ? DX_FAIL(err, DX_ERR_CANCELLED, "cancelled") : DX_OK;
}

static bool report(void *context, uint64_t done, uint64_t total)
{
    struct job *job = context;
    if (job->progress.total != total)
        progress_expect(job, total);
    if (done > job->progress.done) {
        job->progress.done = done - 1;
        progress_advance(job, NULL);
    }
    return !job->cancelling;
}

struct progress_sink progress_sink(struct job *job)
{
    return (struct progress_sink){ report, job };
}

struct job_progress job_progress(const struct job *job)
{
    const struct progress *progress = &job->progress;
    const bool paced = progress->timed >= FRAMES_BEFORE_ESTIMATING && job->state == JOB_RUNNING;
    return (struct job_progress){
        .state = job->state,
        .phase = progress->phase,
        .permille = progress->permille,
        .time_left = paced ? progress->time_spent * (int64_t)(progress->total - progress->done) /
                                 (int64_t)progress->timed
                           : -1,
        .retries = progress->retries,
        .cancelling = job->cancelling && job->state != JOB_ENDED,
    };
}
