#include "rdb.h"

#include <string.h>

enum { UNIT_SIZE = 4, UNIT_PAYLOAD = 3, COUNT_MASK = 3, LONGEST_CHUNK = 0x1000 };
enum { FROM_READY = 0x15, FROM_LENGTH = 0x1B, FROM_DATA = 0x1C };
enum { TO_DATA = 0x40, TO_ACK = 0x44, TO_BULK = 0x63, LONGEST_BULK = 0xFE, LONGEST_SHORT = 16 };
enum { LONGEST_WIRE = RDB_LONGEST_MESSAGE + 2 * (RDB_LONGEST_MESSAGE / LONGEST_BULK + 1) };

static const int64_t transfer_timeout = SECONDS(2);
static const int64_t restart_timeout = MILLISECONDS(1500);

static int64_t deadline_after(const struct rdb *rdb, int64_t timeout)
{
    return loop_now(rdb->link->loop) + timeout;
}

static enum dx_status fail_no_answer(struct dx_error *err)
{
    return DX_FAIL_ADVISING(err, DX_ERR_TIMEOUT,
                            "leave it switched on, check the cable and try again",
                            "the console does not answer");
}

static enum dx_status fail_garbled(const uint8_t *unit, struct dx_error *err)
{
    return DX_FAIL_ADVISING(err, DX_ERR_PROTOCOL,
                            "leave it switched on, and try another cable or USB port",
                            "the console sent the unexpected unit %08x", get_be32(unit));
}

/* Transfers do not line up with units, so what is left of the last one is kept. */
static enum dx_status receive_more(struct rdb *rdb, int64_t deadline, struct dx_error *err)
{
    const int64_t left = deadline - loop_now(rdb->link->loop);
    const size_t kept = rdb->received.size - rdb->taken;
    struct bytes got = { 0 };
    if (kept > 0)
        memmove(rdb->received.data, rdb->received.data + rdb->taken, kept);
    buffer_truncate(&rdb->received, kept);
    rdb->taken = 0;
    const enum dx_status status = usb_receive(rdb->link, DX_MAX(left, 0), &got, err);
    /* The second case ends an endless run of empty transfers. */
    if (status == DX_ERR_TIMEOUT || (status == DX_OK && got.size == 0 && left < 0))
        return fail_no_answer(err);
    DX_TRY(status);
    buffer_append(&rdb->received, got.data, got.size);
    return buffer_status(&rdb->received, err);
}

/* *unit holds until the next call. */
static enum dx_status next_unit(struct rdb *rdb, int64_t deadline, const uint8_t **unit,
                                struct dx_error *err)
{
    while (rdb->received.size - rdb->taken < UNIT_SIZE)
        DX_TRY(receive_more(rdb, deadline, err));
    *unit = rdb->received.data + rdb->taken;
    rdb->taken += UNIT_SIZE;
    rdb->ready |= **unit == FROM_READY;
    return DX_OK;
}

static enum dx_status next_unit_but_ready(struct rdb *rdb, int64_t deadline, const uint8_t **unit,
                                          struct dx_error *err)
{
    do {
        DX_TRY(next_unit(rdb, deadline, unit, err));
    } while (**unit == FROM_READY && loop_now(rdb->link->loop) <= deadline);
    return **unit == FROM_READY ? fail_garbled(*unit, err) : DX_OK;
}

/* Skips whatever the console was still sending. */
static enum dx_status find_ready(struct rdb *rdb, struct dx_error *err)
{
    const int64_t deadline = deadline_after(rdb, restart_timeout);
    const uint8_t *unit = NULL;
    buffer_release(&rdb->received);
    rdb->taken = 0;
    rdb->ready = false;
    DX_TRY(rdb->link->ops->clear_halts(rdb->link, err));
    do {
        DX_TRY(next_unit(rdb, deadline, &unit, err));
    } while (!rdb->ready && loop_now(rdb->link->loop) <= deadline);
    return rdb->ready ? DX_OK : fail_garbled(unit, err);
}

static bool is_transient(enum dx_status status)
{
    return status == DX_ERR_TIMEOUT || status == DX_ERR_PROTOCOL;
}

enum dx_status rdb_restart(struct rdb *rdb, struct dx_error *err)
{
    enum dx_status status = find_ready(rdb, err);
    if (is_transient(status)) {
        status = rdb->link->ops->reset(rdb->link, err);
        if (status == DX_OK)
            status = find_ready(rdb, err);
    }
    rdb->in_sync = status == DX_OK;
    if (!is_transient(status))
        return status;
    return DX_FAIL_ADVISING(
        err, DX_ERR_UNPLUGGED,
        "switch it off and on again with the cable plugged in; it talks only if its "
        "menu shows the iQue@Home logo",
        "the console does not answer");
}

static enum dx_status await_ready(struct rdb *rdb, struct dx_error *err)
{
    const int64_t deadline = deadline_after(rdb, transfer_timeout);
    /* Also takes what has come since, so that a second READY is not kept for the next message. */
    while (!rdb->ready || rdb->received.size - rdb->taken >= UNIT_SIZE) {
        const uint8_t *unit = NULL;
        DX_TRY(next_unit(rdb, deadline, &unit, err));
        if (unit[0] != FROM_READY)
            return fail_garbled(unit, err);
    }
    return DX_OK;
}

static enum dx_status note_result(struct rdb *rdb, enum dx_status status)
{
    rdb->in_sync &= status == DX_OK;
    return status;
}

enum dx_status rdb_await_ready(struct rdb *rdb, struct dx_error *err)
{
    return note_result(rdb, await_ready(rdb, err));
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
        usb_send(rdb->link, (struct bytes){ wire, size }, transfer_timeout, err);
    return status == DX_ERR_TIMEOUT ? fail_no_answer(err) : status;
}

enum dx_status rdb_send(struct rdb *rdb, struct bytes message, struct dx_error *err)
{
    uint8_t wire[LONGEST_WIRE];
    DX_TRY(rdb_await_ready(rdb, err));
    rdb->ready = false;
    return note_result(rdb, put(rdb, wire, encode(message, wire), err));
}

static enum dx_status receive_chunk(struct rdb *rdb, uint8_t *out, size_t room, int64_t timeout,
                                    size_t *length, struct dx_error *err)
{
    static const uint8_t ack = TO_ACK;
    const uint8_t *unit = NULL;
    DX_TRY(next_unit_but_ready(rdb, deadline_after(rdb, timeout), &unit, err));
    *length = (size_t)unit[1] << 16 | get_be16(unit + 2);
    if (unit[0] != FROM_LENGTH || *length == 0 || *length > DX_MIN(room, (size_t)LONGEST_CHUNK))
        return fail_garbled(unit, err);

    const int64_t deadline = deadline_after(rdb, transfer_timeout);
    for (size_t have = 0; have < *length;) {
        DX_TRY(next_unit_but_ready(rdb, deadline, &unit, err));
        const size_t count = unit[0] & COUNT_MASK;
        if ((unit[0] & ~COUNT_MASK) != FROM_DATA || count == 0 || count > *length - have)
            return fail_garbled(unit, err);
        memcpy(out + have, unit + 1, count);
        have += count;
    }
    return put(rdb, &ack, sizeof ack, err);
}

enum dx_status rdb_receive(struct rdb *rdb, uint8_t *out, size_t size, int64_t timeout,
                           struct dx_error *err)
{
    for (size_t have = 0, length = 0; have < size; have += length)
        DX_TRY(
            note_result(rdb, receive_chunk(rdb, out + have, size - have, timeout, &length, err)));
    return DX_OK;
}

void rdb_close(struct rdb *rdb)
{
    /* Makes the console send READY again: other programs count on finding one. */
    if (rdb->link)
        rdb->link->ops->clear_halts(rdb->link, NULL);
    usb_link_close(rdb->link);
    buffer_release(&rdb->received);
}
