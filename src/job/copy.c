/* Copy and move. */
#include "copy.h"

#include <string.h>

#include "kinds.h"
#include "source.h"
#include "wording.h"

/* A first guess for the bar: writing, reading back, and the directory. */
enum { FRAMES_TO_COPY_A_BLOCK = 170 };

struct background_reading {
    struct source *source;
    struct change *change;
    struct incoming_data data;
};

static void read_in_background(void *context)
{
    struct background_reading *reading = context;
    struct incoming_data *data = &reading->data;
    data->error.status = source_read(reading->source, reading->change, &data->error);
    data->ended = true;
    event_raise(&data->arrived);
}

static enum dx_status commit_while_reading(struct source *source, struct change *change,
                                           struct dx_error *err)
{
    struct operation *op = change->op;
    struct background_reading reading = { .source = source, .change = change };
    struct incoming_data *data = &reading.data;
    if (!session_start_task(op->session, read_in_background, &reading))
        return DX_NO_MEMORY(err);
    op->progress.uncounted = source->store;
    change->incoming = data;
    const enum dx_status status = store_commit(change, err);
    const bool source_failed = data->ended && data->error.status == status;

    /* After a failure there is nothing left to read for, and a cancel is what stops the reader. */
    const bool cancelled = op->cancelling;
    op->cancelling |= status != DX_OK;
    while (!data->ended)
        event_wait(session_loop(op->session), &data->arrived, FOREVER);
    op->cancelling = status == DX_OK ? op->cancelling : cancelled;
    op->progress.uncounted = NULL;
    change->incoming = NULL;
    store_blame(source_failed && status != DX_ERR_CANCELLED ? source->store : change->store, op);
    return status;
}

/* Between two drives, one is read while the other is written. */
static enum dx_status read_and_commit(struct source *source, struct change *change,
                                      struct dx_error *err)
{
    const struct store_abilities to = store_abilities(change->store);
    if (to.streams && store_abilities(source->store).removable &&
        strcmp(store_location(source->store), store_location(change->store)) != 0)
        return commit_while_reading(source, change, err);
    if (!to.removable)
        change->op->progress.afterwards = 0;
    DX_TRY(source_read(source, change, err));
    return store_commit(change, err);
}

static enum dx_status transfer(struct job *job, struct source *source, struct change *change,
                               struct dx_error *err)
{
    DX_TRY(store_begin(change, err));
    DX_TRY(source_gather(source, change, err));
    if (change->count == 0 && store_abilities(change->store).one_save)
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "there are no saves");
    change_phrase(change, job->subject, sizeof job->subject);
    if (job->request.saves.entry_count == 0)
        word_title(job);

    for (size_t i = 0; i < change->count; i++)
        DX_TRY(store_put(change, &change->items[i], err));
    if (change_count(change) > 0)
        DX_TRY(read_and_commit(source, change, err));
    if (!change->moving || change_count(change) == 0)
        return DX_OK;

    /* The commit has found every copy whole. */
    const enum dx_status status = store_remove(change, source->store, err);
    if (status != DX_OK)
        dx_prefix(err, "the copy is complete, but deleting the original failed");
    return status;
}

enum dx_status copy_saves(struct job *job, struct store *from, const struct copy_request *to,
                          struct copy_result *out, struct dx_error *err)
{
    struct operation *op = &job->op;
    DX_AUTO_STORE *new_file = to->target ? NULL : store_open_new_file(op->session, to->path);
    DX_AUTO(source) source = { .store = from, .saves = &job->request.saves };
    DX_AUTO(change)
    change = { .store = to->target ? to->target : new_file,
               .op = op,
               .source = from,
               .format = to->format,
               .folder = to->folder,
               .name = to->name,
               .clash = to->clash,
               .moving = job->request.kind == JOB_MOVE,
               .converting = job->request.kind == JOB_CONVERT };
    if (!change.store)
        return DX_NO_MEMORY(err);
    if (change.moving)
        DX_TRY(session_check_writable(op->session, store_given(from), err));
    op->progress.afterwards = FRAMES_TO_COPY_A_BLOCK;
    DX_TRY(transfer(job, &source, &change, err));
    *out = (struct copy_result){ .chosen = change.count, .copied = change_count(&change) };
    return DX_OK;
}

enum dx_status run_copy(struct job *job, struct dx_error *err)
{
    return copy_saves(job, job->request.store, &job->request.copy, &job->result.copy, err);
}
