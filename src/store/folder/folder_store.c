#include "folder_store.h"

#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"
#include "files.h"
#include "store/file/save_file.h"
#include "store/session_state.h"
#include "walk.h"
#include "write.h"

enum { STATS_AT_A_TIME = 200, ROWS_REMEMBERED = 256, PREVIEWS_AT_A_TIME = 4 };
static const int64_t look_interval = SECONDS(1);

struct wanted_preview {
    enum { PREVIEW_NONE, PREVIEW_WANTED, PREVIEW_READY } state;
    struct entry entry;
    struct preview preview;
};

struct folder {
    struct file_stamp stamp;
    size_t stat_cursor;
    struct frame_list wanted_rows; /* indexes into the listing, the latest last */
    struct wanted_preview previews[PREVIEWS_AT_A_TIME];
    size_t previews_asked;
};

/* A slash at the end asks for a folder that is yet to be made. */
static bool fits(const struct store *store)
{
    return store->address.kind == ADDRESS_PATH &&
           (file_is_folder(store->spec) ||
            (path_ends_with_slash(store->given) && !file_exists(store->spec)));
}

static bool create(struct store *store)
{
    store->own = calloc(1, sizeof(struct folder));
    return store->own != NULL;
}

static void destroy(struct store *store)
{
    struct folder *folder = store->own;
    for (size_t i = 0; i < PREVIEWS_AT_A_TIME; i++)
        preview_release(&folder->previews[i].preview);
    frame_list_release(&folder->wanted_rows);
    free(folder);
}

static struct store_abilities abilities(const struct store *store)
{
    (void)store;
    return (struct store_abilities){ .holds_files = true, .folders = true };
}

/* What was known of each file stays on show until folder_stat finds that it has changed. */
static void carry_over(const struct listing *old, struct listing *fresh)
{
    for (size_t i = 0, k = 0; i < old->count && k < fresh->count;) {
        const int order = folder_compare(&old->entries[i], &fresh->entries[k]);
        if (order == 0) {
            fresh->entries[k] = old->entries[i];
            fresh->entries[k].slot = (uint32_t)k + 1;
        }
        i += order <= 0;
        k += order >= 0;
    }
}

/* Reads the names again if the folder has changed. */
static enum dx_status refresh(struct store *store, struct dx_error *err)
{
    struct folder *folder = store->own;
    struct file_stamp stamp;
    struct listing fresh = { 0 };
    if (file_stamp_read(store->spec, &stamp) && file_stamp_equal(&stamp, &folder->stamp))
        return DX_OK;
    const enum dx_status status = folder_read_names(store->spec, &fresh, err);
    if (status != DX_OK) {
        store_set_state(store, STORE_FAILED, err);
        return status;
    }
    carry_over(&store->listing, &fresh);
    folder->stamp = stamp;
    folder->stat_cursor = 0;
    frame_list_release(&folder->wanted_rows);
    store_set_listing(store, &fresh);
    return DX_OK;
}

static void reread(struct store *store)
{
    ((struct folder *)store->own)->stamp = (struct file_stamp){ 0 };
    event_raise(&store->wake);
}

static enum dx_status use(struct store *store, struct operation *op, enum store_use use,
                          struct dx_error *err)
{
    (void)op, (void)use;
    if (!file_exists(store->spec))
        return DX_FAIL_ADVISING(err, DX_ERR_NOT_FOUND, "check the path", "no such file or folder");
    return DX_OK;
}

/* The commit makes the folder if need be. */
static enum dx_status begin(struct change *change, enum dx_status opened, struct dx_error *err)
{
    (void)change, (void)opened, (void)err;
    return DX_OK;
}

static void end_use(struct store *store, struct operation *op, bool changed)
{
    struct dx_error ignored;
    (void)op;
    if (changed) {
        reread(store);
        refresh(store, &ignored);
    }
}

static void want_title(struct store *store, size_t index)
{
    struct frame_list *rows = &((struct folder *)store->own)->wanted_rows;
    if (index >= store->listing.count || !store->listing.entries[index].title_pending ||
        frame_list_has(rows, (uint32_t)index))
        return;
    frame_list_add(rows, (uint32_t)index);
    event_raise(&store->wake);
}

/* The rows asked for last are the ones on screen now. */
static void identify_latest_row(struct store *store, struct frame_list *rows)
{
    const uint32_t index = rows->frames[--rows->count];
    if (rows->count > ROWS_REMEMBERED) {
        memmove(rows->frames, rows->frames + rows->count - ROWS_REMEMBERED,
                ROWS_REMEMBERED * sizeof *rows->frames);
        rows->count = ROWS_REMEMBERED;
    }
    if (index >= store->listing.count)
        return;
    struct entry entry = store->listing.entries[index];
    folder_identify(store, &entry);
    /* A job may have made the listing anew meanwhile. */
    if (index < store->listing.count &&
        strcmp(store->listing.entries[index].info.name, entry.info.name) == 0)
        store->listing.entries[index] = entry;
    session_changed(store->session);
}

static bool is_same_file(const struct entry *a, const struct entry *b)
{
    return strcmp(a->info.name, b->info.name) == 0 &&
           memcmp(a->info.native, b->info.native, sizeof a->info.native) == 0;
}

/* Opening a file may wait, so it is left to the background task, and the result handed over. */
static bool preview(struct store *store, const struct entry *entry, struct preview *out)
{
    struct folder *folder = store->own;
    if (entry->kind == ENTRY_FOLDER)
        return true;
    for (size_t i = 0; i < PREVIEWS_AT_A_TIME; i++) {
        struct wanted_preview *wanted = &folder->previews[i];
        if (wanted->state == PREVIEW_NONE || !is_same_file(&wanted->entry, entry))
            continue;
        if (wanted->state == PREVIEW_WANTED)
            return false;
        *out = wanted->preview;
        *wanted = (struct wanted_preview){ 0 };
        return true;
    }
    struct wanted_preview *oldest =
        &folder->previews[folder->previews_asked++ % PREVIEWS_AT_A_TIME];
    preview_release(&oldest->preview);
    *oldest = (struct wanted_preview){ .state = PREVIEW_WANTED, .entry = *entry };
    event_raise(&store->wake);
    return false;
}

static bool read_latest_preview(struct store *store)
{
    struct folder *folder = store->own;
    for (size_t age = 1; age <= PREVIEWS_AT_A_TIME; age++) {
        struct wanted_preview *wanted =
            &folder->previews[(folder->previews_asked - age) % PREVIEWS_AT_A_TIME];
        if (wanted->state != PREVIEW_WANTED)
            continue;
        const struct entry entry = wanted->entry;
        struct preview read = { 0 };
        struct dx_error ignored;
        folder_read_preview(store, NULL, &entry, &read, &ignored);
        if (wanted->state == PREVIEW_WANTED && is_same_file(&wanted->entry, &entry))
            *wanted = (struct wanted_preview){ PREVIEW_READY, entry, read };
        else
            preview_release(&read);
        session_changed(store->session);
        return true;
    }
    return false;
}

static int64_t tend(struct store *store)
{
    struct folder *folder = store->own;
    struct dx_error ignored;
    const int64_t idle = store->watchers > 0 ? look_interval : FOREVER;
    if (read_latest_preview(store))
        return 0;
    if (folder->wanted_rows.count > 0) {
        identify_latest_row(store, &folder->wanted_rows);
        return 0;
    }
    const uint32_t revision = store->revision;
    if (refresh(store, &ignored) != DX_OK)
        return idle;
    /* Let the first screen be drawn before going through every file. */
    if (store->revision != revision)
        return MILLISECONDS(20);
    if (store->watchers == 0 || folder->stat_cursor >= store->listing.count)
        return idle;

    const size_t end = DX_MIN(store->listing.count, folder->stat_cursor + STATS_AT_A_TIME);
    while (folder->stat_cursor < end)
        folder_stat(store, &store->listing.entries[folder->stat_cursor++]);
    if (end == store->listing.count) {
        store->revision++;
        session_changed(store->session);
    }
    return 0;
}

static bool child_spec(const struct store *store, const struct entry *entry, char out[PATH_MAX])
{
    return (entry->kind != ENTRY_FILE || entry->title_pending) && entry->kind != ENTRY_SAVE &&
           path_join(store->spec, entry->info.name, out);
}

static enum dx_status list(struct store *store, struct operation *op, enum list_depth depth,
                           struct listing *out, struct dx_error *err)
{
    DX_TRY(folder_read_names(store->spec, out, err));
    if (depth == LIST_NAMES)
        return DX_OK;
    /* Now, so that the background task does not later replace this listing with bare names. */
    DX_TRY(refresh(store, err));
    progress_expect(op, out->count);
    for (size_t i = 0; i < out->count; i++) {
        DX_TRY(operation_check_cancel(op, err));
        folder_identify(store, &out->entries[i]);
        progress_advance(op);
        task_yield_if_slow(store->session->loop);
    }
    return DX_OK;
}

static enum dx_status describe(struct store *store, struct operation *op, struct facts *out,
                               struct dx_error *err)
{
    (void)op;
    DX_TRY(refresh(store, err));
    facts_add_text(out, "folder", "Folder", "%s", store->spec);
    facts_add_number(out, "entries", "Entries", store->listing.count, NULL);
    return DX_OK;
}

const struct store_ops folder_store = {
    .fits = fits,
    .create = create,
    .destroy = destroy,
    .abilities = abilities,
    .tend = tend,
    .reread = reread,
    .preview = preview,
    .child_spec = child_spec,
    .list = list,
    .read_payload = folder_read_payload,
    .read_preview = folder_read_preview,
    .describe = describe,
    .end_use = end_use,
    .use = use,
    .begin = begin,
    .put = folder_put,
    .commit = folder_commit,
    .find_missing = save_file_find_missing,
    .remove = folder_remove,
    .edit = folder_edit,
    .make_folder = folder_make_folder,
    .identify = folder_identify,
    .want_title = want_title,
    .read_as_save = folder_read_as_save,
    .list_below = folder_list_below,
    .visit = folder_visit,
};
