/* A MemCARDuino, with the deadlines and hangs of its firmware. */
#include <string.h>

#include "dexc/base/text.h"
#include "ps1_card.h"
#include "uart.h"

enum command { NONE, TEST = 0x54, NAME = 0xA0, VERSION, READ, WRITE, INFO = 0xB0, BIOS, CLOCK };
enum { BIOS_START = 0x04000000 };

/* The firmware's own waits. */
static const int64_t argument_wait = MILLISECONDS(5);
static const int64_t data_budget = MILLISECONDS(29);
/* Before it fetches a write's XOR, it clocks the data into the card. */
static const int64_t card_time = MILLISECONDS(9);
/* In 0.6 and 0.7, from a write's command byte until it begins to fetch the data. */
static const int64_t write_lead_in = MILLISECONDS(8);
static const int64_t empty_slot_time = MILLISECONDS(40);
static const int64_t counter_wrap_16 = MILLISECONDS(65);
static const int64_t counter_wrap_32 = SECONDS(4295);
/* A driver may write only this soon after the card last answered. */
static const int64_t write_window = MILLISECONDS(900);
/* The wire hands bytes over in batches, so a deadline is acted on a little after it has passed. */
static const int64_t batch_slack = MILLISECONDS(5);

struct board {
    const char *name;
    int64_t boot_time; /* after the port is opened */
    bool avr;
    bool reset_by_rts;
};

static const struct board boards[] = {
    { .name = "uno", .avr = true, .boot_time = MILLISECONDS(1600) },
    { .name = "leonardo", .avr = true },
    { .name = "pico" },
    { .name = "esp", .reset_by_rts = true },
};

struct firmware {
    struct sim *sim;
    const struct board *board;
    struct uart uart;
    uint8_t version;
    uint32_t rts_pulses;
    int64_t unresponsive_until; /* it is booting or hung */

    enum command command; /* whose arguments are awaited */
    uint8_t arguments[SECTOR + 3];
    size_t count;
    int64_t deadline;

    int64_t card_answered_until;
    int64_t card_deaf_until;
    bool card_left_selected;
    struct pocket_clock clock;
};

static int64_t after(const struct firmware *firmware, int64_t moment, int64_t duration)
{
    return moment + sim_scaled(firmware->sim, duration);
}

static void answer(struct firmware *firmware, int64_t moment, const uint8_t *reply, size_t size)
{
    uart_send(&firmware->uart, moment, (struct bytes){ reply, size });
    uart_ignore_until(&firmware->uart, moment);
}

/* False for an empty slot, just after a write, and once after a command that was broken off. */
static bool reach_card(struct firmware *firmware)
{
    const bool reached = slot_frames(firmware->sim) > 0 && !firmware->card_left_selected &&
                         wire_now(firmware->sim) >= firmware->card_deaf_until;
    firmware->card_left_selected = false;
    return reached;
}

static void answer_for_card(struct firmware *firmware, int64_t moment, struct bytes reply,
                            bool waits_on_counter)
{
    const uint8_t end = reply.data[reply.size - 1];
    moment = after(firmware, moment, end == FLOATING ? empty_slot_time : card_time);
    firmware->card_answered_until = end == END_GOOD ? moment + write_window : 0;
    if (waits_on_counter && !firmware->board->avr)
        firmware->unresponsive_until = moment + counter_wrap_32;
    else
        answer(firmware, after(firmware, moment, waits_on_counter ? counter_wrap_16 : 0),
               reply.data, reply.size);
}

static void read_sector(struct firmware *firmware, int64_t moment)
{
    uint8_t reply[SECTOR + 2];
    const bool reached = reach_card(firmware);
    memset(reply, FLOATING, sizeof reply);
    if (reached)
        card_read(firmware->sim, get_be16(firmware->arguments), reply);
    answer_for_card(firmware, moment, (struct bytes){ reply, sizeof reply },
                    !reached && firmware->version == 0x06);
}

static void write_sector(struct firmware *firmware, int64_t moment)
{
    const bool reached = reach_card(firmware);
    if (moment >= firmware->card_answered_until)
        sim_violation(firmware->sim);
    wire_add_noise(firmware->sim, firmware->arguments, sizeof firmware->arguments);
    wire_flip_bits(firmware->sim, firmware->arguments + 2, SECTOR + 1);
    const uint8_t end = reached ? card_write(firmware->sim, firmware->arguments, false) : FLOATING;
    if (end == END_GOOD)
        firmware->card_deaf_until =
            card_wakes_at(firmware->sim, after(firmware, moment, card_time));
    answer_for_card(firmware, moment, (struct bytes){ &end, 1 },
                    !reached && firmware->version >= 0x06);
}

static bool reach_pocket(struct firmware *firmware)
{
    return reach_card(firmware) && pocket_inserted(firmware->sim);
}

static void abort_command(struct firmware *firmware, int64_t moment)
{
    firmware->card_left_selected = true;
    uart_send_byte(&firmware->uart, moment, FLOATING);
}

static void send_status(struct firmware *firmware, int64_t moment)
{
    uint8_t reply[POCKET_STATUS_SIZE];
    memset(reply, FLOATING, sizeof reply);
    if (reach_pocket(firmware))
        pocket_status(firmware->sim, &firmware->clock, reply);
    answer(firmware, moment, reply, sizeof reply);
}

static void send_bios(struct firmware *firmware, int64_t moment)
{
    uint8_t reply[2 + SECTOR + 1] = { 0x05, 0x80, [2 + SECTOR] = END_GOOD };
    pocket_memory(BIOS_START + (uint32_t)firmware->arguments[0] * SECTOR, reply + 2);
    if (reach_pocket(firmware))
        answer(firmware, after(firmware, moment, card_time), reply, sizeof reply);
    else
        abort_command(firmware, moment);
}

static size_t argument_count(enum command command)
{
    return command == WRITE ? SECTOR + 3 : command == CLOCK ? 8 : command == READ ? 2 : 1;
}

static void run_command(struct firmware *firmware, int64_t moment)
{
    const enum command command = firmware->command;
    firmware->command = NONE;
    timer_stop(&firmware->sim->timer);
    if (command == READ) {
        read_sector(firmware, after(firmware, moment, argument_wait));
    } else if (command == WRITE) {
        write_sector(firmware, moment);
    } else if (command == BIOS) {
        send_bios(firmware, after(firmware, moment, argument_wait));
    } else {
        pocket_take_time(firmware->sim, &firmware->clock, firmware->arguments);
        uart_send_byte(&firmware->uart, moment, END_GOOD);
    }
}

static void on_timer(void *context);

/* The firmware's waits are not shortened at a higher speed, since the host is no quicker. */
static void wait_until(struct firmware *firmware, int64_t moment, int64_t wait)
{
    struct loop *loop = firmware->sim->loop;
    firmware->deadline = DX_MAX(moment + wait, after(firmware, moment, wait));
    timer_start(loop, &firmware->sim->timer,
                DX_MAX(firmware->deadline - loop_now(loop), 0) + batch_slack, on_timer, firmware);
}

static void take_argument(struct firmware *firmware, uint8_t byte, int64_t moment)
{
    firmware->arguments[firmware->count++] = byte;
    if (firmware->count == argument_count(firmware->command))
        run_command(firmware, moment);
    else if (firmware->command == WRITE && firmware->count == 2)
        wait_until(firmware, firmware->deadline, data_budget);
    else if (firmware->command == WRITE && firmware->count == 2 + SECTOR)
        wait_until(firmware, moment, card_time);
}

/* Late data drops the command with no reply; any other late byte counts as FF. */
static void give_up_waiting(struct firmware *firmware, int64_t now)
{
    while (firmware->command != NONE && now > firmware->deadline) {
        const bool in_data =
            firmware->command == WRITE && firmware->count >= 2 && firmware->count < 2 + SECTOR;
        /* A host that got a garbled answer to CLOCK is right not to send the time. */
        if (firmware->command != CLOCK)
            sim_violation(firmware->sim);
        if (in_data || firmware->command == CLOCK)
            firmware->command = NONE;
        else
            take_argument(firmware, FLOATING, firmware->deadline);
    }
}

static void on_timer(void *context)
{
    struct firmware *firmware = context;
    give_up_waiting(firmware, firmware->deadline + 1);
}

static void await_arguments(struct firmware *firmware, enum command command, int64_t moment)
{
    if (wire_sending(firmware->sim) && command != CLOCK)
        sim_violation(firmware->sim);
    firmware->command = command;
    firmware->count = 0;
    if (command == WRITE && (firmware->version == 0x06 || firmware->version == 0x07))
        uart_ignore_until(&firmware->uart, after(firmware, moment, write_lead_in));
    wait_until(firmware, moment, command == CLOCK ? data_budget : argument_wait);
}

static void begin_set_clock(struct firmware *firmware, int64_t moment)
{
    if (!reach_pocket(firmware)) {
        abort_command(firmware, moment);
        return;
    }
    answer(firmware, moment, (const uint8_t[]){ 0x00, 0x08 }, 2);
    await_arguments(firmware, CLOCK, moment);
}

static void take_command(struct firmware *firmware, uint8_t byte, int64_t moment)
{
    const bool recent = firmware->version >= 0x08;
    char banner[16];
    text_format(banner, sizeof banner, "MCDINO 0.%d\r\n", firmware->version);
    if (byte == NAME)
        uart_send_text(&firmware->uart, moment, "MCDINO");
    else if (byte == VERSION)
        uart_send_byte(&firmware->uart, moment, firmware->version);
    else if (byte == READ || byte == WRITE || (recent && byte == BIOS))
        await_arguments(firmware, byte, moment);
    else if (recent && byte == TEST)
        uart_send_text(&firmware->uart, moment, banner);
    else if (recent && byte == INFO)
        send_status(firmware, moment);
    else if (recent && byte == CLOCK)
        begin_set_clock(firmware, moment);
    else
        uart_refuse(&firmware->uart);
}

static void restart(struct firmware *firmware, int64_t boot_time)
{
    firmware->command = NONE;
    firmware->unresponsive_until = after(firmware, wire_now(firmware->sim), boot_time);
}

static bool is_running(struct firmware *firmware)
{
    struct sim *sim = firmware->sim;
    if (firmware->board->reset_by_rts && sim->wire.rts_pulses > firmware->rts_pulses) {
        static const uint8_t boot_text[] = "\x72\x6C\x00\x6C\x9C\x9E\x7C\x00\x8C\x6C\xE0\x7C";
        restart(firmware, MILLISECONDS(100));
        wire_send(sim, 0, (struct bytes){ boot_text, sizeof boot_text });
    }
    firmware->rts_pulses = sim->wire.rts_pulses;
    if (firmware->command == NONE && sim_fault_due(sim, "pout"))
        restart(firmware, DX_MAX(firmware->board->boot_time, MILLISECONDS(100)));
    return !sim_dead(sim) && wire_now(sim) >= firmware->unresponsive_until &&
           wire_now(sim) >= after(firmware, sim->wire.opened_at, firmware->board->boot_time);
}

static void receive(struct sim *sim, uint8_t byte)
{
    struct firmware *firmware = sim->state;
    give_up_waiting(firmware, wire_now(sim));
    if (!is_running(firmware) || !uart_receive(&firmware->uart, &byte))
        return;
    if (firmware->command == NONE)
        take_command(firmware, byte, uart_now(&firmware->uart));
    else
        take_argument(firmware, byte, uart_now(&firmware->uart));
}

static enum dx_status start(struct sim *sim, struct dx_error *err)
{
    struct firmware *firmware = sim->state;
    const char *board = sim_option(sim, "board");
    firmware->sim = sim;
    firmware->clock.started = loop_now(sim->loop);
    for (size_t i = 0; i < ARRAY_LEN(boards); i++) {
        if (board ? strcmp(board, boards[i].name) == 0 : i == 0)
            firmware->board = &boards[i];
    }
    if (!firmware->board)
        return DX_FAIL_ADVISING(err, DX_ERR_USAGE, "choose from: uno leonardo pico esp",
                                "there is no board \"%s\" to simulate", board);
    DX_TRY(uart_start(&firmware->uart, sim, "0.2 0.3 0.4 0.5 0.6 0.7 0.8 0.9", 0x06,
                      &firmware->version, err));
    firmware->uart.capacity = firmware->board->avr ? 64 : 256;
    return DX_OK;
}

const struct sim_model memcarduino_model = {
    .name = "memcarduino",
    .options = MEMORY_CARD_OPTIONS " " UART_OPTIONS " board pout flaky deaf " POCKET_OPTIONS,
    .state_size = sizeof(struct firmware),
    .frame_size = SECTOR,
    .frames = SECTORS,
    .start = start,
    .receive = receive,
};
