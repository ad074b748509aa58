/* The files of a superblock: their names, their kinds, and the checks that the console makes. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "dexc/base/text.h"
#include "superblock.h"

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
        char name[BBFS_NAME_TEXT_SIZE];
        if (audit.faults[i] == BBFS_SOUND)
            continue;
        bbfs_name_text(fs->files[i].name, name);
        dx_error_set(err, DX_ERR_DAMAGED, "a damaged card is not written to, and \"%s\" %s", name,
                     bbfs_fault_text(audit.faults[i]));
        dx_advise(err, "back the card up now: the console drops such a file when it next saves");
        return DX_ERR_DAMAGED;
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

void bbfs_name_text(const uint8_t name[BBFS_NAME_SIZE], char out[BBFS_NAME_TEXT_SIZE])
{
    char raw[BBFS_NAME_TEXT_SIZE];
    const char *extension = (const char *)name + BBFS_STEM_SIZE;
    snprintf(raw, sizeof raw, "%.*s%s%.*s", BBFS_STEM_SIZE, (const char *)name,
             extension[0] ? "." : "", BBFS_EXTENSION_SIZE, extension);
    text_printable(raw, out, BBFS_NAME_TEXT_SIZE);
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
