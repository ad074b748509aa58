/* MFS, the file system of the 64DD: the operations that only read, and the table of all. */
#include <stdlib.h>
#include <string.h>

#include "console/64dd/descriptor.h"
#include "console/64dd/disk/leo_disk.h"
#include "console/64dd/formats/artist.h"
#include "dexc/base/text.h"
#include "operations.h"

static void fill_entry(const struct mfs_volume *volume, uint32_t slot, struct entry *entry)
{
    const uint8_t *record = mfs_slot(volume, slot);
    const uint8_t region = record[SLOT_GAME + MFS_GAME_SIZE - 1];
    struct save_info *info = &entry->info;
    entry->kind = mfs_is_folder(volume, slot) ? ENTRY_FOLDER : ENTRY_SAVE;
    entry->slot = mfs_entry_number(volume, slot);
    entry->units = volume->nodes[slot].blocks;
    entry->damaged = volume->nodes[slot].fault != CHAIN_SOUND;
    entry->modified = mfs_date_to_time(get_be32(record + SLOT_DATE));
    info->type = &leo_save_type;
    info->size = entry->kind == ENTRY_SAVE ? get_be32(record + SLOT_FILE_SIZE) : 0;
    text_copy(info->name, sizeof info->name, mfs_path(volume, slot).text);
    text_copy(info->title, sizeof info->title, mfs_name(record).text);
    text_decode((struct bytes){ record + SLOT_GAME, MFS_GAME_SIZE }, TEXT_UTF8, info->code,
                sizeof info->code);
    if (region == 'J' || region == 'E')
        text_copy(info->region, sizeof info->region, region == 'J' ? "JP" : "US");
    memcpy(info->native, record, SLOT_SIZE);
}

static uint16_t map_cell(const struct mfs_volume *volume, uint32_t block)
{
    const uint32_t owner = volume->owners[block];
    if (owner != MFS_NONE && volume->nodes[owner].fault == CHAIN_SOUND)
        return (uint16_t)mfs_entry_number(volume, owner);
    if (owner != MFS_NONE || mfs_block_is_lost(volume, block))
        return MAP_DAMAGED;
    return mfs_block_is_free(volume, block) ? MAP_FREE : MAP_RESERVED;
}

static uint64_t count_free(const struct mfs_volume *volume, uint32_t *blocks)
{
    uint64_t bytes = 0;
    *blocks = 0;
    for (uint32_t block = 0; block < volume->geometry->frames; block++) {
        if (mfs_block_is_free(volume, block)) {
            bytes += geometry_frame_size(volume->geometry, block);
            ++*blocks;
        }
    }
    return bytes;
}

/* This also puts every folder ahead of what is in it. */
static int by_path(const void *a, const void *b)
{
    const struct entry *left = a;
    const struct entry *right = b;
    const int order = strcmp(left->info.name, right->info.name);
    return order != 0 ? order : (int)left->slot - (int)right->slot;
}

static enum dx_status mfs_list(struct medium *card, enum list_depth depth, struct listing *out,
                               struct dx_error *err)
{
    struct mfs_volume volume;
    (void)depth;
    DX_TRY(mfs_load(card, &volume, err));
    out->type = &leo_card_type;
    for (uint32_t slot = 0; slot < volume.slots; slot++) {
        if (!mfs_is_listed(&volume, slot))
            continue;
        struct entry *entry = listing_add(out);
        if (!entry)
            return DX_NO_MEMORY(err);
        fill_entry(&volume, slot, entry);
    }
    if (out->count > 1)
        qsort(out->entries, out->count, sizeof *out->entries, by_path);
    if (!listing_make_map(out, volume.geometry->frames))
        return DX_NO_MEMORY(err);
    for (uint32_t block = 0; block < out->total_units; block++)
        out->map[block] = map_cell(&volume, block);
    out->free_bytes = count_free(&volume, &out->free_units);
    mfs_find_faults(&volume, &out->warnings);
    return lines_status(&out->warnings, err);
}

static enum dx_status mfs_locate(struct medium *card, const struct entry *entry,
                                 struct frame_list *out, struct dx_error *err)
{
    struct mfs_volume volume;
    uint32_t slot = 0;
    DX_TRY(mfs_load(card, &volume, err));
    DX_TRY(mfs_entry_slot(&volume, entry, &slot, err));
    if (mfs_is_folder(&volume, slot))
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "%s is a folder", entry->info.name);
    if (volume.nodes[slot].fault != CHAIN_SOUND)
        return DX_FAIL_ADVISING(err, DX_ERR_DAMAGED, "back the disk up, then check and repair it",
                                "%s is damaged: %s", entry->info.name,
                                mfs_fault_text(volume.nodes[slot].fault));
    mfs_chain(&volume, slot, out);
    return frames_status(out, err);
}

static const char *file_type(const char *extension)
{
    static const struct {
        const char *extension;
        const char *type;
    } types[] = {
        { "CRSD", "F-Zero X course" },         { "CARD", "F-Zero X machine" },
        { "GOST", "F-Zero X ghosts" },         { "OPT", "F-Zero X options" },
        { "MA2D1", "Mario Artist picture" },   { "MA3D1", "Mario Artist model" },
        { "PSPPM", "Mario Artist animation" },
    };
    for (size_t i = 0; i < ARRAY_LEN(types); i++) {
        if (strcmp(types[i].extension, extension) == 0)
            return types[i].type;
    }
    return artist_has_thumbnail(extension) ? "Mario Artist file" : NULL;
}

static void add_attributes(const uint8_t *record, struct facts *out)
{
    static const struct {
        enum mfs_attribute bit;
        const char *word;
    } words[] = {
        { MFS_LOCKED, "locked" },
        { MFS_HIDDEN, "hidden" },
        { MFS_PRIVATE, "private" },
        { MFS_ENCODED, "encoded" },
        { MFS_COPY_LIMITED, "copy-limited" },
    };
    const uint32_t attributes = get_be16(record + SLOT_ATTRIBUTES);
    DX_AUTO(buffer) text = { 0 };
    for (size_t i = 0; i < ARRAY_LEN(words); i++) {
        if (attributes & words[i].bit)
            buffer_printf(&text, "%s%s", text.size > 0 ? ", " : "", words[i].word);
    }
    facts_add_text(out, "attributes", "Attributes", "%s",
                   text.size > 0 ? buffer_text(&text) : "none");
    facts_add_flag(out, "locked", NULL, attributes & MFS_LOCKED);
    facts_add_flag(out, "hidden", NULL, attributes & MFS_HIDDEN);
    if (attributes & MFS_COPY_LIMITED)
        facts_add_number(out, "copies_left", "Copies left", record[SLOT_COPIES], NULL);
    out->failed |= text.failed;
}

static void add_code(const char *key, const char *label, const uint8_t *field, size_t size,
                     struct facts *out)
{
    char text[MFS_TEXT_SIZE];
    text_decode((struct bytes){ field, size }, TEXT_CP932, text, sizeof text);
    if (text[0] != '\0')
        facts_add_text(out, key, label, "%s", text);
}

static enum dx_status add_thumbnail(struct medium *card, const uint8_t *record, struct preview *out,
                                    struct dx_error *err)
{
    const uint32_t block = get_be16(record + SLOT_START);
    const size_t size = get_be32(record + SLOT_FILE_SIZE);
    if (size < ARTIST_THUMBNAIL_SIZE || medium_is_bad(card, block))
        return DX_OK;
    const struct bytes start = { medium_need(card, block),
                                 DX_MIN(size, geometry_frame_size(medium_geometry(card), block)) };
    struct artist_header header;
    if (!start.data)
        return DX_NEED_FRAMES;
    if (artist_read_header(start, &header))
        facts_add_text(&out->facts, "picture", "Picture", "%u x %u%s", header.width, header.height,
                       header.compressed ? ", compressed" : "");
    return artist_decode_thumbnail(start, &out->icon, err);
}

static enum dx_status mfs_preview(struct medium *card, const struct entry *entry,
                                  struct preview *out, struct dx_error *err)
{
    struct mfs_volume volume;
    uint32_t slot = 0;
    DX_TRY(mfs_load(card, &volume, err));
    DX_TRY(mfs_entry_slot(&volume, entry, &slot, err));
    const uint8_t *record = mfs_slot(&volume, slot);
    const struct mfs_node *node = &volume.nodes[slot];
    const bool is_file = mfs_is_file(&volume, slot);
    const char *extension = path_extension(entry->info.name);
    const char *type = is_file ? file_type(extension) : "folder";

    if (node->fault != CHAIN_SOUND)
        facts_add_text(&out->facts, "damage", "Damage", "%s", mfs_fault_text(node->fault));
    if (type)
        facts_add_text(&out->facts, "type", "Type", "%s", type);
    facts_add_text(&out->facts, "date", "Date", "%s",
                   mfs_date_text(get_be32(record + SLOT_DATE)).text);
    if (is_file)
        facts_add_number(&out->facts, "size", "Size", entry->info.size, " byte%s in %u block%s",
                         text_plural(entry->info.size), node->blocks, text_plural(node->blocks));
    add_attributes(record, &out->facts);
    add_code("game_code", "Game code", record + SLOT_GAME, MFS_GAME_SIZE, &out->facts);
    add_code("company_code", "Company code", record + SLOT_COMPANY, MFS_COMPANY_SIZE, &out->facts);
    if (node->blocks > 0 && artist_has_thumbnail(extension) &&
        !(mfs_attributes(&volume, slot) & MFS_ENCODED))
        DX_TRY(add_thumbnail(card, record, out, err));
    return facts_status(&out->facts, err);
}

static void add_protection(uint8_t bits, struct facts *out)
{
    const bool reads = bits & VOLUME_OWN_READS;
    const bool writes = bits & VOLUME_OWN_WRITES;
    if (bits & VOLUME_NO_WRITES)
        facts_add_text(out, "protection", "Protection", "no program may write");
    else if (reads || writes)
        facts_add_text(out, "protection", "Protection", "only the disk's own game may %s%s%s",
                       reads ? "read" : "", reads && writes ? " or " : "", writes ? "write" : "");
}

static enum dx_status mfs_describe(struct medium *card, struct facts *out, struct dx_error *err)
{
    struct mfs_volume volume;
    const enum dx_status status = mfs_load(card, &volume, err);
    if (status == DX_NEED_FRAMES)
        return status;
    facts_add_text(out, "file_system", "File system", "%s", status == DX_OK ? "MFS" : "none");
    if (status != DX_OK)
        return facts_status(out, err);

    uint32_t files = 0;
    uint32_t folders = 0;
    uint32_t free_blocks = 0;
    for (uint32_t slot = 0; slot < volume.slots; slot++) {
        files += mfs_is_file(&volume, slot);
        folders += mfs_is_listed(&volume, slot) && mfs_is_folder(&volume, slot);
    }
    const unsigned long long free_bytes = count_free(&volume, &free_blocks);
    add_code("volume_name", "Volume name", volume.table + HEADER_NAME, MFS_NAME_SIZE, out);
    facts_add_text(out, "formatted", "Formatted", "%s",
                   mfs_date_text(get_be32(volume.table + HEADER_DATE)).text);
    facts_add_number(out, "contents", "Contents", files,
                     " file%s and %u folder%s, of at most %u together", text_plural(files), folders,
                     text_plural(folders), volume.slots - 1);
    facts_add_number(out, "free_space", "Free space", free_bytes, " bytes in %u block%s",
                     free_blocks, text_plural(free_blocks));
    facts_add_number(out, "table_writes", "Table writes",
                     get_be16(volume.table + HEADER_WRITE_COUNT), NULL);
    add_protection(volume.table[HEADER_PROTECTION], out);
    leo_mark_main_facts(out);
    return facts_status(out, err);
}

static enum dx_status directory_frames(struct medium *card, struct frame_list *out)
{
    frame_list_add_range(out, 0, DX_MIN(medium_geometry(card)->frames, MFS_FIRST_DATA));
    return medium_need_list(card, out) ? DX_OK : DX_NEED_FRAMES;
}

const struct filesystem mfs_filesystem = {
    .has_folders = true,
    .optional = true,
    .directory_frames = directory_frames,
    .list = mfs_list,
    .locate = mfs_locate,
    .preview = mfs_preview,
    .describe = mfs_describe,
    .check = mfs_check,
    .quick_image = mfs_quick_image,
    .import_file = mfs_import_file,
    .plan_add = mfs_plan_add,
    .plan_remove = mfs_plan_remove,
    .plan_edit = mfs_plan_edit,
    .plan_make_folder = mfs_plan_make_folder,
    .plan_format = mfs_plan_format,
    .plan_repair = mfs_plan_repair,
    .plan_restore = mfs_plan_restore,
    .console_could_make = mfs_console_could_make,
    .keep_console_changes = mfs_keep_console_changes,
};
