#include "dexc/card/system.h"

static const struct system_info systems[SYSTEM_COUNT] = {
    [SYSTEM_NONE] = { .key = "folder",
                      .name = "host",
                      .article = "a",
                      .medium = "folder",
                      .unit = "file",
                      .backup_extension = "" },
    [SYSTEM_PS1] = { .key = "ps1",
                     .name = "PlayStation",
                     .article = "a",
                     .medium = "card",
                     .unit = "block",
                     .backup_extension = "mcr",
                     .card = { .frames = 1024, .frame_size = 128 } },
    [SYSTEM_N64] = { .key = "n64",
                     .name = "Nintendo 64",
                     .article = "a",
                     .medium = "pak",
                     .unit = "page",
                     .backup_extension = "mpk",
                     .untitled = true,
                     .card = { .frames = 128, .frame_size = 256 } },
    [SYSTEM_IQUE] = { .key = "ique",
                      .name = "iQue",
                      .article = "an",
                      .medium = "card",
                      .unit = "block",
                      .backup_extension = "",
                      .card = { .frames = 4096, .frame_size = 16384 } },
    [SYSTEM_64DD] = { .key = "64dd",
                      .name = "64DD",
                      .article = "a",
                      .medium = "disk",
                      .unit = "block",
                      .backup_extension = "ram" },
};

const struct system_info *system_info(enum system system)
{
    return &systems[system];
}

size_t geometry_offset(const struct geometry *geometry, uint32_t frame)
{
    return geometry->offsets ? geometry->offsets[frame] : (size_t)frame * geometry->frame_size;
}

size_t geometry_frame_size(const struct geometry *geometry, uint32_t frame)
{
    return geometry_offset(geometry, frame + 1) - geometry_offset(geometry, frame);
}

size_t geometry_size(const struct geometry *geometry)
{
    return geometry_offset(geometry, geometry->frames);
}

bool geometry_equal(const struct geometry *a, const struct geometry *b)
{
    return a->frames == b->frames && geometry_size(a) == geometry_size(b);
}
