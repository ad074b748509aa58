/* The 64DD's file system. */
#include <string.h>

#include "console/64dd/descriptor.h"
#include "console/64dd/fs/volume.h"
#include "exercise.h"
#include "fuzz.h"

static void seal(const struct geometry *geometry, uint8_t *data)
{
    const size_t size = geometry_offset(geometry, MFS_TABLE_BLOCKS);
    uint32_t sum = get_be32(data + HEADER_CHECKSUM);
    for (size_t at = 0; at + sizeof sum <= size; at += sizeof sum)
        sum ^= get_be32(data + at);
    put_be32(data + HEADER_CHECKSUM, sum);
    memcpy(data + size, data, size);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    enum { WRITABLE_TYPES = LEO_TYPES - 1 };
    const struct sparse image = sparse_parse((struct bytes){ data, size });
    const uint32_t type = leo_type_of_ram_size(image.size);
    struct subject subject = {
        .type = &leo_card_type,
        .geometry = leo_ram_geometry(type < WRITABLE_TYPES ? type : image.size % WRITABLE_TYPES),
        .seal = seal,
    };
    subject.sealed_size = geometry_offset(&subject.geometry, MFS_FIRST_DATA);
    exercise(&subject, &image);
    return 0;
}
