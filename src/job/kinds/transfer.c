/* Copy and move. */
#include <string.h>

#include "../history/files.h"
#include "../place/image.h"
#include "cargo.h"
#include "dexc/base/text.h"
#include "dexc/console/console.h"
#include "output.h"

/* A first guess for the bar: writing, reading back, and the directory. */
enum { FRAMES_TO_COPY_A_BLOCK = 170 };

static enum dx_status choose_destination(struct transfer *transfer, struct dx_error *err)
{
    struct store *target = transfer->request->target;
    struct file_stamp stamp;
    if (!target) {
        transfer->path = transfer->request->path;
        return DX_OK;
    }
    const bool is_path =
        target->address.kind == ADDRESS_PATH && strcmp(target->spec, target->address.base) == 0;
    const bool exists = file_stamp_read(target->spec, &stamp);
    if (target->kind == STORE_FOLDER ||
        (is_path && !exists && path_ends_with_slash(target->given))) {
        transfer->folder = target->kind == STORE_FOLDER ? target->spec : target->given;
        return DX_OK;
    }
    /* Under --read-only a new file may still be made, so first see what is there. */
    const enum dx_status status =
        is_path && !exists ? DX_ERR_FORMAT : card_open(target, transfer->job, err);
    /* Something that has a card's name but is none may be a damaged card: leave it alone. */
    const char *extension = path_extension(target->spec);
    const bool replaceable = !exists || stamp.size == 0 ||
                             (!card_format_find(NULL, extension) && !driver_for_format(extension));
    if (status == DX_OK ? image_single_save(target) != NULL
                        : is_path && status == DX_ERR_FORMAT && replaceable) {
        transfer->path = target->given;
        return DX_OK;
    }
    DX_TRY(status);
    transfer->card = target;
    return open_for_change(transfer->job, target, err);
}

static enum dx_status check_unchanged(struct change *change, const struct cargo *item,
                                      struct dx_error *err)
{
    struct entry entry;
    struct frame_list frames = { 0 };
    struct save now = { 0 };
    DX_TRY(select_in_draft(change, &item->entry, &entry, err));
    enum dx_status status = change->store->fs->locate(change->plan->card, &entry, &frames, err);
    if (status == DX_OK && !medium_need_list(change->plan->card, &frames))
        status = DX_NEED_FRAMES;
    if (status == DX_OK)
        status = memory_card_read(change->plan->card, &entry, &now, err);
    if (status == DX_OK &&
        !bytes_equal(buffer_bytes(&now.payload), buffer_bytes(&item->save.payload)))
        status = DX_FAIL(err, DX_ERR_MISMATCH, "%s has changed since it was read",
                         save_label(&entry.info));
    save_release(&now);
    frame_list_release(&frames);
    return status;
}

static bool stays_behind(const struct transfer *transfer, const struct cargo *item)
{
    bool stays = item->skipped;
    for (size_t i = 0; i < transfer->count; i++)
        stays |=
            transfer->items[i].skipped && entry_is_inside(&transfer->items[i].entry, &item->entry);
    return stays;
}

static enum dx_status plan_departure(struct change *change, struct dx_error *err)
{
    const struct transfer *transfer = change->context;
    struct listing going = { 0 };
    enum dx_status status = DX_OK;
    for (size_t i = 0; status == DX_OK && i < transfer->count; i++) {
        const struct cargo *item = &transfer->items[i];
        if (stays_behind(transfer, item))
            continue;
        struct entry *entry = listing_add(&going);
        if (entry)
            *entry = item->entry;
        if (!entry)
            status = DX_NO_MEMORY(err);
        else if (entry->kind != ENTRY_FOLDER)
            status = check_unchanged(change, item, err);
    }
    if (status == DX_OK)
        status = plan_removal(change, &going, err);
    listing_release(&going);
    return status;
}

static enum dx_status remove_sources(struct transfer *transfer, struct dx_error *err)
{
    struct store *source = transfer->source;
    struct file_changes changes = { .job = transfer->job };
    enum dx_status status = DX_OK;
    progress_attend(transfer->job, source);
    if (transfer->files_in[0] == '\0' && !image_single_save(source))
        return change_run(
            transfer->job,
            &(struct change){ .store = source, .build = plan_departure, .context = transfer }, err);
    for (size_t i = 0; status == DX_OK && i < transfer->count; i++) {
        char path[PATH_MAX];
        if (transfer->files_in[0] == '\0')
            text_copy(path, sizeof path, source->spec);
        else
            path_join(transfer->files_in, transfer->items[i].entry.info.name, path);
        if (!transfer->items[i].skipped)
            status = files_remove(&changes, path, err);
    }
    files_end(&changes);
    return status;
}

static void summarise(const struct transfer *transfer, bool moved)
{
    const size_t skipped = transfer->count - transfer->carried;
    const char *verb = moved ? "Moved" : "Copied";
    const char *where = transfer->path ? transfer->path : store_name(transfer->request->target);
    if (skipped == 0)
        job_summarise(transfer->job, "%s %s to %s", verb, transfer->phrase, where);
    else
        job_summarise(transfer->job, "%s %u of %zu to %s, and skipped the rest", verb,
                      transfer->carried, transfer->count, where);
}

static enum dx_status carry(struct transfer *transfer, struct dx_error *err)
{
    struct job *job = transfer->job;
    const bool moving = job->request.kind == JOB_MOVE;
    if (moving && job->session->read_only)
        return files_refuse_change(transfer->source->given, err);
    DX_TRY(choose_destination(transfer, err));
    if (moving && transfer->path && output_is_stream(transfer->path)) {
        dx_error_set(err, DX_ERR_USAGE, "a move to standard output cannot be verified");
        dx_advise(err, "use `dexc cp`, and then `dexc rm`");
        return DX_ERR_USAGE;
    }
    DX_TRY(cargo_choose(transfer, err));
    if (moving && transfer->path && transfer->source->fs && transfer->source->fs->has_folders &&
        strrchr(transfer->path, '/') == transfer->path)
        DX_TRY(job_confirm(job, err,
                           "%s is a file of this computer; `dexc edit --name` renames on the disk. "
                           "Move %s off the disk?",
                           transfer->path, transfer->phrase));
    if (transfer->count == 0 && transfer->path)
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "there are no saves");
    if (transfer->count == 0) {
        job_summarise(job, "There are no saves to %s", moving ? "move" : "copy");
        return DX_OK;
    }
    if (job->request.entry_count == 0 && job->request.kind != JOB_RESTORE)
        job_name(job, transfer->phrase);
    DX_TRY(transfer->card     ? cargo_to_card(transfer, err)
           : transfer->folder ? cargo_to_folder(transfer, err)
                              : cargo_to_file(transfer, err));
    summarise(transfer, moving);
    /* The copy has been verified by now. */
    const enum dx_status status =
        moving && transfer->carried > 0 ? remove_sources(transfer, err) : DX_OK;
    if (status != DX_OK)
        dx_prefix(err, "the copy is complete, but deleting the original failed");
    return status;
}

enum dx_status transfer_saves(struct job *job, const struct job_request *request,
                              struct dx_error *err)
{
    struct transfer transfer = {
        .job = job,
        .request = request,
        .source = request->store,
        .clash = request->clash,
    };
    job->progress.afterwards = FRAMES_TO_COPY_A_BLOCK;
    const enum dx_status status = carry(&transfer, err);
    cargo_release(&transfer);
    return status;
}

enum dx_status run_transfer(struct job *job, struct dx_error *err)
{
    return transfer_saves(job, &job->request, err);
}
