/* Editing a save's name, region and comment, and making a folder. */
#include <errno.h>
#include <string.h>

#include "../history/files.h"
#include "../place/image.h"
#include "select.h"

struct editing {
    const struct job_request *request;
    struct entry entry;
};

static enum dx_status plan_fields(const struct filesystem *fs, struct plan *plan,
                                  const struct entry *entry, const struct job_request *request,
                                  struct dx_error *err)
{
    const struct save_edit edit = { request->name, request->region, request->attributes };
    if (!edit.name && !edit.region && !edit.attributes)
        return DX_OK;
    if (!fs->plan_edit)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "a save on this card cannot be renamed");
    if (edit.attributes && !fs->has_folders)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "only the files of a disk have attributes");
    return fs->plan_edit(plan, entry, &edit, err);
}

static enum dx_status plan_editing(struct change *change, struct dx_error *err)
{
    const struct editing *editing = change->context;
    struct entry entry;
    DX_TRY(select_in_draft(change, &editing->entry, &entry, err));
    if (entry.slot - 1 < CARD_COMMENT_SLOTS)
        change->comments[entry.slot - 1] = editing->request->comment;
    return plan_fields(change->store->fs, change->plan, &entry, editing->request, err);
}

static enum dx_status check_comment(const struct job *job, const struct store *store,
                                    struct dx_error *err)
{
    const char *comment = job->request.comment;
    if (!comment || comment[0] == '\0' || store_abilities(store).comments)
        return DX_OK;
    dx_error_set(err, DX_ERR_UNSUPPORTED, "there is no room for a comment here");
    dx_advise(err, "the DexDrive's .gme and .n64 files have comments, and so do .note files");
    return DX_ERR_UNSUPPORTED;
}

/* Edits the card that was made around the save, and leaves the result in *save. */
static enum dx_status edit_in_memory(struct job *job, struct store *file, struct save *save,
                                     struct dx_error *err)
{
    struct listing listing = { 0 };
    struct medium *card = NULL;
    DX_TRY(image_card_around(save, &card, err));
    struct plan *plan = plan_create(card);
    enum dx_status status =
        plan ? file->fs->list(card, LIST_TITLES, &listing, err) : DX_NO_MEMORY(err);
    if (status == DX_OK)
        status = plan_fields(file->fs, plan, &listing.entries[0], &job->request, err);
    if (status == DX_OK)
        status = plan_apply(plan, err);
    listing_release(&listing);
    if (status == DX_OK)
        status = file->fs->list(card, LIST_TITLES, &listing, err);
    if (status == DX_OK)
        save->info = listing.entries[0].info;
    if (job->request.comment) {
        buffer_release(&save->comment);
        buffer_printf(&save->comment, "%s", job->request.comment);
    }
    listing_release(&listing);
    plan_destroy(plan);
    medium_destroy(card);
    return status;
}

static enum dx_status edit_file(struct job *job, struct store *file, struct dx_error *err)
{
    const struct save_format *format = image_single_save(file);
    struct file_changes changes = { .job = job };
    struct listing listing = { 0 };
    struct save save = { 0 };
    struct buffer content = { 0 };
    if (!format)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "%s is not a single save", store_name(file));
    if (format->extensions[0] == '\0') {
        dx_error_set(err, DX_ERR_UNSUPPORTED, "a raw save has no name but that of its file");
        dx_advise(err, "rename the file");
        return DX_ERR_UNSUPPORTED;
    }
    DX_TRY(check_comment(job, file, err));
    enum dx_status status = card_list(file, NULL, LIST_TITLES, &listing, err);
    if (status == DX_OK)
        status = card_read_save(file, NULL, &listing.entries[0], &save, err);
    if (status == DX_OK)
        status = edit_in_memory(job, file, &save, err);
    if (status == DX_OK)
        status = format->encode(&save, &content, err);
    if (status == DX_OK)
        status = files_store(&changes, file->spec, buffer_bytes(&content), FILE_REPLACE, err);
    files_end(&changes);
    buffer_release(&content);
    save_release(&save);
    listing_release(&listing);
    return status;
}

static enum dx_status edit_in_folder(struct job *job, const struct entry *entry,
                                     struct dx_error *err)
{
    char path[PATH_MAX];
    path_join(job->request.store->spec, entry->info.name, path);
    struct store *file = store_open_private(job->session, path);
    enum dx_status status = file ? card_open(file, NULL, err) : DX_NO_MEMORY(err);
    if (status == DX_OK)
        status = edit_file(job, file, err);
    store_close_private(file);
    return status;
}

enum dx_status run_edit(struct job *job, struct dx_error *err)
{
    struct store *store = job->request.store;
    struct editing editing = { .request = &job->request };
    if (store->kind != STORE_FOLDER)
        DX_TRY(job_open_for_writing(job, store, err));
    DX_TRY(select_one(job, SELECT_LIVE, LIST_NAMES, &editing.entry, err));
    job_name(job, save_label(&editing.entry.info));
    if (job->request.name)
        job_summarise(job, "Renamed %s to %s", editing.entry.info.name, job->request.name);
    else
        job_summarise(job, "Changed %s", save_label(&editing.entry.info));
    if (store->kind == STORE_FOLDER)
        return edit_in_folder(job, &editing.entry, err);
    if (image_single_save(store))
        return edit_file(job, store, err);
    DX_TRY(check_comment(job, store, err));
    return change_run(
        job, &(struct change){ .store = store, .build = plan_editing, .context = &editing }, err);
}

static enum dx_status plan_folder(struct change *change, struct dx_error *err)
{
    return change->store->fs->plan_make_folder(change->plan, change->context, err);
}

enum dx_status run_make_folder(struct job *job, struct dx_error *err)
{
    struct store *store = job->request.store;
    const char *name = job->request.name;
    char path[PATH_MAX];
    job_summarise(job, "Made the folder %s", name);
    if (!path_join(store->kind == STORE_FOLDER ? store->spec : "/", name + (name[0] == '/'), path))
        return file_error(err, ENAMETOOLONG, "make the folder", name);
    if (store->kind == STORE_FOLDER)
        return file_exists(path) ? file_error(err, EEXIST, "make the folder", path)
                                 : folder_create(path, err);
    DX_TRY(open_for_change(job, store, err));
    if (!store->fs->plan_make_folder)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "a %s has no folders", medium_word(store));
    return change_run(
        job, &(struct change){ .store = store, .build = plan_folder, .context = path }, err);
}
