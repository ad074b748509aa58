/* copy.h - copying saves as a part of another job. */
#ifndef DEXC_JOB_COPY_H
#define DEXC_JOB_COPY_H

#include "job_state.h"

/* Copies the saves that the job's request names, which is all if it names none. */
enum dx_status copy_saves(struct job *job, struct store *from, const struct copy_request *to,
                          struct copy_result *out, struct dx_error *err);

#endif
