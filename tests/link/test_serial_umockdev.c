/* The real libserialport on made-up adapters. umockdev supplies /sys and /dev, which hides this
 * machine's own ports; behind each node is the pty of a simulated drive. */
#include <dlfcn.h>
#include <linux/serial.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <termios.h>
#include <umockdev.h>
#include <unistd.h>

#include "dexc/text.h"
#include "support/jobs.h"

#define BY_ID "/dev/serial/by-id/usb-FTDI_A1-if00-port0"

static struct {
    UMockdevTestbed *testbed;
    struct jobs jobs;
    struct sim *sims[4];
    size_t count;
    int lines;
    int serial_flags;
} bench;

/* A pty has no modem lines, so this program answers for them. */
int ioctl(int fd, unsigned long request, ...)
{
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if (request == TIOCMGET)
        *(int *)argument = bench.lines;
    else if (request == TIOCMBIS)
        bench.lines |= *(int *)argument;
    else if (request == TIOCMBIC)
        bench.lines &= ~*(int *)argument;
    else if (request == TIOCGSERIAL)
        *(struct serial_struct *)argument = (struct serial_struct){ .type = PORT_16550A };
    else if (request == TIOCSSERIAL)
        bench.serial_flags = ((struct serial_struct *)argument)->flags;
    else
        return (int)syscall(SYS_ioctl, fd, request, argument);
    return 0;
}

/* A real node is no link to a pty. */
char *realpath(const char *name, char *resolved)
{
    char *(*next)(const char *, char *) = NULL;
    *(void **)&next = dlsym(RTLD_NEXT, "realpath");
    if (!resolved || (!text_starts_with(name, "/dev/tty") && strcmp(name, BY_ID) != 0))
        return next(name, resolved);
    text_copy(resolved, PATH_MAX, strcmp(name, BY_ID) == 0 ? "/dev/ttyUSB0" : name);
    return resolved;
}

static void in_testbed(char out[PATH_MAX], const char *path)
{
    gchar *root = umockdev_testbed_get_root_dir(bench.testbed);
    text_format(out, PATH_MAX, "%s%s", root, path);
    g_free(root);
}

static void make_link(const char *target, const char *link)
{
    char path[PATH_MAX];
    char folder[PATH_MAX];
    in_testbed(path, link);
    path_parent(path, folder);
    assert_ok(folder_create(folder, &last_error));
    require(symlink(target, path) == 0);
}

static struct sim *plug_in(const char *name, const char *model)
{
    static const char *const attributes[][2] = { { "busnum", "1" },
                                                 { "devnum", "2" },
                                                 { "idVendor", "0403" },
                                                 { "idProduct", "6001" },
                                                 { "product", "FT232R" } };
    const bool usb = text_starts_with(name, "ttyUSB");
    const char *pty = NULL;
    char adapter[128];
    char text[PATH_MAX];
    char path[PATH_MAX];
    struct sim **sim = &bench.sims[bench.count++];
    assert_ok(sim_open(bench.jobs.loop, model, sim, &last_error));
    assert_ok(sim_serve_pty(*sim, &pty, &last_error));
    text_format(adapter, sizeof adapter, "/devices/%s/%zu", usb ? "usb1" : "pnp0", bench.count);
    text_format(text, sizeof text, "/sys%s/0/%s/tty/%s/device", adapter, name, name);
    make_link("../..", text);
    for (size_t i = 0; usb && i < ARRAY_LEN(attributes); i++) {
        text_format(text, sizeof text, "/sys%s/%s", adapter, attributes[i][0]);
        in_testbed(path, text);
        put_file(path, attributes[i][1], strlen(attributes[i][1]));
    }
    text_format(text, sizeof text, "../..%s/0/%s/tty/%s", adapter, name, name);
    text_format(path, sizeof path, "/sys/class/tty/%s", name);
    make_link(text, path);
    text_format(path, sizeof path, "/dev/%s", name);
    make_link(pty, path);
    return *sim;
}

static int set_up(void **state)
{
    char path[PATH_MAX];
    require(scratch_setup(state) == 0);
    memset(&bench, 0, sizeof bench);
    bench.testbed = umockdev_testbed_new();
    require(umockdev_in_mock_environment());
    in_testbed(path, "/sys/class/tty");
    assert_ok(folder_create(path, &last_error));
    unsetenv("DEXC_NO_PROBE");
    bench.jobs = (struct jobs){ .loop = loop_create(LOOP_REAL_TIME) };
    bench.jobs.session = session_create(bench.jobs.loop, &(struct session_options){ 0 });
    put_card("a.mcr", SYSTEM_PS1, "ALPHA:1");
    put_card("b.mpk", SYSTEM_N64, "BETA:2");
    return 0;
}

static int tear_down(void **state)
{
    while (bench.jobs.place_count > 0)
        place_release(bench.jobs.places[--bench.jobs.place_count]);
    session_destroy(bench.jobs.session);
    while (bench.count > 0)
        sim_close(bench.sims[--bench.count]);
    loop_destroy(bench.jobs.loop);
    g_object_unref(bench.testbed);
    return scratch_teardown(state);
}

static void a_port_is_set_up_and_locked(void **state)
{
    struct stream *stream = NULL;
    struct stream *second = NULL;
    (void)state;
    plug_in("ttyUSB0", "ps1:a.mcr,speed=0");
    make_link("../../ttyUSB0", BY_ID);
    assert_ok(stream_open(bench.jobs.loop, NULL, BY_ID, &stream, &last_error));
    assert_int_equal(bench.lines, TIOCM_RTS | TIOCM_DTR);
    assert_true(bench.serial_flags & ASYNC_LOW_LATENCY);
    assert_true(stream_set_rts(stream, false));
    assert_int_equal(bench.lines, TIOCM_DTR);
    assert_fails(stream_open(bench.jobs.loop, NULL, "/dev/ttyUSB0", &second, &last_error),
                 DX_ERR_BUSY, "fuser /dev/ttyUSB0");
    assert_int_equal(bench.lines, TIOCM_DTR);
    stream_close(stream);
    assert_fails(stream_open(bench.jobs.loop, NULL, "/dev/ttyUSB77", &second, &last_error),
                 DX_ERR_UNPLUGGED, "no such port");
}

static void a_card_is_backed_up_and_unplugging_is_noticed(void **state)
{
    (void)state;
    plug_in("ttyUSB0", "ps1:a.mcr,speed=0");
    struct place *place = jobs_place(&bench.jobs, "/dev/ttyUSB0");
    assert_ok(RUN(&bench.jobs, .kind = JOB_BACKUP, .place = place, .path = "out.mcr"));
    assert_files_equal("out.mcr", "a.mcr");
    sim_close(bench.sims[--bench.count]);
    jobs_await_state(&bench.jobs, place, PLACE_FAILED);
    assert_int_equal(place_error(place)->status, DX_ERR_UNPLUGGED);
}

static const struct found_device *discover(size_t index)
{
    session_discover(bench.jobs.session, false);
    while (session_discovering(bench.jobs.session))
        session_wait(bench.jobs.session, FOREVER);
    const struct found_device *found = session_device(bench.jobs.session, index);
    require(found);
    return found;
}

static void only_usb_adapters_and_known_ports_are_probed(void **state)
{
    (void)state;
    plug_in("ttyS0", "n64:b.mpk,speed=0");
    plug_in("ttyUSB0", "ps1:a.mcr,speed=0");
    assert_int_equal(discover(0)->state, FOUND_UNTRIED);
    assert_string_equal(discover(1)->label, "DexDrive PS1 1.12");
    struct place *only = jobs_place(&bench.jobs, "auto");
    assert_ok(RUN(&bench.jobs, .kind = JOB_LIST, .place = only));
    assert_string_equal(place_spec(only), "/dev/ttyUSB0");

    assert_ok(RUN(&bench.jobs, .kind = JOB_LIST, .place = jobs_place(&bench.jobs, "/dev/ttyS0")));
    assert_string_equal(discover(0)->label, "DexDrive N64 1.00");
    assert_fails(RUN(&bench.jobs, .kind = JOB_LIST, .place = jobs_place(&bench.jobs, "auto")),
                 DX_ERR_MISMATCH,
                 "/dev/ttyS0 (DexDrive N64 1.00), /dev/ttyUSB0 (DexDrive PS1 1.12)");
}

static void an_adapter_that_is_plugged_in_later_shows_up(void **state)
{
    (void)state;
    session_discover(bench.jobs.session, true);
    while (session_discovering(bench.jobs.session))
        session_wait(bench.jobs.session, FOREVER);
    assert_null(session_device(bench.jobs.session, 0));
    plug_in("ttyUSB0", "ps1:,speed=0");
    const struct found_device *found = NULL;
    for (int tries = 0; tries < 600 && (!found || found->state != FOUND_ANSWERS); tries++) {
        task_sleep(bench.jobs.loop, MILLISECONDS(50));
        found = session_device(bench.jobs.session, 0);
    }
    require(found);
    assert_int_equal(found->state, FOUND_ANSWERS);
    assert_false(found->has_card);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_port_is_set_up_and_locked, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_card_is_backed_up_and_unplugging_is_noticed, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(only_usb_adapters_and_known_ports_are_probed, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(an_adapter_that_is_plugged_in_later_shows_up, set_up,
                                        tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
