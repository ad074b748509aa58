/* job_state.h - the inside of a job, and what every kind of job can call on. */
#ifndef DEXC_JOB_JOB_STATE_H
#define DEXC_JOB_JOB_STATE_H

#include "dexc/job/job.h"
#include "place/card.h"
#include "progress.h"

struct job {
    struct job *next;
    struct session *session;
    struct job_request request;
    struct buffer storage; /* of the request's strings, entries and input */
    char title[256];
    enum job_state state;
    bool cancelling;
    struct progress progress;

    /* One more than the epochs at which the user saw the two cards, or 0 where nothing had been
     * shown yet. */
    uint32_t seen_epochs[2];

    struct question question;
    enum answer answer;
    struct job_result result;
    size_t match_capacity;
};

struct job_kind_info {
    const char *verb;
    enum dx_status (*run)(struct job *job, struct dx_error *err);
    bool only_looks; /* its result is of no use once the user has gone */
};

const struct job_kind_info *job_kind_info(enum job_kind kind);

/* Copies the request into the job. False when out of memory. */
bool job_keep_request(struct job *job, const struct job_request *request);

/* Waits for the answer to job->question. */
enum answer job_ask(struct job *job, enum question_kind kind, const char *format, ...)
    DX_PRINTF(3, 4);
/* DX_OK if the request is confirmed already or the user agrees. */
enum dx_status job_confirm(struct job *job, struct dx_error *err, const char *format, ...)
    DX_PRINTF(3, 4);

/* card_open for a place that the job will change. It fails under --read-only, and if the card is
 * not the one that was on show when the job was asked for. */
enum dx_status job_open_for_writing(struct job *job, struct store *store, struct dx_error *err);
void job_summarise(struct job *job, const char *format, ...) DX_PRINTF(2, 3);
/* Adds those that the result does not have yet. */
void job_warn_of(struct job *job, const struct lines *warnings);
/* "Copy" and "Moon Rally" give "Copy Moon Rally → TARGET". */
void job_name(struct job *job, const char *object);
bool job_add_match(struct job *job, const char *spec, bool in_target, const struct entry *entry);

#endif
