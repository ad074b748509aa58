/* kinds.h - the table of jobs, and the function of each. It runs as the job's task, fills in its
 * member of the result, and words nothing but errors and questions. */
#ifndef DEXC_JOB_KINDS_H
#define DEXC_JOB_KINDS_H

#include "job_state.h"

typedef enum dx_status job_function(struct job *job, struct dx_error *err);

struct job_kind_info {
    job_function *run;
    void (*release)(struct job_result *result); /* its member; may be NULL */
    bool only_looks;
};

const struct job_kind_info *job_kind_info(enum job_kind kind);

job_function run_list, run_read, run_icon, run_info, run_find, run_diff, run_history;
job_function run_copy, run_delete, run_undelete, run_edit, run_make_folder;
job_function run_backup, run_restore, run_convert, run_format, run_check, run_undo;
job_function run_page, run_command;

#endif
