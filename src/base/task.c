#include <stdlib.h>
#include <sys/mman.h>
#include <ucontext.h>

#include "dexc/base/loop.h"
#include "scheduler.h"

#if defined(__SANITIZE_ADDRESS__)
#define WITH_ASAN 1
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define WITH_ASAN 1
#endif
#endif

#ifdef WITH_ASAN
#include <sanitizer/asan_interface.h>
#endif

enum { STACK_SIZE = 512 * 1024, GUARD_SIZE = 256 * 1024 };
_Static_assert(GUARD_SIZE >= 2 * DEXC_LARGEST_FRAME, "an overflow could step over the guard");

struct stack {
    ucontext_t registers;
    const void *bottom;
    size_t size;
};

struct task {
    struct task *next;
    struct loop *loop;
    void (*run)(void *context);
    void *context;
    uint8_t *mapping;
    struct stack own;
    struct stack caller;
    bool ended;
};

struct waiter {
    struct waiter *next;
    struct task *task; /* NULL for code outside any task */
    bool woken;
    bool timed_out;
};

/* Of whichever loop; NULL between tasks. */
static struct task *running;

static void announce_leaving(void **saved, const struct stack *to)
{
#ifdef WITH_ASAN
    __sanitizer_start_switch_fiber(saved, to->bottom, to->size);
#else
    (void)saved, (void)to;
#endif
}

static void announce_arrival(void *saved, struct stack *from)
{
#ifdef WITH_ASAN
    __sanitizer_finish_switch_fiber(saved, &from->bottom, &from->size);
#else
    (void)saved, (void)from;
#endif
}

/* Not swapcontext, which AddressSanitizer warns of in every run. */
static void switch_stack(struct stack *from, struct stack *to)
{
    void *saved = NULL;
    volatile bool returned = false;
    getcontext(&from->registers);
    if (!returned) {
        returned = true;
        announce_leaving(&saved, to);
        setcontext(&to->registers);
    }
    announce_arrival(saved, to);
}

static void task_main(void)
{
    struct task *task = running; /* makecontext cannot pass a pointer */
    announce_arrival(NULL, &task->caller);
    task->run(task->context);
    task->ended = true;
    announce_leaving(NULL, &task->caller);
    setcontext(&task->caller.registers);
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

static void task_destroy(struct task *task)
{
#ifdef WITH_ASAN
    __asan_unpoison_memory_region(task->mapping, GUARD_SIZE + STACK_SIZE);
#endif
    munmap(task->mapping, GUARD_SIZE + STACK_SIZE);
    free(task);
}

static void prepare_stack(struct task *task)
{
    getcontext(&task->own.registers);
    task->own.registers.uc_stack =
        (stack_t){ .ss_sp = task->mapping + GUARD_SIZE, .ss_size = STACK_SIZE };
    task->own.bottom = task->mapping + GUARD_SIZE;
    task->own.size = STACK_SIZE;
    makecontext(&task->own.registers, task_main, 0);
}

bool task_start(struct loop *loop, void (*run)(void *context), void *context)
{
    struct task *task = malloc(sizeof *task);
    if (!task)
        return false;
    *task = (struct task){ .loop = loop, .run = run, .context = context };
    task->mapping = mmap(NULL, GUARD_SIZE + STACK_SIZE, PROT_READ | PROT_WRITE,
                         MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK, -1, 0);
    if (task->mapping == MAP_FAILED) {
        free(task);
        return false;
    }
    if (mprotect(task->mapping, GUARD_SIZE, PROT_NONE) != 0) {
        task_destroy(task);
        return false;
    }
    prepare_stack(task);
    make_ready(task);
    return true;
}

void run_ready_tasks(struct loop *loop)
{
    struct task *next = loop->first_ready;
    loop->first_ready = NULL;
    while (next) {
        struct task *task = next;
        next = task->next;
        loop->running = running = task;
        loop->running_since = loop->clock == LOOP_REAL_TIME ? real_time_now() : 0;
        switch_stack(&task->caller, &task->own);
        loop->running = running = NULL;
        if (task->ended)
            task_destroy(task);
    }
}

struct loop *loop_of_running_task(void)
{
    return running ? running->loop : NULL;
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
    loop_check_may_wait(loop);
    struct waiter waiter = { .task = loop->running };
    struct timer timer = { 0 };
    struct waiter **link = &event->waiters;
    while (*link)
        link = &(*link)->next;
    *link = &waiter;
    if (timeout != FOREVER)
        timer_start(loop, &timer, timeout, on_timeout, &waiter);

    if (waiter.task)
        switch_stack(&waiter.task->own, &waiter.task->caller);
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

void task_breathe(struct loop *loop)
{
    if (loop->running && loop->clock == LOOP_REAL_TIME &&
        real_time_now() - loop->running_since >= MILLISECONDS(1))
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
