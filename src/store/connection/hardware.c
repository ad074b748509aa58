#include "hardware.h"

#include <string.h>

#include "dexc/console/console.h"
#include "dexc/sim/sim.h"
#include "port_rules.h"
#include "store/session_state.h"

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
    return DX_FAIL_ADVISING(err, DX_ERR_UNPLUGGED,
                            "plug its cable in; if it has a switch, turn it on after that",
                            "no %s is attached%s", driver->title, chosen[0] ? " there" : "");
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

enum dx_status hardware_connect(struct connection *connection, struct device **out,
                                struct dx_error *err)
{
    if (connection->address.kind == ADDRESS_USB)
        return connect_usb(connection, out, err);
    if (connection->address.kind == ADDRESS_SIM)
        return connect_sim(connection, out, err);
    return connect_stream(connection, out, err);
}
