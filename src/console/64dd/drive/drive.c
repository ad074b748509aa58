/* The command queue, the states that stop commands, and the motor. */
#include "drive_state.h"

#include <stdlib.h>

enum { DEFAULT_STANDBY_SECONDS = 3, DEFAULT_SLEEP_SECONDS = 1 };

static const char trace_name[] = "leo";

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
    leo_clock_start(drive);
    return drive;
}

void leo_drive_destroy(struct leo_drive *drive)
{
    if (drive)
        timer_stop(&drive->turn);
    free(drive);
}

void leo_set_motor(struct leo_drive *drive, enum leo_motor motor)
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
    leo_set_motor(drive, LEO_MOTOR_SLEEP);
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
    const struct leo_command *command = leo_command(request->block[LEO_AT_CODE]);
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
    if (condition == LEO_NO_ERROR && leo_blocks_left(drive) > 0)
        condition = leo_move_track(drive);
    if (condition != LEO_NO_ERROR || leo_blocks_left(drive) == 0)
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
    if (!leo_command(code)) {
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
