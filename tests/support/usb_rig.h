/* usb_rig.h - a simulated USB device behind umockdev, so that the real dexc meets it through the
 * real libusb. For tests whose names end in _umockdev. The device is served while the test waits on
 * the rig's loop, and only to other processes. One rig at a time. */
#ifndef DEXC_TESTS_USB_RIG_H
#define DEXC_TESTS_USB_RIG_H

#include "dexc/sim/sim.h"

struct usb_rig;

/* `descriptors` are the device's, then the configuration's with all that belongs to it. `sim_spec`
 * is as sim_open takes it. The device starts plugged in, at the address 1.4. */
struct usb_rig *usb_rig_create(struct bytes descriptors, const char *sim_spec);
void usb_rig_destroy(struct usb_rig *rig);

struct loop *usb_rig_loop(const struct usb_rig *rig);
struct sim *usb_rig_sim(const struct usb_rig *rig);

/* The cable also comes out when the model's own option unplug=N says so; configure no-unplug
 * before plugging it in again. */
void usb_rig_unplug(struct usb_rig *rig);
void usb_rig_plug(struct usb_rig *rig);
/* Takes away the permission to open the device, from root too. */
void usb_rig_forbid(struct usb_rig *rig);
/* Makes it look as if another program had claimed the device. */
void usb_rig_occupy(struct usb_rig *rig);

/* Starts a program with no input. `arguments` begin with its path and end with NULL. */
void usb_rig_start(struct usb_rig *rig, const char *const *arguments);
/* Serves the device until the program has printed `text`. */
void usb_rig_await(struct usb_rig *rig, const char *text);
/* Serves the device until the program has ended, and returns its exit status. */
int usb_rig_finish(struct usb_rig *rig);
/* All that the last program has printed so far, errors included. */
const char *usb_rig_output(const struct usb_rig *rig);

/* Runs dexc with these arguments to its end. */
#define usb_rig_dexc(rig, ...)                                                                     \
    (usb_rig_start((rig), (const char *const[]){ DEXC_PROGRAM, __VA_ARGS__, NULL }),               \
     usb_rig_finish(rig))

#endif
