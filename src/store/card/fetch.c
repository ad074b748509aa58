#include "fetch.h"

/* As many as can be read while the other drive is still making sure of its card. */
enum { LEAD_WHILE_AWAITED = 8 };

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

static uint32_t reads_lacking(const struct card *card, uint32_t frame, bool twice)
{
    if (medium_owns(card->frames, frame))
        return 0;
    return (uint32_t)!medium_owns(card->seen, frame) + (twice && card->in_device);
}

static void expect_reads(struct card *card, struct operation *op, const struct frame_list *frames,
                         bool twice)
{
    uint64_t reads = 0;
    for (size_t i = 0; i < frames->count; i++)
        reads += reads_lacking(card, frames->frames[i], twice);
    card_expect_reads(card, op, reads);
}

static enum dx_status fetch_one(struct card *card, struct operation *op, uint32_t frame, bool twice,
                                struct dx_error *err)
{
    for (uint32_t reads = 0; reads < 2 && reads_lacking(card, frame, twice) > 0; reads++) {
        store_blame(card->store, op);
        DX_TRY(operation_check_cancel(op, err));
        DX_TRY(card_read_frame(card, op, frame, err));
        card_count_frame(card, op);
    }
    return DX_OK;
}

static enum dx_status fetch_pass(struct card *card, struct operation *op,
                                 const struct frame_list *frames, bool twice,
                                 struct frame_list *newly_bad, struct dx_error *err)
{
    for (size_t i = 0; i < frames->count; i++) {
        const uint32_t frame = frames->frames[i];
        if (newly_bad && frame_list_has(newly_bad, frame))
            continue;
        const bool was_bad = medium_is_bad(card->frames, frame);
        const enum dx_status status = fetch_one(card, op, frame, twice, err);
        if (status == DX_ERR_BAD_FRAME)
            medium_mark_bad(card->frames, frame);
        if (status == DX_ERR_BAD_FRAME && !was_bad && newly_bad)
            frame_list_add(newly_bad, frame);
        else
            DX_TRY(status);
    }
    return DX_OK;
}

/* A second pass over the directory is as good as comparing it. */
static bool confirms_directory(struct card *card, const struct frame_list *frames)
{
    DX_AUTO(frame_list) directory = { 0 };
    bool all = true;
    known_directory_frames(card->fs, card->seen, &directory);
    for (size_t i = 0; all && i < directory.count; i++)
        all = medium_owns(card->seen, directory.frames[i]) &&
              frame_list_has(frames, directory.frames[i]);
    return all;
}

/* The second reads come in a pass of their own, which also shows a switch during the first. */
static enum dx_status fetch(struct card *card, struct operation *op,
                            const struct frame_list *frames, struct frame_list *newly_bad,
                            struct dx_error *err)
{
    store_blame(card->store, op);
    if (frames->failed)
        return DX_NO_MEMORY(err);
    expect_reads(card, op, frames, card_needs_two_reads(card, op));
    DX_TRY(fetch_pass(card, op, frames, false, newly_bad, err));
    if (card_view(card, op) == card->seen || !card->in_device)
        return DX_OK;
    const bool compares = confirms_directory(card, frames);
    const uint32_t first_reads = card->first_reads;
    expect_reads(card, op, frames, true);
    DX_TRY(fetch_pass(card, op, frames, true, newly_bad, err));
    if (compares) {
        card->contact.compared_at = card_now(card);
        card->user.first_reads_compared = first_reads;
        card->user.compared_whole = true;
    }
    return DX_OK;
}

enum dx_status card_fetch(struct card *card, struct operation *op, const struct frame_list *frames,
                          struct dx_error *err)
{
    DX_AUTO(frame_list) newly_bad = { 0 };
    return fetch(card, op, frames, &newly_bad, err);
}

enum dx_status card_fetch_all(struct card *card, struct operation *op,
                              const struct frame_list *frames, struct dx_error *err)
{
    DX_TRY(fetch(card, op, frames, NULL, err));
    for (size_t i = 0; i < frames->count; i++) {
        if (!medium_peek(card_view(card, op), frames->frames[i]))
            return changed_while_read(err);
    }
    return DX_OK;
}

enum dx_status card_fetch_once(struct card *card, struct operation *op,
                               const struct frame_list *frames, struct dx_error *err)
{
    expect_reads(card, op, frames, false);
    return frames->failed ? DX_NO_MEMORY(err) : fetch_pass(card, op, frames, false, NULL, err);
}

static enum dx_status fail_misled(struct operation *op, struct dx_error *err)
{
    op->misled = true;
    return DX_FAIL_ADVISING(err, DX_ERR_PROTOCOL, "check the cable, and try again",
                            "the line has spoilt some of what was read");
}

enum dx_status card_check_line(struct card *card, struct operation *op, struct dx_error *err)
{
    DX_AUTO(frame_list) read_once = { 0 };
    if (!op || card->user.op != op || !card->user.took_one_read || !card->connection->careful)
        return DX_OK;
    /* What was read of a large card is not kept. */
    if (card_is_large(card))
        return fail_misled(op, err);
    for (uint32_t frame = 0; frame < medium_geometry(card->frames)->frames; frame++) {
        if (medium_owns(card->seen, frame))
            frame_list_add(&read_once, frame);
    }
    DX_TRY(card_fetch_all(card, op, &read_once, err));
    card->user.took_one_read = false;
    return card->corrections == card->user.corrections ? DX_OK : fail_misled(op, err);
}

enum dx_status card_confirm_reading(struct card *card, struct operation *op, enum confirmation most,
                                    struct dx_error *err)
{
    store_blame(card->store, op);
    /* The line may spoil a reply during the comparison itself. */
    do {
        DX_TRY(card_check_line(card, op, err));
        const bool nothing_new = card->user.compared_whole && card_was_just_compared(card) &&
                                 card->first_reads == card->user.first_reads_compared;
        DX_TRY(card_make_sure(card, op, NULL, nothing_new ? CONFIRM_GLANCE : most, err));
    } while (op && card->user.op == op && card->user.took_one_read && card->connection->careful);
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

/* The frames that must be confirmed for a whole image to count as verified. */
static enum dx_status frames_to_verify(struct card *card, struct operation *op,
                                       struct frame_list *out, struct dx_error *err)
{
    enum dx_status status = DX_OK;
    do {
        frame_list_release(out);
        status = card->fs->frames_in_use(card_view(card, op), out);
    } while (card_supplied(card, op, &status, err));
    return status == DX_ERR_MEMORY ? DX_NO_MEMORY(err) : status;
}

/* Nothing has been made of the frames yet, so one that is corrected on the way does no harm. Where
 * frames in use always take two reads, the free ones may still rest on one. */
static enum dx_status fetch_for_image(struct card *card, struct operation *op, struct dx_error *err)
{
    DX_AUTO(frame_list) frames = { 0 };
    const bool in_use_twice = card->in_device && card->fs->frames_in_use;
    frame_list_add_range(&frames, 0, medium_geometry(card->frames)->frames);
    if (in_use_twice) {
        DX_AUTO(frame_list) in_use = { 0 };
        DX_TRY(card_fetch_once(card, op, &frames, err));
        DX_TRY(frames_to_verify(card, op, &in_use, err));
        DX_TRY(card_fetch_all(card, op, &in_use, err));
        card->user.took_one_read = true;
    }
    if (!in_use_twice || op->reads_twice || card->connection->careful)
        DX_TRY(card_fetch_all(card, op, &frames, err));
    card->user.corrections = card->corrections;
    return DX_OK;
}

enum dx_status card_read_whole(struct card *card, struct operation *op, struct medium **out,
                               struct dx_error *err)
{
    DX_TRY(fetch_for_image(card, op, err));
    DX_TRY(card_confirm_reading(card, op, CONFIRM_DIRECTORY, err));
    const struct geometry *geometry = medium_geometry(card->frames);
    *out = medium_create(geometry);
    card->user.took_one_read = false;
    for (uint32_t frame = 0; frame < geometry->frames; frame++) {
        const uint8_t *data = medium_peek(card->seen, frame);
        card->user.took_one_read |= medium_owns(card->seen, frame) && !card->fs->frames_in_use;
        if (!data)
            return changed_while_read(err);
        if (!*out || !medium_store(*out, frame, data))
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
        struct medium *view = card_view(card, op);
        frame_list_release(out);
        status = card->fs->directory_frames(view, out);
        for (size_t i = 0; status != DX_NEED_FRAMES && i < out->count; i++) {
            if (!medium_is_bad(view, out->frames[i]) && !medium_need(view, out->frames[i])) {
                medium_need_list(view, out);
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
        status = card->fs->locate(card_view(card, op), entry, out, err);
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

enum dx_status card_try_list(struct card *card, const struct operation *op, enum list_depth depth,
                             struct listing *out, struct dx_error *err)
{
    const struct device *device = card_device(card);
    listing_release(out);
    const enum dx_status status = card->fs->list(card_view(card, op), depth, out, err);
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
        status = card_try_list(card, op, depth, out, err);
    } while (card_supplied(card, op, &status, err));
    return status;
}

static enum dx_status append_frame(struct card *card, struct operation *op, uint32_t frame,
                                   size_t limit, struct buffer *payload, struct dx_error *err)
{
    const bool keep = medium_peek(card->seen, frame) || !card_is_large(card);
    DX_TRY(fetch_one(card, op, frame, false, err));
    DX_TRY(fetch_one(card, op, frame, card_needs_two_reads(card, op), err));
    const uint8_t *data = medium_peek(card_view(card, op), frame);
    if (!data)
        return changed_while_read(err);
    const size_t size = geometry_frame_size(medium_geometry(card->frames), frame);
    buffer_append(payload, data, DX_MIN(size, limit - payload->size));
    if (!keep)
        card_drop_frame(card, frame);
    return buffer_status(payload, err);
}

/* How far the first reads of a save run ahead of the second. A switch to a card with another state
 * of the same save shows in any frame between the two. */
static size_t lead_of_first_reads(const struct card *card, const struct operation *op, bool awaited,
                                  size_t frames)
{
    if (!card_needs_two_reads(card, op) || card_is_large(card))
        return 0;
    return awaited ? LEAD_WHILE_AWAITED : frames;
}

enum dx_status card_read_payload(struct card *card, struct operation *op, const struct entry *entry,
                                 struct save *out, struct event *arrived, struct dx_error *err)
{
    DX_AUTO(frame_list) frames = { 0 };
    const uint32_t generation =
        op && card->user.op == op ? card->user.generation : card->generation;
    DX_TRY(card_locate(card, op, entry, &frames, err));
    store_blame(card->store, op);
    expect_reads(card, op, &frames, card_needs_two_reads(card, op));
    buffer_truncate(&out->payload, 0);
    const size_t lead = lead_of_first_reads(card, op, arrived != NULL, frames.count);
    for (size_t i = 0, ahead = 0; i < frames.count; i++) {
        for (; ahead < DX_MIN(i + lead, frames.count) && lead > 0; ahead++)
            DX_TRY(fetch_one(card, op, frames.frames[ahead], false, err));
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
