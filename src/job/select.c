#include "select.h"

#include <string.h>

#include "dexc/base/text.h"

enum way { BY_SLOT, BY_NAME, BY_TITLE, BY_PATTERN };

bool selection_names_saves(const struct selection *saves)
{
    return saves->entry_count > 0 || saves->pattern_count > 0;
}

static enum dx_status add_once(struct listing *out, const struct entry *entry, struct dx_error *err)
{
    for (size_t i = 0; i < out->count; i++) {
        const struct entry *added = &out->entries[i];
        if (added->slot == entry->slot && added->deleted == entry->deleted &&
            strcmp(added->info.name, entry->info.name) == 0)
            return DX_OK;
    }
    return listing_append(out, entry, err);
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

/* Adds all that fit in the first way that any does. DX_ERR_NOT_FOUND, with no message, if none. */
static enum dx_status add_matches(const struct listing *listing, const char *pattern, bool deleted,
                                  enum way last_way, struct listing *out, struct dx_error *err)
{
    bool found = false;
    for (enum way way = BY_SLOT; !found && way <= last_way; way++) {
        for (size_t i = 0; i < listing->count; i++) {
            const struct entry *entry = &listing->entries[i];
            if (entry->deleted == deleted && fits(entry, pattern, way)) {
                DX_TRY(add_once(out, entry, err));
                found = true;
            }
        }
    }
    return found ? DX_OK : DX_ERR_NOT_FOUND;
}

static enum dx_status add_patterns(const struct store *store, const struct selection *saves,
                                   const struct listing *listing, enum selecting selecting,
                                   enum way last_way, struct listing *out, struct dx_error *err)
{
    const bool deleted = selecting == SELECT_DELETED;
    for (size_t i = 0; i < saves->pattern_count; i++) {
        const char *pattern = saves->patterns[i];
        enum dx_status status = add_matches(listing, pattern, deleted, last_way, out, err);
        if (status == DX_ERR_NOT_FOUND && selecting == SELECT_LIVE_FIRST && last_way == BY_PATTERN)
            status = add_matches(listing, pattern, true, last_way, out, err);
        if (status == DX_ERR_NOT_FOUND) {
            dx_error_set(err, status, "no %ssave matches \"%s\"", deleted ? "deleted " : "",
                         pattern);
            dx_advise(err, "`dexc ls %s%s` lists them", store_given(store),
                      deleted ? " --all" : "");
        }
        DX_TRY(status);
    }
    return DX_OK;
}

static enum dx_status add_all(struct store_abilities can, const struct listing *listing,
                              struct listing *out, struct dx_error *err)
{
    for (size_t i = 0; i < listing->count; i++) {
        const struct entry *entry = &listing->entries[i];
        const char *name = entry->info.name;
        const bool in_root = !can.whole_paths || name[0] != '/' || !strchr(name + 1, '/');
        if (in_root && !entry->deleted && (can.holds_files || entry->kind != ENTRY_FILE))
            DX_TRY(listing_append(out, entry, err));
    }
    return DX_OK;
}

enum dx_status select_saves(struct store *store, struct operation *op,
                            const struct selection *saves, enum selecting selecting,
                            enum list_depth depth, struct listing *out, struct dx_error *err)
{
    DX_AUTO(listing) listing = { 0 };
    const struct store_abilities can = store_abilities(store);
    /* The title of a file costs opening it. */
    if (can.holds_files)
        depth = LIST_NAMES;
    DX_TRY(store_list(store, op, depth, &listing, err));
    enum dx_status status = add_patterns(store, saves, &listing, selecting,
                                         depth == LIST_NAMES ? BY_NAME : BY_PATTERN, out, err);
    if (status == DX_ERR_NOT_FOUND && depth == LIST_NAMES && listing.count > 0) {
        out->count = 0;
        DX_TRY(store_list(store, op, LIST_TITLES, &listing, err));
        status = add_patterns(store, saves, &listing, selecting, BY_PATTERN, out, err);
    }
    operation_warn_of(op, &listing.warnings);
    DX_TRY(status);
    for (size_t i = 0; i < saves->entry_count; i++) {
        struct entry entry;
        DX_TRY(entry_find_again(&listing, &saves->entries[i], &entry, err));
        DX_TRY(add_once(out, &entry, err));
    }
    return selection_names_saves(saves) ? DX_OK : add_all(can, &listing, out, err);
}

enum dx_status select_one(struct store *store, struct operation *op, const struct selection *saves,
                          enum selecting selecting, struct entry *out, struct dx_error *err)
{
    DX_AUTO(listing) chosen = { 0 };
    DX_TRY(select_saves(store, op, saves, selecting, LIST_NAMES, &chosen, err));
    if (chosen.count == 0)
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "there are no saves");
    if (chosen.count > 1) {
        dx_error_set(err, DX_ERR_MISMATCH, "%zu saves match, and only one is wanted", chosen.count);
        dx_advise(err, "name it by its slot, such as %u or %u", chosen.entries[0].slot,
                  chosen.entries[1].slot);
        return DX_ERR_MISMATCH;
    }
    *out = chosen.entries[0];
    return DX_OK;
}

enum dx_status select_contents(struct store *store, struct operation *op, struct listing *chosen,
                               struct dx_error *err)
{
    DX_AUTO(listing) all = { 0 };
    const size_t roots = chosen->count;
    if (store_abilities(store).whole_paths)
        DX_TRY(store_list(store, op, LIST_NAMES, &all, err));
    for (size_t k = 0; k < roots; k++) {
        for (size_t i = 0; i < all.count; i++) {
            if (entry_is_inside(&all.entries[i], &chosen->entries[k]))
                DX_TRY(add_once(chosen, &all.entries[i], err));
        }
    }
    return DX_OK;
}

void selection_phrase(const struct listing *chosen, char *out, size_t size)
{
    bool saves = true;
    for (size_t i = 0; i < chosen->count; i++)
        saves &= chosen->entries[i].kind == ENTRY_SAVE && chosen->entries[i].info.name[0] != '/';
    if (chosen->count == 1)
        text_copy(out, size, save_label(&chosen->entries[0].info));
    else
        text_format(out, size, "%zu %s", chosen->count, saves ? "saves" : "files");
}
