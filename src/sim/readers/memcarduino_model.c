/* A MemCARDuino, with the deadlines and hangs of its firmware. */
#include <string.h>

#include "dexc/base/text.h"
#include "ps1_card.h"
#include "uart.h"

enum heard { NONE, TEST = 0x54, NAME = 0xA0, VERSION, READ, WRITE, INFO = 0xB0, BIOS, CLOCK };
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
/* A write needs a sign of the card that is younger than this. */
static const int64_t just_before = MILLISECONDS(900);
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
    int64_t absent_until; /* it is booting or hung */

    enum heard command; /* whose arguments are awaited */
    uint8_t arguments[SECTOR + 3];
    size_t count;
    int64_t deadline;
    struct timer timer;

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
    uart_say(&firmware->uart, moment, (struct bytes){ reply, size });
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
    firmware->card_answered_until = end == SAID_GOOD ? moment + just_before : 0;
    if (waits_on_counter && !firmware->board->avr)
        firmware->absent_until = moment + counter_wrap_32;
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
    wire_spoil(firmware->sim, firmware->arguments, sizeof firmware->arguments);
    const uint8_t end = reached ? card_write(firmware->sim, firmware->arguments, false) : FLOATING;
    if (end == SAID_GOOD)
        firmware->card_deaf_until =
            card_wakes_at(firmware->sim, after(firmware, moment, card_time));
    answer_for_card(firmware, moment, (struct bytes){ &end, 1 },
                    !reached && firmware->version >= 0x06);
}

static bool reach_pocket(struct firmware *firmware)
{
    return reach_card(firmware) && pocket_inserted(firmware->sim);
}

static void break_off(struct firmware *firmware, int64_t moment)
{
    firmware->card_left_selected = true;
    uart_say_byte(&firmware->uart, moment, FLOATING);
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
    uint8_t reply[2 + SECTOR + 1] = { 0x05, 0x80, [2 + SECTOR] = SAID_GOOD };
    pocket_memory(BIOS_START + (uint32_t)firmware->arguments[0] * SECTOR, reply + 2);
    if (reach_pocket(firmware))
        answer(firmware, after(firmware, moment, card_time), reply, sizeof reply);
    else
        break_off(firmware, moment);
}

static size_t argument_count(enum heard command)
{
    return command == WRITE ? SECTOR + 3 : command == CLOCK ? 8 : command == READ ? 2 : 1;
}

static void carry_out(struct firmware *firmware, int64_t moment)
{
    const enum heard command = firmware->command;
    firmware->command = NONE;
    timer_stop(&firmware->timer);
    if (command == READ) {
        read_sector(firmware, after(firmware, moment, argument_wait));
    } else if (command == WRITE) {
        write_sector(firmware, moment);
    } else if (command == BIOS) {
        send_bios(firmware, after(firmware, moment, argument_wait));
    } else {
        pocket_take_time(firmware->sim, &firmware->clock, firmware->arguments);
        uart_say_byte(&firmware->uart, moment, SAID_GOOD);
    }
}

static void on_timer(void *context);

/* The firmware's waits are not shortened at a higher speed, since the host is no quicker. */
static void wait_until(struct firmware *firmware, int64_t moment, int64_t wait)
{
    struct loop *loop = sim_loop(firmware->sim);
    firmware->deadline = DX_MAX(moment + wait, after(firmware, moment, wait));
    timer_start(loop, &firmware->timer,
                DX_MAX(firmware->deadline - loop_now(loop), 0) + batch_slack, on_timer, firmware);
}

static void take_argument(struct firmware *firmware, uint8_t byte, int64_t moment)
{
    firmware->arguments[firmware->count++] = byte;
    if (firmware->count == argument_count(firmware->command))
        carry_out(firmware, moment);
    else if (firmware->command == WRITE && firmware->count == 2)
        wait_until(firmware, firmware->deadline, data_budget);
    else if (firmware->command == WRITE && firmware->count == 2 + SECTOR)
        wait_until(firmware, moment, card_time);
}

/* Late data drops the command without a word; any other late byte counts as FF. */
static void give_up_waiting(struct firmware *firmware, int64_t now)
{
    while (firmware->command != NONE && now > firmware->deadline) {
        const bool in_data =
            firmware->command == WRITE && firmware->count >= 2 && firmware->count < 2 + SECTOR;
        /* The host is right to hold the time back if the invitation reached it garbled. */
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

static void await_arguments(struct firmware *firmware, enum heard command, int64_t moment)
{
    if (wire_sending(firmware->sim) && command != CLOCK)
        sim_violation(firmware->sim);
    firmware->command = command;
    firmware->count = 0;
    if (command == WRITE && (firmware->version == 0x06 || firmware->version == 0x07))
        uart_ignore_until(&firmware->uart, after(firmware, moment, write_lead_in));
    wait_until(firmware, moment, command == CLOCK ? data_budget : argument_wait);
}

static void invite_time(struct firmware *firmware, int64_t moment)
{
    if (!reach_pocket(firmware)) {
        break_off(firmware, moment);
        return;
    }
    answer(firmware, moment, (const uint8_t[]){ 0x00, 0x08 }, 2);
    await_arguments(firmware, CLOCK, moment);
}

static void say_text(struct firmware *firmware, int64_t moment, const char *text)
{
    uart_say(&firmware->uart, moment, (struct bytes){ (const uint8_t *)text, strlen(text) });
}

static void take_command(struct firmware *firmware, uint8_t byte, int64_t moment)
{
    const bool recent = firmware->version >= 0x08;
    char banner[16];
    text_format(banner, sizeof banner, "MCDINO 0.%d\r\n", firmware->version);
    if (byte == NAME)
        say_text(firmware, moment, "MCDINO");
    else if (byte == VERSION)
        uart_say_byte(&firmware->uart, moment, firmware->version);
    else if (byte == READ || byte == WRITE || (recent && byte == BIOS))
        await_arguments(firmware, byte, moment);
    else if (recent && byte == TEST)
        say_text(firmware, moment, banner);
    else if (recent && byte == INFO)
        send_status(firmware, moment);
    else if (recent && byte == CLOCK)
        invite_time(firmware, moment);
    else
        uart_refuse(&firmware->uart);
}

static void restart(struct firmware *firmware, int64_t boot_time)
{
    firmware->command = NONE;
    firmware->absent_until = after(firmware, wire_now(firmware->sim), boot_time);
}

static bool is_running(struct firmware *firmware)
{
    struct sim *sim = firmware->sim;
    if (firmware->board->reset_by_rts && wire_rts_pulses(sim) > firmware->rts_pulses) {
        static const uint8_t boot_text[] = "\x72\x6C\x00\x6C\x9C\x9E\x7C\x00\x8C\x6C\xE0\x7C";
        restart(firmware, MILLISECONDS(100));
        wire_send(sim, 0, (struct bytes){ boot_text, sizeof boot_text });
    }
    firmware->rts_pulses = wire_rts_pulses(sim);
    if (firmware->command == NONE && sim_fault_due(sim, "pout"))
        restart(firmware, DX_MAX(firmware->board->boot_time, MILLISECONDS(100)));
    return !sim_dead(sim) && wire_now(sim) >= firmware->absent_until &&
           wire_now(sim) >= after(firmware, wire_opened_at(sim), firmware->board->boot_time);
}

static void receive(struct sim *sim, uint8_t byte)
{
    struct firmware *firmware = sim_state(sim);
    give_up_waiting(firmware, wire_now(sim));
    if (!is_running(firmware) || !uart_hear(&firmware->uart, &byte))
        return;
    if (firmware->command == NONE)
        take_command(firmware, byte, uart_now(&firmware->uart));
    else
        take_argument(firmware, byte, uart_now(&firmware->uart));
}

static enum dx_status start(struct sim *sim, struct dx_error *err)
{
    struct firmware *firmware = sim_state(sim);
    const char *board = sim_option(sim, "board");
    firmware->sim = sim;
    firmware->clock.started = loop_now(sim_loop(sim));
    for (size_t i = 0; i < ARRAY_LEN(boards); i++) {
        if (board ? strcmp(board, boards[i].name) == 0 : i == 0)
            firmware->board = &boards[i];
    }
    if (!firmware->board) {
        dx_error_set(err, DX_ERR_USAGE, "there is no board \"%s\" to simulate", board);
        dx_advise(err, "choose from: uno leonardo pico esp");
        return DX_ERR_USAGE;
    }
    DX_TRY(uart_start(&firmware->uart, sim, "0.2 0.3 0.4 0.5 0.6 0.7 0.8 0.9", 0x06,
                      &firmware->version, err));
    firmware->uart.capacity = firmware->board->avr ? 64 : 256;
    return DX_OK;
}

static void stop(struct sim *sim)
{
    timer_stop(&((struct firmware *)sim_state(sim))->timer);
}

const struct sim_model memcarduino_model = {
    .name = "memcarduino",
    .options = UART_OPTIONS " board pout flaky deaf " POCKET_OPTIONS,
    .state_size = sizeof(struct firmware),
    .frame_size = SECTOR,
    .frames = SECTORS,
    .start = start,
    .stop = stop,
    .receive = receive,
};
