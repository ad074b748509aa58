/* Finds out which reader is on a stream, with bytes that are no command to any of them. */
#include <string.h>

#include "dexc/driver.h"

enum { PROBE_BYTE = 'X', PROBE_LENGTH = 32, ROUNDS = 4 };

static const int64_t listening_time = MILLISECONDS(200);
static const int64_t rts_pulse = MILLISECONDS(300);

/* Sets *found as soon as a driver knows the reply. */
static enum dx_status probe(struct stream *stream, const struct driver **found,
                            struct dx_error *err)
{
    uint8_t bytes[2 * PROBE_LENGTH];
    memset(bytes, PROBE_BYTE, PROBE_LENGTH);
    DX_TRY(stream_drain(stream, 0, err));
    DX_TRY(stream_write(stream, (struct bytes){ bytes, PROBE_LENGTH }, err));
    for (size_t have = 0, got = 0; have < sizeof bytes;) {
        const enum dx_status status =
            stream_read_some(stream, bytes + have, sizeof bytes - have, listening_time, &got, err);
        if (status != DX_OK)
            return status == DX_ERR_TIMEOUT ? DX_OK : status;
        have += got;
        for (size_t i = 0; (*found = driver_at(i)); i++) {
            if ((*found)->answers_probe && (*found)->answers_probe((struct bytes){ bytes, have }))
                return DX_OK;
        }
    }
    return DX_OK;
}

enum dx_status driver_identify(struct stream *stream, struct device **out, struct dx_error *err)
{
    for (uint32_t round = 0; round < ROUNDS; round++) {
        const struct driver *found = NULL;
        DX_TRY(probe(stream, &found, err));
        if (found)
            return found->attach_stream(stream, out, err);
        /* Some DexDrives wake only after this. */
        if (round == 0 && stream_set_rts(stream, false)) {
            task_sleep(stream->loop, rts_pulse);
            stream_set_rts(stream, true);
            task_sleep(stream->loop, rts_pulse);
        }
    }
    dx_error_set(err, DX_ERR_TIMEOUT, "nothing answers on this port");
    dx_advise(err, "check the drive's mains adapter; then unplug both of its cables and plug them "
                   "in again, power first");
    return DX_ERR_TIMEOUT;
}
