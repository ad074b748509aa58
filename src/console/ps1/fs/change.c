/* Adding, deleting, undeleting and renaming saves on a PlayStation card, and formatting it. */
#include "fs.h"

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

/* The first half of deleting a live save: its first block. */
static struct ps1_chain unlist(struct plan *plan, struct ps1_directory *dir, uint32_t slot)
{
    const struct ps1_chain chain = dir->chains[slot];
    if (chain.flaw == PS1_STRAY_LINK)
        put_le16(dir->frames[chain.slots[chain.length - 1]] + PS1_LINK_AT, PS1_NO_LINK);
    ps1_directory_set_state(plan, dir, slot, PS1_DELETED_FIRST);
    return chain;
}

/* The second half: those of its other blocks that no other live save claims. */
static void free_tail(struct plan *plan, struct ps1_directory *dir, const struct ps1_chain *chain)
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
    const struct ps1_chain chain = unlist(plan, dir, slot);
    free_tail(plan, dir, &chain);
}

/* Adds blocks of `offered` to `chosen`, lowest first, until it has `count`. */
static ps1_slots choose_from(ps1_slots chosen, ps1_slots offered, uint32_t count)
{
    for (uint32_t slot = 1; slot <= PS1_SLOTS && ps1_count(chosen) < count; slot++)
        chosen |= offered & ps1_bit(slot);
    return chosen;
}

static ps1_slots choose_blocks(const struct ps1_directory *dir, uint32_t count, uint32_t expendable)
{
    ps1_slots unused = 0;
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++)
        unused |= dir->frames[slot][0] == PS1_FREE ? ps1_bit(slot) : 0;
    ps1_slots chosen = choose_from(0, dir->free & unused, count);
    chosen = choose_from(chosen, dir->free & ~recoverable_blocks(dir), count);
    chosen = choose_from(chosen, dir->free & dir->chains[expendable].blocks, count);
    /* One deleted save at a time, so that few are lost. */
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++)
        chosen = choose_from(chosen, dir->free & dir->chains[slot].blocks, count);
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
    struct ps1_chain chain = { .blocks = choose_blocks(dir, count, expendable) };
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

/* Asks the card and not the draft: undo needs the old content of a block that this plan freed. */
static bool was_never_used(const struct plan *plan, uint32_t slot)
{
    const uint8_t *frame = medium_peek(plan->card, slot);
    return frame && frame[0] == PS1_FREE && ps1_checksum_ok(frame);
}

/* A block marked as unused is next written without being read, so the history needs it now. */
static void keep_forgotten_blocks(struct plan *plan, const struct ps1_directory *dir)
{
    ps1_slots blocks = 0;
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++) {
        if (medium_peek(plan->draft, slot)[0] == PS1_FREE && !was_never_used(plan, slot))
            blocks |= ps1_bit(slot);
    }
    ps1_keep_blocks(plan, dir, blocks);
}

static void write_payload(struct plan *plan, const struct ps1_directory *dir,
                          const struct ps1_chain *chain, const struct save *save)
{
    for (uint32_t block = 0; block < chain->length; block++) {
        const uint32_t slot = chain->slots[block];
        const enum step_kind kind = was_never_used(plan, slot) ? STEP_FRESH_DATA : STEP_DATA;
        for (uint32_t i = 0; i < PS1_BLOCK_FRAMES; i++)
            plan_write_payload(plan, ps1_data_frame(dir, slot, i), save,
                               (size_t)block * PS1_BLOCK_SIZE + i * PS1_FRAME_SIZE, kind);
    }
}

static void delete_by_name(struct plan *plan, struct ps1_directory *dir, const uint8_t *name,
                           uint32_t except)
{
    for (uint32_t old; (old = ps1_find_name(dir, name, except)) != 0;)
        ps1_delete(plan, dir, old);
}

enum dx_status ps1_plan_add(struct plan *plan, const struct save *save, bool replace,
                            uint32_t *slot, struct lines *notes, struct dx_error *err)
{
    const uint8_t *name = save->info.native;
    const uint32_t needed = save->info.size / PS1_BLOCK_SIZE;
    struct ps1_directory dir;
    DX_TRY(save_check_kind(&save->info, &ps1_card_type, err));
    DX_TRY(ps1_directory_open(plan->draft, &dir, err));
    const uint32_t old = ps1_find_name(&dir, name, 0);
    if (old != 0 && !replace)
        return fail_name_taken(save->info.name, &ps1_card_type, err);
    /* Saves of this name make room too; a damaged card may have several. */
    struct ps1_directory without = dir;
    delete_by_name(NULL, &without, name, 0);
    const uint32_t room = ps1_count(without.free);
    if (needed > room)
        return fail_no_room(&save->info, needed, room, PS1_SLOTS - ps1_count(dir.free | dir.live),
                            err);
    DX_TRY(ps1_need_spares(plan->draft));

    if (old != 0)
        plan_keep(plan, ps1_data_frame(&dir, old, 0));
    const bool beside = old != 0 && needed <= ps1_count(dir.free);
    delete_by_name(plan, &dir, name, beside ? old : 0);
    const struct ps1_chain chain = ps1_allocate(plan, &dir, needed, beside ? 0 : old, notes);
    write_payload(plan, &dir, &chain, save);
    ps1_link_tail(plan, &dir, &chain);
    /* Two live saves must not share a name, so for the time of one write neither is listed. */
    const struct ps1_chain replaced = beside ? unlist(plan, &dir, old) : (struct ps1_chain){ 0 };
    ps1_link_head(plan, &dir, &chain, name);
    free_tail(plan, &dir, &replaced);
    keep_forgotten_blocks(plan, &dir);
    if (slot)
        *slot = chain.slots[0];
    DX_TRY(lines_status(notes, err));
    return plan_status(plan, err);
}

/* Two cards may have the same directory; their title frames let undo tell them apart. */
static enum dx_status keep_title(struct plan *plan, const struct ps1_directory *dir, uint32_t slot)
{
    DX_TRY(ps1_need_spares(plan->draft));
    const uint32_t frame = ps1_data_frame(dir, slot, 0);
    if (!medium_is_bad(plan->card, frame))
        plan_keep(plan, frame);
    return DX_OK;
}

enum dx_status ps1_plan_remove(struct plan *plan, const struct entry *entry, struct dx_error *err)
{
    struct ps1_directory dir;
    DX_TRY(ps1_directory_open_at(plan->draft, entry, &dir, err));
    if (entry->deleted)
        return DX_FAIL(err, DX_ERR_USAGE, "%s is deleted already",
                       ps1_label(&dir, entry->slot).text);
    DX_TRY(keep_title(plan, &dir, entry->slot));
    ps1_delete(plan, &dir, entry->slot);
    return plan_status(plan, err);
}

enum dx_status ps1_plan_undelete(struct plan *plan, const struct entry *entry, struct dx_error *err)
{
    struct ps1_directory dir;
    DX_TRY(ps1_directory_open_at(plan->draft, entry, &dir, err));
    const struct ps1_chain chain = dir.chains[entry->slot];
    const struct slot_label label = ps1_label(&dir, entry->slot);
    if (!entry->deleted)
        return DX_FAIL(err, DX_ERR_USAGE, "%s is not deleted", label.text);
    if (!ps1_is_whole(&dir, entry->slot))
        return DX_FAIL(err, DX_ERR_DAMAGED, "%s cannot be brought back: %s", label.text,
                       ps1_flaw_text(&dir, entry->slot));
    if (ps1_find_name(&dir, entry->info.native, 0) != 0) {
        fail_name_taken(entry->info.name, &ps1_card_type, err);
        dx_advise(err, "delete or rename that one first");
        return DX_ERR_EXISTS;
    }
    for (uint32_t i = chain.length - 1; i > 0; i--)
        ps1_directory_set_state(plan, &dir, chain.slots[i],
                                i + 1 < chain.length ? PS1_MIDDLE : PS1_LAST);
    ps1_directory_set_state(plan, &dir, entry->slot, PS1_FIRST);
    return plan_status(plan, err);
}

static enum dx_status set_name(uint8_t *name, const char *text, struct dx_error *err)
{
    const size_t length = strlen(text);
    for (size_t i = 0; i < length; i++) {
        if (text[i] < ' ' || text[i] > '~')
            return DX_FAIL(err, DX_ERR_USAGE, "a save's name can only hold printable ASCII");
    }
    if (length == 0 || length > PS1_NAME_LENGTH)
        return DX_FAIL(err, DX_ERR_USAGE, "a save's name has 1 to %d characters, not %zu",
                       PS1_NAME_LENGTH, length);
    memset(name, 0, PS1_NAME_FIELD_SIZE);
    memcpy(name, text, length + 1);
    return DX_OK;
}

static enum dx_status set_region(uint8_t *name, const char *text, struct dx_error *err)
{
    if (name[0] != 'B' || name[1] == '\0')
        return DX_FAIL_ADVISING(err, DX_ERR_USAGE,
                                "change the name itself: BA is America, BE Europe and BI Japan",
                                "the save's name does not start with a region");
    const char *prefix = ps1_region_prefix(text);
    if (!prefix)
        return DX_FAIL_ADVISING(err, DX_ERR_USAGE, "use US, EU or JP",
                                "\"%s\" is not a PlayStation region", text);
    name[1] = (uint8_t)prefix[1];
    return DX_OK;
}

enum dx_status ps1_plan_edit(struct plan *plan, const struct entry *entry,
                             const struct save_edit *edit, struct dx_error *err)
{
    struct ps1_directory dir;
    DX_TRY(ps1_directory_open_at(plan->draft, entry, &dir, err));
    uint8_t frame[PS1_FRAME_SIZE];
    uint8_t *name = frame + PS1_NAME_AT;
    memcpy(frame, dir.frames[entry->slot], sizeof frame);
    if (edit->name && strcmp(edit->name, entry->info.name) != 0)
        DX_TRY(set_name(name, edit->name, err));
    if (edit->region && (edit->region[0] != '\0' || entry->info.region[0] != '\0'))
        DX_TRY(set_region(name, edit->region, err));
    if (ps1_same_name(name, entry->info.native))
        return DX_OK;
    if (!entry->deleted && ps1_find_name(&dir, name, entry->slot) != 0) {
        struct save_info taken = { 0 };
        ps1_save_identify(name, NULL, &taken);
        return fail_name_taken(taken.name, &ps1_card_type, err);
    }
    DX_TRY(keep_title(plan, &dir, entry->slot));
    ps1_directory_put(plan, &dir, entry->slot, frame);
    return plan_status(plan, err);
}

static void write_blank(struct plan *plan, uint32_t number, enum step_kind kind)
{
    uint8_t frame[PS1_FRAME_SIZE];
    ps1_frame_blank(number, frame);
    plan_update(plan, number, frame, kind);
}

enum dx_status ps1_plan_format(struct plan *plan, struct dx_error *err)
{
    struct ps1_directory dir;
    DX_TRY(ps1_directory_read(plan->draft, &dir, err));
    DX_TRY(ps1_need_spares(plan->draft));
    ps1_slots saved = dir.live;
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++) {
        saved |= dir.chains[slot].blocks;
        if (dir.chains[slot].length > 0)
            write_blank(plan, slot, STEP_COMMIT);
    }
    ps1_keep_blocks(plan, &dir, saved);
    for (uint32_t frame = 1; frame < PS1_FIRST_SPARE; frame++)
        write_blank(plan, frame, STEP_COMMIT);
    write_blank(plan, PS1_SCRATCH_FRAME, STEP_DATA);
    write_blank(plan, 0, STEP_COMMIT);
    return plan_status(plan, err);
}
