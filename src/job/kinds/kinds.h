/* kinds.h - one function for each kind of job. Each runs as the job's task. */
#ifndef DEXC_JOB_KINDS_KINDS_H
#define DEXC_JOB_KINDS_KINDS_H

#include "../executor.h"
#include "../job_state.h"

enum dx_status run_list(struct job *job, struct dx_error *err);
enum dx_status run_read(struct job *job, struct dx_error *err);
enum dx_status run_info(struct job *job, struct dx_error *err);
enum dx_status run_icon(struct job *job, struct dx_error *err);
enum dx_status run_transfer(struct job *job, struct dx_error *err);
enum dx_status run_delete(struct job *job, struct dx_error *err);
enum dx_status run_undelete(struct job *job, struct dx_error *err);
enum dx_status run_edit(struct job *job, struct dx_error *err);
enum dx_status run_make_folder(struct job *job, struct dx_error *err);
enum dx_status run_format(struct job *job, struct dx_error *err);
enum dx_status run_check(struct job *job, struct dx_error *err);
enum dx_status run_backup(struct job *job, struct dx_error *err);
enum dx_status run_restore(struct job *job, struct dx_error *err);
enum dx_status run_convert(struct job *job, struct dx_error *err);
enum dx_status run_diff(struct job *job, struct dx_error *err);
enum dx_status run_find(struct job *job, struct dx_error *err);
enum dx_status run_page(struct job *job, struct dx_error *err);
enum dx_status run_command(struct job *job, struct dx_error *err);
enum dx_status run_undo(struct job *job, struct dx_error *err);
enum dx_status run_history(struct job *job, struct dx_error *err);

/* A copy as a part of another job, whose own request names other places. */
enum dx_status transfer_saves(struct job *job, const struct job_request *request,
                              struct dx_error *err);
/* job_open_for_writing, with a warning if the card's last job was cut off. */
enum dx_status open_for_change(struct job *job, struct store *store, struct dx_error *err);
void warn_of_unfinished_job(struct job *job, struct store *store);
/* "card", "pak" or "disk". */
const char *medium_word(const struct store *store);

#endif
