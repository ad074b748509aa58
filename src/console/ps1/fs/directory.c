/* Block 0 of a PlayStation card, and the chains that it describes. */
#include "fs.h"

#include <string.h>

uint32_t ps1_count(ps1_slots slots)
{
    return (uint32_t)__builtin_popcount(slots);
}

/* The slot that the link names, or 0 if it names none. */
static uint32_t next_slot(const struct ps1_directory *dir, uint32_t slot)
{
    const uint32_t link = get_le16(dir->frames[slot] + PS1_LINK_AT);
    return link < PS1_SLOTS ? link + 1 : 0;
}

uint32_t ps1_declared_blocks(const struct ps1_directory *dir, uint32_t slot)
{
    const uint32_t size = get_le32(dir->frames[slot] + PS1_SIZE_AT);
    const uint32_t blocks = size / PS1_BLOCK_SIZE;
    return size % PS1_BLOCK_SIZE == 0 && blocks <= PS1_SLOTS ? blocks : 0;
}

static bool continues(uint8_t state, bool deleted)
{
    return deleted ? state == PS1_DELETED_MIDDLE || state == PS1_DELETED_LAST
                   : state == PS1_MIDDLE || state == PS1_LAST;
}

static enum ps1_flaw follow_links(const struct ps1_directory *dir, uint32_t slot,
                                  struct ps1_chain *chain)
{
    for (;;) {
        chain->slots[chain->length++] = slot;
        chain->blocks |= ps1_bit(slot);
        if (get_le16(dir->frames[slot] + PS1_LINK_AT) == PS1_NO_LINK)
            return PS1_SOUND;
        slot = next_slot(dir, slot);
        if (slot == 0)
            return PS1_BAD_LINK;
        if (chain->blocks & ps1_bit(slot))
            return PS1_LOOP;
        if (!continues(dir->frames[slot][0], chain->deleted))
            return PS1_CUT;
    }
}

static bool deleted_in_order(const struct ps1_directory *dir, const struct ps1_chain *chain)
{
    for (uint32_t i = 1; i < chain->length; i++) {
        const bool last = i + 1 == chain->length;
        if (dir->frames[chain->slots[i]][0] != (last ? PS1_DELETED_LAST : PS1_DELETED_MIDDLE))
            return false;
    }
    return true;
}

static struct ps1_chain read_chain(const struct ps1_directory *dir, uint32_t slot)
{
    const uint8_t state = dir->frames[slot][0];
    struct ps1_chain chain = { .deleted = state == PS1_DELETED_FIRST };
    if (state != PS1_FIRST && !chain.deleted)
        return chain;
    chain.flaw = follow_links(dir, slot, &chain);
    const bool complete = chain.length == ps1_declared_blocks(dir, slot);
    const uint8_t last_state = dir->frames[chain.slots[chain.length - 1]][0];
    if (chain.flaw == PS1_SOUND && !complete)
        chain.flaw = PS1_WRONG_SIZE;
    else if (chain.flaw == PS1_SOUND && chain.deleted && !deleted_in_order(dir, &chain))
        chain.flaw = PS1_CUT;
    else if (chain.flaw != PS1_SOUND && complete && !chain.deleted && last_state != PS1_MIDDLE)
        chain.flaw = PS1_STRAY_LINK;
    return chain;
}

static bool is_complete(const struct ps1_chain *chain)
{
    return chain->flaw == PS1_SOUND || chain->flaw == PS1_STRAY_LINK || chain->flaw == PS1_SHARED;
}

static void mark_shared(struct ps1_directory *dir)
{
    for (uint32_t a = 1; a <= PS1_SLOTS; a++) {
        for (uint32_t b = a + 1; b <= PS1_SLOTS; b++) {
            struct ps1_chain *one = &dir->chains[a];
            struct ps1_chain *other = &dir->chains[b];
            if ((one->blocks & other->blocks) && is_complete(one) && is_complete(other))
                one->flaw = other->flaw = PS1_SHARED;
        }
    }
}

/* Where a live save's links lead, whatever the blocks say they are: the rest of a damaged save may
 * be there, and a new save in such a block would become part of it. */
static ps1_slots follow_any_links(const struct ps1_directory *dir, uint32_t slot)
{
    ps1_slots seen = 0;
    while (slot != 0 && !(seen & ps1_bit(slot))) {
        seen |= ps1_bit(slot);
        slot = dir->frames[slot][0] == PS1_FREE ? 0 : next_slot(dir, slot);
    }
    return seen;
}

static void analyse(struct ps1_directory *dir)
{
    ps1_slots reached = 0;
    dir->live = dir->free = 0;
    dir->chains[0] = (struct ps1_chain){ 0 };
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++) {
        const uint8_t state = dir->frames[slot][0];
        dir->chains[slot] = read_chain(dir, slot);
        if (state == PS1_FIRST) {
            dir->live |= dir->chains[slot].blocks;
            reached |= follow_any_links(dir, slot);
        } else if (state >= PS1_FREE && state <= PS1_DELETED_LAST) {
            dir->free |= ps1_bit(slot);
        }
    }
    dir->free &= ~reached;
    mark_shared(dir);
}

enum dx_status ps1_directory_read(struct medium *card, struct ps1_directory *dir,
                                  struct dx_error *err)
{
    const struct geometry *geometry = medium_geometry(card);
    if (!geometry_equal(geometry, &ps1_card_type.geometry))
        return DX_FAIL(err, DX_ERR_MISMATCH, "%zu bytes is not the size of a PlayStation card",
                       geometry_size(geometry));
    if (!medium_gather(card, 0, PS1_DIRECTORY_FRAMES, (uint8_t *)dir->frames))
        return DX_NEED_FRAMES;
    for (uint32_t i = 0; i < PS1_SPARES; i++) {
        const uint8_t *frame = medium_peek(card, PS1_BROKEN_LIST + i);
        const uint32_t named = frame && ps1_checksum_ok(frame) ? get_le32(frame) : 0;
        dir->replaced[i] = named >= PS1_BLOCK_FRAMES && named < PS1_FRAMES ? named : 0;
    }
    analyse(dir);
    return DX_OK;
}

enum dx_status ps1_directory_open(struct medium *card, struct ps1_directory *dir,
                                  struct dx_error *err)
{
    DX_TRY(ps1_directory_read(card, dir, err));
    if (ps1_is_formatted(dir))
        return DX_OK;
    return DX_FAIL_ADVISING(err, DX_ERR_UNFORMATTED,
                            "if it should hold saves, reseat it, or back it up and try a repair; "
                            "otherwise format it",
                            "the card is not formatted");
}

enum dx_status ps1_directory_open_at(struct medium *card, const struct entry *entry,
                                     struct ps1_directory *dir, struct dx_error *err)
{
    DX_TRY(ps1_directory_open(card, dir, err));
    const uint32_t slot = entry->slot <= PS1_SLOTS ? entry->slot : 0;
    if (dir->chains[slot].length == 0 || dir->chains[slot].deleted != entry->deleted ||
        !ps1_same_name(dir->frames[slot] + PS1_NAME_AT, entry->info.native))
        return fail_save_gone(entry, err);
    return DX_OK;
}

void ps1_directory_put(struct plan *plan, struct ps1_directory *dir, uint32_t slot,
                       const uint8_t *frame)
{
    memmove(dir->frames[slot], frame, PS1_FRAME_SIZE);
    ps1_set_checksum(dir->frames[slot]);
    if (plan)
        plan_update(plan, slot, dir->frames[slot], STEP_COMMIT);
    analyse(dir);
}

void ps1_directory_set_state(struct plan *plan, struct ps1_directory *dir, uint32_t slot,
                             enum ps1_state state)
{
    if (state == PS1_FREE)
        ps1_frame_blank(slot, dir->frames[slot]);
    put_le32(dir->frames[slot], state);
    ps1_directory_put(plan, dir, slot, dir->frames[slot]);
}

bool ps1_is_formatted(const struct ps1_directory *dir)
{
    return memcmp(dir->frames[0], "MC", 2) == 0;
}

bool ps1_is_live(const struct ps1_directory *dir, uint32_t slot)
{
    return dir->frames[slot][0] == PS1_FIRST;
}

bool ps1_is_ownerless(const struct ps1_directory *dir, uint32_t slot)
{
    return continues(dir->frames[slot][0], false) && !(dir->live & ps1_bit(slot));
}

ps1_slots ps1_blocks_of_others(const struct ps1_directory *dir, bool deleted, uint32_t except)
{
    ps1_slots blocks = 0;
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++) {
        if (slot != except && dir->chains[slot].deleted == deleted)
            blocks |= dir->chains[slot].blocks;
    }
    return blocks;
}

uint32_t ps1_find_name(const struct ps1_directory *dir, const uint8_t *name, uint32_t except)
{
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++) {
        if (slot != except && ps1_is_live(dir, slot) &&
            ps1_same_name(dir->frames[slot] + PS1_NAME_AT, name))
            return slot;
    }
    return 0;
}

bool ps1_is_whole(const struct ps1_directory *dir, uint32_t slot)
{
    const struct ps1_chain *chain = &dir->chains[slot];
    if (chain->deleted)
        return chain->flaw == PS1_SOUND && (chain->blocks & ~dir->free) == 0;
    return chain->length > 0 && (chain->flaw == PS1_SOUND || chain->flaw == PS1_STRAY_LINK);
}

enum dx_status ps1_need_spares(struct medium *card)
{
    bool known = true;
    for (uint32_t frame = PS1_BROKEN_LIST; frame < PS1_FIRST_SPARE; frame++)
        known &= medium_is_bad(card, frame) || medium_need(card, frame);
    return known ? DX_OK : DX_NEED_FRAMES;
}

uint32_t ps1_data_frame(const struct ps1_directory *dir, uint32_t slot, uint32_t index)
{
    const uint32_t frame = slot * PS1_BLOCK_FRAMES + index;
    for (uint32_t i = 0; i < PS1_SPARES; i++) {
        if (dir->replaced[i] == frame)
            return PS1_FIRST_SPARE + i;
    }
    return frame;
}

void ps1_keep_blocks(struct plan *plan, const struct ps1_directory *dir, ps1_slots blocks)
{
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++) {
        for (uint32_t i = 0; (blocks & ps1_bit(slot)) && i < PS1_BLOCK_FRAMES; i++) {
            const uint32_t frame = ps1_data_frame(dir, slot, i);
            if (!medium_is_bad(plan->card, frame))
                plan_keep(plan, frame);
        }
    }
}
