/* Matches a job with a card on which every change moves a save to other frames, and writes the
 * directory to the next of a ring of slots. Saves are compared by name and content. */
#include "past_match.h"

struct slot_counts {
    uint32_t all;
    uint32_t as_left; /* and not blank */
    uint32_t by_later_jobs;
    uint32_t by_others;
    bool own_replaced; /* one that the job wrote holds something else */
};

static enum dx_status count_slots(struct past_match *match, struct slot_counts *out,
                                  struct dx_error *err)
{
    DX_TRY(past_match_fetch_directory(match, err));
    DX_TRY(later_writes_load(&match->matcher->later, match->card, match->past->item.id, err));
    *out = (struct slot_counts){ 0 };
    for (uint32_t frame = 0; frame < match->geometry.frames; frame++) {
        const struct past_frame *known = &match->frames[frame];
        const uint8_t *present = past_match_present(match, frame).data;
        if (!known->in_directory || !present)
            continue;
        out->all++;
        if (past_match_may_leave(match, frame, present)) {
            out->as_left += !past_match_is_blank(match, frame, present);
            continue;
        }
        out->own_replaced |= known->written;
        if (past_match_written_later(match, frame))
            out->by_later_jobs++;
        else
            out->by_others += !known->written;
    }
    return DX_OK;
}

/* Games and system files stay where they are, but for the few that a console has rewritten. */
static bool most_files_stay(const struct past_match *match)
{
    const struct save_map *after = &match->maps[AFTER_JOB];
    size_t files = 0;
    size_t staying = 0;
    for (size_t i = 0; i < after->count; i++) {
        if (after->saves[i].entry->kind != ENTRY_FILE)
            continue;
        files++;
        staying += save_map_find(&match->maps[AT_PRESENT], &after->saves[i]) != NULL;
    }
    return 2 * staying >= files;
}

/* Without the newest directory, nothing can be said of which card this is. */
static enum dx_status need_newest(struct past_match *match, struct dx_error *err)
{
    DX_AUTO(frame_list) unread = { 0 };
    DX_AUTO(buffer) numbers = { 0 };
    for (uint32_t frame = 0; frame < match->geometry.frames; frame++) {
        if (match->frames[frame].in_directory && !past_match_present(match, frame).data)
            frame_list_add(&unread, frame);
    }
    if (unread.count > 0)
        DX_TRY(past_match_map(match, err));
    if (!match->maps[AT_PRESENT].listing.may_be_old)
        return DX_OK;
    frame_list_describe(&unread, &numbers);
    return DX_FAIL_ADVISING(
        err, DX_ERR_BAD_FRAME, "try again; `dexc backup` still saves what can be read",
        "the superblock slot in block %s cannot be read, and may be the newest, so nothing is "
        "written",
        buffer_text(&numbers));
}

enum dx_status by_save_match_directory(struct past_match *match, struct dx_error *err)
{
    struct slot_counts slots;
    DX_TRY(count_slots(match, &slots, err));
    DX_TRY(need_newest(match, err));
    const bool has_trace = slots.as_left > 0 && !(match->done && slots.own_replaced);
    const bool ring_went_round = 2 * slots.by_later_jobs > slots.all;
    if (!has_trace && !ring_went_round)
        return past_match_fail(match, NULL, err);
    DX_TRY(past_match_map(match, err));
    return most_files_stay(match) ? DX_OK : past_match_fail(match, NULL, err);
}

/* Is `present` what the save of its name was at that moment? Either may be absent. */
static bool is_as_at(const struct past_match *match, enum moment moment,
                     const struct mapped_save *named, const struct mapped_save *present)
{
    const struct mapped_save *then = save_map_find_name(&match->maps[moment], named);
    if (!then || !present)
        return then == present;
    if (then->frames.count != present->frames.count)
        return false;
    for (size_t i = 0; i < then->frames.count; i++) {
        const struct past_frame *known = &match->frames[then->frames.frames[i]];
        const uint8_t *content = moment == BEFORE_JOB ? known->before : known->after;
        const uint32_t frame = present->frames.frames[i];
        if (content && past_match_present(match, frame).data
                ? !past_match_holds(match, frame, content)
                : frame != then->frames.frames[i])
            return false;
    }
    return true;
}

static enum dx_status match_save(const struct past_match *match, const struct mapped_save *save,
                                 struct dx_error *err)
{
    const struct mapped_save *present = save_map_find_name(&match->maps[AT_PRESENT], save);
    if (present)
        DX_TRY(past_match_fetch(match, &present->frames, err));
    if (is_as_at(match, AFTER_JOB, save, present) ||
        (!match->done && is_as_at(match, BEFORE_JOB, save, present)))
        return DX_OK;
    return past_match_fail(match, save, err);
}

/* What the job freed tells the card from its twin. A console that has saved once has left those
 * frames alone, or lists them; after that they may hold anything. */
static enum dx_status match_freed_frames(struct past_match *match, struct dx_error *err)
{
    struct slot_counts slots;
    DX_TRY(count_slots(match, &slots, err));
    for (uint32_t frame = 0; slots.by_others < 2 && frame < match->geometry.frames; frame++) {
        const struct past_frame *known = &match->frames[frame];
        if (!known->touched || !known->before || known->written || known->listed)
            continue;
        DX_TRY(past_match_fetch_one(match, frame, err));
        if (past_match_present(match, frame).data &&
            !past_match_holds(match, frame, known->before) &&
            !past_match_written_later(match, frame))
            return past_match_fail(match, NULL, err);
    }
    return DX_OK;
}

enum dx_status by_save_match_saves(struct past_match *match, struct dx_error *err)
{
    DX_TRY(past_match_map(match, err));
    for (enum moment moment = BEFORE_JOB; moment <= AFTER_JOB; moment++) {
        const struct save_map *map = &match->maps[moment];
        for (size_t i = 0; i < map->count; i++) {
            if (past_match_touches(match, &map->saves[i]))
                DX_TRY(match_save(match, &map->saves[i], err));
        }
    }
    return match_freed_frames(match, err);
}
