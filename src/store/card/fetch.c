#include "fetch.h"

static enum dx_status changed_while_read(struct dx_error *err)
{
    return DX_FAIL(err, DX_ERR_CHANGED, "it changed while it was being read");
}

/* The frames of a small file would only make the bar jump. */
static bool counts(const struct card *card, const struct operation *op)
{
    return op && card->store != op->progress.uncounted && (card->in_device || card_is_large(card));
}

void card_expect_reads(const struct card *card, struct operation *op, uint64_t frames)
{
    if (counts(card, op) && op->progress.done + frames > op->progress.total)
        progress_expect(op, frames + op->progress.afterwards);
}

void card_count_frame(const struct card *card, struct operation *op)
{
    if (counts(card, op))
        progress_advance(op);
    task_yield_if_slow(card->session->loop);
}

static void expect_unknown(struct card *card, struct operation *op, const struct frame_list *frames)
{
    uint64_t unknown = 0;
    for (size_t i = 0; i < frames->count; i++)
        unknown += !medium_owns(card->frames, frames->frames[i]);
    card_expect_reads(card, op, unknown);
}

static enum dx_status fetch_one(struct card *card, struct operation *op, uint32_t frame,
                                struct dx_error *err)
{
    store_blame(card->store, op);
    if (medium_owns(card->frames, frame))
        return DX_OK;
    DX_TRY(operation_check_cancel(op, err));
    DX_TRY(card_read_frame(card, op, frame, err));
    card_count_frame(card, op);
    return DX_OK;
}

static enum dx_status fetch(struct card *card, struct operation *op,
                            const struct frame_list *frames, bool all, struct dx_error *err)
{
    if (frames->failed)
        return DX_NO_MEMORY(err);
    expect_unknown(card, op, frames);
    for (size_t i = 0; i < frames->count; i++) {
        const uint32_t frame = frames->frames[i];
        const bool was_bad = medium_is_bad(card->frames, frame);
        const enum dx_status status = fetch_one(card, op, frame, err);
        if (status == DX_ERR_BAD_FRAME)
            medium_mark_bad(card->frames, frame);
        if (status != DX_OK && (status != DX_ERR_BAD_FRAME || was_bad || all))
            return status;
    }
    return DX_OK;
}

enum dx_status card_fetch(struct card *card, struct operation *op, const struct frame_list *frames,
                          struct dx_error *err)
{
    return fetch(card, op, frames, false, err);
}

enum dx_status card_fetch_all(struct card *card, struct operation *op,
                              const struct frame_list *frames, struct dx_error *err)
{
    DX_TRY(fetch(card, op, frames, true, err));
    for (size_t i = 0; i < frames->count; i++) {
        if (!medium_owns(card->frames, frames->frames[i]))
            return changed_while_read(err);
    }
    return DX_OK;
}

enum dx_status card_fetch_whole(struct card *card, struct operation *op, struct dx_error *err)
{
    DX_AUTO(frame_list) all = { 0 };
    frame_list_add_range(&all, 0, medium_geometry(card->frames)->frames);
    return card_fetch_all(card, op, &all, err);
}

bool card_supplied(struct card *card, struct operation *op, enum dx_status *status,
                   struct dx_error *err)
{
    DX_AUTO(frame_list) wanted = { 0 };
    medium_take_wanted(card->frames, &wanted);
    if (*status != DX_NEED_FRAMES)
        return false;
    *status = wanted.count == 0 && !wanted.failed
                  ? DX_FAIL(err, DX_ERR_DAMAGED, "its directory points past its end")
                  : card_fetch(card, op, &wanted, err);
    return *status == DX_OK;
}

enum dx_status card_read_whole(struct card *card, struct operation *op, struct medium **out,
                               struct dx_error *err)
{
    DX_TRY(card_fetch_whole(card, op, err));
    DX_TRY(card_make_sure(card, op, CONFIRM_SAMPLES, err));
    const struct geometry *geometry = medium_geometry(card->frames);
    *out = medium_create(geometry);
    for (uint32_t frame = 0; frame < geometry->frames; frame++) {
        if (!medium_owns(card->frames, frame))
            return changed_while_read(err);
        if (!*out || !medium_store(*out, frame, medium_peek(card->frames, frame)))
            return DX_NO_MEMORY(err);
    }
    return *out ? DX_OK : DX_NO_MEMORY(err);
}

enum dx_status card_read_comments(const struct card *card, struct card_image *out,
                                  struct dx_error *err)
{
    for (uint32_t i = 0; i < CARD_COMMENT_SLOTS; i++) {
        buffer_printf(&out->comments[i], "%s",
                      store_comment(card->store, &(struct entry){ .slot = i + 1 }));
        DX_TRY(buffer_status(&out->comments[i], err));
    }
    return DX_OK;
}

enum dx_status card_directory(struct card *card, struct operation *op, struct frame_list *out,
                              struct dx_error *err)
{
    enum dx_status status = DX_OK;
    do {
        frame_list_release(out);
        status = card->fs->directory_frames(card->frames, out);
        for (size_t i = 0; status != DX_NEED_FRAMES && i < out->count; i++) {
            if (!medium_is_bad(card->frames, out->frames[i]) &&
                !medium_need(card->frames, out->frames[i])) {
                medium_need_list(card->frames, out);
                status = DX_NEED_FRAMES;
            }
        }
    } while (card_supplied(card, op, &status, err));
    return status == DX_ERR_MEMORY || (status == DX_OK && out->failed) ? DX_NO_MEMORY(err) : status;
}

enum dx_status card_locate(struct card *card, struct operation *op, const struct entry *entry,
                           struct frame_list *out, struct dx_error *err)
{
    enum dx_status status = DX_OK;
    do {
        frame_list_release(out);
        status = card->fs->locate(card->frames, entry, out, err);
    } while (card_supplied(card, op, &status, err));
    return status == DX_OK && out->failed ? DX_NO_MEMORY(err) : status;
}

static enum dx_status mark_cut_short(struct card *card, uint32_t first_lost,
                                     struct listing *listing, struct dx_error *err)
{
    for (size_t i = 0; i < listing->count; i++) {
        struct entry *entry = &listing->entries[i];
        DX_AUTO(frame_list) frames = { 0 };
        const enum dx_status status = card->fs->locate(card->frames, entry, &frames, err);
        if (status == DX_NEED_FRAMES || status == DX_ERR_MEMORY)
            return status;
        for (size_t k = 0; status == DX_OK && k < frames.count; k++)
            entry->cut_short |= frames.frames[k] >= first_lost;
        entry->damaged |= entry->cut_short;
    }
    return DX_OK;
}

enum dx_status card_try_list(struct card *card, enum list_depth depth, struct listing *out,
                             struct dx_error *err)
{
    const struct device *device = card_device(card);
    listing_release(out);
    const enum dx_status status = card->fs->list(card->frames, depth, out, err);
    if (status == DX_ERR_UNFORMATTED && !card->in_device && !card->fs->optional)
        dx_advise(err,
                  device && device->part_count > 1
                      ? "try the file's other parts, as with #2 after its name; or format this one"
                      : "if it should hold saves, try a repair; otherwise format it");
    DX_TRY(status);
    out->type = card->type;
    if (!device)
        return DX_OK;
    lines_add_all(&out->warnings, &device->faults);
    lines_add_all(&out->warnings, &device->warnings);
    return device->lost_frames > 0
               ? mark_cut_short(card, device->geometry.frames - device->lost_frames, out, err)
               : DX_OK;
}

enum dx_status card_list(struct card *card, struct operation *op, enum list_depth depth,
                         struct listing *out, struct dx_error *err)
{
    enum dx_status status = DX_OK;
    store_blame(card->store, op);
    do {
        status = card_try_list(card, depth, out, err);
    } while (card_supplied(card, op, &status, err));
    return status;
}

static enum dx_status append_frame(struct card *card, struct operation *op, uint32_t frame,
                                   size_t limit, struct buffer *payload, struct dx_error *err)
{
    const bool keep = medium_owns(card->frames, frame) || !card_is_large(card);
    DX_TRY(fetch_one(card, op, frame, err));
    const uint8_t *data = medium_peek(card->frames, frame);
    if (!data)
        return changed_while_read(err);
    const size_t size = geometry_frame_size(medium_geometry(card->frames), frame);
    buffer_append(payload, data, DX_MIN(size, limit - payload->size));
    if (!keep)
        medium_drop(card->frames, frame);
    return buffer_status(payload, err);
}

enum dx_status card_read_payload(struct card *card, struct operation *op, const struct entry *entry,
                                 struct save *out, struct event *arrived, struct dx_error *err)
{
    DX_AUTO(frame_list) frames = { 0 };
    const uint32_t generation = op && card->user == op ? card->user_generation : card->generation;
    DX_TRY(card_locate(card, op, entry, &frames, err));
    expect_unknown(card, op, &frames);
    buffer_truncate(&out->payload, 0);
    for (size_t i = 0; i < frames.count; i++) {
        if (card->generation != generation)
            return changed_while_read(err);
        DX_TRY(append_frame(card, op, frames.frames[i], entry->info.size, &out->payload, err));
        if (arrived)
            event_raise(arrived);
    }
    if (out->payload.size != entry->info.size)
        return DX_FAIL(err, DX_ERR_DAMAGED, "%s is shorter than its size says",
                       save_label(&entry->info));
    return DX_OK;
}
