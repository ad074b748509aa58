/* volume.h - the table of an MFS volume: header, FAT and directory, and what follows from them.
 * A block's number is its frame's. */
#ifndef DEXC_CONSOLE_64DD_FS_VOLUME_H
#define DEXC_CONSOLE_64DD_FS_VOLUME_H

#include "console/64dd/disk/geometry.h"
#include "dexc/card/fs_helpers.h"

enum {
    MFS_TABLE_BLOCKS = 3,
    MFS_FIRST_DATA = 2 * MFS_TABLE_BLOCKS,
    MFS_LARGEST_TABLE = 48960,
    MFS_MOST_SLOTS = 899,

    HEADER_PROTECTION = 0x0E,
    HEADER_TYPE = 0x0F,
    HEADER_NAME = 0x10,
    HEADER_DATE = 0x24,
    HEADER_WRITE_COUNT = 0x28,
    HEADER_CHECKSUM = 0x2C,
    VOLUME_NO_WRITES = 0x80,
    VOLUME_OWN_READS = 0x40,
    VOLUME_OWN_WRITES = 0x20,

    FAT_FREE = 0x0000,
    FAT_FOREIGN = 0xFFFD,
    FAT_PROHIBITED = 0xFFFE,
    FAT_LAST = 0xFFFF,
};

/* A directory slot, which is also what save_info.native holds. */
enum {
    SLOT_ATTRIBUTES = 0x00,
    SLOT_PARENT = 0x02,
    SLOT_COMPANY = 0x04,
    SLOT_GAME = 0x06,
    SLOT_START = 0x0A, /* a file's first block, or a folder's ID */
    SLOT_FILE_SIZE = 0x0C,
    SLOT_NAME = 0x10,
    SLOT_EXTENSION = 0x24,
    SLOT_COPIES = 0x29,
    SLOT_WRITE_COUNT = 0x2A,
    SLOT_DATE = 0x2C,
    SLOT_SIZE = 48,

    MFS_COMPANY_SIZE = 2,
    MFS_GAME_SIZE = 4,
    MFS_CODES_SIZE = MFS_COMPANY_SIZE + MFS_GAME_SIZE,
    MFS_NAME_SIZE = 20,
    MFS_EXTENSION_SIZE = 5,
    MFS_FULL_NAME_SIZE = MFS_NAME_SIZE + MFS_EXTENSION_SIZE,
    PARENT_OF_ROOT = 0xFFFE,
};

enum mfs_attribute {
    MFS_FOLDER = 0x8000,
    MFS_FILE = 0x4000,
    MFS_LOCKED = 0x2000,
    MFS_PRIVATE = 0x1000,
    MFS_HIDDEN = 0x0800,
    MFS_ENCODED = 0x0400,
    MFS_COPY_LIMITED = 0x0200,
};

/* In place of a slot's number. The root goes by MFS_ROOT even if its slot has been lost. */
enum { MFS_ROOT = 0xFFFE, MFS_NONE = 0xFFFF };

enum mfs_source {
    SOURCE_PRIMARY,
    SOURCE_BACKUP,
    SOURCE_UNCHECKED, /* neither copy's checksum holds, so nothing may be changed */
};

enum chain_fault { CHAIN_SOUND, CHAIN_BROKEN, CHAIN_SHORT, CHAIN_LONG, CHAIN_SHARED };

struct mfs_node {
    uint16_t folder;    /* the root, for an orphan */
    uint16_t blocks;    /* as far as its chain can be followed */
    uint32_t name_hash; /* equal for equal names, and quicker to compare */
    enum chain_fault fault;
    bool orphan; /* its folder is missing, or is inside itself */
};

struct mfs_volume {
    const struct geometry *geometry;
    size_t table_size;
    uint32_t slots;
    uint32_t first_data;
    enum mfs_source source;
    bool copies_differ;
    uint8_t table[MFS_LARGEST_TABLE];

    /* Worked out from the table by mfs_analyse. */
    uint32_t root_slot;
    struct mfs_node nodes[MFS_MOST_SLOTS];
    uint16_t owners[LEO_LARGEST_RAM_BLOCKS]; /* a slot whose chain has the block, or MFS_NONE */
};

/* DX_ERR_UNFORMATTED if neither copy of the table has the signature. */
enum dx_status mfs_load(struct medium *card, struct mfs_volume *out, struct dx_error *err);
/* An empty volume in memory. `name` and `codes` are raw fields. */
void mfs_blank(struct mfs_volume *out, const struct geometry *geometry,
               const uint8_t name[MFS_NAME_SIZE], const uint8_t codes[MFS_CODES_SIZE],
               uint32_t date);
void mfs_make_root(struct mfs_volume *volume, uint32_t slot);
/* Call it after changing the table, before anything else is asked of the volume. */
void mfs_analyse(struct mfs_volume *volume);
/* Plans the writing of both copies, in an order that always leaves a good one. */
void mfs_write_tables(struct plan *plan, const uint8_t *primary, const uint8_t *backup);
/* Counts the write, sets the checksum, and plans the writing of the table. */
void mfs_commit(struct mfs_volume *volume, struct plan *plan);

const uint8_t *mfs_slot(const struct mfs_volume *volume, uint32_t slot);
uint8_t *mfs_edit_slot(struct mfs_volume *volume, uint32_t slot);
/* 0 for a free slot. */
uint32_t mfs_attributes(const struct mfs_volume *volume, uint32_t slot);
bool mfs_is_folder(const struct mfs_volume *volume, uint32_t slot);
bool mfs_is_file(const struct mfs_volume *volume, uint32_t slot);
/* Any file, and any folder but the root. */
bool mfs_is_listed(const struct mfs_volume *volume, uint32_t slot);
uint16_t mfs_folder_id(const struct mfs_volume *volume, uint32_t folder);
/* MFS_NONE if there is none. */
uint32_t mfs_folder_with_id(const struct mfs_volume *volume, uint32_t id);
uint32_t mfs_free_slot(const struct mfs_volume *volume);
/* An entry's number is its slot's, except that slot 0, normally the root, counts as the last. */
uint32_t mfs_entry_number(const struct mfs_volume *volume, uint32_t slot);
enum dx_status mfs_entry_slot(const struct mfs_volume *volume, const struct entry *entry,
                              uint32_t *slot, struct dx_error *err);

uint32_t mfs_link(const struct mfs_volume *volume, uint32_t block);
void mfs_set_link(struct mfs_volume *volume, uint32_t block, uint32_t link);
bool mfs_block_is_free(const struct mfs_volume *volume, uint32_t block);
/* In use by the FAT, but part of no file. */
bool mfs_block_is_lost(const struct mfs_volume *volume, uint32_t block);
/* Appends a file's blocks, as far as they can be followed. */
void mfs_chain(const struct mfs_volume *volume, uint32_t slot, struct frame_list *out);
/* Frees a file's slot, and those of its blocks that no other file has; the plan keeps them all. */
void mfs_drop_file(struct mfs_volume *volume, uint32_t slot, struct plan *plan);

#endif
