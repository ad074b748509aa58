/* A job's life from being submitted to being forgotten. */
#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"
#include "dexc/store/output.h"
#include "kinds.h"
#include "request_copy.h"
#include "wording.h"

/* A first guess for the bar. */
enum { FRAMES_AFTER_A_DIRECTORY = 24 };
static const char unattended_results[] = "unattended-results";

struct job_queue {
    struct session *session;
    struct job *jobs;
};

struct job_queue *job_queue_create(struct session *session)
{
    struct job_queue *queue = calloc(1, sizeof *queue);
    if (queue)
        queue->session = session;
    return queue;
}

static void remove_job(struct job **link)
{
    struct job *job = *link;
    const struct job_kind_info *kind = job_kind_info(job->request.kind);
    *link = job->next;
    if (kind->release)
        kind->release(&job->result);
    lines_release(&job->result.warnings);
    lines_release(&job->result.report);
    buffer_release(&job->result.output);
    buffer_release(&job->storage);
    free(job);
}

void job_queue_destroy(struct job_queue *queue)
{
    if (!queue)
        return;
    for (struct job *job = queue->jobs; job; job = job->next)
        job_cancel(job);
    while (job_queue_working(queue))
        session_wait(queue->session, FOREVER);
    while (queue->jobs)
        remove_job(&queue->jobs);
    free(queue);
}

struct job *job_queue_at(const struct job_queue *queue, size_t index)
{
    struct job *job = queue->jobs;
    while (job && index-- > 0)
        job = job->next;
    return job;
}

bool job_queue_working(const struct job_queue *queue)
{
    const struct job *job = queue->jobs;
    while (job && job->state == JOB_ENDED)
        job = job->next;
    return job != NULL;
}

static void keep_result(const struct job *job)
{
    const struct job_result *result = &job->result;
    char sentence[2 * DX_MESSAGE_SIZE];
    text_format(sentence, sizeof sentence, "%s: %s. %s", job_title(job), job->op.progress.phase,
                result->error.status == DX_OK ? result->summary : result->error.message);
    if (!job_only_looks(job))
        session_remember(job->op.session, unattended_results, sentence);
}

void job_queue_go_unattended(struct job_queue *queue)
{
    if (session_unattended(queue->session))
        return;
    /* A link often freezes before it hangs up, so what has ended may not have been seen. */
    for (const struct job *job = queue->jobs; job; job = job->next) {
        if (job->state == JOB_ENDED)
            keep_result(job);
    }
    session_go_unattended(queue->session);
}

void job_queue_take_unattended_results(struct job_queue *queue, struct lines *out)
{
    session_recall_once(queue->session, unattended_results, out);
}

enum { LOCATIONS = 3 };

/* The devices, files and folders that a job works in. Each may be NULL. */
static const char *location(const struct job *job, size_t index)
{
    const struct store *store =
        index == 0 ? job->request.store : request_other_store(&job->request);
    if (index == LOCATIONS - 1)
        return job->output[0] != '\0' ? job->output : NULL;
    return store ? store_location(store) : NULL;
}

/* A restore needs its source to stay as it is, so a job in its folder counts too. */
static bool reaches_restored_source(const struct job *job, const char *where,
                                    const struct job *other)
{
    char folder[PATH_MAX];
    if (other->request.kind != JOB_RESTORE || job_only_looks(job))
        return false;
    const char *source = store_location(other->request.restore.source);
    path_parent(source, folder);
    return strcmp(where, source) == 0 || strcmp(where, folder) == 0;
}

/* A folder's files are each replaced whole, so jobs need not wait for one another there. */
static bool gets_in_the_way(const struct job *job, const struct job *other)
{
    for (size_t i = 0; i < LOCATIONS; i++) {
        const char *where = location(job, i);
        if (where && reaches_restored_source(job, where, other))
            return true;
        for (size_t k = 0; where && k < LOCATIONS; k++) {
            if (location(other, k) && strcmp(where, location(other, k)) == 0 &&
                !path_ends_with_slash(where) && !file_is_folder(where))
                return true;
        }
    }
    return false;
}

static bool must_wait(const struct job *job)
{
    for (const struct job *earlier = job->queue->jobs; earlier != job; earlier = earlier->next) {
        if (earlier->state != JOB_ENDED &&
            (gets_in_the_way(job, earlier) || gets_in_the_way(earlier, job)))
            return true;
    }
    return false;
}

static void make_result(struct job *job, enum dx_status status)
{
    struct operation *op = &job->op;
    struct job_result *result = &job->result;
    result->error.status = status;
    result->warnings = op->warnings;
    result->found_fault = op->found_fault;
    text_copy(result->path, sizeof result->path, op->path);
    result->output = op->output;
    result->history_id = op->history_id;
    result->unfinished_id = op->unfinished_id;
    if (status == DX_OK) {
        result->error = (struct dx_error){ 0 };
        op->progress.permille = 1000;
    }
    word_result(job);
}

static enum dx_status run_once(struct job *job, struct dx_error *err)
{
    DX_TRY(operation_check_cancel(&job->op, err));
    DX_TRY(job_kind_info(job->request.kind)->run(job, err));
    DX_TRY(store_confirm_at_end(job->request.store, &job->op, err));
    return store_confirm_at_end(request_other_store(&job->request), &job->op, err);
}

/* For a job that went by a read that has proved wrong, and has changed nothing. */
static enum dx_status run_again(struct job *job)
{
    const struct job_kind_info *kind = job_kind_info(job->request.kind);
    struct operation *op = &job->op;
    if (kind->release)
        kind->release(&job->result);
    memset(&job->result, 0, sizeof job->result);
    lines_release(&op->warnings);
    buffer_release(&op->output);
    op->found_fault = false;
    op->reads_twice = true;
    store_end_use(job->request.store, op, false);
    store_end_use(request_other_store(&job->request), op, false);
    return run_once(job, &job->result.error);
}

static void run(void *context)
{
    struct job *job = context;
    struct operation *op = &job->op;
    struct store *const stores[] = { job->request.store, request_other_store(&job->request) };
    while (must_wait(job) && !op->cancelling)
        session_wait(op->session, FOREVER);
    job->state = JOB_RUNNING;
    progress_phase(op, "reading");
    enum dx_status status = run_once(job, &job->result.error);
    if (op->misled && !op->changed_something)
        status = run_again(job);
    make_result(job, status);

    for (size_t i = 0; i < ARRAY_LEN(stores); i++)
        store_end_use(stores[i], op, !job_only_looks(job));
    for (size_t i = 0; i < ARRAY_LEN(stores); i++)
        store_remove_job(stores[i]);
    request_forget_stores(&job->request);
    job->state = JOB_ENDED;
    op->progress.phase = status == DX_OK              ? "done"
                         : status == DX_ERR_CANCELLED ? "cancelled"
                                                      : "failed";
    if (session_unattended(op->session))
        keep_result(job);
    session_changed(op->session);
}

struct job *job_submit(struct job_queue *queue, const struct job_request *request)
{
    struct job *job = calloc(1, sizeof *job);
    if (!job)
        return NULL;
    job->queue = queue;
    job->request = *request;
    if (!request_keep(&job->request, &job->storage) ||
        !session_start_task(queue->session, run, job)) {
        buffer_release(&job->storage);
        free(job);
        return NULL;
    }
    struct operation *op = &job->op;
    op->session = queue->session;
    op->confirmed = request->confirmed;
    op->progress = (struct progress){ .phase = "waiting", .afterwards = FRAMES_AFTER_A_DIRECTORY };
    op->label.action = request->kind == JOB_MOVE   ? ACTION_MOVE
                       : request->kind == JOB_UNDO ? ACTION_UNDO
                                                   : ACTION_OTHER;
    store_add_job(request->store, op);
    store_add_job(request_other_store(request), op);
    store_blame(request->store, op);
    const char *output = request_output_path(request);
    if (output && !output_is_stream(output) && !path_ends_with_slash(output))
        path_absolute(output, job->output);
    word_first_title(job);

    struct job **link = &queue->jobs;
    while (*link)
        link = &(*link)->next;
    *link = job;
    session_changed(queue->session);
    return job;
}

void job_cancel(struct job *job)
{
    job->op.cancelling = true;
    session_changed(job->op.session);
}

void job_forget(struct job *job)
{
    if (job->state != JOB_ENDED)
        return;
    struct job **link = &job->queue->jobs;
    while (*link != job)
        link = &(*link)->next;
    remove_job(link);
}

const struct job_request *job_request(const struct job *job)
{
    return &job->request;
}

bool job_only_looks(const struct job *job)
{
    return job_kind_info(job->request.kind)->only_looks ||
           (job->request.kind == JOB_CHECK && !job->request.check.repair);
}

const char *job_title(const struct job *job)
{
    return job->op.label.title;
}

size_t job_title_head(const struct job *job)
{
    return job->title_head;
}

struct job_progress job_progress(const struct job *job)
{
    const struct operation *op = &job->op;
    const enum job_state state = op->asking ? JOB_ASKING : job->state;
    return (struct job_progress){
        .state = state,
        .phase = op->progress.phase,
        .permille = op->progress.permille,
        .time_left = state == JOB_RUNNING ? progress_time_left(&op->progress) : -1,
        .retries = op->progress.retries,
        .cancelling = op->cancelling && state != JOB_ENDED,
    };
}

const struct question *job_question(const struct job *job)
{
    return job->op.asking ? &job->op.question : NULL;
}

void job_answer(struct job *job, enum answer answer)
{
    if (!job->op.asking)
        return;
    job->op.answer = answer;
    job->op.asking = false;
    session_changed(job->op.session);
}

const struct job_result *job_result(const struct job *job)
{
    return &job->result;
}
