#include "match.h"

#include <stdlib.h>
#include <string.h>

/* A cut tears one frame; the job may have met a worn one before that. */
enum { TORN_LIMIT = 2 };
/* An N64 DexDrive stores what the line has spoilt, in any number of frames. */
enum { GARBLED_BYTE_LIMIT = 4 };

struct frame_story {
    const uint8_t *before;
    const uint8_t *after;
    bool in_directory;
    bool written;
    bool listed; /* a save that the card lists now is stored here */
};

struct story {
    struct store *store;
    struct job *job;
    const struct past_job *past;
    struct frame_story *frames;
    uint32_t torn;
};

bool match_possible(const struct store *store, const struct past_job *past)
{
    const struct geometry *geometry = medium_geometry(store->card);
    const bool was_file = past->store[0] == '/' && !stream_is_address(past->store);
    const bool is_file = store->address.kind == ADDRESS_PATH;
    /* Copies of a file are alike, so content cannot tell them apart; a renamed one still counts. */
    const bool same_place = strcmp(past->store, store->spec) == 0 ||
                            (is_file == was_file &&
                             !(is_file && (file_exists(past->store) || strchr(past->store, '#'))));
    return past->item.type == store->type && past->frames == geometry->frames &&
           past->medium_size == geometry_size(geometry) && same_place;
}

static size_t size_of(const struct store *store, uint32_t frame)
{
    return geometry_frame_size(medium_geometry(store->card), frame);
}

bool record_fits(const struct store *store, const struct record *record)
{
    return record->number < medium_geometry(store->card)->frames &&
           record->content.size == size_of(store, record->number);
}

static enum dx_status story_start(struct story *story, struct dx_error *err)
{
    const struct past_job *past = story->past;
    if (!past->ready || (past->item.state == HISTORY_DONE && !past->complete))
        return DX_FAIL(err, DX_ERR_MISMATCH, "the record of job %u is incomplete", past->item.id);
    story->frames = calloc(past->frames + 1, sizeof *story->frames);
    if (!story->frames)
        return DX_NO_MEMORY(err);
    for (size_t i = 0; i < past->count; i++) {
        const struct record *record = &past->records[i];
        if (record->type == RECORD_WRITTEN && record->number < past->frames)
            story->frames[record->number].written = true;
        if (!record_fits(story->store, record))
            continue;
        struct frame_story *frame = &story->frames[record->number];
        frame->in_directory |= record->type == RECORD_DIRECTORY;
        if (record->type == RECORD_DIRECTORY || record->type == RECORD_BEFORE)
            frame->before = record->content.data;
        else if (record->type == RECORD_AFTER)
            frame->after = record->content.data;
    }
    return DX_OK;
}

static bool holds(const struct story *story, uint32_t frame, const uint8_t *content)
{
    const uint8_t *now = medium_peek(story->store->card, frame);
    return now && content && memcmp(now, content, size_of(story->store, frame)) == 0;
}

static bool is_state_of(const struct story *story, const struct record *record, uint32_t frame)
{
    return record->number == frame && record_fits(story->store, record) &&
           (record->type == RECORD_DIRECTORY || record->type == RECORD_BEFORE ||
            record->type == RECORD_PASSING || record->type == RECORD_AFTER);
}

static bool holds_any_state(const struct story *story, const struct past_job *past, uint32_t frame)
{
    for (size_t i = 0; i < past->count; i++) {
        if (is_state_of(story, &past->records[i], frame) &&
            holds(story, frame, past->records[i].content.data))
            return true;
    }
    return false;
}

/* Each byte is erased or from one of the frame's states, bar one that the line may have spoilt. */
static bool looks_torn(const struct story *story, uint32_t frame)
{
    const uint8_t *now = medium_peek(story->store->card, frame);
    const size_t size = size_of(story->store, frame);
    bool *explained = calloc(size, sizeof *explained);
    size_t strange = 0;
    for (size_t i = 0; explained && i < story->past->count; i++) {
        const struct record *record = &story->past->records[i];
        for (size_t at = 0; is_state_of(story, record, frame) && at < size; at++)
            explained[at] |= record->content.data[at] == now[at];
    }
    for (size_t at = 0; at < size; at++)
        strange += !(explained && explained[at]) && now[at] != 0x00 && now[at] != 0xFF;
    free(explained);
    return strange <= 1;
}

static bool looks_garbled(const struct story *story, uint32_t frame)
{
    const uint8_t *now = medium_peek(story->store->card, frame);
    size_t spoilt = 0;
    for (size_t at = 0; at < size_of(story->store, frame); at++)
        spoilt += now[at] != story->frames[frame].after[at];
    return spoilt <= GARBLED_BYTE_LIMIT;
}

static enum dx_status mark_listed(struct story *story, struct dx_error *err)
{
    struct store *store = story->store;
    struct listing listing = { 0 };
    struct frame_list frames = { 0 };
    enum dx_status status = card_list(store, story->job, LIST_NAMES, &listing, err);
    for (size_t i = 0; status == DX_OK && i < listing.count; i++) {
        const struct entry *entry = &listing.entries[i];
        if (entry->deleted || entry->damaged || entry->kind == ENTRY_FOLDER)
            continue;
        do {
            frame_list_release(&frames);
            status = store->fs->locate(store->card, entry, &frames, err);
        } while (card_supplied(store, story->job, &status, err));
        for (size_t k = 0; status == DX_OK && k < frames.count; k++)
            story->frames[frames.frames[k]].listed = true;
    }
    frame_list_release(&frames);
    listing_release(&listing);
    /* A card that cannot be listed is most in need of its undo. */
    return status == DX_ERR_CANCELLED ? status : DX_OK;
}

static bool directory_is_damaged(const struct story *story)
{
    struct listing listing = { 0 };
    struct dx_error ignored;
    const bool damaged =
        card_list(story->store, story->job, LIST_NAMES, &listing, &ignored) != DX_OK ||
        listing.warnings.count > 0;
    listing_release(&listing);
    return damaged;
}

/* A later job may have used space that this one freed, without that making it another card. */
static bool written_by_later_job(const struct story *story, uint32_t frame, struct past_job *later)
{
    struct frame_list ids = { 0 };
    bool found = later->ready && holds_any_state(story, later, frame);
    if (!found)
        history_ids(story->store->session, &ids, NULL);
    for (size_t i = 0; !found && i < ids.count && ids.frames[i] > story->past->item.id; i++) {
        found = history_read(story->store->session, ids.frames[i], later, NULL) == DX_OK &&
                match_possible(story->store, later) && holds_any_state(story, later, frame);
    }
    frame_list_release(&ids);
    return found;
}

static bool frame_agrees(struct story *story, uint32_t frame, struct past_job *later)
{
    const struct frame_story *told = &story->frames[frame];
    if (!medium_owns(story->store->card, frame))
        return medium_is_bad(story->store->card, frame);
    if (!told->written)
        return holds(story, frame, told->before) ||
               (!told->in_directory && written_by_later_job(story, frame, later));
    if (holds(story, frame, told->after))
        return true;
    if (!told->before)
        return false;
    const bool done = story->past->item.state == HISTORY_DONE;
    if (!done && holds_any_state(story, story->past, frame))
        return true;
    /* No job writes into a listed save, so what is strange there is a game's. */
    if (told->listed)
        return false;
    if (!done && (!told->after || (!told->in_directory && looks_garbled(story, frame))))
        return true;
    if (!told->in_directory && written_by_later_job(story, frame, later))
        return true;
    if (done)
        return false;
    return ++story->torn <= TORN_LIMIT &&
           (!told->in_directory || looks_torn(story, frame) || directory_is_damaged(story));
}

static bool directory_is_final(const struct story *story)
{
    bool changed = false;
    for (uint32_t frame = 0; frame < story->past->frames; frame++) {
        const struct frame_story *told = &story->frames[frame];
        if (told->in_directory && told->written && !holds(story, frame, told->after))
            return false;
        changed |= told->in_directory && !holds(story, frame, told->before);
    }
    return changed;
}

static enum dx_status compare(struct story *story, bool directory, struct dx_error *err)
{
    struct frame_list frames = { 0 };
    struct past_job later = { 0 };
    /* What went into unused space can be checked only if the job is known to have got that far. */
    const bool all_written =
        !directory && (story->past->item.state == HISTORY_DONE || directory_is_final(story));
    for (uint32_t frame = 0; frame < story->past->frames; frame++) {
        const struct frame_story *told = &story->frames[frame];
        if (told->in_directory == directory && (told->before || (told->after && all_written)) &&
            !medium_is_bad(story->store->card, frame))
            frame_list_add(&frames, frame);
    }
    enum dx_status status = card_fetch(story->store, story->job, &frames, err);
    for (size_t i = 0; status == DX_OK && i < frames.count; i++) {
        if (!frame_agrees(story, frames.frames[i], &later)) {
            status = DX_FAIL(err, DX_ERR_MISMATCH,
                             "this is not the %s of job %u, or it has been changed since",
                             story->past->item.type->noun, story->past->item.id);
        }
    }
    past_job_release(&later);
    frame_list_release(&frames);
    return status;
}

static enum dx_status match(struct story story, bool content, struct dx_error *err)
{
    enum dx_status status = story_start(&story, err);
    if (status == DX_OK)
        status = compare(&story, true, err);
    if (status == DX_OK && content)
        status = mark_listed(&story, err);
    if (status == DX_OK && content)
        status = compare(&story, false, err);
    free(story.frames);
    return status;
}

enum dx_status match_directory(struct store *store, struct job *job, const struct past_job *past,
                               struct dx_error *err)
{
    return match((struct story){ .store = store, .job = job, .past = past }, false, err);
}

enum dx_status match_content(struct store *store, struct job *job, const struct past_job *past,
                             struct dx_error *err)
{
    return match((struct story){ .store = store, .job = job, .past = past }, true, err);
}

uint32_t match_unfinished(struct store *store, struct job *job)
{
    struct frame_list ids = { 0 };
    struct past_job past = { 0 };
    struct dx_error ignored;
    size_t end = 0;
    uint32_t found = 0;
    history_ids(store->session, &ids, NULL);
    /* Mostly there is none, and then only the heads are read. */
    for (size_t i = 0; i < ids.count; i++) {
        if (history_read_head(store->session, ids.frames[i], &past, NULL) == DX_OK &&
            past.item.state == HISTORY_UNFINISHED && !past.running && match_possible(store, &past))
            end = i + 1;
        task_breathe(store->session->loop);
    }
    for (size_t i = 0; i < end; i++) {
        if (history_read(store->session, ids.frames[i], &past, NULL) == DX_OK && !past.running &&
            match_possible(store, &past) && match_directory(store, job, &past, &ignored) == DX_OK) {
            found = past.item.state == HISTORY_UNFINISHED ? past.item.id : 0;
            break;
        }
        task_breathe(store->session->loop);
    }
    past_job_release(&past);
    frame_list_release(&ids);
    return found;
}
