/* driver.h - how each driver comes by its device. */
#ifndef DEXC_DEVICE_DRIVER_H
#define DEXC_DEVICE_DRIVER_H

#include "dexc/device/device.h"

/* Asks a serial reader for its name. It takes no arguments and touches no card. */
enum { NAME_QUERY = 0xA0 };

/* A driver fills in the part for the way its devices are reached. On DX_OK the device owns the
 * stream or link; otherwise the caller still does. */
struct driver {
    const char *name;  /* "ique", which makes the place ique: */
    const char *title; /* "iQue Player" */

    /* Serial and TCP: is this what the device says to the harmless probe? */
    bool (*answers_probe)(struct bytes reply);
    /* Or else: what it says to NAME_QUERY. */
    const char *name_reply;
    enum dx_status (*attach_stream)(struct stream *stream, struct device **out,
                                    struct dx_error *err);

    const struct usb_profile *usb;
    enum dx_status (*attach_usb)(struct usb_link *link, struct device **out, struct dx_error *err);

    /* Images too large to load. DX_ERR_FORMAT, quickly, for a file of another kind. */
    enum dx_status (*open_file)(struct loop *loop, struct trace *trace, const char *path,
                                struct device **out, struct dx_error *err);
    /* Space-separated extensions that `export_as` and `create_file` take; NULL for none. */
    const char *file_formats;
    const char *card_key; /* names the card type of those images */
    /* Writes an unformatted image. */
    enum dx_status (*create_file)(const char *format, struct new_file *out, struct dx_error *err);
};

/* It serves two consoles, so it belongs to neither. */
extern const struct driver dexdrive_driver;

/* Gives driver `index`, or NULL past the last. */
typedef const struct driver *driver_table(size_t index);

/* Finds out which of `drivers` is on the stream, sending nothing that could harm any reader. */
enum dx_status driver_identify_among(driver_table *drivers, struct stream *stream,
                                     struct device **out, struct dx_error *err);

#endif
