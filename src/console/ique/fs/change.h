/* change.h - one change to an iQue card: data into blocks that are free in the superblock in force,
 * and then a new superblock in another slot. Until that is whole, the card holds the old state.
 * The changes of one plan share their commit, unless one needs the room that another frees. */
#ifndef DEXC_CONSOLE_IQUE_FS_CHANGE_H
#define DEXC_CONSOLE_IQUE_FS_CHANGE_H

#include "volume.h"

struct bbfs_change {
    struct plan *plan;
    struct volume before; /* as the plan so far leaves the card */
    struct bbfs after;

    /* What is in force while this change's data is written; chosen by its first write. */
    bool has_base;
    struct bbfs_slots base_slots;
    struct bbfs base;
};

/* Refuses a damaged card, and needs every slot that the table does not mark as bad. */
enum dx_status bbfs_change_begin(struct plan *plan, struct bbfs_change *change,
                                 struct dx_error *err);
/* Gives the entry `index` a new chain for `size` bytes, whose blocks go to `blocks`. The old chain
 * is freed, but not used. */
enum dx_status bbfs_change_store(struct bbfs_change *change, size_t index, uint32_t size,
                                 struct frame_list *blocks, struct dx_error *err);
/* The entry of that name, or else a free one, which gets the name. `hint` is tried first. */
enum dx_status bbfs_change_entry(struct bbfs_change *change, const uint8_t name[BBFS_NAME_SIZE],
                                 size_t hint, size_t *index, struct dx_error *err);
void bbfs_change_remove(struct bbfs_change *change, size_t index);
enum dx_status bbfs_change_commit(struct bbfs_change *change, struct dx_error *err);

#endif
