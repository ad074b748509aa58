/* runner.h - runs one job in the foreground: its bar, its questions, Ctrl-C, and its result. */
#ifndef DEXC_CLI_RUNNER_H
#define DEXC_CLI_RUNNER_H

#include "command.h"

/* Both open a place for the rest of the call; a call has room for two. For call_open it may be
 * standard input as "-", or a pipe, which is read whole first. */
enum dx_status call_open(struct call *call, const char *spec, struct store **out,
                         struct dx_error *err);
enum dx_status call_open_target(struct call *call, const char *spec, struct store **out,
                                struct dx_error *err);
/* Runs the job on the place `spec`, unless the request has its store already, and prints its
 * warnings. *result holds until the call ends. */
enum dx_status call_job(struct call *call, const char *spec, struct job_request *request,
                        const struct job_result **result, struct dx_error *err);
/* The same, and prints the result in the usual way, or the file that was asked for as "-". */
enum dx_status call_and_print(struct call *call, const char *spec, struct job_request request,
                              struct dx_error *err);
/* Takes over SIGINT, SIGTERM and SIGHUP. Not before there is something to protect: waiting for
 * standard input must stay breakable. */
void call_catch_signals(struct call *call);

#endif
