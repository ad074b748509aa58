/* pocketstation.h - a PocketStation's serial number, clock and BIOS, on any reader that reaches
 * them. None of it has a checksum, so each answer must come twice. */
#ifndef DEXC_CONSOLE_PS1_READERS_POCKETSTATION_H
#define DEXC_CONSOLE_PS1_READERS_POCKETSTATION_H

#include <time.h>

#include "dexc/device/device.h"

enum { POCKET_SERIAL = 4, POCKET_CLOCK = 8, POCKET_PART = 128 };

struct pocket_identity {
    uint8_t serial[POCKET_SERIAL]; /* a number, low byte first, then a letter */
    uint8_t clock[POCKET_CLOCK];   /* left zero where it cannot be read */
};

/* A device that uses this module points at the first member of one of these. Each function makes
 * one attempt, as in device_ops. */
struct pocket_ops {
    struct device_ops device;
    /* DX_ERR_UNSUPPORTED for any other card. */
    enum dx_status (*identity)(struct device *device, struct pocket_identity *out,
                               struct dx_error *err);
    enum dx_status (*read_bios)(struct device *device, uint32_t part, uint8_t *out,
                                struct dx_error *err);
    enum dx_status (*set_clock)(struct device *device, const uint8_t *clock, struct dx_error *err);
};

/* The usual DX_ERR_UNSUPPORTED. */
enum dx_status pocket_absent(struct dx_error *err);
void pocket_encode_clock(const struct tm *time, uint8_t clock[POCKET_CLOCK]);

/* Adds nothing for another card or an empty slot. */
enum dx_status pocket_describe(struct device *device, struct facts *facts, struct dx_error *err);

enum { POCKET_COMMAND_COUNT = 2 };
extern const struct device_command pocket_commands[POCKET_COMMAND_COUNT];

#endif
