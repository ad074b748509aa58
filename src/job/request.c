/* A job's own copy of its request, in one allocation. */
#include <string.h>

#include "job_state.h"

static size_t text_size(const char *text)
{
    return text ? strlen(text) + 1 : 0;
}

static void *keep(uint8_t **room, const void *data, size_t size)
{
    void *kept = *room;
    if (size > 0)
        memcpy(kept, data, size);
    *room += size;
    return kept;
}

bool job_keep_request(struct job *job, const struct job_request *request)
{
    struct job_request *own = &job->request;
    *own = *request;
    const char **const texts[] = { &own->path,   &own->format,  &own->target_folder, &own->name,
                                   &own->region, &own->comment, &own->attributes,    &own->text };
    const size_t entries_size = request->entry_count * sizeof *request->entries;
    const size_t patterns_size = request->pattern_count * sizeof *request->patterns;
    size_t size = entries_size + patterns_size + request->input.size;
    for (size_t i = 0; i < ARRAY_LEN(texts); i++)
        size += text_size(*texts[i]);
    for (size_t i = 0; i < request->pattern_count; i++)
        size += text_size(request->patterns[i]);
    uint8_t *room = buffer_extend(&job->storage, size);
    if (!room)
        return false;

    /* What needs aligning goes first. */
    own->entries = keep(&room, request->entries, entries_size);
    const char **patterns = keep(&room, request->patterns, patterns_size);
    own->patterns = patterns;
    for (size_t i = 0; i < request->pattern_count; i++)
        patterns[i] = keep(&room, patterns[i], text_size(patterns[i]));
    for (size_t i = 0; i < ARRAY_LEN(texts); i++) {
        if (*texts[i])
            *texts[i] = keep(&room, *texts[i], text_size(*texts[i]));
    }
    own->input.data = keep(&room, request->input.data, request->input.size);
    return true;
}
