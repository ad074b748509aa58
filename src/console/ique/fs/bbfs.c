/* BBFS, the file system of the iQue Player: the operations that only read, and the table of all. */
#include <string.h>

#include "console/ique/descriptor.h"
#include "console/n64/descriptor.h"
#include "dexc/base/text.h"
#include "games.h"

static const char *kind_text(const struct bbfs_file *file)
{
    static const char *const texts[] = {
        [BBFS_KIND_SAVE] = "save",        [BBFS_KIND_PAK] = "Controller Pak",
        [BBFS_KIND_EXTRA] = "extra data", [BBFS_KIND_LEFTOVER] = "leftover of an interrupted write",
        [BBFS_KIND_GAME] = "game",        [BBFS_KIND_SYSTEM] = "system file",
    };
    uint32_t id = 0;
    const enum bbfs_kind kind = bbfs_kind_of(file->name);
    if (kind == BBFS_KIND_GAME && game_id_of(file->name, &id) && game_is_manual(id))
        return "manual";
    return texts[kind];
}

/* False if a block of the tickets is still missing. */
static bool fill_info(const struct volume *volume, const struct bbfs_file *file, bool fetch,
                      struct save_info *info)
{
    const enum bbfs_kind kind = bbfs_kind_of(file->name);
    struct game game = { 0 };
    bool complete = true;
    uint32_t id = 0;
    *info = (struct save_info){ .type = &ique_save_type, .size = file->size };
    text_copy(info->name, sizeof info->name, bbfs_name(file->name).text);
    memcpy(info->native, file->name, BBFS_NAME_SIZE);
    if (kind == BBFS_KIND_PAK) {
        text_format(info->title, sizeof info->title, "Controller Pak %.*s",
                    (int)strcspn(info->name, "."), info->name);
    } else if (kind != BBFS_KIND_SYSTEM && game_id_of(file->name, &id)) {
        complete = game_look_up(volume, id, fetch, &game);
        text_format(info->code, sizeof info->code, "%u", id);
        text_copy(info->region, sizeof info->region, "CN");
    }
    if (kind == BBFS_KIND_SAVE) {
        struct ique_layout layout = game_layout(&game, file);
        if (ique_layout_offset(&layout, IQUE_CHIPS) != file->size)
            layout = ique_layout_guess(file->size);
        ique_layout_store(&layout, info);
        text_copy(info->title, sizeof info->title, game.title);
    } else if (game.title[0] != '\0') {
        text_format(info->title, sizeof info->title, "%s, %s", game.title, kind_text(file));
    }
    return complete;
}

static enum dx_status add_entries(const struct volume *volume, enum entry_kind kind,
                                  enum list_depth depth, struct listing *out, struct dx_error *err)
{
    for (uint32_t i = 0; i < BBFS_FILES; i++) {
        const struct bbfs_file *file = &volume->fs.files[i];
        if (!file->used || bbfs_is_save(file->name) != (kind == ENTRY_SAVE))
            continue;
        struct entry *entry = listing_add(out);
        if (!entry)
            return DX_NO_MEMORY(err);
        entry->kind = kind;
        entry->slot = i + 1;
        entry->units = file->size / BBFS_BLOCK_SIZE;
        entry->damaged = volume_fault(volume, file) != BBFS_SOUND;
        entry->holds = bbfs_kind_of(file->name) == BBFS_KIND_PAK ? &n64_card_type : NULL;
        entry->title_pending = !fill_info(volume, file, depth == LIST_TITLES, &entry->info);
        if (entry->title_pending && depth == LIST_TITLES)
            return DX_NEED_FRAMES;
    }
    return DX_OK;
}

static uint16_t map_cell(const struct volume *volume, uint32_t block)
{
    if (volume->audit.owners[block] != 0)
        return volume->audit.owners[block];
    if (volume->fs.table[block] == BBFS_RESERVED)
        return MAP_RESERVED;
    return volume_is_free(volume, block) ? MAP_FREE : MAP_DAMAGED;
}

/* True if there is one. */
static bool report_unread_slots(const struct volume *volume, struct lines *out)
{
    bool found = false;
    for (uint32_t block = bbfs_first_slot(volume->fs.blocks); block < volume->fs.blocks; block++) {
        if (!volume_lacks_slot(volume, block))
            continue;
        found = true;
        lines_add(out,
                  "the superblock slot in block %u cannot be read, so this list may be old, and "
                  "nothing is written to this card",
                  block);
    }
    return found;
}

static void report_files(const struct volume *volume, struct lines *out)
{
    for (size_t i = 0; i < BBFS_FILES; i++) {
        const struct bbfs_file *file = &volume->fs.files[i];
        if (!file->used)
            continue;
        if (volume_fault(volume, file) != BBFS_SOUND)
            lines_add(out, "\"%s\" %s, so the console will drop it", bbfs_name(file->name).text,
                      bbfs_fault_text(volume_fault(volume, file)));
        else if (bbfs_find(&volume->fs, file->name) != file)
            lines_add(out, "there is more than one \"%s\"", bbfs_name(file->name).text);
    }
}

static enum dx_status bbfs_list(struct medium *card, enum list_depth depth, struct listing *out,
                                struct dx_error *err)
{
    struct volume volume;
    DX_TRY(volume_open(card, &volume, err));
    out->type = &ique_card_type;
    DX_TRY(add_entries(&volume, ENTRY_SAVE, depth, out, err));
    DX_TRY(add_entries(&volume, ENTRY_FILE, depth, out, err));
    if (!listing_make_map(out, bbfs_first_slot(volume.fs.blocks) - BBFS_BOOT_BLOCKS))
        return DX_NO_MEMORY(err);
    for (uint32_t i = 0; i < out->total_units; i++)
        out->map[i] = map_cell(&volume, BBFS_BOOT_BLOCKS + i);
    out->free_units = volume_free_blocks(&volume);
    out->free_bytes = (uint64_t)out->free_units * BBFS_BLOCK_SIZE;
    report_files(&volume, &out->warnings);
    out->may_be_old = report_unread_slots(&volume, &out->warnings);
    return lines_status(&out->warnings, err);
}

static enum dx_status bbfs_preview(struct medium *card, const struct entry *entry,
                                   struct preview *out, struct dx_error *err)
{
    struct volume volume;
    struct save_info info;
    const struct bbfs_file *file = NULL;
    DX_TRY(volume_open(card, &volume, err));
    DX_TRY(volume_file(&volume, entry, &file, err));
    if (!fill_info(&volume, file, true, &info))
        return DX_NEED_FRAMES;
    const struct ique_layout layout = ique_layout_of(&info);
    char chips[SAVE_TITLE_SIZE];
    ique_layout_text(&layout, chips, sizeof chips);
    facts_add_text(&out->facts, "file", "File", "%s", info.name);
    facts_add_text(&out->facts, "kind", "Kind", "%s",
                   ique_layout_offset(&layout, IQUE_CHIPS) > 0 ? chips : kind_text(file));
    facts_add_number(&out->facts, "size", "Size", file->size / 1024, " KiB");
    if (info.code[0] != '\0')
        facts_add_text(&out->facts, "content_id", "Content ID", "%s", info.code);
    if (bbfs_is_protected(file->name))
        facts_add_text(&out->facts, "access", "Access", "can be copied out, but is never changed");
    if (volume_fault(&volume, file) != BBFS_SOUND)
        facts_add_text(&out->facts, "damage", "Damage", "it %s",
                       bbfs_fault_text(volume_fault(&volume, file)));
    return facts_status(&out->facts, err);
}

static enum dx_status describe_owner(const struct volume *volume, struct facts *out)
{
    const struct bbfs_file *file = volume_system_file(volume, "id.sys");
    if (!file || medium_is_bad(volume->medium, file->first))
        return DX_OK;
    const uint8_t *data = medium_need(volume->medium, file->first);
    if (!data)
        return DX_NEED_FRAMES;
    facts_add_text(out, "owner_id", "Owner ID", "%08x", get_be32(data));
    return DX_OK;
}

static enum dx_status bbfs_describe(struct medium *card, struct facts *out, struct dx_error *err)
{
    struct volume volume;
    uint32_t bad = 0;
    DX_TRY(volume_open(card, &volume, err));
    DX_TRY(describe_owner(&volume, out));
    for (uint32_t block = 0; block < volume.fs.blocks; block++)
        bad += volume.fs.table[block] == BBFS_BAD;
    facts_add_number(out, "card_size", "Card size",
                     volume.fs.blocks * BBFS_BLOCK_SIZE / 1024 / 1024, " MiB, %u blocks",
                     volume.fs.blocks);
    facts_add_number(out, "free_blocks", "Free blocks", volume_free_blocks(&volume), NULL);
    facts_add_number(out, "bad_blocks", "Bad blocks", bad, NULL);
    facts_add_text(out, "superblock", "Superblock", "number %u, in block %u", volume.fs.sequence,
                   volume.fs.home);
    return facts_status(out, err);
}

static enum dx_status check_save_size(const struct volume *volume, const struct bbfs_file *file,
                                      struct lines *faults)
{
    struct game game;
    uint32_t id = 0;
    if (!file->used || volume_fault(volume, file) != BBFS_SOUND ||
        bbfs_kind_of(file->name) != BBFS_KIND_SAVE || !game_id_of(file->name, &id))
        return DX_OK;
    if (!game_look_up(volume, id, true, &game))
        return DX_NEED_FRAMES;
    const uint32_t needed = ique_layout_offset(&game.layout, IQUE_CHIPS);
    if (game.has_ticket && file->size < needed)
        lines_add(faults, "\"%s\" has %u bytes, but its game reads %u", bbfs_name(file->name).text,
                  file->size, needed);
    return DX_OK;
}

static enum dx_status bbfs_check(struct medium *card, struct lines *faults, struct dx_error *err)
{
    struct volume volume;
    uint32_t lost = 0;
    uint32_t exposed = 0;
    DX_TRY(volume_open(card, &volume, err));
    for (size_t i = 0; i < BBFS_FILES; i++)
        DX_TRY(check_save_size(&volume, &volume.fs.files[i], faults));
    report_files(&volume, faults);
    report_unread_slots(&volume, faults);
    for (uint32_t block = 0; block < volume.fs.blocks; block++) {
        const uint16_t mark = volume.fs.table[block];
        lost += volume_is_lost(&volume, block);
        exposed +=
            !bbfs_is_data_block(&volume.fs, block) && mark != BBFS_RESERVED && mark != BBFS_BAD;
    }
    if (lost > 0)
        lines_add(faults, "no sound file owns %u block%s marked as used", lost, text_plural(lost));
    if (exposed > 0)
        lines_add(faults, "the table fails to reserve %u system block%s", exposed,
                  text_plural(exposed));
    return lines_status(faults, err);
}

static enum dx_status directory_frames(struct medium *card, struct frame_list *out)
{
    for (uint32_t i = 1; i <= BBFS_SLOTS; i++)
        frame_list_add(out, medium_geometry(card)->frames - i);
    return out->failed ? DX_ERR_MEMORY : DX_OK;
}

static enum dx_status locate(struct medium *card, const struct entry *entry, struct frame_list *out,
                             struct dx_error *err)
{
    struct volume volume;
    const struct bbfs_file *file = NULL;
    DX_TRY(volume_open(card, &volume, err));
    DX_TRY(volume_file(&volume, entry, &file, err));
    if (volume_fault(&volume, file) != BBFS_SOUND)
        return DX_FAIL(err, DX_ERR_DAMAGED, "\"%s\" %s", entry->info.name,
                       bbfs_fault_text(volume_fault(&volume, file)));
    for (uint32_t block = file->first; block != BBFS_LAST; block = volume.fs.table[block])
        frame_list_add(out, block);
    return frames_status(out, err);
}

const struct filesystem bbfs_filesystem = {
    .avoids_bad_frames = true,
    .restores_by_save = true,
    .directory_frames = directory_frames,
    .list = bbfs_list,
    .locate = locate,
    .preview = bbfs_preview,
    .describe = bbfs_describe,
    .check = bbfs_check,
    .import_file = bbfs_import,
    .plan_add = bbfs_plan_add,
    .plan_remove = bbfs_plan_remove,
    .plan_repair = bbfs_plan_repair,
    .plan_restore_save = bbfs_plan_restore_save,
};
