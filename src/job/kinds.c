#include "kinds.h"

#include <stdlib.h>

static void release_read(struct job_result *result)
{
    save_release(&result->read.save);
    preview_release(&result->read.preview);
}

static void release_check(struct job_result *result)
{
    lines_release(&result->check.faults);
    lines_release(&result->check.mended);
    lines_release(&result->check.left);
}

static void release_found(struct job_result *result)
{
    for (size_t i = 0; i < result->found.count; i++)
        free(result->found.matches[i].spec);
    free(result->found.matches);
}

static void release_facts(struct job_result *result)
{
    facts_release(&result->facts);
}

static void release_history(struct job_result *result)
{
    free(result->history.items);
}

static const struct job_kind_info kinds[JOB_KINDS] = {
    [JOB_LIST] = { .run = run_list, .only_looks = true },
    [JOB_READ] = { .run = run_read, .release = release_read, .only_looks = true },
    [JOB_COPY] = { .run = run_copy },
    [JOB_MOVE] = { .run = run_copy },
    [JOB_DELETE] = { .run = run_delete },
    [JOB_UNDELETE] = { .run = run_undelete },
    [JOB_EDIT] = { .run = run_edit },
    [JOB_MAKE_FOLDER] = { .run = run_make_folder },
    [JOB_BACKUP] = { .run = run_backup },
    [JOB_RESTORE] = { .run = run_restore },
    [JOB_CONVERT] = { .run = run_convert },
    [JOB_FORMAT] = { .run = run_format },
    [JOB_CHECK] = { .run = run_check, .release = release_check },
    [JOB_DIFF] = { .run = run_diff, .release = release_found, .only_looks = true },
    [JOB_FIND] = { .run = run_find, .release = release_found, .only_looks = true },
    [JOB_INFO] = { .run = run_info, .release = release_facts, .only_looks = true },
    [JOB_ICON] = { .run = run_icon, .release = release_read },
    [JOB_PAGE] = { .run = run_page },
    [JOB_UNDO] = { .run = run_undo },
    [JOB_FINISH] = { .run = run_undo },
    [JOB_HISTORY] = { .run = run_history, .release = release_history, .only_looks = true },
    [JOB_COMMAND] = { .run = run_command },
};

const struct job_kind_info *job_kind_info(enum job_kind kind)
{
    return &kinds[kind];
}
