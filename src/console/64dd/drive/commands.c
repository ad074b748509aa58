/* What each command does once it is through the gate. */
#include <string.h>

#include "dexc/base/text.h"
#include "drive.h"

enum { RETAIL_DRIVE = 0x03, DEVELOPMENT_DRIVE = 0x04 };

static enum leo_condition because(struct leo_request *request, enum leo_condition condition,
                                  const char *cause)
{
    text_copy(request->cause, sizeof request->cause, cause);
    return condition;
}

static void move_head(struct leo_drive *drive, uint32_t disk_lba)
{
    const struct leo_position at =
        leo_position(drive->disk->is.type, leo_disk_defects(drive->disk), disk_lba);
    drive->mechanism.head = at.head;
    drive->mechanism.cylinder = at.cylinder;
    leo_set_motor(drive, LEO_MOTOR_ACTIVE);
}

static bool span_exists(uint32_t lba, uint32_t count)
{
    return lba <= LEO_LAST_LBA && count <= LEO_USER_BLOCKS - lba;
}

static enum leo_condition inquiry(struct leo_drive *drive, struct leo_request *request)
{
    const bool development = drive->disk && drive->disk->is.development;
    request->block[LEO_AT_DEVICE_TYPE] = 0;
    request->block[LEO_AT_VERSION] = development ? DEVELOPMENT_DRIVE : RETAIL_DRIVE;
    request->block[LEO_AT_DEVICE_COUNT] = 1;
    request->block[LEO_AT_BIOS_VERSION] = 0;
    return LEO_NO_ERROR;
}

static enum leo_condition rezero(struct leo_drive *drive, struct leo_request *request)
{
    (void)request;
    move_head(drive, 0);
    return LEO_NO_ERROR;
}

static enum leo_condition start_transfer(struct leo_drive *drive, struct leo_request *request)
{
    const uint32_t type = drive->disk->is.type;
    const uint32_t lba = get_be32(request->block + LEO_AT_LBA);
    const uint32_t count = get_be32(request->block + LEO_AT_COUNT);
    if (!span_exists(lba, count))
        return LEO_OUT_OF_RANGE;
    if (request->block[LEO_AT_CODE] == LEO_WRITE && lba < leo_ram_start(type))
        return LEO_WRITE_PROTECTED;
    if (leo_span_size(type, lba, count) > request->buffer_size)
        return because(request, LEO_DATA_ERROR, "the buffer is too small");
    leo_set_motor(drive, LEO_MOTOR_ACTIVE);
    return LEO_NO_ERROR;
}

uint32_t leo_blocks_left(const struct leo_drive *drive)
{
    const uint8_t *block = drive->running->block;
    const bool transfers = block[LEO_AT_CODE] == LEO_READ || block[LEO_AT_CODE] == LEO_WRITE;
    return transfers ? get_be32(block + LEO_AT_COUNT) - drive->blocks_done : 0;
}

enum leo_condition leo_move_track(struct leo_drive *drive)
{
    struct leo_request *request = drive->running;
    const bool writing = request->block[LEO_AT_CODE] == LEO_WRITE;
    uint32_t moved = get_be32(request->block + LEO_AT_MOVED);
    uint32_t disk_lba =
        LEO_SYSTEM_BLOCKS + get_be32(request->block + LEO_AT_LBA) + drive->blocks_done;
    move_head(drive, disk_lba);
    do {
        struct dx_error err;
        uint8_t *data = request->buffer + moved;
        if ((writing ? leo_disk_write(drive->disk, disk_lba, data, &err)
                     : leo_disk_read(drive->disk, disk_lba, data, &err)) != DX_OK)
            return because(request, writing ? LEO_WRITE_FAULT : LEO_READ_ERROR, err.message);
        moved += leo_block_size(drive->disk->is.type, disk_lba++);
        drive->blocks_done++;
    } while (disk_lba % LEO_BLOCKS_PER_TRACK != 0 && leo_blocks_left(drive) > 0);
    put_be32(request->block + LEO_AT_MOVED, moved);
    return LEO_NO_ERROR;
}

static enum leo_condition seek(struct leo_drive *drive, struct leo_request *request)
{
    const uint32_t lba = get_be32(request->block + LEO_AT_LBA);
    if (lba > LEO_LAST_LBA)
        return LEO_OUT_OF_RANGE;
    move_head(drive, LEO_SYSTEM_BLOCKS + lba);
    return LEO_NO_ERROR;
}

/* The brake only shortens the run-down of a spindle, which an image does not have. */
static enum leo_condition start_stop(struct leo_drive *drive, struct leo_request *request)
{
    const uint8_t control = request->block[LEO_AT_CONTROL];
    if (control & LEO_START)
        leo_set_motor(drive, LEO_MOTOR_ACTIVE);
    else
        leo_set_motor(drive, control & LEO_STANDBY ? LEO_MOTOR_STANDBY : LEO_MOTOR_SLEEP);
    return LEO_NO_ERROR;
}

static enum leo_condition read_capacity(struct leo_drive *drive, struct leo_request *request)
{
    const uint32_t type = drive->disk->is.type;
    const uint32_t first =
        request->block[LEO_AT_CONTROL] & LEO_WRITABLE_AREA ? leo_ram_start(type) : 0;
    put_be32(request->block + LEO_AT_LBA, first);
    put_be32(request->block + LEO_AT_LAST_LBA, LEO_LAST_LBA);
    put_be32(request->block + LEO_AT_ANSWER, leo_span_size(type, first, LEO_USER_BLOCKS - first));
    return LEO_NO_ERROR;
}

static enum leo_condition translate(struct leo_drive *drive, struct leo_request *request)
{
    const uint32_t type = drive->disk->is.type;
    const uint32_t lba = get_be32(request->block + LEO_AT_LBA);
    const uint32_t amount = get_be32(request->block + LEO_AT_COUNT);
    const bool to_blocks = request->block[LEO_AT_CONTROL] & LEO_BYTES_TO_BLOCKS;
    uint32_t blocks = to_blocks ? 0 : amount;
    while (to_blocks && span_exists(lba, blocks) && leo_span_size(type, lba, blocks) < amount)
        blocks++;
    if (!span_exists(lba, blocks))
        return LEO_OUT_OF_RANGE;
    put_be32(request->block + LEO_AT_ANSWER, to_blocks ? blocks : leo_span_size(type, lba, blocks));
    return LEO_NO_ERROR;
}

static enum leo_condition mode_select(struct leo_drive *drive, struct leo_request *request)
{
    const uint8_t *block = request->block;
    /* The time so far has passed under the old delays. */
    drive->mechanism = leo_drive_mechanism(drive);
    drive->mechanism.standby_seconds = block[LEO_AT_STANDBY_TIME];
    drive->mechanism.sleep_seconds = block[LEO_AT_SLEEP_TIME];
    if (block[LEO_AT_LED_ON] != 0)
        drive->mechanism.led_on = block[LEO_AT_LED_ON];
    if (block[LEO_AT_LED_OFF] != 0)
        drive->mechanism.led_off = block[LEO_AT_LED_OFF];
    return LEO_NO_ERROR;
}

/* The gate lets no other command reach a new disk, so this is also where it is mounted. */
static enum leo_condition read_disk_id(struct leo_drive *drive, struct leo_request *request)
{
    const struct leo_identity *is = &drive->disk->is;
    drive->change_latched = true;
    move_head(drive, FIRST_ID_BLOCK);
    if (is->mount_fault != LEO_NO_ERROR)
        return because(request, is->mount_fault, is->mount_cause);
    if (is->id_damaged && !drive->disk->overlook_id)
        return because(request, LEO_READ_ERROR, "both copies of the disk ID are damaged");
    if (request->buffer_size < LEO_ID_SIZE)
        return because(request, LEO_DATA_ERROR, "the buffer is too small");
    memcpy(request->buffer, is->id, LEO_ID_SIZE);
    drive->change_latched = false;
    return LEO_NO_ERROR;
}

enum { PASS_ALL = PASS_RESET | PASS_NO_DISK | PASS_CHANGE };

/* The two that have no function are the queue's own business. */
static const struct leo_command commands[] = {
    [LEO_CLEAR_QUEUE] = { .name = "ClearQue", .size = 0x08 },
    [LEO_INQUIRY] = { .name = "Inquiry", .size = 0x10, .passes = PASS_ALL, .run = inquiry },
    [LEO_TEST_UNIT_READY] = { .name = "TestUnitReady", .size = 0x0C },
    [LEO_REZERO] = { .name = "Rezero", .size = 0x08, .run = rezero },
    [LEO_READ] = { .name = "Read", .size = 0x18, .run = start_transfer },
    [LEO_WRITE] = { .name = "Write", .size = 0x18, .run = start_transfer },
    [LEO_SEEK] = { .name = "Seek", .size = 0x0C, .run = seek },
    [LEO_START_STOP] = { .name = "StartStop",
                         .size = 0x08,
                         .passes = PASS_CHANGE,
                         .run = start_stop },
    [LEO_READ_CAPACITY] = { .name = "ReadCapacity", .size = 0x14, .run = read_capacity },
    [LEO_TRANSLATE] = { .name = "Translate", .size = 0x14, .run = translate },
    [LEO_MODE_SELECT] = { .name = "ModeSelect",
                          .size = 0x10,
                          .passes = PASS_NO_DISK | PASS_CHANGE,
                          .run = mode_select },
    [LEO_READ_DISK_ID] = { .name = "ReadDiskId",
                           .size = 0x0C,
                           .passes = PASS_CHANGE,
                           .run = read_disk_id },
    [LEO_READ_TIMER] = { .name = "ReadTimer",
                         .size = 0x10,
                         .passes = PASS_ALL,
                         .run = leo_read_timer },
    [LEO_WRITE_TIMER] = { .name = "WriteTimer",
                          .size = 0x10,
                          .passes = PASS_ALL,
                          .run = leo_write_timer },
};

const struct leo_command *leo_command(uint8_t code)
{
    return code < ARRAY_LEN(commands) && commands[code].name ? &commands[code] : NULL;
}

const char *leo_command_name(uint8_t code)
{
    return leo_command(code) ? commands[code].name : "Unknown";
}

size_t leo_command_size(uint8_t code)
{
    return leo_command(code) ? commands[code].size : LEO_HEADER_SIZE;
}
