/* Keeping in touch with the console, and noticing when its card comes, goes or changes. */
#include <string.h>

#include "console.h"
#include "console/ique/descriptor.h"

enum { TOKEN = 1, GREETING_TRIES = 3 };

static void lose_card(struct ique_player *console)
{
    if (console->greeted)
        guard_doubt(&console->guard);
    console->greeted = false;
}

enum dx_status console_judge(struct ique_player *console, int32_t result, const char *doing,
                             struct dx_error *err)
{
    switch (result) {
    case 0:
        return DX_OK;
    case IQUE_NO_CARD:
        lose_card(console);
        return device_no_card(ique_card_type.noun, err);
    case IQUE_CARD_CHANGED:
        lose_card(console);
        return DX_FAIL(err, DX_ERR_CHANGED, "the card was changed");
    case IQUE_FAILED:
        return DX_FAIL(err, DX_ERR_BAD_FRAME, "the console failed in %s", doing);
    default:
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "the console gave the error %d in %s", result,
                       doing);
    }
}

enum dx_status console_reach(struct ique_player *console, struct dx_error *err)
{
    if (console->rdb.in_step)
        return DX_OK;
    const enum dx_status status = rdb_restart(&console->rdb, err);
    console->gone = status != DX_OK;
    return status;
}

static enum dx_status greet(struct ique_player *console, struct dx_error *err)
{
    int32_t result = 0;
    DX_TRY(ique_query(&console->rdb, IQUE_SET_SEQNO, TOKEN, &result, err));
    if (result <= 0)
        return console_judge(console, result == 0 ? IQUE_NO_CARD : result, "connecting", err);
    /* An earlier run may have been cut off between a commit and this. The result does not matter: a
     * card with no file system can still be dumped. */
    DX_TRY(ique_query(&console->rdb, IQUE_INIT_FS, 0, &result, err));
    DX_TRY(ique_query(&console->rdb, IQUE_NUM_BLOCKS, 0, &result, err));
    if (result == IQUE_NO_CARD || result == IQUE_CARD_CHANGED)
        return console_judge(console, result, "connecting", err);
    if (result != BBFS_SMALL_CARD && result != BBFS_LARGE_CARD) {
        dx_error_set(err, DX_ERR_UNSUPPORTED, "the console gives its card's size as %d blocks",
                     result);
        dx_advise(err, "only cards of 4096 and 8192 blocks are known; clean the card's contacts");
        return DX_ERR_UNSUPPORTED;
    }
    console->device.geometry.frames = (uint32_t)result;
    guard_forget(&console->guard);
    console->greeted = true;
    console->outdated = false;
    console->unconfirmed = 0;
    memset(console->summed, 0, sizeof console->summed);
    return DX_OK;
}

enum dx_status console_poll(struct device *device, struct dx_error *err)
{
    struct ique_player *console = (struct ique_player *)device;
    DX_TRY(console_reach(console, err));
    if (console->greeted) {
        int32_t token = 0;
        DX_TRY(ique_query(&console->rdb, IQUE_GET_SEQNO, 0, &token, err));
        if (token == TOKEN)
            return DX_OK;
        lose_card(console);
    }
    enum dx_status status = DX_ERR_CHANGED;
    for (int i = 0; i < GREETING_TRIES && status == DX_ERR_CHANGED; i++)
        status = greet(console, err);
    return status;
}

enum dx_status console_prepare(struct ique_player *console, struct dx_error *err)
{
    if (console->rdb.in_step && console->greeted)
        return DX_OK;
    return console_poll(&console->device, err);
}
