/* usb_bus.h - what a link needs from the bus that it is on. */
#ifndef DEXC_LINK_USB_BUS_H
#define DEXC_LINK_USB_BUS_H

#include <libusb.h>

#include "dexc/link/usb.h"

struct usb_bus {
    struct loop *loop;
    libusb_context *context;
    struct usb_watch *descriptors;
    bool out_of_memory; /* a descriptor could not be watched */
    void (*plugged)(void *context);
    void *plugged_context;
};

/* A new reference to the device at `address`, or NULL unless it is there and fits `profile`. */
libusb_device *usb_bus_device(struct usb_bus *bus, const struct usb_profile *profile,
                              const struct usb_address *address);

/* Runs the callbacks of transfers that have ended. Does not wait. */
void usb_bus_take_events(struct usb_bus *bus);

#endif
