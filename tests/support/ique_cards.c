#include "support/ique_cards.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "console/n64/descriptor.h"
#include "support/cards.h"
#include "support/unit.h"

enum { ENTRIES = 0x2000, ENTRY = 20, MAGIC = 0x3FF4, NUMBER = 0x3FF8, LINK = 0x3FFC, SUM = 0x3FFE };
enum { TICKET = 0x2B4C, TABLE = 4096 };

static const struct {
    const char *name;
    uint32_t blocks;
} files[] = {
    { "ticket\0\0sys", 4 },      { "id\0\0\0\0\0\0sys", 1 }, { "005d1870rec", 2 },
    { "005d1870sta", 1 },        { "00200f70rec", 2 },       { "00200f70sta", 2 },
    { "0010cd30app", 1 },        { "00201358app", 1 },       { "0097142dapp", 1 },
    { "1\0\0\0\0\0\0\0pak", 2 }, { "temp\0\0\0\0tmp", 1 },
};

static const struct {
    uint32_t id, eeprom, flash, sram;
    const char *title;
} tickets[] = {
    { 6101105, 512, 0, 0, "\xEF\xBB\xC2\xED\xC1\xA6\xC5\xB7\xD2\xBD\xC9\xFA\n" },
    { 2101104, 0, 0, 32768, "" },
    { 2102104, 0, 131072, 0, "" },
    { 9901101, 2048, 0, 32768, "Twin Chips" },
};

void ique_card_peek(const char *path, uint32_t block, uint8_t *out)
{
    const int fd = open(path, O_RDONLY);
    require(fd >= 0 && pread(fd, out, IQUE_BLOCK, (off_t)block * IQUE_BLOCK) == IQUE_BLOCK);
    close(fd);
}

void ique_card_poke(const char *path, uint32_t block, const uint8_t *data)
{
    const int fd = open(path, O_WRONLY);
    require(fd >= 0 && pwrite(fd, data, IQUE_BLOCK, (off_t)block * IQUE_BLOCK) == IQUE_BLOCK);
    close(fd);
}

static uint16_t shortfall(const uint8_t *block)
{
    uint32_t sum = 0;
    for (size_t at = 0; at < IQUE_BLOCK; at += 2)
        sum += get_be16(block + at);
    return (uint16_t)(0xCAD7 - sum);
}

void ique_seal(uint8_t *block)
{
    put_be16(block + SUM, (uint16_t)(get_be16(block + SUM) + shortfall(block)));
}

static void fill_tickets(uint8_t *file)
{
    put_be32(file, ARRAY_LEN(tickets));
    for (size_t i = 0; i < ARRAY_LEN(tickets); i++) {
        uint8_t *ticket = file + 4 + i * TICKET;
        put_be32(ticket + 0x04, tickets[i].eeprom);
        put_be32(ticket + 0x0C, tickets[i].flash);
        put_be32(ticket + 0x14, tickets[i].sram);
        put_be16(ticket + 0x44, 3000);
        put_be16(ticket + 0x46, 500);
        memcpy(ticket + 0x48 + 3500, tickets[i].title, strlen(tickets[i].title) + 1);
        put_be32(ticket + 0x2898, tickets[i].id);
    }
}

static void store_content(const char *path, size_t index, uint32_t first, uint64_t *seed)
{
    uint8_t content[4 * IQUE_BLOCK];
    random_fill(seed, content, (size_t)files[index].blocks * IQUE_BLOCK);
    if (index == 0)
        fill_tickets(content);
    if (files[index].name[0] == '1') {
        struct buffer pak = made_image(&n64_card_type, NULL, 0);
        memcpy(content, pak.data, pak.size);
        buffer_release(&pak);
    }
    for (uint32_t i = 0; i < files[index].blocks; i++)
        ique_card_poke(path, first + i, content + (size_t)i * IQUE_BLOCK);
}

static uint8_t *table_entry(uint8_t parts[2][IQUE_BLOCK], uint32_t block)
{
    return parts[block / TABLE] + (size_t)block % TABLE * 2;
}

void ique_card_make(const char *path, uint32_t blocks, uint64_t seed)
{
    uint8_t parts[2][IQUE_BLOCK] = { { 0 } };
    uint32_t next = 0x40;
    put_file(path, "", 0);
    require(truncate(path, (off_t)blocks * IQUE_BLOCK) == 0);
    for (uint32_t block = 0; block < blocks; block++)
        put_be16(table_entry(parts, block), block < 0x40 || block >= blocks - 16 ? 0xFFFD : 0);
    for (size_t i = 0; i < ARRAY_LEN(files); i++) {
        uint8_t *entry = parts[0] + ENTRIES + i * ENTRY;
        memcpy(entry, files[i].name, 11);
        entry[11] = 1;
        put_be16(entry + 12, (uint16_t)next);
        put_be32(entry + 16, files[i].blocks * IQUE_BLOCK);
        store_content(path, i, next, &seed);
        for (uint32_t left = files[i].blocks; left-- > 0; next++)
            put_be16(table_entry(parts, next), (uint16_t)(left > 0 ? next + 1 : 0xFFFF));
    }
    put_be16(parts[0] + LINK, (uint16_t)(blocks > TABLE ? blocks - 2 : 0));
    for (uint32_t part = 0; part < blocks / TABLE; part++) {
        put_be32(parts[part] + MAGIC, part == 0 ? 0x42424653 : 0x4242464C);
        put_be32(parts[part] + NUMBER, 7);
        ique_seal(parts[part]);
        ique_card_poke(path, blocks - 3 + part, parts[part]);
    }
}

static bool load(const char *path, uint32_t block, uint32_t blocks, uint8_t parts[2][IQUE_BLOCK])
{
    ique_card_peek(path, block, parts[0]);
    if (memcmp(parts[0] + MAGIC, "BBFS", 4) != 0 || shortfall(parts[0]) != 0)
        return false;
    if (blocks == TABLE)
        return true;
    ique_card_peek(path, get_be16(parts[0] + LINK), parts[1]);
    return memcmp(parts[1] + MAGIC, "BBFL", 4) == 0 && shortfall(parts[1]) == 0 &&
           get_be32(parts[1] + NUMBER) == get_be32(parts[0] + NUMBER);
}

static uint32_t load_newest(const char *path, uint8_t parts[2][IQUE_BLOCK])
{
    struct stat info;
    uint32_t best = 0;
    uint32_t highest = 0;
    require(stat(path, &info) == 0);
    const uint32_t blocks = (uint32_t)(info.st_size / IQUE_BLOCK);
    for (uint32_t block = blocks - 1; block >= blocks - 16; block--) {
        if (load(path, block, blocks, parts) && get_be32(parts[0] + NUMBER) >= highest) {
            best = block;
            highest = get_be32(parts[0] + NUMBER);
        }
    }
    require(best != 0 && load(path, best, blocks, parts));
    return best;
}

uint32_t ique_card_superblock(const char *path)
{
    uint8_t parts[2][IQUE_BLOCK];
    return load_newest(path, parts);
}

void ique_card_patch(const char *path, size_t offset, struct bytes patch)
{
    uint8_t parts[2][IQUE_BLOCK];
    const uint32_t block = load_newest(path, parts);
    memcpy(parts[0] + offset, patch.data, patch.size);
    ique_seal(parts[0]);
    ique_card_poke(path, block, parts[0]);
}

static struct buffer read_entry(const char *path, uint8_t parts[2][IQUE_BLOCK],
                                const uint8_t *entry)
{
    struct buffer content = { 0 };
    for (uint32_t block = get_be16(entry + 12); block != 0xFFFF;
         block = get_be16(table_entry(parts, block))) {
        require(block >= 0x40 && block < 2 * TABLE && content.size < get_be32(entry + 16));
        uint8_t *room = buffer_extend(&content, IQUE_BLOCK);
        require(room);
        ique_card_peek(path, block, room);
    }
    assert_int_equal(content.size, get_be32(entry + 16));
    return content;
}

struct buffer ique_card_file(const char *path, const char *name)
{
    uint8_t parts[2][IQUE_BLOCK];
    load_newest(path, parts);
    for (const uint8_t *entry = parts[0] + ENTRIES; entry < parts[0] + MAGIC; entry += ENTRY) {
        char text[16];
        snprintf(text, sizeof text, "%.8s.%.3s", (const char *)entry, (const char *)entry + 8);
        if (entry[11] && strcmp(text, name) == 0)
            return read_entry(path, parts, entry);
    }
    return (struct buffer){ 0 };
}

uint64_t ique_card_digest(const char *path)
{
    uint8_t parts[2][IQUE_BLOCK];
    uint64_t digest = 0;
    load_newest(path, parts);
    for (const uint8_t *entry = parts[0] + ENTRIES; entry < parts[0] + MAGIC; entry += ENTRY) {
        if (!entry[11])
            continue;
        struct buffer content = read_entry(path, parts, entry);
        buffer_append(&content, entry, 11);
        digest += crc32_z(0, content.data, content.size);
        buffer_release(&content);
    }
    return digest;
}

struct bytes ique_descriptors(void)
{
    return hex("12 01 10 01 00 00 00 40 27 15 db bb 01 00 01 02 00 01  09 02 20 00 01 01 00 80 fa"
               "09 04 00 00 02 ff ff 00 00  07 05 82 02 40 00 00  07 05 02 02 40 00 00");
}
