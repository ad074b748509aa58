/* A PlayStation that runs PS1CardLink. It has no time-outs, and misses bytes while it is busy. */
#include <string.h>

#include "ps1_card.h"
#include "uart.h"

enum command { NONE, NAME = 0xA0, VERSION, READ, WRITE, SLOT };
enum { RECEIVE_BUFFER = 8, FORK_NO_CARD = 0x31 };

static const int64_t card_time = MILLISECONDS(7);
static const int64_t idle_after = MILLISECONDS(900);
static const int64_t pad_time = MILLISECONDS(4);
static const int64_t redraw_time = MILLISECONDS(17);

struct console {
    struct sim *sim;
    struct uart uart;
    uint8_t version;
    enum command command; /* whose arguments are awaited */
    enum command shown;   /* what the screen says that it is doing */
    uint8_t arguments[SECTOR + 3];
    size_t count;
    int64_t last_byte_at;
    int64_t card_deaf_until;
};

static void choose_slot(struct console *console, uint8_t slot)
{
    if (slot > 1)
        sim_violation(console->sim);
    console->sim->slot = &console->sim->slots[slot > 0];
}

static uint8_t status_of(const struct console *console, uint8_t end)
{
    return end == FLOATING && sim_option(console->sim, "fork") ? FORK_NO_CARD : end;
}

static void answer_for_card(struct console *console, enum command command, struct bytes reply)
{
    struct uart *uart = &console->uart;
    const int64_t end =
        uart_send(uart, uart_now(uart) + sim_scaled(console->sim, card_time), reply);
    uart_ignore_until(uart,
                      end + sim_scaled(console->sim, console->shown == command ? 0 : redraw_time));
    console->shown = command;
}

static bool card_listens(const struct console *console)
{
    return uart_now(&console->uart) >= console->card_deaf_until;
}

static void read_sector(struct console *console)
{
    uint8_t reply[SECTOR + 2];
    memset(reply, FLOATING, sizeof reply);
    if (card_listens(console))
        card_read(console->sim, get_be16(console->arguments), reply);
    reply[SECTOR] = bytes_xor(reply, SECTOR) ^ bytes_xor(console->arguments, 2);
    reply[SECTOR + 1] = status_of(console, reply[SECTOR + 1]);
    answer_for_card(console, READ, (struct bytes){ reply, sizeof reply });
}

static void write_sector(struct console *console)
{
    wire_add_noise(console->sim, console->arguments, sizeof console->arguments);
    wire_flip_bits(console->sim, console->arguments + 2, SECTOR + 1);
    uint8_t end = END_BAD_SUM;
    if (bytes_xor(console->arguments, sizeof console->arguments) == 0)
        end = status_of(console, card_listens(console)
                                     ? card_write(console->sim, console->arguments, false)
                                     : FLOATING);
    if (end == END_GOOD)
        console->card_deaf_until = card_wakes_at(
            console->sim, uart_now(&console->uart) + sim_scaled(console->sim, card_time));
    answer_for_card(console, WRITE, (struct bytes){ &end, 1 });
}

static void take_argument(struct console *console, uint8_t byte)
{
    const enum command command = console->command;
    if (command == WRITE && console->count == SECTOR / 2 && sim_fault_due(console->sim, "overrun"))
        return;
    console->arguments[console->count++] = byte;
    if (console->count < (command == WRITE ? sizeof console->arguments : command == READ ? 2 : 1))
        return;
    console->command = NONE;
    if (command == READ)
        read_sector(console);
    else if (command == WRITE)
        write_sector(console);
    else
        choose_slot(console, byte);
}

static void take_command(struct console *console, uint8_t byte)
{
    struct uart *uart = &console->uart;
    if (byte == READ || byte == WRITE || (byte == SLOT && console->version >= 0x11)) {
        console->command = byte;
        console->count = 0;
    } else if (byte == NAME) {
        uart_send_text(uart, uart_now(uart), "PS1CLNK");
    } else if (byte == VERSION) {
        uart_send_byte(uart, uart_now(uart), console->version);
    } else {
        uart_refuse(uart);
    }
}

/* The worst case: the host always finds an idle console reading its pad. */
static void leave_idle_loop(struct console *console)
{
    struct sim *sim = console->sim;
    console->shown = NONE;
    uart_ignore_until(&console->uart, wire_now(sim) + sim_scaled(sim, pad_time));
    if (sim_option(sim, "fidget") && console->version >= 0x11)
        choose_slot(console, sim->slot == &sim->slots[0]);
}

static void receive(struct sim *sim, uint8_t byte)
{
    struct console *console = sim->state;
    if (sim_dead(sim))
        return;
    if (console->command == NONE && wire_now(sim) - console->last_byte_at >= idle_after)
        leave_idle_loop(console);
    console->last_byte_at = wire_now(sim);
    if (!uart_receive(&console->uart, &byte)) {
        if (console->command != NONE)
            sim_violation(sim);
    } else if (console->command == NONE) {
        take_command(console, byte);
    } else {
        take_argument(console, byte);
    }
}

static enum dx_status start(struct sim *sim, struct dx_error *err)
{
    struct console *console = sim->state;
    const char *second = sim_option(sim, "slot2");
    console->sim = sim;
    console->last_byte_at = loop_now(sim->loop) - idle_after;
    DX_TRY(uart_start(&console->uart, sim, "1.0 1.1", 0x11, &console->version, err));
    console->uart.capacity = RECEIVE_BUFFER;
    return second ? slot_insert(sim, &sim->slots[1], second, err) : DX_OK;
}

const struct sim_model cardlink_model = {
    .name = "cardlink",
    .options = MEMORY_CARD_OPTIONS " " UART_OPTIONS " slot2 fidget fork overrun flaky deaf",
    .state_size = sizeof(struct console),
    .frame_size = SECTOR,
    .frames = SECTORS,
    .start = start,
    .receive = receive,
};
