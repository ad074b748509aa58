/* guard.h - decides which writes an iQue card may take. The console itself protects nothing, so
 * every write of both drivers comes through here, and nothing switches it off. */
#ifndef DEXC_CONSOLE_IQUE_DEVICE_GUARD_H
#define DEXC_CONSOLE_IQUE_DEVICE_GUARD_H

#include "console/ique/superblock/superblock.h"
#include "dexc/device/device.h"

enum slot_state { SLOT_UNSEEN, SLOT_SEEN, SLOT_UNREADABLE };

/* Starts as zeros, but for `device`, whose `read` must report to guard_note_read. */
struct guard {
    struct device *device;
    enum slot_state states[BBFS_SLOTS];
    uint8_t slots[BBFS_SLOTS][BBFS_BLOCK_SIZE];
};

bool spare_marks_bad(const uint8_t *spare);

void guard_forget(struct guard *guard);
/* The card may be another now: forgets all, and adds to the device's `possible_swaps`. */
void guard_note_possible_swap(struct guard *guard);
/* A block was read; `data` is NULL if it is unreadable. A changed slot is a possible swap. */
void guard_note_read(struct guard *guard, uint32_t block, const uint8_t *data);
/* If the block is a slot, adds to the error of a failed read why that stops writes. */
void guard_explain_unreadable(const struct guard *guard, uint32_t block, struct dx_error *err);
/* A block is about to be written. */
void guard_note_write(struct guard *guard, uint32_t block);

/* The superblock in force. Reads the slots that it has not seen. */
enum dx_status guard_current(struct guard *guard, struct bbfs *out, struct dx_error *err);
/* DX_OK if `data` may go into `block` of the card. *current gets the superblock in force. */
enum dx_status guard_check(struct guard *guard, struct bbfs *current, uint32_t block,
                           const uint8_t *data, struct dx_error *err);

#endif
