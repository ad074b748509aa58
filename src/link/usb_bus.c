#include "usb_bus.h"

#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"

enum { DEEPEST_PORT = 7 };

struct usb_watch {
    struct usb_watch *next;
    int fd;
    struct watch watch;
};

/* Only zero is safe to pass: a 32-bit libusb may have been built with a narrower time_t. */
void usb_bus_take_events(struct usb_bus *bus)
{
    struct timeval no_wait = { 0 };
    libusb_handle_events_timeout(bus->context, &no_wait);
}

/* Transfers carry no time-outs of libusb's: those who wait for them use the loop's clock. So libusb
 * needs a turn only when one of its descriptors is ready. */
static void on_ready(void *context, short happened)
{
    (void)happened;
    usb_bus_take_events(context);
}

static void LIBUSB_CALL watch_descriptor(int fd, short events, void *context)
{
    struct usb_bus *bus = context;
    struct usb_watch *descriptor = malloc(sizeof *descriptor);
    if (!descriptor) {
        bus->out_of_memory = true;
        return;
    }
    *descriptor = (struct usb_watch){ .next = bus->descriptors, .fd = fd };
    bus->descriptors = descriptor;
    watch_start(bus->loop, &descriptor->watch, fd, events, on_ready, bus);
}

static void LIBUSB_CALL forget_descriptor(int fd, void *context)
{
    struct usb_bus *bus = context;
    for (struct usb_watch **link = &bus->descriptors; *link; link = &(*link)->next) {
        struct usb_watch *descriptor = *link;
        if (descriptor->fd == fd) {
            *link = descriptor->next;
            watch_stop(&descriptor->watch);
            free(descriptor);
            return;
        }
    }
}

static int LIBUSB_CALL on_hotplug(libusb_context *usb, libusb_device *device,
                                  libusb_hotplug_event event, void *context)
{
    const struct usb_bus *bus = context;
    (void)usb, (void)device, (void)event;
    bus->plugged(bus->plugged_context);
    return 0;
}

static bool watch_descriptors(struct usb_bus *bus)
{
    const struct libusb_pollfd **first = libusb_get_pollfds(bus->context);
    if (!first)
        return false;
    for (size_t i = 0; first[i]; i++)
        watch_descriptor(first[i]->fd, first[i]->events, bus);
    libusb_free_pollfds(first);
    libusb_set_pollfd_notifiers(bus->context, watch_descriptor, forget_descriptor, bus);
    return !bus->out_of_memory;
}

enum dx_status usb_bus_open(struct loop *loop, void (*plugged)(void *context), void *context,
                            struct usb_bus **out, struct dx_error *err)
{
    struct usb_bus *bus = malloc(sizeof *bus);
    if (!bus)
        return DX_NO_MEMORY(err);
    *bus = (struct usb_bus){ .loop = loop, .plugged = plugged, .plugged_context = context };
    if (libusb_init(&bus->context) != LIBUSB_SUCCESS) {
        free(bus);
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "this computer offers no access to USB");
    }
    if (!watch_descriptors(bus)) {
        usb_bus_close(bus);
        return DX_NO_MEMORY(err);
    }
    /* Where this fails, devices are still found by looking. */
    if (plugged)
        libusb_hotplug_register_callback(
            bus->context, LIBUSB_HOTPLUG_EVENT_DEVICE_ARRIVED | LIBUSB_HOTPLUG_EVENT_DEVICE_LEFT, 0,
            LIBUSB_HOTPLUG_MATCH_ANY, LIBUSB_HOTPLUG_MATCH_ANY, LIBUSB_HOTPLUG_MATCH_ANY,
            on_hotplug, bus, NULL);
    *out = bus;
    return DX_OK;
}

void usb_bus_close(struct usb_bus *bus)
{
    if (!bus)
        return;
    libusb_set_pollfd_notifiers(bus->context, NULL, NULL, NULL);
    while (bus->descriptors)
        forget_descriptor(bus->descriptors->fd, bus);
    libusb_exit(bus->context);
    free(bus);
}

static bool fits(libusb_device *device, const struct usb_profile *profile)
{
    struct libusb_device_descriptor descriptor;
    if (libusb_get_device_descriptor(device, &descriptor) != LIBUSB_SUCCESS)
        return false;
    for (size_t i = 0; i < ARRAY_LEN(profile->ids); i++) {
        const struct usb_id *id = &profile->ids[i];
        if (id->vendor && id->vendor == descriptor.idVendor && id->product == descriptor.idProduct)
            return true;
    }
    return false;
}

static struct usb_address address_of(libusb_device *device)
{
    struct usb_address address;
    uint8_t ports[DEEPEST_PORT] = { 0 };
    const int depth = libusb_get_port_numbers(device, ports, DEEPEST_PORT);
    /* Without sysfs there are no port numbers, and the device's own number has to do. */
    text_format(address.text, sizeof address.text, "%u.%u", libusb_get_bus_number(device),
                depth > 0 ? ports[0] : libusb_get_device_address(device));
    for (int i = 1; i < depth; i++) {
        const size_t used = strlen(address.text);
        text_format(address.text + used, sizeof address.text - used, ".%u", ports[i]);
    }
    return address;
}

static int compare_addresses(const void *a, const void *b)
{
    return strverscmp(((const struct usb_address *)a)->text, ((const struct usb_address *)b)->text);
}

size_t usb_bus_find(struct usb_bus *bus, const struct usb_profile *profile, struct usb_address *out,
                    size_t capacity)
{
    libusb_device **devices = NULL;
    size_t count = 0;
    if (libusb_get_device_list(bus->context, &devices) < 0)
        return 0;
    for (size_t i = 0; devices[i] && count < capacity; i++) {
        if (fits(devices[i], profile))
            out[count++] = address_of(devices[i]);
    }
    libusb_free_device_list(devices, true);
    if (count > 1)
        qsort(out, count, sizeof *out, compare_addresses);
    return count;
}

libusb_device *usb_bus_device(struct usb_bus *bus, const struct usb_profile *profile,
                              const struct usb_address *address)
{
    libusb_device **devices = NULL;
    libusb_device *found = NULL;
    if (libusb_get_device_list(bus->context, &devices) < 0)
        return NULL;
    for (size_t i = 0; devices[i] && !found; i++) {
        const struct usb_address here = address_of(devices[i]);
        if (fits(devices[i], profile) && strcmp(here.text, address->text) == 0)
            found = libusb_ref_device(devices[i]);
    }
    libusb_free_device_list(devices, true);
    return found;
}
