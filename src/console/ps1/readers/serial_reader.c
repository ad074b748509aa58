#include "serial_reader.h"

#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"
#include "dexc/card/fs_helpers.h"

enum { READ_END = PS1_FRAME_SIZE + 1, READ_REPLY };
/* What one of the kits that PS1CardLink is built with says in place of END_EMPTY. */
enum { END_EMPTY_OTHER_KIT = 0x31 };
enum { VERSION_TRIES = 12, SILENT_VERSION_TRIES = 4 };
/* What a reader that `overflows` is sent before the pause. */
enum { FIRST_PIECE = 48 };

static const int64_t reply_timeout = SECONDS(1);
static const int64_t byte_timeout = MILLISECONDS(120);
static const int64_t bridge_timeout = SECONDS(2);
static const int64_t settling_time = MILLISECONDS(100);
/* A MemCARDuino drops a write that it has waited 34 ms for, and runs the rest as commands. */
static const int64_t split_pause = MILLISECONDS(9);
static const int64_t longest_split = MILLISECONDS(25);

static int64_t timeout_for(const struct serial_reader *reader, int64_t on_a_port)
{
    return reader->stream->networked ? bridge_timeout : on_a_port;
}

enum dx_status reader_garbled(struct serial_reader *reader, struct dx_error *err)
{
    reader->out_of_sync = true;
    return card_garbled(err);
}

enum dx_status reader_take(struct serial_reader *reader, uint8_t *reply, size_t size,
                           struct dx_error *err)
{
    const enum dx_status status =
        stream_read(reader->stream, reply, size, timeout_for(reader, byte_timeout), err);
    return status == DX_ERR_TIMEOUT ? reader_garbled(reader, err) : status;
}

static enum dx_status send_command(struct serial_reader *reader, struct bytes command,
                                   struct dx_error *err)
{
    struct loop *loop = reader->device.loop;
    reader->sent_at = loop_now(loop);
    if (!reader->overflows || command.size <= FIRST_PIECE)
        return stream_write(reader->stream, command, err);
    DX_TRY(stream_write(reader->stream, (struct bytes){ command.data, FIRST_PIECE }, err));
    task_sleep(loop, split_pause);
    if (loop_now(loop) - reader->sent_at > longest_split) {
        reader->out_of_sync = true;
        return DX_FAIL_ADVISING(err, DX_ERR_PROTOCOL,
                                "close other programs, or update the reader's firmware",
                                "this computer is too busy to time the reader's writes");
    }
    return stream_write(reader->stream,
                        (struct bytes){ command.data + FIRST_PIECE, command.size - FIRST_PIECE },
                        err);
}

static enum dx_status exchange(struct serial_reader *reader, struct bytes command, uint8_t *reply,
                               size_t size, struct dx_error *err)
{
    DX_TRY(send_command(reader, command, err));
    if (size == 0)
        return DX_OK;
    size_t got = 0;
    const enum dx_status status = stream_read_some(reader->stream, reply, size,
                                                   timeout_for(reader, reply_timeout), &got, err);
    if (status == DX_ERR_TIMEOUT) {
        reader->out_of_sync = true;
        return card_reader_silent(&reader->device, reader->kind->silence_advice, err);
    }
    return status == DX_OK ? reader_take(reader, reply + got, size - got, err) : status;
}

/* Replies come in order, so once the name is back, no earlier one can still be on its way. */
static enum dx_status resynchronise(struct serial_reader *reader, struct dx_error *err)
{
    const char *name = reader->kind->driver->name_reply;
    uint8_t reply[READ_REPLY];
    DX_TRY(stream_drain(reader->stream, settling_time, err));
    DX_TRY(exchange(reader, (struct bytes){ (const uint8_t[]){ NAME_QUERY }, 1 }, reply,
                    strlen(name), err));
    reader->out_of_sync = false;
    return memcmp(reply, name, strlen(name)) == 0 ? DX_OK : reader_garbled(reader, err);
}

enum dx_status reader_ask(struct serial_reader *reader, struct bytes command, uint8_t *reply,
                          size_t size, struct dx_error *err)
{
    uint8_t stray = 0;
    size_t got = 0;
    reader->out_of_sync |= stream_read_some(reader->stream, &stray, 1, 0, &got, NULL) == DX_OK;
    if (reader->out_of_sync)
        DX_TRY(resynchronise(reader, err));
    return exchange(reader, command, reply, size, err);
}

enum dx_status reader_ask_version(struct serial_reader *reader, uint8_t *version,
                                  struct dx_error *err)
{
    return reader_ask(reader, (struct bytes){ (const uint8_t[]){ COMMAND_VERSION }, 1 }, version, 1,
                      err);
}

static enum dx_status check_end(struct serial_reader *reader, uint8_t end, struct dx_error *err)
{
    const bool after_write = reader->just_wrote;
    reader->just_wrote = false;
    if (end != END_EMPTY && end != END_EMPTY_OTHER_KIT)
        return end == END_GOOD ? DX_OK : reader_garbled(reader, err);
    /* Some cards ignore the bus for a while after a write, which looks like an empty slot. A slot
     * that still looks empty after a pause is empty, and the next card may need no pause. */
    reader->card_needs_pause = after_write;
    if (after_write)
        card_pause(&reader->device);
    return card_missing(&reader->device, err);
}

/* The end byte is checked first, because an empty slot passes the XOR test on some frames. */
static enum dx_status fetch(struct serial_reader *reader, uint32_t frame, uint8_t reply[READ_REPLY],
                            struct dx_error *err)
{
    uint8_t command[3] = { COMMAND_READ };
    put_be16(command + 1, (uint16_t)frame);
    DX_TRY(reader_ask(reader, (struct bytes){ command, sizeof command }, reply, READ_REPLY, err));
    return check_end(reader, reply[READ_END], err);
}

enum dx_status reader_find_card(struct serial_reader *reader, struct dx_error *err)
{
    uint8_t reply[READ_REPLY] = { 0 };
    return fetch(reader, 0, reply, err);
}

enum dx_status reader_read(struct serial_reader *reader, uint32_t frame, uint8_t *out,
                           struct dx_error *err)
{
    uint8_t reply[READ_REPLY] = { 0 };
    DX_TRY(fetch(reader, frame, reply, err));
    if (!card_xor_matches(frame, reply))
        return reader_garbled(reader, err);
    memcpy(out, reply, PS1_FRAME_SIZE);
    return DX_OK;
}

enum dx_status reader_write(struct serial_reader *reader, uint32_t frame, const uint8_t *data,
                            struct dx_error *err)
{
    uint8_t command[1 + PACKET_SIZE] = { COMMAND_WRITE };
    uint8_t end = 0;
    card_pack(frame, data, command + 1);
    DX_TRY(reader_ask(reader, (struct bytes){ command, sizeof command }, &end, 1, err));
    DX_TRY(card_check_refusal(frame, end, err));
    DX_TRY(check_end(reader, end, err));
    reader->just_wrote = true;
    if (reader->card_needs_pause || reader->always_pauses)
        card_pause(&reader->device);
    return DX_OK;
}

/* The version decides which commands exist and has no checksum, so it must be heard twice. */
static enum dx_status learn_version(struct serial_reader *reader, struct dx_error *err)
{
    bool heard = false;
    uint32_t silences = 0;
    for (uint32_t tries = 0; tries < VERSION_TRIES; tries++) {
        const uint8_t before = reader->version;
        const enum dx_status status = reader_ask_version(reader, &reader->version, err);
        if (status == DX_OK && heard && reader->version == before)
            return DX_OK;
        if (status == DX_ERR_TIMEOUT ? ++silences == SILENT_VERSION_TRIES
                                     : status != DX_OK && status != DX_ERR_PROTOCOL)
            return status;
        reader->out_of_sync |= heard;
        heard |= status == DX_OK;
    }
    return card_garbled(err);
}

enum dx_status reader_attach(const struct reader_kind *kind, struct stream *stream,
                             struct device **out, struct dx_error *err)
{
    struct serial_reader *reader = calloc(1, kind->size);
    if (!reader)
        return DX_NO_MEMORY(err);
    card_reader_init(&reader->device, kind->ops, stream->loop);
    reader->kind = kind;
    reader->stream = stream;
    const enum dx_status status = learn_version(reader, err);
    if (status != DX_OK) {
        free(reader);
        return status;
    }
    text_format(reader->device.label, sizeof reader->device.label, "%s %d.%d", kind->driver->title,
                reader->version >> 4, reader->version & 0x0F);
    *out = &reader->device;
    return DX_OK;
}

void reader_close(struct device *device)
{
    stream_close(((struct serial_reader *)device)->stream);
    free(device);
}

enum dx_status reader_describe(struct device *device, struct facts *facts, struct dx_error *err)
{
    const uint8_t version = ((struct serial_reader *)device)->version;
    facts_add_text(facts, "firmware", "Firmware", "%d.%d", version >> 4, version & 0x0F);
    return facts_status(facts, err);
}
