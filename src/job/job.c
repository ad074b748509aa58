/* The queue: a job's life from being submitted to being forgotten. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"
#include "job_state.h"
#include "place/folder.h"

/* A first guess for the bar. */
enum { FRAMES_AFTER_A_DIRECTORY = 24 };

static bool same_medium(const struct store *a, const struct store *b)
{
    /* A folder's files are each replaced whole, so jobs need not wait for one another there. */
    return a && b && a->kind != STORE_FOLDER && strcmp(a->address.base, b->address.base) == 0;
}

static bool must_wait(const struct job *job)
{
    const struct job_request *own = &job->request;
    for (const struct job *earlier = job->session->jobs; earlier != job; earlier = earlier->next) {
        const struct job_request *other = &earlier->request;
        if (same_medium(own->store, other->store) || same_medium(own->store, other->target) ||
            same_medium(own->target, other->store) || same_medium(own->target, other->target))
            return true;
    }
    return false;
}

static void leave(struct job *job, struct store *store)
{
    struct frame_list wanted = { 0 };
    struct dx_error ignored;
    if (!store)
        return;
    card_close(store, job);
    if (store->kind == STORE_FOLDER && !job_kind_info(job->request.kind)->only_looks) {
        folder_forget(store);
        folder_refresh(store, &ignored);
    } else if (store->listing_stale) {
        store_relist(store, &wanted);
        /* Its keeper still has to learn what the listing lacks. */
        store->listing_stale = !store->listing_complete;
    }
    frame_list_release(&wanted);
    event_raise(&store->wake);
}

static void let_go(struct store **store)
{
    if (*store)
        (*store)->jobs--;
    store_release(*store);
    *store = NULL;
}

static void keep_result(const struct job *job)
{
    const struct job_result *result = &job->result;
    char sentence[2 * DX_MESSAGE_SIZE];
    if (job_kind_info(job->request.kind)->only_looks)
        return;
    if (result->error.status == DX_OK)
        text_format(sentence, sizeof sentence, "%s: done. %s", job->title, result->summary);
    else
        text_format(sentence, sizeof sentence, "%s: %s. %s", job->title, job->progress.phase,
                    result->error.message);
    session_remember(job->session, UNATTENDED_RESULTS, sentence);
}

void session_go_unattended(struct session *session)
{
    /* A link often freezes before it hangs up, so what has ended may not have been seen. */
    for (const struct job *job = session->jobs; job && !session->unattended; job = job->next) {
        if (job->state == JOB_ENDED)
            keep_result(job);
    }
    session->unattended = true;
    event_raise(&session->changed);
}

static void run(void *context)
{
    struct job *job = context;
    struct dx_error *err = &job->result.error;
    while (must_wait(job) && !job->cancelling)
        session_wait(job->session, FOREVER);
    job->state = JOB_RUNNING;
    progress_phase(job, "reading");
    enum dx_status status = progress_check_cancel(job, err);
    if (status == DX_OK)
        status = job_kind_info(job->request.kind)->run(job, err);

    if (status == DX_OK) {
        *err = (struct dx_error){ 0 };
        job->progress.permille = 1000;
    } else if (strcmp(err->message, "cancelled") == 0) {
        text_copy(err->message, sizeof err->message, "cancelled; nothing was changed");
    }
    err->status = status;
    if (status != DX_OK) {
        job->result.summary[0] = '\0';
        if (job->progress.attended[0] != '\0')
            dx_prefix(err, "%s", job->progress.attended);
    }
    leave(job, job->request.store);
    leave(job, job->request.target);
    let_go(&job->request.store);
    let_go(&job->request.target);
    job->state = JOB_ENDED;
    job->progress.phase = status == DX_OK              ? "done"
                          : status == DX_ERR_CANCELLED ? "cancelled"
                                                       : "failed";
    if (job->session->unattended)
        keep_result(job);
    session_changed(job->session);
}

void job_name(struct job *job, const char *object)
{
    const struct job_request *request = &job->request;
    const char *destination = request->target ? store_name(request->target) : NULL;
    char title[DX_MESSAGE_SIZE];
    if (!destination && request->path && request->kind != JOB_RESTORE)
        destination = path_name(request->path);
    text_format(title, sizeof title, "%s%s%.120s%s%s", job_kind_info(request->kind)->verb,
                object[0] ? " " : "", object, destination ? " → " : "",
                destination ? destination : "");
    text_printable(title, job->title, sizeof job->title);
}

static void name_by_request(struct job *job)
{
    const struct job_request *request = &job->request;
    char object[SAVE_NAME_SIZE] = "";
    if (request->entry_count == 1)
        text_copy(object, sizeof object, save_label(&request->entries[0].info));
    else if (request->entry_count > 1)
        text_format(object, sizeof object, "%zu saves", request->entry_count);
    else if (request->kind == JOB_RESTORE && request->path)
        text_format(object, sizeof object, "%s → %s", path_name(request->path),
                    store_name(request->store));
    else if (request->kind == JOB_COMMAND && request->name)
        text_format(object, sizeof object, "%s on %s", request->name, store_name(request->store));
    else if (request->store)
        text_copy(object, sizeof object, store_name(request->store));
    job_name(job, object);
}

static uint32_t hold(struct store *store)
{
    if (!store)
        return 0;
    store_retain(store)->jobs++;
    const bool shown = store->state == STORE_READY || store->state == STORE_UNFORMATTED;
    return shown && store->kind == STORE_DEVICE ? store->epoch + 1 : 0;
}

struct job *job_submit(struct session *session, const struct job_request *request)
{
    struct job *job = calloc(1, sizeof *job);
    if (!job)
        return NULL;
    job->session = session;
    job->progress = (struct progress){ .phase = "waiting", .afterwards = FRAMES_AFTER_A_DIRECTORY };
    progress_attend(job, request->store);
    if (!job_keep_request(job, request) || !session_start_task(session, run, job)) {
        buffer_release(&job->storage);
        free(job);
        return NULL;
    }
    job->seen_epochs[0] = hold(request->store);
    job->seen_epochs[1] = hold(request->target);
    name_by_request(job);
    struct job **link = &session->jobs;
    while (*link)
        link = &(*link)->next;
    *link = job;
    session_changed(session);
    return job;
}

void job_cancel(struct job *job)
{
    job->cancelling = true;
    session_changed(job->session);
}

void job_forget(struct job *job)
{
    struct job_result *result = &job->result;
    if (job->state != JOB_ENDED)
        return;
    struct job **link = &job->session->jobs;
    while (*link != job)
        link = &(*link)->next;
    *link = job->next;
    for (size_t i = 0; i < result->match_count; i++)
        free(result->matches[i].spec);
    free(result->matches);
    free(result->history);
    lines_release(&result->warnings);
    lines_release(&result->report);
    buffer_release(&result->output);
    facts_release(&result->facts);
    save_release(&result->save);
    preview_release(&result->preview);
    buffer_release(&job->storage);
    free(job);
}

struct job *session_job(const struct session *session, size_t index)
{
    struct job *job = session->jobs;
    while (job && index-- > 0)
        job = job->next;
    return job;
}

bool session_working(const struct session *session)
{
    const struct job *job = session->jobs;
    while (job && job->state == JOB_ENDED)
        job = job->next;
    return job != NULL;
}

const struct job_request *job_request(const struct job *job)
{
    return &job->request;
}

const char *job_title(const struct job *job)
{
    return job->title;
}

const struct job_result *job_result(const struct job *job)
{
    return &job->result;
}

enum dx_status job_open_for_writing(struct job *job, struct store *store, struct dx_error *err)
{
    const uint32_t seen = store == job->request.store    ? job->seen_epochs[0]
                          : store == job->request.target ? job->seen_epochs[1]
                                                         : 0;
    DX_TRY(card_open(store, job, err));
    if (seen != 0 && seen != store->epoch + 1) {
        dx_error_set(
            err, DX_ERR_CHANGED,
            "this is not the %s that was in when the job was asked for; nothing was written",
            store->type->noun);
        dx_advise(err, "ask for it again if this is the one that you mean");
        return DX_ERR_CHANGED;
    }
    return store_device(store) ? device_check_writable(store_device(store), err) : DX_OK;
}

void job_summarise(struct job *job, const char *format, ...)
{
    char raw[DX_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(raw, sizeof raw, format, arguments);
    va_end(arguments);
    text_printable(raw, job->result.summary, sizeof job->result.summary);
}

void job_warn_of(struct job *job, const struct lines *warnings)
{
    for (size_t i = 0; i < warnings->count; i++) {
        if (!lines_have(&job->result.warnings, warnings->items[i]))
            lines_add(&job->result.warnings, "%s", warnings->items[i]);
    }
}

bool job_add_match(struct job *job, const char *spec, bool in_target, const struct entry *entry)
{
    struct job_result *result = &job->result;
    struct match *matches =
        array_grow(result->matches, result->match_count, &job->match_capacity, sizeof *matches);
    if (!matches)
        return false;
    result->matches = matches;
    matches[result->match_count] = (struct match){ strdup(spec), in_target, *entry };
    return matches[result->match_count].spec && ++result->match_count;
}
