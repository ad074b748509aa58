/* Drives that are plugged in while the screen is up. umockdev supplies /sys and /dev, which hides
 * this machine's own ports; behind each node is the pty of a simulated drive. Given an argument,
 * this program is dexc, with its lock files in the scratch folder. */
#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <umockdev.h>
#include <unistd.h>

#include "dexc/base/text.h"
#include "dexc/cli/cli.h"
#include "dexc/sim/sim.h"
#include "support/screen_test.h"

static char program[PATH_MAX];
static const char root[] = ".machine"; /* a link to what dexc sees as the root folder */
static pid_t drives[3];
static size_t drive_count;

int access(const char *name, int type)
{
    int (*next)(const char *, int) = NULL;
    *(void **)&next = dlsym(RTLD_NEXT, "access");
    return next(strstr(name, "/lock/") ? name + 1 : name, type);
}

/* A simulated drive keeps its own pty open, which must not count as a use of the port. */
DIR *opendir(const char *name)
{
    DIR *(*next)(const char *) = NULL;
    *(void **)&next = dlsym(RTLD_NEXT, "opendir");
    return next(strcmp(name, "/proc") == 0 ? name + 1 : name);
}

/* A pty has no modem lines. */
int ioctl(int fd, unsigned long request, ...)
{
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if (request == TIOCMGET)
        *(int *)argument = 0;
    else if (request != TIOCMBIS && request != TIOCMBIC)
        return (int)syscall(SYS_ioctl, fd, request, argument);
    return 0;
}

/* A real node is no link to a pty. */
char *realpath(const char *name, char *resolved)
{
    char *(*next)(const char *, char *) = NULL;
    *(void **)&next = dlsym(RTLD_NEXT, "realpath");
    if (!resolved || !text_starts_with(name, "/dev/ttyUSB"))
        return next(name, resolved);
    text_copy(resolved, PATH_MAX, name);
    return resolved;
}

/* What libserialport 0.1.2 calls, as distributions build it. */
/* NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
char *__realpath_chk(const char *name, char *resolved, size_t size)
{
    (void)size;
    return realpath(name, resolved);
}

/* Where a path under /sys or /dev really is. Makes its folder. */
static const char *in_testbed(const char *folder, const char *name)
{
    static char path[PATH_MAX];
    text_format(path, sizeof path, "%s%s", root, folder);
    assert_ok(folder_create(path, &last_error));
    text_format(path, sizeof path, "%s%s/%s", root, folder, name);
    return path;
}

/* In a process of its own, so that it answers while the test waits for the screen. */
static void start_drive(const char *model, char pty[PATH_MAX])
{
    struct loop *loop = loop_create(LOOP_REAL_TIME);
    struct sim *sim = NULL;
    const char *path = NULL;
    assert_ok(sim_open(loop, model, &sim, &last_error));
    assert_ok(sim_serve_pty(sim, &path, &last_error));
    text_copy(pty, PATH_MAX, path);
    const pid_t pid = fork();
    require(pid >= 0);
    if (pid == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        for (;;)
            loop_turn(loop);
    }
    drives[drive_count++] = pid;
    sim_close(sim);
    loop_destroy(loop);
}

static void plug_in(const char *name, const char *model)
{
    const char *const attributes[][2] = {
        { "busnum", "1" },      { "devnum", name + strlen("ttyUSB") },
        { "idVendor", "0403" }, { "idProduct", "6001" },
        { "serial", name },     { "product", "UART" },
    };
    char pty[PATH_MAX];
    char adapter[64];
    char port[128];
    char link[128];
    start_drive(model, pty);
    text_format(adapter, sizeof adapter, "/sys/devices/usb1/%zu", drive_count);
    for (size_t i = 0; i < ARRAY_LEN(attributes); i++)
        put_file(in_testbed(adapter, attributes[i][0]), attributes[i][1], strlen(attributes[i][1]));
    text_format(port, sizeof port, "%s/0/%s/tty/%s", adapter, name, name);
    text_format(link, sizeof link, "../..%s", port + strlen("/sys"));
    require(symlink("../..", in_testbed(port, "device")) == 0);
    require(symlink(pty, in_testbed("/dev", name)) == 0);
    require(symlink(link, in_testbed("/sys/class/tty", name)) == 0);
}

static int set_up(void **state)
{
    require(screen_setup(state) == 0);
    unsetenv("DEXC_NO_PROBE");
    launch_program(&(struct emulator_options){ 0 }, (const char *const[]){ program, "dexc", NULL });
    expect_text("b.mcr");
    return 0;
}

static int tear_down(void **state)
{
    emulator_stop(&terminal);
    while (drive_count > 0) {
        kill(drives[--drive_count], SIGKILL);
        waitpid(drives[drive_count], NULL, 0);
    }
    return screen_teardown(state);
}

static int column_of(const char *text)
{
    int x = 0;
    int y = 0;
    expect_text(text);
    require(emulator_find(&terminal, text, &x, &y));
    return x;
}

static void each_drive_takes_a_pane_even_if_its_name_begins_anothers(void **state)
{
    (void)state;
    plug_in("ttyUSB10", "ps1:a.mcr,speed=0");
    expect_text(CHARLIE);
    assert_true(column_of("ttyUSB10 · DexDrive") < 40);
    plug_in("ttyUSB1", "ps1:b.mcr,speed=0");
    expect_text(DELTA);
    /* Until a key is pressed, they are in the order of their names. */
    assert_true(column_of("ttyUSB1 · DexDrive") < 40);
    assert_true(column_of("ttyUSB10 · DexDrive") > 40);
}

static void a_pane_that_the_user_has_chosen_is_left_alone(void **state)
{
    (void)state;
    press("a.m Enter");
    expect_text("11 free");
    plug_in("ttyUSB0", "ps1:b.mcr,speed=0");
    assert_true(column_of("ttyUSB0 · DexDrive") > 40);
    plug_in("ttyUSB1", "ps1:,speed=0");
    expect_text("F7 lists the devices");
    expect_text("11 free");
    expect_text("ttyUSB0 · DexDrive");
}

/* The testbed is made here, since it starts a thread, which would make the tests' forks unsafe. */
static int run_dexc(int argc, char **argv)
{
    UMockdevTestbed *testbed = umockdev_testbed_new();
    require(umockdev_in_mock_environment());
    require(symlink(umockdev_testbed_get_root_dir(testbed), root) == 0);
    in_testbed("/sys/class/tty", "");
    in_testbed("/dev", "");
    return cli_main(argc, argv);
}

int main(int argc, char **argv)
{
    if (argc > 1)
        return run_dexc(argc - 1, argv + 1);
    require(realpath("/proc/self/exe", program));
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(each_drive_takes_a_pane_even_if_its_name_begins_anothers,
                                        set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_pane_that_the_user_has_chosen_is_left_alone, set_up,
                                        tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
