#include "card_edits.h"

void put_hex(uint8_t *at, const char *digits)
{
    const struct bytes bytes = hex(digits);
    memcpy(at, bytes.data, bytes.size);
}

void assert_hex(const uint8_t *at, const char *digits)
{
    const struct bytes bytes = hex(digits);
    assert_memory_equal(at, bytes.data, bytes.size);
}

void card_poke(struct fs_harness *harness, uint32_t frame, size_t offset, const char *digits)
{
    uint8_t *data = harness_frame(harness, frame);
    put_hex(data + offset, digits);
    data[127] = bytes_xor(data, 127);
}

void card_replace_frame(struct fs_harness *harness, uint32_t spare, uint32_t frame)
{
    put_le32(harness_frame(harness, 16 + spare), frame);
    card_poke(harness, 16 + spare, 4, "00");
    memcpy(harness_frame(harness, 36 + spare), harness_frame(harness, frame), 128);
    memset(harness_frame(harness, frame), 0xEE, 128);
}

void pak_poke_link(struct fs_harness *harness, uint32_t page, uint16_t link)
{
    for (uint32_t copy = 1; copy <= 2; copy++) {
        uint8_t *table = harness_frame(harness, copy);
        uint8_t *entry = table + page * 2;
        table[1] = (uint8_t)(table[1] - entry[0] - entry[1] + (link >> 8) + link);
        put_be16(entry, link);
    }
}

uint8_t *pak_entry(const struct fs_harness *harness, uint32_t slot)
{
    return harness_frame(harness, 3) + (slot - 1) * 32;
}
