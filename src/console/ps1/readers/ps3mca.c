/* The PS3 Memory Card Adaptor, which clocks whatever it is given through the card. */
#include <stdlib.h>
#include <string.h>

#include "card.h"
#include "dexc/base/text.h"
#include "pocketstation.h"

enum { REQUEST = 0xAA, REQUEST_DETECT = 0x40, REQUEST_PASS = 0x42 };
enum { REPLY = 0x55, REPLY_PASSED = 0x5A };
enum { FOUND_NOTHING, FOUND_PS1, FOUND_PS2 };
enum { SELECT_CARD = 0x81, CARD_ACK = 0x5C5D, FLAG_NEWLY_INSERTED = 0x08 };
enum { DO_READ = 0x52, DO_WRITE = 0x57, DO_STATUS = 0x5A, DO_GET = 0x5B, DO_SET = 0x5C };

/* Offsets, which are the same in a request and in its reply. */
enum { AT_LENGTH = 2, AT_SELECT = 4, AT_COMMAND = 5, AT_FLAG = 5, AT_PACKET = 8 };
enum { READ_ACK = 10, READ_FRAME = 12, READ_DATA = 14, READ_XOR = 142, READ_END, READ_SIZE };
enum { WRITE_ACK = 139, WRITE_END = 141, WRITE_SIZE };
enum { AT_FUNCTION = 6, AT_ARGUMENT_LENGTH = 7 };
enum { MEMORY_ADDRESS = 8, MEMORY_COUNT = 12, MEMORY_LENGTH = 13, MEMORY_DATA = 14 };
enum { CLOCK_DATA = 9, STATUS_LENGTH = 6, STATUS_CLOCK = 17 };
/* Third-party adaptors refuse shorter ones. */
enum { POCKET_REQUEST = 142 };

enum { FUNCTION_CLOCK = 0, FUNCTION_MEMORY = 1, MEMORY_ARGUMENTS = 5, STATUS_BYTES = 0x12 };
enum { BIOS_ADDRESS = 0x04000000, SERIAL_ADDRESS = 0x06000300, REREAD_SHIFT = 2 };
enum { STALE_REPLY_LIMIT = 8 };

/* As other clients allow. After that much silence the adaptor is most likely dead. */
static const int64_t reply_timeout = SECONDS(5);
static const int64_t timeout_after_silence = MILLISECONDS(1500);
static const int64_t settling_time = MILLISECONDS(50);
/* How long a reply shows that the card is in: too short for anyone to swap it. */
static const int64_t presence_lifetime = MILLISECONDS(150);

struct adaptor {
    struct device device;
    struct usb_link *link;
    bool halted;
    bool silent; /* at the last request */
    bool out_of_sync;
    bool flag_cleared; /* the card has stopped saying that it is newly inserted */
    bool write_held_back;
    int64_t sent_at; /* the last request */
    int64_t slowest_reply;
    int64_t card_seen_until;
};

static struct adaptor *adaptor_of(struct device *device)
{
    return (struct adaptor *)device;
}

static enum dx_status garbled(struct adaptor *adaptor, struct dx_error *err)
{
    adaptor->out_of_sync = true;
    return card_garbled(err);
}

/* Drops the replies to earlier requests. */
static enum dx_status resynchronise(struct adaptor *adaptor, struct dx_error *err)
{
    if (adaptor->halted)
        DX_TRY(adaptor->link->ops->clear_halts(adaptor->link, err));
    enum dx_status status = DX_OK;
    struct bytes stale = { 0 };
    for (uint32_t i = 0; i < STALE_REPLY_LIMIT && status == DX_OK; i++)
        status = usb_receive(adaptor->link, settling_time, &stale, err);
    return status == DX_ERR_TIMEOUT ? DX_OK : status;
}

static enum dx_status exchange(struct adaptor *adaptor, struct bytes request, struct bytes *reply,
                               struct dx_error *err)
{
    const int64_t timeout =
        adaptor->silent ? DX_MAX(timeout_after_silence, 2 * adaptor->slowest_reply) : reply_timeout;
    enum dx_status status = adaptor->out_of_sync ? resynchronise(adaptor, err) : DX_OK;
    adaptor->sent_at = loop_now(adaptor->device.loop);
    if (status == DX_OK)
        status = usb_send(adaptor->link, request, timeout, err);
    if (status == DX_OK)
        status = usb_receive(adaptor->link, timeout, reply, err);
    if (status == DX_OK)
        adaptor->slowest_reply =
            DX_MAX(adaptor->slowest_reply, loop_now(adaptor->device.loop) - adaptor->sent_at);
    adaptor->silent = status == DX_ERR_TIMEOUT;
    adaptor->halted = adaptor->out_of_sync = status != DX_OK;
    adaptor->card_seen_until = 0;
    if (status == DX_ERR_TIMEOUT)
        return card_reader_silent(&adaptor->device, "unplug the adaptor and plug it in again", err);
    return status;
}

static void note_card_seen(struct adaptor *adaptor)
{
    adaptor->card_seen_until = adaptor->sent_at + presence_lifetime;
}

static enum dx_status detect(struct adaptor *adaptor, struct dx_error *err)
{
    const uint8_t request[] = { REQUEST, REQUEST_DETECT };
    struct bytes reply = { 0 };
    DX_TRY(exchange(adaptor, (struct bytes){ request, sizeof request }, &reply, err));
    if (reply.size != 2 || reply.data[0] != REPLY || reply.data[1] > FOUND_PS2)
        return garbled(adaptor, err);
    if (reply.data[1] == FOUND_PS1) {
        note_card_seen(adaptor);
        return DX_OK;
    }
    adaptor->flag_cleared = false;
    card_missing(&adaptor->device, err);
    if (reply.data[1] == FOUND_PS2) {
        dx_error_set(err, DX_ERR_NO_CARD, "this is a PS2 card, and only PS1 cards can be read");
        dx_advise(err, "put a PS1 card in; if this is one, the adaptor is one of the third-party "
                       "models that take every card for a PS2 card, and cannot read it");
    }
    return DX_ERR_NO_CARD;
}

/* Only the adaptor can tell whether a command failed for want of a card. */
static enum dx_status explain_failure(struct adaptor *adaptor, struct dx_error *err)
{
    adaptor->out_of_sync = true;
    DX_TRY(detect(adaptor, err));
    return card_garbled(err);
}

static bool card_just_seen(const struct adaptor *adaptor)
{
    return loop_now(adaptor->device.loop) < adaptor->card_seen_until;
}

/* Fills in the head of `message`, sends it and puts the reply in its place. Nothing is ever sent to
 * a PS2 card. DX_ERR_UNSUPPORTED if the adaptor did not carry the command out. */
static enum dx_status send_to_card(struct adaptor *adaptor, uint8_t command, uint8_t *message,
                                   size_t size, struct dx_error *err)
{
    struct bytes reply = { 0 };
    if (!card_just_seen(adaptor))
        DX_TRY(detect(adaptor, err));
    message[0] = REQUEST;
    message[1] = REQUEST_PASS;
    put_le16(message + AT_LENGTH, (uint16_t)(size - AT_SELECT));
    message[AT_SELECT] = SELECT_CARD;
    message[AT_COMMAND] = command;
    DX_TRY(exchange(adaptor, (struct bytes){ message, size }, &reply, err));
    if (reply.size != size || reply.data[0] != REPLY || reply.data[1] != REPLY_PASSED ||
        get_le16(reply.data + AT_LENGTH) != size - AT_SELECT) {
        const enum dx_status status = explain_failure(adaptor, err);
        return status == DX_ERR_PROTOCOL ? DX_ERR_UNSUPPORTED : status;
    }
    memcpy(message, reply.data, size);
    return DX_OK;
}

/* For the commands that every card knows. */
static enum dx_status send_standard(struct adaptor *adaptor, uint8_t command, uint8_t *message,
                                    size_t size, struct dx_error *err)
{
    const enum dx_status status = send_to_card(adaptor, command, message, size, err);
    return status == DX_ERR_UNSUPPORTED ? card_garbled(err) : status;
}

static void take_flag(struct adaptor *adaptor, uint8_t flag)
{
    if ((flag & FLAG_NEWLY_INSERTED) && adaptor->flag_cleared)
        adaptor->device.possible_swaps++;
    adaptor->flag_cleared = !(flag & FLAG_NEWLY_INSERTED);
    note_card_seen(adaptor);
}

static enum dx_status fetch(struct adaptor *adaptor, uint32_t frame, uint8_t message[READ_SIZE],
                            struct dx_error *err)
{
    put_be16(message + AT_PACKET, (uint16_t)frame);
    DX_TRY(send_standard(adaptor, DO_READ, message, READ_SIZE, err));
    if (get_be16(message + READ_ACK) != CARD_ACK || get_be16(message + READ_FRAME) != frame ||
        message[READ_END] != END_GOOD)
        return explain_failure(adaptor, err);
    take_flag(adaptor, message[AT_FLAG]);
    return DX_OK;
}

/* The flag shows a swap only once a write has cleared it. */
static enum dx_status poll_card(struct device *device, struct dx_error *err)
{
    struct adaptor *adaptor = adaptor_of(device);
    uint8_t message[READ_SIZE] = { 0 };
    DX_TRY(detect(adaptor, err));
    return adaptor->flag_cleared ? fetch(adaptor, 0, message, err) : DX_OK;
}

static enum dx_status read_frame(struct device *device, uint32_t frame, uint8_t *out,
                                 struct dx_error *err)
{
    struct adaptor *adaptor = adaptor_of(device);
    uint8_t message[READ_SIZE] = { 0 };
    DX_TRY(fetch(adaptor, frame, message, err));
    if (!card_xor_matches(frame, message + READ_DATA))
        return explain_failure(adaptor, err);
    /* Some adaptors force the end byte, and a pulled card's FF can be the right XOR by chance. */
    if (message[READ_XOR] == END_EMPTY)
        DX_TRY(detect(adaptor, err));
    memcpy(out, message + READ_DATA, PS1_FRAME_SIZE);
    return DX_OK;
}

static enum dx_status write_frame(struct device *device, uint32_t frame, const uint8_t *data,
                                  struct dx_error *err)
{
    struct adaptor *adaptor = adaptor_of(device);
    const uint32_t possible_swaps = device->possible_swaps;
    const int64_t started = loop_now(device->loop);
    uint8_t message[WRITE_SIZE] = { 0 };
    if (!card_just_seen(adaptor))
        DX_TRY(poll_card(device, err));
    if (device->possible_swaps != possible_swaps)
        return card_maybe_swapped(err);
    DX_TRY(card_check_delay(device, started, &adaptor->write_held_back, err));
    card_pack(frame, data, message + AT_PACKET);
    const enum dx_status status = send_standard(adaptor, DO_WRITE, message, sizeof message, err);
    card_pause(device);
    DX_TRY(status);
    if (get_be16(message + WRITE_ACK) != CARD_ACK)
        return explain_failure(adaptor, err);
    DX_TRY(card_check_refusal(frame, message[WRITE_END], err));
    if (message[WRITE_END] != END_GOOD)
        return explain_failure(adaptor, err);
    take_flag(adaptor, message[AT_FLAG]);
    return device->possible_swaps == possible_swaps ? DX_OK : card_maybe_swapped(err);
}

static enum dx_status send_to_pocket(struct adaptor *adaptor, uint8_t command,
                                     uint8_t message[POCKET_REQUEST], struct dx_error *err)
{
    const enum dx_status status = send_to_card(adaptor, command, message, POCKET_REQUEST, err);
    if (status == DX_OK)
        note_card_seen(adaptor);
    return status == DX_ERR_UNSUPPORTED ? pocket_absent(err) : status;
}

static enum dx_status fetch_memory(struct adaptor *adaptor, uint32_t address, uint8_t *out,
                                   struct dx_error *err)
{
    uint8_t message[POCKET_REQUEST] = { 0 };
    message[AT_FUNCTION] = FUNCTION_MEMORY;
    put_le32(message + MEMORY_ADDRESS, address);
    message[MEMORY_COUNT] = POCKET_PART;
    DX_TRY(send_to_pocket(adaptor, DO_GET, message, err));
    if (message[AT_ARGUMENT_LENGTH] != MEMORY_ARGUMENTS || message[MEMORY_LENGTH] != POCKET_PART)
        return pocket_absent(err);
    memcpy(out, message + MEMORY_DATA, POCKET_PART);
    return DX_OK;
}

static enum dx_status pocket_read_bios(struct device *device, uint32_t part, uint8_t *out,
                                       struct dx_error *err)
{
    const uint32_t address = BIOS_ADDRESS + part * POCKET_PART;
    uint8_t shifted[POCKET_PART] = { 0 };
    DX_TRY(fetch_memory(adaptor_of(device), address, out, err));
    if (out[POCKET_PART - 1] != END_GOOD)
        return DX_OK;
    /* That may be an end byte which the adaptor forced. */
    DX_TRY(fetch_memory(adaptor_of(device), address + REREAD_SHIFT, shifted, err));
    out[POCKET_PART - 1] = shifted[POCKET_PART - 1 - REREAD_SHIFT];
    return DX_OK;
}

/* No other client sends the status command through this adaptor, so it is allowed to fail. */
static enum dx_status pocket_identity(struct device *device, struct pocket_identity *out,
                                      struct dx_error *err)
{
    uint8_t memory[POCKET_PART];
    uint8_t message[POCKET_REQUEST] = { 0 };
    DX_TRY(fetch_memory(adaptor_of(device), SERIAL_ADDRESS, memory, err));
    memcpy(out->serial, memory, sizeof out->serial);
    const enum dx_status status = send_to_pocket(adaptor_of(device), DO_STATUS, message, err);
    if (status == DX_OK && message[STATUS_LENGTH] == STATUS_BYTES)
        memcpy(out->clock, message + STATUS_CLOCK, sizeof out->clock);
    return status == DX_ERR_UNSUPPORTED ? DX_OK : status;
}

/* The reply differs between adaptors, so the caller checks by reading the clock back. */
static enum dx_status pocket_set_clock(struct device *device, const uint8_t *clock,
                                       struct dx_error *err)
{
    uint8_t message[POCKET_REQUEST] = { 0 };
    message[AT_FUNCTION] = FUNCTION_CLOCK;
    memcpy(message + CLOCK_DATA, clock, POCKET_CLOCK);
    return send_standard(adaptor_of(device), DO_SET, message, sizeof message, err);
}

static void close_adaptor(struct device *device)
{
    usb_link_close(adaptor_of(device)->link);
    free(device);
}

static const struct pocket_ops ops = {
    .device = { .poll = poll_card,
                .read = read_frame,
                .write = write_frame,
                .close = close_adaptor,
                .describe = pocket_describe,
                .commands = pocket_commands,
                .command_count = POCKET_COMMAND_COUNT },
    .identity = pocket_identity,
    .read_bios = pocket_read_bios,
    .set_clock = pocket_set_clock,
};

static enum dx_status attach(struct usb_link *link, struct device **out, struct dx_error *err)
{
    struct adaptor *adaptor = calloc(1, sizeof *adaptor);
    if (!adaptor)
        return DX_NO_MEMORY(err);
    card_reader_init(&adaptor->device, &ops.device, link->loop);
    text_copy(adaptor->device.label, sizeof adaptor->device.label, "PS3 adaptor");
    adaptor->link = link;
    *out = &adaptor->device;
    return DX_OK;
}

static const struct usb_profile profile = {
    .ids = { { 0x054C, 0x02EA } },
    .endpoint_out = 0x02,
    .endpoint_in = 0x81,
    .read_size = 256,
};

const struct driver ps3mca_driver = {
    .name = "ps3mca",
    .title = "PS3 Memory Card Adaptor",
    .usb = &profile,
    .attach_usb = attach,
};
