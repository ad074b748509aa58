/* The commands that print a list. */
#include <string.h>
#include <time.h>

#include "dexc/base/text.h"
#include "print.h"
#include "runner.h"

static const char *const kind_keys[] = {
    [ENTRY_SAVE] = "save", [ENTRY_FOLDER] = "folder", [ENTRY_CARD] = "card", [ENTRY_FILE] = "file"
};
static const char *const state_keys[] = {
    [HISTORY_UNFINISHED] = "unfinished", [HISTORY_DONE] = "done", [HISTORY_STOPPED] = "stopped"
};

static const char *date_text(int64_t moment, const char *format, char out[32])
{
    const time_t seconds = (time_t)moment;
    struct tm local;
    if (moment == 0 || !localtime_r(&seconds, &local) || strftime(out, 32, format, &local) == 0)
        out[0] = '\0';
    return out;
}

static json_t *entry_json(const struct entry *entry)
{
    const struct save_info *info = &entry->info;
    /* A note has no title of its own: `label` is its name with the extension. */
    json_t *title = info->type && info->type->untitled ? json_null() : json_text(info->title);
    json_t *object =
        json_pack("{sI so so sI so so so sI ss sb sb}", "slot", (json_int_t)entry->slot, "name",
                  json_text(info->name), "title", title, "size", (json_int_t)info->size, "label",
                  json_text(save_label(info)), "code", json_text(info->code), "region",
                  json_text(info->region), "units", (json_int_t)entry->units, "kind",
                  kind_keys[entry->kind], "deleted", entry->deleted, "damaged", entry->damaged);
    if (entry->modified != 0)
        json_object_set_new(object, "modified", json_integer(entry->modified));
    return object;
}

static enum dx_status print_listing_json(const struct call *call, const struct job_result *result,
                                         struct dx_error *err)
{
    const struct listing *listing = store_listing(call->stores[0]);
    json_t *saves = json_array();
    json_t *folders = json_array();
    json_t *warnings = json_lines(&listing->warnings);
    for (size_t i = 0; i < result->warnings.count; i++)
        json_array_append_new(warnings, json_text(result->warnings.items[i]));
    for (size_t i = 0; i < listing->count; i++) {
        const struct entry *entry = &listing->entries[i];
        if (entry->kind == ENTRY_FOLDER) {
            json_array_append_new(folders, json_text(entry->info.name));
        } else if (!entry->deleted || call->options[OPTION_ALL]) {
            json_t *save = entry_json(entry);
            json_object_set_new(save, "comment", json_text(store_comment(call->stores[0], entry)));
            json_array_append_new(saves, save);
        }
    }
    json_t *object = json_pack("{ss sI so so so}", "system", card_type_key(listing->type),
                               "free_bytes", (json_int_t)listing->free_bytes, "warnings", warnings,
                               "saves", saves, "folders", folders);
    if (result->unfinished_id != 0)
        json_object_set_new(object, "unfinished_job", json_integer(result->unfinished_id));
    return print_json(object, err);
}

static const char *title_beside_name(const struct save_info *info)
{
    const bool repeats =
        strcmp(info->title, path_name(info->name)) == 0 || strcmp(info->title, info->name) == 0;
    return repeats ? "" : info->title;
}

static void add_row(struct table *table, const struct store *store, const struct entry *entry)
{
    const struct save_info *info = &entry->info;
    const bool by_path = store_abilities(store).folders;
    const bool folder = entry->kind == ENTRY_FOLDER;
    char date[32];
    /* A zero with no digits prints as nothing, which leaves the column out. */
    lines_add(&table->cells, "%.0u", by_path ? 0 : entry->slot);
    lines_add(&table->cells, "%s%s", info->name, folder ? "/" : "");

    lines_add(&table->cells, "%s", info->region);
    lines_add(&table->cells, "%.0u", by_path ? 0 : entry->units);
    lines_add(&table->cells, "%.*u", by_path && !folder, by_path ? info->size : 0);
    lines_add(&table->cells, "%s", date_text(entry->modified, "%Y-%m-%d %H:%M", date));
    lines_add(&table->cells, "%s",
              entry->deleted   ? (entry->damaged ? "deleted, lost" : "deleted")
              : entry->damaged ? "damaged"
                               : "");
    lines_add(&table->cells, "%s", title_beside_name(info));
}

static void print_listing(const struct call *call)
{
    const struct listing *listing = store_listing(call->stores[0]);
    const char *unit = listing->type ? listing->type->unit : "file";
    char units[16];
    text_format(units, sizeof units, ">%c%ss", unit[0] - 'a' + 'A', unit + 1);
    struct table table = { .heads =
                               (const char *const[]){ ">Slot", "Name", "Region", units, ">Bytes",
                                                      "Changed", "State", "Title", NULL } };
    uint32_t saves = 0;
    for (size_t i = 0; i < listing->count; i++) {
        const struct entry *entry = &listing->entries[i];
        saves += entry->kind == ENTRY_SAVE && !entry->deleted;
        if (!entry->deleted || call->options[OPTION_ALL])
            add_row(&table, call->stores[0], entry);
    }
    table_print(&table);
    if (listing->type && !call->options[OPTION_QUIET]) {
        printf("%u %s%s, %u of %u %ss free\n", saves,
               store_abilities(call->stores[0]).folders ? "file" : "save", text_plural(saves),
               listing->free_units, listing->total_units, unit);
    }
}

enum dx_status command_ls(struct call *call, struct dx_error *err)
{
    const struct job_result *result = NULL;
    DX_TRY(call_job(call, call->words[0], &(struct job_request){ .kind = JOB_LIST }, &result, err));
    if (store_state(call->stores[0]) != STORE_READY)
        return DX_FAIL(err, DX_ERR_CHANGED, "%s: it changed while it was being read",
                       call->words[0]);
    print_warnings(&store_listing(call->stores[0])->warnings);
    if (call->options[OPTION_JSON])
        return print_listing_json(call, result, err);
    print_listing(call);
    return DX_OK;
}

static enum dx_status print_matches_json(const struct job_result *result, const char *key,
                                         struct dx_error *err)
{
    json_t *matches = json_array();
    for (size_t i = 0; i < result->found.count; i++) {
        json_t *match = entry_json(&result->found.matches[i].entry);
        json_object_set_new(match, "place", json_text(result->found.matches[i].spec));
        json_array_append_new(matches, match);
    }
    return print_json(json_pack("{so so so}", key, matches, "report", json_lines(&result->report),
                                "warnings", json_lines(&result->warnings)),
                      err);
}

enum dx_status command_diff(struct call *call, struct dx_error *err)
{
    const struct job_result *result = NULL;
    struct job_request request = { .kind = JOB_DIFF };
    DX_TRY(call_open(call, call->words[0], &request.store, err));
    DX_TRY(call_open(call, call->words[1], &request.diff.other, err));
    DX_TRY(call_job(call, NULL, &request, &result, err));
    return call->options[OPTION_JSON] ? print_matches_json(result, "differences", err)
                                      : print_result(call, JOB_DIFF, result, err);
}

enum dx_status command_find_saves(struct call *call, struct dx_error *err)
{
    const struct job_result *result = NULL;
    struct table table = { .heads =
                               (const char *const[]){ "Place", ">Slot", "Name", "Title", NULL } };
    DX_TRY(call_job(call, call->words[0],
                    &(struct job_request){ .kind = JOB_FIND, .find.text = call->words[1] }, &result,
                    err));
    if (call->options[OPTION_JSON])
        return print_matches_json(result, "matches", err);
    /* Paths are shown as they continue the one that was typed. */
    const size_t root = strlen(store_spec(call->stores[0]));
    const size_t typed = strlen(call->words[0]);
    for (size_t i = 0; i < result->found.count; i++) {
        const struct save_match *match = &result->found.matches[i];
        const bool below = root > 1 && text_starts_with(match->spec, store_spec(call->stores[0]));
        lines_add(&table.cells, "%.*s%s",
                  below ? (int)typed - (call->words[0][typed - 1] == '/') : 0, call->words[0],
                  match->spec + (below ? root : 0));
        lines_add(&table.cells, "%u", match->entry.slot);
        lines_add(&table.cells, "%s", match->entry.info.name);
        lines_add(&table.cells, "%s", title_beside_name(&match->entry.info));
    }
    table_print(&table);
    return print_result(call, JOB_FIND, result, err);
}

enum dx_status command_history(struct call *call, struct dx_error *err)
{
    const struct job_result *result = NULL;
    struct table table = { .heads = (const char *const[]){ ">ID", "When", "State", "Job", "Place",
                                                           NULL } };
    DX_TRY(
        call_job(call, call->words[0], &(struct job_request){ .kind = JOB_HISTORY }, &result, err));
    json_t *jobs = call->options[OPTION_JSON] ? json_array() : NULL;
    for (size_t i = 0; i < result->history.count; i++) {
        const struct history_item *item = &result->history.items[i];
        char date[32];
        if (jobs) {
            json_array_append_new(
                jobs, json_pack("{sI sI ss ss so so}", "id", (json_int_t)item->id, "time",
                                (json_int_t)item->time, "state", state_keys[item->state], "system",
                                card_type_key(item->type), "place", json_text(item->place), "title",
                                json_text(item->label.title)));
            continue;
        }
        lines_add(&table.cells, "%u", item->id);
        lines_add(&table.cells, "%s", date_text(item->time, "%Y-%m-%d %H:%M", date));
        lines_add(&table.cells, "%s", state_keys[item->state]);
        lines_add(&table.cells, "%s", item->label.title);
        lines_add(&table.cells, "%s", item->place);
    }
    if (call->options[OPTION_JSON])
        return print_json(
            json_pack("{so so}", "history", jobs, "warnings", json_lines(&result->warnings)), err);
    table_print(&table);
    if (result->history.count == 0 && !call->options[OPTION_QUIET])
        puts("The history has no jobs");
    return DX_OK;
}
