/* The drive's condition codes, in words. */
#include "dexc/base/text.h"
#include "drive.h"

struct condition {
    const char *name;
    enum dx_status status;
    const char *advice;
};

static const struct condition conditions[] = {
    [LEO_NO_ERROR] = { .name = "no error" },
    [0x01] = { .name = "drive not ready" },
    [0x02] = { .name = "self-test failed" },
    [0x03] = { .name = "command sent while busy" },
    [LEO_DATA_ERROR] = { "transfer overrun", DX_ERR_IO, "pass a buffer that holds every block" },
    [0x05] = { .name = "clock failure" },
    [0x08] = { .name = "busy" },
    [LEO_UNKNOWN_FORMAT] = { "unknown disk format", DX_ERR_DAMAGED, "dump the disk again" },
    [0x15] = { .name = "seek error" },
    [LEO_WRITE_FAULT] = { "write fault", DX_ERR_BAD_FRAME, "check that the image may be written" },
    [LEO_READ_ERROR] = { "read error", DX_ERR_BAD_FRAME, "try another dump of the whole disk" },
    [0x18] = { .name = "reference position not found" },
    [0x19] = { .name = "track or spindle failure" },
    [LEO_INVALID_CODE] = { "invalid command code", DX_ERR_UNSUPPORTED, "codes run from 01 to 0E" },
    [LEO_OUT_OF_RANGE] = { "LBA out of range", DX_ERR_NOT_FOUND, "blocks run from 0 to 4291" },
    [LEO_WRITE_PROTECTED] = { "write into the read-only area", DX_ERR_PROTECTED,
                              "ReadCapacity tells where the writable area begins" },
    [LEO_TERMINATED] = { "removed from the queue", DX_ERR_CANCELLED, "submit the command again" },
    [LEO_QUEUE_FULL] = { "queue full", DX_ERR_BUSY, "wait for earlier commands to end" },
    [LEO_BAD_TIME] = { "no such date or time", DX_ERR_MISMATCH, "give six BCD bytes, year first" },
    [0x25] = { .name = "waiting for the console's reset" },
    [0x29] = { .name = "drive not found" },
    [LEO_DISK_ABSENT] = { "no disk in the drive", DX_ERR_NO_CARD, "insert a disk" },
    [LEO_WAS_RESET] = { "the drive was reset", DX_ERR_CHANGED, "clear the reset first" },
    [0x2C] = { .name = "Expansion Pak missing" },
    [0x2D] = { .name = "not the disk that was booted" },
    [0x2E] = { .name = "disk not swapped" },
    [LEO_DISK_CHANGED] = { "the disk may have changed", DX_ERR_CHANGED, "read the disk ID first" },
    [0x30] = { .name = "clock not set at boot" },
    [LEO_EJECTED] = { "disk ejected during the command", DX_ERR_CHANGED, "run it again" },
    [0x32] = { .name = "self-test failed at boot" },
    [0x33] = { .name = "disk ejected at boot" },
};

const char *leo_condition_name(uint8_t condition)
{
    const bool known = condition < ARRAY_LEN(conditions) && conditions[condition].name;
    return known ? conditions[condition].name : "unknown condition";
}

enum dx_status leo_request_status(const struct leo_request *request, struct dx_error *err)
{
    const uint8_t code = request->block[LEO_AT_CODE];
    const uint8_t number = request->block[LEO_AT_CONDITION];
    const struct condition *condition = &conditions[number];
    char where[32] = "";
    if (number == LEO_NO_ERROR)
        return DX_OK;
    if (request->out_of_memory)
        return DX_NO_MEMORY(err);
    if (number == LEO_INVALID_CODE)
        text_format(where, sizeof where, " command %02X", code);
    else if (code == LEO_READ || code == LEO_WRITE || code == LEO_SEEK)
        text_format(where, sizeof where, " at LBA %u", get_be32(request->block + LEO_AT_LBA));
    /* In decimal, as games show it. */
    dx_error_set(err, condition->status, "%s%s%s (64DD error %u in %s%s)", condition->name,
                 request->cause[0] != '\0' ? ": " : "", request->cause, number,
                 leo_command_name(code), where);
    dx_advise(err, "%s", condition->advice);
    return condition->status;
}
