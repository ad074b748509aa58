/* usb.h - a pair of bulk endpoints to a USB device, real or simulated. Calls wait as loop.h
 * describes. DX_ERR_UNPLUGGED means that the device is gone for good. */
#ifndef DEXC_LINK_USB_H
#define DEXC_LINK_USB_H

#include "dexc/base/bytes.h"
#include "dexc/base/loop.h"
#include "dexc/base/trace.h"

struct usb_id {
    uint16_t vendor;
    uint16_t product;
};

/* What a driver asks for: configuration 1, interface 0, and these endpoints. */
struct usb_profile {
    struct usb_id ids[2]; /* an unused one is zero */
    uint8_t endpoint_out;
    uint8_t endpoint_in;
    uint32_t read_size; /* of each IN transfer; a multiple of 64 */
};

struct usb_link;

struct usb_link_ops {
    enum dx_status (*send)(struct usb_link *link, struct bytes data, int64_t timeout,
                           struct dx_error *err);
    /* The next IN transfer, which may be empty and is borrowed until the next call on the link.
     * After DX_ERR_TIMEOUT the transfer stays pending, so nothing is lost. */
    enum dx_status (*receive)(struct usb_link *link, int64_t timeout, struct bytes *got,
                              struct dx_error *err);
    /* Cancels the pending read, drops what it brought, and clears both halts, IN first. */
    enum dx_status (*clear_halts)(struct usb_link *link, struct dx_error *err);
    enum dx_status (*reset)(struct usb_link *link, struct dx_error *err);
    void (*close)(struct usb_link *link);
};

/* Each kind embeds this as its first member. */
struct usb_link {
    const struct usb_link_ops *ops;
    struct loop *loop;
    struct trace *trace;
    char name[64];
};

/* As the operations above, and traced. */
enum dx_status usb_send(struct usb_link *link, struct bytes data, int64_t timeout,
                        struct dx_error *err);
enum dx_status usb_receive(struct usb_link *link, int64_t timeout, struct bytes *got,
                           struct dx_error *err);
/* Accepts NULL. */
void usb_link_close(struct usb_link *link);

/* libusb, with its descriptors on the loop. `plugged` is called back, and must not wait, when a
 * device comes or goes. Fails with DX_ERR_UNSUPPORTED on a machine with no USB. */
struct usb_bus;
enum dx_status usb_bus_open(struct loop *loop, void (*plugged)(void *context), void *context,
                            struct usb_bus **out, struct dx_error *err);
/* Accepts NULL. Close its links first. */
void usb_bus_close(struct usb_bus *bus);

struct usb_address {
    char text[32]; /* BUS.PORT, as in "1.4" or "1.4.2" */
};

/* Returns how many attached devices fit `profile`, up to `capacity`, without opening any. */
size_t usb_bus_find(struct usb_bus *bus, const struct usb_profile *profile, struct usb_address *out,
                    size_t capacity);
/* DX_ERR_ACCESS names the udev rule; DX_ERR_BUSY means that another program has claimed it. */
enum dx_status usb_link_open(struct usb_bus *bus, struct trace *trace,
                             const struct usb_profile *profile, const struct usb_address *address,
                             struct usb_link **out, struct dx_error *err);

#endif
