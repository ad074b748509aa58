#include "support/usbfs.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/usbdevice_fs.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/unit.h"

enum { ENDPOINT_IN = 0x80, FIFO_SIZE = 4096 };
enum {
    CAPABILITIES = USBDEVFS_CAP_ZERO_PACKET | USBDEVFS_CAP_BULK_CONTINUATION |
                   USBDEVFS_CAP_NO_PACKET_SIZE_LIM | USBDEVFS_CAP_REAP_AFTER_DISCONNECT
};

struct request {
    UMockdevIoctlData *urb;
    UMockdevIoctlData *buffer;
};

struct usbfs {
    struct loop *loop;
    UMockdevTestbed *testbed;
    UMockdevIoctlBase *handler;
    const char *node;
    void (*lost)(void *context);
    void *context;

    struct usb_link *link;
    GQueue reads;
    GQueue writes;
    GQueue finished;
    bool occupied;

    int fifo;
    bool fifo_full;
    int calls[2]; /* the end of umockdev's thread, then ours */
    bool in_link;
    bool stopping;
    bool stopped;
};

/* Runs on umockdev's thread. It hands the call to the loop and sleeps until that has an answer, so
 * nothing is ever touched by two threads at once. */
static gboolean on_ioctl(UMockdevIoctlBase *handler, UMockdevIoctlClient *client, gpointer socket)
{
    const int fd = GPOINTER_TO_INT(socket);
    void *call = client;
    int failure = ENODEV;
    (void)handler;
    if (send(fd, &call, sizeof call, MSG_NOSIGNAL) > 0 &&
        recv(fd, &failure, sizeof failure, 0) <= 0)
        failure = ENODEV;
    umockdev_ioctl_client_complete(client, failure ? -1 : 0, failure);
    return TRUE;
}

/* libusb takes POLLOUT on the node to mean that a transfer has finished. The node is a FIFO, which
 * is kept full while none has. */
static void show_readiness(struct usbfs *usbfs)
{
    uint8_t filler[FIFO_SIZE] = { 0 };
    const bool full = g_queue_is_empty(&usbfs->finished);
    if (full == usbfs->fifo_full)
        return;
    usbfs->fifo_full = full;
    require((full ? write(usbfs->fifo, filler, FIFO_SIZE) : read(usbfs->fifo, filler, FIFO_SIZE)) ==
            FIFO_SIZE);
}

static struct usbdevfs_urb *urb_of(const struct request *request)
{
    return (struct usbdevfs_urb *)request->urb->data;
}

static void request_destroy(gpointer item)
{
    struct request *request = item;
    if (request->buffer)
        g_object_unref(request->buffer);
    g_object_unref(request->urb);
    g_free(request);
}

static void finish(struct usbfs *usbfs, struct request *request, int failure, size_t length)
{
    urb_of(request)->status = -failure;
    urb_of(request)->actual_length = (int)length;
    g_queue_push_tail(&usbfs->finished, request);
}

static int submit(struct usbfs *usbfs, UMockdevIoctlData *argument)
{
    UMockdevIoctlData *urb =
        umockdev_ioctl_data_resolve(argument, 0, sizeof(struct usbdevfs_urb), NULL);
    if (!urb)
        return EFAULT;
    struct request *request = g_new(struct request, 1);
    request->urb = urb;
    request->buffer = umockdev_ioctl_data_resolve(urb, offsetof(struct usbdevfs_urb, buffer),
                                                  (gsize)urb_of(request)->buffer_length, NULL);
    if (!request->buffer) {
        request_destroy(request);
        return EFAULT;
    }
    g_queue_push_tail(urb_of(request)->endpoint & ENDPOINT_IN ? &usbfs->reads : &usbfs->writes,
                      request);
    return 0;
}

static bool discard(struct usbfs *usbfs, GQueue *queue, const UMockdevIoctlData *argument)
{
    gulong address = 0;
    memcpy(&address, argument->data, sizeof address);
    for (GList *item = queue->head; item; item = item->next) {
        struct request *request = item->data;
        if (request->urb->client_addr == address) {
            g_queue_delete_link(queue, item);
            finish(usbfs, request, ENOENT, 0);
            return true;
        }
    }
    return false;
}

static int reap(struct usbfs *usbfs, UMockdevIoctlData *argument)
{
    struct request *request = g_queue_pop_head(&usbfs->finished);
    if (!request)
        return usbfs->link ? EAGAIN : ENODEV;
    UMockdevIoctlData *pointer = umockdev_ioctl_data_resolve(argument, 0, sizeof(void *), NULL);
    if (pointer) {
        umockdev_ioctl_data_set_ptr(pointer, 0, request->urb);
        g_object_unref(pointer);
    }
    request_destroy(request);
    return pointer ? 0 : EFAULT;
}

static int tell_capabilities(UMockdevIoctlData *argument)
{
    const uint32_t capabilities = CAPABILITIES;
    UMockdevIoctlData *out = umockdev_ioctl_data_resolve(argument, 0, sizeof capabilities, NULL);
    if (!out)
        return EFAULT;
    memcpy(out->data, &capabilities, sizeof capabilities);
    g_object_unref(out);
    return 0;
}

/* Returns an errno value, or 0. */
static int answer(struct usbfs *usbfs, UMockdevIoctlClient *client)
{
    UMockdevIoctlData *argument = umockdev_ioctl_client_get_arg(client);
    const gulong call = umockdev_ioctl_client_get_request(client);
    if (call == USBDEVFS_REAPURBNDELAY)
        return reap(usbfs, argument);
    if (!usbfs->link)
        return ENODEV;
    switch (call) {
    case USBDEVFS_GET_CAPABILITIES:
        return tell_capabilities(argument);
    case USBDEVFS_GETDRIVER:
        return ENODATA;
    case USBDEVFS_CLAIMINTERFACE:
        return usbfs->occupied ? EBUSY : 0;
    case USBDEVFS_RELEASEINTERFACE:
        return 0;
    case USBDEVFS_CLEAR_HALT:
        return usbfs->link->ops->clear_halts(usbfs->link, NULL) == DX_OK ? 0 : ENODEV;
    case USBDEVFS_RESET:
        return usbfs->link->ops->reset(usbfs->link, NULL) == DX_OK ? 0 : ENODEV;
    case USBDEVFS_SUBMITURB:
        return submit(usbfs, argument);
    case USBDEVFS_DISCARDURB:
        return discard(usbfs, &usbfs->reads, argument) || discard(usbfs, &usbfs->writes, argument)
                   ? 0
                   : EINVAL;
    default:
        return ENOTTY;
    }
}

static enum dx_status move_out(struct usbfs *usbfs)
{
    const struct request *request = g_queue_peek_head(&usbfs->writes);
    const struct bytes data = { request->buffer->data, (size_t)request->buffer->data_len };
    DX_TRY(usb_send(usbfs->link, data, MILLISECONDS(100), NULL));
    finish(usbfs, g_queue_pop_head(&usbfs->writes), 0, data.size);
    return DX_OK;
}

/* Does not wait, since the program's next call would not be heard meanwhile. */
static enum dx_status move_in(struct usbfs *usbfs)
{
    struct bytes got = { 0 };
    DX_TRY(usb_receive(usbfs->link, 0, &got, NULL));
    struct request *request = g_queue_pop_head(&usbfs->reads);
    const bool fits = got.size <= (size_t)request->buffer->data_len;
    if (fits && got.size > 0)
        memcpy(request->buffer->data, got.data, got.size);
    finish(usbfs, request, fits ? 0 : EOVERFLOW, fits ? got.size : 0);
    return DX_OK;
}

static enum dx_status move_data(struct usbfs *usbfs)
{
    if (!g_queue_is_empty(&usbfs->writes))
        return move_out(usbfs);
    return g_queue_is_empty(&usbfs->reads) ? DX_ERR_TIMEOUT : move_in(usbfs);
}

static void serve(void *context)
{
    struct usbfs *usbfs = context;
    enum dx_status moved = DX_ERR_TIMEOUT;
    while (!usbfs->stopping) {
        void *call = NULL;
        const bool called = task_wait_fd(usbfs->loop, usbfs->calls[1], POLLIN,
                                         moved == DX_OK ? 0 : MILLISECONDS(1)) != 0 &&
                            recv(usbfs->calls[1], &call, sizeof call, 0) > 0;
        usbfs->in_link = true;
        if (called) {
            const int failure = answer(usbfs, call);
            show_readiness(usbfs);
            send(usbfs->calls[1], &failure, sizeof failure, MSG_NOSIGNAL);
        }
        moved = move_data(usbfs);
        usbfs->in_link = false;
        show_readiness(usbfs);
        if (moved == DX_ERR_UNPLUGGED)
            usbfs->lost(usbfs->context);
    }
    usbfs->stopped = true;
}

static void wait_until_out_of_link(struct usbfs *usbfs)
{
    while (usbfs->in_link)
        loop_turn(usbfs->loop);
}

static void make_node(struct usbfs *usbfs)
{
    char path[PATH_MAX];
    char folder[PATH_MAX];
    gchar *root = umockdev_testbed_get_root_dir(usbfs->testbed);
    require(path_join(root, usbfs->node + 1, path));
    g_free(root);
    path_parent(path, folder);
    assert_ok(folder_create(folder, &last_error));
    require(mkfifo(path, S_IRUSR | S_IWUSR) == 0);
    usbfs->fifo = open(path, O_RDWR | O_NONBLOCK | O_CLOEXEC);
    require(usbfs->fifo >= 0 && fcntl(usbfs->fifo, F_SETPIPE_SZ, FIFO_SIZE) == FIFO_SIZE);
    show_readiness(usbfs);
}

struct usbfs *usbfs_create(struct loop *loop, UMockdevTestbed *testbed, const char *node,
                           void (*lost)(void *context), void *context)
{
    struct usbfs *usbfs = g_new(struct usbfs, 1);
    *usbfs = (struct usbfs){ .loop = loop,
                             .testbed = testbed,
                             .handler = umockdev_ioctl_base_new(),
                             .node = node,
                             .lost = lost,
                             .context = context };
    make_node(usbfs);
    require(socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, usbfs->calls) == 0);
    g_signal_connect(usbfs->handler, "handle-ioctl", G_CALLBACK(on_ioctl),
                     GINT_TO_POINTER(usbfs->calls[0]));
    require(umockdev_testbed_attach_ioctl(testbed, node, usbfs->handler, NULL));
    require(task_start(loop, serve, usbfs));
    return usbfs;
}

void usbfs_destroy(struct usbfs *usbfs)
{
    usbfs->stopping = true;
    while (!usbfs->stopped)
        loop_turn(usbfs->loop);
    close(usbfs->calls[1]);
    umockdev_testbed_detach_ioctl(usbfs->testbed, usbfs->node, NULL);
    usbfs_drop_transfers(usbfs);
    usb_link_close(usbfs->link);
    g_object_unref(usbfs->handler);
    close(usbfs->calls[0]);
    close(usbfs->fifo);
    g_free(usbfs);
}

void usbfs_connect(struct usbfs *usbfs, struct usb_link *link)
{
    wait_until_out_of_link(usbfs);
    usb_link_close(usbfs->link);
    usbfs->link = link;
    while (!g_queue_is_empty(&usbfs->writes))
        finish(usbfs, g_queue_pop_head(&usbfs->writes), ESHUTDOWN, 0);
    while (!g_queue_is_empty(&usbfs->reads))
        finish(usbfs, g_queue_pop_head(&usbfs->reads), ESHUTDOWN, 0);
    show_readiness(usbfs);
}

void usbfs_occupy(struct usbfs *usbfs)
{
    usbfs->occupied = true;
}

void usbfs_forbid(struct usbfs *usbfs)
{
    require(fchmod(usbfs->fifo, 0) == 0);
}

void usbfs_drop_transfers(struct usbfs *usbfs)
{
    wait_until_out_of_link(usbfs);
    g_queue_clear_full(&usbfs->reads, request_destroy);
    g_queue_clear_full(&usbfs->writes, request_destroy);
    g_queue_clear_full(&usbfs->finished, request_destroy);
    show_readiness(usbfs);
}
