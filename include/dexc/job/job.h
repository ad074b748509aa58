/* job.h - jobs run in the background. Those that share a place run in the order in which they were
 * submitted. Nothing in this file waits unless it says so. */
#ifndef DEXC_JOB_JOB_H
#define DEXC_JOB_JOB_H

#include "dexc/job/request.h"
#include "dexc/job/result.h"

struct job;
struct job_queue;

/* NULL when out of memory. */
struct job_queue *job_queue_create(struct session *session);
/* Cancels all jobs and waits until they have stopped. Accepts NULL. */
void job_queue_destroy(struct job_queue *queue);
/* The jobs that are not forgotten, oldest first; NULL past the last. */
struct job *job_queue_at(const struct job_queue *queue, size_t index);
/* True while any job has not ended. */
bool job_queue_working(const struct job_queue *queue);
/* The user is gone: questions get the answer that destroys nothing, and the result of each job that
 * ends from now on is kept for the next start. */
void job_queue_go_unattended(struct job_queue *queue);
/* Hands over, once, a sentence for each job that ended unattended. */
void job_queue_take_unattended_results(struct job_queue *queue, struct lines *out);

/* Copies the request and retains its stores. The queue owns the job until job_forget. NULL when out
 * of memory. */
struct job *job_submit(struct job_queue *queue, const struct job_request *request);
/* Stops at the next safe point; the error then says what state the card is in. */
void job_cancel(struct job *job);
/* Frees a job that has ended. */
void job_forget(struct job *job);

enum job_state { JOB_QUEUED, JOB_RUNNING, JOB_ASKING, JOB_ENDED };

struct job_progress {
    enum job_state state;
    const char *phase; /* "reading", "writing", "verifying" and the like */
    uint32_t permille;
    int64_t time_left; /* microseconds, or -1 while it is not known */
    uint32_t retries;
    bool cancelling;
};

/* Its stores are NULL once the job has ended. */
const struct job_request *job_request(const struct job *job);
/* It changes nothing and makes no file, so it is not worth waiting for once the user has gone. */
bool job_only_looks(const struct job *job);
/* "Copy Moon Rally → ttyUSB1" */
const char *job_title(const struct job *job);
/* How much of the title comes before the arrow and the destination; all of it if it has none. */
size_t job_title_head(const struct job *job);
struct job_progress job_progress(const struct job *job);
/* NULL unless the state is JOB_ASKING. */
const struct question *job_question(const struct job *job);
void job_answer(struct job *job, enum answer answer);
const struct job_result *job_result(const struct job *job);

#endif
