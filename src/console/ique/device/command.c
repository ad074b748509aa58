#include "command.h"

#include <string.h>

#include "dexc/base/text.h"

enum {
    WRITE_BLOCK_SPARE = 0x10,
    READ_BLOCK_SPARE = 0x11,
    FILE_CHECKSUM = 0x1C,
    SET_TIME = 0x1E,
    REPLY_BASE = 0xFF,
};

enum { WORD = 4, LONGEST_NAME = 16, CENTURY = 100 };

static const int64_t usual_timeout = SECONDS(2);
/* For the commands that make the console read many blocks by itself. */
static const int64_t long_timeout = SECONDS(10);

static enum dx_status send_pair(struct rdb *rdb, uint32_t first, uint32_t second,
                                struct dx_error *err)
{
    uint8_t message[2 * WORD];
    put_be32(message, first);
    put_be32(message + WORD, second);
    return rdb_send(rdb, (struct bytes){ message, sizeof message }, err);
}

static enum dx_status take_reply(struct rdb *rdb, uint32_t code, int32_t *result,
                                 struct dx_error *err)
{
    uint8_t reply[2 * WORD];
    const int64_t timeout =
        code == IQUE_INIT_FS || code == FILE_CHECKSUM ? long_timeout : usual_timeout;
    DX_TRY(rdb_receive(rdb, reply, sizeof reply, timeout, err));
    *result = (int32_t)get_be32(reply + WORD);
    if (get_be32(reply) == REPLY_BASE - code)
        return DX_OK;
    rdb->in_sync = false;
    return DX_FAIL(err, DX_ERR_PROTOCOL, "the console answered another command than was sent");
}

enum dx_status ique_query(struct rdb *rdb, enum ique_query code, uint32_t argument, int32_t *result,
                          struct dx_error *err)
{
    DX_TRY(send_pair(rdb, code, argument, err));
    return take_reply(rdb, code, result, err);
}

enum dx_status ique_read_block(struct rdb *rdb, uint32_t block, uint8_t *data, uint8_t *spare,
                               int32_t *result, struct dx_error *err)
{
    DX_TRY(send_pair(rdb, READ_BLOCK_SPARE, block, err));
    DX_TRY(take_reply(rdb, READ_BLOCK_SPARE, result, err));
    DX_TRY(rdb_receive(rdb, data, BBFS_BLOCK_SIZE, usual_timeout, err));
    return rdb_receive(rdb, spare, IQUE_SPARE_SIZE, usual_timeout, err);
}

enum dx_status ique_write_block(struct rdb *rdb, uint32_t block, const uint8_t *data,
                                int32_t *result, struct dx_error *err)
{
    uint8_t spare[IQUE_SPARE_SIZE];
    memset(spare, 0xFF, sizeof spare);
    DX_TRY(send_pair(rdb, WRITE_BLOCK_SPARE, block, err));
    DX_TRY(rdb_send(rdb, (struct bytes){ data, BBFS_BLOCK_SIZE }, err));
    DX_TRY(rdb_send(rdb, (struct bytes){ spare, sizeof spare }, err));
    return take_reply(rdb, WRITE_BLOCK_SPARE, result, err);
}

enum dx_status ique_check_file(struct rdb *rdb, const char *name, uint32_t sum, uint32_t size,
                               int32_t *result, struct dx_error *err)
{
    char padded[LONGEST_NAME] = { 0 };
    text_copy(padded, sizeof padded, name);
    const size_t length = strlen(padded) + 1;
    DX_TRY(send_pair(rdb, FILE_CHECKSUM, (uint32_t)length, err));
    DX_TRY(
        rdb_send(rdb, (struct bytes){ (uint8_t *)padded, (length + WORD - 1) / WORD * WORD }, err));
    DX_TRY(send_pair(rdb, sum, size, err));
    return take_reply(rdb, FILE_CHECKSUM, result, err);
}

enum dx_status ique_set_time(struct rdb *rdb, const struct tm *time, int32_t *result,
                             struct dx_error *err)
{
    const uint8_t date[WORD] = { (uint8_t)(time->tm_year % CENTURY), (uint8_t)(time->tm_mon + 1),
                                 (uint8_t)time->tm_mday, (uint8_t)time->tm_wday };
    const uint8_t clock[WORD] = { 0, (uint8_t)time->tm_hour, (uint8_t)time->tm_min,
                                  (uint8_t)time->tm_sec };
    DX_TRY(send_pair(rdb, SET_TIME, get_be32(date), err));
    DX_TRY(take_reply(rdb, SET_TIME, result, err));
    DX_TRY(rdb_send(rdb, (struct bytes){ clock, sizeof clock }, err));
    /* No reply follows, so only the next READY shows that the console has taken it. */
    return rdb_await_ready(rdb, err);
}
