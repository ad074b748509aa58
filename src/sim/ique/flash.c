/* The console's card: NAND with its faults, and as much of the file system as the console uses. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "player.h"

enum { BOOT_BLOCKS = 0x40, BLOCKS_PER_TABLE = 4096, CHAIN_END = 0xFFFF, GOOD_SUM = 0xCAD7 };
enum { ENTRIES = 0x2000, ENTRY = 20, MAGIC = 0x3FF4, SEQUENCE = 0x3FF8, LINK = 0x3FFC };
enum { ENTRY_EXTENSION = 8, ENTRY_USED = 11, ENTRY_FIRST = 12, ENTRY_LENGTH = 16 };
enum { SPARE_SLIP = 6, SPARE_SECOND_ECC = 8, SPARE_FIRST_ECC = 13, HALF_PAGE = 256 };

/* Options that name blocks take several, joined by plus signs. */
static bool is_listed(const struct player *player, const char *option, uint32_t block)
{
    char *end = NULL;
    for (const char *at = sim_option(player->sim, option); at; at = *end == '+' ? end + 1 : NULL) {
        if (strtoul(at, &end, 0) == block && end != at)
            return true;
    }
    return false;
}

bool flash_is_bad(const struct player *player, uint32_t block)
{
    return is_listed(player, "bad", block);
}

static bool is_superblock_area(const struct player *player, uint32_t block)
{
    return slot_frames(player->sim) - 1 - block < SUPERBLOCK_AREA;
}

static bool peek(const struct player *player, uint32_t block, uint8_t *out)
{
    return !is_listed(player, "unreadable", block) && slot_peek(player->sim, block, out);
}

static bool peek_superblock(const struct player *player, uint32_t block, const char *magic,
                            uint8_t *out)
{
    uint16_t sum = 0;
    if (!is_superblock_area(player, block) || !peek(player, block, out) ||
        memcmp(out + MAGIC, magic, 4) != 0)
        return false;
    for (size_t at = 0; at < NAND_BLOCK; at += 2)
        sum = (uint16_t)(sum + get_be16(out + at));
    return sum == GOOD_SUM;
}

static void find_newest(const struct player *player, struct superblock *newest)
{
    const uint32_t blocks = slot_frames(player->sim);
    newest->valid = false;
    for (uint32_t i = 1; blocks > 0 && i <= SUPERBLOCK_AREA; i++) {
        struct superblock found = { .valid = true, .blocks = { blocks - i } };
        if (!peek_superblock(player, blocks - i, "BBFS", found.data[0]))
            continue;
        const uint32_t sequence = get_be32(found.data[0] + SEQUENCE);
        if (blocks > BLOCKS_PER_TABLE) {
            found.blocks[1] = get_be16(found.data[0] + LINK);
            if (!peek_superblock(player, found.blocks[1], "BBFL", found.data[1]) ||
                get_be32(found.data[1] + SEQUENCE) != sequence)
                continue;
        }
        if (!newest->valid || sequence >= get_be32(newest->data[0] + SEQUENCE))
            *newest = found;
    }
}

static uint32_t table_entry(const struct superblock *loaded, uint32_t block)
{
    return get_be16(loaded->data[block / BLOCKS_PER_TABLE] + (size_t)block % BLOCKS_PER_TABLE * 2);
}

int32_t flash_load(struct player *player)
{
    player->change_unreported = false;
    find_newest(player, &player->loaded);
    if (!sim_has_card(player->sim))
        return RESULT_NO_CARD;
    return player->loaded.valid ? 0 : RESULT_FAILED;
}

void flash_notice_change(struct player *player)
{
    if (player->insertions == player->sim->slot->insertions)
        return;
    player->insertions = player->sim->slot->insertions;
    if (player->power_cut || !sim_option(player->sim, "quiet-swap")) {
        player->token = 0;
        player->change_unreported = !player->power_cut;
    }
    player->power_cut = false;
}

static uint32_t parity(uint32_t value)
{
    return (uint32_t)__builtin_parity(value);
}

/* The SmartMedia Hamming code of 256 bytes. */
static void put_ecc(const uint8_t *data, uint8_t *out)
{
    static const uint8_t masks[] = { 0x55, 0xAA, 0x33, 0xCC, 0x0F, 0xF0 };
    uint32_t odd = 0;
    uint32_t even = 0;
    uint32_t lines = 0;
    uint32_t columns = 0;
    for (uint32_t at = 0; at < HALF_PAGE; at++) {
        odd ^= parity(data[at]) ? at : 0;
        even ^= parity(data[at]) ? HALF_PAGE - 1 - at : 0;
    }
    for (uint32_t bit = 0; bit < 8; bit++)
        lines |= (odd >> bit & 1) << (2 * bit + 1) | (even >> bit & 1) << 2 * bit;
    const uint8_t all = bytes_xor(data, HALF_PAGE);
    for (size_t i = 0; i < ARRAY_LEN(masks); i++)
        columns |= parity(all & masks[i]) << (i + 2);
    put_le16(out, (uint16_t)~lines);
    out[2] = (uint8_t)~columns;
}

static void make_spare(const uint8_t *data, uint8_t *spare)
{
    memset(spare, 0xFF, NAND_SPARE);
    spare[SPARE_SLIP] = 0;
    put_ecc(data + NAND_BLOCK - 2 * (size_t)HALF_PAGE, spare + SPARE_FIRST_ECC);
    put_ecc(data + NAND_BLOCK - HALF_PAGE, spare + SPARE_SECOND_ECC);
}

static int32_t card_state(struct player *player)
{
    if (!sim_has_card(player->sim))
        return RESULT_NO_CARD;
    const bool changed = player->change_unreported;
    player->change_unreported = false;
    return changed ? RESULT_CHANGED : 0;
}

static int32_t read_data(struct player *player, uint32_t block, uint8_t *data)
{
    const int32_t state = card_state(player);
    if (state != 0)
        return state;
    const enum slot_result result = slot_read(player->sim, block, data);
    if (result == SLOT_EMPTY || result == SLOT_PULLED)
        return RESULT_NO_CARD;
    if (sim_option(player->sim, "erased") && is_superblock_area(player, block) &&
        bytes_all(data, NAND_BLOCK, 0))
        memset(data, 0xFF, NAND_BLOCK);
    const bool fails = is_listed(player, "unreadable", block) || sim_chance(player->sim, "flaky");
    return fails ? RESULT_FAILED : 0;
}

int32_t flash_read(struct player *player, uint32_t block, uint8_t *data, uint8_t *spare)
{
    const int32_t result = read_data(player, block, data);
    if (result != 0)
        memset(data, 0xA5, NAND_BLOCK);
    make_spare(data, spare);
    if (flash_is_bad(player, block))
        memset(spare, 0, NAND_SPARE);
    return result;
}

/* A console allows these writes, but a driver must never make them. */
static bool is_harmful(const struct player *player, uint32_t block)
{
    struct superblock newest = { 0 };
    find_newest(player, &newest);
    if (block < BOOT_BLOCKS || block >= slot_frames(player->sim) || flash_is_bad(player, block) ||
        !newest.valid)
        return true;
    if (is_superblock_area(player, block))
        return block == newest.blocks[0] || block == newest.blocks[1];
    return table_entry(&newest, block) != 0;
}

int32_t flash_write(struct player *player, uint32_t block, const uint8_t *data)
{
    const int32_t state = card_state(player);
    if (state != 0)
        return state;
    if (is_harmful(player, block))
        sim_violation(player->sim);
    const bool fails = is_listed(player, "failing", block);
    const bool cut_is_set = sim_option(player->sim, "cut") != NULL;
    uint8_t erased[NAND_BLOCK];
    memset(erased, 0xFF, sizeof erased);
    if (slot_write(player->sim, block, fails ? erased : data) != SLOT_OK) {
        player->power_cut = cut_is_set && !sim_option(player->sim, "cut");
        return RESULT_NO_CARD;
    }
    return fails ? RESULT_FAILED : 0;
}

static const uint8_t *find_entry(const struct superblock *loaded, const char *name)
{
    for (size_t at = ENTRIES; loaded->valid && at + ENTRY <= MAGIC; at += ENTRY) {
        const char *entry = (const char *)loaded->data[0] + at;
        char text[16];
        snprintf(text, sizeof text, "%.8s.%.3s", entry, entry + ENTRY_EXTENSION);
        if (entry[ENTRY_USED] && strcmp(text, name) == 0)
            return loaded->data[0] + at;
    }
    return NULL;
}

bool flash_file_matches(struct player *player, const char *name, uint32_t sum, uint32_t size)
{
    const uint8_t *entry = find_entry(&player->loaded, name);
    if (!entry)
        return false;
    uint32_t left = DX_MIN(size, get_be32(entry + ENTRY_LENGTH));
    for (uint32_t block = get_be16(entry + ENTRY_FIRST); left > 0 && block != CHAIN_END;
         block = table_entry(&player->loaded, block)) {
        uint8_t data[NAND_BLOCK];
        if (block >= slot_frames(player->sim) || !peek(player, block, data))
            return false;
        for (size_t i = 0; i < NAND_BLOCK && left > 0; i++, left--)
            sum -= data[i];
    }
    return left == 0 && sum == 0;
}
