#include "coroutine.h"

#include <setjmp.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <ucontext.h>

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
#ifdef DEXC_QUICK_SWITCH
    jmp_buf paused_at;
    bool has_paused;
#endif
    const void *bottom;
    size_t size;
};

struct coroutine {
    void (*run)(void *context);
    void *context;
    uint8_t *mapping;
    struct stack own;
    struct stack caller;
    bool ended;
};

/* The one that was resumed last: makecontext cannot pass a pointer. */
static struct coroutine *resumed;

static void asan_before_switch(void **saved, const struct stack *to)
{
#ifdef WITH_ASAN
    __sanitizer_start_switch_fiber(saved, to->bottom, to->size);
#else
    (void)saved, (void)to;
#endif
}

static void asan_after_switch(void *saved, struct stack *from)
{
#ifdef WITH_ASAN
    __sanitizer_finish_switch_fiber(saved, &from->bottom, &from->size);
#else
    (void)saved, (void)from;
#endif
}

#ifdef DEXC_QUICK_SWITCH
/* Only the soak is built with this. It would otherwise spend half its time in system calls, to keep
 * the signal mask and to map stacks. Sanitizers, fortified builds and shadow stacks do not allow a
 * longjmp to another stack. */
static void enter_stack(struct stack *to)
{
    if (to->has_paused)
        _longjmp(to->paused_at, 1);
    setcontext(&to->registers);
}

static void switch_stack(struct stack *from, struct stack *to)
{
    from->has_paused = true;
    if (_setjmp(from->paused_at) == 0)
        enter_stack(to);
}
#else
static void enter_stack(struct stack *to)
{
    setcontext(&to->registers);
}

/* Not swapcontext, which AddressSanitizer warns of in every run. */
static void switch_stack(struct stack *from, struct stack *to)
{
    void *saved = NULL;
    volatile bool returned = false;
    getcontext(&from->registers);
    if (!returned) {
        returned = true;
        asan_before_switch(&saved, to);
        enter_stack(to);
    }
    asan_after_switch(saved, to);
}
#endif

static void coroutine_main(void)
{
    struct coroutine *coroutine = resumed;
    asan_after_switch(NULL, &coroutine->caller);
    coroutine->run(coroutine->context);
    coroutine->ended = true;
    asan_before_switch(NULL, &coroutine->caller);
    enter_stack(&coroutine->caller);
}

#ifdef DEXC_QUICK_SWITCH
static uint8_t *spare_stacks[16];
static size_t spare_count;
#endif

/* With its guard. NULL when out of memory. */
static uint8_t *map_stack(void)
{
#ifdef DEXC_QUICK_SWITCH
    if (spare_count > 0)
        return spare_stacks[--spare_count];
#endif
    uint8_t *mapping = mmap(NULL, GUARD_SIZE + STACK_SIZE, PROT_READ | PROT_WRITE,
                            MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK, -1, 0);
    if (mapping == MAP_FAILED)
        return NULL;
    if (mprotect(mapping, GUARD_SIZE, PROT_NONE) == 0)
        return mapping;
    munmap(mapping, GUARD_SIZE + STACK_SIZE);
    return NULL;
}

static void unmap_stack(uint8_t *mapping)
{
#ifdef DEXC_QUICK_SWITCH
    if (spare_count < sizeof spare_stacks / sizeof spare_stacks[0]) {
        spare_stacks[spare_count++] = mapping;
        return;
    }
#endif
#ifdef WITH_ASAN
    __asan_unpoison_memory_region(mapping, GUARD_SIZE + STACK_SIZE);
#endif
    munmap(mapping, GUARD_SIZE + STACK_SIZE);
}

static void prepare_stack(struct stack *stack, void *bottom)
{
    getcontext(&stack->registers);
    stack->registers.uc_stack = (stack_t){ .ss_sp = bottom, .ss_size = STACK_SIZE };
    stack->bottom = bottom;
    stack->size = STACK_SIZE;
    makecontext(&stack->registers, coroutine_main, 0);
}

struct coroutine *coroutine_create(void (*run)(void *context), void *context)
{
    struct coroutine *coroutine = malloc(sizeof *coroutine);
    if (!coroutine)
        return NULL;
    *coroutine = (struct coroutine){ .run = run, .context = context, .mapping = map_stack() };
    if (!coroutine->mapping) {
        free(coroutine);
        return NULL;
    }
    prepare_stack(&coroutine->own, coroutine->mapping + GUARD_SIZE);
    return coroutine;
}

bool coroutine_resume(struct coroutine *coroutine)
{
    resumed = coroutine;
    switch_stack(&coroutine->caller, &coroutine->own);
    if (!coroutine->ended)
        return true;
    unmap_stack(coroutine->mapping);
    free(coroutine);
    return false;
}

void coroutine_pause(struct coroutine *coroutine)
{
    switch_stack(&coroutine->own, &coroutine->caller);
}
