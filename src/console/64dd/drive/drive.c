/* The drive: its motor, then each command, then the queue that runs them. */
#include "drive.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "dexc/base/text.h"

enum { RETAIL_DRIVE = 0x03, DEVELOPMENT_DRIVE = 0x04 };
/* The clock is in BCD, runs from 1996 to 2095 and knows no time zone. */
enum { YEAR, MONTH, DAY, HOUR, MINUTE, SECOND };
enum { FIRST_YEAR = 96 };
enum { DEFAULT_STANDBY_SECONDS = 3, DEFAULT_SLEEP_SECONDS = 1 };

static const char trace_name[] = "leo";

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

static void set_motor(struct leo_drive *drive, enum leo_motor motor)
{
    drive->mechanism.motor = motor;
    drive->motor_since = loop_now(drive->loop);
}

static void slow_motor_after(struct leo_drive *drive, enum leo_motor from, enum leo_motor to,
                             uint8_t seconds)
{
    if (drive->mechanism.motor == from &&
        loop_now(drive->loop) - drive->motor_since >= SECONDS(seconds)) {
        drive->mechanism.motor = to;
        drive->motor_since += SECONDS(seconds);
    }
}

/* The idle delays are worked out on demand, so that an idle drive never wakes the program. */
struct leo_mechanism leo_drive_mechanism(struct leo_drive *drive)
{
    slow_motor_after(drive, LEO_MOTOR_ACTIVE, LEO_MOTOR_STANDBY, drive->mechanism.standby_seconds);
    slow_motor_after(drive, LEO_MOTOR_STANDBY, LEO_MOTOR_SLEEP, drive->mechanism.sleep_seconds);
    return drive->mechanism;
}

static enum leo_condition with_cause(struct leo_request *request, enum leo_condition condition,
                                     const char *cause)
{
    text_copy(request->cause, sizeof request->cause, cause);
    return condition;
}

static void move_head(struct leo_drive *drive, uint32_t disk_lba)
{
    const struct leo_position at =
        leo_position(drive->disk->info.type, leo_disk_defects(drive->disk), disk_lba);
    drive->mechanism.head = at.head;
    drive->mechanism.cylinder = at.cylinder;
    set_motor(drive, LEO_MOTOR_ACTIVE);
}

static bool span_exists(uint32_t lba, uint32_t count)
{
    return lba <= LEO_LAST_LBA && count <= LEO_USER_BLOCKS - lba;
}

static enum leo_condition inquiry(struct leo_drive *drive, struct leo_request *request)
{
    const bool development = drive->disk && drive->disk->info.development;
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
    const uint32_t type = drive->disk->info.type;
    const uint32_t lba = get_be32(request->block + LEO_AT_LBA);
    const uint32_t count = get_be32(request->block + LEO_AT_COUNT);
    if (!span_exists(lba, count))
        return LEO_OUT_OF_RANGE;
    if (request->block[LEO_AT_CODE] == LEO_WRITE && lba < leo_ram_start(type))
        return LEO_WRITE_PROTECTED;
    if (leo_span_size(type, lba, count) > request->buffer_size)
        return with_cause(request, LEO_DATA_ERROR, "the buffer is too small");
    set_motor(drive, LEO_MOTOR_ACTIVE);
    return LEO_NO_ERROR;
}

/* Of the running command. */
static uint32_t blocks_left(const struct leo_drive *drive)
{
    const uint8_t *block = drive->running->block;
    const bool transfers = block[LEO_AT_CODE] == LEO_READ || block[LEO_AT_CODE] == LEO_WRITE;
    return transfers ? get_be32(block + LEO_AT_COUNT) - drive->blocks_done : 0;
}

static enum leo_condition move_track(struct leo_drive *drive)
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
        const enum dx_status status = writing ? leo_disk_write(drive->disk, disk_lba, data, &err)
                                              : leo_disk_read(drive->disk, disk_lba, data, &err);
        request->out_of_memory = status == DX_ERR_MEMORY;
        if (status != DX_OK)
            return with_cause(request, writing ? LEO_WRITE_FAULT : LEO_READ_ERROR, err.message);
        moved += leo_block_size(drive->disk->info.type, disk_lba++);
        drive->blocks_done++;
    } while (disk_lba % LEO_BLOCKS_PER_TRACK != 0 && blocks_left(drive) > 0);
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
        set_motor(drive, LEO_MOTOR_ACTIVE);
    else
        set_motor(drive, control & LEO_STANDBY ? LEO_MOTOR_STANDBY : LEO_MOTOR_SLEEP);
    return LEO_NO_ERROR;
}

static enum leo_condition read_capacity(struct leo_drive *drive, struct leo_request *request)
{
    const uint32_t type = drive->disk->info.type;
    const uint32_t first =
        request->block[LEO_AT_CONTROL] & LEO_WRITABLE_AREA ? leo_ram_start(type) : 0;
    put_be32(request->block + LEO_AT_LBA, first);
    put_be32(request->block + LEO_AT_LAST_LBA, LEO_LAST_LBA);
    put_be32(request->block + LEO_AT_ANSWER, leo_span_size(type, first, LEO_USER_BLOCKS - first));
    return LEO_NO_ERROR;
}

static enum leo_condition translate(struct leo_drive *drive, struct leo_request *request)
{
    const uint32_t type = drive->disk->info.type;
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

/* No other command can use a new disk, so this is also where it is mounted. */
static enum leo_condition read_disk_id(struct leo_drive *drive, struct leo_request *request)
{
    const struct leo_disk_info *info = &drive->disk->info;
    drive->change_latched = true;
    move_head(drive, FIRST_ID_BLOCK);
    if (info->mount_fault != DISK_SOUND)
        return with_cause(
            request, info->mount_fault == DISK_UNREADABLE ? LEO_READ_ERROR : LEO_UNKNOWN_FORMAT,
            info->mount_cause);
    if (info->id_damaged && !drive->disk->ignore_damaged_id)
        return with_cause(request, LEO_READ_ERROR, "both copies of the disk ID are damaged");
    if (request->buffer_size < LEO_ID_SIZE)
        return with_cause(request, LEO_DATA_ERROR, "the buffer is too small");
    memcpy(request->buffer, info->id, LEO_ID_SIZE);
    drive->change_latched = false;
    return LEO_NO_ERROR;
}

static void set_clock(struct leo_drive *drive, int64_t seconds)
{
    drive->clock_seconds = seconds;
    drive->clock_set_at = loop_now(drive->loop);
}

static void start_clock(struct leo_drive *drive)
{
    const time_t now = time(NULL);
    struct tm local = { 0 };
    localtime_r(&now, &local);
    set_clock(drive, now + local.tm_gmtoff);
}

static void encode_time(time_t seconds, uint8_t out[LEO_TIME_SIZE])
{
    struct tm at = { 0 };
    gmtime_r(&seconds, &at);
    const int fields[] = { at.tm_year % 100, at.tm_mon + 1, at.tm_mday,
                           at.tm_hour,       at.tm_min,     at.tm_sec };
    for (size_t i = 0; i < LEO_TIME_SIZE; i++)
        out[i] = to_bcd((uint32_t)fields[i]);
}

static enum leo_condition read_timer(struct leo_drive *drive, struct leo_request *request)
{
    uint8_t *fields = request->block + LEO_AT_TIME;
    encode_time(drive->clock_seconds + (loop_now(drive->loop) - drive->clock_set_at) / SECONDS(1),
                fields);
    request->block[LEO_AT_CENTURY] = from_bcd(fields[YEAR]) >= FIRST_YEAR ? 0x19 : 0x20;
    return LEO_NO_ERROR;
}

static enum leo_condition write_timer(struct leo_drive *drive, struct leo_request *request)
{
    const uint8_t *fields = request->block + LEO_AT_TIME;
    const int year = (int)from_bcd(fields[YEAR]);
    struct tm at = { .tm_year = year >= FIRST_YEAR ? year : year + 100,
                     .tm_mon = (int)from_bcd(fields[MONTH]) - 1,
                     .tm_mday = (int)from_bcd(fields[DAY]),
                     .tm_hour = (int)from_bcd(fields[HOUR]),
                     .tm_min = (int)from_bcd(fields[MINUTE]),
                     .tm_sec = (int)from_bcd(fields[SECOND]) };
    /* Whatever is not BCD, or not in the calendar, comes back as something else. */
    const time_t seconds = timegm(&at);
    uint8_t read_back[LEO_TIME_SIZE];
    encode_time(seconds, read_back);
    if (memcmp(read_back, fields, sizeof read_back) != 0)
        return LEO_BAD_TIME;
    set_clock(drive, seconds);
    return LEO_NO_ERROR;
}

enum { PASS_ALL = PASS_RESET | PASS_NO_DISK | PASS_CHANGE };

/* The queue itself handles the two that have no function. */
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
    [LEO_READ_TIMER] = { .name = "ReadTimer", .size = 0x10, .passes = PASS_ALL, .run = read_timer },
    [LEO_WRITE_TIMER] = { .name = "WriteTimer",
                          .size = 0x10,
                          .passes = PASS_ALL,
                          .run = write_timer },
};

/* NULL for a code that is no command. */
static const struct leo_command *find_command(uint8_t code)
{
    return code < ARRAY_LEN(commands) && commands[code].name ? &commands[code] : NULL;
}

const char *leo_command_name(uint8_t code)
{
    return find_command(code) ? commands[code].name : "Unknown";
}

size_t leo_command_size(uint8_t code)
{
    return find_command(code) ? commands[code].size : LEO_HEADER_SIZE;
}

struct leo_drive *leo_drive_create(struct loop *loop, struct trace *trace, uint32_t depth)
{
    struct leo_drive *drive = malloc(sizeof *drive);
    if (!drive)
        return NULL;
    *drive = (struct leo_drive){ .loop = loop,
                                 .trace = trace,
                                 .depth = depth,
                                 .change_latched = true,
                                 .mechanism = { .motor = LEO_MOTOR_SLEEP,
                                                .standby_seconds = DEFAULT_STANDBY_SECONDS,
                                                .sleep_seconds = DEFAULT_SLEEP_SECONDS } };
    start_clock(drive);
    return drive;
}

void leo_drive_destroy(struct leo_drive *drive)
{
    if (drive)
        timer_stop(&drive->turn);
    free(drive);
}

static uint8_t state_bits(struct leo_drive *drive)
{
    const enum leo_motor motor = leo_drive_mechanism(drive).motor;
    return (uint8_t)((drive->disk ? 0 : LEO_NO_DISK) |
                     (motor != LEO_MOTOR_ACTIVE ? LEO_HEAD_RETRACTED : 0) |
                     (motor == LEO_MOTOR_SLEEP ? LEO_SPINDLE_STOPPED : 0));
}

static void trace_block(const struct leo_drive *drive, enum trace_direction direction,
                        const uint8_t *block)
{
    trace_bytes(drive->trace, trace_name, direction,
                (struct bytes){ block, leo_command_size(block[LEO_AT_CODE]) });
}

static void end_unposted(struct leo_drive *drive, struct leo_request *request,
                         enum leo_condition condition)
{
    request->block[LEO_AT_STATUS] = condition == LEO_NO_ERROR ? LEO_GOOD : LEO_CHECK_CONDITION;
    request->block[LEO_AT_CONDITION] = (uint8_t)condition;
    trace_block(drive, TRACE_RECEIVED, request->block);
    trace_note(drive->trace, trace_name, "%s: %s", leo_command_name(request->block[LEO_AT_CODE]),
               leo_condition_name((uint8_t)condition));
    event_raise(&drive->ended);
}

static void end(struct leo_drive *drive, struct leo_request *request, enum leo_condition condition)
{
    if (drive->running == request)
        drive->running = NULL;
    end_unposted(drive, request, condition);
    if ((request->block[LEO_AT_CONTROL] & LEO_POST) && request->posted)
        request->posted(request->context, condition);
}

void leo_drive_insert(struct leo_drive *drive, struct leo_disk *disk)
{
    drive->disk = disk;
    drive->change_latched = true;
    set_motor(drive, LEO_MOTOR_SLEEP);
    trace_note(drive->trace, trace_name, "disk %s", disk ? "inserted" : "ejected");
    if (drive->running)
        end(drive, drive->running, LEO_EJECTED);
}

void leo_drive_latch_reset(struct leo_drive *drive, bool latched)
{
    drive->reset_latched = latched;
}

static enum leo_condition check_state(const struct leo_drive *drive, uint8_t passes)
{
    if (drive->reset_latched)
        return passes & PASS_RESET ? LEO_NO_ERROR : LEO_WAS_RESET;
    if (!drive->disk)
        return passes & PASS_NO_DISK ? LEO_NO_ERROR : LEO_DISK_ABSENT;
    if (drive->change_latched)
        return passes & PASS_CHANGE ? LEO_NO_ERROR : LEO_DISK_CHANGED;
    return LEO_NO_ERROR;
}

static enum leo_condition start_next(struct leo_drive *drive)
{
    struct leo_request *request = drive->waiting;
    const struct leo_command *command = find_command(request->block[LEO_AT_CODE]);
    drive->waiting = request->next;
    drive->running = request;
    drive->blocks_done = 0;
    /* Even when the command then fails. */
    if (request->block[LEO_AT_CODE] == LEO_TEST_UNIT_READY)
        request->block[LEO_AT_STATE] = state_bits(drive);
    const enum leo_condition condition = check_state(drive, command->passes);
    return condition == LEO_NO_ERROR && command->run ? command->run(drive, request) : condition;
}

static void advance_queue(void *context)
{
    struct leo_drive *drive = context;
    if (!drive->running && !drive->waiting)
        return;
    enum leo_condition condition = drive->running ? LEO_NO_ERROR : start_next(drive);
    if (condition == LEO_NO_ERROR && blocks_left(drive) > 0)
        condition = move_track(drive);
    if (condition != LEO_NO_ERROR || blocks_left(drive) == 0)
        end(drive, drive->running, condition);
    /* With no delay at all, a long transfer would not leave this pass of the loop. */
    if (drive->running || drive->waiting)
        timer_start(drive->loop, &drive->turn, 1, advance_queue, drive);
}

static void clear_queue(struct leo_drive *drive)
{
    struct leo_request *request = drive->waiting;
    drive->waiting = NULL;
    while (request) {
        struct leo_request *next = request->next;
        end(drive, request, LEO_TERMINATED);
        request = next;
    }
}

static void enqueue(struct leo_drive *drive, struct leo_request *request)
{
    uint32_t count = 0;
    struct leo_request **last = &drive->waiting;
    for (; *last; last = &(*last)->next)
        count++;
    if (count >= drive->depth) {
        end_unposted(drive, request, LEO_QUEUE_FULL);
        return;
    }
    request->next = NULL;
    *last = request;
    timer_start(drive->loop, &drive->turn, 0, advance_queue, drive);
}

void leo_submit(struct leo_drive *drive, struct leo_request *request)
{
    const uint8_t code = request->block[LEO_AT_CODE];
    request->block[LEO_AT_STATUS] = LEO_BUSY;
    request->block[LEO_AT_CONDITION] = LEO_NO_ERROR;
    request->cause[0] = '\0';
    request->out_of_memory = false;
    if (code == LEO_READ || code == LEO_WRITE)
        put_be32(request->block + LEO_AT_MOVED, 0);
    trace_block(drive, TRACE_SENT, request->block);
    if (!find_command(code)) {
        end_unposted(drive, request, LEO_INVALID_CODE);
    } else if (code == LEO_CLEAR_QUEUE) {
        clear_queue(drive);
        end(drive, request, LEO_NO_ERROR);
    } else {
        enqueue(drive, request);
    }
}

enum leo_condition leo_wait(struct leo_drive *drive, const struct leo_request *request)
{
    while (request->block[LEO_AT_STATUS] == LEO_BUSY)
        event_wait(drive->loop, &drive->ended, FOREVER);
    return request->block[LEO_AT_CONDITION];
}

enum dx_status leo_run(struct leo_drive *drive, struct leo_request *request, struct dx_error *err)
{
    leo_submit(drive, request);
    leo_wait(drive, request);
    return leo_request_status(request, err);
}

enum dx_status leo_drive_mount(struct leo_drive *drive, struct leo_disk *disk, struct dx_error *err)
{
    uint8_t id[LEO_ID_SIZE];
    struct leo_request request = { .block = { [LEO_AT_CODE] = LEO_READ_DISK_ID },
                                   .buffer = id,
                                   .buffer_size = sizeof id };
    leo_drive_insert(drive, disk);
    return leo_run(drive, &request, err);
}
