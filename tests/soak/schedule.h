/* schedule.h - one seed gives one schedule: made-up cards, a few real jobs on simulated drives,
 * faults, and a game in between. docs/safety.md has the promises that each job is judged by. */
#ifndef DEXC_TESTS_SOAK_SCHEDULE_H
#define DEXC_TESTS_SOAK_SCHEDULE_H

#include "dexc/base/bytes.h"
#include "tally.h"

enum { MOST_ASTRAY = 18, MOST_DIRECTORY_ASTRAY = 1 };

struct schedule {
    uint64_t seed;
    struct tally *tally;    /* is added to */
    const char *trace_path; /* gets the wire's bytes and the story; may be NULL */
    bool aloud;             /* print the story as it goes */

    const char *broken;  /* the promise that was broken, or NULL */
    struct buffer story; /* the caller releases it */
};

/* Works in a scratch folder, as scratch_setup makes it. */
void schedule_run(struct schedule *schedule);

#endif
