#include <string.h>

#include "superblock.h"

enum {
    TABLE_ENTRIES = 4096,
    FILES_AT = 0x2000,
    MAGIC_AT = 0x3FF4,
    MAGIC_SIZE = 4,
    SEQUENCE_AT = 0x3FF8,
    LINK_AT = 0x3FFC,
    CHECKSUM_AT = 0x3FFE,
    WORD_SUM = 0xCAD7,
};

enum { FILE_SIZE = 20, USED_AT = 11, FIRST_AT = 12, PADDING_AT = 14, SIZE_AT = 16 };

static const uint8_t main_magic[MAGIC_SIZE] = { 'B', 'B', 'F', 'S' };
static const uint8_t continuation_magic[MAGIC_SIZE] = { 'B', 'B', 'F', 'L' };

static uint16_t word_sum(const uint8_t *block)
{
    uint32_t sum = 0;
    for (size_t at = 0; at < BBFS_BLOCK_SIZE; at += 2)
        sum += (uint32_t)block[at] << 8 | block[at + 1];
    return (uint16_t)sum;
}

bool bbfs_has_magic(const uint8_t *block)
{
    return memcmp(block + MAGIC_AT, main_magic, MAGIC_SIZE) == 0 ||
           memcmp(block + MAGIC_AT, continuation_magic, MAGIC_SIZE) == 0;
}

enum bbfs_part bbfs_part_of(const uint8_t *block)
{
    if (!block || !bbfs_has_magic(block) || word_sum(block) != WORD_SUM)
        return BBFS_PART_NONE;
    return memcmp(block + MAGIC_AT, main_magic, MAGIC_SIZE) == 0 ? BBFS_PART_MAIN
                                                                 : BBFS_PART_CONTINUATION;
}

uint32_t bbfs_sequence_of(const uint8_t *block)
{
    return get_be32(block + SEQUENCE_AT);
}

uint32_t bbfs_first_slot(uint32_t blocks)
{
    return blocks - BBFS_SLOTS;
}

bool bbfs_is_data_block(const struct bbfs *fs, uint32_t block)
{
    return block >= BBFS_BOOT_BLOCKS && block < bbfs_first_slot(fs->blocks);
}

/* NULL unless the link leads to a continuation from the same commit. */
static const uint8_t *continuation_of(const struct bbfs_slots *slots, const uint8_t *block)
{
    const uint32_t index = get_be16(block + LINK_AT) - bbfs_first_slot(slots->blocks);
    const uint8_t *rest = index < BBFS_SLOTS ? slots->data[index] : NULL;
    if (!rest || bbfs_part_of(rest) != BBFS_PART_CONTINUATION)
        return NULL;
    return bbfs_sequence_of(rest) == bbfs_sequence_of(block) ? rest : NULL;
}

static bool is_candidate(const struct bbfs_slots *slots, const uint8_t *block)
{
    return bbfs_part_of(block) == BBFS_PART_MAIN &&
           (slots->blocks == BBFS_SMALL_CARD || continuation_of(slots, block));
}

static void decode_table(const uint8_t *block, uint16_t *table)
{
    for (size_t i = 0; i < TABLE_ENTRIES; i++)
        table[i] = get_be16(block + 2 * i);
}

bool bbfs_decode(const struct bbfs_slots *slots, uint32_t index, struct bbfs *out)
{
    const uint8_t *block = slots->data[index];
    if (!block || !is_candidate(slots, block))
        return false;
    memset(out, 0, sizeof *out);
    out->blocks = slots->blocks;
    out->sequence = bbfs_sequence_of(block);
    out->home = bbfs_first_slot(slots->blocks) + index;
    decode_table(block, out->table);
    const uint8_t *rest = slots->blocks == BBFS_LARGE_CARD ? continuation_of(slots, block) : NULL;
    if (rest) {
        out->continuation = get_be16(block + LINK_AT);
        decode_table(rest, out->table + TABLE_ENTRIES);
    }
    for (size_t i = 0; i < BBFS_FILES; i++) {
        const uint8_t *raw = block + FILES_AT + i * FILE_SIZE;
        struct bbfs_file *file = &out->files[i];
        memcpy(file->name, raw, BBFS_NAME_SIZE);
        file->used = raw[USED_AT];
        file->first = get_be16(raw + FIRST_AT);
        file->padding = get_be16(raw + PADDING_AT);
        file->size = get_be32(raw + SIZE_AT);
    }
    return true;
}

bool bbfs_choose(const struct bbfs_slots *slots, struct bbfs *out)
{
    const uint8_t *best = NULL;
    uint32_t best_index = 0;
    for (uint32_t index = 0; index < BBFS_SLOTS; index++) {
        const uint8_t *block = slots->data[index];
        /* On a tie the lower block stays. */
        if (!block || (best && bbfs_sequence_of(block) <= bbfs_sequence_of(best)))
            continue;
        if (is_candidate(slots, block)) {
            best = block;
            best_index = index;
        }
    }
    return best && bbfs_decode(slots, best_index, out);
}

void bbfs_encode(const struct bbfs *fs, enum bbfs_part part, uint8_t out[BBFS_BLOCK_SIZE])
{
    const bool is_main = part == BBFS_PART_MAIN;
    const uint16_t *table = is_main ? fs->table : fs->table + TABLE_ENTRIES;
    memset(out, 0, BBFS_BLOCK_SIZE);
    for (size_t i = 0; i < TABLE_ENTRIES; i++)
        put_be16(out + 2 * i, table[i]);
    for (size_t i = 0; is_main && i < BBFS_FILES; i++) {
        uint8_t *raw = out + FILES_AT + i * FILE_SIZE;
        const struct bbfs_file *file = &fs->files[i];
        memcpy(raw, file->name, BBFS_NAME_SIZE);
        raw[USED_AT] = file->used;
        put_be16(raw + FIRST_AT, file->first);
        put_be16(raw + PADDING_AT, file->padding);
        put_be32(raw + SIZE_AT, file->size);
    }
    memcpy(out + MAGIC_AT, is_main ? main_magic : continuation_magic, MAGIC_SIZE);
    put_be32(out + SEQUENCE_AT, fs->sequence);
    put_be16(out + LINK_AT, is_main ? (uint16_t)fs->continuation : 0);
    put_be16(out + CHECKSUM_AT, (uint16_t)(WORD_SUM - word_sum(out)));
}
