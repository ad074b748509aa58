/* port_settings.h - a serial port's settings as the kernel has them, to be put back later. */
#ifndef DEXC_LINK_PORT_SETTINGS_H
#define DEXC_LINK_PORT_SETTINGS_H

#include <stdbool.h>
#include <stdint.h>

struct port_settings {
    uint32_t modes[16]; /* the kernel's termios, whose header clashes with the C library's */
    bool latency_lowered;
};

/* False if this is no terminal. */
bool port_settings_save(int fd, struct port_settings *out);
/* Without this an FTDI adapter sits on each reply for up to 16 ms. Others may refuse it. */
void port_settings_lower_latency(int fd, struct port_settings *saved);
void port_settings_restore(int fd, const struct port_settings *saved);

#endif
