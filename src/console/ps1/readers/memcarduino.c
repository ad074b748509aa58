/* MemCARDuino: a card slot wired to an Arduino, a Pico or an ESP board. */
#include <string.h>

#include "pocketstation.h"
#include "serial_reader.h"

enum { COMMAND_POCKET_INFO = 0xB0, COMMAND_POCKET_BIOS = 0xB1, COMMAND_POCKET_CLOCK = 0xB2 };
enum { FIRST_FAST_VERSION = 0x06, FIRST_POCKET_VERSION = 0x08 };
enum { INFO_LENGTH = 0x12, INFO_SERIAL = 7, INFO_CLOCK = 11, INFO_REPLY = 19 };
enum { BIOS_ARGUMENTS = 0x05, CLOCK_ARGUMENTS = 0x00 };

/* How long a reply shows that a card is in. Counted from the command, as replies can be late. */
static const int64_t presence_lifetime = MILLISECONDS(150);

struct memcarduino {
    struct serial_reader reader;
    int64_t card_seen_until;
};

static struct serial_reader *reader_of(struct device *device)
{
    return (struct serial_reader *)device;
}

/* Passes on the `status` of a card command. */
static enum dx_status note_outcome(struct device *device, enum dx_status status,
                                   struct dx_error *err)
{
    ((struct memcarduino *)device)->card_seen_until =
        status == DX_OK ? reader_of(device)->sent_at + presence_lifetime : 0;
    if (status == DX_ERR_NO_CARD)
        dx_advise(err, "push a card all the way in; if one is in, check the wiring, and the 7.6 V "
                       "supply that some third-party cards need");
    return status;
}

static enum dx_status poll_card(struct device *device, struct dx_error *err)
{
    return note_outcome(device, reader_find_card(reader_of(device), err), err);
}

static enum dx_status read_frame(struct device *device, uint32_t frame, uint8_t *out,
                                 struct dx_error *err)
{
    return note_outcome(device, reader_read(reader_of(device), frame, out, err), err);
}

/* A write to an empty slot hangs a 32-bit board, so the card must have answered just now. One
 * that has just been written to may be ignoring the bus, so only a read shows that. */
static enum dx_status write_frame(struct device *device, uint32_t frame, const uint8_t *data,
                                  struct dx_error *err)
{
    const int64_t started = loop_now(device->loop);
    if (reader_of(device)->just_wrote || started >= ((struct memcarduino *)device)->card_seen_until)
        DX_TRY(poll_card(device, err));
    DX_TRY(card_check_delay(device, started, &reader_of(device)->write_held_back, err));
    return note_outcome(device, reader_write(reader_of(device), frame, data, err), err);
}

static enum dx_status pocket_identity(struct device *device, struct pocket_identity *out,
                                      struct dx_error *err)
{
    const uint8_t command[] = { COMMAND_POCKET_INFO };
    uint8_t reply[INFO_REPLY] = { 0 };
    if (reader_of(device)->version < FIRST_POCKET_VERSION)
        return DX_FAIL_ADVISING(err, DX_ERR_UNSUPPORTED,
                                "update the MemCARDuino to version 0.8 or later",
                                "this firmware has no PocketStation commands");
    DX_TRY(reader_ask(reader_of(device), (struct bytes){ command, sizeof command }, reply,
                      sizeof reply, err));
    if (reply[0] != INFO_LENGTH)
        return pocket_absent(err);
    memcpy(out->serial, reply + INFO_SERIAL, sizeof out->serial);
    memcpy(out->clock, reply + INFO_CLOCK, sizeof out->clock);
    return DX_OK;
}

/* The PocketStation gives the lengths of the arguments and of the data. The firmware stops at the
 * first that is wrong, so they are taken one at a time. */
static enum dx_status start_transfer(struct serial_reader *reader, struct bytes command,
                                     uint8_t argument_length, uint8_t data_length,
                                     struct dx_error *err)
{
    uint8_t length = 0;
    DX_TRY(reader_ask(reader, command, &length, 1, err));
    if (length != argument_length)
        return reader_garbled(reader, err);
    DX_TRY(reader_take(reader, &length, 1, err));
    return length == data_length ? DX_OK : reader_garbled(reader, err);
}

static enum dx_status pocket_read_bios(struct device *device, uint32_t part, uint8_t *out,
                                       struct dx_error *err)
{
    struct serial_reader *reader = reader_of(device);
    const uint8_t command[] = { COMMAND_POCKET_BIOS, (uint8_t)part };
    uint8_t end = 0;
    DX_TRY(start_transfer(reader, (struct bytes){ command, sizeof command }, BIOS_ARGUMENTS,
                          POCKET_PART, err));
    DX_TRY(reader_take(reader, out, POCKET_PART, err));
    return reader_take(reader, &end, 1, err);
}

static enum dx_status pocket_set_clock(struct device *device, const uint8_t *clock,
                                       struct dx_error *err)
{
    struct serial_reader *reader = reader_of(device);
    const uint8_t command[] = { COMMAND_POCKET_CLOCK };
    uint8_t end = 0;
    DX_TRY(start_transfer(reader, (struct bytes){ command, sizeof command }, CLOCK_ARGUMENTS,
                          POCKET_CLOCK, err));
    return reader_ask(reader, (struct bytes){ clock, POCKET_CLOCK }, &end, 1, err);
}

static enum dx_status describe(struct device *device, struct facts *facts, struct dx_error *err)
{
    DX_TRY(reader_describe(device, facts, err));
    return pocket_describe(device, facts, err);
}

static const struct pocket_ops ops = {
    .device = { .poll = poll_card,
                .read = read_frame,
                .write = write_frame,
                .close = reader_close,
                .describe = describe,
                .commands = pocket_commands,
                .command_count = POCKET_COMMAND_COUNT },
    .identity = pocket_identity,
    .read_bios = pocket_read_bios,
    .set_clock = pocket_set_clock,
};

static const struct reader_kind kind = {
    .driver = &memcarduino_driver,
    .ops = &ops.device,
    .size = sizeof(struct memcarduino),
    .silence_advice = "put the card in, then unplug the MemCARDuino and plug it in again",
};

static enum dx_status attach(struct stream *stream, struct device **out, struct dx_error *err)
{
    DX_TRY(reader_attach(&kind, stream, out, err));
    struct serial_reader *reader = reader_of(*out);
    /* Only on an ATmega, but nothing tells which board it is. */
    reader->overflows =
        reader->version >= FIRST_FAST_VERSION && reader->version < FIRST_POCKET_VERSION;
    /* On a 32-bit board this version hangs on the very read that would show the need. */
    reader->always_pauses = reader->version == FIRST_FAST_VERSION;
    return DX_OK;
}

const struct driver memcarduino_driver = {
    .name = "memcarduino",
    .title = "MemCARDuino",
    .name_reply = "MCDINO",
    .attach_stream = attach,
};
