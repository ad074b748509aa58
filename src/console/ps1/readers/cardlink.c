/* PS1CardLink: a program on a PlayStation that serves the console's own card slots. */
#include <string.h>

#include "serial_reader.h"

enum { COMMAND_SLOT = 0xA4, FIRST_TWO_SLOT_VERSION = 0x11, SLOTS = 2 };
/* The console redraws after the first write of a run, and can take no long command meanwhile. */
enum { WRITES_TO_SETTLE = 2 };
/* After this many reads of a frame, each unlike the last, the attempt has failed. */
enum { MOST_READS = 3 };

/* Well short of the 0.9 s after which the console listens to its pad again. */
static const int64_t idle_time = MILLISECONDS(400);

struct cardlink {
    struct serial_reader reader;
    uint8_t slot;
    bool slot_sent;
    uint32_t writes_in_a_row;
    /* What each frame was last read or written as. Never returned, only compared. */
    uint8_t last_seen[SLOTS][PS1_FRAMES][PS1_FRAME_SIZE];
};

static struct cardlink *link_of(struct device *device)
{
    return (struct cardlink *)device;
}

/* Once this round trip is over, the console is known to be listening. */
static enum dx_status await_listening(struct cardlink *link, struct dx_error *err)
{
    uint8_t version = 0;
    DX_TRY(reader_ask_version(&link->reader, &version, err));
    return version == link->reader.version ? DX_OK : reader_garbled(&link->reader, err);
}

/* The pad can change the slot of an idle console, and no command reports which is chosen. */
static enum dx_status claim_slot(struct cardlink *link, struct dx_error *err)
{
    struct serial_reader *reader = &link->reader;
    if (link->slot_sent && !reader->out_of_sync &&
        loop_now(reader->device.loop) - reader->sent_at < idle_time)
        return DX_OK;
    const uint8_t command[] = { COMMAND_SLOT, link->slot };
    link->slot_sent = false;
    link->writes_in_a_row = 0;
    if (reader->device.part_count > 0)
        DX_TRY(reader_ask(reader, (struct bytes){ command, sizeof command }, NULL, 0, err));
    link->slot_sent = true;
    return DX_OK;
}

static enum dx_status poll_card(struct device *device, struct dx_error *err)
{
    struct cardlink *link = link_of(device);
    DX_TRY(claim_slot(link, err));
    link->writes_in_a_row = 0;
    return reader_find_card(&link->reader, err);
}

/* The console computes the checksum itself, so it does not cover the wire to the card. A frame is
 * therefore accepted only if it equals what was last read or written there. */
static enum dx_status read_frame(struct device *device, uint32_t frame, uint8_t *out,
                                 struct dx_error *err)
{
    struct cardlink *link = link_of(device);
    uint8_t *last_seen = link->last_seen[link->slot][frame];
    for (uint32_t reads = 0; reads < MOST_READS; reads++) {
        DX_TRY(claim_slot(link, err));
        link->writes_in_a_row = 0;
        DX_TRY(reader_read(&link->reader, frame, out, err));
        if (memcmp(out, last_seen, PS1_FRAME_SIZE) == 0)
            return DX_OK;
        memcpy(last_seen, out, PS1_FRAME_SIZE);
    }
    return DX_FAIL_ADVISING(err, DX_ERR_PROTOCOL,
                            "clean its contacts, or try the console's other slot",
                            "the card reads differently each time");
}

static bool is_command(uint32_t byte)
{
    return byte >= NAME_QUERY && byte <= COMMAND_SLOT;
}

/* A whole packet XORs to 0. So if a run of `lost` bytes went missing, the console accepts the
 * packet just when the filler that makes up for them XORs to the same as they did. Returns a last
 * byte for the filler, whose XOR is `so_far`, with which it does so for no such run. */
static uint8_t wrong_checksum_byte(const uint8_t packet[PACKET_SIZE], size_t lost, uint8_t so_far)
{
    bool completes[UINT8_MAX + 1] = { false };
    for (size_t start = 0; start + lost <= PACKET_SIZE; start++)
        completes[bytes_xor(packet + start, lost) ^ so_far] = true;
    uint8_t byte = 0;
    while (completes[byte] || is_command(byte))
        byte++;
    return byte;
}

/* A console that missed part of a write waits for the rest for ever, and would take the next
 * commands for it. This ends the write with a wrong checksum; what is left over is refused. */
static enum dx_status abandon_write(struct cardlink *link, uint32_t frame, const uint8_t *data,
                                    struct dx_error *err)
{
    uint8_t packet[PACKET_SIZE];
    uint8_t filler[PACKET_SIZE] = { 0 };
    card_pack(frame, data, packet);
    for (size_t i = 0; i < sizeof filler; i++)
        filler[i] = wrong_checksum_byte(packet, i + 1, bytes_xor(filler, i));
    return stream_write(link->reader.stream, (struct bytes){ filler, sizeof filler }, err);
}

static enum dx_status write_frame(struct device *device, uint32_t frame, const uint8_t *data,
                                  struct dx_error *err)
{
    struct cardlink *link = link_of(device);
    const int64_t started = loop_now(device->loop);
    DX_TRY(claim_slot(link, err));
    if (link->writes_in_a_row < WRITES_TO_SETTLE)
        DX_TRY(await_listening(link, err));
    DX_TRY(card_check_delay(device, started, &link->reader.write_held_back, err));
    const enum dx_status status = reader_write(&link->reader, frame, data, err);
    link->writes_in_a_row++;
    if (status == DX_OK)
        memcpy(link->last_seen[link->slot][frame], data, PS1_FRAME_SIZE);
    if (status == DX_ERR_TIMEOUT)
        DX_TRY(abandon_write(link, frame, data, err));
    return status;
}

static enum dx_status select_slot(struct device *device, uint32_t part, struct dx_error *err)
{
    struct cardlink *link = link_of(device);
    if (part > 0 && part >= device->part_count)
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "%s cannot reach slot %u", device->label, part + 1);
    link->slot_sent &= part == link->slot;
    link->slot = (uint8_t)part;
    return DX_OK;
}

/* The command has no reply, so each job sends it anew. */
static void set_busy(struct device *device, bool busy)
{
    link_of(device)->slot_sent &= !busy;
}

static enum dx_status describe(struct device *device, struct facts *facts, struct dx_error *err)
{
    DX_TRY(reader_describe(device, facts, err));
    if (device->part_count > 0)
        facts_add_number(facts, "console_slot", "Console slot", link_of(device)->slot + 1, NULL);
    return DX_OK;
}

static const struct device_ops ops = {
    .poll = poll_card,
    .read = read_frame,
    .write = write_frame,
    .close = reader_close,
    .set_busy = set_busy,
    .describe = describe,
    .select_part = select_slot,
};

static const struct reader_kind kind = {
    .driver = &cardlink_driver,
    .ops = &ops,
    .size = sizeof(struct cardlink),
    .silence_advice = "check the cable, and restart PS1CardLink on the console",
};

static enum dx_status attach(struct stream *stream, struct device **out, struct dx_error *err)
{
    DX_TRY(reader_attach(&kind, stream, out, err));
    if (link_of(*out)->reader.version >= FIRST_TWO_SLOT_VERSION)
        (*out)->part_count = SLOTS;
    return DX_OK;
}

const struct driver cardlink_driver = {
    .name = "cardlink",
    .title = "PS1CardLink",
    .name_reply = "PS1CLNK",
    .attach_stream = attach,
};
