/* ticket.sys: each game's title and the sizes of its save chips. Only the blocks that hold the
 * fields asked for are wanted. */
#include <string.h>

#include "dexc/base/text.h"
#include "games.h"

enum {
    COUNT_SIZE = 4,
    RECORD_SIZE = 0x2B4C,
    IMAGE_LENGTHS_AT = 0x44,
    IMAGES_AT = 0x48,
    TEXT_END = 0x2800,
    CONTENT_ID_AT = 0x2898,
    LONGEST_TITLE = 64,
    LARGEST_CHIP = 1024 * 1024,
};

static const size_t chip_size_at[IQUE_CHIPS] = {
    [IQUE_EEPROM] = 0x04, [IQUE_FLASHRAM] = 0x0C, [IQUE_SRAM] = 0x14
};

struct reader {
    const struct volume *volume;
    const struct bbfs_file *file;
    bool fetch;
    bool waiting; /* for a block that may still come, unlike one that is bad */
};

/* The range lies within the file. */
static bool read_bytes(struct reader *reader, size_t offset, uint8_t *out, size_t size)
{
    struct medium *medium = reader->volume->medium;
    uint32_t block = reader->file->first;
    for (size_t done = 0; done < size;) {
        for (; offset >= BBFS_BLOCK_SIZE; offset -= BBFS_BLOCK_SIZE)
            block = reader->volume->fs.table[block];
        const bool bad = medium_is_bad(medium, block);
        const uint8_t *data =
            reader->fetch && !bad ? medium_need(medium, block) : medium_peek(medium, block);
        if (!data) {
            reader->waiting |= !bad;
            return false;
        }
        const size_t count = DX_MIN(size - done, BBFS_BLOCK_SIZE - offset);
        memcpy(out + done, data + offset, count);
        done += count;
        offset += count;
    }
    return true;
}

static void read_title(struct reader *reader, size_t record, size_t at, char *out, size_t size)
{
    static const uint8_t stray_mark[] = { 0xEF, 0xBB };
    uint8_t raw[LONGEST_TITLE] = { 0 };
    size_t length = 0;
    for (; length < sizeof raw && at + length < TEXT_END; length++) {
        if (!read_bytes(reader, record + at + length, raw + length, 1))
            return;
        if (raw[length] == '\0' || raw[length] == '\n' || raw[length] == '\r')
            break;
    }
    const size_t skipped = memcmp(raw, stray_mark, sizeof stray_mark) == 0 ? sizeof stray_mark : 0;
    text_decode((struct bytes){ raw + skipped, length - skipped }, TEXT_GB2312, out, size);
    text_normalise(out, size);
}

static void read_record(struct reader *reader, size_t record, struct game *game)
{
    uint8_t head[IMAGES_AT];
    struct ique_layout layout;
    bool plausible = true;
    if (!read_bytes(reader, record, head, sizeof head))
        return;
    for (size_t chip = 0; chip < IQUE_CHIPS; chip++) {
        layout.sizes[chip] = get_be32(head + chip_size_at[chip]);
        plausible &= layout.sizes[chip] <= LARGEST_CHIP;
    }
    if (plausible) {
        game->has_ticket = true;
        game->layout = layout;
    }
    const size_t images =
        (size_t)get_be16(head + IMAGE_LENGTHS_AT) + get_be16(head + IMAGE_LENGTHS_AT + 2);
    read_title(reader, record, IMAGES_AT + images, game->title, sizeof game->title);
}

bool ticket_look_up(const struct volume *volume, bool fetch, struct game *game)
{
    static const uint8_t name[BBFS_NAME_SIZE] = {
        't', 'i', 'c', 'k', 'e', 't', 0, 0, 's', 'y', 's'
    };
    struct reader reader = { .volume = volume,
                             .file = bbfs_find(&volume->fs, name),
                             .fetch = fetch };
    uint8_t word[COUNT_SIZE];
    if (!reader.file || reader.file->size == 0 || volume_fault(volume, reader.file) != BBFS_SOUND ||
        !read_bytes(&reader, 0, word, sizeof word))
        return !reader.waiting;
    const size_t count = DX_MIN(get_be32(word), (reader.file->size - COUNT_SIZE) / RECORD_SIZE);
    for (size_t i = 0; i < count && !reader.waiting; i++) {
        const size_t record = COUNT_SIZE + i * RECORD_SIZE;
        if (read_bytes(&reader, record + CONTENT_ID_AT, word, sizeof word) &&
            game_family(get_be32(word)) == game_family(game->id)) {
            read_record(&reader, record, game);
            break;
        }
    }
    return !reader.waiting;
}
