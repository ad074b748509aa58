/* superblock.h - the superblock of an iQue card: which one is in force, what it says, and the
 * checks that the console makes of it. Shared by the file system and the drivers. Does no I/O. */
#ifndef DEXC_CONSOLE_IQUE_SUPERBLOCK_SUPERBLOCK_H
#define DEXC_CONSOLE_IQUE_SUPERBLOCK_SUPERBLOCK_H

#include "dexc/base/bytes.h"

enum {
    BBFS_BLOCK_SIZE = 16384,
    IQUE_SPARE_SIZE = 16,   /* beside each block */
    BBFS_SMALL_CARD = 4096, /* blocks */
    BBFS_LARGE_CARD = 8192,
    BBFS_BOOT_BLOCKS = 0x40,
    BBFS_SLOTS = 16, /* the last blocks of the card */
    BBFS_FILES = 409,
    BBFS_STEM_SIZE = 8,
    BBFS_EXTENSION_SIZE = 3,
    BBFS_NAME_SIZE = BBFS_STEM_SIZE + BBFS_EXTENSION_SIZE,
    BBFS_NAME_TEXT_SIZE = 40,
};

/* Any other value in the table is the next block of a file. */
enum { BBFS_FREE = 0, BBFS_RESERVED = 0xFFFD, BBFS_BAD = 0xFFFE, BBFS_LAST = 0xFFFF };

struct bbfs_file {
    uint8_t name[BBFS_NAME_SIZE];
    uint8_t used;
    uint16_t first;
    uint16_t padding; /* some tools count the unused bytes of the last block here */
    uint32_t size;
};

struct bbfs {
    uint32_t blocks;
    uint32_t sequence;
    uint32_t home;         /* the block that it was read from */
    uint32_t continuation; /* the block with the rest of a large card's table, or 0 */
    uint16_t table[BBFS_LARGE_CARD];
    struct bbfs_file files[BBFS_FILES];
};

/* The last blocks of a card, lowest first. NULL for one that cannot be read. */
struct bbfs_slots {
    uint32_t blocks;
    const uint8_t *data[BBFS_SLOTS];
};

enum bbfs_part { BBFS_PART_NONE, BBFS_PART_MAIN, BBFS_PART_CONTINUATION };

/* By magic and checksum. Accepts NULL. */
enum bbfs_part bbfs_part_of(const uint8_t *block);
/* By magic alone. */
bool bbfs_has_magic(const uint8_t *block);
uint32_t bbfs_sequence_of(const uint8_t *block);
/* False unless slot `index` holds a superblock that the console would consider. */
bool bbfs_decode(const struct bbfs_slots *slots, uint32_t index, struct bbfs *out);
/* The one that the console would use. False if there is none. */
bool bbfs_choose(const struct bbfs_slots *slots, struct bbfs *out);
void bbfs_encode(const struct bbfs *fs, enum bbfs_part part, uint8_t out[BBFS_BLOCK_SIZE]);

uint32_t bbfs_first_slot(uint32_t blocks);
bool bbfs_is_data_block(const struct bbfs *fs, uint32_t block);

/* Why the console would drop a file. */
enum bbfs_fault {
    BBFS_SOUND,
    BBFS_FAULT_NAME,
    BBFS_FAULT_CHAIN,
    BBFS_FAULT_LOOP,
    BBFS_FAULT_SHARED,
    BBFS_FAULT_SIZE,
};

struct bbfs_audit {
    uint16_t owners[BBFS_LARGE_CARD]; /* the index of a sound file plus 1, or 0 */
    enum bbfs_fault faults[BBFS_FILES];
};

void bbfs_audit(const struct bbfs *fs, struct bbfs_audit *out);
/* To follow the file's name: "has a chain of blocks that runs in a circle". */
const char *bbfs_fault_text(enum bbfs_fault fault);
/* DX_ERR_DAMAGED, naming the first faulty file, unless such a card may be written to. */
enum dx_status bbfs_require_sound(const struct bbfs *fs, struct dx_error *err);

enum bbfs_kind {
    BBFS_KIND_SAVE,     /* .sta */
    BBFS_KIND_PAK,      /* .pak */
    BBFS_KIND_EXTRA,    /* .u01 and so on */
    BBFS_KIND_LEFTOVER, /* of a write that the console did not finish; may be deleted */
    BBFS_KIND_GAME,
    BBFS_KIND_SYSTEM, /* and all that is not known */
};

enum bbfs_kind bbfs_kind_of(const uint8_t name[BBFS_NAME_SIZE]);
/* Only these are ever written. */
bool bbfs_is_save(const uint8_t name[BBFS_NAME_SIZE]);
/* These are neither written nor deleted. */
bool bbfs_is_protected(const uint8_t name[BBFS_NAME_SIZE]);

struct bbfs_name {
    char text[BBFS_NAME_TEXT_SIZE];
};

/* Always printable. */
struct bbfs_name bbfs_name(const uint8_t name[BBFS_NAME_SIZE]);
/* False unless `text` is a name that the console would keep. */
bool bbfs_name_parse(const char *text, uint8_t out[BBFS_NAME_SIZE]);
/* NULL if no file has the name. */
const struct bbfs_file *bbfs_find(const struct bbfs *fs, const uint8_t name[BBFS_NAME_SIZE]);
bool bbfs_same_entry(const struct bbfs_file *a, const struct bbfs_file *b);

#endif
