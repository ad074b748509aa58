/* console.h - an iQue Player on USB: the state that the parts of its driver share. */
#ifndef DEXC_CONSOLE_IQUE_DEVICE_CONSOLE_H
#define DEXC_CONSOLE_IQUE_DEVICE_CONSOLE_H

#include "command.h"
#include "guard.h"

struct ique_player {
    struct device device;
    struct rdb rdb;
    struct guard guard;
    bool greeted;              /* our token is set, and the card's size is known */
    bool gone;                 /* it could not be brought back into step */
    enum ique_led resting_led; /* between jobs */

    uint32_t unconfirmed; /* a slot that was sent and may or may not have been stored, or 0 */
    bool outdated;        /* the console's own copy of the file system is behind the card */
    struct bbfs_file files_before[BBFS_FILES]; /* as of that copy */
    uint32_t sums[BBFS_LARGE_CARD];            /* of the blocks in `summed` */
    bool summed[BBFS_LARGE_CARD];
};

/* Brings the link back into step if need be. Enough for commands that need no card. */
enum dx_status console_reach(struct ique_player *console, struct dx_error *err);
/* Also makes sure of the token, and greets a card that is new. */
enum dx_status console_poll(struct device *device, struct dx_error *err);
/* As console_poll, but costs nothing while all has gone well. */
enum dx_status console_prepare(struct ique_player *console, struct dx_error *err);
/* Makes a status of the result of a command on the card; `doing` is as in "reading block 5". */
enum dx_status console_judge(struct ique_player *console, int32_t result, const char *doing,
                             struct dx_error *err);

enum dx_status console_read_with_spare(struct device *device, uint32_t block, uint8_t *out,
                                       uint8_t *spare, struct dx_error *err);
enum dx_status console_read(struct device *device, uint32_t block, uint8_t *out,
                            struct dx_error *err);
enum dx_status console_write(struct device *device, uint32_t block, const uint8_t *data,
                             struct dx_error *err);
enum dx_status console_flush(struct device *device, struct dx_error *err);

#endif
