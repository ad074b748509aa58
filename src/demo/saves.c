#include "saves.h"

#include <string.h>

#include "console/n64/descriptor.h"
#include "console/n64/layout.h"
#include "console/ps1/descriptor.h"
#include "console/ps1/layout.h"
#include "dexc/base/text.h"
#include "dexc/card/fs.h"

enum { ICON_FLAG_AT = 2, BLOCKS_AT = 3, TITLE_AT = 4, TITLE_SIZE = 64, PALETTE_AT = 0x60 };
enum { POCKET_FRAMES_AT = 0x50, POCKET_MARK_AT = 0x52, ICON_FLAG = 0x10, OPAQUE = 0x8000 };
enum { CODES_SIZE = 6, STATUS_AT = 8, WRITTEN = 2, EXTENSION_AT = 0x0C, NAME_AT = 0x10 };

/* So that saves differ from each other, and a copy has something to move. */
static void fill_with_noise(const struct demo_save *recipe, uint8_t *data, size_t size)
{
    uint32_t state = recipe->units;
    for (const char *at = recipe->title ? recipe->title : recipe->name; *at != '\0'; at++)
        state = state * 31 + (uint8_t)*at;
    for (size_t at = 0; at < size; at += sizeof state) {
        state = state * 1664525 + 1013904223;
        put_be32(data + at, state ^ state >> 16);
    }
}

static uint8_t palette_index(const struct art *art, char letter)
{
    for (size_t i = 0; i < ART_COLOURS; i++) {
        if (art->palette[i].letter == letter)
            return (uint8_t)(i + 1);
    }
    return 0;
}

/* Returns the number of frames. */
static size_t draw_icon(const struct art *art, uint8_t *payload)
{
    for (size_t i = 0; i < ART_COLOURS; i++) {
        const uint32_t rgb = art->palette[i].rgb;
        put_le16(
            payload + PALETTE_AT + 2 * (i + 1),
            (uint16_t)(OPAQUE | (rgb >> 19 & 31) | (rgb >> 11 & 31) << 5 | (rgb >> 3 & 31) << 10));
    }
    const size_t frames = (strlen(art->rows[0]) + 1) / (ART_SIDE + 1);
    uint8_t *out = payload + PS1_FRAME_SIZE;
    for (size_t row = 0; row < frames * ART_SIDE; row++) {
        const char *letters = art->rows[row % ART_SIDE] + row / ART_SIDE * (ART_SIDE + 1);
        for (size_t x = 0; x < ART_SIDE; x += 2)
            *out++ =
                (uint8_t)(palette_index(art, letters[x]) | palette_index(art, letters[x + 1]) << 4);
    }
    return frames;
}

static void draw_pocket_icon(const char *const *rows, uint8_t *title_frame, uint8_t *out)
{
    static const uint8_t mark[] = { 'C', 'R', 'D', '0' };
    put_le16(title_frame + POCKET_FRAMES_AT, 1);
    memcpy(title_frame + POCKET_MARK_AT, mark, sizeof mark);
    for (size_t y = 0; y < POCKET_SIDE; y++) {
        uint32_t bits = 0;
        for (size_t x = 0; x < POCKET_SIDE; x++)
            bits |= (uint32_t)(rows[y][x] == '#') << x;
        put_le32(out + y * sizeof bits, bits);
    }
}

static bool describe_save(const struct demo_save *recipe, uint8_t *payload, struct save_info *info)
{
    uint8_t name[PS1_NAME_FIELD_SIZE] = { 0 };
    size_t length = 0;
    memset(payload, 0, PS1_FRAME_SIZE);
    if (!text_encode(recipe->name, TEXT_UTF8, name, PS1_NAME_LENGTH, &length) ||
        !text_encode(recipe->title, TEXT_CP932, payload + TITLE_AT, TITLE_SIZE, &length))
        return false;
    const size_t frames = draw_icon(recipe->icon, payload);
    payload[0] = 'S';
    payload[1] = 'C';
    payload[ICON_FLAG_AT] = (uint8_t)(ICON_FLAG + frames);
    payload[BLOCKS_AT] = (uint8_t)recipe->units;
    if (recipe->pocket_icon)
        draw_pocket_icon(recipe->pocket_icon, payload, payload + (1 + frames) * PS1_FRAME_SIZE);
    ps1_save_identify(name, payload, info);
    return true;
}

static bool describe_note(const struct demo_save *recipe, struct save_info *info)
{
    uint8_t entry[PAK_ENTRY_SIZE] = { [STATUS_AT] = WRITTEN };
    memcpy(entry, recipe->codes, CODES_SIZE);
    if (!pak_text_encode(recipe->name, entry + NAME_AT, PAK_ENTRY_SIZE - NAME_AT) ||
        !pak_text_encode(recipe->extension ? recipe->extension : "", entry + EXTENSION_AT,
                         NAME_AT - EXTENSION_AT))
        return false;
    pak_note_identify(entry, info);
    return true;
}

enum dx_status demo_save_build(const struct demo_save *recipe, struct save *out,
                               struct dx_error *err)
{
    out->info.size = recipe->units * (recipe->icon ? PS1_BLOCK_SIZE : PAK_PAGE_SIZE);
    uint8_t *payload = buffer_extend(&out->payload, out->info.size);
    if (!payload)
        return DX_NO_MEMORY(err);
    fill_with_noise(recipe, payload, out->info.size);
    if (!(recipe->icon ? describe_save(recipe, payload, &out->info)
                       : describe_note(recipe, &out->info)))
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "cannot encode the text of %s", recipe->name);
    if (recipe->comment)
        buffer_printf(&out->comment, "%s", recipe->comment);
    return buffer_status(&out->comment, err);
}

static enum dx_status find(struct medium *card, const struct card_type *type,
                           const struct demo_save *recipe, struct entry *out, struct dx_error *err)
{
    DX_AUTO(listing) listing = { 0 };
    DX_TRY(type->fs->list(card, LIST_NAMES, &listing, err));
    for (size_t i = 0; i < listing.count; i++) {
        *out = listing.entries[i];
        if (!out->deleted && strcmp(out->info.name, recipe->name) == 0)
            return DX_OK;
    }
    return DX_FAIL(err, DX_ERR_NOT_FOUND, "%s is not on the card", recipe->name);
}

static enum dx_status remove_save(struct medium *card, const struct entry *entry,
                                  struct dx_error *err)
{
    DX_AUTO_POINTER(plan) plan = plan_create(card);
    if (!plan)
        return DX_NO_MEMORY(err);
    DX_TRY(entry->info.type->home->fs->plan_remove(plan, entry, err));
    return plan_apply(plan, err);
}

/* For a one-block save on a card whose last slot is still fresh. */
static enum dx_status leave_gap(struct medium *card, const struct demo_save *recipe,
                                struct dx_error *err)
{
    struct entry entry;
    DX_TRY(find(card, &ps1_card_type, recipe, &entry, err));
    return medium_store(card, entry.slot, medium_peek(card, PS1_SLOTS)) ? DX_OK : DX_NO_MEMORY(err);
}

enum dx_status demo_card_build(const struct demo_save *recipes, struct card_image *out,
                               struct dx_error *err)
{
    DX_AUTO_POINTER(medium) card = NULL;
    out->type = recipes[0].icon ? &ps1_card_type : &n64_card_type;
    DX_TRY(memory_card_create(out->type, &out->type->geometry, &card, err));
    for (size_t i = 0; recipes[i].name; i++) {
        DX_AUTO(save) save = { 0 };
        DX_TRY(demo_save_build(&recipes[i], &save, err));
        DX_TRY(memory_card_add(card, &save, err));
        if (i > 0 && recipes[i - 1].state == DEMO_GAP)
            DX_TRY(leave_gap(card, &recipes[i - 1], err));
    }
    for (const struct demo_save *recipe = recipes; recipe->name; recipe++) {
        struct entry entry;
        if (recipe->state != DEMO_DELETED && !recipe->comment)
            continue;
        DX_TRY(find(card, out->type, recipe, &entry, err));
        if (recipe->comment) {
            buffer_printf(&out->comments[entry.slot - 1], "%s", recipe->comment);
            DX_TRY(buffer_status(&out->comments[entry.slot - 1], err));
        }
        if (recipe->state == DEMO_DELETED)
            DX_TRY(remove_save(card, &entry, err));
    }
    return memory_card_image(card, &out->frames, err);
}
