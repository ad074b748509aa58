/* directory.h - block 0 of a PlayStation card, and the chains that it describes. */
#ifndef DEXC_CONSOLE_PS1_FS_DIRECTORY_H
#define DEXC_CONSOLE_PS1_FS_DIRECTORY_H

#include "console/ps1/identity.h"
#include "dexc/card/fs.h"

enum {
    PS1_FRAMES = 1024,
    PS1_BLOCK_FRAMES = 64,
    PS1_DIRECTORY_FRAMES = 16, /* the header, then slots 1 to 15 */
    PS1_BROKEN_LIST = 16,
    PS1_SPARES = 20,
    PS1_FIRST_SPARE = 36,
    PS1_SCRATCH_FRAME = 63,
};

enum { PS1_SIZE_AT = 4, PS1_LINK_AT = 8, PS1_NAME_AT = 10, PS1_NO_LINK = 0xFFFF };

enum ps1_state {
    PS1_FIRST = 0x51,
    PS1_MIDDLE = 0x52,
    PS1_LAST = 0x53,
    PS1_FREE = 0xA0,
    PS1_DELETED_FIRST = 0xA1,
    PS1_DELETED_MIDDLE = 0xA2,
    PS1_DELETED_LAST = 0xA3,
};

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
};

/* The frame that each spare stands in for, or 0. */
struct ps1_spares {
    uint32_t replaces[PS1_SPARES];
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
/* Plans the write of a slot's frame, with its checksum made right, and brings `dir` up to date. */
void ps1_directory_put(struct plan *plan, struct ps1_directory *dir, uint32_t slot,
                       const uint8_t *frame);
void ps1_directory_set_state(struct plan *plan, struct ps1_directory *dir, uint32_t slot,
                             enum ps1_state state);

bool ps1_is_formatted(const struct ps1_directory *dir);
bool ps1_is_live(const struct ps1_directory *dir, uint32_t slot);
bool ps1_state_is_known(uint8_t state);
/* Does the slot continue a live save, though no save leads to it? */
bool ps1_is_ownerless(const struct ps1_directory *dir, uint32_t slot);
/* The blocks of all live, or all deleted, saves but the one that starts at `except`. */
ps1_slots ps1_blocks_of_others(const struct ps1_directory *dir, bool deleted, uint32_t except);
/* The first live save with the name, other than `except`; 0 if there is none. */
uint32_t ps1_find_name(const struct ps1_directory *dir, const uint8_t *name, uint32_t except);
bool ps1_same_name(const uint8_t *a, const uint8_t *b);
/* 0 if the size field is impossible. */
uint32_t ps1_declared_blocks(const struct ps1_directory *dir, uint32_t slot);
/* Can the save that starts here be read whole, or if deleted be brought back? */
bool ps1_is_whole(const struct ps1_directory *dir, uint32_t slot);

void ps1_frame_seal(uint8_t *frame);
bool ps1_frame_is_sealed(const uint8_t *frame);
/* Frame 0 to 63 of a freshly formatted card. */
void ps1_frame_blank(uint32_t number, uint8_t *frame);

/* Wants the broken-frame list; false until it is known. */
bool ps1_spares_need(struct medium *card, struct ps1_spares *spares);
/* Uses as much of the list as happens to be known. */
void ps1_spares_peek(const struct medium *card, struct ps1_spares *spares);
/* Where frame `index` of a block really is. */
uint32_t ps1_data_frame(const struct ps1_spares *spares, uint32_t slot, uint32_t index);
void ps1_keep_blocks(struct plan *plan, const struct ps1_spares *spares, ps1_slots blocks);

#endif
