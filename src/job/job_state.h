/* job_state.h - the inside of a job. */
#ifndef DEXC_JOB_JOB_STATE_H
#define DEXC_JOB_JOB_STATE_H

#include "dexc/job/job.h"

struct job {
    struct job *next;
    struct job_queue *queue;
    struct job_request request;
    struct buffer storage; /* of the request's strings and entries */
    char output[PATH_MAX]; /* the absolute path of a file that it is asked to make, or "" */
    enum job_state state;  /* never JOB_ASKING: the operation knows that */
    struct operation op;
    struct job_result result;

    /* For its title and summary. */
    char subject[SAVE_NAME_SIZE]; /* "Moon Rally", "3 saves" */
    size_t title_head;
};

#endif
