/* drive.h - the 64DD drive as a console sees it: command blocks, a queue and a motor, over a disk
 * image. Fields are big-endian, and a block's body follows its 8-byte header directly. */
#ifndef DEXC_CONSOLE_64DD_DRIVE_DRIVE_H
#define DEXC_CONSOLE_64DD_DRIVE_DRIVE_H

#include "console/64dd/disk/leo_disk.h"
#include "dexc/base/trace.h"

enum leo_code {
    LEO_CLEAR_QUEUE = 0x01,
    LEO_INQUIRY,
    LEO_TEST_UNIT_READY,
    LEO_REZERO,
    LEO_READ,
    LEO_WRITE,
    LEO_SEEK,
    LEO_START_STOP,
    LEO_READ_CAPACITY,
    LEO_TRANSLATE,
    LEO_MODE_SELECT,
    LEO_READ_DISK_ID,
    LEO_READ_TIMER,
    LEO_WRITE_TIMER,
};

/* Offsets into a command block. */
enum {
    LEO_AT_CODE = 0x00,
    LEO_AT_CONTROL = 0x02,
    LEO_AT_STATUS = 0x04,
    LEO_AT_CONDITION = 0x05,
    LEO_HEADER_SIZE = 0x08,

    LEO_AT_DEVICE_TYPE = 0x08, /* Inquiry */
    LEO_AT_VERSION = 0x09,
    LEO_AT_DEVICE_COUNT = 0x0A,
    LEO_AT_BIOS_VERSION = 0x0B,
    LEO_AT_STATE = 0x08, /* TestUnitReady */
    LEO_AT_LBA = 0x08,   /* Read, Write, Seek, ReadCapacity, Translate */
    LEO_AT_COUNT = 0x0C,
    LEO_AT_MOVED = 0x14,
    LEO_AT_LAST_LBA = 0x0C,
    LEO_AT_ANSWER = 0x10,
    LEO_AT_STANDBY_TIME = 0x0A, /* ModeSelect */
    LEO_AT_SLEEP_TIME = 0x0B,
    LEO_AT_LED_ON = 0x0C,
    LEO_AT_LED_OFF = 0x0D,
    LEO_AT_CENTURY = 0x09, /* ReadTimer, WriteTimer */
    LEO_AT_TIME = 0x0A,
    LEO_TIME_SIZE = 6,

    LEO_LARGEST_COMMAND = 0x18,
};

enum leo_control {
    LEO_POST = 0x80,
    LEO_START = 0x01,
    LEO_STANDBY = 0x02,
    LEO_BRAKE = 0x04,
    LEO_WRITABLE_AREA = 0x01,
    LEO_BYTES_TO_BLOCKS = 0x01,
};

enum leo_status { LEO_GOOD = 0x00, LEO_CHECK_CONDITION = 0x02, LEO_BUSY = 0x08 };

enum leo_state_bit { LEO_NO_DISK = 0x01, LEO_HEAD_RETRACTED = 0x02, LEO_SPINDLE_STOPPED = 0x04 };

/* Those that this drive raises; leo_condition_name knows the rest too. */
enum leo_condition {
    LEO_NO_ERROR = 0x00,
    LEO_DATA_ERROR = 0x04,
    LEO_UNKNOWN_FORMAT = 0x0B,
    LEO_WRITE_FAULT = 0x16,
    LEO_READ_ERROR = 0x17,
    LEO_INVALID_CODE = 0x1F,
    LEO_OUT_OF_RANGE = 0x20,
    LEO_WRITE_PROTECTED = 0x21,
    LEO_TERMINATED = 0x22,
    LEO_QUEUE_FULL = 0x23,
    LEO_BAD_TIME = 0x24,
    LEO_DISK_ABSENT = 0x2A,
    LEO_WAS_RESET = 0x2B,
    LEO_DISK_CHANGED = 0x2F,
    LEO_EJECTED = 0x31,
};

/* Starts as { 0 }, and must stay where it is while its status is LEO_BUSY. */
struct leo_request {
    uint8_t block[LEO_LARGEST_COMMAND];
    /* The memory that the block's pointer stands for. Too little ends in LEO_DATA_ERROR. */
    uint8_t *buffer;
    size_t buffer_size;
    /* Called at the end of a command that has LEO_POST; may be NULL. It must not wait. */
    void (*posted)(void *context, enum leo_condition condition);
    void *context;
    char cause[256]; /* what lies behind the condition, where the image can tell */
    bool out_of_memory;
    struct leo_request *next;
};

enum leo_motor { LEO_MOTOR_ACTIVE, LEO_MOTOR_STANDBY, LEO_MOTOR_SLEEP };

/* What no command reports. */
struct leo_mechanism {
    enum leo_motor motor;
    uint32_t head;
    uint32_t cylinder;
    uint8_t standby_seconds;
    uint8_t sleep_seconds;
    uint8_t led_on;
    uint8_t led_off;
};

struct leo_drive;

/* Empty, with its clock at the local time. `depth` commands can wait behind the one that runs.
 * NULL when out of memory. */
struct leo_drive *leo_drive_create(struct loop *loop, struct trace *trace, uint32_t depth);
/* Accepts NULL. Commands that have not ended never will. */
void leo_drive_destroy(struct leo_drive *drive);
/* Borrows the disk; NULL ejects. Either stops the motor and latches "disk changed". */
void leo_drive_insert(struct leo_drive *drive, struct leo_disk *disk);
/* Sets the reset latch, or clears it as the console's private command 0F does. */
void leo_drive_latch_reset(struct leo_drive *drive, bool latched);
struct leo_mechanism leo_drive_mechanism(struct leo_drive *drive);

/* Does not wait: the command runs as the loop turns, a track at a time. */
void leo_submit(struct leo_drive *drive, struct leo_request *request);
/* Waits until a submitted command has ended. */
enum leo_condition leo_wait(struct leo_drive *drive, const struct leo_request *request);
/* Both in one; a condition becomes the error. */
enum dx_status leo_run(struct leo_drive *drive, struct leo_request *request, struct dx_error *err);
/* Inserts the disk and reads its ID, as a game does first. */
enum dx_status leo_drive_mount(struct leo_drive *drive, struct leo_disk *disk,
                               struct dx_error *err);

/* "ReadCapacity"; "Unknown" and the header's size for a code that is no command. */
const char *leo_command_name(uint8_t code);
size_t leo_command_size(uint8_t code);
const char *leo_condition_name(uint8_t condition);
/* DX_OK, or the condition of a command that has ended, as the user's error. */
enum dx_status leo_request_status(const struct leo_request *request, struct dx_error *err);

#endif
