/* monitor.h - follows the jobs that the screen has submitted: their progress, their questions and
 * their ends. */
#ifndef DEXC_UI_ACTION_MONITOR_H
#define DEXC_UI_ACTION_MONITOR_H

#include "dexc/job/job.h"
#include "ui/widget/choices.h"

struct tracked_job;
struct ui;

/* Shows the result of a job that has succeeded, in place of the usual notice. */
typedef void job_ending(struct ui *ui, const struct tracked_job *tracked);

struct tracked_job {
    struct tracked_job *next;
    struct job *job;
    uint32_t number;
    struct store *store; /* held for the ending, since the job lets go of its own */
    struct store *target;
    job_ending *ending;
    struct job_progress shown; /* sampled a few times a second, to spare the link */
    int64_t submitted_at;
    bool asked;    /* its question is on the screen */
    bool unbidden; /* the user did not ask for it, so it has no bar and fails in silence */
};

/* Starts as { 0 }. */
struct monitor {
    struct tracked_job *jobs; /* oldest first */
    uint32_t last_number;
    struct choices
        ended; /* for the list of jobs, oldest first; a value is a space and the outcome */
    struct timer sampler;
    struct timer lull;
};

/* `ending` may be NULL. Returns the job's number, or 0 after telling the user why not. */
uint32_t monitor_submit(struct ui *ui, const struct job_request *request, job_ending *ending);
void monitor_submit_unbidden(struct ui *ui, const struct job_request *request, job_ending *ending);
/* NULL once it has ended and been reported. */
struct tracked_job *monitor_find(const struct monitor *monitor, uint32_t number);
void monitor_cancel_all(struct monitor *monitor);
void monitor_update(struct ui *ui);
/* Call on each key. Until one shows that the user is still there, what has ended stays with the
 * session, which after a hang-up keeps it for the next start. */
void monitor_forget_seen(struct ui *ui);
void monitor_release(struct monitor *monitor);
/* Tells of its summary, warnings and report, as for a job with no ending of its own. */
void monitor_report(struct ui *ui, const struct tracked_job *tracked);
/* A job that only looks is not worth waiting for on the way out. */
bool job_only_looks(const struct job *job);

#endif
