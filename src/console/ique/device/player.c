/* The driver of an iQue Player on USB. */
#include <stdlib.h>
#include <string.h>

#include "command.h"
#include "console/ique/descriptor.h"
#include "dexc/base/text.h"
#include "dexc/card/fs_helpers.h"
#include "dexc/device/driver.h"
#include "guard.h"

/* The console keeps a number for us, and clears it when the card is taken out. */
enum { TOKEN = 1 };
enum { CONNECT_TRIES = 3, COMMAND_TRIES = 3, READ_TRIES = 5 };

struct ique_player {
    struct device device;
    struct rdb rdb;
    struct guard guard;
    bool card_connected;       /* our token is set, and the card's size is known */
    bool gone;                 /* the link could not be restarted */
    enum ique_led resting_led; /* between jobs */

    uint32_t unconfirmed; /* a slot that was sent and may or may not have been stored, or 0 */
    bool outdated;        /* the console's own copy of the file system is behind the card */
    struct bbfs_file files_before[BBFS_FILES]; /* as of that copy */
    uint32_t sums[BBFS_LARGE_CARD];            /* of the blocks in `summed` */
    bool summed[BBFS_LARGE_CARD];
};

static void note_card_gone(struct ique_player *console)
{
    if (console->card_connected)
        guard_note_possible_swap(&console->guard);
    console->card_connected = false;
}

/* Makes a status of the result of a command on the card; `doing` is as in "reading block 5". */
static enum dx_status status_of_result(struct ique_player *console, int32_t result,
                                       const char *doing, struct dx_error *err)
{
    switch (result) {
    case 0:
        return DX_OK;
    case IQUE_NO_CARD:
        note_card_gone(console);
        return device_no_card(ique_card_type.noun, err);
    case IQUE_CARD_CHANGED:
        note_card_gone(console);
        return DX_FAIL(err, DX_ERR_CHANGED, "the card was changed");
    case IQUE_FAILED:
        return DX_FAIL(err, DX_ERR_BAD_FRAME, "the console failed in %s", doing);
    default:
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "the console gave the error %d in %s", result,
                       doing);
    }
}

/* Enough for commands that need no card. */
static enum dx_status restore_link(struct ique_player *console, struct dx_error *err)
{
    if (console->rdb.in_sync)
        return DX_OK;
    const enum dx_status status = rdb_restart(&console->rdb, err);
    console->gone = status != DX_OK;
    return status;
}

static enum dx_status connect_card(struct ique_player *console, struct dx_error *err)
{
    int32_t result = 0;
    DX_TRY(ique_query(&console->rdb, IQUE_SET_SEQNO, TOKEN, &result, err));
    if (result <= 0)
        return status_of_result(console, result == 0 ? IQUE_NO_CARD : result, "connecting", err);
    /* An earlier run may have been cut off between a commit and this. The result does not matter: a
     * card with no file system can still be dumped. */
    DX_TRY(ique_query(&console->rdb, IQUE_INIT_FS, 0, &result, err));
    DX_TRY(ique_query(&console->rdb, IQUE_NUM_BLOCKS, 0, &result, err));
    if (result == IQUE_NO_CARD || result == IQUE_CARD_CHANGED)
        return status_of_result(console, result, "connecting", err);
    if (result != BBFS_SMALL_CARD && result != BBFS_LARGE_CARD)
        return DX_FAIL_ADVISING(
            err, DX_ERR_UNSUPPORTED,
            "only cards of 4096 and 8192 blocks are known; clean the card's contacts",
            "the console gives its card's size as %d blocks", result);
    console->device.geometry.frames = (uint32_t)result;
    guard_forget(&console->guard);
    console->card_connected = true;
    console->outdated = false;
    console->unconfirmed = 0;
    memset(console->summed, 0, sizeof console->summed);
    return DX_OK;
}

static enum dx_status console_poll(struct device *device, struct dx_error *err)
{
    struct ique_player *console = (struct ique_player *)device;
    DX_TRY(restore_link(console, err));
    if (console->card_connected) {
        int32_t token = 0;
        DX_TRY(ique_query(&console->rdb, IQUE_GET_SEQNO, 0, &token, err));
        if (token == TOKEN)
            return DX_OK;
        note_card_gone(console);
    }
    enum dx_status status = DX_ERR_CHANGED;
    for (int i = 0; i < CONNECT_TRIES && status == DX_ERR_CHANGED; i++)
        status = connect_card(console, err);
    return status;
}

/* As console_poll, but sends nothing while all has gone well. */
static enum dx_status require_card(struct ique_player *console, struct dx_error *err)
{
    if (console->rdb.in_sync && console->card_connected)
        return DX_OK;
    return console_poll(&console->device, err);
}

static void note_sum(struct ique_player *console, uint32_t block, const uint8_t *data)
{
    uint32_t sum = 0;
    for (size_t i = 0; i < BBFS_BLOCK_SIZE; i++)
        sum += data[i];
    console->sums[block] = sum;
    console->summed[block] = true;
}

static enum dx_status status_of_block_result(struct ique_player *console, int32_t result,
                                             const char *verb, uint32_t block, struct dx_error *err)
{
    char doing[32];
    text_format(doing, sizeof doing, "%s block %u", verb, block);
    return status_of_result(console, result, doing, err);
}

static enum dx_status console_read_with_spare(struct device *device, uint32_t block, uint8_t *out,
                                              uint8_t *spare, struct dx_error *err)
{
    struct ique_player *console = (struct ique_player *)device;
    int32_t result = IQUE_FAILED;
    DX_TRY(require_card(console, err));
    if (block >= device->geometry.frames)
        return DX_FAIL(err, DX_ERR_CHANGED, "the card was changed for a smaller one");
    for (int i = 0; i < READ_TRIES && result == IQUE_FAILED; i++) {
        DX_TRY(ique_read_block(&console->rdb, block, out, spare, &result, err));
        device->retries += i > 0;
    }
    const uint32_t possible_swaps = device->possible_swaps;
    if (result == 0 || result == IQUE_FAILED)
        guard_note_read(&console->guard, block, result == 0 ? out : NULL);
    /* A card that was swapped unannounced may be of another size. */
    console->card_connected &= device->possible_swaps == possible_swaps;
    if (result == 0)
        return DX_OK;
    memset(out, 0, BBFS_BLOCK_SIZE);
    memset(spare, 0, IQUE_SPARE_SIZE);
    const enum dx_status status = status_of_block_result(console, result, "reading", block, err);
    if (status == DX_ERR_BAD_FRAME)
        guard_explain_unreadable(&console->guard, block, err);
    return status;
}

static enum dx_status console_read(struct device *device, uint32_t block, uint8_t *out,
                                   struct dx_error *err)
{
    uint8_t spare[IQUE_SPARE_SIZE];
    return console_read_with_spare(device, block, out, spare, err);
}

/* Erasing a bad block would destroy its mark. One that cannot be read may have such a mark, or
 * be a good block that a torn write has left with a wrong error code. */
static enum dx_status require_good(struct ique_player *console, uint32_t block,
                                   struct dx_error *err)
{
    uint8_t data[BBFS_BLOCK_SIZE];
    uint8_t spare[IQUE_SPARE_SIZE];
    const enum dx_status status =
        console_read_with_spare(&console->device, block, data, spare, err);
    console->device.write_untried = status == DX_ERR_BAD_FRAME;
    DX_TRY(status);
    if (spare_marks_bad(spare))
        return DX_FAIL(err, DX_ERR_BAD_FRAME, "block %u is marked as bad", block);
    return DX_OK;
}

/* A swap need not show in the token, so the superblock is looked at last thing before a write. */
static enum dx_status require_same_card(struct ique_player *console, const struct bbfs *current,
                                        uint32_t possible_swaps, struct dx_error *err)
{
    uint8_t data[BBFS_BLOCK_SIZE];
    const enum dx_status status = console_read(&console->device, current->home, data, err);
    if (status == DX_ERR_BAD_FRAME)
        guard_note_possible_swap(&console->guard);
    else
        DX_TRY(status);
    if (console->device.possible_swaps != possible_swaps)
        return DX_FAIL(err, DX_ERR_CHANGED, "the card may have been swapped");
    return DX_OK;
}

/* A commit that seemed to fail may be in force all the same, and must not then be erased. */
static enum dx_status confirm_commit(struct ique_player *console, uint32_t block,
                                     const uint8_t *data, struct dx_error *err)
{
    uint8_t stored[BBFS_BLOCK_SIZE];
    DX_TRY(console_read(&console->device, block, stored, err));
    console->unconfirmed = 0;
    if (memcmp(stored, data, sizeof stored) == 0)
        return DX_OK;
    return status_of_block_result(console, IQUE_FAILED, "writing", block, err);
}

static enum dx_status store(struct ique_player *console, const struct bbfs *current, uint32_t block,
                            const uint8_t *data, struct dx_error *err)
{
    const bool commits = !bbfs_is_data_block(current, block);
    int32_t result = 0;
    note_sum(console, block, data);
    guard_note_write(&console->guard, block);
    if (commits && !console->outdated)
        memcpy(console->files_before, current->files, sizeof console->files_before);
    console->outdated |= commits;
    console->unconfirmed = commits ? block : 0;
    DX_TRY(ique_write_block(&console->rdb, block, data, &result, err));
    if (commits && result == IQUE_FAILED)
        return confirm_commit(console, block, data, err);
    console->unconfirmed = 0;
    return status_of_block_result(console, result, "writing", block, err);
}

static enum dx_status console_write(struct device *device, uint32_t block, const uint8_t *data,
                                    struct dx_error *err)
{
    struct ique_player *console = (struct ique_player *)device;
    const uint32_t possible_swaps = device->possible_swaps;
    struct bbfs current;
    device->write_untried = false;
    DX_TRY(require_card(console, err));
    if (console->unconfirmed != 0 && console->unconfirmed == block) {
        const enum dx_status status = confirm_commit(console, block, data, err);
        if (status != DX_ERR_BAD_FRAME)
            return status;
    }
    DX_TRY(guard_check(&console->guard, &current, block, data, err));
    DX_TRY(require_good(console, block, err));
    DX_TRY(require_same_card(console, &current, possible_swaps, err));
    return store(console, &current, block, data, err);
}

static enum dx_status check_file(struct ique_player *console, const struct bbfs *current,
                                 const struct bbfs_file *file, struct dx_error *err)
{
    const struct bbfs_name name = bbfs_name(file->name);
    uint32_t sum = 0;
    int32_t result = 0;
    for (uint32_t block = file->first; block != BBFS_LAST; block = current->table[block]) {
        /* A block that already held the right bytes was never sent. */
        if (!console->summed[block]) {
            uint8_t data[BBFS_BLOCK_SIZE];
            DX_TRY(console_read(&console->device, block, data, err));
            note_sum(console, block, data);
        }
        sum += console->sums[block];
    }
    DX_TRY(ique_check_file(&console->rdb, name.text, sum, file->size, &result, err));
    if (result == 0)
        return DX_OK;
    return DX_FAIL_ADVISING(err, DX_ERR_DAMAGED,
                            "leave the console on and copy the save again, or undo the change",
                            "the console does not find \"%s\" as it was written", name.text);
}

static enum dx_status reload_and_check(struct ique_player *console, struct dx_error *err)
{
    struct bbfs current;
    int32_t result = 0;
    DX_TRY(ique_query(&console->rdb, IQUE_INIT_FS, 0, &result, err));
    if (result == IQUE_FAILED)
        return DX_FAIL(err, DX_ERR_DAMAGED, "the console cannot load the card's file system");
    DX_TRY(status_of_result(console, result, "loading the file system", err));
    DX_TRY(guard_current(&console->guard, &current, err));
    DX_TRY(bbfs_require_sound(&current, err));
    for (size_t i = 0; i < BBFS_FILES; i++) {
        const struct bbfs_file *file = &current.files[i];
        if (file->used && !bbfs_same_entry(file, &console->files_before[i]))
            DX_TRY(check_file(console, &current, file, err));
    }
    return DX_OK;
}

static enum dx_status console_flush(struct device *device, struct dx_error *err)
{
    struct ique_player *console = (struct ique_player *)device;
    if (!console->outdated)
        return DX_OK;
    DX_TRY(require_card(console, err));
    if (!console->outdated)
        return DX_FAIL(err, DX_ERR_CHANGED, "the card may have been swapped");
    DX_TRY(reload_and_check(console, err));
    console->outdated = false;
    memset(console->summed, 0, sizeof console->summed);
    return DX_OK;
}

/* Runs a command that needs no card, again if the link lost sync. */
static enum dx_status query_with_retries(struct ique_player *console, enum ique_query code,
                                         uint32_t argument, int32_t *result, struct dx_error *err)
{
    enum dx_status status = DX_OK;
    int tries = 0;
    do {
        DX_TRY(restore_link(console, err));
        status = ique_query(&console->rdb, code, argument, result, err);
    } while (!console->rdb.in_sync && ++tries < COMMAND_TRIES);
    return status;
}

static void console_set_busy(struct device *device, bool busy)
{
    struct ique_player *console = (struct ique_player *)device;
    int32_t result = 0;
    /* After a job that stopped early, the console must not go on from an old superblock. */
    if (!busy && !console->gone && console->outdated)
        console->outdated = query_with_retries(console, IQUE_INIT_FS, 0, &result, NULL) != DX_OK;
    if (!busy)
        memset(console->summed, 0, sizeof console->summed);
    if (!console->gone)
        query_with_retries(console, IQUE_SET_LED, busy ? IQUE_LED_ON : console->resting_led,
                           &result, NULL);
}

static enum dx_status console_describe(struct device *device, struct facts *facts,
                                       struct dx_error *err)
{
    int32_t id = 0;
    DX_TRY(query_with_retries((struct ique_player *)device, IQUE_GET_BBID, 0, &id, err));
    facts_add_text(facts, "console_id", "Console ID", "%08x", (uint32_t)id);
    return facts_status(facts, err);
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
        DX_TRY(query_with_retries(console, IQUE_SET_LED, choices[i].led, &result, err));
        if (result != 0)
            return DX_FAIL(err, DX_ERR_UNSUPPORTED, "the console would not set its light");
        console->resting_led = choices[i].led;
        lines_add(call->report, "the light is %s", choices[i].outcome);
        return lines_status(call->report, err);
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
        DX_TRY(restore_link(console, err));
        const time_t now = time(NULL);
        if (!localtime_r(&now, &local))
            return DX_FAIL(err, DX_ERR_IO, "this computer's clock cannot be read");
        status = ique_set_time(&console->rdb, &local, &result, err);
    } while (!console->rdb.in_sync && ++tries < COMMAND_TRIES);
    DX_TRY(status);
    if (result != 0)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "the console would not set its clock");
    char text[32];
    strftime(text, sizeof text, "%Y-%m-%d %H:%M:%S", &local);
    lines_add(call->report, "the clock is set to %s", text);
    return lines_status(call->report, err);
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
    const enum dx_status status = restore_link(console, err);
    if (status == DX_OK) {
        *out = &console->device;
    } else {
        console->rdb.link = NULL; /* the caller still owns it */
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
