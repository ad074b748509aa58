#include "support/usb_rig.h"

#include <fcntl.h>
#include <linux/capability.h>
#include <poll.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/unit.h"
#include "support/usbfs.h"

static const char node[] = "/dev/bus/usb/001/002";
static const char system_path[] = "/sys/devices/1-4";
static const int64_t timeout = SECONDS(120);

struct usb_rig {
    struct loop *loop;
    struct sim *sim;
    UMockdevTestbed *testbed;
    struct usbfs *usbfs;
    struct buffer record; /* the device, as umockdev describes one */
    bool plugged;

    pid_t child;
    int child_output;
    struct buffer output;
};

static void describe_device(struct buffer *record, struct bytes descriptors)
{
    buffer_printf(record,
                  "P: %s\nE: SUBSYSTEM=usb\nE: DEVTYPE=usb_device\nE: DEVNAME=%s\n"
                  "A: busnum=1\\n\nA: devnum=2\\n\nA: speed=12\\n\nA: bConfigurationValue=1\\n\n"
                  "H: descriptors=",
                  system_path + strlen("/sys"), node);
    for (size_t i = 0; i < descriptors.size; i++)
        buffer_printf(record, "%02X", descriptors.data[i]);
    buffer_printf(record, "\n");
}

static void on_lost(void *context)
{
    usb_rig_unplug(context);
}

struct usb_rig *usb_rig_create(struct bytes descriptors, const char *sim_spec)
{
    struct usb_rig *rig = calloc(1, sizeof *rig);
    require(rig);
    rig->loop = loop_create(LOOP_REAL_TIME);
    require(rig->loop);
    assert_ok(sim_open(rig->loop, sim_spec, &rig->sim, &last_error));
    rig->testbed = umockdev_testbed_new();
    require(umockdev_in_mock_environment());
    rig->usbfs = usbfs_create(rig->loop, rig->testbed, node, on_lost, rig);
    describe_device(&rig->record, descriptors);
    usb_rig_plug(rig);
    return rig;
}

void usb_rig_destroy(struct usb_rig *rig)
{
    if (rig->child > 0) {
        kill(rig->child, SIGKILL);
        usb_rig_finish(rig);
    }
    usbfs_destroy(rig->usbfs);
    g_object_unref(rig->testbed);
    sim_close(rig->sim);
    loop_destroy(rig->loop);
    buffer_release(&rig->record);
    buffer_release(&rig->output);
    free(rig);
}

struct loop *usb_rig_loop(const struct usb_rig *rig)
{
    return rig->loop;
}

struct sim *usb_rig_sim(const struct usb_rig *rig)
{
    return rig->sim;
}

void usb_rig_unplug(struct usb_rig *rig)
{
    if (!rig->plugged)
        return;
    rig->plugged = false;
    usbfs_connect(rig->usbfs, NULL);
    umockdev_testbed_uevent(rig->testbed, system_path, "remove");
    umockdev_testbed_remove_device(rig->testbed, system_path);
}

void usb_rig_plug(struct usb_rig *rig)
{
    struct usb_link *link = NULL;
    require(!rig->plugged);
    assert_ok(sim_connect_usb(rig->sim, NULL, &link, &last_error));
    usbfs_connect(rig->usbfs, link);
    require(umockdev_testbed_add_from_string(rig->testbed, buffer_text(&rig->record), NULL));
    rig->plugged = true;
}

void usb_rig_forbid(struct usb_rig *rig)
{
    usbfs_forbid(rig->usbfs);
}

void usb_rig_occupy(struct usb_rig *rig)
{
    usbfs_occupy(rig->usbfs);
}

void usb_rig_start(struct usb_rig *rig, const char *const *arguments)
{
    int ends[2];
    require(rig->child == 0 && pipe2(ends, O_CLOEXEC) == 0);
    const int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
    buffer_truncate(&rig->output, 0);
    rig->child = fork();
    require(rig->child >= 0);
    if (rig->child == 0) {
        /* Root then heeds the node's mode as any user does. For others this fails, harmlessly. */
        prctl(PR_CAPBSET_DROP, CAP_DAC_OVERRIDE);
        dup2(nothing, STDIN_FILENO);
        dup2(ends[1], STDOUT_FILENO);
        dup2(ends[1], STDERR_FILENO);
        execv(arguments[0], (char *const *)arguments);
        _exit(EXIT_FAILURE);
    }
    close(nothing);
    close(ends[1]);
    rig->child_output = ends[0];
}

/* False at the end of the output. */
static bool read_output(struct usb_rig *rig)
{
    char piece[4096];
    if (task_wait_fd(rig->loop, rig->child_output, POLLIN, timeout) == 0)
        kill(rig->child, SIGKILL);
    const ssize_t got = read(rig->child_output, piece, sizeof piece);
    if (got > 0)
        buffer_append(&rig->output, piece, (size_t)got);
    return got > 0;
}

void usb_rig_await(struct usb_rig *rig, const char *text)
{
    while (!strstr(usb_rig_output(rig), text) && read_output(rig))
        continue;
    assert_contains(usb_rig_output(rig), text);
}

int usb_rig_finish(struct usb_rig *rig)
{
    int status = 0;
    while (read_output(rig))
        continue;
    close(rig->child_output);
    require(waitpid(rig->child, &status, 0) == rig->child);
    rig->child = 0;
    usbfs_drop_transfers(rig->usbfs);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

const char *usb_rig_output(const struct usb_rig *rig)
{
    return buffer_text(&rig->output);
}
