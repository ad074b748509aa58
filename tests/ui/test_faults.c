/* The screen when the disk stalls or a stack overflows. Given arguments, this program is dexc with
 * those faults built in. */
#include <fcntl.h>
#include <signal.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include "dexc/cli/cli.h"
#include "support/screen_test.h"

static const char *program;

static uint32_t descend(uint32_t depth)
{
    volatile uint8_t frame[4096];
    frame[depth % sizeof frame] = 1;
    return depth == UINT32_MAX ? 0 : descend(depth + 1) + frame[depth % sizeof frame];
}

int fsync(int fd)
{
    (void)fd;
    while (file_exists("stall")) {
        close(creat("stalled", 0666));
        usleep(1000);
    }
    return 0;
}

/* A job calls this on its task's stack, once it has written the new file. */
int rename(const char *old, const char *new)
{
    if (file_exists("overflow"))
        descend(0);
    return renameat(AT_FDCWD, old, AT_FDCWD, new);
}

static void launch_with_faults(void)
{
    /* AddressSanitizer would bring a signal stack of its own. */
    const struct emulator_options options = { .variable =
                                                  "ASAN_OPTIONS=use_sigaltstack=0:handle_segv=0" };
    launch_program(&options, (const char *const[]){ program, "a.mcr", "b.mcr", NULL });
    expect_text(CHARLIE);
}

static void keys_work_while_a_job_and_a_setting_wait_for_the_disk(void **state)
{
    (void)state;
    launch_with_faults();
    put_file("stall", "", 0);
    press("F9 o a");
    expect_file("stalled");
    expect_text("Animation: off");
    press("F8 Enter");
    expect_text("0%");
    press("Down Down");
    expect_cursor_on(CHARLIE);
    require(unlink("stall") == 0);
    expect_save("a.mcr", ALPHA, false);
    expect_file(".config/dexc/settings.ini");
}

static void an_overflow_gives_the_terminal_back(void **state)
{
    struct termios modes;
    (void)state;
    launch_with_faults();
    put_file("overflow", "", 0);
    press("F8 Enter");
    require(emulator_wait_for_exit(&terminal));
    assert_true(WIFSIGNALED(terminal.status) && WTERMSIG(terminal.status) == SIGSEGV);
    assert_false(terminal.alternate_screen);
    assert_true(terminal.cursor_visible);
    require(tcgetattr(terminal.slave, &modes) == 0);
    assert_true(modes.c_lflag & ICANON);
}

int main(int argc, char **argv)
{
    static char own_path[PATH_MAX];
    if (argc > 1)
        return cli_main(argc, argv);
    program = realpath("/proc/self/exe", own_path);
    const struct CMUnitTest tests[] = {
        screen_test(keys_work_while_a_job_and_a_setting_wait_for_the_disk),
        screen_test(an_overflow_gives_the_terminal_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
