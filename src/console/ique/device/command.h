/* command.h - the commands of an iQue Player, one attempt each. DX_OK means that the exchange went
 * through; what the console made of it is in *result. */
#ifndef DEXC_CONSOLE_IQUE_DEVICE_COMMAND_H
#define DEXC_CONSOLE_IQUE_DEVICE_COMMAND_H

#include <time.h>

#include "console/ique/superblock/superblock.h"
#include "rdb.h"

/* Those that are only an argument and a result. */
enum ique_query {
    IQUE_INIT_FS = 0x12,
    IQUE_NUM_BLOCKS = 0x15,
    IQUE_SET_SEQNO = 0x16,
    IQUE_GET_SEQNO = 0x17,
    IQUE_SET_LED = 0x1D,
    IQUE_GET_BBID = 0x1F,
};

enum { IQUE_NO_CARD = -1, IQUE_FAILED = -2, IQUE_CARD_CHANGED = -4 };
enum ique_led { IQUE_LED_OFF = 0, IQUE_LED_ON = 2, IQUE_LED_BLINK = 3 };

enum dx_status ique_query(struct rdb *rdb, enum ique_query code, uint32_t argument, int32_t *result,
                          struct dx_error *err);
/* `data` and `spare` are filled in whatever the result, but mean something only if it is 0. */
enum dx_status ique_read_block(struct rdb *rdb, uint32_t block, uint8_t *data, uint8_t *spare,
                               int32_t *result, struct dx_error *err);
enum dx_status ique_write_block(struct rdb *rdb, uint32_t block, const uint8_t *data,
                                int32_t *result, struct dx_error *err);
/* The result is 0 if the console finds that file, with that sum of bytes. */
enum dx_status ique_check_file(struct rdb *rdb, const char *name, uint32_t sum, uint32_t size,
                               int32_t *result, struct dx_error *err);
enum dx_status ique_set_time(struct rdb *rdb, const struct tm *time, int32_t *result,
                             struct dx_error *err);

#endif
