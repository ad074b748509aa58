/* The demo's iQue card: a sparse file, in which only saves and system files have content. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "console/ique/formats/save_layout.h"
#include "console/ique/superblock/superblock.h"
#include "dexc/base/file.h"
#include "dexc/base/text.h"
#include "makers.h"
#include "saves.h"

enum { TICKET_SIZE = 0x2B4C, TICKET_TITLE_AT = 0x48, TICKET_ID_AT = 0x2898, TITLE_ROOM = 64 };
enum { WORD = 4, OWNER_ID = 0x1234, SEQUENCE = 57 };

static const size_t ticket_chip_at[IQUE_CHIPS] = { 0x04, 0x0C, 0x14 };

static const struct demo_game {
    const char *title;
    uint32_t id;
    uint32_t blocks;
    struct ique_layout layout;
    bool played;
} games[] = {
    { "Moon Rally 64", 9101101, 512, { { [IQUE_EEPROM] = IQUE_SMALL_EEPROM_SIZE } }, true },
    { "星之旅", 9201102, 1024, { { [IQUE_SRAM] = IQUE_SRAM_SIZE } }, true },
    { "Tiny Knights", 9202101, 640, { { [IQUE_FLASHRAM] = IQUE_FLASHRAM_SIZE } }, true },
    { "Jelly Deep", 9301101, 256, { { [IQUE_EEPROM] = IQUE_LARGE_EEPROM_SIZE } }, false },
};

static const struct demo_save notes[] = {
    { .codes = "NZMEZZ", .units = 12, .name = "MOON RALLY GHOST", .extension = "B" },
    { .codes = "NZPEZX", .units = 6, .name = "POND PALS" },
    { 0 },
};

struct builder {
    const char *path;
    int fd;
    struct bbfs fs;
    size_t files;
    uint32_t next_block;
};

static enum dx_status put(const struct builder *builder, uint32_t block, struct bytes data,
                          struct dx_error *err)
{
    if (lseek(builder->fd, (off_t)block * BBFS_BLOCK_SIZE, SEEK_SET) < 0)
        return file_error(err, errno, "write", builder->path);
    return file_write_fd(builder->fd, builder->path, data, err);
}

/* What follows `content` in the file is zeros. */
static enum dx_status add_file(struct builder *builder, const char *name, size_t size,
                               struct bytes content, struct dx_error *err)
{
    struct bbfs_file *file = &builder->fs.files[builder->files++];
    const uint32_t blocks = (uint32_t)((size + BBFS_BLOCK_SIZE - 1) / BBFS_BLOCK_SIZE);
    *file = (struct bbfs_file){ .used = 1,
                                .first = (uint16_t)builder->next_block,
                                .size = blocks * BBFS_BLOCK_SIZE };
    bbfs_name_parse(name, file->name);
    for (uint32_t i = 1; i <= blocks; i++, builder->next_block++)
        builder->fs.table[builder->next_block] =
            (uint16_t)(i < blocks ? builder->next_block + 1 : BBFS_LAST);
    return put(builder, file->first, content, err);
}

static enum dx_status add_tickets(struct builder *builder, struct dx_error *err)
{
    uint8_t tickets[WORD + ARRAY_LEN(games) * TICKET_SIZE] = { 0 };
    put_be32(tickets, ARRAY_LEN(games));
    for (size_t i = 0; i < ARRAY_LEN(games); i++) {
        uint8_t *ticket = tickets + WORD + i * TICKET_SIZE;
        size_t length = 0;
        for (size_t chip = 0; chip < IQUE_CHIPS; chip++)
            put_be32(ticket + ticket_chip_at[chip], games[i].layout.sizes[chip]);
        text_encode(games[i].title, TEXT_GB2312, ticket + TICKET_TITLE_AT, TITLE_ROOM, &length);
        put_be32(ticket + TICKET_ID_AT, games[i].id);
    }
    return add_file(builder, "ticket.sys", sizeof tickets,
                    (struct bytes){ tickets, sizeof tickets }, err);
}

static enum dx_status add_game(struct builder *builder, const struct demo_game *game,
                               struct dx_error *err)
{
    char name[BBFS_NAME_TEXT_SIZE];
    text_format(name, sizeof name, "%08x.%s", game->id, game->played ? "rec" : "app");
    DX_TRY(
        add_file(builder, name, (size_t)game->blocks * BBFS_BLOCK_SIZE, (struct bytes){ 0 }, err));
    if (!game->played)
        return DX_OK;
    text_format(name, sizeof name, "%08x.sta", game->id);
    return add_file(builder, name, ique_layout_offset(&game->layout, IQUE_CHIPS),
                    (struct bytes){ (const uint8_t *)game->title, strlen(game->title) }, err);
}

static enum dx_status build(struct builder *builder, struct dx_error *err)
{
    uint8_t block[BBFS_BLOCK_SIZE];
    DX_AUTO(card_image) pak = { 0 };
    struct bbfs *fs = &builder->fs;
    for (uint32_t i = 0; i < fs->blocks; i++)
        fs->table[i] = bbfs_is_data_block(fs, i) ? BBFS_FREE : BBFS_RESERVED;
    put_be32(block, OWNER_ID);
    DX_TRY(add_file(builder, "id.sys", WORD, (struct bytes){ block, WORD }, err));
    DX_TRY(add_tickets(builder, err));
    for (size_t i = 0; i < ARRAY_LEN(games); i++)
        DX_TRY(add_game(builder, &games[i], err));
    DX_TRY(demo_card_build(notes, &pak, err));
    DX_TRY(add_file(builder, "1.pak", pak.frames.size, buffer_bytes(&pak.frames), err));
    bbfs_encode(fs, BBFS_PART_MAIN, block);
    /* Being the last block, this also gives the file its size. */
    return put(builder, fs->blocks - 1, (struct bytes){ block, sizeof block }, err);
}

enum dx_status demo_make_ique(const char *path, struct dx_error *err)
{
    struct builder builder = {
        .path = path,
        .fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666),
        .fs = { .blocks = BBFS_SMALL_CARD, .sequence = SEQUENCE },
        .next_block = BBFS_BOOT_BLOCKS,
    };
    if (builder.fd < 0)
        return file_error(err, errno, "write", path);
    const enum dx_status status = build(&builder, err);
    close(builder.fd);
    return status;
}
