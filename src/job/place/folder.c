#include "folder.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "card.h"
#include "dexc/base/text.h"
#include "dexc/console/console.h"
#include "image.h"

enum { LARGEST_CONTAINER = 4 * 1024 * 1024, STATS_AT_A_TIME = 200, ROWS_REMEMBERED = 256 };

static const int64_t look_interval = SECONDS(1);

/* Sorting these, and not the entries themselves, keeps a large folder quick. */
struct name {
    char *text;
    bool is_folder;
};

static int order(bool a_is_folder, const char *a, bool b_is_folder, const char *b)
{
    if (a_is_folder != b_is_folder)
        return a_is_folder ? -1 : 1;
    const int folded = strcasecmp(a, b);
    return folded != 0 ? folded : strcmp(a, b);
}

static int compare_names(const void *first, const void *second)
{
    const struct name *a = first;
    const struct name *b = second;
    return order(a->is_folder, a->text, b->is_folder, b->text);
}

static bool is_folder(DIR *folder, const struct dirent *item)
{
    struct stat info;
    if (item->d_type != DT_LNK && item->d_type != DT_UNKNOWN)
        return item->d_type == DT_DIR;
    return fstatat(dirfd(folder), item->d_name, &info, 0) == 0 && S_ISDIR(info.st_mode);
}

static bool make_entries(struct name *names, size_t count, struct listing *out)
{
    listing_release(out);
    out->entries = calloc(count + 1, sizeof *out->entries);
    if (!out->entries)
        return false;
    out->count = out->capacity = count;
    if (count > 1)
        qsort(names, count, sizeof *names, compare_names);
    for (size_t i = 0; i < count; i++) {
        struct entry *entry = &out->entries[i];
        text_copy(entry->info.name, sizeof entry->info.name, names[i].text);
        entry->kind = names[i].is_folder ? ENTRY_FOLDER : ENTRY_FILE;
        entry->title_pending = !names[i].is_folder;
        entry->slot = (uint32_t)i + 1;
    }
    return true;
}

enum dx_status folder_read_names(const char *path, struct listing *out, struct dx_error *err)
{
    struct name *names = NULL;
    size_t count = 0;
    size_t capacity = 0;
    bool whole = true;
    DIR *folder = opendir(path);
    if (!folder)
        return file_error(err, errno, "open", path);
    for (const struct dirent *item = NULL; whole && (item = readdir(folder));) {
        if (item->d_name[0] == '.')
            continue;
        struct name *grown = array_grow(names, count, &capacity, sizeof *names);
        names = grown ? grown : names;
        char *text = grown ? strdup(item->d_name) : NULL;
        whole = text != NULL;
        if (whole)
            names[count++] = (struct name){ text, is_folder(folder, item) };
    }
    closedir(folder);
    whole = whole && make_entries(names, count, out);
    while (count > 0)
        free(names[--count].text);
    free(names);
    return whole ? DX_OK : DX_NO_MEMORY(err);
}

/* What was known of each file stays on show until stat_entry finds that it has changed. */
static void carry_over(const struct listing *old, struct listing *fresh)
{
    for (size_t i = 0, k = 0; i < old->count && k < fresh->count;) {
        const struct entry *known = &old->entries[i];
        struct entry *entry = &fresh->entries[k];
        const int difference = order(known->kind == ENTRY_FOLDER, known->info.name,
                                     entry->kind == ENTRY_FOLDER, entry->info.name);
        if (difference == 0) {
            *entry = *known;
            entry->slot = (uint32_t)k + 1;
        }
        i += difference <= 0;
        k += difference >= 0;
    }
}

void folder_forget(struct store *store)
{
    store->folder_stamp = (struct file_stamp){ 0 };
    event_raise(&store->wake);
}

enum dx_status folder_refresh(struct store *store, struct dx_error *err)
{
    struct file_stamp stamp;
    struct listing fresh = { 0 };
    if (file_stamp_read(store->spec, &stamp) && file_stamp_equal(&stamp, &store->folder_stamp))
        return DX_OK;
    const enum dx_status status = folder_read_names(store->spec, &fresh, err);
    if (status != DX_OK) {
        store_set_state(store, STORE_FAILED, err);
        return status;
    }
    carry_over(&store->listing, &fresh);
    store->folder_stamp = stamp;
    store->stat_cursor = 0;
    frame_list_release(&store->focus);
    store_set_listing(store, &fresh);
    return DX_OK;
}

/* In a folder, `native` holds the stamp of the file that the rest describes. */
static void stat_entry(const struct store *store, struct entry *entry)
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

struct store *folder_peek(struct session *session, const char *path)
{
    struct stat info;
    struct device *large = NULL;
    struct dx_error error;
    if (stat(path, &info) != 0 || !S_ISREG(info.st_mode))
        return NULL;
    if (info.st_size > LARGEST_CONTAINER) {
        if (driver_open_file(session->loop, NULL, path, &large, &error) != DX_OK)
            return NULL;
        device_close(large);
    }
    struct store *store = store_open_private(session, path);
    if (store && card_open(store, NULL, &error) == DX_OK)
        return store;
    store_close_private(store);
    return NULL;
}

static uint32_t summarise(const struct listing *listing, struct buffer *titles)
{
    uint32_t saves = 0;
    for (size_t i = 0; i < listing->count; i++) {
        const struct entry *entry = &listing->entries[i];
        if (entry->kind != ENTRY_SAVE || entry->deleted)
            continue;
        if (saves++ < SAVE_TITLE_SIZE / 4)
            buffer_printf(titles, "%s%s", saves > 1 ? ", " : "", save_label(&entry->info));
    }
    return saves;
}

static void describe_as_card(struct entry *entry, const struct listing *listing, bool listed)
{
    struct buffer titles = { 0 };
    const uint32_t saves = summarise(listing, &titles);
    entry->kind = ENTRY_CARD;
    entry->holds = save_home(&entry->info);
    entry->units = listing->total_units - listing->free_units;
    if (saves > 0)
        text_format(entry->info.title, SAVE_TITLE_SIZE, "%u save%s: %s", saves, text_plural(saves),
                    buffer_text(&titles));
    else
        text_copy(entry->info.title, SAVE_TITLE_SIZE, listed ? "no saves" : "no file system");
    buffer_release(&titles);
}

void folder_identify(struct store *store, struct entry *entry)
{
    char path[PATH_MAX];
    struct listing listing = { 0 };
    struct dx_error error;
    stat_entry(store, entry);
    if (!entry->title_pending || !path_join(store->spec, entry->info.name, path))
        return;
    struct store *file = folder_peek(store->session, path);
    entry->kind = ENTRY_FILE;
    entry->title_pending = false;
    entry->holds = NULL;
    entry->units = 0;
    entry->info.type = file ? file->type->saves : NULL;
    entry->info.title[0] = entry->info.code[0] = entry->info.region[0] = '\0';
    const bool listed = file && card_list(file, NULL, LIST_TITLES, &listing, &error) == DX_OK;
    if (listed && image_single_save(file) && listing.count > 0) {
        const struct entry *save = &listing.entries[0];
        entry->kind = ENTRY_SAVE;
        entry->units = save->units;
        text_copy(entry->info.title, sizeof entry->info.title, save_label(&save->info));
        text_copy(entry->info.code, sizeof entry->info.code, save->info.code);
        text_copy(entry->info.region, sizeof entry->info.region, save->info.region);
    } else if (file) {
        describe_as_card(entry, &listing, listed);
    }
    listing_release(&listing);
    store_close_private(file);
}

static void preview_card(struct store *file, const struct listing *listing, struct preview *out)
{
    struct dx_error error;
    struct buffer titles = { 0 };
    const bool single = image_single_save(file) != NULL;
    for (size_t i = 0; i < listing->count && out->icon.frames == 0 && i < 16; i++) {
        if (listing->entries[i].kind == ENTRY_SAVE && !listing->entries[i].deleted)
            card_preview(file, NULL, &listing->entries[i], out, &error);
    }
    if (!single)
        facts_release(&out->facts);
    facts_add_text(&out->facts, "format", "Format", "%s", store_label(file));
    if (single)
        return;
    const struct card_type *type = listing->type;
    facts_add_text(&out->facts, "console", "Console", "%s", type->console);
    facts_add_number(&out->facts, "saves", "Saves", summarise(listing, &titles), NULL);
    facts_add_number(&out->facts, "free", "Free", listing->free_units, " %s%s", type->unit,
                     text_plural(listing->free_units));
    buffer_release(&titles);
}

bool folder_preview(struct store *store, const struct entry *entry, struct preview *out)
{
    char path[PATH_MAX];
    struct listing listing = { 0 };
    struct dx_error error;
    if (entry->kind == ENTRY_FOLDER || !path_join(store->spec, entry->info.name, path))
        return true;
    struct store *file = folder_peek(store->session, path);
    if (file && card_list(file, NULL, LIST_TITLES, &listing, &error) == DX_OK)
        preview_card(file, &listing, out);
    else if (file)
        facts_add_text(&out->facts, "problem", "Problem", "%s", error.message);
    listing_release(&listing);
    store_close_private(file);
    return true;
}

/* The rows asked for last are the ones on screen now. */
static void identify_latest(struct store *store)
{
    struct frame_list *rows = &store->focus;
    const uint32_t index = rows->frames[--rows->count];
    if (rows->count > ROWS_REMEMBERED) {
        memmove(rows->frames, rows->frames + rows->count - ROWS_REMEMBERED,
                ROWS_REMEMBERED * sizeof *rows->frames);
        rows->count = ROWS_REMEMBERED;
    }
    /* On a copy, since a job may make the listing anew while the file is being read. */
    struct entry entry = store->listing.entries[index];
    folder_identify(store, &entry);
    if (index < store->listing.count &&
        strcmp(store->listing.entries[index].info.name, entry.info.name) == 0)
        store->listing.entries[index] = entry;
    session_changed(store->session);
}

int64_t folder_tend(struct store *store)
{
    struct dx_error error;
    const int64_t idle = store->watchers > 0 ? look_interval : FOREVER;
    if (store->focus.count > 0 && store->state == STORE_READY) {
        identify_latest(store);
        return 0;
    }
    const uint32_t revision = store->revision;
    if (folder_refresh(store, &error) != DX_OK)
        return idle;
    /* Let the first screen be drawn before going through every file. */
    if (store->revision != revision)
        return MILLISECONDS(20);
    if (store->watchers == 0 || store->stat_cursor >= store->listing.count)
        return idle;
    const size_t end = DX_MIN(store->listing.count, store->stat_cursor + STATS_AT_A_TIME);
    while (store->stat_cursor < end)
        stat_entry(store, &store->listing.entries[store->stat_cursor++]);
    if (end == store->listing.count) {
        store->revision++;
        session_changed(store->session);
    }
    return 0;
}
