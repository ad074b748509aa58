/* Adding, deleting, undeleting and renaming saves on a PlayStation card, and formatting it. */
#include "ps1.h"

#include <string.h>

#include "console/ps1/descriptor.h"
#include "dexc/base/text.h"
#include "dexc/card/fs_helpers.h"

/* A block that this very plan freed is not one: undo would bring its old save back. */
static bool was_never_used(const struct plan *plan, uint32_t slot)
{
    const uint8_t *frame = medium_peek(plan->card, slot);
    return frame && frame[0] == PS1_FREE && ps1_frame_is_sealed(frame);
}

/* A block marked as unused is next written without being read, so the history needs it now. */
static void keep_forgotten_blocks(struct plan *plan, const struct ps1_spares *spares)
{
    ps1_slots blocks = 0;
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++) {
        if (medium_peek(plan->draft, slot)[0] == PS1_FREE && !was_never_used(plan, slot))
            blocks |= ps1_bit(slot);
    }
    ps1_keep_blocks(plan, spares, blocks);
}

static void write_payload(struct plan *plan, const struct ps1_spares *spares,
                          const struct ps1_chain *chain, const struct save *save)
{
    for (uint32_t block = 0; block < chain->length; block++) {
        const uint32_t slot = chain->slots[block];
        const enum step_kind kind = was_never_used(plan, slot) ? STEP_FRESH_DATA : STEP_DATA;
        for (uint32_t i = 0; i < PS1_BLOCK_FRAMES; i++)
            plan_write_payload(plan, ps1_data_frame(spares, slot, i), save,
                               (size_t)block * PS1_BLOCK_SIZE + i * PS1_FRAME_SIZE, kind);
    }
}

static void delete_namesakes(struct plan *plan, struct ps1_directory *dir, const uint8_t *name,
                             uint32_t except)
{
    for (uint32_t old; (old = ps1_find_name(dir, name, except)) != 0;)
        ps1_delete(plan, dir, old);
}

/* The blocks that would be free without the saves of this name, of which a damaged card may have
 * several. */
static enum dx_status count_room(struct plan *plan, const struct ps1_directory *dir,
                                 const uint8_t *name, uint32_t *room, struct dx_error *err)
{
    struct ps1_directory after = *dir;
    struct plan *trial = plan_create(plan->draft);
    if (!trial)
        return DX_NO_MEMORY(err);
    delete_namesakes(trial, &after, name, 0);
    plan_destroy(trial);
    *room = ps1_count(after.free);
    return DX_OK;
}

enum dx_status ps1_plan_add(struct plan *plan, const struct save *save, bool replace,
                            uint32_t *slot, struct lines *notes, struct dx_error *err)
{
    const uint8_t *name = save->info.native;
    const uint32_t needed = save->info.size / PS1_BLOCK_SIZE;
    struct ps1_directory dir;
    struct ps1_spares spares;
    uint32_t room = 0;
    DX_TRY(save_check_kind(&save->info, &ps1_card_type, err));
    DX_TRY(ps1_directory_open(plan->draft, &dir, err));
    const uint32_t old = ps1_find_name(&dir, name, 0);
    if (old != 0 && !replace)
        return fail_name_taken(save->info.name, &ps1_card_type, err);
    DX_TRY(count_room(plan, &dir, name, &room, err));
    if (needed > room)
        return fail_no_room(&save->info, needed, room, PS1_SLOTS - ps1_count(dir.free | dir.live),
                            err);
    if (!ps1_spares_need(plan->draft, &spares))
        return DX_NEED_FRAMES;

    if (old != 0)
        plan_keep(plan, ps1_data_frame(&spares, old, 0));
    const bool beside = old != 0 && needed <= ps1_count(dir.free);
    delete_namesakes(plan, &dir, name, beside ? old : 0);
    const struct ps1_chain chain = ps1_allocate(plan, &dir, needed, beside ? 0 : old, notes);
    write_payload(plan, &spares, &chain, save);
    ps1_link_tail(plan, &dir, &chain);
    /* The name can be listed only once, so for one write neither save is. */
    const struct ps1_chain replaced =
        beside ? ps1_unlist(plan, &dir, old) : (struct ps1_chain){ 0 };
    ps1_link_head(plan, &dir, &chain, name);
    ps1_release(plan, &dir, &replaced);
    keep_forgotten_blocks(plan, &spares);
    if (slot)
        *slot = chain.slots[0];
    return plan_status(plan, err);
}

/* Two cards may have the same directory; their title frames let undo tell them apart. */
static enum dx_status keep_title(struct plan *plan, uint32_t slot)
{
    struct ps1_spares spares;
    if (!ps1_spares_need(plan->draft, &spares))
        return DX_NEED_FRAMES;
    const uint32_t frame = ps1_data_frame(&spares, slot, 0);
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
    DX_TRY(keep_title(plan, entry->slot));
    ps1_delete(plan, &dir, entry->slot);
    return plan_status(plan, err);
}

enum dx_status ps1_plan_undelete(struct plan *plan, const struct entry *entry, struct dx_error *err)
{
    struct ps1_directory dir;
    DX_TRY(ps1_directory_open_at(plan->draft, entry, &dir, err));
    const struct ps1_chain chain = dir.chains[entry->slot];
    const struct ps1_label label = ps1_label(&dir, entry->slot);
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
    static const struct {
        const char *key;
        const char *prefix;
    } regions[] = { { "US", "BA" }, { "EU", "BE" }, { "JP", "BI" } };
    if (name[0] != 'B' || name[1] == '\0') {
        dx_error_set(err, DX_ERR_USAGE, "the save's name does not start with a region");
        dx_advise(err, "change the name itself: BA is America, BE Europe and BI Japan");
        return DX_ERR_USAGE;
    }
    const char *key = region_parse(text);
    for (size_t i = 0; i < ARRAY_LEN(regions); i++) {
        if (key ? strcmp(key, regions[i].key) == 0 : text_has_word(regions[i].prefix, text)) {
            name[1] = (uint8_t)regions[i].prefix[1];
            return DX_OK;
        }
    }
    dx_error_set(err, DX_ERR_USAGE, "\"%s\" is not a PlayStation region", text);
    dx_advise(err, "use US, EU or JP");
    return DX_ERR_USAGE;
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
    DX_TRY(keep_title(plan, entry->slot));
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
    struct ps1_spares spares;
    DX_TRY(ps1_directory_read(plan->draft, &dir, err));
    if (!ps1_spares_need(plan->draft, &spares))
        return DX_NEED_FRAMES;
    ps1_slots saved = dir.live;
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++) {
        saved |= dir.chains[slot].blocks;
        if (dir.chains[slot].length > 0)
            write_blank(plan, slot, STEP_COMMIT);
    }
    ps1_keep_blocks(plan, &spares, saved);
    for (uint32_t frame = 1; frame < PS1_FIRST_SPARE; frame++)
        write_blank(plan, frame, STEP_COMMIT);
    write_blank(plan, PS1_SCRATCH_FRAME, STEP_DATA);
    write_blank(plan, 0, STEP_COMMIT);
    return plan_status(plan, err);
}
