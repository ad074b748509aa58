/* Matches a job with a card on which saves keep their frames: by the directory, and by the saves
 * that the job touched. Other saves, free space and the scratch frame are free to differ. */
#include "past_match.h"

/* A cut tears one frame; the job may have met a worn one before that. */
enum { TORN_LIMIT = 2 };
/* What a bad line or wear spoils in one frame. An N64 DexDrive stores any number of such frames. */
enum { SPOILT_BYTE_LIMIT = 4, SPOILT_BIT_LIMIT = 6 };

static bool is_as_left(const struct past_match *match, uint32_t frame)
{
    const uint8_t *present = past_match_present(match, frame).data;
    return !present || past_match_may_leave(match, frame, present);
}

static bool nearly_holds(const struct past_match *match, uint32_t frame, const uint8_t *content)
{
    const struct bytes present = past_match_present(match, frame);
    size_t spoilt = 0;
    for (size_t at = 0; content && at < present.size; at++)
        spoilt += present.data[at] != content[at];
    return content && spoilt <= SPOILT_BYTE_LIMIT;
}

static bool is_state_of(const struct past_match *match, const struct record *record, uint32_t frame)
{
    return record->number == frame && record_fits(&match->geometry, record) &&
           record->type != RECORD_COMMENT;
}

static bool is_sent_to(const struct past_match *match, const struct record *record, uint32_t frame)
{
    return is_state_of(match, record, frame) &&
           (record->type == RECORD_PASSING || record->type == RECORD_AFTER);
}

static int bits_apart(uint8_t a, uint8_t b)
{
    return __builtin_popcount((unsigned)(a ^ b));
}

/* From the nearest frame that begins with `sent`, and goes on with `old` or with erased bytes. */
static int bits_off_a_tear(struct bytes present, const uint8_t *sent, const uint8_t *old)
{
    int whole = 0; /* with no tear so far */
    int ends[3] = { 0 };
    for (size_t at = 0; at < present.size; at++) {
        const uint8_t rests[] = { old[at], 0x00, 0xFF };
        for (size_t i = 0; i < ARRAY_LEN(ends); i++)
            ends[i] = DX_MIN(ends[i], whole) + bits_apart(present.data[at], rests[i]);
        whole += bits_apart(present.data[at], sent[at]);
    }
    return DX_MIN(DX_MIN(whole, ends[0]), DX_MIN(ends[1], ends[2]));
}

static bool compares_a_listed_save(const struct past_match *match)
{
    for (uint32_t frame = 0; frame < match->geometry.frames; frame++) {
        const struct past_frame *known = &match->frames[frame];
        if (known->listed && known->touched && !past_match_is_blank(match, frame, known->before))
            return true;
    }
    return false;
}

/* A few bits off in what the job sent, or the start of that with the rest old or erased. Anything
 * looser would take in a card that began as a copy, and has since lost or gained a save. */
static bool looks_torn(const struct past_match *match, uint32_t frame)
{
    const struct bytes present = past_match_present(match, frame);
    const uint8_t *before = match->frames[frame].before;
    int least = INT_MAX;
    int from_before = 0;
    for (size_t i = 0; i < match->past->count; i++) {
        const struct record *sent = &match->past->records[i];
        for (size_t k = 0; is_sent_to(match, sent, frame) && k < match->past->count; k++) {
            const struct record *old = &match->past->records[k];
            if (is_state_of(match, old, frame))
                least =
                    DX_MIN(least, bits_off_a_tear(present, sent->content.data, old->content.data));
        }
    }
    for (size_t at = 0; before && at < present.size; at++)
        from_before += bits_apart(present.data[at], before[at]);
    /* The write has to explain some of the difference, unless a save can vouch for the card. */
    return least <= SPOILT_BIT_LIMIT &&
           (!before || least < from_before || compares_a_listed_save(match));
}

/* A job that stopped with no harm done, or has since been dealt with, left the directory whole. */
static bool may_be_torn(const struct past_match *match, uint32_t frame)
{
    const struct past_frame *known = &match->frames[frame];
    return !match->done && known->written &&
           (!known->in_directory || match->past->item.state == HISTORY_UNFINISHED);
}

static bool may_be_worn(const struct past_match *match, uint32_t frame)
{
    return nearly_holds(match, frame, match->frames[frame].after);
}

/* Does the directory have more faults now than it had then? A game's saving leaves none. */
static bool is_worse_than(const struct past_match *match, enum moment moment)
{
    const struct save_map *present = &match->maps[AT_PRESENT];
    const struct save_map *then = &match->maps[moment];
    return then->listed &&
           (!present->listed || present->listing.warnings.count > then->listing.warnings.count);
}

/* A live save that the job can have left neither from before it nor for after it, or NULL. */
static const struct mapped_save *find_new_save(const struct past_match *match)
{
    const struct save_map *maps = match->maps;
    for (size_t i = 0; i < maps[AT_PRESENT].count; i++) {
        const struct mapped_save *save = &maps[AT_PRESENT].saves[i];
        if (mapped_save_is_live(save) && !save_map_find(&maps[AFTER_JOB], save) &&
            (match->done || !save_map_find(&maps[BEFORE_JOB], save)))
            return save;
    }
    return NULL;
}

/* Is a live save missing that the job must have left? */
static bool lacks_save(const struct past_match *match)
{
    const struct save_map *maps = match->maps;
    for (size_t i = 0; i < maps[AFTER_JOB].count; i++) {
        const struct mapped_save *save = &maps[AFTER_JOB].saves[i];
        if (mapped_save_is_live(save) && !save_map_find(&maps[AT_PRESENT], save) &&
            (match->done || !past_match_touches(match, save)))
            return true;
    }
    return false;
}

static bool has_slot_at(const struct past_match *match, enum moment moment,
                        const struct mapped_save *save)
{
    const struct mapped_save *then = save_map_find(&match->maps[moment], save);
    return then && then->entry->slot == save->entry->slot;
}

/* A console leaves each save in its slot. One in another slot was copied there. */
static bool keeps_slots(const struct past_match *match)
{
    const struct save_map *present = &match->maps[AT_PRESENT];
    for (size_t i = 0; i < present->count; i++) {
        const struct mapped_save *save = &present->saves[i];
        if (mapped_save_is_live(save) && !has_slot_at(match, AFTER_JOB, save) &&
            (match->done || !has_slot_at(match, BEFORE_JOB, save)))
            return false;
    }
    return true;
}

static bool was_tidied_from(const struct past_match *match, enum moment moment)
{
    return match->maps[moment].listed &&
           match->card->fs->console_could_make(match->views[moment], match->views[AT_PRESENT]);
}

static bool was_tidied(const struct past_match *match)
{
    return match->card->fs->console_could_make && match->maps[AT_PRESENT].listed &&
           keeps_slots(match) && !lacks_save(match) &&
           (was_tidied_from(match, AFTER_JOB) ||
            (!match->done && was_tidied_from(match, BEFORE_JOB)));
}

static bool is_torn_or_worn(const struct past_match *match, uint32_t frame)
{
    const struct save_map *present = &match->maps[AT_PRESENT];
    const struct filesystem *fs = match->card->fs;
    const bool new_save = present->listed && find_new_save(match);
    /* A new save is a game's doing, unless the frame shows itself to be spoilt, or has no way to.
     */
    if (new_save && fs->is_intact && fs->is_intact(past_match_present(match, frame).data))
        return false;
    if (!may_be_torn(match, frame))
        return (fs->is_intact || !new_save) && may_be_worn(match, frame) &&
               is_worse_than(match, AFTER_JOB);
    return looks_torn(match, frame) || !present->listed ||
           (!new_save && present->listing.warnings.count > 0);
}

/* A job that was stopped or rolled back has not left its card as it meant to. A card that is like
 * that is another, such as the one that a restore was copying. */
static bool shows_end_never_reached(const struct past_match *match)
{
    bool changed = false;
    if (match->past->item.state != HISTORY_STOPPED)
        return false;
    for (uint32_t frame = 0; frame < match->geometry.frames; frame++) {
        const struct past_frame *known = &match->frames[frame];
        if (known->in_directory && known->changed && !past_match_holds(match, frame, known->after))
            return false;
        changed |= known->in_directory && known->changed;
    }
    return changed;
}

enum dx_status by_frame_match_directory(struct past_match *match, struct dx_error *err)
{
    DX_AUTO(frame_list) strange = { 0 };
    bool may_be_damage = true;
    DX_TRY(past_match_fetch_directory(match, err));
    if (shows_end_never_reached(match))
        return past_match_fail(match, NULL, err);
    for (uint32_t frame = 0; frame < match->geometry.frames; frame++) {
        if (!match->frames[frame].in_directory || is_as_left(match, frame))
            continue;
        frame_list_add(&strange, frame);
        may_be_damage &=
            strange.count <= TORN_LIMIT && (may_be_torn(match, frame) || may_be_worn(match, frame));
    }
    if (strange.failed)
        return DX_NO_MEMORY(err);
    if (strange.count == 0)
        return DX_OK;
    /* Most jobs of other cards are told here, with no more reading. */
    if (!may_be_damage && !match->card->fs->console_could_make)
        return past_match_fail(match, NULL, err);
    DX_TRY(past_match_map(match, err));
    match->tidied = was_tidied(match);
    if (match->tidied)
        return DX_OK;
    for (size_t i = 0; i < strange.count; i++)
        may_be_damage = may_be_damage && is_torn_or_worn(match, strange.frames[i]);
    match->torn = (uint32_t)strange.count;
    return may_be_damage ? DX_OK : past_match_fail(match, find_new_save(match), err);
}

static bool must_compare(const struct past_match *match, uint32_t frame, bool only_listed)
{
    const struct past_frame *known = &match->frames[frame];
    const struct save_map *before = &match->maps[BEFORE_JOB];
    const struct save_map *after = &match->maps[AFTER_JOB];
    const uint32_t scratch = match->card->fs->scratch_frame;
    if (known->in_directory || (!known->before && !known->written))
        return false;
    if (known->listed)
        return known->touched || known->changed;
    /* What went into unused space is there only if the job got that far. */
    if (only_listed || (scratch != 0 && frame == scratch) || (!known->before && !match->done))
        return false;
    /* Without a file system, anything may be a game's save. */
    if (known->touched || !after->listed)
        return true;
    return known->changed &&
           (!match->touched_any || !before->listed || before->has_damaged || after->has_damaged);
}

static bool frame_agrees(struct past_match *match, uint32_t frame, size_t compared)
{
    const struct past_frame *known = &match->frames[frame];
    if (is_as_left(match, frame))
        return true;
    /* No job writes into a listed save, so what is strange there is a game's. */
    if (known->listed)
        return false;
    if (past_match_written_later(match, frame))
        return true;
    /* Rolling back a later job does not mend what it tore in unused space. Other frames must then
     * vouch for the card. */
    if (compared > TORN_LIMIT &&
        later_writes_may_tear(&match->matcher->later, match->past->item.id, frame) &&
        !may_be_torn(match, frame))
        return ++match->torn <= TORN_LIMIT;
    return may_be_torn(match, frame) &&
           (!known->after || nearly_holds(match, frame, known->after) ||
            ++match->torn <= TORN_LIMIT);
}

enum dx_status by_frame_match_saves(struct past_match *match, bool only_listed,
                                    struct dx_error *err)
{
    DX_AUTO(frame_list) frames = { 0 };
    DX_TRY(past_match_map(match, err));
    DX_TRY(later_writes_load(&match->matcher->later, match->card, match->past->item.id, err));
    for (uint32_t frame = 0; frame < match->geometry.frames; frame++) {
        if (must_compare(match, frame, only_listed))
            frame_list_add(&frames, frame);
    }
    DX_TRY(past_match_fetch(match, &frames, err));
    for (size_t i = 0; i < frames.count; i++) {
        const struct past_frame *known = &match->frames[frames.frames[i]];
        if (!frame_agrees(match, frames.frames[i], frames.count))
            return past_match_fail(match, known->listed ? known->listed : known->touched, err);
    }
    return DX_OK;
}
