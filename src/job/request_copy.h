/* request_copy.h - a job's own copy of its request. */
#ifndef DEXC_JOB_REQUEST_COPY_H
#define DEXC_JOB_REQUEST_COPY_H

#include "dexc/base/bytes.h"

struct job_request;

/* Copies what *request points to into `storage`, and makes it point there. False when out of
 * memory. */
bool request_keep(struct job_request *request, struct buffer *storage);
void request_forget_stores(struct job_request *request);

#endif
