/* The console's end of the USB link: transfer units, READY and acknowledgements, and their time. */
#include <string.h>

#include "player.h"

enum { PACKET = 64, UNIT = 4, CHUNK = 4096, RECEIVE_BUFFER = 0x5000, PACKETS_PER_MS = 19 };
enum { TYPE_HOST_DATA = 0x10, TYPE_HOST_ACK = 0x11, TYPE_HOST_BULK = 0x18 };
enum { READY = 0x15, LENGTH = 0x1B, DATA = 0x1C, DEBUG_PRINT = 0x07 };
enum { TURNAROUND_US = 500 };

void port_take_time(struct port *port, int64_t duration)
{
    struct sim *sim = port->player->sim;
    port->busy_until = DX_MAX(port->busy_until, loop_now(sim->loop)) + sim_scaled(sim, duration);
}

static int64_t bus_time(size_t size)
{
    return TURNAROUND_US + MILLISECONDS(size / PACKET) / PACKETS_PER_MS;
}

static void queue_unit(struct port *port, uint8_t first, const uint8_t *rest, size_t count)
{
    uint8_t unit[UNIT] = { first };
    if (count > 0)
        memcpy(unit + 1, rest, count);
    port->first_unit_alone |= port->units.size == 0;
    buffer_append(&port->units, unit, sizeof unit);
}

static void queue_chunk(struct port *port)
{
    struct sim *sim = port->player->sim;
    const uint8_t *chunk = port->chunks.data + port->chunks_sent + UNIT;
    const size_t size = get_be32(chunk - UNIT);
    port->chunks_sent += UNIT + size;
    port->unacknowledged = true;
    if (sim_fault_due(sim, "stall")) {
        port->awaited = 0;
        return;
    }
    queue_unit(port, LENGTH, chunk - UNIT + 1, UNIT - 1);
    if (sim_fault_due(sim, "garble") || sim_chance(sim, "noise"))
        queue_unit(port, DEBUG_PRINT, chunk, UNIT - 1);
    for (size_t at = 0; at < size; at += UNIT - 1) {
        const size_t count = DX_MIN(size - at, (size_t)UNIT - 1);
        queue_unit(port, (uint8_t)(DATA | count), chunk + at, count);
    }
}

static void advance(struct port *port)
{
    if (port->chunks.failed)
        return;
    if (!port->unacknowledged && port->chunks_sent < port->chunks.size)
        queue_chunk(port);
    if (port->chunks_sent < port->chunks.size || port->listening || port->awaited == 0)
        return;
    if (port->unacknowledged && sim_option(port->player->sim, "late-ready"))
        return;
    buffer_truncate(&port->chunks, 0);
    port->chunks_sent = 0;
    port->listening = true;
    queue_unit(port, READY, NULL, 0);
}

void port_queue(struct port *port, const uint8_t *data, size_t size)
{
    for (size_t at = 0; at < size; at += CHUNK) {
        uint8_t length[UNIT];
        put_be32(length, (uint32_t)DX_MIN(size - at, (size_t)CHUNK));
        buffer_append(&port->chunks, length, sizeof length);
        buffer_append(&port->chunks, data + at, get_be32(length));
    }
}

void port_await(struct port *port, size_t size, player_step *then)
{
    buffer_truncate(&port->message, 0);
    port->awaited = size;
    port->then = then;
    advance(port);
}

static void take_data(struct port *port, const uint8_t *data, size_t size)
{
    const bool expected = port->listening && !port->unacknowledged;
    const size_t room = expected ? port->awaited - port->message.size : 0;
    if (size > room)
        sim_violation(port->player->sim);
    buffer_append(&port->message, data, DX_MIN(size, room));
}

static void take_ack(struct port *port)
{
    if (!port->unacknowledged)
        sim_violation(port->player->sim);
    port->unacknowledged = false;
    advance(port);
}

static void take_units(struct port *port)
{
    const uint8_t *wire = port->held.data;
    for (size_t at = 0, left = 0; (left = port->held.size - at) > 0;) {
        const uint8_t type = wire[at] >> 2;
        const size_t head = type == TYPE_HOST_BULK && left > 1 ? 2 : 1;
        const size_t count = head == 2 ? wire[at + 1] : wire[at] & 3U;
        if (head + count > left || (head == 1 && type != TYPE_HOST_DATA && type != TYPE_HOST_ACK)) {
            sim_violation(port->player->sim);
            break;
        }
        if (type == TYPE_HOST_ACK)
            take_ack(port);
        else
            take_data(port, wire + at + head, count);
        at += head + count;
    }
    buffer_truncate(&port->held, 0);
    if (port->listening && port->message.size == port->awaited) {
        port->listening = false;
        port->then(port->player, port->message.data);
    }
}

static enum dx_status require_power(const struct port *port, struct dx_error *err)
{
    flash_notice_change(port->player);
    if (sim_unplugged(port->player->sim) || port->player->power_cut)
        return DX_FAIL(err, DX_ERR_UNPLUGGED, "the device was unplugged or switched off");
    return DX_OK;
}

static bool is_silent(const struct port *port)
{
    struct player *player = port->player;
    return sim_dead(player->sim) || (sim_option(player->sim, "asleep") && !player->woken);
}

static enum dx_status port_send(struct usb_link *link, struct bytes data, int64_t timeout,
                                struct dx_error *err)
{
    struct port *port = (struct port *)link;
    (void)timeout;
    DX_TRY(require_power(port, err));
    port_take_time(port, bus_time(data.size));
    if (is_silent(port))
        return DX_OK;
    buffer_append(&port->held, data.data, data.size);
    DX_TRY(buffer_status(&port->held, err));
    if (data.size % PACKET != 0 || port->held.size >= RECEIVE_BUFFER)
        take_units(port);
    return DX_OK;
}

/* A transfer always ends in a short packet. */
static size_t next_transfer_size(const struct port *port)
{
    if (port->first_unit_alone)
        return UNIT;
    return port->units.size - (port->units.size % PACKET == 0 ? UNIT : 0);
}

static enum dx_status port_receive(struct usb_link *link, int64_t timeout, struct bytes *got,
                                   struct dx_error *err)
{
    struct port *port = (struct port *)link;
    DX_TRY(require_power(port, err));
    if (port->message.failed || port->chunks.failed || port->units.failed)
        return DX_NO_MEMORY(err);
    const int64_t wait = DX_MAX(port->busy_until - loop_now(link->loop), 0);
    const bool comes =
        port->units.size > 0 && !is_silent(port) && (timeout == FOREVER || wait <= timeout);
    task_sleep(link->loop, comes ? wait : timeout);
    if (!comes)
        return DX_FAIL(err, DX_ERR_TIMEOUT, "the device does not answer");

    const size_t size = next_transfer_size(port);
    buffer_truncate(&port->transfer, 0);
    buffer_append(&port->transfer, port->units.data, size);
    memmove(port->units.data, port->units.data + size, port->units.size - size);
    buffer_truncate(&port->units, port->units.size - size);
    port->first_unit_alone = false;
    if (port->units.size > 0)
        port_take_time(port, bus_time(port->units.size));
    *got = buffer_bytes(&port->transfer);
    return buffer_status(&port->transfer, err);
}

static void port_close(struct usb_link *link)
{
    struct port *port = (struct port *)link;
    buffer_release(&port->held);
    buffer_release(&port->message);
    buffer_release(&port->chunks);
    buffer_release(&port->units);
    buffer_release(&port->transfer);
}

static void restart(struct port *port)
{
    port_close(&port->link);
    port->chunks_sent = 0;
    port->listening = false;
    port->unacknowledged = false;
    player_await_command(port->player);
}

static enum dx_status port_clear_halts(struct usb_link *link, struct dx_error *err)
{
    struct port *port = (struct port *)link;
    DX_TRY(require_power(port, err));
    restart(port);
    return DX_OK;
}

static enum dx_status port_reset(struct usb_link *link, struct dx_error *err)
{
    ((struct port *)link)->player->woken = true;
    return port_clear_halts(link, err);
}

struct usb_link *port_open(struct sim *sim)
{
    static const struct usb_link_ops ops = { .send = port_send,
                                             .receive = port_receive,
                                             .clear_halts = port_clear_halts,
                                             .reset = port_reset,
                                             .close = port_close };
    struct player *player = sim->state;
    player->port.link.ops = &ops;
    player->port.player = player;
    restart(&player->port);
    return &player->port.link;
}
