#include "connection.h"

#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"
#include "dexc/console/console.h"
#include "image.h"
#include "port_rules.h"

/* Those who were waiting for the same try are not made to sit through another. */
static const int64_t failure_lifetime = MILLISECONDS(400);
static const int64_t job_pause = MILLISECONDS(30);

/* Each place on a file reads it for itself, and learns of the others' writes from the file. */
static bool is_shared(const struct address *address)
{
    return address->kind != ADDRESS_PATH && address->inner[0] == '\0';
}

struct connection *connection_acquire(struct session *session, const struct address *address)
{
    struct connection *connection = is_shared(address) ? session->connections : NULL;
    while (connection && (!is_shared(&connection->address) ||
                          strcmp(connection->address.base, address->base) != 0))
        connection = connection->next;
    if (!connection) {
        connection = calloc(1, sizeof *connection);
        if (!connection)
            return NULL;
        connection->session = session;
        connection->address = *address;
        connection->job_used_at = loop_now(session->loop) - job_pause;
        connection->next = session->connections;
        session->connections = connection;
    }
    connection->users++;
    return connection;
}

static void take_turn(struct connection *connection)
{
    const uint32_t ticket = connection->next_ticket++;
    while (connection->serving != ticket)
        event_wait(connection->session->loop, &connection->unlocked, FOREVER);
}

static void end_turn(struct connection *connection)
{
    connection->serving++;
    event_raise(&connection->unlocked);
}

static void disconnect(struct connection *connection)
{
    struct device *device = connection->device;
    connection->device = NULL;
    for (uint32_t part = 0; part < PART_LIMIT; part++)
        connection->possible_swaps[part]++;
    device_close(device);
}

void connection_release(struct connection *connection)
{
    if (!connection)
        return;
    if (connection->users == 1) {
        take_turn(connection);
        disconnect(connection);
        end_turn(connection);
    }
    /* Someone may have come for it while the device was closing. */
    if (--connection->users > 0)
        return;
    struct connection **link = &connection->session->connections;
    while (*link != connection)
        link = &(*link)->next;
    *link = connection->next;
    sim_close(connection->sim);
    free(connection);
}

static enum dx_status attach_stream(struct stream *stream, struct device **out,
                                    struct dx_error *err)
{
    const enum dx_status status = driver_identify(stream, out, err);
    if (status != DX_OK)
        stream_close(stream);
    return status;
}

static enum dx_status attach_usb(const struct driver *driver, struct usb_link *link,
                                 struct device **out, struct dx_error *err)
{
    const enum dx_status status = driver->attach_usb(link, out, err);
    if (status != DX_OK)
        usb_link_close(link);
    return status;
}

static enum dx_status find_usb(struct usb_bus *bus, const struct address *address,
                               struct usb_address *out, struct dx_error *err)
{
    const struct driver *driver = address->driver;
    const char *chosen = address->base + strlen(driver->name) + 1;
    struct usb_address found[8];
    const size_t count = bus ? usb_bus_find(bus, driver->usb, found, ARRAY_LEN(found)) : 0;
    if (chosen[0] == '\0' && count > 1) {
        dx_error_set(err, DX_ERR_USAGE, "there is more than one %s", driver->title);
        dx_advise(err, "choose one, such as %s:%s or %s:%s", driver->name, found[0].text,
                  driver->name, found[1].text);
        return DX_ERR_USAGE;
    }
    for (size_t i = 0; i < count; i++) {
        *out = found[i];
        if (chosen[0] == '\0' || strcmp(chosen, found[i].text) == 0)
            return DX_OK;
    }
    dx_error_set(err, DX_ERR_UNPLUGGED, "no %s is attached%s", driver->title,
                 chosen[0] ? " there" : "");
    dx_advise(err, "plug its cable in; if it has a switch, turn it on after that");
    return DX_ERR_UNPLUGGED;
}

static enum dx_status connect_usb(struct connection *connection, struct device **out,
                                  struct dx_error *err)
{
    const struct driver *driver = connection->address.driver;
    struct usb_bus *bus = NULL;
    struct usb_link *link = NULL;
    struct usb_address where;
    /* On a machine with no USB, "not attached" says it best. */
    session_usb(connection->session, &bus, NULL);
    DX_TRY(find_usb(bus, &connection->address, &where, err));
    DX_TRY(usb_link_open(bus, connection->session->trace, driver->usb, &where, &link, err));
    return attach_usb(driver, link, out, err);
}

static enum dx_status connect_sim(struct connection *connection, struct device **out,
                                  struct dx_error *err)
{
    struct session *session = connection->session;
    const char *spec = strchr(connection->address.base, ':') + 1;
    if (!connection->sim)
        DX_TRY(sim_open(session->loop, spec, &connection->sim, err));
    const char *usb_name = sim_usb_driver(connection->sim);
    for (size_t i = 0; usb_name && driver_at(i); i++) {
        struct usb_link *link = NULL;
        if (strcmp(driver_at(i)->name, usb_name) != 0)
            continue;
        DX_TRY(sim_connect_usb(connection->sim, session->trace, &link, err));
        return attach_usb(driver_at(i), link, out, err);
    }
    struct stream *stream = NULL;
    DX_TRY(sim_connect_stream(connection->sim, session->trace, &stream, err));
    return attach_stream(stream, out, err);
}

void connection_allow_probe(struct connection *connection)
{
    connection->port.identity[0] = '\0';
    connection->last_probe = DX_OK;
}

static enum dx_status connect_stream(struct connection *connection, struct device **out,
                                     struct dx_error *err)
{
    struct session *session = connection->session;
    struct stream *stream = NULL;
    struct serial_port port;
    const bool is_port = serial_describe_port(connection->address.port, &port);
    if (is_port && connection->last_probe != DX_OK && connection->port.plug_in == port.plug_in) {
        *err = connection->failure;
        return connection->last_probe;
    }
    /* The name of an adapter that was unplugged goes to whatever is plugged in next. */
    if (is_port && connection->port.identity[0] != '\0' &&
        strcmp(connection->port.identity, port.identity) != 0)
        return DX_FAIL(err, DX_ERR_UNPLUGGED, "another USB device has this port's name now");
    if (is_port)
        connection->port = port;
    connection->last_probe = DX_OK;
    DX_TRY(stream_open(session->loop, session->trace, connection->address.port, &stream, err));
    connection->last_probe = attach_stream(stream, out, err);
    DX_TRY(connection->last_probe);
    if (is_port)
        port_rules_remember(session, &port);
    return DX_OK;
}

static enum dx_status make_device(struct connection *connection, struct device **out,
                                  struct dx_error *err)
{
    struct session *session = connection->session;
    const struct address *address = &connection->address;
    if (address->inner[0] != '\0')
        return image_open_inner(session, address, out, err);
    if (address->kind == ADDRESS_PATH)
        return image_open_file(session, address, out, err);
    if (address->kind == ADDRESS_USB)
        return connect_usb(connection, out, err);
    if (address->kind == ADDRESS_SIM)
        return connect_sim(connection, out, err);
    return connect_stream(connection, out, err);
}

static enum dx_status connect_device(struct connection *connection, struct dx_error *err)
{
    struct session *session = connection->session;
    struct dx_error *failure = &connection->failure;
    struct device *device = NULL;
    if (failure->status == DX_OK || !is_shared(&connection->address) ||
        loop_now(session->loop) - connection->failed_at > failure_lifetime) {
        failure->status = make_device(connection, &device, failure);
        connection->failed_at = loop_now(session->loop);
    }
    if (failure->status != DX_OK) {
        if (err)
            *err = *failure;
        return failure->status;
    }
    device->read_only = session->read_only;
    connection->device = device;
    connection->selected = device->ops->select_part ? UINT32_MAX : 0;
    return DX_OK;
}

static enum dx_status select_part(struct connection *connection, uint32_t part,
                                  struct dx_error *err)
{
    struct device *device = connection->device;
    const uint32_t count = DX_MAX(device->part_count, 1U);
    if (part >= count)
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "there is no part %u: it has %u", part + 1, count);
    if (!device->ops->select_part || part == connection->selected)
        return DX_OK;
    DX_TRY(device->ops->select_part(device, part, err));
    connection->selected = part;
    return DX_OK;
}

enum dx_status connection_lock(struct connection *connection, uint32_t part, bool for_job,
                               struct dx_error *err)
{
    connection->jobs_waiting += for_job;
    take_turn(connection);
    enum dx_status status = connection->device ? DX_OK : connect_device(connection, err);
    if (status == DX_OK)
        status = select_part(connection, part, err);
    connection->doubts_at_lock = connection->device ? connection->device->possible_swaps : 0;
    return status == DX_OK ? DX_OK : connection_unlock(connection, for_job, status);
}

enum dx_status connection_unlock(struct connection *connection, bool for_job, enum dx_status status)
{
    if (connection->device && connection->device->possible_swaps != connection->doubts_at_lock)
        ++*connection_doubts(connection, connection->selected);
    if (connection->device && status == DX_ERR_UNPLUGGED)
        disconnect(connection);
    connection->jobs_waiting -= for_job;
    if (for_job)
        connection->job_used_at = loop_now(connection->session->loop);
    end_turn(connection);
    return status;
}

bool connection_serving_job(const struct connection *connection)
{
    return connection->jobs_waiting > 0 ||
           loop_now(connection->session->loop) - connection->job_used_at < job_pause;
}

uint32_t *connection_doubts(struct connection *connection, uint32_t part)
{
    return &connection->possible_swaps[is_shared(&connection->address) ? part % PART_LIMIT : 0];
}
