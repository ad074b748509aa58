/* scheduler.h - what the loop and its tasks know of each other. */
#ifndef DEXC_BASE_SCHEDULER_H
#define DEXC_BASE_SCHEDULER_H

#include <signal.h>
#include <stddef.h>

#include "dexc/base/loop.h"

struct task;

struct loop {
    enum loop_clock clock;
    int64_t simulated_now;
    int64_t last_seen; /* when the loop last knew itself to be running */
    uint32_t stalls;
    struct timer *timers; /* soonest first */
    struct watch *watches;
    struct pollfd *polled;
    size_t polled_capacity;

    struct task *first_ready;
    struct task *last_ready;
    struct task *running;
    int64_t running_since;
    bool waits_forbidden;

    struct watch signal_watch;
    int signal_pipe[2];
    struct {
        void (*caught)(void *context, int number);
        void *context;
    } signals[NSIG];
};

int64_t real_time_now(void);
void loop_check_may_wait(const struct loop *loop);
/* Runs the tasks that are ready now, each until it waits. */
void run_ready_tasks(struct loop *loop);
/* NULL outside any task. */
struct loop *loop_of_running_task(void);

#endif
