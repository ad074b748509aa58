/* match.h - tells by content whether a past job was done to the card that is in a store now. */
#ifndef DEXC_STORE_CARD_MATCH_H
#define DEXC_STORE_CARD_MATCH_H

#include "past/past_match.h"

/* The functions below need the whole record of a job for which match_possible holds. */

/* DX_ERR_MISMATCH unless the directory is as the job left it or, if it was cut off, as it may have
 * been at some point. */
enum dx_status match_directory(struct matcher *matcher, const struct past_job *past,
                               struct dx_error *err);
/* The same, for a match that has been started. */
enum dx_status match_started_directory(struct past_match *match, struct dx_error *err);
/* The same of the directory and of the saves that the job touched. Reads them. */
enum dx_status match_content(struct matcher *matcher, const struct past_job *past,
                             struct dx_error *err);
/* For a job that does not match: is its directory the card's, or are most of its saves there? */
enum dx_status match_resembles(struct matcher *matcher, const struct past_job *past, bool *out,
                               struct dx_error *err);
/* `passed_over` has the IDs, newest first, of jobs after `matching` that do not match. Finds the
 * newest of them that was done to this card all the same, or 0. */
enum dx_status match_newer_job(struct matcher *matcher, const struct past_job *matching,
                               const struct frame_list *passed_over, uint32_t *out,
                               struct dx_error *err);

/* The ID of this card's last job if that was cut off, otherwise 0. */
uint32_t match_unfinished(struct card *card, struct operation *op);

#endif
