/* The iQue's file system. */
#include "console/ique/descriptor.h"
#include "console/ique/superblock/superblock.h"
#include "exercise.h"
#include "fuzz.h"

enum { WORDS_TOTAL = 0xCAD7, SUM_AT = BBFS_BLOCK_SIZE - 2 };

static void seal(const struct geometry *geometry, uint8_t *data)
{
    (void)geometry;
    for (size_t slot = 0; slot < BBFS_SLOTS; slot++) {
        uint8_t *block = data + slot * BBFS_BLOCK_SIZE;
        if (!bbfs_has_magic(block))
            continue;
        uint16_t rest = WORDS_TOTAL;
        for (size_t at = 0; at < SUM_AT; at += 2)
            rest = (uint16_t)(rest - get_be16(block + at));
        put_be16(block + SUM_AT, rest);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct sparse image = sparse_parse((struct bytes){ data, size });
    const uint32_t blocks =
        image.size / BBFS_BLOCK_SIZE > BBFS_SMALL_CARD ? BBFS_LARGE_CARD : BBFS_SMALL_CARD;
    const struct subject subject = {
        .type = &ique_card_type,
        .geometry = { .frames = blocks, .frame_size = BBFS_BLOCK_SIZE },
        .seal = seal,
        .sealed_at = (size_t)bbfs_first_slot(blocks) * BBFS_BLOCK_SIZE,
        .sealed_size = BBFS_SLOTS * BBFS_BLOCK_SIZE,
    };
    exercise(&subject, &image);
    return 0;
}
