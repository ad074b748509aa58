/* usbfs.h - the kernel's side of a USB device node under umockdev: it turns the ioctls that libusb
 * makes into calls on a model's link. A part of usb_rig.h. */
#ifndef DEXC_TESTS_USBFS_H
#define DEXC_TESTS_USBFS_H

#include <umockdev.h>

#include "dexc/link/usb.h"

struct usbfs;

/* `node` is the device's path as programs see it. `lost` is called when the link says that it has
 * been unplugged. */
struct usbfs *usbfs_create(struct loop *loop, UMockdevTestbed *testbed, const char *node,
                           void (*lost)(void *context), void *context);
void usbfs_destroy(struct usbfs *usbfs);
/* Takes over `link`, and closes the one before. With NULL, the device is gone. */
void usbfs_connect(struct usbfs *usbfs, struct usb_link *link);
void usbfs_occupy(struct usbfs *usbfs);
void usbfs_forbid(struct usbfs *usbfs);
/* Forgets the transfers of a program that has ended. */
void usbfs_drop_transfers(struct usbfs *usbfs);

#endif
