#include "connection.h"

#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"
#include "store/session_state.h"

/* Those who were waiting for the same try are not made to sit through another. */
static const int64_t failure_lifetime = MILLISECONDS(400);
static const int64_t job_pause = MILLISECONDS(30);

/* Each store on a file reads it for itself, and learns of the others' writes from the file. */
static bool is_shared(const struct address *address)
{
    return address->kind != ADDRESS_PATH && address->inner[0] == '\0';
}

struct connection *connection_acquire(struct session *session, const struct address *address,
                                      connect_function *connect, void *context)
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
        connection->connect = connect;
        connection->context = context;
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

void connection_allow_probe(struct connection *connection)
{
    connection->port.identity[0] = '\0';
    connection->last_probe = DX_OK;
}

static enum dx_status connect_device(struct connection *connection, struct dx_error *err)
{
    struct session *session = connection->session;
    struct dx_error *failure = &connection->failure;
    struct device *device = NULL;
    if (failure->status == DX_OK || !is_shared(&connection->address) ||
        loop_now(session->loop) - connection->failed_at > failure_lifetime) {
        failure->status = connection->connect(connection, &device, failure);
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
    connection->swaps_at_lock = connection->device ? connection->device->possible_swaps : 0;
    return status == DX_OK ? DX_OK : connection_unlock(connection, for_job, status);
}

enum dx_status connection_unlock(struct connection *connection, bool for_job, enum dx_status status)
{
    if (connection->device && connection->device->possible_swaps != connection->swaps_at_lock)
        ++*connection_possible_swaps(connection, connection->selected);
    connection->careful |= connection->device && connection->device->garbled;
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

uint32_t *connection_possible_swaps(struct connection *connection, uint32_t part)
{
    return &connection->possible_swaps[is_shared(&connection->address) ? part % PART_LIMIT : 0];
}
