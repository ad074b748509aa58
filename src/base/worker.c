#include "dexc/base/worker.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "dexc/base/loop.h"

/* Enough for a name look-up; musl's default is not. */
enum { WORKER_STACK_SIZE = 512 * 1024 };

static const int64_t close_timeout = MILLISECONDS(500);

/* Belongs to the thread, which may go on after the task has stopped waiting. */
struct call {
    void (*work)(void *context);
    void *context;
    int running; /* a pipe's end, which is closed when the work is done */
};

static void *thread_main(void *context)
{
    const struct call call = *(struct call *)context;
    free(context);
    call.work(call.context);
    close(call.running);
    return NULL;
}

/* Signals are for the loop's thread. */
static bool start_thread(pthread_t *thread, struct call *call)
{
    pthread_attr_t attributes;
    sigset_t all;
    sigset_t before;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    pthread_attr_setstacksize(&attributes, WORKER_STACK_SIZE);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const bool started = pthread_create(thread, &attributes, thread_main, call) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return started;
}

/* False, with nothing done, if there is no thread to be had. */
static bool run_on_thread(struct loop *loop, void (*work)(void *context), void *context,
                          int64_t timeout)
{
    pthread_t thread;
    int ends[2];
    struct call *call = malloc(sizeof *call);
    if (!call || pipe2(ends, O_CLOEXEC) != 0) {
        free(call);
        return false;
    }
    *call = (struct call){ work, context, ends[1] };
    const bool started = start_thread(&thread, call);
    if (!started) {
        free(call);
        close(ends[1]);
    } else if (task_wait_fd(loop, ends[0], POLLIN, timeout) != 0) {
        pthread_join(thread, NULL);
    } else {
        pthread_detach(thread);
    }
    close(ends[0]);
    return started;
}

static void run(void (*work)(void *context), void *context, int64_t timeout)
{
    struct loop *loop = loop_of_running_task();
    if (loop && loop_is_real_time(loop) && run_on_thread(loop, work, context, timeout))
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

static void close_descriptor(void *fd)
{
    close((int)(intptr_t)fd);
}

void worker_close(int fd)
{
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): the thread may outlive this call. */
    run(close_descriptor, (void *)(intptr_t)fd, close_timeout);
}
