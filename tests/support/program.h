/* program.h - runs the real dexc as a script would: with no terminal. */
#ifndef DEXC_TESTS_PROGRAM_H
#define DEXC_TESTS_PROGRAM_H

#include <sys/types.h>

/* Of the last run, cut to these sizes. */
extern char program_output[16384];
extern char program_errors[4096];

/* `line` is the rest of a shell command that starts with the program, so it may redirect. */
int dexc(const char *line);
/* The same in two steps. */
pid_t dexc_start(const char *line);
int dexc_wait(pid_t pid);

#endif
