/* Delete and undelete. */
#include <string.h>

#include "../history/files.h"
#include "../place/image.h"
#include "cargo.h"

enum { NAMES_ASKED = 5 };

enum dx_status plan_removal(struct change *change, const struct listing *entries,
                            struct dx_error *err)
{
    size_t longest = 0;
    struct entry entry;
    for (size_t i = 0; i < entries->count; i++) {
        const struct entry *chosen = &entries->entries[i];
        if (chosen->kind == ENTRY_FOLDER) {
            longest = DX_MAX(longest, strlen(chosen->info.name));
            continue;
        }
        DX_TRY(select_in_draft(change, chosen, &entry, err));
        DX_TRY(change->store->fs->plan_remove(change->plan, &entry, err));
    }
    /* A folder's path is longer than that of any folder above it. */
    for (size_t length = longest; length > 0; length--) {
        for (size_t i = 0; i < entries->count; i++) {
            const struct entry *chosen = &entries->entries[i];
            if (chosen->kind != ENTRY_FOLDER || strlen(chosen->info.name) != length)
                continue;
            DX_TRY(select_in_draft(change, chosen, &entry, err));
            DX_TRY(change->store->fs->plan_remove(change->plan, &entry, err));
        }
    }
    return DX_OK;
}

static enum dx_status plan_deletion(struct change *change, struct dx_error *err)
{
    return plan_removal(change, change->context, err);
}

static enum dx_status add_contents(struct job *job, struct listing *chosen, struct dx_error *err)
{
    struct listing all = { 0 };
    const size_t roots = chosen->count;
    enum dx_status status = card_list(job->request.store, job, LIST_NAMES, &all, err);
    for (size_t i = 0; status == DX_OK && i < all.count; i++) {
        bool inside = false;
        bool listed = false;
        for (size_t k = 0; k < roots; k++) {
            inside |= entry_is_inside(&all.entries[i], &chosen->entries[k]);
            listed |= all.entries[i].slot == chosen->entries[k].slot;
        }
        struct entry *added = inside && !listed ? listing_add(chosen) : NULL;
        if (added)
            *added = all.entries[i];
        else if (inside && !listed)
            status = DX_NO_MEMORY(err);
    }
    listing_release(&all);
    return status;
}

static enum dx_status confirm_deletion(struct job *job, const struct listing *chosen,
                                       struct dx_error *err)
{
    struct buffer names = { 0 };
    for (size_t i = 0; i < DX_MIN(chosen->count, (size_t)NAMES_ASKED); i++)
        buffer_printf(&names, "%s%s", i > 0 ? ", " : "", save_label(&chosen->entries[i].info));
    if (chosen->count > NAMES_ASKED)
        buffer_printf(&names, " and %zu more", chosen->count - NAMES_ASKED);
    const enum dx_status status = job_confirm(job, err, "Delete %s from %s?", buffer_text(&names),
                                              store_name(job->request.store));
    buffer_release(&names);
    return status;
}

static enum dx_status delete_files(struct job *job, const struct listing *chosen,
                                   struct dx_error *err)
{
    const struct store *store = job->request.store;
    struct file_changes changes = { .job = job };
    enum dx_status status = DX_OK;
    for (size_t i = 0; status == DX_OK && i < chosen->count; i++) {
        char path[PATH_MAX];
        path_join(store->spec, chosen->entries[i].info.name, path);
        status = files_remove(&changes, store->kind == STORE_FOLDER ? path : store->spec, err);
        task_breathe(job->session->loop);
    }
    files_end(&changes);
    return status;
}

static enum dx_status delete_chosen(struct job *job, struct listing *chosen, struct dx_error *err)
{
    struct store *store = job->request.store;
    char phrase[SAVE_NAME_SIZE];
    if (store->kind != STORE_FOLDER)
        DX_TRY(job_open_for_writing(job, store, err));
    const bool files = store->kind == STORE_FOLDER || image_single_save(store);
    if (!files)
        warn_of_unfinished_job(job, store);
    DX_TRY(select_saves(job, &job->request, SELECT_LIVE,
                        job->request.confirmed ? LIST_NAMES : LIST_TITLES, chosen, err));
    selection_phrase(chosen, phrase, sizeof phrase);
    job_name(job, phrase);
    if (!files)
        DX_TRY(add_contents(job, chosen, err));
    DX_TRY(confirm_deletion(job, chosen, err));
    job_summarise(job, "Deleted %s from %s", phrase, store_name(store));
    return files ? delete_files(job, chosen, err)
                 : change_run(job,
                              &(struct change){
                                  .store = store, .build = plan_deletion, .context = chosen },
                              err);
}

static enum dx_status plan_undeletion(struct change *change, struct dx_error *err)
{
    const struct listing *chosen = change->context;
    for (size_t i = 0; i < chosen->count; i++) {
        struct entry entry;
        DX_TRY(select_in_draft(change, &chosen->entries[i], &entry, err));
        DX_TRY(change->store->fs->plan_undelete(change->plan, &entry, err));
    }
    return DX_OK;
}

static enum dx_status undelete_chosen(struct job *job, struct listing *chosen, struct dx_error *err)
{
    struct store *store = job->request.store;
    char phrase[SAVE_NAME_SIZE];
    DX_TRY(open_for_change(job, store, err));
    if (!store->fs->plan_undelete) {
        dx_error_set(err, DX_ERR_UNSUPPORTED, "this kind of %s keeps nothing of a deleted save",
                     medium_word(store));
        dx_advise(err, "if dexc deleted it, `dexc undo` brings it back");
        return DX_ERR_UNSUPPORTED;
    }
    DX_TRY(select_saves(job, &job->request, SELECT_DELETED, LIST_NAMES, chosen, err));
    selection_phrase(chosen, phrase, sizeof phrase);
    job_name(job, phrase);
    job_summarise(job, "Brought back %s on %s", phrase, store_name(store));
    return change_run(
        job, &(struct change){ .store = store, .build = plan_undeletion, .context = chosen }, err);
}

static enum dx_status with_selection(struct job *job,
                                     enum dx_status (*act)(struct job *, struct listing *,
                                                           struct dx_error *),
                                     struct dx_error *err)
{
    struct listing chosen = { 0 };
    if (!request_names_saves(&job->request))
        return DX_FAIL(err, DX_ERR_USAGE, "no save was named");
    const enum dx_status status = act(job, &chosen, err);
    listing_release(&chosen);
    return status;
}

enum dx_status run_delete(struct job *job, struct dx_error *err)
{
    return with_selection(job, delete_chosen, err);
}

enum dx_status run_undelete(struct job *job, struct dx_error *err)
{
    return with_selection(job, undelete_chosen, err);
}
