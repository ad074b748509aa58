/* drive_state.h - what the queue and the commands share. */
#ifndef DEXC_CONSOLE_64DD_DRIVE_DRIVE_STATE_H
#define DEXC_CONSOLE_64DD_DRIVE_DRIVE_STATE_H

#include "drive.h"

struct leo_drive {
    struct loop *loop;
    struct trace *trace;
    struct leo_disk *disk;
    bool reset_latched;
    bool change_latched;

    uint32_t depth;
    struct leo_request *waiting;
    struct leo_request *running;
    uint32_t blocks_done; /* by the running command */
    struct timer turn;
    struct event ended;

    struct leo_mechanism mechanism;
    int64_t motor_since;
    int64_t clock_seconds; /* the calendar time that the clock was last set to */
    int64_t clock_set_at;
};

/* The states of the drive in which a command may still run. */
enum { PASS_RESET = 1, PASS_NO_DISK = 2, PASS_CHANGE = 4 };

struct leo_command {
    const char *name;
    uint8_t size;
    uint8_t passes;
    /* Checks the block and does the work, but for the tracks of a Read or Write. */
    enum leo_condition (*run)(struct leo_drive *drive, struct leo_request *request);
};

/* NULL for a code that is no command. */
const struct leo_command *leo_command(uint8_t code);
/* The blocks that the running command has yet to move. */
uint32_t leo_blocks_left(const struct leo_drive *drive);
enum leo_condition leo_move_track(struct leo_drive *drive);

void leo_set_motor(struct leo_drive *drive, enum leo_motor motor);
void leo_clock_start(struct leo_drive *drive);

#endif
