#include <string.h>
#include <unistd.h>

#include "../place/image.h"
#include "backup.h"
#include "dexc/base/text.h"

struct restoring {
    struct store *source;
    struct medium *image;
    struct buffer comments[CARD_COMMENT_SLOTS];
};

static enum dx_status plan_restoring(struct change *change, struct dx_error *err)
{
    const struct restoring *restoring = change->context;
    const uint32_t frames = medium_geometry(restoring->image)->frames;
    struct medium *wanted = medium_overlay(change->plan->card);
    bool stored = wanted != NULL;
    for (uint32_t frame = 0; stored && frame < frames; frame++) {
        stored = medium_store(wanted, frame, medium_peek(restoring->image, frame));
        /* With the whole old card in the history, undo can tell it from any other. */
        if (!card_is_large(change->store))
            plan_keep(change->plan, frame);
    }
    for (size_t i = 0; i < CARD_COMMENT_SLOTS; i++)
        change->comments[i] = buffer_text(&restoring->comments[i]);
    const enum dx_status status =
        stored ? change->store->fs->plan_restore(change->plan, wanted, err) : DX_NO_MEMORY(err);
    medium_destroy(wanted);
    return status;
}

static enum dx_status check_fit(const struct store *source, const struct store *store,
                                struct dx_error *err)
{
    const struct card_type *have = source->type;
    const struct card_type *need = store->type;
    if (image_single_save(source)) {
        dx_error_set(err, DX_ERR_MISMATCH, "%s is a single save, not a whole %s", source->given,
                     have->noun);
        dx_advise(err, "`dexc cp` adds it and leaves the other saves alone");
        return DX_ERR_MISMATCH;
    }
    if (have != need) {
        return DX_FAIL(err, DX_ERR_MISMATCH, "%s is %s %s %s, and cannot go on %s %s %s",
                       source->given, have->article, have->console, have->noun, need->article,
                       need->console, need->noun);
    }
    if (!geometry_equal(medium_geometry(source->card), medium_geometry(store->card))) {
        dx_error_set(err, DX_ERR_MISMATCH, "%s has %zu bytes, and this %s holds %zu", source->given,
                     geometry_size(medium_geometry(source->card)), need->noun,
                     geometry_size(medium_geometry(store->card)));
        dx_advise(err, "`dexc cp` copies its saves one by one");
        return DX_ERR_MISMATCH;
    }
    return DX_OK;
}

/* Boot cards depend on every byte, so nothing is mended unless the user says so. */
static enum dx_status offer_repair(struct job *job, struct medium *image, struct dx_error *err)
{
    const struct filesystem *fs = job->request.store->fs;
    struct lines reasons = { 0 };
    enum dx_status status = make_acceptable(fs, image, false, &reasons, err);
    if (status == DX_OK && reasons.count > 0) {
        const bool mend = job->request.repair ||
                          job_ask(job, QUESTION_OFFER,
                                  "A console would reject this image: %s. Repair that on the way?",
                                  reasons.items[0]) == ANSWER_YES;
        if (mend)
            status = make_acceptable(fs, image, true, NULL, err);
        lines_add(&job->result.warnings,
                  mend ? "repaired on the way: %s"
                       : "a console will reject this: %s; `dexc check --repair` mends it",
                  reasons.items[0]);
    }
    lines_release(&reasons);
    return status == DX_OK ? progress_check_cancel(job, err) : status;
}

static enum dx_status restore_image(struct job *job, struct restoring *restoring,
                                    struct dx_error *err)
{
    struct store *store = job->request.store;
    struct store *source = restoring->source;
    const uint32_t frames = medium_geometry(store->card)->frames;
    struct frame_list all = { 0 };
    DX_TRY(check_fit(source, store, err));
    if (store_device(source)) {
        job_warn_of(job, &store_device(source)->faults);
        job_warn_of(job, &store_device(source)->warnings);
    }
    job->progress.afterwards = 2 * (uint64_t)frames;
    DX_TRY(read_whole_card(job, source, &restoring->image, err));
    progress_attend(job, store);
    for (uint32_t i = 0; i < CARD_COMMENT_SLOTS; i++)
        buffer_printf(&restoring->comments[i], "%s",
                      store_comment(source, &(struct entry){ .slot = i + 1 }));
    DX_TRY(job_confirm(job, err, "Replace everything on the %s in %s with %s?", medium_word(store),
                       store_name(store), source->given));
    DX_TRY(offer_repair(job, restoring->image, err));

    /* Reading a frame costs less than writing it and reading it back, and undo needs it anyway. */
    job->progress.afterwards = frames;
    frame_list_add_range(&all, 0, frames);
    const enum dx_status status = card_fetch_all(store, job, &all, err);
    frame_list_release(&all);
    DX_TRY(status);
    struct change change = { .store = store, .build = plan_restoring, .context = restoring };
    DX_TRY(change_run(job, &change, err));
    if (change.changed)
        job_summarise(job, "Restored %s to %s: %u frame%s written and verified", source->given,
                      store_name(store), change.frames_written, text_plural(change.frames_written));
    else
        job_summarise(job, "The %s in %s already holds %s", medium_word(store), store_name(store),
                      source->given);
    return DX_OK;
}

static enum dx_status restore_saves(struct job *job, struct store *source, struct dx_error *err)
{
    struct store *store = job->request.store;
    DX_TRY(job_confirm(job, err, "Replace the saves on %s with those in %s?", store_name(store),
                       source->given));
    return transfer_saves(
        job, &(struct job_request){ .store = source, .target = store, .clash = CLASH_REPLACE },
        err);
}

static enum dx_status restore_from(struct job *job, struct store *source, struct dx_error *err)
{
    struct store *store = job->request.store;
    struct restoring restoring = { .source = source };
    /* A wrong file should be refused before a drive is even woken. */
    if (source->kind != STORE_FOLDER)
        DX_TRY(card_open(source, job, err));
    DX_TRY(open_for_change(job, store, err));
    if (store->fs->restores_by_save && (source->kind == STORE_FOLDER || source->fs == store->fs))
        return restore_saves(job, source, err);
    if (source->kind == STORE_FOLDER)
        return DX_FAIL(err, DX_ERR_MISMATCH, "%s is a folder, not an image", source->given);
    const enum dx_status status = restore_image(job, &restoring, err);
    for (size_t i = 0; i < CARD_COMMENT_SLOTS; i++)
        buffer_release(&restoring.comments[i]);
    medium_destroy(restoring.image);
    return status;
}

/* Input is given a path, so that it opens as any file does. */
static enum dx_status choose_source(const struct job_request *request, int *fd, char path[PATH_MAX],
                                    struct dx_error *err)
{
    if (output_is_stream(request->path))
        return file_hold(request->input, fd, path, err);
    if (!path_join(request->path, DUMP_FILE, path) || !file_exists(path))
        text_copy(path, PATH_MAX, request->path);
    return DX_OK;
}

enum dx_status run_restore(struct job *job, struct dx_error *err)
{
    char path[PATH_MAX];
    int fd = -1;
    enum dx_status status = choose_source(&job->request, &fd, path, err);
    struct store *source = status == DX_OK ? store_open(job->session, path) : NULL;
    if (source && fd >= 0)
        store_rename(source, "the input");
    if (status == DX_OK)
        status = source ? restore_from(job, source, err) : DX_NO_MEMORY(err);
    if (source)
        card_close(source, job);
    store_release(source);
    if (fd >= 0)
        close(fd);
    return status;
}
