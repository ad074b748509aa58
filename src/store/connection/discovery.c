#include "discovery.h"

#include <stdlib.h>
#include <string.h>

#include "connection.h"
#include "dexc/base/text.h"
#include "dexc/console/console.h"
#include "hardware.h"
#include "port_rules.h"
#include "store/session_state.h"

enum { CANDIDATE_LIMIT = 96 };

static const int64_t look_interval = SECONDS(1);
static const int64_t retry_interval = SECONDS(5);
/* Long enough for a pane or a job to take the connection over without waking the drive again. */
static const int64_t kept_open_for = SECONDS(1);

struct candidate {
    struct session *session;
    struct found_device found;
    enum probing_rule rule;
    bool is_port;     /* and so may be anything, whereas a USB device is known by its ID */
    uint32_t plug_in; /* as in serial_port */
    bool looked_at;   /* for a holder */
    bool asked;       /* it has had its one probe, or was held when that was due */
    bool listed;
    bool probing; /* its task is running, and points here */
};

struct discovery {
    struct candidate *candidates[CANDIDATE_LIMIT];
    size_t count;
    bool running;
    bool keep_looking;
    bool search_due;
    bool full_search_due;
    int64_t searched_at;
    uint32_t usb_plugs;
    struct file_stamp stamps[2];
};

static void keep_open_briefly(struct session *session)
{
    const struct discovery *discovery = session->discovery;
    while (!session->closing && session_discovering(session) && !discovery->keep_looking)
        session_wait(session, FOREVER);
    const int64_t until = loop_now(session->loop) + kept_open_for;
    while (!session->closing && loop_now(session->loop) < until)
        session_wait(session, until - loop_now(session->loop));
}

static void look_for_holder(struct candidate *candidate)
{
    struct found_device *found = &candidate->found;
    struct holder holder = { 0 };
    found->held = candidate->is_port && holder_of_port(found->spec, &holder);
    found->holder = holder;
}

static void only_look(void *context)
{
    struct candidate *candidate = context;
    look_for_holder(candidate);
    candidate->probing = false;
    session_changed(candidate->session);
}

static enum dx_status ask(struct candidate *candidate, struct connection *connection,
                          struct dx_error *err)
{
    struct found_device *found = &candidate->found;
    /* A reader that is connected already is known to be ours. */
    if (!connection->device)
        look_for_holder(candidate);
    found->held &= !connection->device;
    if (found->held)
        return serial_busy(found->spec, &found->holder, err);
    connection_allow_probe(connection);
    DX_TRY(connection_lock(connection, 0, false, err));
    const enum dx_status status = device_poll(connection->device, err);
    text_copy(found->label, sizeof found->label, connection->device->label);
    return connection_unlock(connection, false, status);
}

static void probe(void *context)
{
    struct candidate *candidate = context;
    struct session *session = candidate->session;
    struct found_device *found = &candidate->found;
    struct address address;
    struct dx_error error = { 0 };
    address_parse(found->spec, &address);
    struct connection *connection = connection_acquire(session, &address, hardware_connect, NULL);
    const enum dx_status status =
        connection ? ask(candidate, connection, &error) : DX_NO_MEMORY(&error);
    found->error = status == DX_OK ? (struct dx_error){ 0 } : error;
    found->has_card = status == DX_OK;
    found->state = status == DX_OK || status == DX_ERR_NO_CARD ? FOUND_ANSWERS : FOUND_FAILED;
    candidate->probing = false;
    const bool answers = found->state == FOUND_ANSWERS;
    session_changed(session);
    if (answers)
        keep_open_briefly(session);
    connection_release(connection);
}

/* Finds or adds its row; NULL if there is no room. */
static struct candidate *consider(struct session *session, const char *spec,
                                  const char *description, uint32_t plug_in)
{
    struct discovery *discovery = session->discovery;
    size_t index = 0;
    while (index < discovery->count && strcmp(discovery->candidates[index]->found.spec, spec) != 0)
        index++;
    const bool is_new = index == discovery->count;
    if (is_new) {
        struct candidate *added = index < CANDIDATE_LIMIT ? calloc(1, sizeof *added) : NULL;
        if (!added)
            return NULL;
        discovery->candidates[discovery->count++] = added;
    }
    struct candidate *candidate = discovery->candidates[index];
    if (is_new || (candidate->plug_in != plug_in && !candidate->probing)) {
        *candidate = (struct candidate){ .session = session, .plug_in = plug_in };
        text_copy(candidate->found.spec, sizeof candidate->found.spec, spec);
        text_copy(candidate->found.description, sizeof candidate->found.description, description);
    }
    /* It was plugged in anew during its probe, and has to be seen to after that. */
    if (candidate->plug_in != plug_in)
        discovery->stamps[0] = (struct file_stamp){ 0 };
    candidate->listed = true;
    return candidate;
}

static void list_serial_ports(struct session *session)
{
    struct serial_port *ports = NULL;
    DX_AUTO(lines) remembered = { 0 };
    size_t count = 0;
    port_rules_recall(session, &remembered);
    serial_list_ports(&ports, &count, NULL);
    for (size_t i = 0; i < count; i++) {
        struct candidate *candidate =
            consider(session, ports[i].path, ports[i].description, ports[i].plug_in);
        if (!candidate)
            continue;
        candidate->is_port = true;
        candidate->rule = port_rule(session, &remembered, &ports[i]);
        candidate->found.forbidden = candidate->rule == PROBE_FORBIDDEN;
    }
    free(ports);
}

static void list_usb_devices(struct session *session)
{
    struct usb_bus *bus = NULL;
    if (session_usb(session, &bus, NULL) != DX_OK)
        return;
    for (size_t i = 0; driver_at(i); i++) {
        const struct driver *driver = driver_at(i);
        struct usb_address found[8];
        const size_t count =
            driver->usb ? usb_bus_find(bus, driver->usb, found, ARRAY_LEN(found)) : 0;
        for (size_t k = 0; k < count; k++) {
            char spec[64];
            text_format(spec, sizeof spec, "%s:%s", driver->name, found[k].text);
            consider(session, spec, driver->title, 0);
        }
    }
}

static bool may_probe(const struct candidate *candidate, bool full_search)
{
    return candidate->rule == PROBE_UNASKED ||
           (candidate->rule == PROBE_IN_FULL_SEARCH && full_search);
}

static void start_what_is_due(struct candidate *candidate, bool full_search)
{
    const bool asking = !candidate->asked && may_probe(candidate, full_search);
    if (candidate->probing || (!asking && candidate->looked_at))
        return;
    candidate->probing =
        session_start_task(candidate->session, asking ? probe : only_look, candidate);
    candidate->looked_at = true;
    candidate->asked |= asking;
    /* A reader stays on show meanwhile. */
    if (asking && candidate->probing && candidate->found.state != FOUND_ANSWERS)
        candidate->found.state = FOUND_PROBING;
}

static void search(struct session *session)
{
    struct discovery *discovery = session->discovery;
    for (size_t i = 0; i < discovery->count; i++)
        discovery->candidates[i]->listed = false;
    list_serial_ports(session);
    list_usb_devices(session);

    size_t kept = 0;
    for (size_t i = 0; i < discovery->count; i++) {
        struct candidate *candidate = discovery->candidates[i];
        if (!candidate->listed && !candidate->probing) {
            free(candidate);
            continue;
        }
        discovery->candidates[kept++] = candidate;
        start_what_is_due(candidate, discovery->full_search_due);
    }
    discovery->count = kept;
    discovery->searched_at = loop_now(session->loop);
    discovery->search_due = discovery->full_search_due = false;
    session_changed(session);
}

/* Listing the ports takes milliseconds, so first see whether any can have come or gone. */
static bool devices_changed(struct session *session)
{
    static const char *const folders[] = { "/dev", "/sys/class/tty" };
    struct discovery *discovery = session->discovery;
    bool changed = discovery->usb_plugs != session->usb_plugs;
    discovery->usb_plugs = session->usb_plugs;
    for (size_t i = 0; i < ARRAY_LEN(folders); i++) {
        struct file_stamp stamp;
        file_stamp_read(folders[i], &stamp);
        changed |= !file_stamp_equal(&stamp, &discovery->stamps[i]);
        discovery->stamps[i] = stamp;
    }
    return changed;
}

/* Only where another try disturbs nothing: the device is ours by its ID, or cannot be opened. */
static bool allow_harmless_retries(const struct session *session)
{
    const struct discovery *discovery = session->discovery;
    bool any = false;
    if (loop_now(session->loop) - discovery->searched_at < retry_interval)
        return false;
    for (size_t i = 0; i < discovery->count; i++) {
        struct candidate *candidate = discovery->candidates[i];
        if (candidate->found.state == FOUND_FAILED && may_probe(candidate, false) &&
            (!candidate->is_port || candidate->found.error.status == DX_ERR_ACCESS)) {
            candidate->asked = false;
            any = true;
        }
    }
    return any;
}

static void look(void *context)
{
    struct session *session = context;
    struct discovery *discovery = session->discovery;
    do {
        const bool due = discovery->search_due || allow_harmless_retries(session);
        if (devices_changed(session) || due)
            search(session);
        const int64_t until = loop_now(session->loop) + look_interval;
        while (discovery->keep_looking && !session->closing && !discovery->search_due &&
               loop_now(session->loop) < until)
            session_wait(session, until - loop_now(session->loop));
    } while (discovery->keep_looking && !session->closing);
    discovery->running = false;
}

static void destroy(struct discovery *discovery)
{
    for (size_t i = 0; i < discovery->count; i++)
        free(discovery->candidates[i]);
    free(discovery);
}

/* Readers are always asked again, since their card may have come or gone; other ports, `again`. */
static void request_search(struct session *session, enum search_kind kind, bool again)
{
    if (!session->discovery && !session->no_hardware)
        session->discovery = calloc(1, sizeof *session->discovery);
    struct discovery *discovery = session->discovery;
    if (!discovery)
        return;
    session->destroy_discovery = destroy;
    for (size_t i = 0; i < discovery->count; i++) {
        struct candidate *candidate = discovery->candidates[i];
        if (candidate->probing || (!again && candidate->found.state != FOUND_ANSWERS))
            continue;
        candidate->looked_at = false;
        candidate->asked &= !may_probe(candidate, kind == SEARCH_FULLY);
    }
    discovery->keep_looking |= kind == SEARCH_AND_FOLLOW;
    discovery->full_search_due |= kind == SEARCH_FULLY;
    if (!discovery->running)
        discovery->running = session_start_task(session, look, session);
    discovery->search_due = discovery->running;
    event_raise(&session->changed);
}

void session_discover(struct session *session, enum search_kind kind)
{
    request_search(session, kind, true);
}

bool session_discovering(const struct session *session)
{
    const struct discovery *discovery = session->discovery;
    for (size_t i = 0; discovery && i < discovery->count; i++) {
        if (discovery->candidates[i]->probing)
            return true;
    }
    return discovery && discovery->search_due;
}

const struct found_device *session_device(const struct session *session, size_t index)
{
    const struct discovery *discovery = session->discovery;
    return discovery && index < discovery->count ? &discovery->candidates[index]->found : NULL;
}

enum dx_status discovery_choose(struct session *session, bool again, struct address *out,
                                struct dx_error *err)
{
    const struct found_device *found = NULL;
    const struct found_device *nearest = NULL;
    DX_AUTO(buffer) names = { 0 };
    uint32_t with_card = 0;
    request_search(session, SEARCH_FULLY, again);
    while (session_discovering(session) && !session->closing)
        session_wait(session, FOREVER);

    for (size_t i = 0; (found = session_device(session, i)); i++) {
        if (found->has_card) {
            buffer_printf(&names, "%s%s (%s)", with_card++ ? ", " : "", found->spec, found->label);
            address_parse(found->spec, out);
        } else if (found->state == FOUND_ANSWERS || (found->state == FOUND_FAILED && !nearest)) {
            nearest = found;
        }
    }
    if (with_card > 1) {
        dx_error_set(err, DX_ERR_MISMATCH, "several devices hold a card: %s", buffer_text(&names));
        dx_advise(err, "name the one that you mean");
    } else if (with_card == 0 && nearest) {
        *err = nearest->error;
        dx_prefix(err, "%s", nearest->spec);
    } else if (with_card == 0) {
        dx_error_set(err, DX_ERR_NOT_FOUND, "no device is attached");
        dx_advise(err, "plug one in, or name its port; `dexc devices` lists the ports");
    }
    return with_card == 1 ? DX_OK : err->status;
}
