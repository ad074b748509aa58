/* loop.h - the one poll loop, its clock, and the tasks that take turns on it.
 *
 * A task is a state machine whose state is its own stack: it runs until it waits, and the loop
 * goes on meanwhile. All tasks share one thread, so nothing changes between two waits. Code
 * outside any task (main, a test) may wait too: it turns the loop until its wait is over. Timer and
 * watch callbacks must not wait. Times are in microseconds. */
#ifndef DEXC_BASE_LOOP_H
#define DEXC_BASE_LOOP_H

#include <stdbool.h>
#include <stdint.h>

#define MILLISECONDS(count) ((int64_t)(count)*1000)
#define SECONDS(count) ((int64_t)(count)*1000000)
#define FOREVER ((int64_t)-1)

struct loop;

/* A simulated clock jumps to the next timer whenever there is nothing else to do. */
enum loop_clock { LOOP_REAL_TIME, LOOP_SIMULATED_TIME };

/* NULL when out of memory. Destroy it only after its tasks have ended; destroy accepts NULL. */
struct loop *loop_create(enum loop_clock clock);
void loop_destroy(struct loop *loop);
int64_t loop_now(const struct loop *loop);
bool loop_is_real_time(const struct loop *loop);
/* NULL outside any task. */
struct loop *loop_of_running_task(void);
/* One pass: polls until something is due, then runs the callbacks and tasks that are. */
void loop_turn(struct loop *loop);
/* While this is set, any wait or turn of the loop aborts the program. It is for code, such as
 * drawing, that holds pointers into what other tasks may change. */
void loop_forbid_waits(struct loop *loop, bool forbidden);
/* Counts the times that the process stood still for long enough to swap a card unseen. */
uint32_t loop_stalls(const struct loop *loop);

/* The caller owns timers, watches and events. They start as { 0 }, their fields are private, and
 * a timer or watch must be stopped before it is freed. Stopping twice is harmless. */
struct timer {
    struct timer *next;
    struct loop *loop;
    int64_t due;
    void (*expired)(void *context);
    void *context;
};

/* Fires once. Starting a running timer moves it. */
void timer_start(struct loop *loop, struct timer *timer, int64_t delay,
                 void (*expired)(void *context), void *context);
void timer_stop(struct timer *timer);
bool timer_running(const struct timer *timer);

struct watch {
    struct watch *next;
    struct loop *loop;
    int fd;
    short events;
    short happened;
    void (*ready)(void *context, short happened);
    void *context;
};

/* `events` and `happened` are poll(2) flags. Calls back on every pass until stopped. */
void watch_start(struct loop *loop, struct watch *watch, int fd, short events,
                 void (*ready)(void *context, short happened), void *context);
void watch_stop(struct watch *watch);

/* Delivers a signal as a callback on the loop; a NULL `caught` brings the default back. One loop
 * at a time can do this. */
bool loop_catch_signal(struct loop *loop, int number, void (*caught)(void *context, int number),
                       void *context);

struct event {
    struct waiter *waiters;
};

/* Wakes all who wait now, and is not remembered: test your condition in a loop. */
void event_raise(struct event *event);
/* False after `timeout`, which may be FOREVER. */
bool event_wait(struct loop *loop, struct event *event, int64_t timeout);

/* `run` starts on the next pass, on a stack of 512 KiB. False when out of memory. */
bool task_start(struct loop *loop, void (*run)(void *context), void *context);
void task_sleep(struct loop *loop, int64_t duration);
/* Gives the rest of the program a turn if this task has had the processor for a millisecond. */
void task_yield_if_slow(struct loop *loop);
/* Returns the poll(2) flags that happened, or 0 after `timeout`. */
short task_wait_fd(struct loop *loop, int fd, short events, int64_t timeout);

#endif
