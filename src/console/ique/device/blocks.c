/* Reading and writing the card's blocks, and having the console confirm what was written. */
#include <string.h>

#include "console.h"
#include "dexc/base/text.h"

enum { READ_TRIES = 5, BAD_MARK_AT = 5, GOOD_MARK = 0xFF };

static void note_sum(struct ique_player *console, uint32_t block, const uint8_t *data)
{
    uint32_t sum = 0;
    for (size_t i = 0; i < BBFS_BLOCK_SIZE; i++)
        sum += data[i];
    console->sums[block] = sum;
    console->summed[block] = true;
}

static enum dx_status judge_block(struct ique_player *console, int32_t result, const char *verb,
                                  uint32_t block, struct dx_error *err)
{
    char doing[32];
    text_format(doing, sizeof doing, "%s block %u", verb, block);
    return console_judge(console, result, doing, err);
}

enum dx_status console_read_with_spare(struct device *device, uint32_t block, uint8_t *out,
                                       uint8_t *spare, struct dx_error *err)
{
    struct ique_player *console = (struct ique_player *)device;
    int32_t result = IQUE_FAILED;
    DX_TRY(console_prepare(console, err));
    if (block >= device->geometry.frames)
        return DX_FAIL(err, DX_ERR_CHANGED, "the card was changed for a smaller one");
    for (int i = 0; i < READ_TRIES && result == IQUE_FAILED; i++) {
        DX_TRY(ique_read_block(&console->rdb, block, out, spare, &result, err));
        device->retries += i > 0;
    }
    const uint32_t possible_swaps = device->possible_swaps;
    if (result == 0 || result == IQUE_FAILED)
        guard_learn(&console->guard, block, result == 0 ? out : NULL);
    /* A card that was swapped unannounced may be of another size. */
    console->greeted &= device->possible_swaps == possible_swaps;
    if (result == 0)
        return DX_OK;
    memset(out, 0, BBFS_BLOCK_SIZE);
    memset(spare, 0, IQUE_SPARE_SIZE);
    return judge_block(console, result, "reading", block, err);
}

enum dx_status console_read(struct device *device, uint32_t block, uint8_t *out,
                            struct dx_error *err)
{
    uint8_t spare[IQUE_SPARE_SIZE];
    return console_read_with_spare(device, block, out, spare, err);
}

/* Erasing a bad block would destroy its mark. One that cannot be read may have such a mark. */
static enum dx_status require_good(struct ique_player *console, uint32_t block,
                                   struct dx_error *err)
{
    uint8_t data[BBFS_BLOCK_SIZE];
    uint8_t spare[IQUE_SPARE_SIZE];
    DX_TRY(console_read_with_spare(&console->device, block, data, spare, err));
    if (spare[BAD_MARK_AT] != GOOD_MARK)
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
        guard_doubt(&console->guard);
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
    return judge_block(console, IQUE_FAILED, "writing", block, err);
}

static enum dx_status store(struct ique_player *console, const struct bbfs *current, uint32_t block,
                            const uint8_t *data, struct dx_error *err)
{
    const bool commits = !bbfs_is_data_block(current, block);
    int32_t result = 0;
    note_sum(console, block, data);
    guard_unlearn(&console->guard, block);
    if (commits && !console->outdated)
        memcpy(console->files_before, current->files, sizeof console->files_before);
    console->outdated |= commits;
    console->unconfirmed = commits ? block : 0;
    DX_TRY(ique_write_block(&console->rdb, block, data, &result, err));
    if (commits && result == IQUE_FAILED)
        return confirm_commit(console, block, data, err);
    console->unconfirmed = 0;
    return judge_block(console, result, "writing", block, err);
}

enum dx_status console_write(struct device *device, uint32_t block, const uint8_t *data,
                             struct dx_error *err)
{
    struct ique_player *console = (struct ique_player *)device;
    const uint32_t possible_swaps = device->possible_swaps;
    struct bbfs current;
    DX_TRY(console_prepare(console, err));
    if (console->unconfirmed != 0 && console->unconfirmed == block) {
        const enum dx_status status = confirm_commit(console, block, data, err);
        if (status != DX_ERR_BAD_FRAME)
            return status;
    }
    DX_TRY(guard_current(&console->guard, &current, err));
    DX_TRY(guard_check(&console->guard, &current, block, data, err));
    DX_TRY(require_good(console, block, err));
    DX_TRY(require_same_card(console, &current, possible_swaps, err));
    return store(console, &current, block, data, err);
}

static enum dx_status check_file(struct ique_player *console, const struct bbfs *current,
                                 const struct bbfs_file *file, struct dx_error *err)
{
    char name[BBFS_NAME_TEXT_SIZE];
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
    bbfs_name_text(file->name, name);
    DX_TRY(ique_check_file(&console->rdb, name, sum, file->size, &result, err));
    if (result == 0)
        return DX_OK;
    dx_error_set(err, DX_ERR_DAMAGED, "the console does not find \"%s\" as it was written", name);
    dx_advise(err, "leave the console on and copy the save again, or undo the change");
    return DX_ERR_DAMAGED;
}

static enum dx_status reload_and_check(struct ique_player *console, struct dx_error *err)
{
    struct bbfs current;
    int32_t result = 0;
    DX_TRY(ique_query(&console->rdb, IQUE_INIT_FS, 0, &result, err));
    if (result == IQUE_FAILED)
        return DX_FAIL(err, DX_ERR_DAMAGED, "the console cannot load the card's file system");
    DX_TRY(console_judge(console, result, "loading the file system", err));
    DX_TRY(guard_current(&console->guard, &current, err));
    DX_TRY(bbfs_require_sound(&current, err));
    for (size_t i = 0; i < BBFS_FILES; i++) {
        const struct bbfs_file *file = &current.files[i];
        if (file->used && !bbfs_same_entry(file, &console->files_before[i]))
            DX_TRY(check_file(console, &current, file, err));
    }
    return DX_OK;
}

enum dx_status console_flush(struct device *device, struct dx_error *err)
{
    struct ique_player *console = (struct ique_player *)device;
    if (!console->outdated)
        return DX_OK;
    DX_TRY(console_prepare(console, err));
    if (!console->outdated)
        return DX_FAIL(err, DX_ERR_CHANGED, "the card may have been swapped");
    DX_TRY(reload_and_check(console, err));
    console->outdated = false;
    memset(console->summed, 0, sizeof console->summed);
    return DX_OK;
}
