/* session.h - what one run of the program shares: the open stores, the history and the search
 * for devices. Nothing in this file waits unless it says so. */
#ifndef DEXC_STORE_SESSION_H
#define DEXC_STORE_SESSION_H

#include "dexc/base/holder.h"
#include "dexc/base/lines.h"
#include "dexc/base/loop.h"
#include "dexc/base/trace.h"

struct session;

struct session_options {
    bool read_only;
    struct trace *trace;       /* borrowed; may be NULL */
    const char *state_folder;  /* NULL for the user's own */
    const char *backup_folder; /* likewise */
    bool no_hardware;          /* never look for ports or USB devices */
    /* Ports that are opened only when named; copied, and may be NULL. */
    const struct lines *never_probe;
};

/* For `never_probe`: a path, a name such as ttyUSB0, a shell pattern for either, or a USB ID such
 * as 2c99:0002. */
bool session_is_port_pattern(const char *text);

/* Touches neither files nor devices. NULL when out of memory. */
struct session *session_create(struct loop *loop, const struct session_options *options);
/* Waits until the devices are closed. End all jobs and release all stores first. Accepts NULL. */
void session_destroy(struct session *session);

/* `changed` is called whenever a store, a job or the list of devices may look different. It can be
 * called very often, from anywhere: only note that drawing is due. */
void session_observe(struct session *session, void (*changed)(void *context), void *context);
void session_changed(struct session *session);
/* Waits for the next such change, or for `timeout`. */
void session_wait(struct session *session, int64_t timeout);

/* As task_start; session_destroy waits for the task. */
bool session_start_task(struct session *session, void (*run)(void *context), void *context);
/* Runs `chore` in a task, after those that were given before, so that storing a file holds nothing
 * else up. False when out of memory. */
bool session_do_later(struct session *session, void (*chore)(void *context), void *context);
/* Waits until they have all been done. */
void session_finish_chores(struct session *session);

struct loop *session_loop(const struct session *session);
bool session_read_only(const struct session *session);
/* DX_ERR_PROTECTED, naming the file, under --read-only. */
enum dx_status session_check_writable(const struct session *session, const char *path,
                                      struct dx_error *err);
const char *session_backup_folder(const struct session *session);

/* The user is gone: from now on, questions get the answer that destroys nothing. */
void session_go_unattended(struct session *session);
bool session_unattended(const struct session *session);

/* Small files of one line an item, in the state folder. Failing to keep them does no harm. A line
 * is added as a chore. */
void session_remember(struct session *session, const char *file, const char *line);
void session_recall(const struct session *session, const char *file, struct lines *out);
/* Deletes the file too. */
void session_recall_once(struct session *session, const char *file, struct lines *out);

enum found_state {
    FOUND_UNTRIED, /* a port that is opened only when chosen */
    FOUND_PROBING,
    FOUND_ANSWERS,
    FOUND_FAILED,
};

struct found_device {
    char spec[160];        /* for store_open */
    char description[128]; /* of the port */
    enum found_state state;
    char label[64]; /* of the device that answers */
    bool has_card;
    bool forbidden; /* by `never_probe` */
    bool held;      /* by another process, so it was not opened */
    struct holder holder;
    struct dx_error error; /* why it failed */
};

/* Neither probes a port that another process has, nor one under `never_probe`. */
enum search_kind {
    /* Every USB port, and any other where a reader has answered before. */
    SEARCH_FULLY,
    /* Only plain adapters, and ports where a reader has answered before. From then on the list
     * follows devices as they come and go, and each such port is probed once when it comes. */
    SEARCH_AND_FOLLOW,
};

/* Lists ports and USB devices, and probes them all at once, even if they were probed before. */
void session_discover(struct session *session, enum search_kind kind);
bool session_discovering(const struct session *session);
/* Row `index`, or NULL past the last. It holds until the next turn of the loop. */
const struct found_device *session_device(const struct session *session, size_t index);

#endif
