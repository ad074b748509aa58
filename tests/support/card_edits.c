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

void card_poke(struct bench *bench, uint32_t frame, size_t offset, const char *digits)
{
    uint8_t *data = bench_frame(bench, frame);
    put_hex(data + offset, digits);
    data[127] = bytes_xor(data, 127);
}

void card_replace_frame(struct bench *bench, uint32_t spare, uint32_t frame)
{
    put_le32(bench_frame(bench, 16 + spare), frame);
    card_poke(bench, 16 + spare, 4, "00");
    memcpy(bench_frame(bench, 36 + spare), bench_frame(bench, frame), 128);
    memset(bench_frame(bench, frame), 0xEE, 128);
}

void pak_poke_link(struct bench *bench, uint32_t page, uint16_t link)
{
    for (uint32_t copy = 1; copy <= 2; copy++) {
        uint8_t *table = bench_frame(bench, copy);
        uint8_t *entry = table + page * 2;
        table[1] = (uint8_t)(table[1] - entry[0] - entry[1] + (link >> 8) + link);
        put_be16(entry, link);
    }
}

uint8_t *pak_entry(const struct bench *bench, uint32_t slot)
{
    return bench_frame(bench, 3) + (slot - 1) * 32;
}
