/* neighbour.h - another process, named "neighbour", that has a port or a file open. */
#ifndef DEXC_TESTS_NEIGHBOUR_H
#define DEXC_TESTS_NEIGHBOUR_H

#include <sys/types.h>

enum neighbour_hold { HOLD_READING, HOLD_WRITING, HOLD_MAPPING, HOLD_FLOCK, HOLD_RECORD_LOCK };

/* Returns once it has it. There is one at a time. */
pid_t neighbour_start(const char *path, enum neighbour_hold hold);
/* Harmless if there is none. */
void neighbour_stop(void);

#endif
