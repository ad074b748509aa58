#include "discovery.h"

#include <stdlib.h>
#include <string.h>

#include "connection.h"
#include "dexc/text.h"

enum { CANDIDATE_LIMIT = 96 };

static const char known_ports_file[] = "known-ports";
static const int64_t look_interval = SECONDS(1);
static const int64_t retry_interval = SECONDS(5);
/* Long enough for a pane or a job to take the connection over without waking the drive again. */
static const int64_t lingering = SECONDS(1);

struct candidate {
    struct session *session;
    struct found_device found;
    bool wanted; /* probed without being asked for */
    bool listed;
    bool probing; /* its task is running, and points here */
};

struct discovery {
    struct candidate *candidates[CANDIDATE_LIMIT];
    size_t count;
    bool running;
    bool keep_looking;
    bool search_due;
    int64_t searched_at;
    uint32_t usb_plugs;
    struct file_stamp stamps[2];
};

static void linger(struct session *session)
{
    const struct discovery *discovery = session->discovery;
    while (!session->closing && session_discovering(session) && !discovery->keep_looking)
        session_wait(session, FOREVER);
    const int64_t until = loop_now(session->loop) + lingering;
    while (!session->closing && loop_now(session->loop) < until)
        session_wait(session, until - loop_now(session->loop));
}

static void probe(void *context)
{
    struct candidate *candidate = context;
    struct session *session = candidate->session;
    struct found_device *found = &candidate->found;
    struct address address;
    address_parse(found->spec, &address);
    struct connection *connection = connection_acquire(session, &address);
    enum dx_status status = connection ? connection_lock(connection, 0, false, &found->error)
                                       : DX_NO_MEMORY(&found->error);
    if (status == DX_OK) {
        status = device_poll(connection->device, &found->error);
        text_copy(found->label, sizeof found->label, connection->device->label);
        connection_unlock(connection, false, status);
    }
    found->has_card = status == DX_OK;
    found->state = status == DX_OK || status == DX_ERR_NO_CARD ? FOUND_ANSWERS : FOUND_FAILED;
    candidate->probing = false;
    const bool answers = found->state == FOUND_ANSWERS;
    session_changed(session);
    if (answers)
        linger(session);
    connection_release(connection);
}

static void consider(struct session *session, const char *spec, const char *description,
                     bool wanted)
{
    struct discovery *discovery = session->discovery;
    size_t index = 0;
    while (index < discovery->count && strcmp(discovery->candidates[index]->found.spec, spec) != 0)
        index++;
    if (index == discovery->count) {
        struct candidate *added = index < CANDIDATE_LIMIT ? calloc(1, sizeof *added) : NULL;
        if (!added)
            return;
        added->session = session;
        text_copy(added->found.spec, sizeof added->found.spec, spec);
        discovery->candidates[discovery->count++] = added;
    }
    struct candidate *candidate = discovery->candidates[index];
    text_copy(candidate->found.description, sizeof candidate->found.description, description);
    candidate->wanted = wanted;
    candidate->listed = true;
}

static bool has_line(const struct lines *lines, const char *line)
{
    for (size_t i = 0; i < lines->count; i++) {
        if (strcmp(lines->items[i], line) == 0)
            return true;
    }
    return false;
}

void discovery_remember_port(struct session *session, const char *path)
{
    struct lines known = { 0 };
    /* A pty's number goes to somebody's terminal next, and a bridge is never among the ports. */
    if (!text_starts_with(path, "/dev/tty"))
        return;
    session_recall(session, known_ports_file, &known);
    if (!has_line(&known, path))
        session_remember(session, known_ports_file, path);
    lines_release(&known);
}

static void list_serial_ports(struct session *session)
{
    struct serial_port *ports = NULL;
    struct lines known = { 0 };
    size_t count = 0;
    session_recall(session, known_ports_file, &known);
    serial_list_ports(&ports, &count, NULL);
    for (size_t i = 0; i < count; i++) {
        consider(session, ports[i].path, ports[i].description,
                 ports[i].usb || has_line(&known, ports[i].path));
    }
    lines_release(&known);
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
            consider(session, spec, driver->title, true);
        }
    }
}

static void search(struct session *session, bool again)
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
        if (!candidate->wanted || candidate->probing ||
            (candidate->found.state != FOUND_UNTRIED && !again))
            continue;
        candidate->probing = session_start_task(session, probe, candidate);
        /* The last answer stays on show meanwhile. */
        if (candidate->probing && candidate->found.state == FOUND_UNTRIED)
            candidate->found.state = FOUND_PROBING;
    }
    discovery->count = kept;
    discovery->searched_at = loop_now(session->loop);
    discovery->search_due = false;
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

/* A drive may be waiting for its mains adapter. Once one answers, other ports are left in peace. */
static bool retry_due(const struct session *session)
{
    const struct discovery *discovery = session->discovery;
    bool failed = false;
    for (size_t i = 0; i < discovery->count; i++) {
        if (discovery->candidates[i]->found.state == FOUND_ANSWERS)
            return false;
        failed |= discovery->candidates[i]->found.state == FOUND_FAILED;
    }
    return failed && loop_now(session->loop) - discovery->searched_at > retry_interval;
}

static void look(void *context)
{
    struct session *session = context;
    struct discovery *discovery = session->discovery;
    do {
        const bool again = discovery->search_due || retry_due(session);
        if (devices_changed(session) || again)
            search(session, again);
        const int64_t until = loop_now(session->loop) + look_interval;
        while (discovery->keep_looking && !session->closing && !discovery->search_due &&
               loop_now(session->loop) < until)
            session_wait(session, until - loop_now(session->loop));
    } while (discovery->keep_looking && !session->closing);
    discovery->running = false;
}

void session_discover(struct session *session, bool keep_looking)
{
    if (!session->discovery && !session->no_hardware)
        session->discovery = calloc(1, sizeof *session->discovery);
    struct discovery *discovery = session->discovery;
    if (!discovery)
        return;
    discovery->keep_looking |= keep_looking;
    if (!discovery->running)
        discovery->running = session_start_task(session, look, session);
    discovery->search_due = discovery->running;
    event_raise(&session->changed);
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

enum dx_status discovery_choose(struct session *session, struct address *out, struct dx_error *err)
{
    const struct found_device *found = NULL;
    const struct found_device *nearest = NULL;
    struct buffer names = { 0 };
    uint32_t with_card = 0;
    session_discover(session, false);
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
    buffer_release(&names);
    return with_card == 1 ? DX_OK : err->status;
}

void discovery_destroy(struct discovery *discovery)
{
    for (size_t i = 0; discovery && i < discovery->count; i++)
        free(discovery->candidates[i]);
    free(discovery);
}
