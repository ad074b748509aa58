#include "save_rules.h"

#include <string.h>

#include "console/ique/descriptor.h"
#include "games.h"

enum dx_status refuse_protected(const uint8_t name[BBFS_NAME_SIZE], struct dx_error *err)
{
    return DX_FAIL_ADVISING(
        err, DX_ERR_PROTECTED,
        "only .sta, .pak and .u0x files are ever written to an iQue card, since games "
        "and licences could not be replaced",
        "\"%s\" is not a save, so it is protected", bbfs_name(name).text);
}

enum dx_status parse_save_name(const char *text, uint8_t name[BBFS_NAME_SIZE], struct dx_error *err)
{
    if (!bbfs_name_parse(text, name))
        return DX_FAIL_ADVISING(err, DX_ERR_MISMATCH,
                                "a save is named after its game's content ID, as in 0010cd30.sta",
                                "\"%s\" cannot be a name on an iQue card", text);
    return bbfs_is_save(name) ? DX_OK : refuse_protected(name, err);
}

static bool had_this_name(const struct save_info *info, const uint8_t name[BBFS_NAME_SIZE])
{
    return memcmp(info->native, name, BBFS_NAME_SIZE) == 0;
}

static enum dx_status require_size(const struct save_info *info, uint32_t size, const char *what,
                                   struct dx_error *err)
{
    if (info->size == size)
        return DX_OK;
    return DX_FAIL_ADVISING(
        err, DX_ERR_MISMATCH,
        "make sure that it is the right save; an emulator's file is converted if it "
        "ends in .eep, .sra or .fla",
        "\"%s\" must have %u bytes for %s, and this has %u", info->name, size, what, info->size);
}

static enum dx_status check_cartridge_save(const struct volume *volume,
                                           const uint8_t name[BBFS_NAME_SIZE],
                                           const struct save_info *info, struct lines *notes,
                                           struct dx_error *err)
{
    const struct bbfs_file *existing = bbfs_find(&volume->fs, name);
    char chips[SAVE_TITLE_SIZE];
    struct game game = { 0 };
    uint32_t id = 0;
    const bool has_id = game_id_of(name, &id);
    if (has_id && !game_look_up(volume, id, true, &game))
        return DX_NEED_FRAMES;
    const struct ique_layout layout = game_layout(&game, existing);
    const uint32_t size = ique_layout_offset(&layout, IQUE_CHIPS);
    ique_layout_text(&layout, chips, sizeof chips);
    if (game.has_ticket || size > 0)
        DX_TRY(require_size(info, size, chips, err));
    if (!existing && !(has_id && game_is_installed(volume, id)))
        lines_add(notes, "no game on the card has the content ID that \"%s\" is named after",
                  info->name);
    return lines_status(notes, err);
}

/* Which numbers the console's menu gives to paks is not known, so none is made up. */
static enum dx_status check_pak(const struct volume *volume, const uint8_t name[BBFS_NAME_SIZE],
                                const struct save_info *info, struct dx_error *err)
{
    const struct bbfs_file *existing = bbfs_find(&volume->fs, name);
    if (!existing && !had_this_name(info, name))
        return DX_FAIL_ADVISING(err, DX_ERR_NOT_FOUND,
                                "name one that it has, or make one in the console's menu",
                                "the card has no Controller Pak \"%s\" to replace", info->name);
    const uint32_t size = existing && existing->size > 0 ? existing->size : IQUE_PAK_SIZE;
    if (info->size != size)
        return DX_FAIL(err, DX_ERR_MISMATCH, "\"%s\" is a pak of %u bytes, and this has %u",
                       info->name, size, info->size);
    return DX_OK;
}

enum dx_status check_new_save(const struct volume *volume, const uint8_t name[BBFS_NAME_SIZE],
                              const struct save_info *info, struct lines *notes,
                              struct dx_error *err)
{
    const enum bbfs_kind kind = bbfs_kind_of(name);
    if (info->type != &ique_save_type)
        return DX_FAIL(err, DX_ERR_MISMATCH, "\"%s\" is not an iQue save", save_label(info));
    if (info->native[0] != 0 && bbfs_kind_of(info->native) != kind)
        return DX_FAIL(err, DX_ERR_MISMATCH, "\"%s\" is the name of another kind of file",
                       info->name);
    if (kind == BBFS_KIND_SAVE)
        DX_TRY(check_cartridge_save(volume, name, info, notes, err));
    else if (kind == BBFS_KIND_PAK)
        DX_TRY(check_pak(volume, name, info, err));
    else if (!had_this_name(info, name))
        return DX_FAIL(err, DX_ERR_MISMATCH, "a game's extra data must keep its name");
    if (info->size % BBFS_BLOCK_SIZE != 0 || (info->size == 0 && kind != BBFS_KIND_EXTRA))
        return DX_FAIL(err, DX_ERR_MISMATCH,
                       "\"%s\" has %u bytes, but an iQue's files fill whole blocks of %u",
                       info->name, info->size, BBFS_BLOCK_SIZE);
    return DX_OK;
}
