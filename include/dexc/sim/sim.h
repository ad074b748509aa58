/* sim.h - simulated devices, for the demo and the tests. They share no protocol code with the
 * drivers, and sit behind the same streams and USB links as hardware does. */
#ifndef DEXC_SIM_SIM_H
#define DEXC_SIM_SIM_H

#include "dexc/link/stream.h"
#include "dexc/link/usb.h"

struct sim;

/* `spec` is MODEL:FILE[,OPTION...], the part of a place after "sim:". FILE is a raw image, changed
 * in place; without it the slot is empty. docs/devices.md lists the options. */
enum dx_status sim_open(struct loop *loop, const char *spec, struct sim **out,
                        struct dx_error *err);
/* Accepts NULL. Close its stream or link first. */
void sim_close(struct sim *sim);

/* The name of the USB driver that it answers to, or NULL for a serial model. */
const char *sim_usb_driver(const struct sim *sim);
/* Plugs the cable in. One stream or link at a time; the model outlives it. */
enum dx_status sim_connect_stream(struct sim *sim, struct trace *trace, struct stream **out,
                                  struct dx_error *err);
enum dx_status sim_connect_usb(struct sim *sim, struct trace *trace, struct usb_link **out,
                               struct dx_error *err);
/* Serves a serial model on a new pty, whose path holds until sim_close. */
enum dx_status sim_serve_pty(struct sim *sim, const char **path, struct dx_error *err);

bool sim_has_card(const struct sim *sim);
/* Of the card that is in, or was last. */
const char *sim_card_file(const struct sim *sim);
void sim_eject(struct sim *sim);
/* A NULL `path` puts the last card back. */
enum dx_status sim_insert(struct sim *sim, const char *path, struct dx_error *err);
/* The card becomes `path` without leaving the slot, so the device gives no sign of it: a page
 * button, or a pak's bank switch. After a failure the old card is still in. */
enum dx_status sim_switch(struct sim *sim, const char *path, struct dx_error *err);
/* Sets further options, separated by commas, on a running model. */
enum dx_status sim_configure(struct sim *sim, const char *options, struct dx_error *err);

struct sim_counts {
    uint32_t reads;
    uint32_t writes;
    uint32_t violations; /* things that a driver must never do */
};

struct sim_counts sim_counts(const struct sim *sim);
/* Calls back after each frame that is stored, with the card as it then is. */
void sim_observe(struct sim *sim, void (*stored)(void *context, struct bytes card), void *context);

enum sim_event_kind {
    SIM_READ,          /* any fault that spoils it follows */
    SIM_WRITE,         /* `stored` is what the card took: all of the frame, its start, or nothing */
    SIM_FAULT,         /* the option `fault` strikes */
    SIM_GARBLED_READ,  /* the fault has left a frame's reply short, or with a wrong checksum */
    SIM_GARBLED_WRITE, /* the fault has spoilt what the card may be about to store */
};

struct sim_event {
    enum sim_event_kind kind;
    uint32_t frame;
    struct bytes stored;
    const char *fault;
};

/* Calls back with all that happens to the card. The callback may configure the model. */
void sim_listen(struct sim *sim, void (*heard)(void *context, const struct sim_event *event),
                void *context);

#endif
