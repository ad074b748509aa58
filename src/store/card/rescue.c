#include "rescue.h"

#include <string.h>

#include "dexc/base/text.h"
#include "fetch.h"

enum { PASSES = 3 };

/* Fails only when the card or the drive is gone. */
static enum dx_status read_pass(struct card *card, struct operation *op, struct medium *got,
                                uint8_t *data, struct dx_error *err)
{
    for (uint32_t frame = 0; frame < medium_geometry(got)->frames; frame++) {
        if (medium_owns(got, frame))
            continue;
        DX_TRY(operation_check_cancel(op, err));
        const enum dx_status status = card_read_twice_into(card, op, frame, data, NULL, err);
        if (status == DX_ERR_CHANGED || status == DX_ERR_UNPLUGGED)
            return status;
        if (status != DX_OK)
            DX_TRY(card_poll(card, op, err));
        else if (!medium_store(got, frame, data))
            return DX_NO_MEMORY(err);
        else
            DX_TRY(card_keep_confirmed(card, frame, data, err));
        card_count_frame(card, op);
    }
    return DX_OK;
}

static bool have_one_in_common(const struct frame_list *a, const struct frame_list *b)
{
    for (size_t i = 0; i < a->count; i++) {
        if (frame_list_has(b, a->frames[i]))
            return true;
    }
    return false;
}

static void report_saves(const struct filesystem *fs, struct operation *op, struct medium *backup,
                         const struct frame_list *missing)
{
    DX_AUTO(listing) listing = { 0 };
    DX_AUTO(frame_list) frames = { 0 };
    fs->directory_frames(backup, &frames);
    const bool in_directory = have_one_in_common(&frames, missing);
    bool hurt = in_directory && !fs->avoids_bad_frames;
    if (hurt)
        lines_add(&op->warnings, "part of the directory is missing, so saves may not be listed");
    fs->list(backup, LIST_NAMES, &listing, NULL);
    for (size_t i = 0; i < listing.count; i++) {
        const struct entry *entry = &listing.entries[i];
        frame_list_release(&frames);
        if (entry->deleted || entry->kind == ENTRY_FOLDER ||
            fs->locate(backup, entry, &frames, NULL) != DX_OK ||
            !have_one_in_common(&frames, missing))
            continue;
        lines_add(&op->warnings, "incomplete in the backup: slot %u, %s (%s)", entry->slot,
                  save_label(&entry->info), entry->info.name);
        hurt = true;
    }
    /* Only the file system can tell whether it has another copy of what is missing. */
    if (in_directory && !hurt)
        operation_warn_of(op, &listing.warnings);
    else if (!hurt)
        lines_add(&op->warnings, "no save is stored there");
    /* A flash chip is made with a few bad blocks, and its backup is whole without them. */
    op->found_fault = hurt || !fs->avoids_bad_frames;
}

void card_report_missing(const struct card *card, struct operation *op, struct medium *backup,
                         const struct frame_list *missing)
{
    DX_AUTO(buffer) frames = { 0 };
    if (missing->count == 0)
        return;
    frame_list_describe(missing, &frames);
    lines_add(&op->warnings, "%zu %s%s could not be read, and the backup has zeros there: %s",
              missing->count, card_is_large(card) ? "block" : "frame", text_plural(missing->count),
              buffer_text(&frames));
    report_saves(card->fs, op, backup, missing);
}

static enum dx_status fill_gaps(const struct card *card, struct operation *op, struct medium *got,
                                uint8_t *data, struct dx_error *err)
{
    const struct geometry *geometry = medium_geometry(got);
    DX_AUTO(frame_list) missing = { 0 };
    memset(data, 0, geometry->frame_size);
    for (uint32_t frame = 0; frame < geometry->frames; frame++) {
        if (medium_owns(got, frame))
            continue;
        frame_list_add(&missing, frame);
        if (missing.failed || !medium_store(got, frame, data))
            return DX_NO_MEMORY(err);
    }
    if (missing.count == geometry->frames)
        return DX_FAIL(err, DX_ERR_IO, "not one frame could be read");
    card_report_missing(card, op, got, &missing);
    return DX_OK;
}

enum dx_status card_rescue(struct card *card, struct operation *op, struct medium **out,
                           struct dx_error *err)
{
    const struct geometry *geometry = medium_geometry(card->frames);
    DX_AUTO(buffer) room = { 0 };
    uint8_t *data = buffer_extend(&room, 2 * (size_t)geometry->frame_size);
    *out = medium_create(geometry);
    if (!data || !*out)
        return DX_NO_MEMORY(err);
    enum dx_status status = DX_OK;
    progress_expect(op, geometry->frames);
    for (uint32_t pass = 0; status == DX_OK && pass < PASSES; pass++)
        status = read_pass(card, op, *out, data, err);
    /* A swap that went unseen would have mixed two cards. */
    if (status == DX_OK && card_make_sure(card, op, NULL, CONFIRM_DIRECTORY, err) == DX_ERR_CHANGED)
        return DX_ERR_CHANGED;
    if (status == DX_ERR_CHANGED || status == DX_ERR_CANCELLED || status == DX_ERR_MEMORY)
        return status;
    /* If the card has died for good, what was read until then is all that there will ever be. */
    if (status != DX_OK)
        lines_add(&op->warnings, "the rescue ended early: %s", err->message);
    /* Nothing more can be asked of it. */
    card->user.compared = true;
    card->user.took_one_read = false;
    return fill_gaps(card, op, *out, data, err);
}
