#include "files.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "dexc/base/text.h"
#include "dexc/console/console.h"
#include "store/session_state.h"
#include "walk.h"

enum { LARGEST_CONTAINER = 4 * 1024 * 1024, ENTRIES_SEARCHED_FOR_ICON = 16 };

enum dx_status folder_entry_path(const struct store *store, const struct entry *entry,
                                 char out[PATH_MAX], struct dx_error *err)
{
    return path_join(store->spec, entry->info.name, out)
               ? DX_OK
               : file_error(err, ENAMETOOLONG, "open", entry->info.name);
}

/* In a folder, `native` holds the stamp of the file that the rest describes. */
void folder_stat(const struct store *store, struct entry *entry)
{
    char path[PATH_MAX];
    struct stat info;
    if (!path_join(store->spec, entry->info.name, path) || stat(path, &info) != 0)
        return;
    const int64_t stamp[] = { (int64_t)info.st_ino, info.st_ctim.tv_sec, info.st_ctim.tv_nsec };
    entry->modified = info.st_mtime;
    if (entry->kind == ENTRY_FOLDER || memcmp(entry->info.native, stamp, sizeof stamp) == 0)
        return;
    memcpy(entry->info.native, stamp, sizeof stamp);
    entry->info.size = (uint32_t)DX_MIN(info.st_size, (off_t)UINT32_MAX);
    entry->title_pending = true;
}

static bool is_worth_opening(const struct session *session, const char *path)
{
    struct stat info;
    struct device *large = NULL;
    struct dx_error ignored;
    if (stat(path, &info) != 0 || !S_ISREG(info.st_mode))
        return false;
    if (info.st_size <= LARGEST_CONTAINER)
        return true;
    if (driver_open_file(session->loop, NULL, path, &large, &ignored) != DX_OK)
        return false;
    device_close(large);
    return true;
}

static enum dx_status open_path(struct session *session, const char *path, enum opening opening,
                                struct store **out, struct dx_error *err)
{
    enum dx_status status = DX_ERR_FORMAT;
    if (opening == OPEN_NAMED || is_worth_opening(session, path)) {
        *out = store_open_private(session, path);
        status = *out ? store_use(*out, NULL, USE_TO_READ, err) : DX_NO_MEMORY(err);
    }
    if (opening == OPEN_NAMED || status == DX_OK || status == DX_ERR_MEMORY)
        return status;
    return DX_FAIL(err, DX_ERR_FORMAT, "this is not a save");
}

enum dx_status folder_open_child(struct store *store, const struct entry *entry,
                                 enum opening opening, struct store **out, struct dx_error *err)
{
    char path[PATH_MAX];
    DX_TRY(folder_entry_path(store, entry, path, err));
    return open_path(store->session, path, opening, out, err);
}

enum dx_status folder_read_payload(struct store *store, struct operation *op,
                                   const struct entry *entry, struct save *out,
                                   struct event *arrived, struct dx_error *err)
{
    char path[PATH_MAX];
    (void)op, (void)arrived;
    DX_TRY(folder_entry_path(store, entry, path, err));
    buffer_truncate(&out->payload, 0);
    DX_TRY(file_read(path, &out->payload, err));
    out->info.type = NULL;
    out->info.size = (uint32_t)out->payload.size;
    return DX_OK;
}

enum dx_status folder_read_as_save(struct store *store, struct operation *op,
                                   const struct entry *entry, enum opening opening,
                                   struct save *out, struct dx_error *err)
{
    DX_AUTO_STORE *file = NULL;
    DX_AUTO(listing) listing = { 0 };
    const enum dx_status opened = folder_open_child(store, entry, opening, &file, err);
    if (opening == OPEN_NAMED)
        store_blame(file, op);
    DX_TRY(opened);
    if (!store_card_type(file))
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "this is a folder, not a save");
    if (!store_abilities(file).one_save)
        return DX_FAIL_ADVISING(err, DX_ERR_FORMAT,
                                "open it and copy the saves that you want, or restore it",
                                "this is a whole %s", store_card_type(file)->noun);
    DX_TRY(store_list(file, NULL, LIST_TITLES, &listing, err));
    operation_warn_of(op, &listing.warnings);
    DX_TRY(store_read(file, NULL, &listing.entries[0], out, err));
    out->cut_short = listing.entries[0].cut_short;
    if (!out->cut_short)
        store_blame(store, op);
    return DX_OK;
}

/* Returns the number of live saves, and names as many as fit. */
static uint32_t name_saves(const struct listing *listing, char out[SAVE_TITLE_SIZE])
{
    uint32_t saves = 0;
    out[0] = '\0';
    for (size_t i = 0; i < listing->count; i++) {
        const struct entry *entry = &listing->entries[i];
        const size_t length = strlen(out);
        if (entry->kind == ENTRY_SAVE && !entry->deleted)
            text_format(out + length, SAVE_TITLE_SIZE - length, "%s%s", saves++ > 0 ? ", " : "",
                        save_label(&entry->info));
    }
    return saves;
}

static void describe_card(struct entry *entry, const struct listing *listing, bool listed)
{
    char names[SAVE_TITLE_SIZE];
    const uint32_t saves = name_saves(listing, names);
    entry->kind = ENTRY_CARD;
    entry->units = listing->total_units - listing->free_units;
    if (saves > 0)
        text_format(entry->info.title, SAVE_TITLE_SIZE, "%u save%s: %s", saves, text_plural(saves),
                    names);
    else
        text_copy(entry->info.title, SAVE_TITLE_SIZE, listed ? "no saves" : "no file system");
}

void folder_identify(struct store *store, struct entry *entry)
{
    DX_AUTO_STORE *file = NULL;
    DX_AUTO(listing) listing = { 0 };
    struct dx_error ignored;
    folder_stat(store, entry);
    if (!entry->title_pending)
        return;
    entry->kind = ENTRY_FILE;
    entry->title_pending = false;
    entry->holds = NULL;
    entry->units = 0;
    entry->info.type = NULL;
    entry->info.title[0] = entry->info.code[0] = entry->info.region[0] = '\0';
    if (folder_open_child(store, entry, OPEN_IF_KNOWN, &file, &ignored) != DX_OK)
        return;

    const bool listed = store_list(file, NULL, LIST_TITLES, &listing, &ignored) == DX_OK;
    const struct card_type *type = store_card_type(file);
    entry->info.type = type ? type->saves : NULL;
    if (listed && store_abilities(file).one_save && listing.count > 0) {
        const struct entry *save = &listing.entries[0];
        entry->kind = ENTRY_SAVE;
        entry->units = save->units;
        text_copy(entry->info.title, sizeof entry->info.title, save_label(&save->info));
        text_copy(entry->info.code, sizeof entry->info.code, save->info.code);
        text_copy(entry->info.region, sizeof entry->info.region, save->info.region);
    } else {
        entry->holds = type;
        describe_card(entry, &listing, listed);
    }
}

enum dx_status folder_read_preview(struct store *store, struct operation *op,
                                   const struct entry *entry, struct preview *out,
                                   struct dx_error *err)
{
    DX_AUTO_STORE *file = NULL;
    DX_AUTO(listing) listing = { 0 };
    (void)op;
    if (folder_open_child(store, entry, OPEN_IF_KNOWN, &file, err) != DX_OK)
        return DX_OK;
    if (store_list(file, NULL, LIST_TITLES, &listing, err) != DX_OK) {
        facts_add_text(&out->facts, "problem", "Problem", "%s", err->message);
        return DX_OK;
    }
    for (size_t i = 0; i < DX_MIN(listing.count, ENTRIES_SEARCHED_FOR_ICON); i++) {
        const struct entry *save = &listing.entries[i];
        if (save->kind == ENTRY_SAVE && !save->deleted && out->icon.frames == 0)
            store_read_preview(file, NULL, save, out, err);
    }
    const bool is_card = !store_abilities(file).one_save;
    if (is_card)
        facts_release(&out->facts);
    facts_add_text(&out->facts, "format", "Format", "%s", store_label(file));
    if (is_card) {
        facts_add_text(&out->facts, "console", "Console", "%s", listing.type->console);
        facts_add_number(&out->facts, "saves", "Saves", name_saves(&listing, out->contents), NULL);
        facts_add_number(&out->facts, "free", "Free", listing.free_units, " %s%s",
                         listing.type->unit, text_plural(listing.free_units));
    }
    return DX_OK;
}

/* A file that cannot be read is passed over. Only a want of memory stops the walk. */
static enum dx_status visit_file(struct session *session, const char *path, store_visitor *visit,
                                 void *context, struct dx_error *err)
{
    DX_AUTO_STORE *file = NULL;
    enum dx_status status = open_path(session, path, OPEN_IF_KNOWN, &file, err);
    const uint32_t parts = status == DX_OK ? store_abilities(file).parts : 0;
    if (status == DX_OK)
        status = visit(file, NULL, context, err);
    for (uint32_t part = 2; status != DX_ERR_MEMORY && part <= parts; part++) {
        DX_AUTO_STORE *other = NULL;
        char spec[PATH_MAX];
        store_part_spec(file, part, spec);
        status = open_path(session, spec, OPEN_NAMED, &other, err);
        if (status == DX_OK)
            status = visit(other, NULL, context, err);
    }
    return status == DX_ERR_MEMORY ? status : DX_OK;
}

enum dx_status folder_visit(struct store *store, struct operation *op, store_visitor *visit,
                            void *context, struct dx_error *err)
{
    DX_AUTO(folder_walk) walk = { 0 };
    const struct entry *entry = NULL;
    size_t expected = 0;
    DX_TRY(folder_walk_enter(&walk, store->spec, err));
    for (size_t seen = 0; (entry = folder_walk_next(&walk)); seen++) {
        const char *path = buffer_text(&walk.path);
        if (expected != walk.found)
            progress_expect(op, walk.found - seen);
        expected = walk.found;
        DX_TRY(operation_check_cancel(op, err));
        if (walk.path.size >= PATH_MAX)
            lines_add(&op->warnings, "left out %s: its path is longer than %d bytes",
                      entry->info.name, PATH_MAX - 1);
        else if (entry->kind != ENTRY_FOLDER)
            DX_TRY(visit_file(store->session, path, visit, context, err));
        /* Links can lead in circles. */
        else if (!file_is_link(path) && folder_walk_enter(&walk, path, err) != DX_OK)
            lines_add(&op->warnings, "%s", err->message);
        progress_advance(op);
        task_yield_if_slow(store->session->loop);
    }
    return buffer_status(&walk.path, err);
}

static enum dx_status add_or_enter(struct store *store, struct folder_walk *walk,
                                   const struct entry *entry, struct listing *out,
                                   struct dx_error *err)
{
    char path[PATH_MAX];
    DX_TRY(folder_entry_path(store, entry, path, err));
    if (entry->kind == ENTRY_FOLDER && !file_is_link(path))
        return folder_walk_enter(walk, path, err);
    return listing_append(out, entry, err);
}

enum dx_status folder_list_below(struct store *store, const struct entry *folder,
                                 struct listing *out, struct dx_error *err)
{
    DX_AUTO(folder_walk) walk = { 0 };
    const size_t name_at = strlen(store->spec) + !path_ends_with_slash(store->spec);
    DX_TRY(add_or_enter(store, &walk, folder, out, err));
    for (const struct entry *found = NULL; (found = folder_walk_next(&walk));) {
        const char *name = buffer_text(&walk.path) + name_at;
        struct entry entry = *found;
        if (strlen(name) >= SAVE_NAME_SIZE)
            return DX_FAIL(err, DX_ERR_UNSUPPORTED,
                           "%s lies too deep in %s: a path can have %d bytes", found->info.name,
                           folder->info.name, SAVE_NAME_SIZE - 1);
        text_copy(entry.info.name, sizeof entry.info.name, name);
        DX_TRY(add_or_enter(store, &walk, &entry, out, err));
    }
    return buffer_status(&walk.path, err);
}
