/* runner.h - runs one job in the foreground: its bar, its questions, Ctrl-C, and its result. */
#ifndef DEXC_CLI_RUNNER_H
#define DEXC_CLI_RUNNER_H

#include "command.h"

/* Standard input as "-", or a pipe. These are read whole before any job starts. */
bool names_input(const char *spec);
enum dx_status read_input(const char *spec, struct buffer *out, struct dx_error *err);
/* Opens the place for the rest of the call; `index` is 0, or 1 for a target. */
enum dx_status call_open(struct call *call, size_t index, const char *spec, struct dx_error *err);
/* Fills in the places and the options, runs the job, and prints its warnings. *result holds until
 * the session ends. */
enum dx_status call_job(struct call *call, struct job_request request,
                        const struct job_result **result, struct dx_error *err);
/* The same on the place `spec`, and prints the result in the usual way, or the file that was asked
 * for as "-". */
enum dx_status call_and_print(struct call *call, const char *spec, struct job_request request,
                              struct dx_error *err);
/* Takes over SIGINT, SIGTERM and SIGHUP. Not before there is something to protect: waiting for
 * standard input must stay breakable. */
void call_catch_signals(struct call *call);

#endif
