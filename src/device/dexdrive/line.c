#include "line.h"

#include <string.h>

#include "dexc/base/text.h"

enum { HEAD_LENGTH = 4, ID_LENGTH = 5 };

static const uint8_t prefix[] = { 'I', 'A', 'I' };
static const int64_t reply_timeout = MILLISECONDS(500);
static const int64_t byte_timeout = MILLISECONDS(120);
static const int64_t settling_time = MILLISECONDS(60);
/* What other clients allow for a command that the drive does not answer. */
static const int64_t unanswered_pause = MILLISECONDS(50);

const uint8_t dexdrive_init_bytes[INIT_LENGTH] = { 0x10, 0x29, 0x23, 0xBE, 0x84, 0xE1,
                                                   0x6C, 0xD6, 0xAE, 0x52, 0x90, 0x49,
                                                   0xF1, 0xF1, 0xBB, 0xE9, 0xEB };

static uint32_t rotate_left(uint32_t byte, uint32_t count)
{
    return (byte << count | byte >> (8 - count)) & 0xFF;
}

uint8_t dexdrive_check_byte(const uint8_t init[INIT_LENGTH])
{
    const uint32_t terms[] = {
        (init[1] & 0x55U) << 1 | (init[1] & 0xAAU) >> 1,
        rotate_left(init[2], 7),
        rotate_left(init[3], 4),
        mirror_bits(init[4]),
        init[5],
        rotate_left(init[7], 2),
        init[8] & 0x33U,
        (init[9] & 0x7EU) | (uint32_t)init[9] >> 7 | (init[9] & 1U) << 7,
        init[11],
        init[12] ^ 0x34U,
        init[13] & 0x55U,
        rotate_left(mirror_bits(init[15]), 1),
        init[16] & 0x33U,
    };
    uint32_t sum = 0xA9;
    for (size_t i = 0; i < ARRAY_LEN(terms); i++)
        sum += terms[i];
    return (uint8_t)sum;
}

uint8_t mirror_bits(uint8_t byte)
{
    uint32_t mirrored = 0;
    for (uint32_t bit = 0; bit < 8; bit++)
        mirrored |= ((uint32_t)byte >> bit & 1U) << (7 - bit);
    return (uint8_t)mirrored;
}

/* A bridge adds the network's delays to the drive's. */
static int64_t allowing_for_network(const struct dexdrive *drive, int64_t time)
{
    return drive->stream->networked ? 3 * time : time;
}

static enum dx_status settle(struct dexdrive *drive, struct dx_error *err)
{
    return stream_drain(drive->stream, allowing_for_network(drive, settling_time), err);
}

enum dx_status line_garbled(struct dexdrive *drive, struct dx_error *err)
{
    drive->device.garbled = true;
    DX_TRY(settle(drive, err));
    return DX_FAIL_ADVISING(err, DX_ERR_PROTOCOL,
                            "check the cable and the mains adapter, and clean the card's contacts",
                            "the drive's replies are garbled");
}

enum dx_status line_send(struct dexdrive *drive, enum command command, struct bytes arguments,
                         struct dx_error *err)
{
    /* Whatever is on the line now answers an earlier command, and must not pass for this one's. */
    uint8_t stray = 0;
    size_t got = 0;
    if (drive->reply_overdue || stream_read_some(drive->stream, &stray, 1, 0, &got, NULL) == DX_OK)
        DX_TRY(settle(drive, err));

    /* In one piece, because an N64 drive hangs on a command that stops halfway. */
    uint8_t message[HEAD_LENGTH + LARGEST_FRAME + 1];
    memcpy(message, prefix, sizeof prefix);
    message[sizeof prefix] = (uint8_t)command;
    if (arguments.size > 0)
        memcpy(message + HEAD_LENGTH, arguments.data, arguments.size);
    return stream_write(drive->stream, (struct bytes){ message, HEAD_LENGTH + arguments.size },
                        err);
}

static enum dx_status fail_silent(struct dexdrive *drive, struct dx_error *err)
{
    /* The next reply may be this one, late; then the one after it has to be waited out too. */
    drive->reply_overdue = 2;
    return DX_FAIL_ADVISING(err, DX_ERR_TIMEOUT,
                            "unplug both of its cables and plug them in again, power first",
                            "the drive has stopped answering");
}

enum dx_status line_arguments(struct dexdrive *drive, uint8_t *out, size_t size,
                              struct dx_error *err)
{
    const enum dx_status status =
        stream_read(drive->stream, out, size, allowing_for_network(drive, byte_timeout), err);
    return status == DX_ERR_TIMEOUT ? line_garbled(drive, err) : status;
}

enum dx_status line_reply(struct dexdrive *drive, int64_t timeout, uint8_t *code,
                          struct dx_error *err)
{
    uint8_t head[HEAD_LENGTH];
    size_t got = 0;
    const enum dx_status status = stream_read_some(drive->stream, head, sizeof head,
                                                   allowing_for_network(drive, timeout), &got, err);
    if (status != DX_OK)
        return status == DX_ERR_TIMEOUT ? fail_silent(drive, err) : status;
    drive->reply_overdue -= drive->reply_overdue > 0;
    DX_TRY(line_arguments(drive, head + got, sizeof head - got, err));
    *code = head[sizeof prefix];
    return memcmp(head, prefix, sizeof prefix) == 0 ? DX_OK : line_garbled(drive, err);
}

static const struct dexdrive_model models[] = {
    { .id = "PSX",
      .card_key = "ps1",
      .noun = "card",
      .geometry = { .frames = 1024, .frame_size = 128 } },
    { .id = "N64",
      .card_key = "n64",
      .noun = "pak",
      .geometry = { .frames = 128, .frame_size = 256 },
      .takes_paks = true },
};

static enum dx_status learn_model(struct dexdrive *drive, const uint8_t id[ID_LENGTH],
                                  struct dx_error *err)
{
    struct device *device = &drive->device;
    const struct dexdrive_model *model = NULL;
    for (size_t i = 0; i < ARRAY_LEN(models); i++) {
        if (memcmp(id + 1, models[i].id, 3) == 0)
            model = &models[i];
    }
    if (!model)
        return line_garbled(drive, err);
    if (drive->model && drive->model != model)
        return DX_FAIL(err, DX_ERR_UNPLUGGED, "another model of drive is on this port now");
    drive->model = model;
    device->card_key = model->card_key;
    device->geometry = model->geometry;
    drive->check_byte = id[0];
    drive->firmware = id[4];
    text_format(drive->version, sizeof drive->version, "%d.%d%d", id[4] >> 6, id[4] >> 2 & 0x0F,
                id[4] & 0x03);
    text_format(device->label, sizeof device->label, "DexDrive %s %s",
                model->takes_paks ? "N64" : "PS1", drive->version);
    return DX_OK;
}

/* For HANDSHAKE and LIGHT. Only some PlayStation drives reply, and the reply is ignored. */
static enum dx_status send_ignoring_reply(struct dexdrive *drive, enum command command,
                                          struct bytes arguments, struct dx_error *err)
{
    uint8_t code = 0;
    DX_TRY(line_send(drive, command, arguments, err));
    if (drive->model->takes_paks || drive->skips_replies) {
        task_sleep(drive->device.loop, unanswered_pause);
        return DX_OK;
    }
    const enum dx_status status = line_reply(drive, reply_timeout, &code, err);
    drive->skips_replies = status == DX_ERR_TIMEOUT;
    return status == DX_ERR_PROTOCOL || status == DX_ERR_TIMEOUT ? DX_OK : status;
}

enum dx_status line_wake(struct dexdrive *drive, struct dx_error *err)
{
    uint8_t code = 0;
    uint8_t id[ID_LENGTH];
    if (drive->awake)
        return DX_OK;
    DX_TRY(line_send(drive, COMMAND_INIT, (struct bytes){ dexdrive_init_bytes, INIT_LENGTH }, err));
    DX_TRY(line_reply(drive, reply_timeout, &code, err));
    if (code != REPLY_ID)
        return line_garbled(drive, err);
    DX_TRY(line_arguments(drive, id, sizeof id, err));
    DX_TRY(learn_model(drive, id, err));
    DX_TRY(send_ignoring_reply(drive, COMMAND_HANDSHAKE, (struct bytes){ 0 }, err));
    trace_note(drive->stream->trace, drive->stream->name,
               "%s, check byte %02X (by the published formula %02X)", drive->device.label,
               drive->check_byte, dexdrive_check_byte(dexdrive_init_bytes));
    drive->awake = true;
    /* The light goes out when the drive loses power. */
    return drive->lit ? line_set_light(drive, true, err) : DX_OK;
}

enum dx_status line_ask(struct dexdrive *drive, enum command command, struct bytes arguments,
                        uint8_t *code, struct dx_error *err)
{
    DX_TRY(line_wake(drive, err));
    DX_TRY(line_send(drive, command, arguments, err));
    DX_TRY(line_reply(drive, reply_timeout, code, err));
    if (*code != REPLY_POUT && *code != REPLY_NOCARD)
        return DX_OK;
    drive->device.possible_swaps++;
    drive->flag_cleared = false;
    if (*code == REPLY_NOCARD)
        return device_no_card(drive->model->noun, err);
    drive->awake = false;
    DX_TRY(settle(drive, err));
    return DX_FAIL_ADVISING(err, DX_ERR_PROTOCOL, "check its mains adapter",
                            "the drive keeps losing power");
}

enum dx_status line_set_light(struct dexdrive *drive, bool on, struct dx_error *err)
{
    return send_ignoring_reply(drive, COMMAND_LIGHT, (struct bytes){ (const uint8_t[]){ on }, 1 },
                               err);
}
