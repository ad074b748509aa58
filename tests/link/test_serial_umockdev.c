/* The real libserialport on made-up adapters. umockdev supplies /sys and /dev, which hides this
 * machine's own ports; behind each node is the pty of a simulated drive. */
#include <dlfcn.h>
#include <fcntl.h>
#include <linux/serial.h>
#include <stdatomic.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <umockdev.h>
#include <unistd.h>

#include <asm/termbits.h>

#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "dexc/base/text.h"
#include "support/jobs.h"
#include "support/neighbour.h"

#define BY_ID "/dev/serial/by-id/usb-FTDI_A1-if00-port0"

#define FTDI "0403:6001:A1"
#define ARDUINO "2341:0043:B2"
#define PRINTER "2c99:0002:C3"
#define DRIVE "ps1:a.mcr,speed=0"
#define SILENT "ps1:,die=0"

struct adapter {
    char name[16];
    const char *pty;
    struct sim *sim;
    atomic_uint openings;
};

static struct {
    UMockdevTestbed *testbed;
    struct jobs jobs;
    struct adapter adapters[8];
    size_t count;
    int lines;
    int serial_flags;
    atomic_bool flushed;
    atomic_bool close_stalls;
} machine;

static void *next_definition(const char *name)
{
    return dlsym(RTLD_NEXT, name);
}

/* Lock files are looked for in the scratch folder. */
static const char *redirect(const char *path)
{
    return strstr(path, "/lock/") ? path + 1 : path;
}

int access(const char *name, int type)
{
    int (*next)(const char *, int) = NULL;
    *(void **)&next = next_definition("access");
    return next(redirect(name), type);
}

int open(const char *file, int oflag, ...)
{
    int (*next)(const char *, int, ...) = NULL;
    va_list arguments;
    va_start(arguments, oflag);
    const int mode = oflag & O_CREAT ? va_arg(arguments, int) : 0;
    va_end(arguments);
    for (size_t i = 0; i < machine.count; i++) {
        struct adapter *adapter = &machine.adapters[i];
        adapter->openings += text_starts_with(file, "/dev/") && adapter->sim &&
                             strcmp(path_name(file), adapter->name) == 0;
    }
    *(void **)&next = next_definition("open64");
    return next(redirect(file), oflag, mode);
}

int tcflush(int fd, int queue_selector)
{
    machine.flushed = queue_selector != TCIFLUSH;
    return (int)syscall(SYS_ioctl, fd, TCFLSH, queue_selector);
}

/* As a CDC-ACM port does whose device does not read. */
int close(int fd)
{
    int (*next)(int) = NULL;
    while (machine.close_stalls && isatty(fd))
        usleep(1000);
    *(void **)&next = next_definition("close");
    return next(fd);
}

/* A pty has no modem lines, so this program answers for them. */
int ioctl(int fd, unsigned long request, ...)
{
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if (request == TIOCMGET)
        *(int *)argument = machine.lines;
    else if (request == TIOCMBIS)
        machine.lines |= *(int *)argument;
    else if (request == TIOCMBIC)
        machine.lines &= ~*(int *)argument;
    else if (request == TIOCGSERIAL)
        *(struct serial_struct *)argument = (struct serial_struct){ .flags = machine.serial_flags };
    else if (request == TIOCSSERIAL)
        machine.serial_flags = ((struct serial_struct *)argument)->flags;
    else
        return (int)syscall(SYS_ioctl, fd, request, argument);
    return 0;
}

/* A real node is no link to a pty. */
char *realpath(const char *name, char *resolved)
{
    char *(*next)(const char *, char *) = NULL;
    *(void **)&next = next_definition("realpath");
    if (resolved && strstr(name, "/links/usb-FTDI"))
        name = BY_ID;
    if (!resolved || (!text_starts_with(name, "/dev/tty") && strcmp(name, BY_ID) != 0))
        return next(name, resolved);
    text_copy(resolved, PATH_MAX, strcmp(name, BY_ID) == 0 ? "/dev/ttyUSB0" : name);
    return resolved;
}

/* What libserialport 0.1.2 calls, as distributions build it. */
/* NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
char *__realpath_chk(const char *name, char *resolved, size_t size)
{
    (void)size;
    return realpath(name, resolved);
}

static void in_testbed(char out[PATH_MAX], const char *path)
{
    gchar *root = umockdev_testbed_get_root_dir(machine.testbed);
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

static void put_attribute(const char *folder, const char *name, const char *value, size_t length)
{
    char text[PATH_MAX];
    char path[PATH_MAX];
    text_format(text, sizeof text, "/sys%s/%s", folder, name);
    in_testbed(path, text);
    put_file(path, value, length);
}

/* `usb` is VENDOR:PRODUCT:SERIAL, or NULL for a port of the board's own. */
static struct adapter *plug_in_as(const char *name, const char *model, const char *usb)
{
    char folder[128];
    char text[PATH_MAX];
    char path[PATH_MAX];
    struct adapter *adapter = &machine.adapters[machine.count];
    text_copy(adapter->name, sizeof adapter->name, name);
    assert_ok(sim_open(machine.jobs.loop, model, &adapter->sim, &last_error));
    assert_ok(sim_serve_pty(adapter->sim, &adapter->pty, &last_error));
    text_format(folder, sizeof folder, "/devices/%s/%zu", usb ? "usb1" : "pnp0", ++machine.count);
    text_format(text, sizeof text, "/sys%s/0/%s/tty/%s/device", folder, name, name);
    make_link("../..", text);
    if (usb) {
        put_attribute(folder, "busnum", "1", 1);
        put_attribute(folder, "devnum", path_name(folder), 1);
        put_attribute(folder, "idVendor", usb, 4);
        put_attribute(folder, "idProduct", usb + 5, 4);
        put_attribute(folder, "serial", usb + 10, 2);
        put_attribute(folder, "product", "UART", 4);
    }
    text_format(text, sizeof text, "../..%s/0/%s/tty/%s", folder, name, name);
    text_format(path, sizeof path, "/sys/class/tty/%s", name);
    make_link(text, path);
    text_format(path, sizeof path, "/dev/%s", name);
    make_link(adapter->pty, path);
    return adapter;
}

static struct adapter *plug_in(const char *name, const char *model)
{
    return plug_in_as(name, model, text_starts_with(name, "ttyUSB") ? FTDI : NULL);
}

static void unplug(struct adapter *adapter)
{
    static const char *const folders[] = { "/dev", "/sys/class/tty" };
    for (size_t i = 0; i < ARRAY_LEN(folders); i++) {
        char link[PATH_MAX];
        char path[PATH_MAX];
        path_join(folders[i], adapter->name, link);
        in_testbed(path, link);
        require(unlink(path) == 0);
    }
    sim_close(adapter->sim);
    adapter->sim = NULL;
}

/* `never_probe` may be NULL. */
static void start_again(const struct lines *never_probe)
{
    jobs_close_session(&machine.jobs);
    jobs_open_session(&machine.jobs, &(struct session_options){ .never_probe = never_probe });
}

static int set_up(void **state)
{
    char path[PATH_MAX];
    require(scratch_setup(state) == 0);
    memset(&machine, 0, sizeof machine);
    machine.testbed = umockdev_testbed_new();
    require(umockdev_in_mock_environment());
    in_testbed(path, "/sys/class/tty");
    assert_ok(folder_create(path, &last_error));
    unsetenv("DEXC_NO_PROBE");
    machine.jobs = (struct jobs){ .loop = loop_create(LOOP_REAL_TIME) };
    jobs_open_session(&machine.jobs, &(struct session_options){ 0 });
    put_card("a.mcr", &ps1_card_type, "ALPHA:1");
    put_card("b.mpk", &n64_card_type, "BETA:2");
    return 0;
}

static int tear_down(void **state)
{
    machine.close_stalls = false;
    neighbour_stop();
    jobs_close_session(&machine.jobs);
    while (machine.count > 0)
        sim_close(machine.adapters[--machine.count].sim);
    loop_destroy(machine.jobs.loop);
    g_object_unref(machine.testbed);
    return scratch_teardown(state);
}

static void a_port_is_set_up_and_locked(void **state)
{
    struct stream *stream = NULL;
    struct stream *second = NULL;
    (void)state;
    plug_in("ttyUSB0", "ps1:a.mcr,speed=0");
    make_link("../../ttyUSB0", BY_ID);
    assert_ok(stream_open(machine.jobs.loop, NULL, BY_ID, &stream, &last_error));
    assert_int_equal(machine.lines, TIOCM_RTS | TIOCM_DTR);
    assert_true(machine.serial_flags & ASYNC_LOW_LATENCY);
    assert_true(stream_set_rts(stream, false));
    assert_int_equal(machine.lines, TIOCM_DTR);
    assert_fails(stream_open(machine.jobs.loop, NULL, "/dev/ttyUSB0", &second, &last_error),
                 DX_ERR_BUSY, "fuser /dev/ttyUSB0");
    assert_int_equal(machine.lines, TIOCM_DTR);
    stream_close(stream);
    assert_fails(stream_open(machine.jobs.loop, NULL, "/dev/ttyUSB77", &second, &last_error),
                 DX_ERR_UNPLUGGED, "no such port");
}

static void a_card_is_backed_up_and_unplugging_is_noticed(void **state)
{
    (void)state;
    plug_in("ttyUSB0", "ps1:a.mcr,speed=0");
    struct store *store = jobs_store(&machine.jobs, "/dev/ttyUSB0");
    assert_ok(RUN(&machine.jobs, .kind = JOB_BACKUP, .store = store, .backup.path = "out.mcr"));
    assert_files_equal("out.mcr", "a.mcr");
    unplug(&machine.adapters[0]);
    jobs_await_state(&machine.jobs, store, STORE_FAILED);
    assert_int_equal(store_error(store)->status, DX_ERR_UNPLUGGED);
}

static void search(enum search_kind kind)
{
    session_discover(machine.jobs.session, kind);
    while (session_discovering(machine.jobs.session))
        session_wait(machine.jobs.session, FOREVER);
}

static const struct found_device *discover(size_t index)
{
    search(SEARCH_FULLY);
    const struct found_device *found = session_device(machine.jobs.session, index);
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
    struct store *only = jobs_store(&machine.jobs, "auto");
    assert_ok(RUN(&machine.jobs, .kind = JOB_LIST, .store = only));
    assert_string_equal(store_spec(only), "/dev/ttyUSB0");

    assert_ok(
        RUN(&machine.jobs, .kind = JOB_LIST, .store = jobs_store(&machine.jobs, "/dev/ttyS0")));
    assert_string_equal(discover(0)->label, "DexDrive N64 1.00");
    assert_fails(RUN(&machine.jobs, .kind = JOB_LIST, .store = jobs_store(&machine.jobs, "auto")),
                 DX_ERR_MISMATCH,
                 "/dev/ttyS0 (DexDrive N64 1.00), /dev/ttyUSB0 (DexDrive PS1 1.12)");
}

static void an_adapter_that_is_plugged_in_later_shows_up(void **state)
{
    (void)state;
    search(SEARCH_AND_FOLLOW);
    assert_null(session_device(machine.jobs.session, 0));
    plug_in("ttyUSB0", "ps1:,speed=0");
    const struct found_device *found = NULL;
    for (int tries = 0; tries < 600 && (!found || found->state != FOUND_ANSWERS); tries++) {
        task_sleep(machine.jobs.loop, MILLISECONDS(50));
        found = session_device(machine.jobs.session, 0);
    }
    require(found);
    assert_int_equal(found->state, FOUND_ANSWERS);
    assert_false(found->has_card);
}

static const struct found_device *row(size_t index)
{
    const struct found_device *found = session_device(machine.jobs.session, index);
    require(found);
    return found;
}

static struct termios2 modes_of(const struct adapter *adapter, uint32_t new_rate)
{
    struct termios2 modes = { 0 };
    const int fd = open(adapter->pty, O_RDWR | O_NOCTTY);
    require(ioctl(fd, TCGETS2, &modes) == 0);
    if (new_rate != 0) {
        modes.c_cflag = (modes.c_cflag & ~CBAUD) | BOTHER | CSTOPB;
        modes.c_ispeed = modes.c_ospeed = new_rate;
        require(ioctl(fd, TCSETS2, &modes) == 0 && ioctl(fd, TCGETS2, &modes) == 0);
    }
    close(fd);
    return modes;
}

static void a_port_is_flushed_and_gets_its_settings_back(void **state)
{
    struct stream *stream = NULL;
    (void)state;
    const struct adapter *adapter = plug_in("ttyUSB0", SILENT);
    const struct termios2 before = modes_of(adapter, 250000);
    assert_ok(stream_open(machine.jobs.loop, NULL, "/dev/ttyUSB0", &stream, &last_error));
    assert_int_equal(modes_of(adapter, 0).c_ospeed, 38400);
    stream_set_baud(stream, 115200);
    assert_int_equal(modes_of(adapter, 0).c_ospeed, 115200);
    stream_close(stream);
    const struct termios2 after = modes_of(adapter, 0);
    assert_memory_equal(&after, &before, sizeof before);
    assert_int_equal(machine.serial_flags, 0);
    assert_true(machine.flushed);
}

static void a_close_that_stalls_holds_nothing_up(void **state)
{
    (void)state;
    plug_in("ttyUSB0", DRIVE);
    assert_int_equal(discover(0)->state, FOUND_ANSWERS);
    machine.close_stalls = true;
    start_again(NULL);
    assert_ok(
        RUN(&machine.jobs, .kind = JOB_LIST, .store = jobs_store(&machine.jobs, "/dev/ttyUSB0")));
}

static void assert_locked(const struct adapter *adapter, const char *by)
{
    struct stream *stream = NULL;
    assert_fails(stream_open(machine.jobs.loop, NULL, BY_ID, &stream, &last_error), DX_ERR_BUSY,
                 by);
    assert_true(discover(0)->held);
    assert_contains(row(0)->error.message, by);
    assert_int_equal(adapter->openings, 0);
}

static void a_locked_port_is_not_even_opened(void **state)
{
    char text[32];
    (void)state;
    const struct adapter *adapter = plug_in("ttyUSB0", DRIVE);
    neighbour_start(adapter->pty, HOLD_FLOCK);
    assert_locked(adapter, "neighbour (process");
    neighbour_start(adapter->pty, HOLD_RECORD_LOCK);
    assert_locked(adapter, "neighbour (process");

    const int32_t pid = neighbour_start("a.mcr", HOLD_READING);
    assert_ok(folder_create("var/lock", &last_error));
    put_file("var/lock/LCK..ttyUSB0", "", 0);
    assert_locked(adapter, "/var/lock/LCK..ttyUSB0");
    put_file("var/lock/LCK..ttyUSB0", &pid, sizeof pid);
    assert_locked(adapter, "neighbour (process");
    text_format(text, sizeof text, "%10d\n", pid);
    put_file("var/lock/LCK..ttyUSB0", text, strlen(text));
    assert_locked(adapter, "neighbour (process");
    neighbour_stop();
    assert_int_equal(discover(0)->state, FOUND_ANSWERS);
}

static void a_port_in_use_is_opened_only_by_name(void **state)
{
    (void)state;
    const struct adapter *adapter = plug_in("ttyUSB0", DRIVE);
    const pid_t pid = neighbour_start(adapter->pty, HOLD_READING);
    assert_int_equal(discover(0)->holder.pid, pid);
    assert_string_equal(row(0)->holder.name, "neighbour");
    assert_fails(RUN(&machine.jobs, .kind = JOB_LIST, .store = jobs_store(&machine.jobs, "auto")),
                 DX_ERR_BUSY, "neighbour");
    assert_int_equal(adapter->openings, 0);
    assert_ok(
        RUN(&machine.jobs, .kind = JOB_LIST, .store = jobs_store(&machine.jobs, "/dev/ttyUSB0")));
}

static void unasked_only_plain_adapters_are_probed(void **state)
{
    static const char *const plain[] = { FTDI, "067b:2303:00", "1a86:7523:00", "10c4:ea60:00" };
    (void)state;
    const struct adapter *printer = plug_in_as("ttyACM0", SILENT, PRINTER);
    const struct adapter *console = plug_in("ttyS0", SILENT);
    for (size_t i = 0; i < ARRAY_LEN(plain); i++)
        plug_in_as((char[]){ 't', 't', 'y', 'U', 'S', 'B', (char)('0' + i), 0 }, DRIVE, plain[i]);
    search(SEARCH_AND_FOLLOW);
    for (size_t i = 0; i < 2 + ARRAY_LEN(plain); i++)
        assert_int_equal(row(i)->state, i < 2 ? FOUND_UNTRIED : FOUND_ANSWERS);
    assert_int_equal(printer->openings + console->openings, 0);
}

static void a_reader_is_remembered_by_its_identity_and_not_by_its_name(void **state)
{
    (void)state;
    struct adapter *board = plug_in_as("ttyACM0", DRIVE, ARDUINO);
    assert_int_equal(discover(0)->state, FOUND_ANSWERS);
    start_again(NULL);
    unplug(board);
    const struct adapter *printer = plug_in_as("ttyACM0", SILENT, "2341:0043:C3");
    plug_in_as("ttyACM1", DRIVE, ARDUINO);
    search(SEARCH_AND_FOLLOW);
    assert_int_equal(row(1)->state, FOUND_ANSWERS);
    assert_int_equal(printer->openings, 0);
}

static void a_path_that_the_first_release_remembered_still_counts(void **state)
{
    (void)state;
    assert_ok(folder_create(".state/dexc", &last_error));
    put_file(".state/dexc/known-ports", "/dev/ttyACM0\n", 13);
    plug_in_as("ttyACM0", DRIVE, ARDUINO);
    search(SEARCH_AND_FOLLOW);
    assert_int_equal(row(0)->state, FOUND_ANSWERS);
}

static void listed_ports_are_never_probed(void **state)
{
    (void)state;
    const struct adapter *adapter = plug_in("ttyUSB0", DRIVE);
    char links[PATH_MAX];
    assert_ok(folder_create("links", &last_error));
    put_file("links/usb-FTDI_A1", "", 0);
    path_join(getenv("HOME"), "links/usb-F*", links);
    const char *const patterns[] = { "/dev/ttyUSB0", "ttyusb0", "/dev/ttyUSB*",
                                     "0403:6001",    BY_ID,     links };
    for (size_t i = 0; i < ARRAY_LEN(patterns); i++) {
        struct lines never_probe = { 0 };
        lines_add(&never_probe, "ttyS9");
        lines_add(&never_probe, "%s", patterns[i]);
        start_again(&never_probe);
        lines_release(&never_probe);
        assert_true(discover(0)->forbidden);
    }
    assert_int_equal(adapter->openings, 0);
    assert_ok(
        RUN(&machine.jobs, .kind = JOB_LIST, .store = jobs_store(&machine.jobs, "/dev/ttyUSB0")));
}

static void await_openings(const struct adapter *adapter, uint32_t count)
{
    for (int tries = 0; tries < 600 && adapter->openings < count; tries++)
        task_sleep(machine.jobs.loop, MILLISECONDS(50));
    assert_int_equal(adapter->openings, count);
}

static void a_silent_adapter_is_asked_once_per_plug_in_and_on_request(void **state)
{
    (void)state;
    struct adapter *adapter = plug_in("ttyUSB0", SILENT);
    search(SEARCH_AND_FOLLOW);
    assert_int_equal(row(0)->state, FOUND_FAILED);
    /* Neither time, nor another device's coming, nor `auto` in a pane is a reason to ask again. */
    struct store *automatic = jobs_store(&machine.jobs, "auto");
    store_watch(automatic, true);
    jobs_await_state(&machine.jobs, automatic, STORE_FAILED);
    assert_int_equal(adapter->openings, 2);
    plug_in("ttyS0", SILENT);
    task_sleep(machine.jobs.loop, SECONDS(7));
    assert_int_equal(adapter->openings, 2);
    store_watch(automatic, false);

    assert_ok(sim_configure(adapter->sim, "no-die", &last_error));
    search(SEARCH_AND_FOLLOW);
    assert_int_equal(row(0)->state, FOUND_ANSWERS);
    task_sleep(machine.jobs.loop, SECONDS(2));
    unplug(adapter);
    await_openings(plug_in("ttyUSB0", DRIVE), 1);
}

static void a_pane_does_not_probe_what_inherits_its_ports_name(void **state)
{
    (void)state;
    struct adapter *named = plug_in("ttyUSB0", DRIVE);
    struct adapter *found = plug_in("ttyUSB1", DRIVE);
    struct store *stores[] = { jobs_store(&machine.jobs, "/dev/ttyUSB0"),
                               jobs_store(&machine.jobs, "/dev/ttyUSB1") };
    store_leave_to_search(stores[1], true);
    for (size_t i = 0; i < ARRAY_LEN(stores); i++) {
        store_watch(stores[i], true);
        jobs_await_state(&machine.jobs, stores[i], STORE_READY);
    }
    unplug(named);
    unplug(found);
    for (size_t i = 0; i < ARRAY_LEN(stores); i++)
        jobs_await_state(&machine.jobs, stores[i], STORE_FAILED);
    named = plug_in_as("ttyUSB0", DRIVE, PRINTER);
    found = plug_in("ttyUSB1", DRIVE);
    store_reread(stores[1]);
    task_sleep(machine.jobs.loop, SECONDS(3));
    assert_int_equal(named->openings + found->openings, 0);
    assert_contains(store_error(stores[0])->message, "another USB device");

    store_reread(stores[0]);
    search(SEARCH_AND_FOLLOW);
    for (size_t i = 0; i < ARRAY_LEN(stores); i++)
        jobs_await_state(&machine.jobs, stores[i], STORE_READY);
}

static void a_named_port_is_probed_again_only_on_request(void **state)
{
    (void)state;
    struct adapter *adapter = plug_in_as("ttyACM0", SILENT, PRINTER);
    struct store *store = jobs_store(&machine.jobs, "/dev/ttyACM0");
    store_watch(store, true);
    jobs_await_state(&machine.jobs, store, STORE_FAILED);
    task_sleep(machine.jobs.loop, SECONDS(3));
    assert_int_equal(adapter->openings, 1);
    assert_contains(store_error(store)->message, "nothing answers");
    assert_ok(sim_configure(adapter->sim, "no-die", &last_error));
    store_reread(store);
    jobs_await_state(&machine.jobs, store, STORE_NO_CARD);
}

#define port_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        port_test(a_port_is_set_up_and_locked),
        port_test(a_card_is_backed_up_and_unplugging_is_noticed),
        port_test(only_usb_adapters_and_known_ports_are_probed),
        port_test(an_adapter_that_is_plugged_in_later_shows_up),
        port_test(a_port_is_flushed_and_gets_its_settings_back),
        port_test(a_close_that_stalls_holds_nothing_up),
        port_test(a_locked_port_is_not_even_opened),
        port_test(a_port_in_use_is_opened_only_by_name),
        port_test(unasked_only_plain_adapters_are_probed),
        port_test(a_reader_is_remembered_by_its_identity_and_not_by_its_name),
        port_test(a_path_that_the_first_release_remembered_still_counts),
        port_test(a_named_port_is_probed_again_only_on_request),
        port_test(listed_ports_are_never_probed),
        port_test(a_silent_adapter_is_asked_once_per_plug_in_and_on_request),
        port_test(a_pane_does_not_probe_what_inherits_its_ports_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
