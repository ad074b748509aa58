/* driver.h - the table of drivers, and how each comes by its device. */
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
    const char *spoken_name;
    enum dx_status (*attach_stream)(struct stream *stream, struct device **out,
                                    struct dx_error *err);

    const struct usb_profile *usb;
    enum dx_status (*attach_usb)(struct usb_link *link, struct device **out, struct dx_error *err);

    /* Images too large to load. DX_ERR_FORMAT, quickly, for a file of another kind. */
    enum dx_status (*open_file)(struct loop *loop, struct trace *trace, const char *path,
                                struct device **out, struct dx_error *err);
    /* Space-separated extensions that `export_as` and `create_file` take; NULL for none. */
    const char *file_formats;
    enum system image_system; /* of those images */
    /* Writes an unformatted image. */
    enum dx_status (*create_file)(const char *format, struct new_file *out, struct dx_error *err);
};

/* Row `index`, or NULL past the last. */
const struct driver *driver_at(size_t index);

/* Finds out what is on the stream, sending nothing that could harm any reader. */
enum dx_status driver_identify(struct stream *stream, struct device **out, struct dx_error *err);
/* DX_ERR_FORMAT if no driver knows the file. */
enum dx_status driver_open_file(struct loop *loop, struct trace *trace, const char *path,
                                struct device **out, struct dx_error *err);
/* The driver that lists `format` among its `file_formats`, or NULL. */
const struct driver *driver_for_format(const char *format);

#endif
