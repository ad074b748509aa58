/* What is wrong with a PlayStation card, in plain words. */
#include "ps1.h"

#include "dexc/base/text.h"
#include "dexc/card/fs_helpers.h"

struct ps1_label ps1_label(const struct ps1_directory *dir, uint32_t slot)
{
    struct save_info info = { 0 };
    struct ps1_label label;
    ps1_save_identify(dir->frames[slot] + PS1_NAME_AT, NULL, &info);
    text_format(label.text, sizeof label.text, "\"%s\" in slot %u", info.name, slot);
    return label;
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
    if (!ps1_frame_is_sealed(dir->frames[slot]))
        lines_add(faults,
                  "the directory entry of slot %u has a wrong checksum, so a console rejects "
                  "the card",
                  slot);
    if (state > UINT8_MAX || !ps1_state_is_known((uint8_t)state))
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
            wrong += !ps1_frame_is_sealed(data);
        else if (medium_is_bad(card, frame))
            lines_add(faults, "frame %u, in the broken-frame list, cannot be read", frame);
    }
    if (wrong > 0)
        lines_add(faults,
                  "the broken-frame list has %u wrong checksum%s, so a console rejects the card",
                  wrong, text_plural(wrong));
}

enum dx_status ps1_open_for_repair(struct medium *card, struct ps1_directory *dir,
                                   struct dx_error *err)
{
    DX_TRY(ps1_directory_read(card, dir, err));
    uint32_t plausible = 0;
    for (uint32_t slot = 1; slot <= PS1_SLOTS; slot++)
        plausible +=
            ps1_frame_is_sealed(dir->frames[slot]) && ps1_state_is_known(dir->frames[slot][0]);
    if (!ps1_is_formatted(dir) && plausible <= PS1_SLOTS / 2) {
        dx_error_set(err, DX_ERR_UNFORMATTED, "the card is not formatted, and has no directory");
        dx_advise(err, "if it should hold saves, reseat it; otherwise format it");
        return DX_ERR_UNFORMATTED;
    }
    struct ps1_spares spares;
    return ps1_spares_need(card, &spares) ? DX_OK : DX_NEED_FRAMES;
}

enum dx_status ps1_check(struct medium *card, struct lines *faults, struct dx_error *err)
{
    struct ps1_directory dir;
    DX_TRY(ps1_open_for_repair(card, &dir, err));
    if (!ps1_is_formatted(&dir))
        lines_add(faults, "the header is spoilt, so a console takes the card for unformatted");
    ps1_find_faults(card, &dir, faults);
    return lines_status(faults, err);
}
