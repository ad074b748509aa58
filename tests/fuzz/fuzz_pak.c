/* The Controller Pak's file system. */
#include <string.h>

#include "console/n64/descriptor.h"
#include "console/n64/layout.h"
#include "exercise.h"
#include "fuzz.h"

static void seal(const struct geometry *geometry, uint8_t *data)
{
    const uint32_t banks = geometry->frames / PAK_BANK_PAGES;
    uint8_t *index = data + PAK_PAGE_SIZE;
    pak_id_set_checksums(data + pak_id_offset(0));
    for (uint32_t bank = 0; bank < banks; bank++) {
        uint8_t *table = index + (size_t)bank * PAK_PAGE_SIZE;
        table[1] = pak_index_checksum(table, bank, banks);
    }
    memcpy(index + (size_t)banks * PAK_PAGE_SIZE, index, (size_t)banks * PAK_PAGE_SIZE);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct sparse image = sparse_parse((struct bytes){ data, size });
    const uint32_t banks = (image.size / PAK_BANK_SIZE - 1) % PAK_MAX_BANKS + 1;
    const struct subject subject = {
        .type = &n64_card_type,
        .geometry = { .frames = banks * PAK_BANK_PAGES, .frame_size = PAK_PAGE_SIZE },
        .seal = seal,
        .sealed_size = (1 + 2 * (size_t)banks) * PAK_PAGE_SIZE,
    };
    exercise(&subject, &image);
    return 0;
}
