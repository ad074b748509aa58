#include "dexc/base/loop.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "coroutine.h"
#include "dexc/base/bytes.h"

/* As many descriptors as a process may usually open. Fixed, so that a pass needs no memory. */
enum { WATCH_LIMIT = 1024 };

struct task {
    struct task *next;
    struct loop *loop;
    struct coroutine *coroutine;
};

struct waiter {
    struct waiter *next;
    struct task *task; /* NULL for code outside any task */
    bool woken;
    bool timed_out;
};

struct loop {
    enum loop_clock clock;
    int64_t simulated_now;
    int64_t last_seen; /* the real time just before or after the last poll */
    uint32_t stalls;
    struct timer *timers; /* soonest first */
    struct watch *watches;
    struct pollfd polled[WATCH_LIMIT];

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

/* Nobody swaps a card faster than this. */
static const int64_t stall_limit = MILLISECONDS(1500);
static volatile sig_atomic_t signal_fd = -1;
static struct loop *running_task_loop;

/* CLOCK_BOOTTIME goes on while the machine sleeps, so that a suspend counts as a stall. */
static int64_t real_time_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_BOOTTIME, &now);
    return SECONDS(now.tv_sec) + now.tv_nsec / 1000;
}

struct loop *loop_create(enum loop_clock clock)
{
    struct loop *loop = calloc(1, sizeof *loop);
    if (loop) {
        loop->clock = clock;
        loop->last_seen = real_time_now();
        loop->signal_pipe[0] = -1;
    }
    return loop;
}

void loop_destroy(struct loop *loop)
{
    if (!loop)
        return;
    if (loop->signal_pipe[0] >= 0) {
        for (int number = 1; number < NSIG; number++) {
            if (loop->signals[number].caught)
                loop_catch_signal(loop, number, NULL, NULL);
        }
        signal_fd = -1;
        close(loop->signal_pipe[0]);
        close(loop->signal_pipe[1]);
    }
    free(loop);
}

int64_t loop_now(const struct loop *loop)
{
    return loop->clock == LOOP_SIMULATED_TIME ? loop->simulated_now : real_time_now();
}

bool loop_is_real_time(const struct loop *loop)
{
    return loop->clock == LOOP_REAL_TIME;
}

struct loop *loop_of_running_task(void)
{
    return running_task_loop;
}

uint32_t loop_stalls(const struct loop *loop)
{
    return loop->stalls;
}

void timer_start(struct loop *loop, struct timer *timer, int64_t delay,
                 void (*expired)(void *context), void *context)
{
    timer_stop(timer);
    *timer = (struct timer){
        .loop = loop, .due = loop_now(loop) + delay, .expired = expired, .context = context
    };
    struct timer **link = &loop->timers;
    while (*link && (*link)->due <= timer->due)
        link = &(*link)->next;
    timer->next = *link;
    *link = timer;
}

void timer_stop(struct timer *timer)
{
    if (!timer->loop)
        return;
    struct timer **link = &timer->loop->timers;
    while (*link != timer)
        link = &(*link)->next;
    *link = timer->next;
    timer->loop = NULL;
}

bool timer_running(const struct timer *timer)
{
    return timer->loop != NULL;
}

void watch_start(struct loop *loop, struct watch *watch, int fd, short events,
                 void (*ready)(void *context, short happened), void *context)
{
    watch_stop(watch);
    *watch = (struct watch){ .next = loop->watches,
                             .loop = loop,
                             .fd = fd,
                             .events = events,
                             .ready = ready,
                             .context = context };
    loop->watches = watch;
}

void watch_stop(struct watch *watch)
{
    if (!watch->loop)
        return;
    struct watch **link = &watch->loop->watches;
    while (*link != watch)
        link = &(*link)->next;
    *link = watch->next;
    watch->loop = NULL;
}

static void note_stall(struct loop *loop, int64_t expected)
{
    const int64_t now = real_time_now();
    if (expected != FOREVER && now - loop->last_seen > expected + stall_limit)
        loop->stalls++;
    loop->last_seen = now;
}

static bool poll_watches(struct loop *loop, int64_t timeout)
{
    size_t count = 0;
    for (const struct watch *watch = loop->watches; watch && count < WATCH_LIMIT;
         watch = watch->next)
        loop->polled[count++] = (struct pollfd){ .fd = watch->fd, .events = watch->events };
    if (count == 0 && timeout == 0)
        return false;
    const struct timespec limit = { .tv_sec = (time_t)(timeout / SECONDS(1)),
                                    .tv_nsec = (long)(timeout % SECONDS(1)) * 1000 };
    if (ppoll(loop->polled, count, timeout == FOREVER ? NULL : &limit, NULL) <= 0)
        return false;
    size_t index = 0;
    for (struct watch *watch = loop->watches; watch && index < count; watch = watch->next)
        watch->happened = loop->polled[index++].revents;
    return true;
}

/* A callback may stop any watch, so the search starts afresh after each. */
static void run_watches(struct loop *loop)
{
    for (struct watch *watch = loop->watches; watch;) {
        const short happened = watch->happened;
        if (happened == 0) {
            watch = watch->next;
            continue;
        }
        watch->happened = 0;
        watch->ready(watch->context, happened);
        watch = loop->watches;
    }
}

static void run_timers(struct loop *loop, int64_t now)
{
    while (loop->timers && loop->timers->due <= now) {
        struct timer *timer = loop->timers;
        timer_stop(timer);
        timer->expired(timer->context);
    }
}

static void run_ready_tasks(struct loop *loop)
{
    struct task *next = loop->first_ready;
    loop->first_ready = NULL;
    while (next) {
        struct task *task = next;
        next = task->next;
        running_task_loop = loop;
        loop->running = task;
        loop->running_since = loop_now(loop);
        if (!coroutine_resume(task->coroutine))
            free(task);
        loop->running = NULL;
        running_task_loop = NULL;
    }
}

void loop_forbid_waits(struct loop *loop, bool forbidden)
{
    loop->waits_forbidden = forbidden;
}

/* Not assert, which release builds leave out. */
static void check_may_wait(const struct loop *loop)
{
    if (loop->waits_forbidden) {
        fputs("dexc: internal error: a wait where none is allowed\n", stderr);
        abort();
    }
}

void loop_turn(struct loop *loop)
{
    check_may_wait(loop);
    int64_t timeout = FOREVER;
    if (loop->first_ready)
        timeout = 0;
    else if (loop->timers)
        timeout = DX_MAX(loop->timers->due - loop_now(loop), 0);

    int64_t now = 0;
    if (loop->clock == LOOP_SIMULATED_TIME) {
        if (!poll_watches(loop, timeout == FOREVER ? FOREVER : 0) && timeout > 0)
            loop->simulated_now += timeout;
        now = loop->simulated_now;
    } else {
        /* Timers are judged by the time before the poll: after a stall, input that came meanwhile
         * is then seen before the time-outs that wait for it. */
        note_stall(loop, 0);
        now = loop->last_seen;
        if (!poll_watches(loop, timeout) && timeout > 0)
            now = DX_MIN(now + timeout, real_time_now());
        note_stall(loop, timeout);
    }
    run_watches(loop);
    run_timers(loop, now);
    run_ready_tasks(loop);
}

static void on_signal(int number)
{
    const int saved = errno;
    const uint8_t byte = (uint8_t)number;
    /* If the pipe is full, the loop will wake anyway. */
    const ssize_t written = write(signal_fd, &byte, 1);
    (void)written;
    errno = saved;
}

static void deliver_signals(void *context, short happened)
{
    struct loop *loop = context;
    uint8_t number = 0;
    (void)happened;
    while (read(loop->signal_pipe[0], &number, 1) == 1) {
        if (loop->signals[number].caught)
            loop->signals[number].caught(loop->signals[number].context, number);
    }
}

bool loop_catch_signal(struct loop *loop, int number, void (*caught)(void *context, int number),
                       void *context)
{
    if (loop->signal_pipe[0] < 0) {
        if (pipe2(loop->signal_pipe, O_CLOEXEC | O_NONBLOCK) != 0)
            return false;
        signal_fd = loop->signal_pipe[1];
        watch_start(loop, &loop->signal_watch, loop->signal_pipe[0], POLLIN, deliver_signals, loop);
    }
    loop->signals[number].caught = caught;
    loop->signals[number].context = context;
    const struct sigaction action = { .sa_handler = caught ? on_signal : SIG_DFL,
                                      .sa_flags = SA_RESTART };
    return sigaction(number, &action, NULL) == 0;
}

static void make_ready(struct task *task)
{
    struct loop *loop = task->loop;
    task->next = NULL;
    if (loop->first_ready)
        loop->last_ready->next = task;
    else
        loop->first_ready = task;
    loop->last_ready = task;
}

bool task_start(struct loop *loop, void (*run)(void *context), void *context)
{
    struct task *task = malloc(sizeof *task);
    struct coroutine *coroutine = task ? coroutine_create(run, context) : NULL;
    if (!coroutine) {
        free(task);
        return false;
    }
    *task = (struct task){ .loop = loop, .coroutine = coroutine };
    make_ready(task);
    return true;
}

static void wake(struct waiter *waiter)
{
    if (!waiter->woken && waiter->task)
        make_ready(waiter->task);
    waiter->woken = true;
}

static void on_timeout(void *context)
{
    struct waiter *waiter = context;
    waiter->timed_out = !waiter->woken;
    wake(waiter);
}

void event_raise(struct event *event)
{
    for (struct waiter *waiter = event->waiters; waiter; waiter = waiter->next)
        wake(waiter);
    event->waiters = NULL;
}

bool event_wait(struct loop *loop, struct event *event, int64_t timeout)
{
    check_may_wait(loop);
    struct waiter waiter = { .task = loop->running };
    struct timer timer = { 0 };
    struct waiter **link = &event->waiters;
    while (*link)
        link = &(*link)->next;
    *link = &waiter;
    if (timeout != FOREVER)
        timer_start(loop, &timer, timeout, on_timeout, &waiter);

    if (waiter.task)
        coroutine_pause(waiter.task->coroutine);
    while (!waiter.woken)
        loop_turn(loop);

    timer_stop(&timer);
    /* After a raise the event may be gone, and this waiter is off its list anyway. */
    for (link = &event->waiters; waiter.timed_out && *link; link = &(*link)->next) {
        if (*link == &waiter) {
            *link = waiter.next;
            break;
        }
    }
    /* NOLINTNEXTLINE(clang-analyzer-core.StackAddressEscape): event_raise has unlinked it. */
    return !waiter.timed_out;
}

void task_sleep(struct loop *loop, int64_t duration)
{
    struct event never = { 0 };
    event_wait(loop, &never, duration < 0 ? 0 : duration);
}

void task_yield_if_slow(struct loop *loop)
{
    if (loop->running && loop_now(loop) - loop->running_since >= MILLISECONDS(1))
        task_sleep(loop, 0);
}

struct fd_wait {
    struct event ready;
    short happened;
};

static void on_fd_ready(void *context, short happened)
{
    struct fd_wait *wait = context;
    wait->happened = happened;
    event_raise(&wait->ready);
}

short task_wait_fd(struct loop *loop, int fd, short events, int64_t timeout)
{
    struct fd_wait wait = { 0 };
    struct watch watch = { 0 };
    watch_start(loop, &watch, fd, events, on_fd_ready, &wait);
    event_wait(loop, &wait.ready, timeout);
    watch_stop(&watch);
    return wait.happened;
}
