/* Dumps a simulated iQue: its pace on the simulated clock, a DexDrive's beside it, and the memory
 * and processor time that the real program needs. */
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "console/ps1/descriptor.h"
#include "support/ique_cards.h"
#include "support/jobs.h"

static double seconds(const struct jobs *jobs, int64_t since)
{
    return (double)(loop_now(jobs->loop) - since) / SECONDS(1);
}

static double time_drive(struct jobs *jobs, const char *card, const char *backup)
{
    const int64_t start = loop_now(jobs->loop);
    put_card(card, &ps1_card_type, "ALPHA:1");
    assert_ok(RUN(jobs, .kind = JOB_BACKUP, .store = jobs_store(jobs, "sim:ps1:%s", card),
                  .backup.path = backup));
    return seconds(jobs, start);
}

static void measure_pace(void)
{
    struct jobs jobs;
    jobs_start(&jobs);
    const double alone = time_drive(&jobs, "first.mcr", "first-backup.mcr");
    const int64_t start = loop_now(jobs.loop);
    struct store *console = jobs_store(&jobs, "sim:ique:card.bin");
    assert_ok(RUN(&jobs, .kind = JOB_LIST, .store = console));
    printf("connecting and listing      %6.2f s\n", seconds(&jobs, start));
    const int64_t listed = loop_now(jobs.loop);
    struct job *dump = job_submit(
        jobs.queue,
        &(struct job_request){ .kind = JOB_BACKUP, .store = console, .backup.path = "one" });
    const double beside = time_drive(&jobs, "second.mcr", "second-backup.mcr");
    assert_ok(jobs_wait(&jobs, dump));
    printf("dumping 64 MiB              %6.2f s\n", seconds(&jobs, listed));
    printf("DexDrive backup, alone      %6.2f s\n", alone);
    printf("DexDrive backup, meanwhile  %6.2f s\n", beside);
    jobs_end(&jobs);
}

static void measure_cost(void)
{
    struct rusage usage;
    int status = 0;
    const pid_t child = fork();
    if (child == 0) {
        execl(DEXC_PROGRAM, "dexc", "--quiet", "backup", "sim:ique:card.bin,speed=0", "two", NULL);
        _exit(EXIT_FAILURE);
    }
    require(child > 0 && wait4(child, &status, 0, &usage) == child && status == 0);
    printf("peak memory of a dump       %6.2f MiB\n", (double)usage.ru_maxrss / 1024);
    printf("processor time of a dump    %6.2f s, the simulator's included\n",
           (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
               (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / SECONDS(1));
}

int main(void)
{
    if (scratch_setup(NULL) != 0)
        return EXIT_FAILURE;
    ique_card_make("card.bin", 4096, 1);
    measure_cost();
    measure_pace();
    return scratch_teardown(NULL);
}
