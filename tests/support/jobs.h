/* jobs.h - runs real jobs on the simulated clock, in the test's scratch folder. */
#ifndef DEXC_TESTS_JOBS_H
#define DEXC_TESTS_JOBS_H

#include "dexc/job/job.h"
#include "dexc/sim/sim.h"
#include "support/unit.h"

struct jobs {
    struct loop *loop;
    struct session *session;
    struct job_queue *queue;
    struct store *stores[16];
    size_t store_count;

    enum answer answer; /* given to every question; starts as ANSWER_YES */
    uint32_t questions;
    struct question last_question;
    /* Of the last job that was waited for. */
    struct job *job;
    const struct job_result *result;
};

/* One run of the program. Starting again after jobs_end is a new process on the same history. */
void jobs_start(struct jobs *jobs);
void jobs_start_with(struct jobs *jobs, const struct session_options *options);
void jobs_end(struct jobs *jobs);
/* The same on a loop that the test has made itself. */
void jobs_open_session(struct jobs *jobs, const struct session_options *options);
void jobs_close_session(struct jobs *jobs);

/* For tests that need one run: a scratch folder, and `the_jobs` started in it. */
extern struct jobs the_jobs;
int jobs_setup(void **state);
int jobs_teardown(void **state);
#define jobs_test(test) cmocka_unit_test_setup_teardown(test, jobs_setup, jobs_teardown)

/* Ends `the_jobs`, and starts it again as a new process would. */
void jobs_restart(void);

/* Released by jobs_end. */
struct store *jobs_store(struct jobs *jobs, const char *format, ...) DX_PRINTF(2, 3);
/* Waits until the place's simulator exists. */
struct sim *jobs_sim(struct jobs *jobs, struct store *store);
/* Fails the test after a simulated minute. */
void jobs_await_state(struct jobs *jobs, struct store *store, enum store_state state);

/* Each returns the job's status, and puts its error into last_error. */
enum dx_status jobs_wait(struct jobs *jobs, struct job *job);
enum dx_status jobs_run(struct jobs *jobs, struct job_request request);

#define SAVES(...)                                                                                 \
    .saves.patterns = (const char *const[]){ __VA_ARGS__ },                                        \
    .saves.pattern_count = sizeof((const char *const[]){ __VA_ARGS__ }) / sizeof(const char *)
#define RUN(jobs, ...) jobs_run((jobs), (struct job_request){ __VA_ARGS__ })

#define DO(...) RUN(&the_jobs, __VA_ARGS__)
#define AT(spec) jobs_store(&the_jobs, "%s", (spec))

/* Stores a raw card. `saves` is words such as "ALPHA:2 BETA:1:7": name, size in blocks or pages,
 * and optionally a seed for other content under the same name. */
void put_card(const char *path, const struct card_type *type, const char *saves);
/* Fails unless the raw card at `path` lists exactly these saves, whole. */
void assert_card_holds(const char *path, const struct card_type *type, const char *saves);
void assert_files_equal(const char *a, const char *b);
void copy_file(const char *from, const char *to);

#endif
