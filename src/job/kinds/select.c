#include "select.h"

#include <string.h>

#include "../place/folder.h"
#include "dexc/base/text.h"

enum way { BY_SLOT, BY_NAME, BY_TITLE, BY_PATTERN };

static enum dx_status identify_all(struct job *job, struct store *store, struct listing *listing,
                                   struct dx_error *err)
{
    progress_expect(job, listing->count);
    for (size_t i = 0; i < listing->count; i++) {
        DX_TRY(progress_check_cancel(job, err));
        folder_identify(store, &listing->entries[i]);
        progress_advance(job, NULL);
        task_breathe(job->session->loop);
    }
    return DX_OK;
}

enum dx_status list_place(struct job *job, struct store *store, enum list_depth depth,
                          struct listing *out, struct dx_error *err)
{
    progress_attend(job, store);
    if (store->kind == STORE_FOLDER) {
        DX_TRY(folder_read_names(store->spec, out, err));
        return depth == LIST_TITLES ? identify_all(job, store, out, err) : DX_OK;
    }
    const enum dx_status status = card_list(store, job, depth, out, err);
    if (depth == LIST_NAMES || (status != DX_ERR_PROTOCOL && status != DX_ERR_BAD_FRAME))
        return status;
    /* One unreadable title should not hide the whole card. */
    lines_add(&job->result.warnings, "%s", err->message);
    return card_list(store, job, LIST_NAMES, out, err);
}

bool request_names_saves(const struct job_request *request)
{
    return request->entry_count > 0 || request->pattern_count > 0;
}

bool entry_is_inside(const struct entry *entry, const struct entry *folder)
{
    return folder->kind == ENTRY_FOLDER && text_starts_with(entry->info.name, folder->info.name) &&
           entry->info.name[strlen(folder->info.name)] == '/';
}

static bool is_chosen(const struct listing *listing, const struct entry *entry,
                      const struct entry *chosen)
{
    /* A file's number in a folder means nothing from one listing to the next. */
    return strcmp(entry->info.name, chosen->info.name) == 0 && entry->deleted == chosen->deleted &&
           (!listing->type || entry->slot == chosen->slot);
}

static const struct entry *find_again(const struct listing *listing, const struct entry *chosen)
{
    const struct entry *moved = NULL;
    for (size_t i = 0; i < listing->count; i++) {
        const struct entry *entry = &listing->entries[i];
        if (is_chosen(listing, entry, chosen))
            return entry;
        if (listing->type && !entry->deleted && !chosen->deleted && entry->kind == chosen->kind &&
            save_same(&entry->info, &chosen->info))
            moved = entry;
    }
    return moved;
}

static enum dx_status no_longer_there(const struct entry *chosen, struct dx_error *err)
{
    return DX_FAIL(err, DX_ERR_NOT_FOUND, "%s is no longer there", save_label(&chosen->info));
}

enum dx_status select_in_draft(const struct change *change, const struct entry *chosen,
                               struct entry *out, struct dx_error *err)
{
    struct listing listing = { 0 };
    enum dx_status status = change->store->fs->list(change->plan->draft, LIST_NAMES, &listing, err);
    listing.type = change->store->type;
    const struct entry *entry = status == DX_OK ? find_again(&listing, chosen) : NULL;
    if (entry)
        *out = *entry;
    else if (status == DX_OK)
        status = no_longer_there(chosen, err);
    listing_release(&listing);
    return status;
}

static bool add_once(struct listing *out, const struct entry *entry)
{
    for (size_t i = 0; i < out->count; i++) {
        if (out->entries[i].slot == entry->slot && is_chosen(out, &out->entries[i], entry))
            return true;
    }
    struct entry *added = listing_add(out);
    if (added)
        *added = *entry;
    return added != NULL;
}

static bool fits(const struct entry *entry, const char *pattern, enum way way)
{
    /* A disk's paths may be given without their leading slash. */
    const char *name = entry->info.name + (entry->info.name[0] == '/' && pattern[0] != '/');
    /* A game has the title of its save, and a card file those of all in it: neither is meant. */
    const bool titled = entry->kind == ENTRY_SAVE && entry->info.title[0] != '\0';
    uint32_t slot = 0;
    switch (way) {
    case BY_SLOT:
        return text_to_number(pattern, &slot) && slot == entry->slot;
    case BY_NAME:
        return strcmp(name, pattern) == 0;
    case BY_TITLE:
        return titled && strcmp(entry->info.title, pattern) == 0;
    default:
        return text_matches(pattern, name) ||
               (titled && text_matches(pattern, entry->info.title)) ||
               (entry->kind == ENTRY_SAVE && text_has_word(entry->info.code, pattern));
    }
}

/* Returns how many fit in the first way that any does, or -1 when out of memory. */
static int32_t add_matches(const struct listing *listing, const char *pattern, bool deleted,
                           enum way last_way, struct listing *out)
{
    int32_t count = 0;
    for (enum way way = BY_SLOT; count == 0 && way <= last_way; way++) {
        for (size_t i = 0; i < listing->count; i++) {
            const struct entry *entry = &listing->entries[i];
            if (entry->deleted != deleted || !fits(entry, pattern, way))
                continue;
            if (!add_once(out, entry))
                return -1;
            count++;
        }
    }
    return count;
}

static enum dx_status add_patterns(const struct job_request *request, const struct listing *listing,
                                   enum selecting selecting, enum way last_way, struct listing *out,
                                   struct dx_error *err)
{
    for (size_t i = 0; i < request->pattern_count; i++) {
        const char *pattern = request->patterns[i];
        int32_t count = add_matches(listing, pattern, selecting == SELECT_DELETED, last_way, out);
        if (count == 0 && selecting == SELECT_LIVE_FIRST && last_way == BY_PATTERN)
            count = add_matches(listing, pattern, true, last_way, out);
        if (count < 0)
            return DX_NO_MEMORY(err);
        if (count == 0) {
            dx_error_set(err, DX_ERR_NOT_FOUND, "no %ssave matches \"%s\"",
                         selecting == SELECT_DELETED ? "deleted " : "", pattern);
            dx_advise(err, "`dexc ls %s%s` lists them", request->store->given,
                      selecting == SELECT_DELETED ? " --all" : "");
            return DX_ERR_NOT_FOUND;
        }
    }
    return DX_OK;
}

static enum dx_status add_chosen(const struct job_request *request, const struct listing *listing,
                                 struct listing *out, struct dx_error *err)
{
    for (size_t i = 0; i < request->entry_count; i++) {
        const struct entry *entry = find_again(listing, &request->entries[i]);
        if (!entry)
            return no_longer_there(&request->entries[i], err);
        if (!add_once(out, entry))
            return DX_NO_MEMORY(err);
    }
    for (size_t i = 0; !request_names_saves(request) && i < listing->count; i++) {
        const struct entry *entry = &listing->entries[i];
        const bool top = entry->info.name[0] != '/' || !listing->type ||
                         !listing->type->fs->has_folders || !strchr(entry->info.name + 1, '/');
        const bool wanted = !listing->type || entry->kind != ENTRY_FILE;
        if (top && wanted && !entry->deleted && !add_once(out, entry))
            return DX_NO_MEMORY(err);
    }
    return DX_OK;
}

enum dx_status select_saves(struct job *job, const struct job_request *request,
                            enum selecting selecting, enum list_depth depth, struct listing *out,
                            struct dx_error *err)
{
    struct listing listing = { 0 };
    struct store *store = request->store;
    if (store->kind == STORE_FOLDER)
        depth = LIST_NAMES;
    enum dx_status status = list_place(job, store, depth, &listing, err);
    out->type = listing.type;
    if (status == DX_OK)
        status = add_patterns(request, &listing, selecting,
                              depth == LIST_NAMES ? BY_NAME : BY_PATTERN, out, err);
    if (status == DX_ERR_NOT_FOUND && depth == LIST_NAMES && listing.entries) {
        out->count = 0;
        status = list_place(job, store, LIST_TITLES, &listing, err);
        if (status == DX_OK)
            status = add_patterns(request, &listing, selecting, BY_PATTERN, out, err);
    }
    if (status == DX_OK)
        status = add_chosen(request, &listing, out, err);
    job_warn_of(job, &listing.warnings);
    listing_release(&listing);
    return status;
}

enum dx_status select_one(struct job *job, enum selecting selecting, enum list_depth depth,
                          struct entry *out, struct dx_error *err)
{
    struct listing selection = { 0 };
    enum dx_status status = select_saves(job, &job->request, selecting, depth, &selection, err);
    if (status == DX_OK && selection.count == 1) {
        *out = selection.entries[0];
    } else if (status == DX_OK && selection.count == 0) {
        status = DX_FAIL(err, DX_ERR_NOT_FOUND, "there are no saves");
    } else if (status == DX_OK) {
        status = DX_FAIL(err, DX_ERR_MISMATCH, "%zu saves match, and only one is wanted",
                         selection.count);
        dx_advise(err, "name it by its slot, such as %u or %u", selection.entries[0].slot,
                  selection.entries[1].slot);
    }
    listing_release(&selection);
    return status;
}

void selection_phrase(const struct listing *selection, char *out, size_t size)
{
    bool saves = true;
    for (size_t i = 0; i < selection->count; i++)
        saves &=
            selection->entries[i].kind == ENTRY_SAVE && selection->entries[i].info.name[0] != '/';
    if (selection->count == 1)
        text_copy(out, size, save_label(&selection->entries[0].info));
    else
        text_format(out, size, "%zu %s", selection->count, saves ? "saves" : "files");
}
