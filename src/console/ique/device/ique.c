/* The driver of the iQue Player, and what it can do besides moving blocks. */
#include <stdlib.h>
#include <string.h>

#include "console.h"
#include "console/ique/descriptor.h"
#include "dexc/device/driver.h"

enum { ERRAND_TRIES = 3 };

/* Runs a command that needs no card, again if the link fell out of step. */
static enum dx_status ask(struct ique_player *console, enum ique_query code, uint32_t argument,
                          int32_t *result, struct dx_error *err)
{
    enum dx_status status = DX_OK;
    int tries = 0;
    do {
        DX_TRY(console_reach(console, err));
        status = ique_query(&console->rdb, code, argument, result, err);
    } while (!console->rdb.in_step && ++tries < ERRAND_TRIES);
    return status;
}

static void console_set_busy(struct device *device, bool busy)
{
    struct ique_player *console = (struct ique_player *)device;
    int32_t result = 0;
    /* After a job that stopped early, the console must not go on from an old superblock. */
    if (!busy && !console->gone && console->outdated)
        console->outdated = ask(console, IQUE_INIT_FS, 0, &result, NULL) != DX_OK;
    if (!busy)
        memset(console->summed, 0, sizeof console->summed);
    if (!console->gone)
        ask(console, IQUE_SET_LED, busy ? IQUE_LED_ON : console->resting_led, &result, NULL);
}

static enum dx_status console_describe(struct device *device, struct facts *facts,
                                       struct dx_error *err)
{
    int32_t id = 0;
    DX_TRY(ask((struct ique_player *)device, IQUE_GET_BBID, 0, &id, err));
    facts_add_text(facts, "console_id", "Console ID", "%08x", (uint32_t)id);
    return DX_OK;
}

static enum dx_status run_led(struct device *device, const struct command_call *call,
                              struct dx_error *err)
{
    static const struct {
        const char *word;
        const char *outcome;
        enum ique_led led;
    } choices[] = { { "on", "on", IQUE_LED_ON },
                    { "off", "off", IQUE_LED_OFF },
                    { "blink", "blinking", IQUE_LED_BLINK } };
    struct ique_player *console = (struct ique_player *)device;
    for (size_t i = 0; i < ARRAY_LEN(choices); i++) {
        int32_t result = 0;
        if (strcmp(call->argument, choices[i].word) != 0)
            continue;
        DX_TRY(ask(console, IQUE_SET_LED, choices[i].led, &result, err));
        if (result != 0)
            return DX_FAIL(err, DX_ERR_UNSUPPORTED, "the console would not set its light");
        console->resting_led = choices[i].led;
        lines_add(call->report, "the light is %s", choices[i].outcome);
        return DX_OK;
    }
    return DX_FAIL(err, DX_ERR_USAGE, "the light can be on, off or blink, not \"%s\"",
                   call->argument);
}

static enum dx_status run_set_time(struct device *device, const struct command_call *call,
                                   struct dx_error *err)
{
    struct ique_player *console = (struct ique_player *)device;
    enum dx_status status = DX_OK;
    struct tm local;
    int32_t result = 0;
    int tries = 0;
    do {
        DX_TRY(console_reach(console, err));
        const time_t now = time(NULL);
        if (!localtime_r(&now, &local))
            return DX_FAIL(err, DX_ERR_IO, "this computer's clock cannot be read");
        status = ique_set_time(&console->rdb, &local, &result, err);
    } while (!console->rdb.in_step && ++tries < ERRAND_TRIES);
    DX_TRY(status);
    if (result != 0)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "the console would not set its clock");
    char text[32];
    strftime(text, sizeof text, "%Y-%m-%d %H:%M:%S", &local);
    lines_add(call->report, "the clock is set to %s", text);
    return DX_OK;
}

static void console_close(struct device *device)
{
    rdb_close(&((struct ique_player *)device)->rdb);
    free(device);
}

static const struct device_command commands[] = {
    { .name = "led", .summary = "Switch the light", .argument = "on|off|blink", .run = run_led },
    { .name = "set-time",
      .summary = "Set the clock to this computer's time",
      .writes = true,
      .run = run_set_time },
};

static const struct device_ops console_ops = {
    .poll = console_poll,
    .read = console_read,
    .write = console_write,
    .close = console_close,
    .flush = console_flush,
    .set_busy = console_set_busy,
    .describe = console_describe,
    .read_with_spare = console_read_with_spare,
    .commands = commands,
    .command_count = ARRAY_LEN(commands),
};

static enum dx_status attach(struct usb_link *link, struct device **out, struct dx_error *err)
{
    struct ique_player *console = calloc(1, sizeof *console);
    if (!console)
        return DX_NO_MEMORY(err);
    console->device = (struct device){ .ops = &console_ops,
                                       .loop = link->loop,
                                       .label = "iQue Player",
                                       .card_key = ique_card_type.key,
                                       .geometry = ique_card_type.geometry,
                                       .guards_writes = true,
                                       .spare_size = IQUE_SPARE_SIZE };
    console->guard.device = &console->device;
    console->rdb.link = link;
    const enum dx_status status = console_reach(console, err);
    if (status == DX_OK) {
        *out = &console->device;
    } else {
        console->rdb.link = NULL;
        console_close(&console->device);
    }
    return status;
}

static const struct usb_profile profile = {
    .ids = { { 0x1527, 0xBBDB }, { 0xBB3D, 0xBBDB } },
    .endpoint_out = 0x02,
    .endpoint_in = 0x82,
    .read_size = RDB_READ_SIZE,
};

const struct driver ique_driver = {
    .name = "ique",
    .title = "iQue Player",
    .usb = &profile,
    .attach_usb = attach,
};
