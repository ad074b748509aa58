/* session_state.h - the inside of a session. */
#ifndef DEXC_JOB_SESSION_STATE_H
#define DEXC_JOB_SESSION_STATE_H

#include "dexc/base/file.h"
#include "dexc/link/usb.h"
#include "dexc/store/session.h"

#define UNATTENDED_RESULTS "unattended-results"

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
    struct job *jobs;
    struct discovery *discovery;
    struct usb_bus *usb;
    uint32_t usb_plugs; /* grows when a USB device comes or goes */
};

void session_changed(struct session *session);
/* As task_start; session_destroy waits for the task. */
bool session_start_task(struct session *session, void (*run)(void *context), void *context);
/* Opens the bus on first use. */
enum dx_status session_usb(struct session *session, struct usb_bus **out, struct dx_error *err);

/* Small files of one line an item, in the state folder. Failing to keep them does no harm. A line
 * is added as a chore, so this does not wait. */
void session_remember(struct session *session, const char *file, const char *line);
void session_recall(const struct session *session, const char *file, struct lines *out);

#endif
