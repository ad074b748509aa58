#include "source.h"

#include <errno.h>
#include <string.h>

#include "dexc/base/text.h"
#include "dexc/console/console.h"
#include "select.h"

void source_release(struct source *source)
{
    store_close_private(source->root_folder);
}

/* Otherwise it came with "all", which means all that can go there. */
static bool is_named(const struct source *source)
{
    return selection_names_saves(source->saves) || source->root_folder ||
           store_abilities(source->store).one_save;
}

static enum dx_status refuse_cut_short(const struct save_info *info, struct dx_error *err)
{
    return DX_FAIL_ADVISING(err, DX_ERR_DAMAGED, "`dexc cat` gives what is left of it",
                            "the end of %s is lost, so no game could use a copy", save_label(info));
}

/* Saves that are bare data have only their file's name to be known by. DX_ERR_FORMAT leaves the
 * earlier error as it is. */
static enum dx_status read_by_name(const struct source *source, struct change_item *item,
                                   struct dx_error *err)
{
    DX_AUTO(save) file = { 0 };
    enum dx_status status = DX_ERR_FORMAT;
    if (store_read_payload(source->store, NULL, &item->entry, &file, NULL, NULL) != DX_OK)
        return status;
    for (size_t i = 0; status == DX_ERR_FORMAT && card_type_at(i); i++) {
        const struct save_type *type = card_type_at(i)->saves;
        if (type->read_loose_file)
            status = type->read_loose_file(path_name(item->entry.info.name),
                                           buffer_bytes(&file.payload), &item->save, err);
    }
    return status;
}

/* A file goes as it is where the target takes that. Otherwise it must be a single save. */
static enum dx_status read_file(const struct source *source, struct change *change,
                                struct change_item *item, struct dx_error *err)
{
    const struct store_abilities to = store_abilities(change->store);
    const bool alone = source->root_folder && source->saves->pattern_count == 0;
    const bool as_it_is = to.holds_files && !change->format && !alone && !source->comparing;
    if (as_it_is || to.imports_files) {
        DX_TRY(store_read_payload(source->store, change->op, &item->entry, &item->save, NULL, err));
        return store_convert(change, item, err);
    }
    const enum dx_status status =
        store_read_as_save(source->store, change->op, &item->entry,
                           is_named(source) ? OPEN_NAMED : OPEN_IF_KNOWN, &item->save, err);
    if (status == DX_OK && item->save.cut_short)
        return refuse_cut_short(&item->save.info, err);
    if (status == DX_ERR_FORMAT && is_named(source) && (to.holds_files || to.one_save))
        return read_by_name(source, item, err);
    return status;
}

static enum dx_status add_file(const struct source *source, struct change *change,
                               const struct entry *entry, struct dx_error *err)
{
    const struct card_type *target = store_abilities(change->store).one_save || source->comparing
                                         ? NULL
                                         : store_card_type(change->store);
    struct change_item *item = change_add(change, entry);
    if (!item)
        return DX_NO_MEMORY(err);
    if (source->root_folder)
        item->relative_at = (size_t)(path_name(entry->info.name) - entry->info.name);
    enum dx_status status = read_file(source, change, item, err);
    task_yield_if_slow(session_loop(change->op->session));
    if (status == DX_OK && !is_named(source) && target && item->save.info.type != target->saves)
        status = DX_FAIL(err, DX_ERR_FORMAT, "it is for another console");

    const bool unfit = status == DX_ERR_FORMAT || status == DX_ERR_UNSUPPORTED ||
                       status == DX_ERR_PROTECTED || status == DX_ERR_DAMAGED;
    if (!unfit || is_named(source))
        return status == DX_OK ? operation_check_cancel(change->op, err) : status;
    if (!source->comparing)
        lines_add(&change->op->warnings, "left out %s: %s", entry->info.name, err->message);
    save_release(&change->items[--change->count].save);
    return DX_OK;
}

static enum dx_status add_files(const struct source *source, struct change *change,
                                const struct entry *chosen, struct dx_error *err)
{
    DX_AUTO(listing) files = { 0 };
    if (chosen->kind == ENTRY_FOLDER && store_abilities(change->store).whole_paths)
        DX_TRY(store_list_below(source->store, chosen, &files, err));
    else
        DX_TRY(listing_append(&files, chosen, err));
    for (size_t i = 0; i < files.count; i++) {
        const struct entry *entry = &files.entries[i];
        if (entry->kind != ENTRY_FOLDER)
            DX_TRY(add_file(source, change, entry, err));
        else if (is_named(source))
            return DX_FAIL_ADVISING(err, DX_ERR_UNSUPPORTED,
                                    "open it and copy the files that you want", "%s is a folder",
                                    entry->info.name);
        else if (!source->comparing)
            lines_add(&change->op->warnings, "left out the folder %s", entry->info.name);
    }
    return DX_OK;
}

/* `root` is the chosen entry that this is, or is inside of. */
static enum dx_status add_save(const struct source *source, struct change *change,
                               const struct entry *entry, const struct entry *root,
                               struct dx_error *err)
{
    if (entry->cut_short && !source->comparing && is_named(source))
        return refuse_cut_short(&entry->info, err);
    if (entry->damaged && !source->comparing && !is_named(source)) {
        lines_add(&change->op->warnings, "left out %s, which is damaged", save_label(&entry->info));
        return DX_OK;
    }
    struct change_item *item = change_add(change, entry);
    if (!item)
        return DX_NO_MEMORY(err);
    buffer_printf(&item->save.comment, "%s", store_comment(source->store, entry));
    DX_TRY(buffer_status(&item->save.comment, err));
    if (store_abilities(source->store).whole_paths)
        item->relative_at = (size_t)(path_name(root->info.name) - root->info.name);
    return source->comparing ? DX_OK : store_convert(change, item, err);
}

static enum dx_status add_saves(const struct source *source, struct change *change,
                                const struct listing *chosen, const struct entry *root,
                                struct dx_error *err)
{
    DX_AUTO(listing) tree = { 0 };
    for (size_t i = 0; i < chosen->count; i++) {
        if (entry_is_inside(root, &chosen->entries[i]))
            return DX_OK;
    }
    DX_TRY(listing_append(&tree, root, err));
    if (root->kind == ENTRY_FOLDER)
        DX_TRY(select_contents(source->store, change->op, &tree, err));
    for (size_t i = 0; i < tree.count; i++)
        DX_TRY(add_save(source, change, &tree.entries[i], root, err));
    return DX_OK;
}

/* Is the store meant as a file, and any patterns as more files? That is so if it is no card, if the
 * target imports files and it is of another console, or if it is a save that names follow. */
static bool names_files(const struct source *source, const struct change *change,
                        enum dx_status opened)
{
    const struct store_abilities from = store_abilities(source->store);
    bool all_exist = from.readable_file && source->saves->entry_count == 0 && !source->comparing;
    for (size_t i = 0; i < source->saves->pattern_count; i++)
        all_exist &= file_exists(source->saves->patterns[i]);
    if (!all_exist || opened != DX_OK)
        return all_exist && opened == DX_ERR_FORMAT;
    return (from.one_save && source->saves->pattern_count > 0) ||
           (store_abilities(change->store).imports_files &&
            store_card_type(source->store) != store_card_type(change->store));
}

static enum dx_status choose_named_files(struct source *source, struct session *session,
                                         struct listing *chosen, struct dx_error *err)
{
    for (size_t i = 0; i <= source->saves->pattern_count; i++) {
        char path[PATH_MAX];
        struct entry entry = { .kind = ENTRY_FILE };
        path_absolute(i == 0 ? store_spec(source->store) : source->saves->patterns[i - 1], path);
        if (strlen(path) > SAVE_NAME_SIZE)
            return file_error(err, ENAMETOOLONG, "copy", path);
        text_copy(entry.info.name, sizeof entry.info.name, path + 1);
        DX_TRY(listing_append(chosen, &entry, err));
    }
    source->root_folder = store_open_private(session, "/");
    if (!source->root_folder)
        return DX_NO_MEMORY(err);
    store_rename(source->root_folder, store_given(source->store));
    source->store = source->root_folder;
    return DX_OK;
}

static enum dx_status choose(struct source *source, struct change *change, struct listing *chosen,
                             struct dx_error *err)
{
    struct operation *op = change->op;
    const enum dx_status opened =
        store_use(source->store, op, change->moving ? USE_TO_WRITE : USE_TO_READ, err);
    if (names_files(source, change, opened))
        return choose_named_files(source, op->session, chosen, err);
    DX_TRY(opened);
    /* A card in a reader takes seconds to give its titles, and another card has no use for them. */
    const struct store_abilities to = store_abilities(change->store);
    const bool hurry = store_abilities(source->store).streams && !to.holds_files && !to.one_save &&
                       !source->comparing;
    return select_saves(source->store, op, source->saves, SELECT_LIVE,
                        hurry ? LIST_NAMES : LIST_TITLES, chosen, err);
}

enum dx_status source_gather(struct source *source, struct change *change, struct dx_error *err)
{
    DX_AUTO(listing) chosen = { 0 };
    DX_TRY(choose(source, change, &chosen, err));
    change->source = source->store;
    const bool files = store_abilities(source->store).holds_files;
    const struct store_abilities to = store_abilities(change->store);
    for (size_t i = 0; i < chosen.count; i++) {
        const struct entry *entry = &chosen.entries[i];
        DX_TRY(files ? add_files(source, change, entry, err)
                     : add_saves(source, change, &chosen, entry, err));
    }
    if (change->name && !path_ends_with_slash(change->name) && chosen.count > 1)
        return DX_FAIL(err, DX_ERR_USAGE, "%zu saves cannot all be named %s", chosen.count,
                       change->name);
    if (change->name && !to.whole_paths && !(to.imports_files && files))
        return DX_FAIL_ADVISING(
            err, DX_ERR_USAGE, "copy it, then rename it with `dexc edit`",
            "only a file that goes to a disk or an iQue can be named on the way");
    return DX_OK;
}

enum dx_status source_read(struct source *source, struct change *change, struct dx_error *err)
{
    struct operation *op = change->op;
    struct event *arrived = change->incoming ? &change->incoming->arrived : NULL;
    uint64_t bytes = 0;
    if (store_abilities(source->store).holds_files)
        return DX_OK;
    for (size_t i = 0; i < change->count; i++)
        bytes += change->items[i].entry.info.size;
    store_expect_reading(source->store, op, bytes);

    /* Of "all", one save that is past reading should not hold back the rest, unless they are
     * already being written, or go into one file. */
    const bool may_skip = !arrived && !is_named(source) &&
                          (source->comparing || !store_abilities(change->store).one_save);
    for (size_t i = 0; i < change->count; i++) {
        struct change_item *item = &change->items[i];
        if (item->skipped || item->entry.kind == ENTRY_FOLDER)
            continue;
        const enum dx_status status =
            store_read_payload(source->store, op, &item->entry, &item->save, arrived, err);
        if (status == DX_ERR_BAD_FRAME && may_skip) {
            lines_add(&op->warnings, "left out %s: %s", save_label(&item->entry.info),
                      err->message);
            op->found_fault = item->skipped = true;
        } else {
            DX_TRY(status);
        }
    }
    return store_confirm(source->store, op, err);
}
