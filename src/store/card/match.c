#include "match.h"

#include <stdlib.h>
#include <string.h>

#include "fetch.h"

/* A cut tears one frame; the job may have met a worn one before that. */
enum { TORN_LIMIT = 2 };
/* An N64 DexDrive stores what the line has spoilt, in any number of frames. */
enum { GARBLED_BYTE_LIMIT = 4 };

struct frame_history {
    const uint8_t *before;
    const uint8_t *after;
    bool in_directory;
    bool written;
    bool listed; /* a save that the card lists now is stored here */
};

struct comparison {
    struct card *card;
    struct operation *op;
    const struct past_job *past;
    struct frame_history *frames;
    uint32_t torn;
};

bool match_possible(const struct card *card, const struct past_job *past)
{
    const struct geometry *geometry = medium_geometry(card->frames);
    const bool was_file = past->place[0] == '/' && !stream_is_address(past->place);
    const bool is_file = card->store->address.kind == ADDRESS_PATH;
    /* Copies of a file are alike, so content cannot tell them apart; a renamed one still counts. */
    const bool same_place = strcmp(past->place, card->store->spec) == 0 ||
                            (is_file == was_file &&
                             !(is_file && (file_exists(past->place) || strchr(past->place, '#'))));
    return past->item.type == card->type && past->frames == geometry->frames &&
           past->medium_size == geometry_size(geometry) && same_place;
}

static size_t size_of(const struct card *card, uint32_t frame)
{
    return geometry_frame_size(medium_geometry(card->frames), frame);
}

bool record_fits(const struct card *card, const struct record *record)
{
    return record->number < medium_geometry(card->frames)->frames &&
           record->content.size == size_of(card, record->number);
}

static enum dx_status comparison_start(struct comparison *comparison, struct dx_error *err)
{
    const struct past_job *past = comparison->past;
    if (!past->ready || (past->item.state == HISTORY_DONE && !past->complete))
        return DX_FAIL(err, DX_ERR_MISMATCH, "the record of job %u is incomplete", past->item.id);
    comparison->frames = calloc(past->frames + 1, sizeof *comparison->frames);
    if (!comparison->frames)
        return DX_NO_MEMORY(err);
    for (size_t i = 0; i < past->count; i++) {
        const struct record *record = &past->records[i];
        if (record->type == RECORD_WRITTEN && record->number < past->frames)
            comparison->frames[record->number].written = true;
        if (!record_fits(comparison->card, record))
            continue;
        struct frame_history *frame = &comparison->frames[record->number];
        frame->in_directory |= record->type == RECORD_DIRECTORY;
        if (record->type == RECORD_DIRECTORY || record->type == RECORD_BEFORE)
            frame->before = record->content.data;
        else if (record->type == RECORD_AFTER)
            frame->after = record->content.data;
    }
    return DX_OK;
}

static bool holds(const struct comparison *comparison, uint32_t frame, const uint8_t *content)
{
    const uint8_t *now = medium_peek(comparison->card->seen, frame);
    return now && content && memcmp(now, content, size_of(comparison->card, frame)) == 0;
}

static bool is_state_of(const struct comparison *comparison, const struct record *record,
                        uint32_t frame)
{
    return record->number == frame && record_fits(comparison->card, record) &&
           (record->type == RECORD_DIRECTORY || record->type == RECORD_BEFORE ||
            record->type == RECORD_PASSING || record->type == RECORD_AFTER);
}

static bool holds_any_state(const struct comparison *comparison, const struct past_job *past,
                            uint32_t frame)
{
    for (size_t i = 0; i < past->count; i++) {
        if (is_state_of(comparison, &past->records[i], frame) &&
            holds(comparison, frame, past->records[i].content.data))
            return true;
    }
    return false;
}

/* Each byte is erased or from one of the frame's states, bar one that the line may have spoilt. */
static bool looks_torn(const struct comparison *comparison, uint32_t frame)
{
    const uint8_t *now = medium_peek(comparison->card->seen, frame);
    const size_t size = size_of(comparison->card, frame);
    bool *explained = calloc(size, sizeof *explained);
    size_t strange = 0;
    for (size_t i = 0; explained && i < comparison->past->count; i++) {
        const struct record *record = &comparison->past->records[i];
        for (size_t at = 0; is_state_of(comparison, record, frame) && at < size; at++)
            explained[at] |= record->content.data[at] == now[at];
    }
    for (size_t at = 0; at < size; at++)
        strange += !(explained && explained[at]) && now[at] != 0x00 && now[at] != 0xFF;
    free(explained);
    return strange <= 1;
}

static bool looks_garbled(const struct comparison *comparison, uint32_t frame)
{
    const uint8_t *now = medium_peek(comparison->card->seen, frame);
    size_t spoilt = 0;
    for (size_t at = 0; at < size_of(comparison->card, frame); at++)
        spoilt += now[at] != comparison->frames[frame].after[at];
    return spoilt <= GARBLED_BYTE_LIMIT;
}

static enum dx_status mark_listed(struct comparison *comparison, struct dx_error *err)
{
    struct card *card = comparison->card;
    DX_AUTO(listing) listing = { 0 };
    DX_AUTO(frame_list) frames = { 0 };
    enum dx_status status = card_list(card, comparison->op, LIST_NAMES, &listing, err);
    for (size_t i = 0; status == DX_OK && i < listing.count; i++) {
        const struct entry *entry = &listing.entries[i];
        if (entry->deleted || entry->damaged || entry->kind == ENTRY_FOLDER)
            continue;
        status = card_locate(card, comparison->op, entry, &frames, err);
        for (size_t k = 0; status == DX_OK && k < frames.count; k++)
            comparison->frames[frames.frames[k]].listed = true;
    }
    /* A card that cannot be listed is most in need of its undo. */
    return status == DX_ERR_CANCELLED ? status : DX_OK;
}

static bool directory_is_damaged(const struct comparison *comparison)
{
    DX_AUTO(listing) listing = { 0 };
    struct dx_error ignored;
    const bool damaged =
        card_list(comparison->card, comparison->op, LIST_NAMES, &listing, &ignored) != DX_OK ||
        listing.warnings.count > 0;
    return damaged;
}

/* Frames that a later job wrote do not count as a mismatch. */
static bool written_by_later_job(const struct comparison *comparison, uint32_t frame,
                                 struct past_job *later)
{
    DX_AUTO(frame_list) ids = { 0 };
    bool found = later->ready && holds_any_state(comparison, later, frame);
    if (!found)
        history_ids(comparison->card->session, &ids, NULL);
    for (size_t i = 0; !found && i < ids.count && ids.frames[i] > comparison->past->item.id; i++) {
        found = history_read(comparison->card->session, ids.frames[i], later, NULL) == DX_OK &&
                match_possible(comparison->card, later) &&
                holds_any_state(comparison, later, frame);
    }
    return found;
}

static bool frame_agrees(struct comparison *comparison, uint32_t frame, struct past_job *later)
{
    const struct frame_history *known = &comparison->frames[frame];
    if (!medium_peek(comparison->card->seen, frame))
        return medium_is_bad(comparison->card->frames, frame);
    if (!known->written)
        return holds(comparison, frame, known->before) ||
               (!known->in_directory && written_by_later_job(comparison, frame, later));
    if (holds(comparison, frame, known->after))
        return true;
    if (!known->before)
        return false;
    const bool done = comparison->past->item.state == HISTORY_DONE;
    if (!done && holds_any_state(comparison, comparison->past, frame))
        return true;
    /* No job writes into a listed save, so what is strange there is a game's. */
    if (known->listed)
        return false;
    if (!done && (!known->after || (!known->in_directory && looks_garbled(comparison, frame))))
        return true;
    if (!known->in_directory && written_by_later_job(comparison, frame, later))
        return true;
    if (done)
        return false;
    return ++comparison->torn <= TORN_LIMIT &&
           (!known->in_directory || looks_torn(comparison, frame) ||
            directory_is_damaged(comparison));
}

static bool directory_is_final(const struct comparison *comparison)
{
    bool changed = false;
    for (uint32_t frame = 0; frame < comparison->past->frames; frame++) {
        const struct frame_history *known = &comparison->frames[frame];
        if (known->in_directory && known->written && !holds(comparison, frame, known->after))
            return false;
        changed |= known->in_directory && !holds(comparison, frame, known->before);
    }
    return changed;
}

static enum dx_status compare(struct comparison *comparison, bool directory, struct dx_error *err)
{
    DX_AUTO(frame_list) frames = { 0 };
    DX_AUTO(past_job) later = { 0 };
    /* What went into unused space can be checked only if the job is known to have got that far. */
    const bool all_written = !directory && (comparison->past->item.state == HISTORY_DONE ||
                                            directory_is_final(comparison));
    for (uint32_t frame = 0; frame < comparison->past->frames; frame++) {
        const struct frame_history *known = &comparison->frames[frame];
        if (known->in_directory == directory && (known->before || (known->after && all_written)) &&
            !medium_is_bad(comparison->card->frames, frame))
            frame_list_add(&frames, frame);
    }
    enum dx_status status = card_fetch(comparison->card, comparison->op, &frames, err);
    for (size_t i = 0; status == DX_OK && i < frames.count; i++) {
        if (!frame_agrees(comparison, frames.frames[i], &later)) {
            status = DX_FAIL(err, DX_ERR_MISMATCH,
                             "this is not the %s of job %u, or it has been changed since",
                             comparison->past->item.type->noun, comparison->past->item.id);
        }
    }
    return status;
}

static enum dx_status match(struct comparison comparison, bool content, struct dx_error *err)
{
    enum dx_status status = comparison_start(&comparison, err);
    if (status == DX_OK)
        status = compare(&comparison, true, err);
    if (status == DX_OK && content)
        status = mark_listed(&comparison, err);
    if (status == DX_OK && content)
        status = compare(&comparison, false, err);
    free(comparison.frames);
    return status;
}

enum dx_status match_directory(struct card *card, struct operation *op, const struct past_job *past,
                               struct dx_error *err)
{
    return match((struct comparison){ .card = card, .op = op, .past = past }, false, err);
}

enum dx_status match_content(struct card *card, struct operation *op, const struct past_job *past,
                             struct dx_error *err)
{
    return match((struct comparison){ .card = card, .op = op, .past = past }, true, err);
}

uint32_t match_unfinished(struct card *card, struct operation *op)
{
    DX_AUTO(frame_list) ids = { 0 };
    DX_AUTO(past_job) past = { 0 };
    struct dx_error ignored;
    size_t end = 0;
    uint32_t found = 0;
    history_ids(card->session, &ids, NULL);
    /* Mostly there is none, and then only the heads are read. */
    for (size_t i = 0; i < ids.count; i++) {
        if (history_read_head(card->session, ids.frames[i], &past, NULL) == DX_OK &&
            past.item.state == HISTORY_UNFINISHED && !past.running && match_possible(card, &past))
            end = i + 1;
        task_yield_if_slow(card->session->loop);
    }
    for (size_t i = 0; i < end; i++) {
        if (history_read(card->session, ids.frames[i], &past, NULL) == DX_OK && !past.running &&
            match_possible(card, &past) && match_directory(card, op, &past, &ignored) == DX_OK) {
            found = past.item.state == HISTORY_UNFINISHED ? past.item.id : 0;
            break;
        }
        task_yield_if_slow(card->session->loop);
    }
    return found;
}
