#include "wording.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "dexc/base/text.h"
#include "dexc/store/output.h"

static const char *const verbs[JOB_KINDS] = {
    [JOB_LIST] = "List",
    [JOB_READ] = "Read",
    [JOB_COPY] = "Copy",
    [JOB_MOVE] = "Move",
    [JOB_DELETE] = "Delete",
    [JOB_UNDELETE] = "Undelete",
    [JOB_EDIT] = "Edit",
    [JOB_MAKE_FOLDER] = "Make a folder in",
    [JOB_BACKUP] = "Back up",
    [JOB_RESTORE] = "Restore",
    [JOB_CONVERT] = "Convert",
    [JOB_FORMAT] = "Format",
    [JOB_CHECK] = "Check",
    [JOB_DIFF] = "Compare",
    [JOB_FIND] = "Search",
    [JOB_INFO] = "Describe",
    [JOB_ICON] = "Export the icon of",
    [JOB_PAGE] = "Turn the page of",
    [JOB_UNDO] = "Undo on",
    [JOB_FINISH] = "Finish on",
    [JOB_HISTORY] = "History",
    [JOB_COMMAND] = "Run",
};

static void set_title(struct job *job, const char *object, const char *destination)
{
    char *title = job->op.label.title;
    char raw[DX_MESSAGE_SIZE];
    text_format(raw, sizeof raw, "%s%s%.120s", verbs[job->request.kind], object[0] ? " " : "",
                object);
    text_printable(raw, title, TITLE_SIZE);
    job->title_head = strlen(title);
    if (destination) {
        text_format(raw, sizeof raw, " → %s", destination);
        text_printable(raw, title + job->title_head, TITLE_SIZE - job->title_head);
    }
}

void word_title(struct job *job)
{
    const struct store *other = request_other_store(&job->request);
    const char *path = request_output_path(&job->request);
    if (job->request.kind == JOB_RESTORE)
        set_title(job, store_name(other), store_name(job->request.store));
    else
        set_title(job, job->subject, other ? store_name(other) : path ? path_name(path) : NULL);
}

void word_first_title(struct job *job)
{
    const struct job_request *request = &job->request;
    const size_t size = sizeof job->subject;
    if (request->saves.entry_count == 1)
        text_copy(job->subject, size, save_label(&request->saves.entries[0].info));
    else if (request->saves.entry_count > 1)
        text_format(job->subject, size, "%zu saves", request->saves.entry_count);
    else if (request->kind == JOB_COMMAND)
        text_format(job->subject, size, "%s on %s", request->command.name,
                    store_name(request->store));
    else if (request->store)
        text_copy(job->subject, size, store_name(request->store));
    word_title(job);
}

void word_past_title(struct job *job)
{
    const struct history_item *past = &job->result.past;
    struct history_label *label = &job->op.label;
    /* The title of an undo of an undo would otherwise grow for ever. */
    text_copy(label->undone, sizeof label->undone,
              past->label.action == ACTION_UNDO ? past->label.undone : past->label.title);
    text_format(label->title, sizeof label->title, "%s job %u: %s",
                job->request.kind == JOB_FINISH ? "Finish" : "Undo", past->id, label->undone);
    job->title_head = strlen(label->title);
}

DX_PRINTF(2, 3) static void say(struct job *job, const char *format, ...)
{
    char raw[DX_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(raw, sizeof raw, format, arguments);
    va_end(arguments);
    text_printable(raw, job->result.summary, sizeof job->result.summary);
}

static void say_copied(struct job *job, const struct copy_result *copy, const char *where)
{
    const bool moved = job->request.kind == JOB_MOVE;
    const char *verb = moved ? "Moved" : "Copied";
    if (copy->chosen == 0)
        say(job, "There are no saves to %s", moved ? "move" : "copy");
    else if (copy->copied == copy->chosen)
        say(job, "%s %s to %s", verb, job->subject, where);
    else
        say(job, "%s %zu of %zu to %s, and skipped the rest", verb, copy->copied, copy->chosen,
            where);
}

static const char *copy_destination(const struct copy_request *copy)
{
    if (!copy->target)
        return copy->path;
    return store_abilities(copy->target).one_save ? store_given(copy->target)
                                                  : store_name(copy->target);
}

/* The path comes last, since the screen cuts a long sentence short. */
static void say_backed_up(struct job *job)
{
    const struct job_result *result = &job->result;
    const char *what = result->found_fault                          ? "part of "
                       : job->request.backup.extent == BACKUP_QUICK ? "the saves of "
                                                                    : "";
    const char *how = result->backup.verified                      ? "read twice and verified"
                      : result->found_fault || job->op.reads_twice ? "not verified"
                                                                   : "read once, not verified";
    say(job, "Backed up %s%s (%s) to %s", what, store_name(job->request.store), how,
        result->backup.path);
}

static void say_restored(struct job *job, const struct store *store)
{
    const struct restore_result *restore = &job->result.restore;
    const char *source = store_given(job->request.restore.source);
    if (restore->by_save)
        say_copied(job, &restore->saves, store_name(store));
    else if (job->op.changed_something)
        say(job, "Restored %s to %s: %u frame%s written and verified", source, store_name(store),
            restore->frames_written, text_plural(restore->frames_written));
    else
        say(job, "The %s in %s already holds %s", store_card_type(store)->noun, store_name(store),
            source);
}

static void say_checked(struct job *job, const char *name)
{
    const struct check_result *check = &job->result.check;
    struct lines *report = &job->result.report;
    const size_t count = check->repaired ? check->left.count : check->faults.count;
    lines_add_all(report, &check->faults);
    for (size_t i = 0; i < check->mended.count; i++)
        lines_add(report, "mended: %s", check->mended.items[i]);
    for (size_t i = 0; i < check->left.count; i++)
        lines_add(report, "cannot be mended: %s", check->left.items[i]);
    if (count > 0)
        say(job, "%s %shas %zu fault%s", name, check->repaired ? "still " : "", count,
            text_plural(count));
    else
        say(job, check->repaired ? "Repaired %s: no faults are left" : "No faults in %s", name);
}

static void say_compared(struct job *job)
{
    struct lines *report = &job->result.report;
    for (size_t i = 0; i < job->result.found.count; i++) {
        const struct save_match *match = &job->result.found.matches[i];
        const struct store *side = match->in_other ? job->request.diff.other : job->request.store;
        const bool titled = match->title[0] != '\0' && !strstr(match->name, match->title);
        if (match->kind == MATCH_ONLY_HERE)
            lines_add(report, "only in %s: %s%s%s", store_given(side), match->name,
                      titled ? "  " : "", titled ? match->title : "");
        else if (!match->in_other)
            lines_add(report, "differs: %s%s%s", match->name, titled ? "  " : "",
                      titled ? match->title : "");
    }
    if (report->count == 0)
        say(job, "Both hold the same saves");
    else
        say(job, "%zu difference%s", report->count, text_plural(report->count));
}

static void say_done(struct job *job)
{
    const struct job_request *request = &job->request;
    const struct job_result *result = &job->result;
    const struct store *store = request->store;
    switch (request->kind) {
    case JOB_COPY:
    case JOB_MOVE:
        say_copied(job, &result->copy, copy_destination(&request->copy));
        break;
    case JOB_DELETE:
        say(job, "Deleted %s from %s", job->subject, store_name(store));
        break;
    case JOB_UNDELETE:
        say(job, "Brought back %s on %s", job->subject, store_name(store));
        break;
    case JOB_EDIT:
        if (request->edit.fields.name)
            say(job, "Renamed %s to %s", result->edited.info.name, request->edit.fields.name);
        else
            say(job, "Changed %s", job->subject);
        break;
    case JOB_MAKE_FOLDER:
        say(job, "Made the folder %s", request->make_folder.name);
        break;
    case JOB_BACKUP:
        if (!output_is_stream(result->backup.path))
            say_backed_up(job);
        break;
    case JOB_RESTORE:
        say_restored(job, store);
        break;
    case JOB_CONVERT:
        say(job, "Converted %s to %s", store_given(store), request->convert.path);
        break;
    case JOB_FORMAT:
        if (result->format.made_file)
            say(job, "Made %s, an empty %s %s", store_given(store), result->format.type->console,
                result->format.type->noun);
        else
            say(job, "Formatted the %s in %s", result->format.type->noun, store_name(store));
        break;
    case JOB_CHECK:
        say_checked(job, store_name(store));
        break;
    case JOB_DIFF:
        say_compared(job);
        break;
    case JOB_FIND:
        say(job, "Found %zu save%s", result->found.count, text_plural(result->found.count));
        break;
    case JOB_ICON:
        if (request->icon.path)
            say(job, "Stored the icon as %s", request->icon.path);
        break;
    case JOB_PAGE:
        if (result->page.formatted)
            say(job, "Turned to a page with %u save%s", result->page.saves,
                text_plural(result->page.saves));
        else
            say(job, "Turned to a page that is not formatted");
        break;
    case JOB_UNDO:
    case JOB_FINISH:
        say(job, "%s job %u, \"%s\"", request->kind == JOB_FINISH ? "Finished" : "Undid",
            result->past.id, result->past.label.title);
        break;
    default:
        break;
    }
}

void word_result(struct job *job)
{
    struct dx_error *err = &job->result.error;
    if (err->status == DX_OK) {
        say_done(job);
        return;
    }
    if (err->status == DX_ERR_CANCELLED && !job->op.changed_something)
        text_copy(err->message, sizeof err->message, "cancelled; nothing was changed");
    job->result.brief_error = *err;
    if (job->op.blamed[0] != '\0') {
        dx_prefix(err, "%s", job->op.blamed);
        dx_prefix(&job->result.brief_error, "%s", job->op.blamed_name);
    }
}
