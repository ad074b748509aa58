/* Fetches what the file system asks for. */
#include "../progress.h"
#include "card.h"

enum { LARGEST_KEPT_WHOLE = 2 * 1024 * 1024 };

bool card_is_large(const struct store *store)
{
    return geometry_size(medium_geometry(store->card)) > LARGEST_KEPT_WHOLE;
}

static void expect_unknown(struct store *store, struct job *job, const struct frame_list *frames)
{
    uint64_t unknown = 0;
    for (size_t i = 0; i < frames->count; i++)
        unknown += !medium_owns(store->card, frames->frames[i]);
    progress_expect_reads(job, store, unknown);
}

static enum dx_status fetch_one(struct store *store, struct job *job, uint32_t frame,
                                struct dx_error *err)
{
    progress_attend(job, store);
    if (medium_owns(store->card, frame))
        return DX_OK;
    DX_TRY(progress_check_cancel(job, err));
    DX_TRY(card_read_frame(store, job, frame, err));
    progress_advance(job, store);
    task_breathe(store->session->loop);
    return DX_OK;
}

static enum dx_status fetch(struct store *store, struct job *job, const struct frame_list *frames,
                            bool all, struct dx_error *err)
{
    if (frames->failed)
        return DX_NO_MEMORY(err);
    expect_unknown(store, job, frames);
    for (size_t i = 0; i < frames->count; i++) {
        const uint32_t frame = frames->frames[i];
        const bool was_bad = medium_is_bad(store->card, frame);
        const enum dx_status status = fetch_one(store, job, frame, err);
        if (status == DX_ERR_BAD_FRAME)
            medium_mark_bad(store->card, frame);
        if (status != DX_OK && (status != DX_ERR_BAD_FRAME || was_bad || all))
            return status;
    }
    return DX_OK;
}

enum dx_status card_fetch(struct store *store, struct job *job, const struct frame_list *frames,
                          struct dx_error *err)
{
    return fetch(store, job, frames, false, err);
}

enum dx_status card_fetch_all(struct store *store, struct job *job, const struct frame_list *frames,
                              struct dx_error *err)
{
    DX_TRY(fetch(store, job, frames, true, err));
    for (size_t i = 0; i < frames->count; i++) {
        if (!medium_owns(store->card, frames->frames[i]))
            return DX_FAIL(err, DX_ERR_CHANGED, "it changed while it was being read");
    }
    return DX_OK;
}

bool card_supplied(struct store *store, struct job *job, enum dx_status *status,
                   struct dx_error *err)
{
    struct frame_list wanted = { 0 };
    medium_take_wanted(store->card, &wanted);
    const bool needed = *status == DX_NEED_FRAMES;
    if (needed && wanted.count == 0)
        *status = DX_FAIL(err, DX_ERR_DAMAGED, "its directory points past its end");
    else if (needed)
        *status = card_fetch(store, job, &wanted, err);
    frame_list_release(&wanted);
    return needed && *status == DX_OK;
}

enum dx_status card_directory(struct store *store, struct job *job, struct frame_list *out,
                              struct dx_error *err)
{
    enum dx_status status = DX_OK;
    do {
        frame_list_release(out);
        status = store->fs->directory_frames(store->card, out);
        for (size_t i = 0; status != DX_NEED_FRAMES && i < out->count; i++) {
            if (!medium_is_bad(store->card, out->frames[i]) &&
                !medium_need(store->card, out->frames[i])) {
                medium_need_list(store->card, out);
                status = DX_NEED_FRAMES;
            }
        }
    } while (card_supplied(store, job, &status, err));
    return status == DX_OK && out->failed ? DX_NO_MEMORY(err) : status;
}

static enum dx_status mark_cut_short(struct store *store, uint32_t first_lost,
                                     struct listing *listing)
{
    enum dx_status status = DX_OK;
    for (size_t i = 0; status != DX_NEED_FRAMES && i < listing->count; i++) {
        struct frame_list frames = { 0 };
        status = store->fs->locate(store->card, &listing->entries[i], &frames, NULL);
        for (size_t k = 0; status == DX_OK && k < frames.count; k++)
            listing->entries[i].cut_short |= frames.frames[k] >= first_lost;
        listing->entries[i].damaged |= listing->entries[i].cut_short;
        frame_list_release(&frames);
    }
    return status == DX_NEED_FRAMES ? status : DX_OK;
}

enum dx_status card_try_list(struct store *store, enum list_depth depth, struct listing *out,
                             struct dx_error *err)
{
    listing_release(out);
    const enum dx_status status = store->fs->list(store->card, depth, out, err);
    if (status == DX_ERR_UNFORMATTED && store->kind == STORE_IMAGE && !store->fs->has_folders)
        dx_advise(err,
                  store_abilities(store).parts > 0
                      ? "try the file's other parts, as with #2 after its name; or format this one"
                      : "if it should hold saves, try a repair; otherwise format it");
    DX_TRY(status);
    out->type = store->type;
    const struct device *device = store_device(store);
    if (!device)
        return DX_OK;
    lines_add_all(&out->warnings, &device->faults);
    lines_add_all(&out->warnings, &device->warnings);
    return device->lost_frames > 0
               ? mark_cut_short(store, device->geometry.frames - device->lost_frames, out)
               : DX_OK;
}

enum dx_status card_list(struct store *store, struct job *job, enum list_depth depth,
                         struct listing *out, struct dx_error *err)
{
    enum dx_status status = DX_OK;
    progress_attend(job, store);
    do {
        status = card_try_list(store, depth, out, err);
    } while (card_supplied(store, job, &status, err));
    return status;
}

enum dx_status card_preview(struct store *store, struct job *job, const struct entry *entry,
                            struct preview *out, struct dx_error *err)
{
    enum dx_status status = DX_OK;
    do {
        preview_release(out);
        status = store->fs->preview(store->card, entry, out, err);
    } while (card_supplied(store, job, &status, err));
    return status;
}

static enum dx_status append_frame(struct store *store, struct job *job, uint32_t frame,
                                   size_t limit, struct buffer *payload, struct dx_error *err)
{
    const bool keep = medium_owns(store->card, frame) || !card_is_large(store);
    DX_TRY(fetch_one(store, job, frame, err));
    const uint8_t *data = medium_peek(store->card, frame);
    if (!data)
        return DX_FAIL(err, DX_ERR_CHANGED, "it changed while it was being read");
    const size_t size = geometry_frame_size(medium_geometry(store->card), frame);
    buffer_append(payload, data, DX_MIN(size, limit - payload->size));
    if (!keep)
        medium_drop(store->card, frame);
    return buffer_status(payload, err);
}

enum dx_status card_read_payload(struct store *store, struct job *job, const struct entry *entry,
                                 struct save *out, struct event *arrived, struct dx_error *err)
{
    struct frame_list frames = { 0 };
    enum dx_status status = DX_OK;
    const uint32_t epoch = job && store->job == job ? store->job_epoch : store->epoch;
    do {
        frame_list_release(&frames);
        status = store->fs->locate(store->card, entry, &frames, err);
    } while (card_supplied(store, job, &status, err));

    expect_unknown(store, job, &frames);
    buffer_truncate(&out->payload, 0);
    for (size_t i = 0; status == DX_OK && i < frames.count; i++) {
        status =
            store->epoch == epoch
                ? append_frame(store, job, frames.frames[i], entry->info.size, &out->payload, err)
                : DX_FAIL(err, DX_ERR_CHANGED, "it changed while it was being read");
        if (arrived)
            event_raise(arrived);
    }
    frame_list_release(&frames);
    if (status == DX_OK && out->payload.size != entry->info.size)
        status = DX_FAIL(err, DX_ERR_DAMAGED, "%s is shorter than its size says",
                         save_label(&entry->info));
    return status;
}

enum dx_status card_read_save(struct store *store, struct job *job, const struct entry *entry,
                              struct save *out, struct dx_error *err)
{
    out->info = entry->info;
    buffer_truncate(&out->comment, 0);
    buffer_printf(&out->comment, "%s", store_comment(store, entry));
    return card_read_payload(store, job, entry, out, NULL, err);
}
