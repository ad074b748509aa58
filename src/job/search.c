/* Finding saves by their text, and finding those in which two stores differ. */
#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"
#include "kinds.h"
#include "source.h"

static enum dx_status add_match(struct found_result *found, const struct store *store,
                                struct save_match match, struct dx_error *err)
{
    struct save_match *matches =
        array_grow(found->matches, found->count, &found->capacity, sizeof *matches);
    if (matches)
        found->matches = matches;
    match.spec = matches ? strdup(store_spec(store)) : NULL;
    if (!match.spec)
        return DX_NO_MEMORY(err);
    matches[found->count++] = match;
    return DX_OK;
}

static enum dx_status search_store(struct store *store, struct operation *op, void *context,
                                   struct dx_error *err)
{
    struct job *job = context;
    const char *text = job->request.find.text;
    DX_AUTO(listing) listing = { 0 };
    DX_TRY(store_list(store, op, LIST_TITLES, &listing, err));
    for (size_t i = 0; i < listing.count; i++) {
        const struct entry *entry = &listing.entries[i];
        const struct save_info *info = &entry->info;
        if (!entry->deleted && (text_contains(info->title, text) ||
                                text_contains(info->name, text) || text_contains(info->code, text)))
            DX_TRY(
                add_match(&job->result.found, store, (struct save_match){ .entry = *entry }, err));
    }
    return DX_OK;
}

enum dx_status run_find(struct job *job, struct dx_error *err)
{
    progress_phase(&job->op, "searching");
    return store_visit(job->request.store, &job->op, search_store, job, err);
}

static const struct change_item *counterpart(const struct change *side,
                                             const struct change_item *item)
{
    for (size_t i = 0; i < side->count; i++) {
        const struct change_item *other = &side->items[i];
        if ((other->entry.kind == ENTRY_FOLDER) == (item->entry.kind == ENTRY_FOLDER) &&
            save_same(&other->save.info, &item->save.info))
            return other;
    }
    return NULL;
}

/* Only saves that are on both sides, and of one size, need reading. */
static void skip_unlike(struct change *side, const struct change *opposite)
{
    for (size_t i = 0; i < side->count; i++) {
        struct change_item *item = &side->items[i];
        const struct change_item *other = counterpart(opposite, item);
        item->skipped = !other || item->entry.damaged || other->entry.damaged ||
                        other->save.info.size != item->save.info.size;
    }
}

static enum dx_status add_differences(struct job *job, const struct change *side,
                                      const struct change *opposite, bool in_other,
                                      struct dx_error *err)
{
    for (size_t i = 0; i < side->count; i++) {
        const struct change_item *item = &side->items[i];
        const struct change_item *other = counterpart(opposite, item);
        if (item->entry.kind == ENTRY_FOLDER ||
            (other && !item->skipped &&
             bytes_equal(buffer_bytes(&item->save.payload), buffer_bytes(&other->save.payload))))
            continue;
        struct save_match match = { .kind = other ? MATCH_DIFFERS : MATCH_ONLY_HERE,
                                    .in_other = in_other,
                                    .entry = item->entry };
        text_copy(match.name, sizeof match.name, item->save.info.name);
        text_copy(match.title, sizeof match.title, item->save.info.title);
        DX_TRY(add_match(&job->result.found, side->source, match, err));
    }
    return DX_OK;
}

/* Each side is gathered as if for a copy to the other, so files are seen as the saves that they
 * would become there. Nothing is put or committed. */
enum dx_status run_diff(struct job *job, struct dx_error *err)
{
    const struct job_request *request = &job->request;
    struct operation *op = &job->op;
    struct source first = { .store = request->store, .saves = &request->saves, .comparing = true };
    struct source second = first;
    second.store = request->diff.other;
    DX_AUTO(change) of_first = { .store = second.store, .op = op };
    DX_AUTO(change) of_second = { .store = first.store, .op = op };
    DX_TRY(store_use(first.store, op, USE_TO_READ, err));
    DX_TRY(store_use(second.store, op, USE_TO_READ, err));
    DX_TRY(source_gather(&first, &of_first, err));
    DX_TRY(source_gather(&second, &of_second, err));
    skip_unlike(&of_first, &of_second);
    skip_unlike(&of_second, &of_first);
    DX_TRY(source_read(&first, &of_first, err));
    DX_TRY(source_read(&second, &of_second, err));
    DX_TRY(add_differences(job, &of_first, &of_second, false, err));
    DX_TRY(add_differences(job, &of_second, &of_first, true, err));
    op->found_fault = job->result.found.count > 0;
    return DX_OK;
}
