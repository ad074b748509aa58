/* worker.h - for calls that the kernel may hold for seconds. Within a task they are made on a
 * thread of their own, and the task waits as loop.h describes. Elsewhere they are simply made, so
 * code that keeps a screen or a drive going must make them in a task. */
#ifndef DEXC_BASE_WORKER_H
#define DEXC_BASE_WORKER_H

/* `work` may touch only what `context` leads to, which no other task may use meanwhile. */
void worker_run(void (*work)(void *context), void *context);
/* fsync(2). Returns 0 or an errno value. */
int worker_sync(int fd);
/* close(2). One that takes long is left to end by itself. */
void worker_close(int fd);

#endif
