/* tally.h - counts of what the schedules did, which show that a run proved something. */
#ifndef DEXC_TESTS_SOAK_TALLY_H
#define DEXC_TESTS_SOAK_TALLY_H

#include <stdint.h>

enum count {
    COUNT_SCHEDULES,
    COUNT_PS1_SCHEDULES,
    COUNT_FAILED_SCHEDULES,
    COUNT_JOBS,
    COUNT_COPIES,
    COUNT_MOVES,
    COUNT_DELETES,
    COUNT_UNDELETES,
    COUNT_RENAMES,
    COUNT_FORMATS,
    COUNT_RESTORES,
    COUNT_BACKUPS,
    COUNT_UNDOS,
    COUNT_FINISHES,
    COUNT_WHOLE_PS1_JOBS,
    COUNT_READS,
    COUNT_WRITES,
    COUNT_JOBS_WITH_FAULTS,
    COUNT_SUCCESSES_AFTER_RETRIES,
    COUNT_SUCCESSES_AFTER_MISREADS,
    COUNT_REFUSALS_AFTER_MISREADS,
    COUNT_STOPS_WHILE_WRITING,
    COUNT_RECOVERIES,
    COUNT_RIGHTFUL_REFUSALS,
    COUNT_GAME_SAVES,
    COUNT_UNDOS_AFTER_GAMES,
    COUNT_COUNTERFEIT_REFUSALS,
    COUNT_SWITCHES,
    COUNT_SWITCHES_NOTICED,
    COUNT_SWITCHES_NOTICED_ON_SCREEN,
    COUNT_JOBS_ASTRAY,
    COUNT_CARDS_MISTAKEN,
    COUNT_SINGLE_READS_WRONG,
    /* From here on the largest counts, not the sum. */
    COUNT_MOST_ASTRAY,
    COUNT_MOST_DIRECTORY_ASTRAY,
    COUNT_KINDS,
};

struct tally {
    uint64_t counts[COUNT_KINDS];
};

void tally_add(struct tally *tally, enum count kind, uint64_t amount);
void tally_merge(struct tally *tally, const struct tally *more);
void tally_print(const struct tally *tally);

#endif
