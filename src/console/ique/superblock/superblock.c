#include "superblock.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "dexc/base/text.h"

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

static bool is_plain(uint8_t byte)
{
    return byte >= ' ' && byte <= '~';
}

static bool is_sound_name(const uint8_t name[BBFS_NAME_SIZE])
{
    for (size_t i = 1; i < BBFS_NAME_SIZE; i++) {
        if (name[i] != 0 && !is_plain(name[i]))
            return false;
    }
    return name[0] != 0;
}

static enum bbfs_fault claim_chain(const struct bbfs *fs, const struct bbfs_file *file,
                                   uint16_t owner, uint16_t *owners)
{
    uint32_t size = 0;
    if (!is_sound_name(file->name))
        return BBFS_FAULT_NAME;
    for (uint32_t block = file->first; block != BBFS_LAST; block = fs->table[block]) {
        if (!bbfs_is_data_block(fs, block))
            return BBFS_FAULT_CHAIN;
        if (owners[block] != 0)
            return owners[block] == owner ? BBFS_FAULT_LOOP : BBFS_FAULT_SHARED;
        owners[block] = owner;
        size += BBFS_BLOCK_SIZE;
    }
    return size == file->size ? BBFS_SOUND : BBFS_FAULT_SIZE;
}

void bbfs_audit(const struct bbfs *fs, struct bbfs_audit *out)
{
    memset(out, 0, sizeof *out);
    for (size_t i = 0; i < BBFS_FILES; i++) {
        const uint16_t owner = (uint16_t)(i + 1);
        if (fs->files[i].used)
            out->faults[i] = claim_chain(fs, &fs->files[i], owner, out->owners);
        if (out->faults[i] == BBFS_SOUND)
            continue;
        for (uint32_t block = fs->files[i].first;
             bbfs_is_data_block(fs, block) && out->owners[block] == owner; block = fs->table[block])
            out->owners[block] = 0;
    }
}

const char *bbfs_fault_text(enum bbfs_fault fault)
{
    static const char *const texts[] = {
        [BBFS_SOUND] = "is sound",
        [BBFS_FAULT_NAME] = "has a name that the console does not accept",
        [BBFS_FAULT_CHAIN] = "has a broken chain of blocks",
        [BBFS_FAULT_LOOP] = "has a chain of blocks that runs in a circle",
        [BBFS_FAULT_SHARED] = "shares a block with another file",
        [BBFS_FAULT_SIZE] = "has a size that does not match its blocks",
    };
    return texts[fault];
}

enum dx_status bbfs_require_sound(const struct bbfs *fs, struct dx_error *err)
{
    struct bbfs_audit audit;
    bbfs_audit(fs, &audit);
    for (size_t i = 0; i < BBFS_FILES; i++) {
        if (audit.faults[i] != BBFS_SOUND)
            return DX_FAIL_ADVISING(
                err, DX_ERR_DAMAGED,
                "back the card up now: the console drops such a file when it next saves",
                "a damaged card is not written to, and \"%s\" %s",
                bbfs_name(fs->files[i].name).text, bbfs_fault_text(audit.faults[i]));
    }
    return DX_OK;
}

static bool has_extension(const uint8_t name[BBFS_NAME_SIZE], const char *extension)
{
    return memcmp(name + BBFS_STEM_SIZE, extension, strlen(extension)) == 0;
}

enum bbfs_kind bbfs_kind_of(const uint8_t name[BBFS_NAME_SIZE])
{
    if (has_extension(name, "sta"))
        return BBFS_KIND_SAVE;
    if (has_extension(name, "pak"))
        return BBFS_KIND_PAK;
    if (has_extension(name, "u0") && isalnum(name[BBFS_NAME_SIZE - 1]))
        return BBFS_KIND_EXTRA;
    if (has_extension(name, "app") || has_extension(name, "rec"))
        return BBFS_KIND_GAME;
    if (memcmp(name, "temp\0\0\0\0tmp", BBFS_NAME_SIZE) == 0 ||
        memcmp(name, "state\0\0\0tmp", BBFS_NAME_SIZE) == 0)
        return BBFS_KIND_LEFTOVER;
    return BBFS_KIND_SYSTEM;
}

bool bbfs_is_save(const uint8_t name[BBFS_NAME_SIZE])
{
    const enum bbfs_kind kind = bbfs_kind_of(name);
    return kind == BBFS_KIND_SAVE || kind == BBFS_KIND_PAK || kind == BBFS_KIND_EXTRA;
}

bool bbfs_is_protected(const uint8_t name[BBFS_NAME_SIZE])
{
    return !bbfs_is_save(name) && bbfs_kind_of(name) != BBFS_KIND_LEFTOVER;
}

struct bbfs_name bbfs_name(const uint8_t name[BBFS_NAME_SIZE])
{
    struct bbfs_name out;
    char raw[BBFS_NAME_TEXT_SIZE];
    const char *extension = (const char *)name + BBFS_STEM_SIZE;
    snprintf(raw, sizeof raw, "%.*s%s%.*s", BBFS_STEM_SIZE, (const char *)name,
             extension[0] ? "." : "", BBFS_EXTENSION_SIZE, extension);
    text_printable(raw, out.text, sizeof out.text);
    return out;
}

bool bbfs_name_parse(const char *text, uint8_t out[BBFS_NAME_SIZE])
{
    const size_t stem = strcspn(text, ".");
    const char *extension = text + stem + (text[stem] == '.');
    if (stem == 0 || stem > BBFS_STEM_SIZE || strlen(extension) > BBFS_EXTENSION_SIZE)
        return false;
    memset(out, 0, BBFS_NAME_SIZE);
    memcpy(out, text, stem);
    for (size_t i = 0; extension[i]; i++)
        out[BBFS_STEM_SIZE + i] = (uint8_t)extension[i];
    return is_plain(out[0]) && is_sound_name(out);
}

const struct bbfs_file *bbfs_find(const struct bbfs *fs, const uint8_t name[BBFS_NAME_SIZE])
{
    for (size_t i = 0; i < BBFS_FILES; i++) {
        if (fs->files[i].used && memcmp(fs->files[i].name, name, BBFS_NAME_SIZE) == 0)
            return &fs->files[i];
    }
    return NULL;
}

bool bbfs_same_entry(const struct bbfs_file *a, const struct bbfs_file *b)
{
    return memcmp(a->name, b->name, BBFS_NAME_SIZE) == 0 && a->used == b->used &&
           a->first == b->first && a->padding == b->padding && a->size == b->size;
}
