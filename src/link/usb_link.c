/* USB links. One to a real device has one asynchronous bulk transfer in each direction. */
#include <stdlib.h>
#include <unistd.h>

#include "dexc/base/text.h"
#include "usb_bus.h"

enum { CONFIGURATION = 1, INTERFACE = 0, CANCEL_TRIES = 1000, CANCEL_STEP_US = 1000 };

enum pipe_state { PIPE_IDLE, PIPE_PENDING, PIPE_FINISHED };

struct pipe {
    struct libusb_transfer *transfer;
    struct buffer data;
    uint8_t endpoint;
    enum pipe_state state;
    struct event finished;
};

struct real_link {
    struct usb_link link;
    struct usb_bus *bus;
    libusb_device_handle *handle;
    struct pipe out;
    struct pipe in;
    bool claimed;
    bool gone;
};

static enum dx_status unplugged(struct real_link *real, struct dx_error *err)
{
    real->gone = true;
    return DX_FAIL_ADVISING(err, DX_ERR_UNPLUGGED, "check its cable and its power",
                            "the device was unplugged or switched off");
}

/* Turns the result of a libusb call into ours. */
static enum dx_status from_libusb(struct real_link *real, int result, const char *action,
                                  struct dx_error *err)
{
    switch (result) {
    case LIBUSB_SUCCESS:
        return DX_OK;
    case LIBUSB_ERROR_NO_DEVICE:
        return unplugged(real, err);
    case LIBUSB_ERROR_NO_MEM:
        return DX_NO_MEMORY(err);
    case LIBUSB_ERROR_ACCESS:
        return DX_FAIL_ADVISING(
            err, DX_ERR_ACCESS,
            "copy the udev rule 70-dexc.rules to /etc/udev/rules.d and plug the device "
            "in again; over SSH you must also be in the group plugdev",
            "no permission to %s the USB device", action);
    case LIBUSB_ERROR_BUSY:
        return DX_FAIL_ADVISING(err, DX_ERR_BUSY, "close that program and try again",
                                "another program is using the USB device");
    default:
        return DX_FAIL(err, DX_ERR_PROTOCOL, "cannot %s the USB device: %s", action,
                       libusb_strerror(result));
    }
}

static void LIBUSB_CALL on_finished(struct libusb_transfer *transfer)
{
    struct pipe *pipe = transfer->user_data;
    pipe->state = PIPE_FINISHED;
    event_raise(&pipe->finished);
}

static enum dx_status submit(struct real_link *real, struct pipe *pipe, struct dx_error *err)
{
    if (pipe->state != PIPE_IDLE)
        return DX_OK;
    libusb_fill_bulk_transfer(pipe->transfer, real->handle, pipe->endpoint, pipe->data.data,
                              (int)pipe->data.size, on_finished, pipe, 0);
    DX_TRY(from_libusb(real, libusb_submit_transfer(pipe->transfer), "talk to", err));
    pipe->state = PIPE_PENDING;
    return DX_OK;
}

/* The kernel gives a cancelled transfer back at once, so this has no need to turn the loop, and a
 * link can be closed from anywhere. One that never comes back ends the link. */
static void cancel(struct real_link *real, struct pipe *pipe)
{
    if (pipe->state == PIPE_PENDING)
        libusb_cancel_transfer(pipe->transfer);
    for (int i = 0; i < CANCEL_TRIES && pipe->state == PIPE_PENDING; i++) {
        if (i > 0)
            usleep(CANCEL_STEP_US);
        usb_bus_take_events(real->bus);
    }
    if (pipe->state == PIPE_PENDING)
        real->gone = true;
    else
        pipe->state = PIPE_IDLE;
}

static enum dx_status collect(struct real_link *real, struct pipe *pipe, int64_t timeout,
                              struct dx_error *err)
{
    if (pipe->state == PIPE_PENDING)
        event_wait(real->link.loop, &pipe->finished, timeout);
    if (pipe->state == PIPE_PENDING)
        return DX_FAIL(err, DX_ERR_TIMEOUT, "the device does not answer");
    pipe->state = PIPE_IDLE;
    switch (pipe->transfer->status) {
    case LIBUSB_TRANSFER_COMPLETED:
        return DX_OK;
    case LIBUSB_TRANSFER_NO_DEVICE:
        return unplugged(real, err);
    case LIBUSB_TRANSFER_OVERFLOW:
        return DX_FAIL(err, DX_ERR_PROTOCOL, "the device sent more than was asked for");
    case LIBUSB_TRANSFER_STALL:
        return DX_FAIL(err, DX_ERR_PROTOCOL, "the device refused a USB transfer");
    default:
        return DX_FAIL(err, DX_ERR_PROTOCOL, "a USB transfer failed");
    }
}

static enum dx_status real_send(struct usb_link *link, struct bytes data, int64_t timeout,
                                struct dx_error *err)
{
    struct real_link *real = (struct real_link *)link;
    if (real->gone)
        return unplugged(real, err);
    buffer_truncate(&real->out.data, 0);
    buffer_append(&real->out.data, data.data, data.size);
    DX_TRY(buffer_status(&real->out.data, err));
    DX_TRY(submit(real, &real->out, err));
    /* With the read already waiting, the answer can come in the very next USB frame. */
    enum dx_status status = submit(real, &real->in, err);
    if (status == DX_OK)
        status = collect(real, &real->out, timeout, err);
    cancel(real, &real->out);
    if (status == DX_OK && (size_t)real->out.transfer->actual_length != data.size)
        return DX_FAIL(err, DX_ERR_PROTOCOL, "the device took only part of a USB transfer");
    return status;
}

static enum dx_status real_receive(struct usb_link *link, int64_t timeout, struct bytes *got,
                                   struct dx_error *err)
{
    struct real_link *real = (struct real_link *)link;
    if (real->gone)
        return unplugged(real, err);
    DX_TRY(submit(real, &real->in, err));
    DX_TRY(collect(real, &real->in, timeout, err));
    *got = (struct bytes){ real->in.data.data, (size_t)real->in.transfer->actual_length };
    return DX_OK;
}

static enum dx_status real_clear_halts(struct usb_link *link, struct dx_error *err)
{
    struct real_link *real = (struct real_link *)link;
    cancel(real, &real->in);
    if (real->gone)
        return unplugged(real, err);
    trace_note(link->trace, link->name, "clear halts");
    DX_TRY(from_libusb(real, libusb_clear_halt(real->handle, real->in.endpoint), "restart", err));
    return from_libusb(real, libusb_clear_halt(real->handle, real->out.endpoint), "restart", err);
}

static enum dx_status claim(struct real_link *real, struct dx_error *err)
{
    int active = 0;
    if (libusb_kernel_driver_active(real->handle, INTERFACE) == 1)
        DX_TRY(from_libusb(real, libusb_detach_kernel_driver(real->handle, INTERFACE), "take over",
                           err));
    /* Setting the configuration that is active would reset the device. */
    if (libusb_get_configuration(real->handle, &active) != 0 || active != CONFIGURATION)
        DX_TRY(from_libusb(real, libusb_set_configuration(real->handle, CONFIGURATION), "set up",
                           err));
    DX_TRY(from_libusb(real, libusb_claim_interface(real->handle, INTERFACE), "claim", err));
    real->claimed = true;
    return DX_OK;
}

static void release(struct real_link *real)
{
    if (real->claimed)
        libusb_release_interface(real->handle, INTERFACE);
    real->claimed = false;
}

static enum dx_status real_reset(struct usb_link *link, struct dx_error *err)
{
    struct real_link *real = (struct real_link *)link;
    cancel(real, &real->in);
    if (real->gone)
        return unplugged(real, err);
    trace_note(link->trace, link->name, "reset");
    /* Left to itself, libusb would report a failure to claim again as a lost device. */
    release(real);
    const int result = libusb_reset_device(real->handle);
    /* This is how libusb says that it has left, or come back as a new device. */
    if (result == LIBUSB_ERROR_NOT_FOUND)
        return unplugged(real, err);
    DX_TRY(from_libusb(real, result, "reset", err));
    return claim(real, err);
}

static void release_pipe(struct pipe *pipe)
{
    libusb_free_transfer(pipe->transfer);
    buffer_release(&pipe->data);
}

static void real_close(struct usb_link *link)
{
    struct real_link *real = (struct real_link *)link;
    cancel(real, &real->in);
    release(real);
    libusb_close(real->handle);
    release_pipe(&real->in);
    release_pipe(&real->out);
    free(real);
}

static const struct usb_link_ops real_ops = {
    .send = real_send,
    .receive = real_receive,
    .clear_halts = real_clear_halts,
    .reset = real_reset,
    .close = real_close,
};

static enum dx_status connect_device(struct real_link *real, const struct usb_profile *profile,
                                     const struct usb_address *address, struct dx_error *err)
{
    real->in.transfer = libusb_alloc_transfer(0);
    real->out.transfer = libusb_alloc_transfer(0);
    if (!real->in.transfer || !real->out.transfer ||
        !buffer_extend(&real->in.data, profile->read_size))
        return DX_NO_MEMORY(err);
    libusb_device *device = usb_bus_device(real->bus, profile, address);
    if (!device)
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "there is no such device at USB port %s",
                       address->text);
    const int opened = libusb_open(device, &real->handle);
    libusb_unref_device(device);
    DX_TRY(from_libusb(real, opened, "open", err));
    return real->bus->out_of_memory ? DX_NO_MEMORY(err) : claim(real, err);
}

enum dx_status usb_link_open(struct usb_bus *bus, struct trace *trace,
                             const struct usb_profile *profile, const struct usb_address *address,
                             struct usb_link **out, struct dx_error *err)
{
    struct real_link *real = malloc(sizeof *real);
    if (!real)
        return DX_NO_MEMORY(err);
    *real = (struct real_link){ .link = { .ops = &real_ops, .loop = bus->loop, .trace = trace },
                                .bus = bus,
                                .out.endpoint = profile->endpoint_out,
                                .in.endpoint = profile->endpoint_in };
    text_format(real->link.name, sizeof real->link.name, "usb%s", address->text);
    const enum dx_status status = connect_device(real, profile, address, err);
    if (status == DX_OK)
        *out = &real->link;
    else
        real_close(&real->link);
    return status;
}

enum dx_status usb_send(struct usb_link *link, struct bytes data, int64_t timeout,
                        struct dx_error *err)
{
    trace_bytes(link->trace, link->name, TRACE_SENT, data);
    return link->ops->send(link, data, timeout, err);
}

enum dx_status usb_receive(struct usb_link *link, int64_t timeout, struct bytes *got,
                           struct dx_error *err)
{
    DX_TRY(link->ops->receive(link, timeout, got, err));
    trace_bytes(link->trace, link->name, TRACE_RECEIVED, *got);
    return DX_OK;
}

void usb_link_close(struct usb_link *link)
{
    if (link)
        link->ops->close(link);
}
