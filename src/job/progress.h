/* progress.h - a job's bar, counted in frames moved. Every call accepts a NULL job. */
#ifndef DEXC_JOB_PROGRESS_H
#define DEXC_JOB_PROGRESS_H

#include "dexc/job/job.h"

struct progress {
    const char *phase;
    uint32_t permille;
    uint32_t start_permille; /* where the bar stood when the work left was last estimated */
    uint64_t done;
    uint64_t total;
    uint64_t afterwards; /* a guess at the work that follows the reading now in hand */
    uint32_t retries;
    uint64_t timed;
    int64_t time_spent;
    int64_t advanced_at;
    const struct store *uncounted; /* read alongside the work that sets the pace */
    char attended[PATH_MAX];       /* the place that an error is about */
};

void progress_attend(struct job *job, const struct store *store);
void progress_phase(struct job *job, const char *phase);
/* The bar never moves back: what is left of it now stands for `frames`. */
void progress_expect(struct job *job, uint64_t frames);
/* Makes room for reads that the estimate did not foresee. */
void progress_expect_reads(struct job *job, const struct store *store, uint64_t frames);
/* One frame has been moved. `place` may be NULL. */
void progress_advance(struct job *job, const struct store *store);
void progress_add_retries(struct job *job, uint32_t count);
enum dx_status progress_check_cancel(const struct job *job, struct dx_error *err);
/* For a device that counts for itself. */
struct progress_sink progress_sink(struct job *job);

#endif
