/* Finds out which reader is on a stream. Until it is known, only two things are sent: a probe of
 * bytes that are no command to any reader, and a lone NAME_QUERY. The probe is never sent at the
 * fast rate, where a slow reader could make a command out of it. */
#include <string.h>

#include "dexc/device/driver.h"

enum { SLOW_BAUD = 38400, FAST_BAUD = 115200 };
enum { PROBE_BYTE = 'X', PROBE_LENGTH = 32, REFUSAL = 0xE0, REFUSAL_RUN = 4, LONGEST_REPLY = 256 };
enum { EARLY_PROBES = 4, LATE_PROBES = 2, SILENT_QUERIES = 2, GARBLED_QUERIES = 6, PASSES = 3 };

struct timeouts {
    int64_t first_byte;
    int64_t next_byte;
};

static const struct timeouts probe_timeouts = { MILLISECONDS(200), MILLISECONDS(60) };
static const struct timeouts name_timeouts = { MILLISECONDS(400), MILLISECONDS(60) };
static const struct timeouts bridge_timeouts = { SECONDS(2), MILLISECONDS(500) };
static const int64_t rts_pulse = MILLISECONDS(300);
/* Opening the port or moving a line restarts some boards. */
static const int64_t boot_time = SECONDS(2);

struct search {
    driver_table *drivers;
    struct stream *stream;
    const struct driver *found;
    uint8_t reply[LONGEST_REPLY];
    size_t reply_size;
    bool ever_answered;
    bool pulsed;
    int64_t lines_moved_at;
};

/* A name that was not asked for is late, and may belong to the other baud rate. */
static const struct driver *recognise(driver_table *drivers, struct bytes reply, bool asked_name)
{
    const struct driver *driver = NULL;
    for (size_t i = 0; (driver = drivers(i)); i++) {
        const char *name = asked_name ? driver->name_reply : NULL;
        if ((driver->answers_probe && driver->answers_probe(reply)) ||
            (name && memmem(reply.data, reply.size, name, strlen(name))))
            break;
    }
    return driver;
}

/* Sends, and listens until a driver knows the reply or the reply ends. Silence is no failure. */
static enum dx_status send_and_listen(struct search *search, struct bytes message,
                                      struct dx_error *err)
{
    struct stream *stream = search->stream;
    const bool asked_name = message.data[0] == NAME_QUERY;
    const struct timeouts *timeouts = stream->networked ? &bridge_timeouts
                                      : asked_name      ? &name_timeouts
                                                        : &probe_timeouts;
    DX_TRY(stream_drain(stream, 0, err));
    DX_TRY(stream_write(stream, message, err));
    const int64_t deadline = loop_now(stream->loop) + 2 * timeouts->first_byte;
    search->reply_size = 0;
    while (!search->found && search->reply_size < LONGEST_REPLY &&
           loop_now(stream->loop) < deadline) {
        size_t got = 0;
        const enum dx_status status = stream_read_some(
            stream, search->reply + search->reply_size, LONGEST_REPLY - search->reply_size,
            search->reply_size == 0 ? timeouts->first_byte : timeouts->next_byte, &got, err);
        if (status != DX_OK)
            return status == DX_ERR_TIMEOUT ? DX_OK : status;
        search->ever_answered = true;
        search->reply_size += got;
        search->found = recognise(search->drivers,
                                  (struct bytes){ search->reply, search->reply_size }, asked_name);
    }
    return DX_OK;
}

static enum dx_status ask_name(struct search *search, struct dx_error *err)
{
    uint32_t silent = 0;
    uint32_t garbled = 0;
    while (!search->found && silent < SILENT_QUERIES && garbled < GARBLED_QUERIES) {
        DX_TRY(send_and_listen(search, (struct bytes){ (const uint8_t[]){ NAME_QUERY }, 1 }, err));
        silent += search->reply_size == 0;
        garbled += search->reply_size > 0;
    }
    return DX_OK;
}

/* A reader that has a name refuses each byte of the probe. */
static enum dx_status probe(struct search *search, struct dx_error *err)
{
    uint8_t bytes[PROBE_LENGTH];
    uint8_t refusals[REFUSAL_RUN];
    memset(bytes, PROBE_BYTE, sizeof bytes);
    memset(refusals, REFUSAL, sizeof refusals);
    DX_TRY(send_and_listen(search, (struct bytes){ bytes, sizeof bytes }, err));
    return memmem(search->reply, search->reply_size, refusals, sizeof refusals)
               ? ask_name(search, err)
               : DX_OK;
}

/* Some drives wake only after this. */
static void pulse_rts(struct search *search)
{
    struct stream *stream = search->stream;
    search->pulsed = true;
    if (!stream_set_rts(stream, false))
        return;
    task_sleep(stream->loop, rts_pulse);
    stream_set_rts(stream, true);
    search->lines_moved_at = loop_now(stream->loop);
    task_sleep(stream->loop, rts_pulse);
}

static enum dx_status probe_repeatedly(struct search *search, uint32_t times, struct dx_error *err)
{
    for (uint32_t i = 0; i < times && !search->found; i++) {
        DX_TRY(probe(search, err));
        if (search->reply_size == 0 && !search->pulsed)
            pulse_rts(search);
    }
    return DX_OK;
}

static enum dx_status ask_name_fast(struct search *search, struct dx_error *err)
{
    if (!stream_set_baud(search->stream, FAST_BAUD))
        return DX_OK;
    DX_TRY(ask_name(search, err));
    if (!search->found)
        stream_set_baud(search->stream, SLOW_BAUD);
    return DX_OK;
}

/* Noise most often comes from a reader at the fast rate, which has no boot to be waited for. If
 * that guess proves wrong, the next pass is `thorough`. */
static enum dx_status make_pass(struct search *search, bool thorough, struct dx_error *err)
{
    struct loop *loop = search->stream->loop;
    DX_TRY(probe_repeatedly(search, EARLY_PROBES, err));
    const int64_t boot_left = search->lines_moved_at + boot_time - loop_now(loop);
    if (!search->found && boot_left > 0 && (thorough || search->reply_size == 0))
        task_sleep(loop, boot_left);
    DX_TRY(probe_repeatedly(search, LATE_PROBES, err));
    return search->found ? DX_OK : ask_name_fast(search, err);
}

static enum dx_status explain_failure(const struct search *search, struct dx_error *err)
{
    const enum dx_status status = search->ever_answered ? DX_ERR_PROTOCOL : DX_ERR_TIMEOUT;
    dx_error_set(err, status, "%s",
                 search->ever_answered ? "what answers on this port is no known card reader"
                                       : "nothing answers on this port");
    if (search->stream->networked)
        dx_advise(err, "check that the reader is running, and that the bridge is in raw mode at "
                       "the reader's baud rate");
    else if (search->ever_answered)
        dx_advise(err, "check the cable, and that this is the right port; `dexc devices` lists "
                       "the ports");
    else
        dx_advise(err, "check the drive's mains adapter; then unplug both of its cables and plug "
                       "them in again, power first. If the reader is a program on a console, "
                       "start it");
    return status;
}

enum dx_status driver_identify_among(driver_table *drivers, struct stream *stream,
                                     struct device **out, struct dx_error *err)
{
    struct search search = { .drivers = drivers,
                             .stream = stream,
                             .lines_moved_at = loop_now(stream->loop) };
    /* A bridge has a fixed rate, and some choose their mode by the first bytes that they get. */
    if (stream->networked) {
        DX_TRY(ask_name(&search, err));
    } else {
        DX_TRY(make_pass(&search, false, err));
        for (uint32_t pass = 1; pass < PASSES && !search.found && search.ever_answered; pass++)
            DX_TRY(make_pass(&search, true, err));
    }
    return search.found ? search.found->attach_stream(stream, out, err)
                        : explain_failure(&search, err);
}
