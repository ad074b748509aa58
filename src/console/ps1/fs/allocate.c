/* Taking and giving back the blocks of a PlayStation card. */
#include "ps1.h"

#include <string.h>

static ps1_slots recoverable_blocks(const struct ps1_directory *dir)
{
    ps1_slots blocks = 0;
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++) {
        if (dir->chains[slot].deleted && ps1_is_whole(dir, slot))
            blocks |= dir->chains[slot].blocks;
    }
    return blocks;
}

struct ps1_chain ps1_unlist(struct plan *plan, struct ps1_directory *dir, uint32_t slot)
{
    const struct ps1_chain chain = dir->chains[slot];
    if (chain.flaw == PS1_STRAY_LINK)
        put_le16(dir->frames[chain.slots[chain.length - 1]] + PS1_LINK_AT, PS1_NO_LINK);
    ps1_directory_set_state(plan, dir, slot, PS1_DELETED_FIRST);
    return chain;
}

void ps1_release(struct plan *plan, struct ps1_directory *dir, const struct ps1_chain *chain)
{
    for (uint32_t i = 1; i < chain->length; i++) {
        if (!(dir->live & ps1_bit(chain->slots[i])))
            ps1_directory_set_state(plan, dir, chain->slots[i],
                                    i + 1 < chain->length ? PS1_DELETED_MIDDLE : PS1_DELETED_LAST);
    }
    /* An older deleted save that this one overwrote must not seem complete again. */
    for (uint32_t other = 1; other <= PS1_SLOTS; other++) {
        const struct ps1_chain *older = &dir->chains[other];
        if (other != chain->slots[0] && older->deleted && (older->blocks & chain->blocks) &&
            (older->flaw == PS1_SHARED || older->flaw == PS1_SOUND))
            ps1_directory_set_state(plan, dir, other, PS1_FREE);
    }
}

void ps1_delete(struct plan *plan, struct ps1_directory *dir, uint32_t slot)
{
    const struct ps1_chain chain = ps1_unlist(plan, dir, slot);
    ps1_release(plan, dir, &chain);
}

/* Adds blocks of `offered` to `chosen`, lowest first, until it has `count`. */
static ps1_slots take(ps1_slots chosen, ps1_slots offered, uint32_t count)
{
    for (uint32_t slot = 1; slot <= PS1_SLOTS && ps1_count(chosen) < count; slot++)
        chosen |= offered & ps1_bit(slot);
    return chosen;
}

static ps1_slots choose(const struct ps1_directory *dir, uint32_t count, uint32_t expendable)
{
    ps1_slots unused = 0;
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++)
        unused |= dir->frames[slot][0] == PS1_FREE ? ps1_bit(slot) : 0;
    ps1_slots chosen = take(0, dir->free & unused, count);
    chosen = take(chosen, dir->free & ~recoverable_blocks(dir), count);
    chosen = take(chosen, dir->free & dir->chains[expendable].blocks, count);
    /* One deleted save at a time, so that few are lost. */
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++)
        chosen = take(chosen, dir->free & dir->chains[slot].blocks, count);
    return chosen;
}

static void forget_deleted(struct plan *plan, struct ps1_directory *dir, uint32_t slot)
{
    const struct ps1_chain chain = dir->chains[slot];
    const ps1_slots own = dir->free & ~ps1_blocks_of_others(dir, true, slot);
    for (uint32_t i = 0; i < chain.length; i++) {
        if (own & ps1_bit(chain.slots[i]))
            ps1_directory_set_state(plan, dir, chain.slots[i], PS1_FREE);
    }
}

struct ps1_chain ps1_allocate(struct plan *plan, struct ps1_directory *dir, uint32_t count,
                              uint32_t expendable, struct lines *notes)
{
    struct ps1_chain chain = { .blocks = choose(dir, count, expendable) };
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++) {
        if (chain.blocks & ps1_bit(slot))
            chain.slots[chain.length++] = slot;
        if (!(dir->chains[slot].blocks & chain.blocks))
            continue;
        if (slot != expendable && ps1_is_whole(dir, slot))
            lines_add(notes, "the deleted save %s makes way, and can no longer be undeleted",
                      ps1_label(dir, slot).text);
        forget_deleted(plan, dir, slot);
    }
    return chain;
}

static void put_link(const struct ps1_chain *chain, uint32_t index, uint8_t *frame)
{
    const bool last = index + 1 >= chain->length;
    put_le16(frame + PS1_LINK_AT, (uint16_t)(last ? PS1_NO_LINK : chain->slots[index + 1] - 1));
}

void ps1_link_tail(struct plan *plan, struct ps1_directory *dir, const struct ps1_chain *chain)
{
    for (uint32_t i = chain->length; i-- > 1;) {
        uint8_t frame[PS1_FRAME_SIZE] = { i + 1 < chain->length ? PS1_MIDDLE : PS1_LAST };
        put_link(chain, i, frame);
        ps1_directory_put(plan, dir, chain->slots[i], frame);
    }
}

void ps1_link_head(struct plan *plan, struct ps1_directory *dir, const struct ps1_chain *chain,
                   const uint8_t *name)
{
    uint8_t frame[PS1_FRAME_SIZE] = { PS1_FIRST };
    put_le32(frame + PS1_SIZE_AT, chain->length * PS1_BLOCK_SIZE);
    put_link(chain, 0, frame);
    memcpy(frame + PS1_NAME_AT, name, PS1_NAME_FIELD_SIZE);
    ps1_directory_put(plan, dir, chain->slots[0], frame);
}
