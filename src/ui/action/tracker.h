/* tracker.h - the jobs that the screen has submitted, until their results have been shown. */
#ifndef DEXC_UI_ACTION_TRACKER_H
#define DEXC_UI_ACTION_TRACKER_H

#include "dexc/job/job.h"

struct tracked_job;
struct ui; /* what a handler is run on */

/* Shows the result of a job that has succeeded, in place of the usual notice. */
typedef void result_handler(struct ui *ui, const struct tracked_job *tracked);

struct tracked_job {
    struct tracked_job *next;
    struct job *job;
    uint32_t number;
    struct store *store; /* retained for the handler, since an ended job has released its own */
    struct store *target;
    result_handler *show_result;
    struct job_progress shown; /* sampled a few times a second, so that few bytes are sent */
    int64_t submitted_at;
    bool asked;  /* its question is on the screen */
    bool silent; /* the user did not ask for it, so it has no bar and no error message */
};

/* Starts as { .queue = ... }. */
struct tracker {
    struct job_queue *queue;
    struct tracked_job *jobs; /* oldest first */
    uint32_t last_number;
};

/* Submits the job. NULL when out of memory. */
struct tracked_job *tracker_submit(struct tracker *tracker, const struct job_request *request);
/* NULL once it has been removed. */
struct tracked_job *tracker_find(const struct tracker *tracker, uint32_t number);
/* Cancels the job with this number, if there is one, or with ALL_JOBS every job. */
#define ALL_JOBS UINT32_MAX
void tracker_cancel(struct tracker *tracker, uint32_t number);
/* Takes the job that *link points to off the list. */
void tracker_remove(struct tracked_job **link);
/* Has the queue forget the jobs that have been removed. Call it on each key: until one shows that
 * the user is still there, the queue must be able to keep their results for the next start. */
void tracker_forget_removed(const struct tracker *tracker);

#endif
