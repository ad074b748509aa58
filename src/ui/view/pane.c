#include "pane.h"

#include <stdlib.h>
#include <string.h>

#include "dexc/base/file.h"
#include "dexc/base/text.h"

void pane_release(struct pane *pane)
{
    if (pane->store)
        store_watch(pane->store, false);
    store_release(pane->store);
    free(pane->rows);
    preview_release(&pane->preview);
    facts_release(&pane->details);
    *pane = (struct pane){ .show_deleted = pane->show_deleted,
                           .sort = pane->sort,
                           .reversed = pane->reversed,
                           .scroll.page = pane->scroll.page };
}

void pane_show(struct pane *pane, struct store *store)
{
    if (store)
        store_watch(store, true);
    pane_release(pane);
    pane->store = store;
    pane->stale = true;
    pane_update(pane);
}

bool pane_holds_files(const struct pane *pane)
{
    return pane->store && store_abilities(pane->store).holds_files;
}

bool pane_has_card(const struct pane *pane)
{
    const enum store_state state = pane->store ? store_state(pane->store) : STORE_FAILED;
    return !pane_holds_files(pane) &&
           (state == STORE_READY || state == STORE_READING || state == STORE_UNFORMATTED);
}

size_t count_live_saves(const struct listing *listing)
{
    size_t count = 0;
    for (size_t i = 0; i < listing->count; i++)
        count += !listing->entries[i].deleted && listing->entries[i].kind == ENTRY_SAVE;
    return count;
}

const struct entry *pane_entry(const struct pane *pane, size_t row)
{
    if (row >= pane->scroll.count || pane->rows[row].index == ROW_PARENT)
        return NULL;
    const struct listing *listing = store_listing(pane->store);
    const size_t index = (size_t)pane->rows[row].index;
    return index < listing->count ? &listing->entries[index] : NULL;
}

const struct entry *pane_current(const struct pane *pane)
{
    return pane_entry(pane, pane->scroll.cursor);
}

uint64_t pane_current_identity(const struct pane *pane)
{
    return pane_current(pane) ? pane->rows[pane->scroll.cursor].identity : 0;
}

static bool has_tree(const struct pane *pane)
{
    return store_abilities(pane->store).whole_paths;
}

const char *pane_entry_name(const struct pane *pane, const struct entry *entry)
{
    return has_tree(pane) ? path_name(entry->info.name) : entry->info.name;
}

static uint64_t mix(uint64_t hash, uint64_t value)
{
    return (hash ^ value) * 0x100000001B3;
}

/* On a card the slot counts, as two saves can share a name. In a folder slots shift, so it does
 * not. */
static uint64_t identify(const struct pane *pane, const struct entry *entry)
{
    uint64_t hash = 0xCBF29CE484222325;
    for (const char *c = entry->info.name; *c != '\0'; c++)
        hash = mix(hash, (uint8_t)*c);
    return mix(mix(hash, entry->deleted), pane_holds_files(pane) ? 0 : entry->slot);
}

static int compare_rows(const void *left, const void *right, void *context)
{
    const struct pane *pane = context;
    const struct entry *entries = store_listing(pane->store)->entries;
    const struct entry *a = &entries[((const struct row *)left)->index];
    const struct entry *b = &entries[((const struct row *)right)->index];
    if ((a->kind == ENTRY_FOLDER) != (b->kind == ENTRY_FOLDER))
        return a->kind == ENTRY_FOLDER ? -1 : 1;
    int order = sort_compare(pane->sort, pane_holds_files(pane), a, b);
    if (order == 0)
        order = a < b ? -1 : 1;
    return pane->reversed ? -order : order;
}

static int compare_identities(const void *left, const void *right)
{
    const uint64_t a = ((const struct row *)left)->identity;
    const uint64_t b = ((const struct row *)right)->identity;
    return (a > b) - (a < b);
}

static bool is_in_folder(const char *path, const char *folder)
{
    const size_t length = strlen(folder);
    return strncmp(path, folder, length) == 0 && (size_t)(path_name(path) - path) == length + 1;
}

static bool has_parent(const struct pane *pane)
{
    char parent[PATH_MAX];
    return pane->folder[0] != '\0' || store_parent_spec(pane->store, parent);
}

static size_t gather_rows(const struct pane *pane, struct row *rows)
{
    const struct listing *listing = store_listing(pane->store);
    const bool tree = has_tree(pane);
    const size_t first = store_state(pane->store) == STORE_READY && has_parent(pane) ? 1 : 0;
    size_t count = first;
    rows[0] = (struct row){ .index = ROW_PARENT };
    for (size_t i = 0; i < listing->count; i++) {
        const struct entry *entry = &listing->entries[i];
        if ((pane->show_deleted || !entry->deleted) &&
            (!tree || is_in_folder(entry->info.name, pane->folder)))
            rows[count++] = (struct row){ identify(pane, entry), (int32_t)i, false };
    }
    if (tree || pane->sort != SORT_NATURAL || pane->reversed)
        qsort_r(rows + first, count - first, sizeof *rows, compare_rows, (void *)pane);
    return count;
}

/* Moves the marked rows to the front, in the order of their identities. */
static size_t collect_marks(struct row *rows, size_t count)
{
    size_t marked = 0;
    for (size_t i = 0; i < count; i++) {
        if (rows[i].marked)
            rows[marked++] = rows[i];
    }
    if (marked > 0)
        qsort(rows, marked, sizeof *rows, compare_identities);
    return marked;
}

static void rebuild(struct pane *pane)
{
    struct row *old = pane->rows;
    const bool had_cursor = pane->scroll.cursor < pane->scroll.count;
    const uint64_t current = had_cursor ? old[pane->scroll.cursor].identity : 0;
    const size_t marks = collect_marks(old, pane->scroll.count);
    pane->rows = calloc(store_listing(pane->store)->count + 1, sizeof *pane->rows);
    pane->scroll.count = pane->rows ? gather_rows(pane, pane->rows) : 0;
    pane->marked_count = 0;
    pane->marked_units = pane->marked_bytes = 0;
    for (size_t i = 0; i < pane->scroll.count; i++) {
        if (had_cursor && pane->rows[i].identity == current)
            pane->scroll.cursor = i;
        if (marks > 0 && bsearch(&pane->rows[i], old, marks, sizeof *old, compare_identities))
            pane_mark(pane, i, true);
    }
    /* A card opens on its first save, so that there is an icon to see. */
    if (!had_cursor && pane->scroll.cursor == 0 && !store_abilities(pane->store).folders &&
        !pane_current(pane))
        pane->scroll.cursor = 1;
    scroll_move(&pane->scroll, MOTION_NONE);
    free(old);
}

static void go_to_wanted_name(struct pane *pane)
{
    for (size_t i = 0; i < pane->scroll.count; i++) {
        const struct entry *entry = pane_entry(pane, i);
        if (entry && strcmp(entry->info.name, pane->wanted_name) == 0) {
            pane->scroll.cursor = i;
            pane->wanted_name[0] = '\0';
            return;
        }
    }
}

static bool folder_is_listed(const struct pane *pane)
{
    const struct listing *listing = store_listing(pane->store);
    for (size_t i = 0; i < listing->count; i++) {
        if (strcmp(listing->entries[i].info.name, pane->folder) == 0)
            return true;
    }
    return false;
}

void pane_update(struct pane *pane)
{
    if (!pane->store || (!pane->stale && pane->revision == store_revision(pane->store)))
        return;
    pane->revision = store_revision(pane->store);
    pane->stale = false;
    if (pane->folder[0] != '\0' && store_state(pane->store) == STORE_READY &&
        !folder_is_listed(pane))
        pane->folder[0] = '\0';
    rebuild(pane);
    if (pane->wanted_name[0] != '\0')
        go_to_wanted_name(pane);
}

void pane_fetch_titles(struct pane *pane)
{
    const size_t end = DX_MIN(pane->scroll.top + pane->scroll.page, pane->scroll.count);
    for (size_t row = pane->scroll.top; row < end; row++) {
        const struct entry *entry = pane_entry(pane, row);
        if (entry && entry->title_pending)
            store_want_title(pane->store, (size_t)pane->rows[row].index);
    }
}

void pane_fetch_preview(struct pane *pane)
{
    const uint64_t identity = pane_current_identity(pane);
    if (identity == 0) {
        pane->preview_key = 0;
        return;
    }
    const struct entry entry = *pane_current(pane);
    const uint64_t key = mix(mix(identity, pane->revision), entry.title_pending);
    DX_AUTO(preview) fresh = { 0 };
    if (key == pane->preview_key || !store_preview(pane->store, &entry, &fresh))
        return;
    preview_release(&pane->preview);
    pane->preview = fresh;
    pane->preview_key = key;
    pane->preview_identity = identity;
    fresh = (struct preview){ 0 };
}

void pane_set_order(struct pane *pane, enum sort_key sort, bool reversed)
{
    pane->sort = sort;
    pane->reversed = reversed;
    pane->stale = true;
}

const struct preview *pane_preview(const struct pane *pane)
{
    const bool current =
        pane->preview_key != 0 && pane->preview_identity == pane_current_identity(pane);
    return current ? &pane->preview : NULL;
}

void pane_enter_folder(struct pane *pane, const char *path)
{
    text_copy(pane->folder, sizeof pane->folder, strcmp(path, "/") == 0 ? "" : path);
    pane->scroll = (struct scroll){ .page = pane->scroll.page };
    pane->stale = true;
    pane_update(pane);
}

void pane_seek(struct pane *pane, const char *name)
{
    text_copy(pane->wanted_name, sizeof pane->wanted_name, name);
    if (pane->wanted_name[0] == '/') {
        char folder[PATH_MAX];
        path_parent(pane->wanted_name, folder);
        pane_enter_folder(pane, folder);
    } else {
        go_to_wanted_name(pane);
    }
}

void pane_mark(struct pane *pane, size_t row, bool marked)
{
    const struct entry *entry = pane_entry(pane, row);
    if (!entry || pane->rows[row].marked == marked)
        return;
    pane->rows[row].marked = marked;
    pane->automatic = false;
    if (marked) {
        pane->marked_count++;
        pane->marked_units += entry->units;
        pane->marked_bytes += entry->info.size;
    } else {
        pane->marked_count--;
        pane->marked_units -= DX_MIN(entry->units, pane->marked_units);
        pane->marked_bytes -= DX_MIN(entry->info.size, pane->marked_bytes);
    }
}

void pane_toggle_mark(struct pane *pane)
{
    if (pane_current(pane))
        pane_mark(pane, pane->scroll.cursor, !pane->rows[pane->scroll.cursor].marked);
}

void pane_mark_entry(struct pane *pane, const struct entry *entry)
{
    const uint64_t identity = identify(pane, entry);
    for (size_t row = 0; row < pane->scroll.count; row++) {
        if (pane->rows[row].identity == identity)
            pane_mark(pane, row, true);
    }
}

void pane_clear_marks(struct pane *pane)
{
    for (size_t row = 0; row < pane->scroll.count; row++)
        pane_mark(pane, row, false);
}

struct entry *pane_selection(const struct pane *pane, bool cursor_only, size_t *count)
{
    const bool by_marks = pane->marked_count > 0 && !cursor_only;
    struct entry *entries = calloc(by_marks ? pane->marked_count : 1, sizeof *entries);
    *count = 0;
    for (size_t row = 0; entries && row < pane->scroll.count; row++) {
        const struct entry *entry = pane_entry(pane, row);
        if (entry && (by_marks ? pane->rows[row].marked : row == pane->scroll.cursor))
            entries[(*count)++] = *entry;
    }
    return entries;
}
