#include "tally.h"

#include <inttypes.h>
#include <stdio.h>

static const char *const labels[COUNT_KINDS] = {
    [COUNT_SCHEDULES] = "schedules",
    [COUNT_PS1_SCHEDULES] = "  on PlayStation cards; the rest on paks",
    [COUNT_FAILED_SCHEDULES] = "  that FAILED",
    [COUNT_JOBS] = "jobs",
    [COUNT_COPIES] = "  copies",
    [COUNT_MOVES] = "  moves",
    [COUNT_DELETES] = "  deletes",
    [COUNT_UNDELETES] = "  undeletes",
    [COUNT_RENAMES] = "  renames",
    [COUNT_FORMATS] = "  formats",
    [COUNT_RESTORES] = "  restores",
    [COUNT_BACKUPS] = "  backups",
    [COUNT_UNDOS] = "  undos",
    [COUNT_FINISHES] = "  finishes",
    [COUNT_WHOLE_PS1_JOBS] = "backups and restores of a whole PlayStation card in a drive",
    [COUNT_READS] = "frames read",
    [COUNT_WRITES] = "frames written",
    [COUNT_JOBS_WITH_FAULTS] = "jobs that a fault struck",
    [COUNT_SUCCESSES_AFTER_RETRIES] = "successes after retries",
    [COUNT_SUCCESSES_AFTER_MISREADS] = "successes after misreads",
    [COUNT_REFUSALS_AFTER_MISREADS] = "refusals after misreads and no other fault",
    [COUNT_STOPS_WHILE_WRITING] = "stops while writing",
    [COUNT_RECOVERIES] = "stopped jobs undone or finished",
    [COUNT_RIGHTFUL_REFUSALS] = "refusals for want of room, a name in use or a game's later save",
    [COUNT_GAME_SAVES] = "saves by a game between jobs",
    [COUNT_UNDOS_AFTER_GAMES] = "undos and finishes that succeeded after a console had the card",
    [COUNT_COUNTERFEIT_REFUSALS] = "refusals of a counterfeit with no other fault",
    [COUNT_SWITCHES] = "silent switches",
    [COUNT_SWITCHES_NOTICED] = "  that stopped a job",
    [COUNT_SWITCHES_NOTICED_ON_SCREEN] = "  that an idle screen showed within 5 s",
    [COUNT_JOBS_ASTRAY] = "  that sent frames astray, all named in the error",
    [COUNT_CARDS_MISTAKEN] = "allowed: cards mistaken that were alike in all that was compared",
    [COUNT_SINGLE_READS_WRONG] = "allowed: unverified files with a misread in them",
    [COUNT_MOST_ASTRAY] = "frames astray at worst",
    [COUNT_MOST_DIRECTORY_ASTRAY] = "directory frames astray at worst",
};

void tally_add(struct tally *tally, enum count kind, uint64_t amount)
{
    if (kind < COUNT_MOST_ASTRAY)
        tally->counts[kind] += amount;
    else if (amount > tally->counts[kind])
        tally->counts[kind] = amount;
}

void tally_merge(struct tally *tally, const struct tally *more)
{
    for (enum count kind = 0; kind < COUNT_KINDS; kind++)
        tally_add(tally, kind, more->counts[kind]);
}

void tally_print(const struct tally *tally)
{
    for (enum count kind = 0; kind < COUNT_KINDS; kind++)
        printf("%12" PRIu64 "  %s\n", tally->counts[kind], labels[kind]);
}
