#include "uart.h"

#include <string.h>

#include "dexc/base/text.h"

/* Bytes that are closer together than this were sent in one piece. */
static const int64_t burst_gap = MILLISECONDS(1);

enum dx_status uart_start(struct uart *uart, struct sim *sim, const char *versions,
                          uint8_t first_fast_version, uint8_t *version, struct dx_error *err)
{
    const char *text = sim_option(sim, "version");
    if (!text)
        text = strrchr(versions, ' ') + 1;
    if (strlen(text) != strlen("0.0") || !text_has_word(versions, text)) {
        dx_error_set(err, DX_ERR_USAGE, "there is no version \"%s\" to simulate", text);
        dx_advise(err, "choose from: %s", versions);
        return DX_ERR_USAGE;
    }
    *version = (uint8_t)((text[0] - '0') << 4 | (text[2] - '0'));
    *uart = (struct uart){
        .sim = sim,
        .baud =
            sim_option_number(sim, "baud", *version < first_fast_version ? SLOW_BAUD : FAST_BAUD),
        .last_arrival = -burst_gap,
        .last_refusal = -burst_gap,
    };
    if (uart->baud != SLOW_BAUD && uart->baud != FAST_BAUD)
        return DX_FAIL(err, DX_ERR_USAGE, "the simulated baud rate is %d or %d", SLOW_BAUD,
                       FAST_BAUD);
    return DX_OK;
}

static uint8_t at_wrong_baud(struct uart *uart, uint8_t byte)
{
    static const uint8_t stretched[] = { 0x00, 0x1C, 0xE0, 0xFC };
    if (uart->baud == FAST_BAUD)
        return stretched[byte % sizeof stretched];
    /* Several fast bytes run together into any byte at all. */
    if (wire_now(uart->sim) - uart->last_arrival < burst_gap)
        sim_violation(uart->sim);
    uart->last_arrival = wire_now(uart->sim);
    return 0xFC;
}

bool uart_receive(struct uart *uart, uint8_t *byte)
{
    if (uart->sim->wire.baud != uart->baud)
        *byte = at_wrong_baud(uart, *byte);
    if (wire_now(uart->sim) >= uart->deaf_until) {
        uart->waiting = 0;
        return true;
    }
    return ++uart->waiting <= uart->capacity;
}

int64_t uart_now(const struct uart *uart)
{
    return DX_MAX(wire_now(uart->sim), uart->deaf_until);
}

void uart_ignore_until(struct uart *uart, int64_t moment)
{
    if (wire_now(uart->sim) >= uart->deaf_until)
        uart->waiting = 0;
    uart->deaf_until = moment;
}

static int64_t transmit(struct uart *uart, int64_t moment, struct bytes reply, bool continues)
{
    static const uint8_t noise[] = { 0xFE };
    if (uart->sim->wire.baud == uart->baud)
        return wire_send_at(uart->sim, moment, reply, continues);
    if (sim_option(uart->sim, "hush"))
        return moment;
    return wire_send_at(uart->sim, moment, (struct bytes){ noise, sizeof noise }, continues);
}

int64_t uart_send(struct uart *uart, int64_t moment, struct bytes reply)
{
    return transmit(uart, moment, reply, false);
}

void uart_send_byte(struct uart *uart, int64_t moment, uint8_t byte)
{
    uart_send(uart, moment, (struct bytes){ &byte, 1 });
}

void uart_send_text(struct uart *uart, int64_t moment, const char *text)
{
    uart_send(uart, moment, (struct bytes){ (const uint8_t *)text, strlen(text) });
}

void uart_refuse(struct uart *uart)
{
    static const uint8_t refusal[] = { 0xE0 };
    const int64_t moment = uart_now(uart);
    transmit(uart, moment, (struct bytes){ refusal, sizeof refusal },
             moment - uart->last_refusal < burst_gap);
    uart->last_refusal = moment;
}
