/* Editing a save's name, region and comment, and making a folder. */
#include "dexc/base/text.h"
#include "kinds.h"
#include "select.h"
#include "wording.h"

enum dx_status run_edit(struct job *job, struct dx_error *err)
{
    const struct job_request *request = &job->request;
    struct entry *entry = &job->result.edited;
    DX_TRY(store_use(request->store, &job->op, USE_TO_WRITE, err));
    DX_TRY(select_one(request->store, &job->op, &request->saves, SELECT_LIVE, entry, err));
    text_copy(job->subject, sizeof job->subject, save_label(&entry->info));
    word_title(job);
    return store_edit(request->store, &job->op, entry, &request->edit.fields, request->edit.comment,
                      err);
}

enum dx_status run_make_folder(struct job *job, struct dx_error *err)
{
    return store_make_folder(job->request.store, &job->op, job->request.make_folder.name, err);
}
