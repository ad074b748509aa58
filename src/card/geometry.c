#include "dexc/card/geometry.h"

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
