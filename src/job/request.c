#include "dexc/job/request.h"

#include <string.h>

#include "request_copy.h"

enum { MOST_TEXTS = 4 };

/* Where a request of some kind has its pointers. */
struct pointers {
    struct store **other;
    const char **output;
    const char **texts[MOST_TEXTS];
};

static struct pointers pointers_of(struct job_request *r)
{
    switch (r->kind) {
    case JOB_COPY:
    case JOB_MOVE:
        return (struct pointers){ .other = &r->copy.target,
                                  .output = &r->copy.path,
                                  .texts = { &r->copy.format, &r->copy.folder, &r->copy.name } };
    case JOB_EDIT:
        return (struct pointers){ .texts = { &r->edit.fields.name, &r->edit.fields.region,
                                             &r->edit.fields.attributes, &r->edit.comment } };
    case JOB_MAKE_FOLDER:
        return (struct pointers){ .texts = { &r->make_folder.name } };
    case JOB_BACKUP:
        return (struct pointers){ .output = &r->backup.path, .texts = { &r->backup.format } };
    case JOB_RESTORE:
        return (struct pointers){ .other = &r->restore.source };
    case JOB_CONVERT:
        return (struct pointers){ .output = &r->convert.path, .texts = { &r->convert.format } };
    case JOB_FORMAT:
        return (struct pointers){ .texts = { &r->format.format } };
    case JOB_DIFF:
        return (struct pointers){ .other = &r->diff.other };
    case JOB_FIND:
        return (struct pointers){ .texts = { &r->find.text } };
    case JOB_ICON:
        return (struct pointers){ .output = &r->icon.path, .texts = { &r->icon.format } };
    case JOB_COMMAND:
        return (struct pointers){ .texts = { &r->command.name, &r->command.argument } };
    default:
        return (struct pointers){ 0 };
    }
}

struct store *request_other_store(const struct job_request *request)
{
    struct job_request copy = *request;
    struct store **other = pointers_of(&copy).other;
    return other ? *other : NULL;
}

const char *request_output_path(const struct job_request *request)
{
    struct job_request copy = *request;
    const char **output = pointers_of(&copy).output;
    return output ? *output : NULL;
}

void request_forget_stores(struct job_request *request)
{
    struct store **other = pointers_of(request).other;
    request->store = NULL;
    if (other)
        *other = NULL;
}

static size_t text_size(const char *const *text)
{
    return text && *text ? strlen(*text) + 1 : 0;
}

static void *keep(uint8_t **room, const void *data, size_t size)
{
    void *kept = *room;
    if (size > 0)
        memcpy(kept, data, size);
    *room += size;
    return kept;
}

static void keep_text(uint8_t **room, const char **text)
{
    if (text && *text)
        *text = keep(room, *text, text_size(text));
}

bool request_keep(struct job_request *request, struct buffer *storage)
{
    const struct pointers pointers = pointers_of(request);
    struct selection *saves = &request->saves;
    const size_t entries_size = saves->entry_count * sizeof *saves->entries;
    const size_t patterns_size = saves->pattern_count * sizeof *saves->patterns;
    size_t size = entries_size + patterns_size + text_size(pointers.output);
    for (size_t i = 0; i < MOST_TEXTS; i++)
        size += text_size(pointers.texts[i]);
    for (size_t i = 0; i < saves->pattern_count; i++)
        size += text_size(&saves->patterns[i]);
    uint8_t *room = buffer_extend(storage, size);
    if (!room)
        return false;

    /* What needs aligning goes first. */
    saves->entries = keep(&room, saves->entries, entries_size);
    const char **patterns = keep(&room, saves->patterns, patterns_size);
    saves->patterns = patterns;
    for (size_t i = 0; i < saves->pattern_count; i++)
        keep_text(&room, &patterns[i]);
    for (size_t i = 0; i < MOST_TEXTS; i++)
        keep_text(&room, pointers.texts[i]);
    keep_text(&room, pointers.output);
    return true;
}
