/* session_state.h - the inside of a session. */
#ifndef DEXC_STORE_SESSION_STATE_H
#define DEXC_STORE_SESSION_STATE_H

#include "dexc/base/file.h"
#include "dexc/base/lines.h"
#include "dexc/base/trace.h"
#include "dexc/link/usb.h"

struct session {
    struct loop *loop;
    struct trace *trace;
    bool read_only;
    bool no_hardware;
    bool unattended;
    bool closing;
    char state_folder[PATH_MAX];
    char backup_folder[PATH_MAX];
    struct lines never_probe;

    void (*observer)(void *context);
    void *observer_context;
    struct event changed;
    uint32_t tasks; /* that have yet to end */
    uint32_t chores_given;
    uint32_t chores_done;

    struct store *stores;
    struct connection *connections;
    struct discovery *discovery;
    void (*destroy_discovery)(struct discovery *discovery);
    struct usb_bus *usb;
    uint32_t usb_plugs; /* grows when a USB device comes or goes */
};

/* Opens the bus on first use. */
enum dx_status session_usb(struct session *session, struct usb_bus **out, struct dx_error *err);

#endif
