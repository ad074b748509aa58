#include "dexc/base/worker.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#include "scheduler.h"

/* Enough for a name look-up; musl's default is not. */
enum { WORKER_STACK_SIZE = 512 * 1024 };

static const int64_t close_patience = MILLISECONDS(500);

/* Belongs to the thread, which may outlast the task's patience. */
struct order {
    void (*work)(void *context);
    void *context;
    int running; /* a pipe's end, which is closed when the work is done */
};

static void *carry_out(void *context)
{
    const struct order order = *(struct order *)context;
    free(context);
    order.work(order.context);
    close(order.running);
    return NULL;
}

/* Signals are for the loop's thread. */
static bool start_thread(pthread_t *thread, struct order *order)
{
    pthread_attr_t attributes;
    sigset_t all;
    sigset_t before;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    pthread_attr_setstacksize(&attributes, WORKER_STACK_SIZE);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const bool started = pthread_create(thread, &attributes, carry_out, order) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return started;
}

/* False, with nothing done, if there is no thread to be had. */
static bool run_on_thread(struct loop *loop, void (*work)(void *context), void *context,
                          int64_t patience)
{
    pthread_t thread;
    int ends[2];
    struct order *order = malloc(sizeof *order);
    if (!order || pipe2(ends, O_CLOEXEC) != 0) {
        free(order);
        return false;
    }
    *order = (struct order){ work, context, ends[1] };
    const bool started = start_thread(&thread, order);
    if (!started) {
        free(order);
        close(ends[1]);
    } else if (task_wait_fd(loop, ends[0], POLLIN, patience) != 0) {
        pthread_join(thread, NULL);
    } else {
        pthread_detach(thread);
    }
    close(ends[0]);
    return started;
}

static void run(void (*work)(void *context), void *context, int64_t patience)
{
    struct loop *loop = loop_of_running_task();
    if (loop && loop->clock == LOOP_REAL_TIME && run_on_thread(loop, work, context, patience))
        return;
    work(context);
    /* A simulated clock would run ahead of a thread. Other tasks still get their turn. */
    if (loop)
        task_sleep(loop, 0);
}

void worker_run(void (*work)(void *context), void *context)
{
    run(work, context, FOREVER);
}

struct syncing {
    int fd;
    int failure;
};

static void sync_descriptor(void *context)
{
    struct syncing *syncing = context;
    syncing->failure = fsync(syncing->fd) == 0 ? 0 : errno;
}

int worker_sync(int fd)
{
    struct syncing syncing = { .fd = fd };
    worker_run(sync_descriptor, &syncing);
    return syncing.failure;
}

static void close_descriptor(void *context)
{
    const int fd = *(int *)context;
    free(context);
    close(fd);
}

void worker_close(int fd)
{
    int *kept = malloc(sizeof *kept);
    if (!kept) {
        close(fd);
        return;
    }
    *kept = fd;
    run(close_descriptor, kept, close_patience);
}
