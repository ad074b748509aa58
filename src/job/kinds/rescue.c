/* Reads a failing card as far as it can be read. */
#include <stdlib.h>
#include <string.h>

#include "backup.h"
#include "dexc/base/text.h"

enum { PASSES = 3, READS_TO_AGREE = 4 };

/* A weak cell can give different data under a good checksum, so two reads in a row must agree. */
static enum dx_status read_twice_alike(struct job *job, uint32_t frame, size_t size, uint8_t *data,
                                       struct dx_error *err)
{
    struct store *store = job->request.store;
    uint8_t *again = data + size;
    DX_TRY(card_read_into(store, job, frame, data, NULL, err));
    for (uint32_t reads = 0; reads < READS_TO_AGREE; reads++) {
        DX_TRY(card_read_into(store, job, frame, again, NULL, err));
        if (memcmp(data, again, size) == 0)
            return DX_OK;
        memcpy(data, again, size);
        progress_add_retries(job, 1);
    }
    return DX_FAIL(err, DX_ERR_BAD_FRAME, "frame %u reads differently each time", frame);
}

/* Fails only when the card or the drive is gone. */
static enum dx_status read_pass(struct job *job, struct medium *got, uint8_t *data,
                                struct dx_error *err)
{
    struct store *store = job->request.store;
    const struct geometry *geometry = medium_geometry(got);
    for (uint32_t frame = 0; frame < geometry->frames; frame++) {
        if (medium_owns(got, frame))
            continue;
        DX_TRY(progress_check_cancel(job, err));
        const enum dx_status status =
            read_twice_alike(job, frame, geometry_frame_size(geometry, frame), data, err);
        if (status == DX_ERR_CHANGED || status == DX_ERR_UNPLUGGED)
            return status;
        if (status != DX_OK)
            DX_TRY(card_poll(store, job, err));
        else if (!medium_store(got, frame, data) || !medium_store(store->card, frame, data))
            return DX_NO_MEMORY(err);
        progress_advance(job, store);
    }
    return DX_OK;
}

static void report_saves(struct job *job, struct medium *card, const struct frame_list *missing)
{
    const struct filesystem *fs = job->request.store->fs;
    struct listing listing = { 0 };
    struct frame_list frames = { 0 };
    uint32_t hurt = 0;
    fs->directory_frames(card, &frames);
    for (size_t i = 0; i < frames.count && hurt == 0; i++)
        hurt += frame_list_has(missing, frames.frames[i]) && !fs->avoids_bad_frames;
    if (hurt > 0)
        lines_add(&job->result.warnings,
                  "part of the directory is missing, so saves may not be listed");
    fs->list(card, LIST_NAMES, &listing, NULL);
    for (size_t i = 0; i < listing.count; i++) {
        const struct entry *entry = &listing.entries[i];
        bool incomplete = false;
        frame_list_release(&frames);
        if (entry->deleted || entry->kind == ENTRY_FOLDER ||
            fs->locate(card, entry, &frames, NULL) != DX_OK)
            continue;
        for (size_t k = 0; k < frames.count; k++)
            incomplete |= frame_list_has(missing, frames.frames[k]);
        if (incomplete)
            lines_add(&job->result.warnings, "incomplete in the backup: slot %u, %s (%s)",
                      entry->slot, save_label(&entry->info), entry->info.name);
        hurt += incomplete;
    }
    if (hurt == 0)
        lines_add(&job->result.warnings, "no save is stored there");
    for (size_t i = 0;
         listing.map && listing.total_units == medium_geometry(card)->frames && i < missing->count;
         i++)
        hurt += listing.map[missing->frames[i]] == MAP_RESERVED;
    /* A flash chip is made with a few bad blocks, and its backup is whole without them. */
    job->result.found_fault = hurt > 0 || !fs->avoids_bad_frames;
    frame_list_release(&frames);
    listing_release(&listing);
}

void backup_report_missing(struct job *job, struct medium *card, const struct frame_list *missing)
{
    struct buffer frames = { 0 };
    const char *unit = card_is_large(job->request.store) ? "block" : "frame";
    if (missing->count == 0)
        return;
    frame_list_describe(missing, &frames);
    lines_add(&job->result.warnings,
              "%zu %s%s could not be read, and the backup has zeros there: %s", missing->count,
              unit, text_plural(missing->count), buffer_text(&frames));
    buffer_release(&frames);
    report_saves(job, card, missing);
}

static enum dx_status fill_gaps(struct job *job, struct medium *got, uint8_t *data,
                                struct dx_error *err)
{
    const struct geometry *geometry = medium_geometry(got);
    struct frame_list missing = { 0 };
    memset(data, 0, geometry->frame_size);
    for (uint32_t frame = 0; frame < geometry->frames; frame++) {
        if (!medium_owns(got, frame)) {
            frame_list_add(&missing, frame);
            missing.failed |= !medium_store(got, frame, data);
        }
    }
    enum dx_status status = missing.failed ? DX_NO_MEMORY(err) : DX_OK;
    if (missing.count == geometry->frames)
        status = DX_FAIL(err, DX_ERR_IO, "not one frame could be read");
    else if (status == DX_OK)
        backup_report_missing(job, got, &missing);
    frame_list_release(&missing);
    return status;
}

enum dx_status backup_rescue(struct job *job, struct medium **out, struct dx_error *err)
{
    struct store *store = job->request.store;
    const struct geometry *geometry = medium_geometry(store->card);
    uint8_t *data = malloc(2 * (size_t)geometry->frame_size + 1);
    *out = medium_create(geometry);
    enum dx_status status = data && *out ? DX_OK : DX_NO_MEMORY(err);
    progress_expect(job, geometry->frames);
    for (uint32_t pass = 0; status == DX_OK && pass < PASSES; pass++)
        status = read_pass(job, *out, data, err);
    /* A swap that went unseen would have mixed two cards. */
    if (status == DX_OK && card_make_sure(store, job, CONFIRM_SAMPLES, err) == DX_ERR_CHANGED)
        status = DX_ERR_CHANGED;
    /* If the card has died for good, what was read until then is all that there will ever be. */
    const bool gone = status != DX_OK && status != DX_ERR_CHANGED && status != DX_ERR_CANCELLED &&
                      status != DX_ERR_MEMORY && data && *out;
    if (gone)
        lines_add(&job->result.warnings, "the rescue ended early: %s", err->message);
    if (status == DX_OK || gone)
        status = fill_gaps(job, *out, data, err);
    free(data);
    return status;
}
