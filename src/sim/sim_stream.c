/* The host's end of a simulated cable, within this process. */
#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"
#include "model.h"

struct sim_stream {
    struct stream stream;
    struct sim *sim;
    struct buffer input;
    size_t taken;
    struct event arrived;
    bool rts_dropped;
};

static void deliver(void *host, struct bytes data)
{
    struct sim_stream *end = host;
    buffer_append(&end->input, data.data, data.size);
    event_raise(&end->arrived);
}

static enum dx_status write_bytes(struct stream *stream, struct bytes data, struct dx_error *err)
{
    struct sim *sim = ((struct sim_stream *)stream)->sim;
    DX_TRY(sim_check_plugged(sim, err));
    wire_from_host(sim, data);
    return DX_OK;
}

static enum dx_status read_bytes(struct stream *stream, uint8_t *out, size_t capacity,
                                 int64_t timeout, size_t *got, struct dx_error *err)
{
    struct sim_stream *end = (struct sim_stream *)stream;
    const int64_t deadline = loop_now(stream->loop) + timeout;
    DX_TRY(sim_check_plugged(end->sim, err));
    while (end->input.size == 0) {
        const int64_t left = deadline - loop_now(stream->loop);
        if (end->input.failed || end->sim->wire.out_of_memory)
            return DX_NO_MEMORY(err);
        if (left <= 0)
            return DX_FAIL(err, DX_ERR_TIMEOUT, "no answer");
        event_wait(stream->loop, &end->arrived, left);
    }
    *got = DX_MIN(capacity, end->input.size - end->taken);
    memcpy(out, end->input.data + end->taken, *got);
    end->taken += *got;
    if (end->taken == end->input.size) {
        buffer_truncate(&end->input, 0);
        end->taken = 0;
    }
    return DX_OK;
}

static void set_baud(struct stream *stream, uint32_t baud)
{
    ((struct sim_stream *)stream)->sim->wire.baud = baud;
}

static void set_rts(struct stream *stream, bool raised)
{
    struct sim_stream *end = (struct sim_stream *)stream;
    end->sim->wire.rts_pulses += raised && end->rts_dropped;
    end->rts_dropped = !raised;
}

static void close_end(struct stream *stream)
{
    struct sim_stream *end = (struct sim_stream *)stream;
    wire_detach(end->sim);
    buffer_release(&end->input);
    free(end);
}

static const struct stream_ops sim_stream_ops = {
    .write = write_bytes,
    .read = read_bytes,
    .set_baud = set_baud,
    .set_rts = set_rts,
    .close = close_end,
};

enum dx_status sim_connect_stream(struct sim *sim, struct trace *trace, struct stream **out,
                                  struct dx_error *err)
{
    DX_TRY(sim_check_plugged(sim, err));
    struct sim_stream *end = malloc(sizeof *end);
    if (!end)
        return DX_NO_MEMORY(err);
    *end = (struct sim_stream){
        .stream = { .ops = &sim_stream_ops, .loop = sim->loop, .trace = trace }, .sim = sim
    };
    char name[sizeof end->stream.name];
    text_format(name, sizeof name, "sim:%s",
                sim_has_card(sim) ? path_name(sim_card_file(sim)) : "");
    text_printable(name, end->stream.name, sizeof end->stream.name);
    wire_attach(sim, deliver, end);
    *out = &end->stream;
    return DX_OK;
}
