/* connection.h - the device at an address: made on demand, lost on unplugging, and used by one
 * caller at a time. The stores on one port, and the search for devices, share its connection. */
#ifndef DEXC_STORE_CONNECTION_CONNECTION_H
#define DEXC_STORE_CONNECTION_CONNECTION_H

#include "dexc/sim/sim.h"
#include "store/address.h"
#include "store/session_state.h"

enum { PART_LIMIT = 2 };

struct connection;
typedef enum dx_status connect_function(struct connection *connection, struct device **out,
                                        struct dx_error *err);

struct connection {
    struct connection *next;
    struct session *session;
    struct address address;
    connect_function *connect;
    void *context; /* for that */
    uint32_t users;
    struct device *device; /* NULL while not connected */
    struct sim *sim;
    struct serial_port port; /* as it was when it was last opened */
    enum dx_status last_probe;

    uint32_t next_ticket;
    uint32_t serving;
    struct event unlocked;
    uint32_t jobs_waiting;
    int64_t job_used_at;

    uint32_t selected;                   /* the part that the device is set to */
    uint32_t possible_swaps[PART_LIMIT]; /* the device's own, by the part that was selected */
    uint32_t swaps_at_lock;
    bool careful;            /* the line has spoilt something, so one read is never enough again */
    struct dx_error failure; /* of the last try to connect */
    int64_t failed_at;
};

/* Does not wait. NULL when out of memory. */
struct connection *connection_acquire(struct session *session, const struct address *address,
                                      connect_function *connect, void *context);
/* The last user closes the device, and may wait for that. Accepts NULL. */
void connection_release(struct connection *connection);

/* Waits its turn, connects if need be, and selects the part. After DX_OK, pass the status of what
 * was done to connection_unlock, which returns it. */
enum dx_status connection_lock(struct connection *connection, uint32_t part, bool for_job,
                               struct dx_error *err);
enum dx_status connection_unlock(struct connection *connection, bool for_job,
                                 enum dx_status status);
/* Until this, a port is not opened again if no reader answered there since it was plugged in, nor
 * if it is another adapter by now. */
void connection_allow_probe(struct connection *connection);
/* True while a job is using the device, so that background work should stand back. */
bool connection_serving_job(const struct connection *connection);
uint32_t *connection_possible_swaps(struct connection *connection, uint32_t part);

#endif
