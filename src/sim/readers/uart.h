/* uart.h - the serial port of a simulated reader: a fixed baud rate that the host may get wrong,
 * and a small buffer for what arrives while the firmware is not looking. */
#ifndef DEXC_SIM_READERS_UART_H
#define DEXC_SIM_READERS_UART_H

#include "../model.h"

#define UART_OPTIONS "version baud hush"

enum { SLOW_BAUD = 38400, FAST_BAUD = 115200 };

struct uart {
    struct sim *sim;
    uint32_t baud;
    uint32_t capacity;
    uint32_t waiting;
    int64_t deaf_until;
    int64_t last_arrival;
    int64_t last_refusal;
};

/* Reads the options. `versions` lists those that exist, the default last. */
enum dx_status uart_start(struct uart *uart, struct sim *sim, const char *versions,
                          uint8_t first_fast_version, uint8_t *version, struct dx_error *err);
/* What the reader makes of a byte from the host. False if its buffer had no room for it. */
bool uart_receive(struct uart *uart, uint8_t *byte);
/* When the firmware gets to see the byte that it is being given. */
int64_t uart_now(const struct uart *uart);
/* The firmware does not look at its port before `moment`. */
void uart_ignore_until(struct uart *uart, int64_t moment);
/* Replies at `moment`, and returns when the reply ends. */
int64_t uart_send(struct uart *uart, int64_t moment, struct bytes reply);
void uart_send_byte(struct uart *uart, int64_t moment, uint8_t byte);
void uart_send_text(struct uart *uart, int64_t moment, const char *text);
/* Answers a byte that is no command. */
void uart_refuse(struct uart *uart);

#endif
