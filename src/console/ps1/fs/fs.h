/* fs.h - what the files of the PlayStation card's file system share: block 0, the chains that it
 * describes, and the operations of ps1_filesystem. */
#ifndef DEXC_CONSOLE_PS1_FS_FS_H
#define DEXC_CONSOLE_PS1_FS_FS_H

#include "console/ps1/layout.h"
#include "dexc/card/fs_helpers.h"

enum ps1_flaw {
    PS1_SOUND,
    PS1_STRAY_LINK, /* whole, but the last block links on */
    PS1_WRONG_SIZE, /* ends properly, at another length than its size gives */
    PS1_BAD_LINK,
    PS1_LOOP,
    PS1_CUT,    /* runs into a block of another kind */
    PS1_SHARED, /* whole, but another whole chain claims one of its blocks */
};

/* Bit n stands for slot n. */
typedef uint32_t ps1_slots;

struct ps1_chain {
    uint32_t length; /* 0 where no save starts */
    uint32_t slots[PS1_SLOTS];
    ps1_slots blocks;
    bool deleted;
    enum ps1_flaw flaw;
};

struct ps1_directory {
    uint8_t frames[PS1_DIRECTORY_FRAMES][PS1_FRAME_SIZE];
    struct ps1_chain chains[PS1_DIRECTORY_FRAMES]; /* by first slot */
    ps1_slots live;                                /* in the chain of a live save */
    ps1_slots free; /* unused or deleted, and no live save's links lead there */
    /* The frame that each spare stands in for, or 0. Complete once ps1_need_spares has passed. */
    uint32_t replaced[PS1_SPARES];
};

static inline ps1_slots ps1_bit(uint32_t slot)
{
    return 1U << slot;
}

uint32_t ps1_count(ps1_slots slots);

/* Works on an unformatted card too. */
enum dx_status ps1_directory_read(struct medium *card, struct ps1_directory *dir,
                                  struct dx_error *err);
/* As ps1_directory_read, but the card must be formatted. */
enum dx_status ps1_directory_open(struct medium *card, struct ps1_directory *dir,
                                  struct dx_error *err);
/* As ps1_directory_open, and the entry must still be there. */
enum dx_status ps1_directory_open_at(struct medium *card, const struct entry *entry,
                                     struct ps1_directory *dir, struct dx_error *err);
/* Plans the write of a slot's frame, with its checksum made right, and brings `dir` up to date.
 * A NULL `plan` changes only `dir`, to see what a change would do. */
void ps1_directory_put(struct plan *plan, struct ps1_directory *dir, uint32_t slot,
                       const uint8_t *frame);
void ps1_directory_set_state(struct plan *plan, struct ps1_directory *dir, uint32_t slot,
                             enum ps1_state state);

bool ps1_is_formatted(const struct ps1_directory *dir);
bool ps1_is_live(const struct ps1_directory *dir, uint32_t slot);
/* Does the slot continue a live save, though no save leads to it? */
bool ps1_is_ownerless(const struct ps1_directory *dir, uint32_t slot);
/* The blocks of all live, or all deleted, saves but the one that starts at `except`. */
ps1_slots ps1_blocks_of_others(const struct ps1_directory *dir, bool deleted, uint32_t except);
/* The first live save with the name, other than `except`; 0 if there is none. */
uint32_t ps1_find_name(const struct ps1_directory *dir, const uint8_t *name, uint32_t except);
/* 0 if the size field is impossible. */
uint32_t ps1_declared_blocks(const struct ps1_directory *dir, uint32_t slot);
/* Can the save that starts here be read whole, or if deleted be brought back? */
bool ps1_is_whole(const struct ps1_directory *dir, uint32_t slot);

/* DX_NEED_FRAMES until the broken-frame list is known. */
enum dx_status ps1_need_spares(struct medium *card);
/* Where frame `index` of a block really is. */
uint32_t ps1_data_frame(const struct ps1_directory *dir, uint32_t slot, uint32_t index);
/* plan_keep for every readable frame of the blocks. */
void ps1_keep_blocks(struct plan *plan, const struct ps1_directory *dir, ps1_slots blocks);

/* The faults of the directory, and of as much of the broken-frame list as is known. */
void ps1_find_faults(const struct medium *card, const struct ps1_directory *dir,
                     struct lines *faults);
/* Why the save at `slot` is not whole, as the end of a sentence. */
const char *ps1_flaw_text(const struct ps1_directory *dir, uint32_t slot);

void ps1_delete(struct plan *plan, struct ps1_directory *dir, uint32_t slot);
/* Chooses `count` of the free blocks, which must be enough, and unlists the deleted saves that lose
 * one. Of the deleted saves that could be brought back, the one at `expendable` is used first. */
struct ps1_chain ps1_allocate(struct plan *plan, struct ps1_directory *dir, uint32_t count,
                              uint32_t expendable, struct lines *notes);
/* Writes the directory frames of all blocks but the first. */
void ps1_link_tail(struct plan *plan, struct ps1_directory *dir, const struct ps1_chain *chain);
/* Writes the frame that lists the save. */
void ps1_link_head(struct plan *plan, struct ps1_directory *dir, const struct ps1_chain *chain,
                   const uint8_t *name);

/* The name and the slot, for a sentence. */
struct slot_label ps1_label(const struct ps1_directory *dir, uint32_t slot);

/* As struct filesystem describes them. */
enum dx_status ps1_preview(struct medium *card, const struct entry *entry, struct preview *out,
                           struct dx_error *err);
enum dx_status ps1_check(struct medium *card, struct lines *faults, struct dx_error *err);
enum dx_status ps1_plan_add(struct plan *plan, const struct save *save, bool replace,
                            uint32_t *slot, struct lines *notes, struct dx_error *err);
enum dx_status ps1_plan_remove(struct plan *plan, const struct entry *entry, struct dx_error *err);
enum dx_status ps1_plan_undelete(struct plan *plan, const struct entry *entry,
                                 struct dx_error *err);
enum dx_status ps1_plan_edit(struct plan *plan, const struct entry *entry,
                             const struct save_edit *edit, struct dx_error *err);
enum dx_status ps1_plan_format(struct plan *plan, struct dx_error *err);
enum dx_status ps1_plan_repair(struct plan *plan, struct lines *mended, struct dx_error *err);
enum dx_status ps1_plan_restore(struct plan *plan, struct medium *wanted, struct dx_error *err);

#endif
