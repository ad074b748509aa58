/* Finding and repairing the faults of a PlayStation card. A repair overwrites no save's data: what
 * it cannot repair, it deletes. */
#include "fs.h"

#include "dexc/base/text.h"

struct slot_label ps1_label(const struct ps1_directory *dir, uint32_t slot)
{
    struct save_info info = { 0 };
    ps1_save_identify(dir->frames[slot] + PS1_NAME_AT, NULL, &info);
    return slot_label(&info, slot);
}

const char *ps1_flaw_text(const struct ps1_directory *dir, uint32_t slot)
{
    static const char *const texts[] = {
        [PS1_SOUND] = "a damaged save leads into its blocks",
        [PS1_STRAY_LINK] = "its last block does not end the chain",
        [PS1_WRONG_SIZE] = "its size disagrees with the number of blocks in its chain",
        [PS1_BAD_LINK] = "its chain leads to a block that does not exist",
        [PS1_LOOP] = "its chain runs in a circle",
        [PS1_CUT] = "its chain leads to a block that is free or holds something else",
        [PS1_SHARED] = "another save claims one of its blocks",
    };
    return texts[dir->chains[slot].flaw];
}

static void check_frame(const struct ps1_directory *dir, uint32_t slot, struct lines *faults)
{
    const uint32_t state = get_le32(dir->frames[slot]);
    if (!ps1_checksum_ok(dir->frames[slot]))
        lines_add(faults,
                  "the directory entry of slot %u has a wrong checksum, so a console rejects "
                  "the card",
                  slot);
    if (!ps1_state_is_known(state))
        lines_add(faults, "slot %u is in an unknown state, %02X", slot, state);
    if (ps1_is_ownerless(dir, slot))
        lines_add(faults, "block %u is marked as in use, but belongs to no save", slot);
}

static void check_save(const struct ps1_directory *dir, uint32_t slot, struct lines *faults)
{
    if (dir->chains[slot].flaw != PS1_SOUND)
        lines_add(faults, "%s %s: %s", ps1_label(dir, slot).text,
                  ps1_is_whole(dir, slot) ? "is whole, but wrongly listed" : "is damaged",
                  ps1_flaw_text(dir, slot));
    const uint32_t first = ps1_find_name(dir, dir->frames[slot] + PS1_NAME_AT, 0);
    if (first != slot)
        lines_add(faults, "%s has the same name as the save in slot %u, so no game can find it",
                  ps1_label(dir, slot).text, first);
}

void ps1_find_faults(const struct medium *card, const struct ps1_directory *dir,
                     struct lines *faults)
{
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++) {
        check_frame(dir, slot, faults);
        if (ps1_is_live(dir, slot))
            check_save(dir, slot, faults);
    }
    uint32_t wrong = 0;
    for (uint32_t frame = PS1_BROKEN_LIST; frame < PS1_FIRST_SPARE; frame++) {
        const uint8_t *data = medium_peek(card, frame);
        if (data)
            wrong += !ps1_checksum_ok(data);
        else if (medium_is_bad(card, frame))
            lines_add(faults, "frame %u, in the broken-frame list, cannot be read", frame);
    }
    if (wrong > 0)
        lines_add(faults,
                  "the broken-frame list has %u wrong checksum%s, so a console rejects the card",
                  wrong, text_plural(wrong));
}

/* Accepts a spoilt header if a directory follows it, and needs the broken-frame list as well. */
static enum dx_status open_for_repair(struct medium *card, struct ps1_directory *dir,
                                      struct dx_error *err)
{
    DX_TRY(ps1_directory_read(card, dir, err));
    uint32_t plausible = 0;
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++)
        plausible += ps1_checksum_ok(dir->frames[slot]) && ps1_state_is_known(dir->frames[slot][0]);
    if (!ps1_is_formatted(dir) && plausible <= PS1_SLOTS / 2)
        return DX_FAIL_ADVISING(err, DX_ERR_UNFORMATTED,
                                "if it should hold saves, reseat it; otherwise format it",
                                "the card is not formatted, and has no directory");
    return ps1_need_spares(card);
}

enum dx_status ps1_check(struct medium *card, struct lines *faults, struct dx_error *err)
{
    struct ps1_directory dir;
    DX_TRY(open_for_repair(card, &dir, err));
    if (!ps1_is_formatted(&dir))
        lines_add(faults, "the header is spoilt, so a console takes the card for unformatted");
    ps1_find_faults(card, &dir, faults);
    return lines_status(faults, err);
}

struct repair {
    struct plan *plan;
    struct ps1_directory dir;
    struct lines *mended;
};

static void set_link(struct repair *repair, uint32_t slot, uint32_t link)
{
    put_le16(repair->dir.frames[slot] + PS1_LINK_AT, (uint16_t)link);
    ps1_directory_put(repair->plan, &repair->dir, slot, repair->dir.frames[slot]);
}

/* What a slot in an unknown state must have been, going by its other fields and its neighbours. */
static enum ps1_state guess_state(const struct ps1_directory *dir, uint32_t slot)
{
    const uint8_t *frame = dir->frames[slot];
    for (uint32_t other = 1; other <= PS1_SLOTS; other++) {
        const struct ps1_chain *chain = &dir->chains[other];
        if (ps1_is_live(dir, other) && chain->flaw == PS1_CUT &&
            get_le16(dir->frames[chain->slots[chain->length - 1]] + PS1_LINK_AT) == slot - 1)
            return get_le16(frame + PS1_LINK_AT) == PS1_NO_LINK ? PS1_LAST : PS1_MIDDLE;
    }
    if (ps1_declared_blocks(dir, slot) == 0 || frame[PS1_NAME_AT] == '\0')
        return PS1_FREE;
    /* If only the state was spoilt, the checksum still tells what it was. */
    const uint8_t original_state = bytes_xor(frame + 1, PS1_FRAME_SIZE - 1);
    return original_state == PS1_FIRST && ps1_find_name(dir, frame + PS1_NAME_AT, 0) == 0
               ? PS1_FIRST
               : PS1_DELETED_FIRST;
}

static void mend_state(struct repair *repair, uint32_t slot, bool may_free)
{
    const uint8_t *frame = repair->dir.frames[slot];
    const bool known = ps1_state_is_known(frame[0]);
    if (ps1_state_is_known(get_le32(frame)))
        return;
    const enum ps1_state state = known ? frame[0] : guess_state(&repair->dir, slot);
    if (state == PS1_FREE && !may_free)
        return;
    const char *meaning = state < PS1_FREE ? "in use" : "deleted";
    ps1_directory_set_state(repair->plan, &repair->dir, slot, state);
    lines_add(repair->mended, "marked slot %u, whose state was unknown, as %s", slot,
              state == PS1_FREE ? "free" : meaning);
}

/* The length of the properly ended run of ownerless blocks from `slot`, or 0. */
static uint32_t ownerless_run(const struct ps1_directory *dir, uint32_t slot)
{
    for (uint32_t length = 1; length < PS1_SLOTS && ps1_is_ownerless(dir, slot); length++) {
        const uint32_t link = get_le16(dir->frames[slot] + PS1_LINK_AT);
        if (link >= PS1_SLOTS)
            return link == PS1_NO_LINK ? length : 0;
        slot = link + 1;
    }
    return 0;
}

/* Only where there is no doubt: one save is short, and the ownerless blocks are what it lacks. */
static bool reattach(struct repair *repair, uint32_t slot)
{
    const struct ps1_directory *dir = &repair->dir;
    const struct ps1_chain *chain = &dir->chains[slot];
    uint32_t ownerless = 0;
    for (uint32_t other = 1; other <= PS1_SLOTS; other++) {
        ownerless += ps1_is_ownerless(dir, other);
        if (other != slot && ps1_is_live(dir, other) && !ps1_is_whole(dir, other))
            return false;
    }
    if (ownerless == 0 || chain->length + ownerless != ps1_declared_blocks(dir, slot) ||
        (chain->blocks & ps1_blocks_of_others(dir, false, slot)))
        return false;
    for (uint32_t start = 1; start <= PS1_SLOTS; start++) {
        if (ownerless_run(dir, start) == ownerless) {
            set_link(repair, chain->slots[chain->length - 1], start - 1);
            lines_add(repair->mended, "joined %s to the rest of its blocks, from block %u",
                      ps1_label(dir, slot).text, start);
            return true;
        }
    }
    return false;
}

/* Refuses if the size is possible and the chain stops short of it: that save has lost data. */
static bool correct_size(struct repair *repair, uint32_t slot)
{
    struct ps1_directory *dir = &repair->dir;
    const struct ps1_chain *chain = &dir->chains[slot];
    const uint8_t last_state = dir->frames[chain->slots[chain->length - 1]][0];
    if (chain->flaw != PS1_WRONG_SIZE || (chain->blocks & ps1_blocks_of_others(dir, false, slot)) ||
        (ps1_declared_blocks(dir, slot) > chain->length && last_state != PS1_LAST))
        return false;
    put_le32(dir->frames[slot] + PS1_SIZE_AT, chain->length * PS1_BLOCK_SIZE);
    ps1_directory_put(repair->plan, dir, slot, dir->frames[slot]);
    lines_add(repair->mended, "set the size of %s to that of its chain", ps1_label(dir, slot).text);
    return true;
}

/* Ends the chain where its size says, if it has that many blocks and they are its own. */
static bool end_chain(struct repair *repair, uint32_t slot)
{
    const struct ps1_directory *dir = &repair->dir;
    const struct ps1_chain *chain = &dir->chains[slot];
    const uint32_t blocks = ps1_declared_blocks(dir, slot);
    if (blocks == 0 || blocks > chain->length)
        return false;
    const uint32_t last = chain->slots[blocks - 1];
    if (chain->flaw != PS1_STRAY_LINK && (ps1_blocks_of_others(dir, false, slot) & ps1_bit(last)))
        return false;
    set_link(repair, last, PS1_NO_LINK);
    lines_add(repair->mended, "ended the chain of %s at its last block", ps1_label(dir, slot).text);
    return true;
}

static void delete_save(struct repair *repair, uint32_t slot, const char *reason)
{
    lines_add(repair->mended, "deleted %s: %s", ps1_label(&repair->dir, slot).text, reason);
    ps1_keep_blocks(repair->plan, &repair->dir, repair->dir.chains[slot].blocks);
    ps1_delete(repair->plan, &repair->dir, slot);
}

/* Nothing shows which save owns the shared blocks, so each save gets a copy. */
static enum dx_status unshare(struct repair *repair, uint32_t slot)
{
    struct ps1_directory *dir = &repair->dir;
    const struct ps1_chain old = dir->chains[slot];
    const ps1_slots shared = old.blocks & ps1_blocks_of_others(dir, false, slot);
    if (ps1_count(shared) > ps1_count(dir->free)) {
        delete_save(repair, slot, "it shares blocks with another save, and a copy would not fit");
        return DX_OK;
    }
    const struct ps1_chain room =
        ps1_allocate(repair->plan, dir, ps1_count(shared), 0, repair->mended);
    struct ps1_chain chain = old;
    bool known = true;
    for (uint32_t block = 0, used = 0; block < old.length; block++) {
        if (!(shared & ps1_bit(old.slots[block])))
            continue;
        chain.slots[block] = room.slots[used++];
        for (uint32_t i = 0; i < PS1_BLOCK_FRAMES; i++) {
            const uint8_t *data =
                medium_need(repair->plan->draft, ps1_data_frame(dir, old.slots[block], i));
            if (data)
                plan_write(repair->plan, ps1_data_frame(dir, chain.slots[block], i), data,
                           STEP_DATA);
            known &= data != NULL;
        }
    }
    ps1_link_tail(repair->plan, dir, &chain);
    ps1_link_head(repair->plan, dir, &chain, dir->frames[slot] + PS1_NAME_AT);
    lines_add(repair->mended,
              "gave %s its own copy of the blocks that it shared; it or the other save may "
              "hold wrong data",
              ps1_label(dir, slot).text);
    return known ? DX_OK : DX_NEED_FRAMES;
}

static bool has_flaw(const struct ps1_directory *dir, uint32_t slot)
{
    return ps1_is_live(dir, slot) && dir->chains[slot].flaw != PS1_SOUND;
}

static enum dx_status mend_chains(struct repair *repair)
{
    const struct ps1_directory *dir = &repair->dir;
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++) {
        if (has_flaw(dir, slot) && dir->chains[slot].flaw != PS1_SHARED &&
            !reattach(repair, slot) && !correct_size(repair, slot) && !end_chain(repair, slot))
            delete_save(repair, slot, ps1_flaw_text(dir, slot));
    }
    for (uint32_t slot = PS1_SLOTS; slot > 0; slot--) {
        if (has_flaw(dir, slot) && dir->chains[slot].flaw == PS1_SHARED)
            DX_TRY(unshare(repair, slot));
        if (has_flaw(dir, slot))
            end_chain(repair, slot);
    }
    return DX_OK;
}

static void mend_slot(struct repair *repair, uint32_t slot)
{
    struct ps1_directory *dir = &repair->dir;
    if (ps1_is_live(dir, slot) && ps1_find_name(dir, dir->frames[slot] + PS1_NAME_AT, 0) != slot)
        delete_save(repair, slot, "an earlier save has its name; rename either to undelete it");
    if (ps1_is_ownerless(dir, slot)) {
        ps1_keep_blocks(repair->plan, dir, ps1_bit(slot));
        ps1_directory_set_state(repair->plan, dir, slot,
                                dir->frames[slot][0] == PS1_LAST ? PS1_DELETED_LAST
                                                                 : PS1_DELETED_MIDDLE);
        lines_add(repair->mended, "freed block %u, which belonged to no save", slot);
    }
    if (!ps1_checksum_ok(dir->frames[slot])) {
        ps1_directory_put(repair->plan, dir, slot, dir->frames[slot]);
        lines_add(repair->mended, "corrected the checksum of slot %u", slot);
    }
}

static void mend_system_frames(struct repair *repair)
{
    uint8_t blank[PS1_FRAME_SIZE];
    for (uint32_t frame = PS1_BROKEN_LIST; frame < PS1_FIRST_SPARE; frame++) {
        const uint8_t *data = medium_peek(repair->plan->draft, frame);
        if (data && ps1_checksum_ok(data))
            continue;
        ps1_frame_blank(frame, blank);
        plan_write(repair->plan, frame, blank, STEP_COMMIT);
        lines_add(repair->mended, "cleared frame %u, in the broken-frame list", frame);
    }
    if (!ps1_is_formatted(&repair->dir)) {
        ps1_frame_blank(0, blank);
        plan_write(repair->plan, 0, blank, STEP_COMMIT);
        lines_add(repair->mended, "wrote a new header");
    }
}

enum dx_status ps1_plan_repair(struct plan *plan, struct lines *mended, struct dx_error *err)
{
    struct repair repair = { .plan = plan, .mended = mended };
    DX_TRY(open_for_repair(plan->draft, &repair.dir, err));
    /* Whole saves are repaired first, so that no guess below can link them to damaged blocks. */
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++) {
        if (repair.dir.chains[slot].flaw == PS1_STRAY_LINK)
            end_chain(&repair, slot);
    }
    /* Each round may extend a chain by one block, so only the last round marks any slot free. */
    for (uint32_t round = 1; round <= PS1_SLOTS; round++) {
        for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++)
            mend_state(&repair, slot, round == PS1_SLOTS);
    }
    DX_TRY(mend_chains(&repair));
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++)
        mend_slot(&repair, slot);
    mend_system_frames(&repair);
    DX_TRY(lines_status(mended, err));
    return plan_status(plan, err);
}
