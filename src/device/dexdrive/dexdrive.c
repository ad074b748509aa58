/* The PlayStation and N64 DexDrives, which share one protocol. */
#include <stdlib.h>
#include <string.h>

#include "dexc/card/fs_helpers.h"
#include "line.h"

enum {
    NEWLY_INSERTED = 0x10,
    PS1_FRAME = 128,
    PS1_ADDRESS = 4,
    PAGE_MASSIVE = 0x01,
    PAGE_BACKWARD = 0x40,
    PAGE_FAST = 0x80,
    WAKING_TRIES = 8,
};

static const int64_t flag_timeout = MILLISECONDS(40);
static const int64_t longest_seek = MILLISECONDS(1500);
static const int64_t page_silence = MILLISECONDS(700);

static struct dexdrive *drive_of(struct device *device)
{
    return (struct dexdrive *)device;
}

/* Firmware 1.12 always sends the flag; 1.10 sends it only when it is set. */
static void take_insertion_flag(struct dexdrive *drive)
{
    uint8_t flag = 0;
    if (stream_read(drive->stream, &flag, 1, flag_timeout, NULL) != DX_OK &&
        drive->firmware != FIRMWARE_1_10)
        return;
    if ((flag & NEWLY_INSERTED) && drive->flag_cleared)
        drive->device.possible_swaps++;
    drive->flag_cleared = !(flag & NEWLY_INSERTED);
}

static enum dx_status poll_card(struct device *device, struct dx_error *err)
{
    struct dexdrive *drive = drive_of(device);
    uint8_t code = 0;
    enum dx_status status = line_ask(drive, COMMAND_STATUS, (struct bytes){ 0 }, &code, err);
    if (status == DX_OK && code != REPLY_CARD && code != REPLY_CARD_NEW)
        status = line_garbled(drive, err);
    /* An N64 drive says CARD_NEW only once, so a reply that was lost may have been that one. */
    if (status == DX_OK ? code == REPLY_CARD_NEW : drive->model->takes_paks)
        device->possible_swaps++;
    if (status != DX_OK)
        return status;
    if (!drive->model->takes_paks)
        take_insertion_flag(drive);
    if (!drive->lit)
        DX_TRY(line_set_light(drive, true, err));
    drive->lit = true;
    return DX_OK;
}

/* Sends READ or SEEK, whose reply must start with `expected`. */
static enum dx_status ask_for_frame(struct dexdrive *drive, enum command command, uint32_t frame,
                                    enum reply expected, struct dx_error *err)
{
    uint8_t address[2];
    uint8_t code = 0;
    put_le16(address, (uint16_t)frame);
    DX_TRY(line_ask(drive, command, (struct bytes){ address, sizeof address }, &code, err));
    return code == expected ? DX_OK : line_garbled(drive, err);
}

static enum dx_status read_frame(struct device *device, uint32_t frame, uint8_t *out,
                                 struct dx_error *err)
{
    struct dexdrive *drive = drive_of(device);
    const size_t size = device->geometry.frame_size;
    uint8_t reply[LARGEST_FRAME + 1];
    DX_TRY(ask_for_frame(drive, COMMAND_READ, frame, REPLY_DATA, err));
    DX_TRY(line_arguments(drive, reply, size + 1, err));
    if (bytes_xor(reply, size + 1) != (uint8_t)(frame >> 8 ^ frame))
        return line_garbled(drive, err);
    memcpy(out, reply, size);
    return DX_OK;
}

static enum dx_status send_write(struct dexdrive *drive, uint8_t *arguments, size_t size,
                                 struct dx_error *err)
{
    uint8_t code = 0;
    arguments[size] = bytes_xor(arguments, size);
    DX_TRY(line_ask(drive, COMMAND_WRITE, (struct bytes){ arguments, size + 1 }, &code, err));
    if (code != REPLY_WRITE_OK && code != REPLY_WRITE_SAME)
        return line_garbled(drive, err);
    drive->flag_cleared = true;
    return DX_OK;
}

static enum dx_status write_ps1(struct device *device, uint32_t frame, const uint8_t *data,
                                struct dx_error *err)
{
    uint8_t arguments[PS1_ADDRESS + PS1_FRAME + 1];
    put_be16(arguments, (uint16_t)frame);
    arguments[2] = mirror_bits(arguments[0]);
    arguments[3] = mirror_bits(arguments[1]);
    memcpy(arguments + PS1_ADDRESS, data, PS1_FRAME);
    return send_write(drive_of(device), arguments, PS1_ADDRESS + PS1_FRAME, err);
}

/* Other clients set a write's address with SEEK, whose reply does not show that the address arrived
 * intact. By the published notes a READ sets it too, and its checksum covers the address. */
static enum dx_status write_n64(struct device *device, uint32_t frame, const uint8_t *data,
                                struct dx_error *err)
{
    uint8_t arguments[LARGEST_FRAME + 1];
    const int64_t started = loop_now(device->loop);
    DX_TRY(ask_for_frame(drive_of(device), COMMAND_SEEK, frame, REPLY_SEEK_OK, err));
    DX_TRY(read_frame(device, frame, arguments, err));
    /* If the process was suspended meanwhile, another pak may be in by now. */
    if (loop_now(device->loop) - started > longest_seek) {
        device->possible_swaps++;
        return DX_FAIL(err, DX_ERR_CHANGED, "the pak may have been swapped");
    }
    memcpy(arguments, data, LARGEST_FRAME);
    return send_write(drive_of(device), arguments, LARGEST_FRAME, err);
}

struct page_timing {
    int64_t lead_in;
    uint64_t waits;
};

static struct page_timing page_timing(const struct page_turn *turn)
{
    const uint64_t fast_hundredths = turn->massive ? 443 : 216;
    const uint64_t hundredths = turn->fast ? fast_hundredths : 100U * turn->count;
    const uint64_t lead_in_ms = turn->massive ? 5184 : 620;
    const uint64_t total_ms = lead_in_ms + hundredths * (turn->massive ? 784 : 768) / 100;
    return (struct page_timing){ MILLISECONDS(lead_in_ms), total_ms / (turn->massive ? 176 : 192) };
}

/* Never repeated, since a second PAGE would turn further. Nor can it be cancelled. */
static enum dx_status turn_page(struct device *device, const struct page_turn *turn,
                                const struct progress_sink *progress, struct dx_error *err)
{
    struct dexdrive *drive = drive_of(device);
    const struct page_timing timing = page_timing(turn);
    const uint8_t arguments[] = { (uint8_t)((turn->massive ? PAGE_MASSIVE : 0) |
                                            (turn->backward ? PAGE_BACKWARD : 0) |
                                            (turn->fast ? PAGE_FAST : 0)),
                                  turn->count };
    DX_TRY(line_wake(drive, err));
    DX_TRY(line_send(drive, COMMAND_PAGE, (struct bytes){ arguments, sizeof arguments }, err));
    device->possible_swaps++;

    uint8_t code = REPLY_WAIT;
    uint64_t waits = 0;
    enum dx_status status = DX_OK;
    while (status == DX_OK && code == REPLY_WAIT && waits < 2 * timing.waits + 8) {
        status = line_reply(drive, timing.lead_in + page_silence, &code, err);
        waits += status == DX_OK && code == REPLY_WAIT;
        progress->report(progress->context, DX_MIN(waits, timing.waits), timing.waits + 1);
    }
    if (status == DX_OK && code == REPLY_CARD)
        return DX_OK;
    if (status != DX_OK && status != DX_ERR_PROTOCOL)
        return status;

    /* Either a reply was garbled and the drive is still at work, or it never began. */
    uint8_t more = 0;
    const bool began =
        waits > 0 || stream_read(drive->stream, &more, 1, page_silence, NULL) == DX_OK;
    DX_TRY(stream_drain(drive->stream, page_silence, err));
    DX_TRY(device_poll(device, err));
    return began ? DX_OK : DX_FAIL(err, DX_ERR_IO, "the drive did not take the page command");
}

static enum dx_status describe(struct device *device, struct facts *facts, struct dx_error *err)
{
    const struct dexdrive *drive = drive_of(device);
    facts_add_text(facts, "firmware", "Firmware", "%s (%02X)", drive->version, drive->firmware);
    facts_add_text(facts, "check_byte", "Check byte",
                   "%02X (the published formula gives %02X; drives differ)", drive->check_byte,
                   dexdrive_check_byte(dexdrive_init_bytes));
    return facts_status(facts, err);
}

static void close_drive(struct device *device)
{
    struct dexdrive *drive = drive_of(device);
    if (drive->awake && (drive->reply_overdue < 2 || drive->skips_replies))
        line_set_light(drive, false, NULL);
    stream_close(drive->stream);
    free(drive);
}

static const struct device_ops ps1_ops = {
    .poll = poll_card,
    .read = read_frame,
    .write = write_ps1,
    .close = close_drive,
    .describe = describe,
    .turn_page = turn_page,
};

static const struct device_ops n64_ops = {
    .poll = poll_card,
    .read = read_frame,
    .write = write_n64,
    .close = close_drive,
    .describe = describe,
};

static bool answers_probe(struct bytes reply)
{
    const uint8_t *start = memmem(reply.data, reply.size, "IAI", 3);
    return start && start + 3 < reply.data + reply.size;
}

static enum dx_status attach(struct stream *stream, struct device **out, struct dx_error *err)
{
    struct dexdrive *drive = calloc(1, sizeof *drive);
    if (!drive)
        return DX_NO_MEMORY(err);
    drive->device.loop = stream->loop;
    drive->stream = stream;
    enum dx_status status = DX_ERR_PROTOCOL;
    for (uint32_t tries = 0; tries < WAKING_TRIES; tries++) {
        status = line_wake(drive, err);
        if (status != DX_ERR_PROTOCOL && status != DX_ERR_TIMEOUT)
            break;
    }
    if (status != DX_OK) {
        free(drive);
        return status;
    }
    drive->device.ops = drive->model->takes_paks ? &n64_ops : &ps1_ops;
    *out = &drive->device;
    return DX_OK;
}

const struct driver dexdrive_driver = {
    .name = "dexdrive",
    .title = "DexDrive",
    .answers_probe = answers_probe,
    .attach_stream = attach,
};
