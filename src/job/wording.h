/* wording.h - a job's title, and its result as sentences, for both front ends. Nothing reads them
 * back. */
#ifndef DEXC_JOB_WORDING_H
#define DEXC_JOB_WORDING_H

#include "job_state.h"

/* From the request alone. */
void word_first_title(struct job *job);
/* Once job->subject says which saves it is about. */
void word_title(struct job *job);
/* Once result.past says which job is undone or finished. */
void word_past_title(struct job *job);
/* The summary and the report, or the last touches to the error. Needs the request's stores. */
void word_result(struct job *job);

#endif
