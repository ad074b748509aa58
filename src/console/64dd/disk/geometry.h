/* geometry.h - where each block of a disk lies, in a dump and on the platter. An LBA is what
 * commands take; a disk LBA also counts the system area, which comes first. Types are 0 to 6. */
#ifndef DEXC_CONSOLE_64DD_DISK_GEOMETRY_H
#define DEXC_CONSOLE_64DD_DISK_GEOMETRY_H

#include "dexc/card/geometry.h"

enum {
    LEO_TYPES = 7,
    LEO_SYSTEM_BLOCKS = 24,
    LEO_USER_BLOCKS = 4292,
    LEO_LAST_LBA = LEO_USER_BLOCKS - 1,
    LEO_DISK_BLOCKS = LEO_SYSTEM_BLOCKS + LEO_USER_BLOCKS,
    LEO_LARGEST_BLOCK = 19720,
    LEO_LARGEST_RAM_BLOCKS = 2874,
    LEO_ID_SIZE = 32,
    LEO_ZONES = 16,
    LEO_SECTORS = 85,
    LEO_BLOCKS_PER_TRACK = 2,
    LEO_LOGICAL_SIZE = 64931840,
    LEO_PHYSICAL_SIZE = 70627520,
};

/* The record that fills each sector of the system data blocks. */
enum {
    SYSTEM_REGION = 0x00,
    SYSTEM_FORMAT = 0x04,
    SYSTEM_TYPE = 0x05,
    SYSTEM_BOOT_BLOCKS = 0x06,
    SYSTEM_DEFECT_ENDS = 0x08,
    SYSTEM_FILLER = 0x18,
    SYSTEM_BOOT_ADDRESS = 0x1C,
    SYSTEM_DEFECTS = 0x20,
    SYSTEM_ROM_END = 0xE0,
    SYSTEM_RAM_START = 0xE2,
    SYSTEM_RAM_END = 0xE4,
    SYSTEM_RECORD_SIZE = 232,
    SYSTEM_DEVELOPMENT_RECORD_SIZE = 192,
};

struct leo_position {
    uint32_t zone;
    uint32_t head;
    uint32_t cylinder;
    uint32_t block;  /* of the track's two */
    uint32_t offset; /* in a physical image */
};

/* The first writable LBA; LEO_USER_BLOCKS where there is none. */
uint32_t leo_ram_start(uint32_t type);
/* The bytes in `count` blocks from `lba`, all of which must exist. */
uint32_t leo_span_size(uint32_t type, uint32_t lba, uint32_t count);
uint32_t leo_ram_size(uint32_t type);
/* The writable area as a medium. */
struct geometry leo_ram_geometry(uint32_t type);
/* The type whose writable area has this many bytes, or LEO_TYPES. */
uint32_t leo_type_of_ram_size(uint64_t size);

uint32_t leo_block_size(uint32_t type, uint32_t disk_lba);
/* `disk_lba` may be one past the last. */
uint32_t leo_logical_offset(uint32_t type, uint32_t disk_lba);
bool leo_defects_valid(const uint8_t system[SYSTEM_RECORD_SIZE]);
/* `system` has valid defect lists, or is NULL for a disk with none. */
struct leo_position leo_position(uint32_t type, const uint8_t *system, uint32_t disk_lba);

#endif
