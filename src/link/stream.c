#include "dexc/link/stream.h"

static const int64_t drain_limit = SECONDS(10);

void stream_close(struct stream *stream)
{
    if (stream)
        stream->ops->close(stream);
}

enum dx_status stream_write(struct stream *stream, struct bytes data, struct dx_error *err)
{
    trace_bytes(stream->trace, stream->name, TRACE_SENT, data);
    return stream->ops->write(stream, data, err);
}

enum dx_status stream_read_some(struct stream *stream, uint8_t *out, size_t capacity,
                                int64_t timeout, size_t *got, struct dx_error *err)
{
    *got = 0;
    DX_TRY(stream->ops->read(stream, out, capacity, timeout, got, err));
    trace_bytes(stream->trace, stream->name, TRACE_RECEIVED, (struct bytes){ out, *got });
    return DX_OK;
}

enum dx_status stream_read(struct stream *stream, uint8_t *out, size_t size, int64_t timeout,
                           struct dx_error *err)
{
    enum dx_status status = DX_OK;
    size_t have = 0;
    while (status == DX_OK && have < size) {
        size_t got = 0;
        status = stream->ops->read(stream, out + have, size - have, timeout, &got, err);
        have += got;
    }
    if (have > 0)
        trace_bytes(stream->trace, stream->name, TRACE_RECEIVED, (struct bytes){ out, have });
    return status;
}

enum dx_status stream_drain(struct stream *stream, int64_t silence, struct dx_error *err)
{
    const int64_t deadline = loop_now(stream->loop) + drain_limit;
    while (loop_now(stream->loop) < deadline) {
        uint8_t discarded[256];
        size_t got = 0;
        const enum dx_status status =
            stream_read_some(stream, discarded, sizeof discarded, silence, &got, err);
        if (status != DX_OK)
            return status == DX_ERR_TIMEOUT ? DX_OK : status;
    }
    return DX_FAIL(err, DX_ERR_IO, "something on this port keeps talking unasked");
}

bool stream_set_baud(struct stream *stream, uint32_t baud)
{
    if (!stream->ops->set_baud)
        return false;
    trace_note(stream->trace, stream->name, "%u baud", baud);
    stream->ops->set_baud(stream, baud);
    return true;
}

bool stream_set_rts(struct stream *stream, bool raised)
{
    if (!stream->ops->set_rts)
        return false;
    trace_note(stream->trace, stream->name, "RTS %s", raised ? "raised" : "dropped");
    stream->ops->set_rts(stream, raised);
    return true;
}
