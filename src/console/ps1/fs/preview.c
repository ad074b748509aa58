/* A PlayStation save's details and icons. */
#include "fs.h"

#include <string.h>

enum { ICON_KIND_AT = 2, ICON_STILL = 0x11, ICON_MOST_FRAMES = 3, ICON_SIDE = 16 };
enum { PALETTE_AT = 0x60, TWO_FRAME_MS = 320, THREE_FRAME_MS = 220 };

enum {
    POCKET_ICON_FRAMES_AT = 0x50,
    POCKET_KIND_AT = 0x52,
    POCKET_KIND_SIZE = 4,
    POCKET_PROGRAM_ICONS_AT = 0x56,
    POCKET_FUNCTIONS_AT = 0x57,
    POCKET_FUNCTIONS_PER_FRAME = 16,
    POCKET_SNAPSHOT_FRAMES = 16,
    POCKET_ADDRESS_BASE = 0x02000000,
    POCKET_TICKS_PER_SECOND = 30,
    POCKET_SIDE = 32,
    POCKET_FRAME_MS = 200,
    POCKET_MOST_FRAMES = 64,
};

struct payload {
    struct medium *card;
    const struct ps1_directory *dir;
    const struct ps1_chain *chain;
    bool waiting; /* for frames that it now wants */
};

/* NULL if the frame is past the end, unreadable or not known yet. */
static const uint8_t *payload_frame(struct payload *payload, uint32_t index)
{
    const uint32_t block = index / PS1_BLOCK_FRAMES;
    if (block >= payload->chain->length)
        return NULL;
    const uint32_t frame =
        ps1_data_frame(payload->dir, payload->chain->slots[block], index % PS1_BLOCK_FRAMES);
    if (medium_is_bad(payload->card, frame)) {
        /* The broken-frame list may name a spare for it. */
        payload->waiting |= ps1_need_spares(payload->card) != DX_OK;
        return medium_peek(payload->card, frame);
    }
    const uint8_t *data = medium_need(payload->card, frame);
    payload->waiting |= !data;
    return data;
}

/* Frames need not be aligned: a PocketStation program gives its icon's address in bytes. */
static bool payload_read(struct payload *payload, uint32_t offset, uint32_t size, uint8_t *out)
{
    bool complete = true;
    while (size > 0) {
        const uint32_t within = offset % PS1_FRAME_SIZE;
        const uint32_t part = DX_MIN(size, PS1_FRAME_SIZE - within);
        const uint8_t *frame = payload_frame(payload, offset / PS1_FRAME_SIZE);
        if (frame)
            memcpy(out, frame + within, part);
        complete &= frame != NULL;
        offset += part;
        out += part;
        size -= part;
    }
    return complete;
}

static uint32_t icon_frames(const uint8_t *title)
{
    const uint32_t frames = (uint32_t)title[ICON_KIND_AT] - ICON_STILL + 1;
    return frames <= ICON_MOST_FRAMES ? frames : 0;
}

static uint32_t palette_colour(const uint8_t *title, uint32_t index)
{
    const uint32_t colour = get_le16(title + PALETTE_AT + index * 2);
    return colour == 0 ? 0 : picture_rgb555(colour, colour >> 5, colour >> 10);
}

static enum dx_status read_icon(struct payload *payload, const uint8_t *title, struct picture *icon,
                                struct dx_error *err)
{
    uint8_t bitmaps[ICON_MOST_FRAMES * PS1_FRAME_SIZE] = { 0 };
    const uint32_t frames = icon_frames(title);
    if (frames == 0 || !payload_read(payload, PS1_FRAME_SIZE, frames * PS1_FRAME_SIZE, bitmaps))
        return DX_OK;
    DX_TRY(picture_create(icon, ICON_SIDE, ICON_SIDE, frames, err));
    if (frames > 1)
        icon->frame_ms = frames == 2 ? TWO_FRAME_MS : THREE_FRAME_MS;
    for (uint32_t i = 0; i < frames * ICON_SIDE * ICON_SIDE; i++)
        icon->pixels[i] = palette_colour(title, (uint32_t)bitmaps[i / 2] >> (i % 2 * 4) & 0x0F);
    return DX_OK;
}

static bool pocket_is(const uint8_t *title, const char *kind)
{
    return memcmp(title + POCKET_KIND_AT, kind, POCKET_KIND_SIZE) == 0;
}

static bool pocket_is_program(const uint8_t *title)
{
    return pocket_is(title, "MCX0") || pocket_is(title, "MCX1");
}

struct pocket_icon {
    uint32_t offset;
    uint32_t frames;
    uint32_t frame_ms;
};

/* The file icon, or else the first of the program's own. */
static struct pocket_icon find_pocket_icon(struct payload *payload, const uint8_t *title)
{
    const uint32_t functions = title[POCKET_FUNCTIONS_AT];
    const uint32_t first =
        1 + icon_frames(title) + (pocket_is(title, "MCX1") ? POCKET_SNAPSHOT_FRAMES : 0) +
        (functions + POCKET_FUNCTIONS_PER_FRAME - 1) / POCKET_FUNCTIONS_PER_FRAME;
    struct pocket_icon icon = { .offset = first * PS1_FRAME_SIZE,
                                .frames = get_le16(title + POCKET_ICON_FRAMES_AT),
                                .frame_ms = POCKET_FRAME_MS };
    if (icon.frames > 0 || title[POCKET_PROGRAM_ICONS_AT] == 0)
        return icon;
    const uint8_t *listed = payload_frame(payload, first);
    if (!listed)
        return icon;
    icon.frames = get_le16(listed);
    icon.frame_ms = DX_MAX(get_le16(listed + 2), 1U) * 1000U / POCKET_TICKS_PER_SECOND;
    icon.offset = get_le32(listed + 4) - POCKET_ADDRESS_BASE;
    return icon;
}

static enum dx_status read_pocket_icon(struct payload *payload, const uint8_t *title,
                                       struct picture *icon, struct dx_error *err)
{
    uint8_t bitmaps[POCKET_MOST_FRAMES * PS1_FRAME_SIZE] = { 0 };
    const struct pocket_icon found = find_pocket_icon(payload, title);
    const uint32_t frames = DX_MIN(found.frames, POCKET_MOST_FRAMES);
    if (frames == 0 || found.offset >= payload->chain->length * PS1_BLOCK_SIZE ||
        !payload_read(payload, found.offset, frames * PS1_FRAME_SIZE, bitmaps))
        return DX_OK;
    DX_TRY(picture_create(icon, POCKET_SIDE, POCKET_SIDE, frames, err));
    icon->frame_ms = frames > 1 ? found.frame_ms : 0;
    for (uint32_t i = 0; i < frames * POCKET_SIDE * POCKET_SIDE; i++) {
        const uint32_t level = bitmaps[i / 8] >> (i % 8) & 1 ? 0 : 0x1F;
        icon->pixels[i] = picture_rgb555(level, level, level);
    }
    return DX_OK;
}

static void add_facts(const struct ps1_directory *dir, uint32_t slot, const uint8_t *title,
                      struct facts *facts)
{
    const struct ps1_chain *chain = &dir->chains[slot];
    struct save_info info = { 0 };
    ps1_save_identify(dir->frames[slot] + PS1_NAME_AT, NULL, &info);
    if (!ps1_is_whole(dir, slot))
        facts_add_text(facts, "damage", "Damage", "%s", ps1_flaw_text(dir, slot));
    if (info.code[0] != '\0')
        facts_add_text(facts, "product_code", "Product code", "%s", info.code);
    region_add_fact(facts, info.region);
    ranges_add_fact(facts, "in_blocks", chain->length == 1 ? "In block" : "In blocks", chain->slots,
                    chain->length);
    facts_add_text(facts, "name", "Name", "%s", info.name);
    if (!title)
        return;
    facts_add_number(facts, "icon_frames", "Icon frames", icon_frames(title), NULL);
    if (pocket_is(title, "CRD0"))
        facts_add_text(facts, "pocketstation", "PocketStation", "save with an icon");
    else if (pocket_is_program(title))
        facts_add_text(facts, "pocketstation", "PocketStation", "program");
}

enum dx_status ps1_preview(struct medium *card, const struct entry *entry, struct preview *out,
                           struct dx_error *err)
{
    struct ps1_directory dir;
    DX_TRY(ps1_directory_open_at(card, entry, &dir, err));
    struct payload payload = { .card = card, .dir = &dir, .chain = &dir.chains[entry->slot] };
    const uint8_t *title = payload_frame(&payload, 0);
    if (title)
        DX_TRY(read_icon(&payload, title, &out->icon, err));
    if (title && (pocket_is(title, "CRD0") || pocket_is_program(title)))
        DX_TRY(read_pocket_icon(&payload, title, &out->other_icon, err));
    if (payload.waiting)
        return DX_NEED_FRAMES;
    add_facts(&dir, entry->slot, title, &out->facts);
    return facts_status(&out->facts, err);
}
