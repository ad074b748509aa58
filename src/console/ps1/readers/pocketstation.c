#include "pocketstation.h"

#include <stddef.h>
#include <string.h>

#include "card.h"
#include "dexc/base/text.h"

enum { DAY, MONTH, YEAR, CENTURY, SECOND, MINUTE, HOUR, WEEKDAY };
enum { BIOS_PARTS = 128, BIOS_SIZE = BIOS_PARTS * POCKET_PART };
enum { SERIAL_LETTER = 3, SERIAL_NUMBER_MASK = 0xFFFFFF };
enum { TRIES = 16, SILENT_TRIES = 4, CLOCK_TRIES = 4, CLOCK_TOLERANCE_SECONDS = 10 };
enum { CLOCK_TEXT = 32 };

static const struct {
    uint32_t sum;
    const char *name;
} known_bioses[] = {
    { 0x27E94C07, "the first release" },
    { 0xB16CE96C, "the second release" },
    { 0x1BABAF29, "the DTL-H4000 development unit" },
};

static const struct pocket_ops *ops_of(const struct device *device)
{
    return (const struct pocket_ops *)device->ops;
}

enum dx_status pocket_absent(struct dx_error *err)
{
    return DX_FAIL_ADVISING(err, DX_ERR_UNSUPPORTED,
                            "if it is one, push it all the way in and check its battery",
                            "the card is not a PocketStation");
}

void pocket_encode_clock(const struct tm *time, uint8_t clock[POCKET_CLOCK])
{
    const int year = time->tm_year + 1900;
    const int fields[POCKET_CLOCK] = {
        [DAY] = time->tm_mday,  [MONTH] = time->tm_mon + 1,    [YEAR] = year % 100,
        [CENTURY] = year / 100, [SECOND] = time->tm_sec,       [MINUTE] = time->tm_min,
        [HOUR] = time->tm_hour, [WEEKDAY] = time->tm_wday + 1,
    };
    for (size_t i = 0; i < POCKET_CLOCK; i++)
        clock[i] = to_bcd((uint32_t)fields[i]);
}

static time_t clock_seconds(const uint8_t *clock)
{
    return timegm(&(struct tm){
        .tm_year = (int)(100 * from_bcd(clock[CENTURY]) + from_bcd(clock[YEAR])) - 1900,
        .tm_mon = (int)from_bcd(clock[MONTH]) - 1,
        .tm_mday = (int)from_bcd(clock[DAY]),
        .tm_hour = (int)from_bcd(clock[HOUR]),
        .tm_min = (int)from_bcd(clock[MINUTE]),
        .tm_sec = (int)from_bcd(clock[SECOND]),
    });
}

static const char *clock_text(const uint8_t *clock, char out[CLOCK_TEXT])
{
    text_format(out, CLOCK_TEXT, "%02X%02X-%02X-%02X %02X:%02X:%02X", clock[CENTURY], clock[YEAR],
                clock[MONTH], clock[DAY], clock[HOUR], clock[MINUTE], clock[SECOND]);
    return out;
}

static bool has_clock(const struct pocket_identity *identity)
{
    return !bytes_all(identity->clock, POCKET_CLOCK, 0);
}

static bool is_transient(enum dx_status status)
{
    return status == DX_ERR_PROTOCOL || status == DX_ERR_TIMEOUT;
}

/* Follows the attempts at one question until two have given the same answer. */
struct attempts {
    uint32_t tries;
    uint32_t silences;
    bool answered;
    enum dx_status status;
    uint8_t answer[POCKET_PART];
};

/* False once attempts->status is the outcome. */
static bool ask_again(struct device *device, struct attempts *attempts, enum dx_status status,
                      struct bytes answer, struct dx_error *err)
{
    if (is_transient(status)) {
        device->retries++;
        attempts->silences += status == DX_ERR_TIMEOUT;
    } else {
        if (attempts->answered && status == attempts->status &&
            (status != DX_OK || memcmp(answer.data, attempts->answer, answer.size) == 0))
            return false;
        attempts->answered = true;
        attempts->status = status;
        memcpy(attempts->answer, answer.data, answer.size);
    }
    if (++attempts->tries < TRIES && attempts->silences < SILENT_TRIES)
        return true;
    attempts->status = status == DX_OK ? card_garbled(err) : status;
    return false;
}

/* On a slow reader the clock never reads the same twice. If it has advanced by no more than the
 * time that `passed`, the earlier answer is updated so that the two can match. */
static void let_clock_run(struct attempts *attempts, const struct pocket_identity *now,
                          int64_t passed)
{
    uint8_t *before = attempts->answer + offsetof(struct pocket_identity, clock);
    const int64_t ticks = clock_seconds(now->clock) - clock_seconds(before);
    if (attempts->answered && ticks > 0 && passed > SECONDS(1) / 2 &&
        ticks <= passed / SECONDS(1) + 1)
        memcpy(before, now->clock, POCKET_CLOCK);
}

static enum dx_status read_identity(struct device *device, struct pocket_identity *out,
                                    struct dx_error *err)
{
    struct attempts attempts = { 0 };
    const struct bytes answer = { (const uint8_t *)out, sizeof *out };
    DX_TRY(device_poll(device, err));
    enum dx_status status = DX_OK;
    do {
        const int64_t started = loop_now(device->loop);
        *out = (struct pocket_identity){ 0 };
        status = ops_of(device)->identity(device, out, err);
        let_clock_run(&attempts, out, loop_now(device->loop) - started);
    } while (ask_again(device, &attempts, status, answer, err));
    return attempts.status;
}

static enum dx_status read_bios_part(struct device *device, uint32_t part, uint8_t *out,
                                     struct dx_error *err)
{
    struct attempts attempts = { 0 };
    while (ask_again(device, &attempts, ops_of(device)->read_bios(device, part, out, err),
                     (struct bytes){ out, POCKET_PART }, err))
        continue;
    /* A PocketStation that was pulled out should be reported as that, not as noise. */
    if (attempts.status == DX_ERR_PROTOCOL)
        DX_TRY(device_poll(device, err));
    return attempts.status == DX_ERR_PROTOCOL ? card_garbled(err) : attempts.status;
}

enum dx_status pocket_describe(struct device *device, struct facts *facts, struct dx_error *err)
{
    struct pocket_identity identity;
    char text[CLOCK_TEXT];
    const enum dx_status status = read_identity(device, &identity, err);
    if (status != DX_OK)
        return status == DX_ERR_UNSUPPORTED || status == DX_ERR_NO_CARD ? DX_OK : status;
    const uint8_t letter = identity.serial[SERIAL_LETTER];
    facts_add_text(facts, "pocketstation_serial", "PocketStation serial", "%c%08u",
                   letter > ' ' && letter <= '~' ? letter : '?',
                   get_le32(identity.serial) & SERIAL_NUMBER_MASK);
    if (has_clock(&identity))
        facts_add_text(facts, "pocketstation_clock", "PocketStation clock", "%s",
                       clock_text(identity.clock, text));
    return DX_OK;
}

static enum dx_status set_time(struct device *device, const struct command_call *call,
                               struct dx_error *err)
{
    struct pocket_identity identity;
    DX_TRY(device_check_writable(device, err));
    DX_TRY(read_identity(device, &identity, err));
    for (uint32_t tries = 0; tries < CLOCK_TRIES; tries++) {
        const time_t now = time(NULL);
        const int64_t started = loop_now(device->loop);
        struct tm local = { 0 };
        uint8_t clock[POCKET_CLOCK];
        char text[CLOCK_TEXT];
        localtime_r(&now, &local);
        pocket_encode_clock(&local, clock);
        const enum dx_status status = ops_of(device)->set_clock(device, clock, err);
        if (status != DX_OK && !is_transient(status))
            return status;
        DX_TRY(read_identity(device, &identity, err));
        const int64_t ahead = clock_seconds(identity.clock) - clock_seconds(clock);
        const int64_t passed = (loop_now(device->loop) - started) / SECONDS(1);
        if (has_clock(&identity) && ahead >= -CLOCK_TOLERANCE_SECONDS &&
            ahead <= passed + CLOCK_TOLERANCE_SECONDS) {
            lines_add(call->report, "the clock is set to %s", clock_text(clock, text));
            return DX_OK;
        }
        if (!has_clock(&identity) && status == DX_OK) {
            lines_add(call->report, "the time %s was sent, but this reader cannot read it back",
                      clock_text(clock, text));
            return DX_OK;
        }
    }
    return DX_FAIL_ADVISING(err, DX_ERR_IO, "check its battery, and clean its contacts",
                            "the PocketStation did not take the time");
}

static void report_bios(const uint8_t *bios, struct lines *report)
{
    const char *name = "no known version";
    uint32_t sum = 0;
    for (size_t at = 0; at < BIOS_SIZE; at += sizeof sum)
        sum += get_le32(bios + at);
    for (size_t i = 0; i < ARRAY_LEN(known_bioses); i++) {
        if (known_bioses[i].sum == sum)
            name = known_bioses[i].name;
    }
    lines_add(report, "the BIOS has the checksum %08X, which is that of %s", sum, name);
}

static enum dx_status dump_bios(struct device *device, const struct command_call *call,
                                struct dx_error *err)
{
    struct pocket_identity identity;
    DX_TRY(read_identity(device, &identity, err));
    uint8_t *bios = buffer_extend(call->output, BIOS_SIZE);
    if (!bios)
        return DX_NO_MEMORY(err);
    for (uint32_t part = 0; part < BIOS_PARTS; part++) {
        DX_TRY(read_bios_part(device, part, bios + part * POCKET_PART, err));
        if (!call->progress->report(call->progress->context, part + 1, BIOS_PARTS))
            return DX_FAIL(err, DX_ERR_CANCELLED, "cancelled");
    }
    report_bios(bios, call->report);
    return DX_OK;
}

const struct device_command pocket_commands[POCKET_COMMAND_COUNT] = {
    { .name = "set-time",
      .summary = "Set a PocketStation's clock to this computer's time",
      .writes = true,
      .run = set_time },
    { .name = "bios",
      .summary = "Save a PocketStation's BIOS to a file",
      .argument = "FILE",
      .makes_file = true,
      .run = dump_bios },
};
