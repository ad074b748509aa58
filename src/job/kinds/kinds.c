#include "kinds.h"

#include "../history/match.h"
#include "../place/image.h"

static const struct job_kind_info kinds[] = {
    [JOB_LIST] = { .verb = "List", .run = run_list, .only_looks = true },
    [JOB_READ] = { .verb = "Read", .run = run_read, .only_looks = true },
    [JOB_COPY] = { .verb = "Copy", .run = run_transfer },
    [JOB_MOVE] = { .verb = "Move", .run = run_transfer },
    [JOB_DELETE] = { .verb = "Delete", .run = run_delete },
    [JOB_UNDELETE] = { .verb = "Undelete", .run = run_undelete },
    [JOB_EDIT] = { .verb = "Edit", .run = run_edit },
    [JOB_MAKE_FOLDER] = { .verb = "Make a folder in", .run = run_make_folder },
    [JOB_BACKUP] = { .verb = "Back up", .run = run_backup },
    [JOB_RESTORE] = { .verb = "Restore", .run = run_restore },
    [JOB_CONVERT] = { .verb = "Convert", .run = run_convert },
    [JOB_FORMAT] = { .verb = "Format", .run = run_format },
    [JOB_CHECK] = { .verb = "Check", .run = run_check },
    [JOB_DIFF] = { .verb = "Compare", .run = run_diff, .only_looks = true },
    [JOB_FIND] = { .verb = "Search", .run = run_find, .only_looks = true },
    [JOB_INFO] = { .verb = "Describe", .run = run_info, .only_looks = true },
    [JOB_ICON] = { .verb = "Export the icon of", .run = run_icon },
    [JOB_PAGE] = { .verb = "Turn the page of", .run = run_page },
    [JOB_UNDO] = { .verb = "Undo on", .run = run_undo },
    [JOB_FINISH] = { .verb = "Finish on", .run = run_undo },
    [JOB_HISTORY] = { .verb = "History", .run = run_history, .only_looks = true },
    [JOB_COMMAND] = { .verb = "Run", .run = run_command },
};

const struct job_kind_info *job_kind_info(enum job_kind kind)
{
    return &kinds[kind];
}

const char *medium_word(const struct store *store)
{
    return store->type ? store->type->noun : "folder";
}

void warn_of_unfinished_job(struct job *job, struct store *store)
{
    const uint32_t id = match_unfinished(store, job);
    if (id != 0) {
        job->result.unfinished_id = id;
        lines_add(&job->result.warnings,
                  "job %u was cut off on this %s: `dexc finish %s %u` completes it, and `dexc undo "
                  "%s %u` rolls it back",
                  id, medium_word(store), store->given, id, store->given, id);
    }
}

enum dx_status open_for_change(struct job *job, struct store *store, struct dx_error *err)
{
    DX_TRY(job_open_for_writing(job, store, err));
    if (image_single_save(store)) {
        dx_error_set(err, DX_ERR_UNSUPPORTED, "this is a single save, not a card");
        dx_advise(err, "copy it to a card first");
        return DX_ERR_UNSUPPORTED;
    }
    warn_of_unfinished_job(job, store);
    return DX_OK;
}
