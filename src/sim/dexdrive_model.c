/* Both DexDrives, as the published notes describe them from the drive's side. */
#include <string.h>

#include "model.h"

enum command { INIT, STATUS, READ, SEEK, WRITE, PAGE, LIGHT = 7, HANDSHAKE = 0x27 };

enum reply {
    POUT = 0x20,
    ERROR,
    NOCARD,
    CARD,
    CARD_NEW = 0x25,
    SEEK_OK = 0x27,
    WRITE_OK,
    WRITE_SAME,
    WAIT,
    ID = 0x40,
    DATA,
};

enum { HEAD = 4, CUT_REPLY_SIZE = 50 };

static const int64_t reply_delay = MILLISECONDS(10);
static const int64_t silence_limit = MILLISECONDS(10);
/* Clients leave 50 ms after a command that gets no reply, less the time that it takes to send. */
static const int64_t busy_time = MILLISECONDS(45);
static const int64_t handshake_window = MILLISECONDS(100);

struct drive {
    struct sim *sim;
    bool n64;
    uint8_t message[HEAD + 257];
    size_t length;
    int64_t last_batch;
    bool awake;
    bool hung;
    int64_t handshake_until;
    uint8_t last_reply;
    int64_t busy_until;
    uint32_t address;
    bool had_seek;            /* a SEEK has come since the last write */
    uint32_t known_insertion; /* the card that has been written to, or reported as new */
};

static int64_t send_reply(struct drive *drive, int64_t delay, uint8_t code, struct bytes arguments)
{
    uint8_t reply[sizeof drive->message] = { 0x49, 0x41, 0x49, code };
    if (arguments.size > 0)
        memcpy(reply + HEAD, arguments.data, arguments.size);
    drive->last_reply = code;
    return wire_send(drive->sim, delay, (struct bytes){ reply, HEAD + arguments.size });
}

static void send_code(struct drive *drive, uint8_t code)
{
    send_reply(drive, reply_delay, code, (struct bytes){ 0 });
}

static bool old_firmware(const struct drive *drive)
{
    return sim_option(drive->sim, "fw110") != NULL;
}

static void identify(struct drive *drive)
{
    const char *id = drive->n64            ? "\x1BN64\x40"
                     : old_firmware(drive) ? "\x2BPSX\x44"
                                           : "\x1BPSX\x46";
    drive->handshake_until =
        send_reply(drive, reply_delay, ID, (struct bytes){ (const uint8_t *)id, 5 }) +
        handshake_window;
}

static void report_status(struct drive *drive)
{
    const bool fresh = drive->known_insertion != drive->sim->slot->insertions;
    const uint8_t flag = fresh ? 0x10 : 0x00;
    const bool once = drive->n64 || old_firmware(drive);
    if (once)
        drive->known_insertion = drive->sim->slot->insertions;
    if (drive->n64)
        send_code(drive, fresh ? CARD_NEW : CARD);
    else
        send_reply(drive, reply_delay, CARD, (struct bytes){ &flag, fresh || !once });
}

static void send_frame(struct drive *drive, const uint8_t *address)
{
    uint8_t frame[257];
    size_t size = drive->sim->model->frame_size + 1;
    if (get_le16(address) >= slot_frames(drive->sim)) {
        sim_violation(drive->sim);
        send_code(drive, DATA);
        return;
    }
    const enum slot_result result = slot_read(drive->sim, get_le16(address), frame);
    frame[size - 1] = bytes_xor(frame, size - 1) ^ address[0] ^ address[1];
    if (result == SLOT_UNREADABLE)
        frame[size - 1] ^= 0x5A;
    else if (result != SLOT_OK)
        size = CUT_REPLY_SIZE;
    send_reply(drive, reply_delay, DATA, (struct bytes){ frame, size });
}

static bool is_bit_reversed(uint8_t a, uint8_t b)
{
    for (int bit = 0; bit < 8; bit++) {
        if ((a >> bit & 1) != (b >> (7 - bit) & 1))
            return false;
    }
    return true;
}

static void store_frame(struct drive *drive, uint8_t *arguments, size_t size)
{
    uint8_t old[256];
    const size_t address_size = drive->n64 ? 0 : 4;
    wire_add_noise(drive->sim, arguments, size);
    wire_flip_bits(drive->sim, arguments + address_size, size - address_size);
    if (!drive->n64) {
        if (bytes_xor(arguments, size) != 0 || !is_bit_reversed(arguments[0], arguments[2]) ||
            !is_bit_reversed(arguments[1], arguments[3])) {
            send_code(drive, ERROR);
            return;
        }
        drive->address = get_be16(arguments);
        arguments += address_size;
        if (!old_firmware(drive))
            drive->known_insertion = drive->sim->slot->insertions;
    }
    const bool same = slot_peek(drive->sim, drive->address, old) &&
                      memcmp(old, arguments, drive->sim->model->frame_size) == 0;
    if (slot_write(drive->sim, drive->address, arguments) != SLOT_OK)
        send_code(drive, NOCARD);
    else
        send_code(drive, same || old_firmware(drive) ? WRITE_SAME : WRITE_OK);
}

static void turn_pages(struct drive *drive, uint8_t flags, uint8_t count)
{
    const bool massive = flags & 0x01;
    const bool fast = flags & 0x80;
    const int64_t gap = MILLISECONDS(massive ? 176 : 192);
    const int64_t per_page = MILLISECONDS(massive ? 784 : 768);
    int64_t left = MILLISECONDS(massive ? 5184 : 620) +
                   (fast ? per_page * (massive ? 443 : 216) / 100 : per_page * count);
    slot_turn_pages(drive->sim, (fast ? 10 : count) * (flags & 0x40 ? -1 : 1));
    for (; left > gap; left -= gap)
        send_reply(drive, gap, WAIT, (struct bytes){ 0 });
    send_reply(drive, left, CARD, (struct bytes){ 0 });
}

static void use_card(struct drive *drive, uint8_t code, uint8_t *arguments, size_t size)
{
    if (code == SEEK || (code == READ && !sim_option(drive->sim, "seek-only")))
        drive->address = get_le16(arguments);
    /* No source shows that a READ sets the address of a write, so a driver must SEEK. */
    if (code == WRITE && drive->n64 && !drive->had_seek)
        sim_violation(drive->sim);
    drive->had_seek = code == SEEK || (drive->had_seek && code != WRITE);
    if (!sim_has_card(drive->sim))
        send_code(drive, NOCARD);
    else if (code == STATUS)
        report_status(drive);
    else if (code == SEEK)
        send_code(drive, SEEK_OK);
    else if (code == READ)
        send_frame(drive, arguments);
    else if (code == WRITE)
        store_frame(drive, arguments, size);
    else
        turn_pages(drive, arguments[0], arguments[1]);
}

static void run_command(struct drive *drive, uint8_t code, uint8_t *arguments, size_t size)
{
    if (sim_fault_due(drive->sim, "pout")) {
        drive->awake = false;
        drive->address = 0;
        drive->known_insertion = 0;
    }
    if (code == HANDSHAKE && wire_now(drive->sim) <= drive->handshake_until)
        drive->awake = true;

    const bool answers_all = !drive->n64 && !sim_option(drive->sim, "terse");
    if (code == INIT)
        identify(drive);
    else if (code == HANDSHAKE && answers_all)
        send_code(drive, ERROR);
    else if (!drive->awake)
        send_code(drive, POUT);
    else if (code == LIGHT && answers_all)
        send_code(drive, arguments[0] < 2 ? drive->last_reply : ERROR);
    else if (code == LIGHT || code == HANDSHAKE)
        drive->busy_until = wire_now(drive->sim) + sim_scaled(drive->sim, busy_time);
    else
        use_card(drive, code, arguments, size);
}

/* Of the command that is coming in, with its head; 0 if it is none. */
static size_t whole_length(const struct drive *drive)
{
    if (drive->length < HEAD || memcmp(drive->message, "IAI", 3) != 0)
        return 0;
    switch (drive->message[3]) {
    case INIT:
        return HEAD + 17;
    case STATUS:
    case HANDSHAKE:
        return HEAD;
    case READ:
        return HEAD + 2;
    case SEEK:
    case PAGE:
        return drive->n64 == (drive->message[3] == SEEK) ? HEAD + 2 : 0;
    case WRITE:
        return HEAD + (drive->n64 ? 257 : 133);
    case LIGHT:
        return HEAD + 1;
    default:
        return 0;
    }
}

static void on_silence(void *context)
{
    struct drive *drive = context;
    if (drive->n64 && whole_length(drive) > 0) {
        drive->hung = true;
        sim_violation(drive->sim);
    } else {
        send_reply(drive, 0, ERROR, (struct bytes){ 0 });
    }
    drive->length = 0;
}

static void receive(struct sim *sim, uint8_t byte)
{
    struct drive *drive = sim->state;
    if (drive->hung || sim->wire.baud != 38400)
        return;
    if (drive->length == 0) {
        if (sim_dead(sim) || (sim_option(sim, "needs-rts") && sim->wire.rts_pulses == 0))
            return;
        if ((wire_sending(sim) && !sim_option(sim, "late")) || wire_now(sim) < drive->busy_until)
            sim_violation(sim);
    }
    if (drive->length < sizeof drive->message)
        drive->message[drive->length++] = byte;
    if (drive->length != whole_length(drive)) {
        /* Bytes come in batches, and once for each is enough. */
        if (!timer_running(&sim->timer) || drive->last_batch != loop_now(sim->loop))
            timer_start(sim->loop, &sim->timer, silence_limit, on_silence, drive);
        drive->last_batch = loop_now(sim->loop);
        return;
    }
    timer_stop(&sim->timer);
    const size_t size = drive->length - HEAD;
    drive->length = 0;
    run_command(drive, drive->message[3], drive->message + HEAD, size);
}

static enum dx_status start(struct sim *sim, struct dx_error *err)
{
    struct drive *drive = sim->state;
    (void)err;
    drive->sim = sim;
    drive->n64 = sim->model == &n64_dexdrive_model;
    drive->handshake_until = -1;
    drive->last_reply = POUT;
    return DX_OK;
}

const struct sim_model ps1_dexdrive_model = {
    .name = "ps1",
    .options = MEMORY_CARD_OPTIONS " pout needs-rts fw110 terse",
    .state_size = sizeof(struct drive),
    .frame_size = 128,
    .frames = 1024,
    .start = start,
    .receive = receive,
};

const struct sim_model n64_dexdrive_model = {
    .name = "n64",
    .options = MEMORY_CARD_OPTIONS " pout needs-rts seek-only",
    .state_size = sizeof(struct drive),
    .frame_size = 256,
    .frames = 128,
    .start = start,
    .receive = receive,
};
