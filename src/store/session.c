#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dexc/base/text.h"
#include "dexc/store/session.h"
#include "session_state.h"

struct session *session_create(struct loop *loop, const struct session_options *options)
{
    struct session *session = calloc(1, sizeof *session);
    char data[PATH_MAX];
    if (!session)
        return NULL;
    session->loop = loop;
    session->trace = options->trace;
    session->read_only = options->read_only;
    session->no_hardware = options->no_hardware || getenv("DEXC_NO_PROBE");
    if (options->never_probe)
        lines_add_all(&session->never_probe, options->never_probe);
    /* Without the whole list, no port is safe to probe. */
    session->no_hardware |= session->never_probe.failed;
    if (options->state_folder)
        text_copy(session->state_folder, PATH_MAX, options->state_folder);
    else
        path_user_folder(USER_STATE, session->state_folder);
    if (options->backup_folder)
        text_copy(session->backup_folder, PATH_MAX, options->backup_folder);
    else if (path_user_folder(USER_DATA, data))
        path_join(data, "backups", session->backup_folder);
    return session;
}

void session_destroy(struct session *session)
{
    if (!session)
        return;
    session->closing = true;
    session_changed(session);
    while (session->tasks > 0)
        session_wait(session, FOREVER);
    if (session->discovery)
        session->destroy_discovery(session->discovery);
    usb_bus_close(session->usb);
    lines_release(&session->never_probe);
    free(session);
}

void session_observe(struct session *session, void (*changed)(void *context), void *context)
{
    session->observer = changed;
    session->observer_context = context;
}

void session_changed(struct session *session)
{
    event_raise(&session->changed);
    if (session->observer && !session->closing)
        session->observer(session->observer_context);
}

void session_wait(struct session *session, int64_t timeout)
{
    event_wait(session->loop, &session->changed, timeout);
}

struct counted_task {
    struct session *session;
    void (*run)(void *context);
    void *context;
};

static void run_counted(void *context)
{
    const struct counted_task task = *(struct counted_task *)context;
    free(context);
    task.run(task.context);
    task.session->tasks--;
    event_raise(&task.session->changed);
}

bool session_start_task(struct session *session, void (*run)(void *context), void *context)
{
    struct counted_task *task = malloc(sizeof *task);
    if (task)
        *task = (struct counted_task){ session, run, context };
    if (!task || !task_start(session->loop, run_counted, task)) {
        free(task);
        return false;
    }
    session->tasks++;
    return true;
}

struct chore {
    struct session *session;
    uint32_t number;
    void (*run)(void *context);
    void *context;
};

static void run_in_turn(void *context)
{
    const struct chore chore = *(struct chore *)context;
    free(context);
    while (chore.session->chores_done != chore.number)
        session_wait(chore.session, FOREVER);
    chore.run(chore.context);
    chore.session->chores_done++;
}

bool session_do_later(struct session *session, void (*chore)(void *context), void *context)
{
    struct chore *queued = malloc(sizeof *queued);
    if (queued)
        *queued = (struct chore){ session, session->chores_given, chore, context };
    if (!queued || !session_start_task(session, run_in_turn, queued)) {
        free(queued);
        return false;
    }
    session->chores_given++;
    return true;
}

void session_finish_chores(struct session *session)
{
    while (session->chores_done != session->chores_given)
        session_wait(session, FOREVER);
}

static void usb_plugged(void *context)
{
    struct session *session = context;
    session->usb_plugs++;
    event_raise(&session->changed);
}

enum dx_status session_usb(struct session *session, struct usb_bus **out, struct dx_error *err)
{
    if (!session->usb)
        DX_TRY(usb_bus_open(session->loop, usb_plugged, session, &session->usb, err));
    *out = session->usb;
    return DX_OK;
}

struct loop *session_loop(const struct session *session)
{
    return session->loop;
}

bool session_read_only(const struct session *session)
{
    return session->read_only;
}

enum dx_status session_check_writable(const struct session *session, const char *path,
                                      struct dx_error *err)
{
    if (session->read_only)
        return DX_FAIL_ADVISING(err, DX_ERR_PROTECTED, "run without --read-only",
                                "%s cannot be changed: writing is switched off", path);
    return DX_OK;
}

void session_go_unattended(struct session *session)
{
    session->unattended = true;
    event_raise(&session->changed);
}

bool session_unattended(const struct session *session)
{
    return session->unattended;
}

const char *session_backup_folder(const struct session *session)
{
    return session->backup_folder;
}

struct new_line {
    char path[PATH_MAX];
    char text[];
};

static void add_line(void *context)
{
    struct new_line *line = context;
    char folder[PATH_MAX];
    DX_AUTO(buffer) content = { 0 };
    path_parent(line->path, folder);
    if (folder_create(folder, NULL) == DX_OK) {
        file_read(line->path, &content, NULL);
        buffer_printf(&content, "%s\n", line->text);
        if (!content.failed)
            file_store(line->path, buffer_bytes(&content), FILE_REPLACE, NULL);
    }
    free(line);
}

void session_remember(struct session *session, const char *file, const char *line)
{
    const size_t size = strlen(line) + 1;
    struct new_line *added = malloc(sizeof *added + size);
    if (added)
        memcpy(added->text, line, size);
    if (!added || session->state_folder[0] == '\0' ||
        !path_join(session->state_folder, file, added->path) ||
        !session_do_later(session, add_line, added))
        free(added);
}

void session_recall(const struct session *session, const char *file, struct lines *out)
{
    char path[PATH_MAX];
    DX_AUTO(buffer) content = { 0 };
    if (path_join(session->state_folder, file, path))
        file_read(path, &content, NULL);
    for (char *rest = (char *)content.data; rest && *rest != '\0';)
        lines_add(out, "%s", strsep(&rest, "\n"));
}

void session_recall_once(struct session *session, const char *file, struct lines *out)
{
    char path[PATH_MAX];
    session_recall(session, file, out);
    /* Not synced, which would hold the screen up: at worst they are told twice. */
    if (out->count > 0 && path_join(session->state_folder, file, path))
        unlink(path);
}
