#include "rdb.h"

#include <string.h>

enum { UNIT_SIZE = 4, UNIT_PAYLOAD = 3, COUNT_MASK = 3, LONGEST_CHUNK = 0x1000 };
enum { FROM_READY = 0x15, FROM_LENGTH = 0x1B, FROM_DATA = 0x1C };
enum { TO_DATA = 0x40, TO_ACK = 0x44, TO_BULK = 0x63, LONGEST_BULK = 0xFE, LONGEST_SHORT = 16 };
enum { LONGEST_WIRE = RDB_LONGEST_MESSAGE + 2 * (RDB_LONGEST_MESSAGE / LONGEST_BULK + 1) };

static const int64_t transfer_patience = SECONDS(2);
static const int64_t restart_patience = MILLISECONDS(1500);

static int64_t deadline_after(const struct rdb *rdb, int64_t patience)
{
    return loop_now(rdb->link->loop) + patience;
}

static enum dx_status silence(struct dx_error *err)
{
    dx_error_set(err, DX_ERR_TIMEOUT, "the console does not answer");
    dx_advise(err, "leave it switched on, check the cable and try again");
    return DX_ERR_TIMEOUT;
}

static enum dx_status garbled(const uint8_t *unit, struct dx_error *err)
{
    dx_error_set(err, DX_ERR_PROTOCOL, "the console sent the unexpected unit %08x", get_be32(unit));
    dx_advise(err, "leave it switched on, and try another cable or USB port");
    return DX_ERR_PROTOCOL;
}

/* Transfers do not line up with units, so what is left of the last one is kept. */
static enum dx_status hear_more(struct rdb *rdb, int64_t deadline, struct dx_error *err)
{
    const int64_t left = deadline - loop_now(rdb->link->loop);
    const size_t kept = rdb->heard.size - rdb->taken;
    struct bytes got = { 0 };
    if (kept > 0)
        memmove(rdb->heard.data, rdb->heard.data + rdb->taken, kept);
    buffer_truncate(&rdb->heard, kept);
    rdb->taken = 0;
    const enum dx_status status = usb_receive(rdb->link, DX_MAX(left, 0), &got, err);
    /* The second case ends an endless run of empty transfers. */
    if (status == DX_ERR_TIMEOUT || (status == DX_OK && got.size == 0 && left < 0))
        return silence(err);
    DX_TRY(status);
    buffer_append(&rdb->heard, got.data, got.size);
    return buffer_status(&rdb->heard, err);
}

/* *unit holds until the next call. */
static enum dx_status next_unit(struct rdb *rdb, int64_t deadline, const uint8_t **unit,
                                struct dx_error *err)
{
    while (rdb->heard.size - rdb->taken < UNIT_SIZE)
        DX_TRY(hear_more(rdb, deadline, err));
    *unit = rdb->heard.data + rdb->taken;
    rdb->taken += UNIT_SIZE;
    rdb->ready |= **unit == FROM_READY;
    return DX_OK;
}

static enum dx_status next_unit_but_ready(struct rdb *rdb, int64_t deadline, const uint8_t **unit,
                                          struct dx_error *err)
{
    DX_TRY(next_unit(rdb, deadline, unit, err));
    while (**unit == FROM_READY) {
        if (loop_now(rdb->link->loop) > deadline)
            return garbled(*unit, err);
        DX_TRY(next_unit(rdb, deadline, unit, err));
    }
    return DX_OK;
}

/* Passes over whatever was still on its way. */
static enum dx_status find_ready(struct rdb *rdb, struct dx_error *err)
{
    const int64_t deadline = deadline_after(rdb, restart_patience);
    const uint8_t *unit = NULL;
    buffer_release(&rdb->heard);
    rdb->taken = 0;
    rdb->ready = false;
    DX_TRY(rdb->link->ops->clear_halts(rdb->link, err));
    do {
        DX_TRY(next_unit(rdb, deadline, &unit, err));
    } while (!rdb->ready && loop_now(rdb->link->loop) <= deadline);
    return rdb->ready ? DX_OK : garbled(unit, err);
}

static bool may_pass(enum dx_status status)
{
    return status == DX_ERR_TIMEOUT || status == DX_ERR_PROTOCOL;
}

enum dx_status rdb_restart(struct rdb *rdb, struct dx_error *err)
{
    enum dx_status status = find_ready(rdb, err);
    if (may_pass(status)) {
        status = rdb->link->ops->reset(rdb->link, err);
        if (status == DX_OK)
            status = find_ready(rdb, err);
    }
    rdb->in_step = status == DX_OK;
    if (!may_pass(status))
        return status;
    dx_error_set(err, DX_ERR_UNPLUGGED, "the console does not answer");
    dx_advise(err, "switch it off and on again with the cable plugged in; it talks only if its "
                   "menu shows the iQue@Home logo");
    return DX_ERR_UNPLUGGED;
}

static enum dx_status await_ready(struct rdb *rdb, struct dx_error *err)
{
    const int64_t deadline = deadline_after(rdb, transfer_patience);
    /* Also takes what has come since, so that a second READY is not kept for the next message. */
    while (!rdb->ready || rdb->heard.size - rdb->taken >= UNIT_SIZE) {
        const uint8_t *unit = NULL;
        DX_TRY(next_unit(rdb, deadline, &unit, err));
        if (unit[0] != FROM_READY)
            return garbled(unit, err);
    }
    return DX_OK;
}

static enum dx_status settle(struct rdb *rdb, enum dx_status status)
{
    rdb->in_step &= status == DX_OK;
    return status;
}

enum dx_status rdb_await_ready(struct rdb *rdb, struct dx_error *err)
{
    return settle(rdb, await_ready(rdb, err));
}

static size_t encode(struct bytes message, uint8_t *wire)
{
    const bool bulk = message.size > LONGEST_SHORT;
    size_t length = 0;
    for (size_t at = 0; at < message.size;) {
        const size_t count = DX_MIN(message.size - at, bulk ? (size_t)LONGEST_BULK : UNIT_PAYLOAD);
        if (bulk)
            wire[length++] = TO_BULK;
        wire[length++] = (uint8_t)(bulk ? count : TO_DATA | count);
        memcpy(wire + length, message.data + at, count);
        length += count;
        at += count;
    }
    return length;
}

static enum dx_status put(struct rdb *rdb, const uint8_t *wire, size_t size, struct dx_error *err)
{
    const enum dx_status status =
        usb_send(rdb->link, (struct bytes){ wire, size }, transfer_patience, err);
    return status == DX_ERR_TIMEOUT ? silence(err) : status;
}

enum dx_status rdb_send(struct rdb *rdb, struct bytes message, struct dx_error *err)
{
    uint8_t wire[LONGEST_WIRE];
    DX_TRY(rdb_await_ready(rdb, err));
    rdb->ready = false;
    return settle(rdb, put(rdb, wire, encode(message, wire), err));
}

static enum dx_status receive_chunk(struct rdb *rdb, uint8_t *out, size_t room, int64_t patience,
                                    size_t *length, struct dx_error *err)
{
    static const uint8_t ack = TO_ACK;
    const uint8_t *unit = NULL;
    DX_TRY(next_unit_but_ready(rdb, deadline_after(rdb, patience), &unit, err));
    *length = (size_t)unit[1] << 16 | get_be16(unit + 2);
    if (unit[0] != FROM_LENGTH || *length == 0 || *length > DX_MIN(room, (size_t)LONGEST_CHUNK))
        return garbled(unit, err);

    const int64_t deadline = deadline_after(rdb, transfer_patience);
    for (size_t have = 0; have < *length;) {
        DX_TRY(next_unit_but_ready(rdb, deadline, &unit, err));
        const size_t count = unit[0] & COUNT_MASK;
        if ((unit[0] & ~COUNT_MASK) != FROM_DATA || count == 0 || count > *length - have)
            return garbled(unit, err);
        memcpy(out + have, unit + 1, count);
        have += count;
    }
    return put(rdb, &ack, sizeof ack, err);
}

enum dx_status rdb_receive(struct rdb *rdb, uint8_t *out, size_t size, int64_t patience,
                           struct dx_error *err)
{
    for (size_t have = 0, length = 0; have < size; have += length)
        DX_TRY(settle(rdb, receive_chunk(rdb, out + have, size - have, patience, &length, err)));
    return DX_OK;
}

void rdb_close(struct rdb *rdb)
{
    /* We have used up the console's READY, and other programs count on finding one. */
    if (rdb->link)
        rdb->link->ops->clear_halts(rdb->link, NULL);
    usb_link_close(rdb->link);
    buffer_release(&rdb->heard);
}
