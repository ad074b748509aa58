/* Transfers in real time on simulated DexDrives, beside what the wire allows. The commands run as
 * the real program, from a cold start, against `dexc sim` in another process. */
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "dexc/base/text.h"
#include "support/jobs.h"
#include "support/program.h"

static const double byte_time = 10.0 / 38400;
static const double turnaround = 0.010;
static const char seven_saves[] = "ONE:1 TWO:1 THREE:1 FOUR:1 FIVE:1 SIX:1 SEVEN:1";

static struct jobs jobs;

/* A READ is 6 bytes out, and 5 back around the frame. */
static double read_floor(uint32_t frames, uint32_t frame_size)
{
    return frames * ((11 + frame_size) * byte_time + turnaround);
}

static double since(int64_t start)
{
    return (double)(loop_now(jobs.loop) - start) / SECONDS(1);
}

static void report(const char *what, double seconds, double floor)
{
    printf("%-46s %6.2f s   floor %6.2f s   %5.3f x\n", what, seconds, floor, seconds / floor);
    fflush(stdout);
}

struct served {
    pid_t pid;
    char path[64];
};

static struct served serve(const char *model, const char *file)
{
    struct served drive = { 0 };
    int ends[2];
    require(pipe(ends) == 0 && (drive.pid = fork()) >= 0);
    if (drive.pid == 0) {
        dup2(ends[1], STDOUT_FILENO);
        execl(DEXC_PROGRAM, "dexc", "sim", model, file, (char *)NULL);
        _exit(EXIT_FAILURE);
    }
    close(ends[1]);
    require(read(ends[0], drive.path, sizeof drive.path - 1) > 0);
    drive.path[strcspn(drive.path, "\n")] = '\0';
    close(ends[0]);
    return drive;
}

static void unplug(struct served drive)
{
    kill(drive.pid, SIGTERM);
    waitpid(drive.pid, NULL, 0);
}

static double processor_time(void)
{
    struct rusage usage;
    getrusage(RUSAGE_CHILDREN, &usage);
    return (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
           (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / SECONDS(1);
}

/* Returns the share of a core that the command took. */
static double time_command(const char *what, double floor, const char *model, const char *file,
                           const char *verb, const char *rest)
{
    char line[256];
    const struct served drive = serve(model, file);
    text_format(line, sizeof line, "%s %s %s --yes", verb, drive.path, rest);
    const double used = processor_time();
    const int64_t start = loop_now(jobs.loop);
    require(dexc(line) == 0);
    const double seconds = since(start);
    const double share = (processor_time() - used) / seconds;
    report(what, seconds, floor);
    unplug(drive);
    return share;
}

static void ask(int port, const uint8_t *command, size_t size, size_t reply_size)
{
    uint8_t reply[256];
    require(write(port, command, size) == (ssize_t)size);
    for (ssize_t got = 0; reply_size > 0; reply_size -= (size_t)got)
        require((got = read(port, reply, reply_size)) > 0);
}

/* A client that sends READs and checks nothing: what the adapter and the machine cost by
 * themselves. */
static void measure_bare_reads(void)
{
    const struct served drive = serve("ps1", "a.mcr,ftdi");
    const int port = open(drive.path, O_RDWR | O_NOCTTY | O_CLOEXEC);
    struct termios settings;
    require(port >= 0 && tcgetattr(port, &settings) == 0);
    cfmakeraw(&settings);
    require(cfsetspeed(&settings, B38400) == 0 && tcsetattr(port, TCSANOW, &settings) == 0);
    ask(port, (const uint8_t[21]){ 'I', 'A', 'I', 0x00 }, 21, 9);
    ask(port, (const uint8_t[]){ 'I', 'A', 'I', 0x27 }, 4, 4);
    const int64_t start = loop_now(jobs.loop);
    for (uint32_t frame = 0; frame < 1024; frame++)
        ask(port, (const uint8_t[]){ 'I', 'A', 'I', 0x02, frame & 0xFF, frame >> 8 }, 6, 133);
    report("a bare loop of READs, through an FTDI adapter", since(start), read_floor(1024, 128));
    close(port);
    unplug(drive);
}

static void measure_commands(void)
{
    char target[128];
    const double share =
        time_command("back up a card", read_floor(1024, 128), "ps1", "a.mcr", "backup", "one.mcr");
    time_command("the same through an FTDI adapter", read_floor(1024, 128), "ps1", "a.mcr,ftdi",
                 "backup", "two.mcr");
    time_command("the same with --verify", read_floor(2 * 1024, 128), "ps1", "a.mcr,ftdi", "backup",
                 "three.mcr --verify");
    /* The five system pages and the twenty of the note are read twice. */
    time_command("back up a pak", read_floor(128 + 25, 256), "n64", "p.mpk", "backup", "one.mpk");
    time_command("the same through an FTDI adapter", read_floor(128 + 25, 256), "n64", "p.mpk,ftdi",
                 "backup", "two.mpk");
    time_command("list seven saves with titles", read_floor(36 + 7, 128), "ps1", "a.mcr,ftdi", "ls",
                 "");
    time_command("back up one block of saves, --quick", read_floor(36 + 64, 128), "ps1",
                 "b.mcr,ftdi", "backup", "quick.mcr --quick");

    /* The target's directory and broken-frame list twice, then 65 frames written, each two bytes
     * longer, and read back. */
    const struct served second = serve("ps1", "a.mcr,ftdi");
    text_format(target, sizeof target, "1 %s", second.path);
    time_command("copy one block from drive to drive",
                 read_floor(2 * 36 + 65, 128) + read_floor(65, 130), "ps1", "b.mcr,ftdi", "cp",
                 target);
    unplug(second);
    printf("%-46s %6.2f %% of a core\n", "processor time of a backup", 100 * share);
}

static void measure_two_drives(struct store *left, struct store *right)
{
    const int64_t start = loop_now(jobs.loop);
    struct job *first =
        job_submit(jobs.queue, &(struct job_request){ .kind = JOB_BACKUP, .store = left });
    assert_ok(RUN(&jobs, .kind = JOB_BACKUP, .store = right));
    assert_ok(jobs_wait(&jobs, first));
    report("back up two cards at once", since(start), read_floor(1024, 128));
}

/* Both cards have been on screen for long enough to have their directories confirmed. */
static void measure_copy_on_screen(void)
{
    put_card("left.mcr", &ps1_card_type, "NEW:1");
    put_card("right.mcr", &ps1_card_type, seven_saves);
    struct store *left = jobs_store(&jobs, "sim:ps1:left.mcr,ftdi");
    struct store *right = jobs_store(&jobs, "sim:ps1:right.mcr,ftdi");
    store_watch(left, true);
    store_watch(right, true);
    task_sleep(jobs.loop, SECONDS(8));
    const int64_t start = loop_now(jobs.loop);
    assert_ok(RUN(&jobs, .kind = JOB_COPY, .store = left, .copy.target = right));
    report("F5 of one block from drive to drive", since(start),
           read_floor(65, 128) + read_floor(65, 130));
    store_watch(left, false);
    store_watch(right, false);
}

static void measure_pane(struct store *drive)
{
    double slowest = 0;
    store_watch(drive, true);
    /* The first pass was the backup above. */
    task_sleep(jobs.loop, SECONDS(65));
    int64_t start = loop_now(jobs.loop);
    assert_ok(RUN(&jobs, .kind = JOB_BACKUP, .store = drive));
    require(jobs.result->backup.verified);
    printf("%-46s %6.2f s\n", "verified backup of a card that was read ahead", since(start));

    put_card("changed.mcr", &ps1_card_type, "NEW:1 MORE:1");
    const struct sim_counts before = sim_counts(store_simulator(drive));
    assert_ok(RUN(&jobs, .kind = JOB_RESTORE, .store = drive,
                  .restore.source = jobs_store(&jobs, "changed.mcr")));
    printf("%-46s %6u frames written\n", "restore an image that has one block more",
           sim_counts(store_simulator(drive)).writes - before.writes);

    for (int64_t delay = 0; delay < 100; delay += 20) {
        store_toggle_card(drive);
        jobs_await_state(&jobs, drive, STORE_NO_CARD);
        task_sleep(jobs.loop, MILLISECONDS(delay));
        store_toggle_card(drive);
        start = loop_now(jobs.loop);
        jobs_await_state(&jobs, drive, STORE_READY);
        slowest = DX_MAX(slowest, since(start));
    }
    report("card in, to its directory (slowest of 5)", slowest, read_floor(16, 128));
}

/* Waking a process on another core can cost a virtual machine a millisecond. That is a cost of
 * standing in for the drive with a process, so all of them share one core. */
static void keep_to_one_core(void)
{
    cpu_set_t cores;
    CPU_ZERO(&cores);
    CPU_SET(sched_getcpu(), &cores);
    sched_setaffinity(0, sizeof cores, &cores);
}

int main(void)
{
    keep_to_one_core();
    if (scratch_setup(NULL) != 0)
        return EXIT_FAILURE;
    jobs = (struct jobs){ .loop = loop_create(LOOP_REAL_TIME), .answer = ANSWER_YES };
    require(jobs.loop);
    jobs_open_session(&jobs, &(struct session_options){ 0 });
    put_card("a.mcr", &ps1_card_type, seven_saves);
    put_card("b.mcr", &ps1_card_type, "NEW:1");
    put_card("p.mpk", &n64_card_type, "NOTE:20");
    measure_bare_reads();
    measure_commands();
    measure_copy_on_screen();
    struct store *drive = jobs_store(&jobs, "sim:ps1:b.mcr,ftdi");
    measure_two_drives(jobs_store(&jobs, "sim:ps1:a.mcr,ftdi"), drive);
    measure_pane(drive);
    jobs_end(&jobs);
    return scratch_teardown(NULL);
}
