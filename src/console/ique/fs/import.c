/* Makes saves for an iQue card out of host files: its own files, and those of N64 emulators. */
#include <ctype.h>
#include <string.h>

#include "console/ique/descriptor.h"
#include "dexc/base/file.h"
#include "dexc/base/text.h"
#include "match.h"
#include "save_rules.h"

struct chip_file {
    const char *extensions;
    enum ique_chip chip;
    bool swapped; /* each four bytes are reversed, as Project64 and Mupen64Plus have them */
};

static const struct chip_file chip_files[] = {
    { .extensions = "eep eeprom", .chip = IQUE_EEPROM },
    { .extensions = "sra", .chip = IQUE_SRAM, .swapped = true },
    { .extensions = "fla", .chip = IQUE_FLASHRAM, .swapped = true },
    { .extensions = "ram", .chip = IQUE_SRAM },
    { .extensions = "flash", .chip = IQUE_FLASHRAM },
};

static const char system_extensions[] = "app rec sys db tmp";

struct import {
    struct volume volume;
    const char *file_name;
    const char *wanted_name; /* may be NULL */
    struct bytes content;
    const struct chip_file *chip_file; /* NULL for a file that goes in as it is */
    struct save *save;
};

static const struct chip_file *chip_file_for(const char *extension)
{
    for (size_t i = 0; i < ARRAY_LEN(chip_files); i++) {
        if (text_has_word(chip_files[i].extensions, extension))
            return &chip_files[i];
    }
    return NULL;
}

static void stem_of(const char *name, char out[SAVE_NAME_SIZE])
{
    const size_t extension = strlen(path_extension(name));
    text_format(out, SAVE_NAME_SIZE, "%.*s", (int)(strlen(name) - extension - (extension > 0)),
                name);
}

/* A copy on a FAT stick may have come back in capitals. */
static bool parse_name(const char *text, uint8_t name[BBFS_NAME_SIZE])
{
    if (!bbfs_name_parse(text, name))
        return false;
    for (size_t i = 0; i < BBFS_NAME_SIZE; i++)
        name[i] = (uint8_t)tolower(name[i]);
    return true;
}

static enum dx_status finish(const struct import *import, const uint8_t name[BBFS_NAME_SIZE],
                             struct dx_error *err)
{
    struct save_info *info = &import->save->info;
    uint8_t own[BBFS_NAME_SIZE];
    DX_TRY(buffer_status(&import->save->payload, err));
    info->size = (uint32_t)import->save->payload.size;
    text_copy(info->name, sizeof info->name, bbfs_name(name).text);
    if (parse_name(import->file_name, own) && memcmp(own, name, sizeof own) == 0)
        memcpy(info->native, own, sizeof own);
    return check_new_save(&import->volume, name, info, NULL, err);
}

static enum dx_status import_unchanged(const struct import *import,
                                       const uint8_t name[BBFS_NAME_SIZE], struct dx_error *err)
{
    buffer_append(&import->save->payload, import->content.data, import->content.size);
    return finish(import, name, err);
}

static bool is_blank(const uint8_t *data, size_t size)
{
    return bytes_all(data, size, 0x00) || bytes_all(data, size, 0xFF);
}

/* Mupen64Plus stores the small EEPROM in a file of the large one's size. */
static bool fits(const struct ique_layout *layout, const void *context)
{
    const struct import *import = context;
    const struct bytes content = import->content;
    if (!import->chip_file)
        return content.size > 0 && content.size == ique_layout_offset(layout, IQUE_CHIPS);
    const size_t size = layout->sizes[import->chip_file->chip];
    if (size == IQUE_SMALL_EEPROM_SIZE && content.size == IQUE_LARGE_EEPROM_SIZE)
        return is_blank(content.data + size, content.size - size);
    return size > 0 && content.size == size;
}

/* With no ticket and no row in the list, the chip's size is taken from the file. */
static void assume_layout(const struct import *import, struct game *game)
{
    static const struct ique_layout usual = { { [IQUE_EEPROM] = IQUE_LARGE_EEPROM_SIZE,
                                                [IQUE_FLASHRAM] = IQUE_FLASHRAM_SIZE,
                                                [IQUE_SRAM] = IQUE_SRAM_SIZE } };
    const enum ique_chip chip = import->chip_file->chip;
    if (game->has_ticket || game->title[0] != '\0')
        return;
    if (ique_layout_offset(&game->layout, IQUE_CHIPS) == 0)
        game->layout.sizes[chip] = usual.sizes[chip];
    if (game->layout.sizes[IQUE_EEPROM] > 0 && import->content.size == IQUE_SMALL_EEPROM_SIZE)
        game->layout.sizes[IQUE_EEPROM] = IQUE_SMALL_EEPROM_SIZE;
}

/* Puts the file in its chip's place. The other chips of a game with several keep what they hold. */
static enum dx_status convert(const struct import *import, const struct game *game,
                              const uint8_t name[BBFS_NAME_SIZE], struct dx_error *err)
{
    const struct bbfs_file *existing = bbfs_find(&import->volume.fs, name);
    struct buffer *payload = &import->save->payload;
    const enum ique_chip chip = import->chip_file->chip;
    const size_t total = ique_layout_offset(&game->layout, IQUE_CHIPS);
    const size_t start = ique_layout_offset(&game->layout, chip);
    const size_t room = ique_layout_offset(&game->layout, chip + 1) - start;
    if (room < total)
        DX_TRY(volume_need_newest(&import->volume));
    if (room < total && existing && existing->size == total &&
        volume_fault(&import->volume, existing) == BBFS_SOUND)
        DX_TRY(volume_read(&import->volume, existing, payload, err));
    else if (!buffer_extend(payload, total))
        return DX_NO_MEMORY(err);
    memset(payload->data + start, 0, room);
    memcpy(payload->data + start, import->content.data, game->layout.sizes[chip]);
    if (import->chip_file->swapped)
        bytes_swap32(payload->data + start, game->layout.sizes[chip]);
    return finish(import, name, err);
}

static enum dx_status refuse_wrong_size(const struct import *import, const struct game *game,
                                        struct dx_error *err)
{
    char chips[SAVE_TITLE_SIZE];
    ique_layout_text(&game->layout, chips, sizeof chips);
    return DX_FAIL_ADVISING(
        err, DX_ERR_MISMATCH, "make sure that it is this game's save, and that it is whole",
        "%s has %s, but \"%s\" is %s of %zu bytes", game->title[0] ? game->title : "that game",
        chips, import->file_name, ique_chip_name(import->chip_file->chip), import->content.size);
}

/* The full name of a .sta is used as it is, whatever games the card has. */
static enum dx_status find_game(const struct import *import, struct game *game,
                                uint8_t name[BBFS_NAME_SIZE], struct dx_error *err)
{
    const char *words = import->wanted_name ? import->wanted_name : import->file_name;
    char stem[SAVE_NAME_SIZE];
    uint32_t id = 0;
    if (parse_name(words, name) && bbfs_kind_of(name) == BBFS_KIND_SAVE) {
        const struct bbfs_file *existing = bbfs_find(&import->volume.fs, name);
        const bool has_id = game_id_of(name, &id);
        if (has_id && !game_look_up(&import->volume, id, true, game))
            return DX_NEED_FRAMES;
        game->layout = game_layout(game, existing);
        if (has_id || existing)
            return DX_OK;
    }
    stem_of(words, stem);
    const bool whole = import->wanted_name && strcasecmp(path_extension(words), "sta") != 0;
    const struct match_request request = { .text = whole ? words : stem,
                                           .chosen = import->wanted_name != NULL,
                                           .fits = fits,
                                           .context = import };
    DX_TRY(match_game(&import->volume, &request, game, err));
    game_save_name(game->id, name);
    return DX_OK;
}

static enum dx_status import_cartridge_save(const struct import *import, struct dx_error *err)
{
    struct game game = { 0 };
    uint8_t name[BBFS_NAME_SIZE];
    DX_TRY(find_game(import, &game, name, err));
    if (import->chip_file)
        assume_layout(import, &game);
    text_copy(import->save->info.title, sizeof import->save->info.title, game.title);
    ique_layout_store(&game.layout, &import->save->info);
    if (!import->chip_file)
        return import_unchanged(import, name, err);
    if (!fits(&game.layout, import))
        return refuse_wrong_size(import, &game, err);
    return convert(import, &game, name, err);
}

static enum dx_status find_only_pak(const struct volume *volume, uint8_t name[BBFS_NAME_SIZE],
                                    struct dx_error *err)
{
    size_t count = 0;
    for (size_t i = 0; i < BBFS_FILES; i++) {
        const struct bbfs_file *file = &volume->fs.files[i];
        if (file->used && bbfs_kind_of(file->name) == BBFS_KIND_PAK && count++ == 0)
            memcpy(name, file->name, BBFS_NAME_SIZE);
    }
    if (count == 1)
        return DX_OK;
    if (count == 0)
        return DX_FAIL_ADVISING(err, DX_ERR_NOT_FOUND, "make one in the console's menu first",
                                "the card has no Controller Pak to replace");
    dx_error_set(err, DX_ERR_MISMATCH, "the card has %zu Controller Paks", count);
    dx_advise(err, "say which to replace, as with --as %s", bbfs_name(name).text);
    return DX_ERR_MISMATCH;
}

static enum dx_status import_pak(const struct import *import, struct dx_error *err)
{
    char stem[SAVE_NAME_SIZE];
    char text[SAVE_NAME_SIZE];
    uint8_t name[BBFS_NAME_SIZE];
    uint32_t number = 0;
    stem_of(import->wanted_name ? import->wanted_name : import->file_name, stem);
    text_format(text, sizeof text, "%s.pak", stem);
    const bool named = parse_name(text, name) &&
                       (text_to_number(stem, &number) || bbfs_find(&import->volume.fs, name));
    if (!named && import->wanted_name)
        DX_TRY(parse_save_name(text, name, err));
    else if (!named)
        DX_TRY(find_only_pak(&import->volume, name, err));
    return import_unchanged(import, name, err);
}

/* The user's choice of name must not be that of another kind of file. */
static enum dx_status check_wanted_kind(const char *wanted_name, enum bbfs_kind kind,
                                        struct dx_error *err)
{
    uint8_t name[BBFS_NAME_SIZE];
    if (!wanted_name || !parse_name(wanted_name, name) || bbfs_kind_of(name) == kind)
        return DX_OK;
    if (bbfs_is_save(name))
        return DX_FAIL(err, DX_ERR_MISMATCH, "\"%s\" is the name of another kind of file",
                       wanted_name);
    /* Anything else may be part of a title: "Dr. Ma". */
    return text_has_word(system_extensions, path_extension(wanted_name))
               ? refuse_protected(name, err)
               : DX_OK;
}

static enum dx_status import_by_kind(struct import *import, const char *extension,
                                     struct dx_error *err)
{
    uint8_t name[BBFS_NAME_SIZE];
    import->chip_file = chip_file_for(extension);
    if (import->chip_file || text_has_word("sta", extension)) {
        DX_TRY(check_wanted_kind(import->wanted_name, BBFS_KIND_SAVE, err));
        return import_cartridge_save(import, err);
    }
    if (text_has_word("pak mpk", extension)) {
        DX_TRY(check_wanted_kind(import->wanted_name, BBFS_KIND_PAK, err));
        return import_pak(import, err);
    }
    if (!parse_name(import->wanted_name ? import->wanted_name : import->file_name, name))
        return DX_ERR_FORMAT;
    if (bbfs_kind_of(name) == BBFS_KIND_EXTRA)
        return import_unchanged(import, name, err);
    return text_has_word(system_extensions, extension) ? refuse_protected(name, err)
                                                       : DX_ERR_FORMAT;
}

enum dx_status bbfs_import(struct medium *card, const char *file_name, const char *wanted_name,
                           struct bytes content, struct save *out, struct dx_error *err)
{
    struct import import = { .file_name = path_name(file_name),
                             .wanted_name = wanted_name,
                             .content = content,
                             .save = out };
    DX_TRY(volume_open(card, &import.volume, err));
    save_release(out);
    out->info = (struct save_info){ .type = &ique_save_type };
    enum dx_status status = import_by_kind(&import, path_extension(import.file_name), err);
    if (status == DX_ERR_FORMAT && wanted_name)
        status = import_by_kind(&import, path_extension(wanted_name), err);
    if (status == DX_ERR_FORMAT) {
        dx_error_set(err, status, "\"%s\" is no save for an iQue", import.file_name);
        dx_advise(err, "it takes .sta, .pak, .mpk, .eep, .sra and .fla files, and ares' .ram and "
                       ".flash; a note goes into one of its paks, as with ique:#1.pak");
    }
    if (status != DX_OK)
        save_release(out);
    return status;
}

static struct ique_layout layout_without_ticket(const char *file_name, size_t size)
{
    uint8_t name[BBFS_NAME_SIZE];
    uint32_t id = 0;
    const bool has_id = parse_name(file_name, name) && game_id_of(name, &id);
    const struct known_game *known = has_id ? known_game_find(game_family(id)) : NULL;
    struct ique_layout layout = { { 0 } };
    if (known)
        layout.sizes[known->chip] = known->size;
    return ique_layout_offset(&layout, IQUE_CHIPS) == size ? layout
                                                           : ique_layout_guess((uint32_t)size);
}

enum dx_status bbfs_read_loose(const char *file_name, struct bytes content, struct save *out,
                               struct dx_error *err)
{
    const char *extension = path_extension(file_name);
    const struct chip_file *chip_file = chip_file_for(extension);
    if (!chip_file && !text_has_word("sta", extension))
        return DX_ERR_FORMAT;
    struct ique_layout layout = layout_without_ticket(file_name, content.size);
    bool fitting = ique_layout_offset(&layout, IQUE_CHIPS) > 0;
    if (chip_file) {
        const enum ique_chip chip = chip_file->chip;
        fitting = chip == IQUE_EEPROM ? content.size == IQUE_SMALL_EEPROM_SIZE ||
                                            content.size == IQUE_LARGE_EEPROM_SIZE
                                      : layout.sizes[chip] == content.size;
        layout = (struct ique_layout){ { 0 } };
        layout.sizes[chip] = (uint32_t)content.size;
    }
    if (!fitting || content.size == 0)
        return DX_FAIL(err, DX_ERR_MISMATCH, "no .%s save has %zu bytes", extension, content.size);

    char stem[SAVE_NAME_SIZE];
    char name[SAVE_NAME_SIZE];
    save_release(out);
    out->info = (struct save_info){ .type = &ique_save_type,
                                    .size = ique_layout_offset(&layout, IQUE_CHIPS) };
    stem_of(file_name, stem);
    text_format(name, sizeof name, "%s.sta", stem);
    text_printable(name, out->info.name, sizeof out->info.name);
    ique_layout_store(&layout, &out->info);
    if (!buffer_extend(&out->payload, out->info.size))
        return DX_NO_MEMORY(err);
    memcpy(out->payload.data, content.data, content.size);
    if (chip_file && chip_file->swapped)
        bytes_swap32(out->payload.data, content.size);
    return DX_OK;
}
