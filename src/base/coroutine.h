/* coroutine.h - a function on a stack of its own, which can pause and be resumed. */
#ifndef DEXC_BASE_COROUTINE_H
#define DEXC_BASE_COROUTINE_H

#include <stdbool.h>

struct coroutine;

/* NULL when out of memory. */
struct coroutine *coroutine_create(void (*run)(void *context), void *context);
/* Runs it until it pauses. If it ends instead, it is freed and the result is false. */
bool coroutine_resume(struct coroutine *coroutine);
/* Called from within it. */
void coroutine_pause(struct coroutine *coroutine);

#endif
