/* faults.h - operations on a simulated reader that goes wrong, judged by the strict reader. Each
 * works in the scratch folder, and fails the test on a lost save or a false success. */
#ifndef DEXC_TESTS_FAULTS_H
#define DEXC_TESTS_FAULTS_H

#include "support/jobs.h"

enum trial_operation {
    OPERATION_COPY,
    OPERATION_COPY_OVER_DELETED,
    OPERATION_REPLACE,
    OPERATION_REPLACE_WHEN_FULL,
    OPERATION_MOVE_OUT,
    OPERATION_DELETE,
    OPERATION_UNDELETE,
    OPERATION_RENAME,
    OPERATION_FORMAT,
    OPERATION_RESTORE,
    OPERATION_UNDO,
    OPERATION_BACKUP,
    OPERATION_COUNT,
};

struct trial {
    const char *model;   /* "ps1" */
    const char *options; /* of the model itself, such as "fw110"; may be NULL */
    const struct card_type *type;
    enum trial_operation operation;
    const char *faults; /* simulator options; may be NULL */
    bool may_garble;    /* the faults can spoil a frame, so only undo must bring all back */
    int64_t swap_at;    /* when another card goes in, or 0 */
    int64_t cancel_at;  /* or 0 */
    bool finish;        /* after a failure, finish the job where that is possible, not undo it */
};

struct outcome {
    enum dx_status status;
    uint32_t writes;
    uint32_t retries;
};

struct outcome run_trial(const struct trial *trial);
/* A trial with an operation and faults chosen by the seed. `model` may end in ",OPTIONS". */
struct outcome run_fault_schedule(const char *model, const struct card_type *type, uint64_t seed);

#endif
