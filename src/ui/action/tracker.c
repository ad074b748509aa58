#include "tracker.h"

#include <stdlib.h>

struct tracked_job *tracker_submit(struct tracker *tracker, const struct job_request *request)
{
    struct store *other = request_other_store(request);
    struct tracked_job *tracked = calloc(1, sizeof *tracked);
    struct job *job = tracked ? job_submit(tracker->queue, request) : NULL;
    if (!job) {
        free(tracked);
        return NULL;
    }
    *tracked = (struct tracked_job){
        .job = job,
        .number = ++tracker->last_number,
        .store = request->store ? store_retain(request->store) : NULL,
        .target = other ? store_retain(other) : NULL,
        .shown = job_progress(job),
    };
    struct tracked_job **link = &tracker->jobs;
    while (*link)
        link = &(*link)->next;
    *link = tracked;
    return tracked;
}

struct tracked_job *tracker_find(const struct tracker *tracker, uint32_t number)
{
    struct tracked_job *tracked = tracker->jobs;
    while (tracked && tracked->number != number)
        tracked = tracked->next;
    return tracked;
}

void tracker_cancel(struct tracker *tracker, uint32_t number)
{
    for (struct tracked_job *tracked = tracker->jobs; tracked; tracked = tracked->next) {
        if (number == ALL_JOBS || number == tracked->number)
            job_cancel(tracked->job);
    }
}

void tracker_remove(struct tracked_job **link)
{
    struct tracked_job *tracked = *link;
    *link = tracked->next;
    store_release(tracked->store);
    store_release(tracked->target);
    free(tracked);
}

void tracker_forget_removed(const struct tracker *tracker)
{
    for (size_t i = 0; job_queue_at(tracker->queue, i);) {
        const struct tracked_job *tracked = tracker->jobs;
        while (tracked && tracked->job != job_queue_at(tracker->queue, i))
            tracked = tracked->next;
        if (tracked)
            i++;
        else
            job_forget(job_queue_at(tracker->queue, i));
    }
}
