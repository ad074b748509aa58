/* rdb.h - messages to and from an iQue Player, in the transfer units of the N64's debug link. After
 * any failure the two sides are out of sync, and rdb_restart must come next. */
#ifndef DEXC_CONSOLE_IQUE_DEVICE_RDB_H
#define DEXC_CONSOLE_IQUE_DEVICE_RDB_H

#include "dexc/link/usb.h"

enum { RDB_READ_SIZE = 8192, RDB_LONGEST_MESSAGE = 16384 };

/* Starts as zeros, but for `link`. */
struct rdb {
    struct usb_link *link;
    bool in_sync;
    bool ready; /* the console waits for a message; it may say so at any time */
    struct buffer received;
    size_t taken;
};

/* Has the console abandon what it was doing. DX_ERR_UNPLUGGED if even a reset brings no answer. */
enum dx_status rdb_restart(struct rdb *rdb, struct dx_error *err);
enum dx_status rdb_await_ready(struct rdb *rdb, struct dx_error *err);
enum dx_status rdb_send(struct rdb *rdb, struct bytes message, struct dx_error *err);
/* `timeout` is how long the console may work before it begins. */
enum dx_status rdb_receive(struct rdb *rdb, uint8_t *out, size_t size, int64_t timeout,
                           struct dx_error *err);
/* Closes the link too. */
void rdb_close(struct rdb *rdb);

#endif
