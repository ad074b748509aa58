#include "geometry.h"

enum { ZONES_PER_SIDE = 8, SPARE_TRACKS = 12, DEFECT_LIMIT = ZONES_PER_SIDE * 2 * SPARE_TRACKS };

static const uint8_t zone_tracks[ZONES_PER_SIDE] = { 158, 158, 149, 149, 149, 149, 149, 114 };
static const uint8_t sector_sizes[LEO_ZONES] = { 232, 216, 208, 192, 176, 160, 144, 128,
                                                 216, 208, 192, 176, 160, 144, 128, 112 };

static const struct {
    uint8_t rom_zones;
    uint8_t order[LEO_ZONES];
} types[LEO_TYPES] = {
    { 5, { 0, 1, 2, 9, 8, 3, 4, 5, 6, 7, 15, 14, 13, 12, 11, 10 } },
    { 7, { 0, 1, 2, 3, 10, 9, 8, 4, 5, 6, 7, 15, 14, 13, 12, 11 } },
    { 9, { 0, 1, 2, 3, 4, 11, 10, 9, 8, 5, 6, 7, 15, 14, 13, 12 } },
    { 11, { 0, 1, 2, 3, 4, 5, 12, 11, 10, 9, 8, 6, 7, 15, 14, 13 } },
    { 13, { 0, 1, 2, 3, 4, 5, 6, 13, 12, 11, 10, 9, 8, 7, 15, 14 } },
    { 15, { 0, 1, 2, 3, 4, 5, 6, 7, 14, 13, 12, 11, 10, 9, 8, 15 } },
    { 16, { 0, 1, 2, 3, 4, 5, 6, 7, 15, 14, 13, 12, 11, 10, 9, 8 } },
};

static uint32_t tracks_in(uint32_t zone)
{
    return zone_tracks[zone % ZONES_PER_SIDE];
}

static uint32_t blocks_in(uint32_t zone)
{
    return (tracks_in(zone) - SPARE_TRACKS) * LEO_BLOCKS_PER_TRACK;
}

static uint32_t block_size_in(uint32_t zone)
{
    return (uint32_t)sector_sizes[zone] * LEO_SECTORS;
}

struct zoned_block {
    uint32_t zone;
    uint32_t index;
    uint32_t bytes_before_zone;
};

static struct zoned_block find_zone(uint32_t type, uint32_t disk_lba)
{
    struct zoned_block found = { .zone = types[type].order[0], .index = disk_lba };
    for (uint32_t next = 1; next < LEO_ZONES && found.index >= blocks_in(found.zone); next++) {
        found.index -= blocks_in(found.zone);
        found.bytes_before_zone += blocks_in(found.zone) * block_size_in(found.zone);
        found.zone = types[type].order[next];
    }
    return found;
}

uint32_t leo_block_size(uint32_t type, uint32_t disk_lba)
{
    return block_size_in(find_zone(type, disk_lba).zone);
}

uint32_t leo_logical_offset(uint32_t type, uint32_t disk_lba)
{
    const struct zoned_block found = find_zone(type, disk_lba);
    return found.bytes_before_zone + found.index * block_size_in(found.zone);
}

uint32_t leo_span_size(uint32_t type, uint32_t lba, uint32_t count)
{
    const uint32_t first = LEO_SYSTEM_BLOCKS + lba;
    return leo_logical_offset(type, first + count) - leo_logical_offset(type, first);
}

uint32_t leo_ram_start(uint32_t type)
{
    uint32_t blocks = 0;
    for (uint32_t i = 0; i < types[type].rom_zones; i++)
        blocks += blocks_in(types[type].order[i]);
    return blocks - LEO_SYSTEM_BLOCKS;
}

uint32_t leo_ram_size(uint32_t type)
{
    return leo_span_size(type, leo_ram_start(type), LEO_USER_BLOCKS - leo_ram_start(type));
}

struct geometry leo_ram_geometry(uint32_t type)
{
    static uint32_t tables[LEO_TYPES][LEO_LARGEST_RAM_BLOCKS + 1];
    uint32_t *offsets = tables[type];
    const uint32_t start = leo_ram_start(type);
    const uint32_t frames = LEO_USER_BLOCKS - start;
    if (offsets[frames] == 0) {
        for (uint32_t frame = 1; frame <= frames; frame++)
            offsets[frame] = leo_span_size(type, start, frame);
    }
    /* The area runs inwards and back out, and no block is larger than its first. */
    return (struct geometry){ .frames = frames, .frame_size = offsets[1], .offsets = offsets };
}

uint32_t leo_type_of_ram_size(uint64_t size)
{
    uint32_t type = 0;
    while (type < LEO_TYPES && leo_ram_size(type) != size)
        type++;
    return type;
}

static uint32_t defects_before(const uint8_t *system, uint32_t zone)
{
    return zone == 0 ? 0 : system[SYSTEM_DEFECT_ENDS + zone - 1];
}

bool leo_defects_valid(const uint8_t system[SYSTEM_RECORD_SIZE])
{
    for (uint32_t zone = 0; zone < LEO_ZONES; zone++) {
        const uint32_t first = defects_before(system, zone);
        const uint32_t end = defects_before(system, zone + 1);
        if (end < first || end > DEFECT_LIMIT || end - first > SPARE_TRACKS)
            return false;
    }
    return true;
}

static uint32_t skip_defects(const uint8_t *system, uint32_t zone, uint32_t track)
{
    const uint32_t end = defects_before(system, zone + 1);
    for (uint32_t i = defects_before(system, zone); i < end; i++) {
        if (system[SYSTEM_DEFECTS + i] > track)
            break;
        track++;
    }
    return track;
}

struct leo_position leo_position(uint32_t type, const uint8_t *system, uint32_t disk_lba)
{
    const struct zoned_block found = find_zone(type, disk_lba);
    struct leo_position at = { .zone = found.zone,
                               .head = found.zone / ZONES_PER_SIDE,
                               .block = disk_lba % 4 == 1 || disk_lba % 4 == 2 };
    uint32_t track = found.index / LEO_BLOCKS_PER_TRACK;
    if (at.head == 1)
        track = tracks_in(at.zone) - SPARE_TRACKS - 1 - track;
    /* The system area holds the lists, so it has to be found without them. */
    if (system && disk_lba >= LEO_SYSTEM_BLOCKS)
        track = skip_defects(system, at.zone, track);

    at.cylinder = track;
    for (uint32_t zone = 0; zone < at.zone % ZONES_PER_SIDE; zone++)
        at.cylinder += tracks_in(zone);
    at.offset = (track * LEO_BLOCKS_PER_TRACK + at.block) * block_size_in(at.zone);
    for (uint32_t zone = 0; zone < at.zone; zone++)
        at.offset += tracks_in(zone) * LEO_BLOCKS_PER_TRACK * block_size_in(zone);
    return at;
}
