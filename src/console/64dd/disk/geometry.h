/* geometry.h - where each block of a disk lies, in a dump and on the platter. */
#ifndef DEXC_CONSOLE_64DD_DISK_GEOMETRY_H
#define DEXC_CONSOLE_64DD_DISK_GEOMETRY_H

#include "leo_disk.h"

enum {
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

uint32_t leo_block_size(uint32_t type, uint32_t disk_lba);
/* `disk_lba` may be one past the last. */
uint32_t leo_logical_offset(uint32_t type, uint32_t disk_lba);
bool leo_defects_valid(const uint8_t system[SYSTEM_RECORD_SIZE]);
/* `system` has valid defect lists, or is NULL for a disk with none. */
struct leo_position leo_position(uint32_t type, const uint8_t *system, uint32_t disk_lba);

#endif
