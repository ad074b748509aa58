/* What a game changes in the table when it saves over a file in place: its count and its date. */
#include <stdlib.h>
#include <string.h>

#include "operations.h"

/* Too large for the stack. */
struct volumes {
    struct mfs_volume then;
    struct mfs_volume now;
    struct mfs_volume wanted;
};

static bool same_but_for_dates(const struct mfs_volume *then, const struct mfs_volume *now)
{
    bool same = memcmp(then->table, now->table, HEADER_WRITE_COUNT) == 0;
    for (uint32_t slot = 0; same && slot < now->slots; slot++) {
        if (mfs_attributes(then, slot) != 0 || mfs_attributes(now, slot) != 0)
            same = memcmp(mfs_slot(then, slot), mfs_slot(now, slot), SLOT_WRITE_COUNT) == 0;
    }
    return same;
}

bool mfs_console_could_make(struct medium *then, struct medium *now)
{
    struct volumes *volumes = malloc(sizeof *volumes);
    const bool could = volumes && mfs_load(then, &volumes->then, NULL) == DX_OK &&
                       mfs_load(now, &volumes->now, NULL) == DX_OK &&
                       same_but_for_dates(&volumes->then, &volumes->now);
    free(volumes);
    return could;
}

/* Returns true if it changed anything. */
static bool keep_dates(struct volumes *volumes)
{
    bool changed = false;
    for (uint32_t slot = 0; slot < volumes->wanted.slots; slot++) {
        const uint8_t *then = mfs_slot(&volumes->then, slot);
        const uint8_t *now = mfs_slot(&volumes->now, slot);
        if (!mfs_is_file(&volumes->now, slot) || memcmp(then, now, SLOT_WRITE_COUNT) != 0 ||
            memcmp(then, now, SLOT_SIZE) == 0 ||
            memcmp(then, mfs_slot(&volumes->wanted, slot), SLOT_SIZE) != 0)
            continue;
        memcpy(mfs_edit_slot(&volumes->wanted, slot), now, SLOT_SIZE);
        changed = true;
    }
    return changed;
}

enum dx_status mfs_keep_console_changes(struct medium *then, struct medium *now,
                                        struct medium *wanted, struct dx_error *err)
{
    DX_AUTO_POINTER(plan) plan = plan_create(wanted);
    struct volumes *volumes = plan ? malloc(sizeof *volumes) : NULL;
    if (!volumes)
        return DX_NO_MEMORY(err);
    if (mfs_load(then, &volumes->then, NULL) == DX_OK &&
        mfs_load(now, &volumes->now, NULL) == DX_OK &&
        mfs_load(wanted, &volumes->wanted, NULL) == DX_OK &&
        volumes->wanted.source != SOURCE_UNCHECKED && keep_dates(volumes))
        mfs_commit(&volumes->wanted, plan);
    free(volumes);
    return plan_apply(plan, err);
}
