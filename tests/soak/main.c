/* Runs many schedules, in one process for each processor. A process that crashes or hangs counts as
 * a failure of its seed, and another takes over. */
#include <inttypes.h>
#include <malloc.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "dexc/base/text.h"
#include "schedule.h"
#include "support/unit.h"

enum { MOST_WORKERS = 256, MOST_CAUSES = 48, SEEDS_SHOWN = 12, HANG_SECONDS = 60 };
enum { USUAL_COUNT = 1000000, PROGRESS_EVERY = 100000, KEPT_MEMORY = 16 << 20 };

struct cause {
    const char *promise; /* a literal, so the same in every process */
    uint64_t count;
    uint64_t seeds[SEEDS_SHOWN];
};

/* In memory that is shared with the parent. */
struct worker {
    pid_t pid;
    uint64_t seed; /* the one in hand, or next */
    struct tally tally;
    struct cause causes[MOST_CAUSES];
};

struct soak {
    uint32_t first;
    uint32_t count;
    char trace_path[PATH_MAX];
    uint32_t worker_count;
    struct worker *workers;
};

/* Returns how many there were before. */
static uint64_t add_failure(struct cause causes[MOST_CAUSES], const char *promise, uint64_t seed)
{
    struct cause *cause = causes;
    while (cause < causes + MOST_CAUSES - 1 && cause->promise && cause->promise != promise)
        cause++;
    cause->promise = promise;
    if (cause->count < SEEDS_SHOWN)
        cause->seeds[cause->count] = seed;
    return cause->count++;
}

static uint64_t end_of(const struct soak *soak)
{
    return (uint64_t)soak->first + soak->count;
}

static void run_share(const struct soak *soak, struct worker *worker)
{
    for (; worker->seed < end_of(soak); worker->seed += soak->worker_count) {
        struct schedule schedule = { .seed = worker->seed,
                                     .tally = &worker->tally,
                                     .trace_path = soak->trace_path[0] ? soak->trace_path : NULL,
                                     .aloud = soak->count == 1 };
        alarm(HANG_SECONDS);
        schedule_run(&schedule);
        /* One story for each broken promise is enough to read. */
        if (schedule.broken && add_failure(worker->causes, schedule.broken, schedule.seed) == 0 &&
            !schedule.aloud)
            printf("\nSeed %" PRIu64 ":\n%s", schedule.seed, buffer_text(&schedule.story));
        if (worker->seed > soak->first && (worker->seed - soak->first) % PROGRESS_EVERY == 0)
            printf("%" PRIu64 " of %u\n", worker->seed - soak->first, soak->count);
        fflush(stdout);
        buffer_release(&schedule.story);
    }
}

static void start_worker(const struct soak *soak, struct worker *worker)
{
    const pid_t pid = fork();
    require(pid >= 0);
    if (pid > 0) {
        worker->pid = pid;
        return;
    }
    signal(SIGINT, SIG_DFL);
#ifdef M_TRIM_THRESHOLD
    /* Otherwise each schedule gives its memory back to the kernel, and faults it in again. */
    mallopt(M_TRIM_THRESHOLD, KEPT_MEMORY);
    mallopt(M_MMAP_THRESHOLD, KEPT_MEMORY);
#endif
    require(scratch_setup(NULL) == 0);
    run_share(soak, worker);
    _exit(0);
}

static void run_workers(const struct soak *soak)
{
    int status = 0;
    for (uint32_t i = 0; i < soak->worker_count; i++) {
        soak->workers[i].seed = (uint64_t)soak->first + i;
        start_worker(soak, &soak->workers[i]);
    }
    for (pid_t pid = 0; (pid = wait(&status)) > 0;) {
        struct worker *worker = soak->workers;
        while (worker->pid != pid)
            worker++;
        const int number = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
        if (worker->seed >= end_of(soak) || number == SIGINT || number == SIGTERM)
            continue;
        add_failure(worker->causes, number == SIGALRM ? "it hung" : "it crashed", worker->seed);
        tally_add(&worker->tally, COUNT_SCHEDULES, 1);
        tally_add(&worker->tally, COUNT_FAILED_SCHEDULES, 1);
        worker->seed += soak->worker_count;
        start_worker(soak, worker);
    }
}

static void print_failures(const struct soak *soak)
{
    struct cause all[MOST_CAUSES] = { { 0 } };
    for (uint32_t i = 0; i < soak->worker_count; i++) {
        const struct cause *causes = soak->workers[i].causes;
        for (const struct cause *cause = causes; cause < causes + MOST_CAUSES; cause++) {
            for (uint64_t k = 0; k < cause->count; k++)
                add_failure(all, cause->promise, cause->seeds[DX_MIN(k, SEEDS_SHOWN - 1U)]);
        }
    }
    for (const struct cause *cause = all; cause < all + MOST_CAUSES && cause->promise; cause++) {
        printf("\n%" PRIu64 " failed: %s\n    seeds", cause->count, cause->promise);
        for (uint64_t k = 0; k < cause->count && k < SEEDS_SHOWN; k++)
            printf(" %" PRIu64, cause->seeds[k]);
        puts(cause->count > SEEDS_SHOWN ? " and more" : "");
    }
    if (all[0].promise)
        puts("\n`./dev soak SEED 1 [TRACE]` replays one.");
}

static bool read_arguments(int count, char **arguments, struct soak *soak)
{
    if (count > 4 || (count > 1 && !text_to_number(arguments[1], &soak->first)) ||
        (count > 2 && !text_to_number(arguments[2], &soak->count)) || soak->count == 0)
        return false;
    if (count > 3)
        path_absolute(arguments[3], soak->trace_path);
    return count <= 3 || soak->count == 1;
}

int main(int count, char **arguments)
{
    struct soak soak = { .count = USUAL_COUNT };
    struct tally total = { { 0 } };
    const time_t started = time(NULL);
    if (!read_arguments(count, arguments, &soak)) {
        fputs("usage: soak [FIRST [COUNT]], or soak SEED 1 TRACE\n", stderr);
        return 2;
    }
    const uint32_t processors = (uint32_t)DX_MAX(sysconf(_SC_NPROCESSORS_ONLN), 1L);
    soak.worker_count = DX_MIN(DX_MIN(processors, soak.count), (uint32_t)MOST_WORKERS);
    soak.workers = mmap(NULL, soak.worker_count * sizeof *soak.workers, PROT_READ | PROT_WRITE,
                        MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    require(soak.workers != MAP_FAILED);
    setvbuf(stdout, NULL, soak.count == 1 ? _IOLBF : _IOFBF, 1 << 16);

    /* The workers' scratch folders are inside this one, so that a crash leaves nothing behind. */
    if (!getenv("TMPDIR") && access("/dev/shm", W_OK) == 0)
        setenv("TMPDIR", "/dev/shm", 1);
    require(scratch_setup(NULL) == 0);
    char scratch[PATH_MAX];
    require(getcwd(scratch, sizeof scratch));
    setenv("TMPDIR", scratch, 1);
    /* Ctrl-C ends the workers, and what they have counted is still printed. */
    signal(SIGINT, SIG_IGN);
    run_workers(&soak);
    scratch_teardown(NULL);

    for (uint32_t i = 0; i < soak.worker_count; i++)
        tally_merge(&total, &soak.workers[i].tally);
    if (soak.count > 1) {
        printf("\nFrom seed %u, in %lld s on %u processors:\n", soak.first,
               (long long)(time(NULL) - started), soak.worker_count);
        tally_print(&total);
        print_failures(&soak);
    }
    return total.counts[COUNT_FAILED_SCHEDULES] > 0 || total.counts[COUNT_SCHEDULES] < soak.count;
}
