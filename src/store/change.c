#include "dexc/store/change.h"

#include <stdlib.h>

#include "dexc/base/text.h"
#include "session_state.h"
#include "store_ops.h"

void change_stamp_origin(const struct change *change, struct change_item *item)
{
    const struct store *source = change->source;
    char file[PATH_MAX];
    if (!store_abilities(source).holds_files)
        file_stamp_read(source->address.base, &item->origin);
    else if (path_join(source->spec, item->entry.info.name, file))
        file_stamp_read(file, &item->origin);
}

struct change_item *change_add(struct change *change, const struct entry *entry)
{
    struct change_item *items =
        array_grow(change->items, change->count, &change->capacity, sizeof *items);
    if (!items)
        return NULL;
    change->items = items;
    struct change_item *item = &items[change->count++];
    *item = (struct change_item){ .entry = *entry, .save.info = entry->info };
    change_stamp_origin(change, item);
    return item;
}

size_t change_count(const struct change *change)
{
    size_t count = 0;
    for (size_t i = 0; i < change->count; i++)
        count += !change->items[i].skipped;
    return count;
}

void change_phrase(const struct change *change, char *out, size_t size)
{
    size_t count = 0;
    bool saves = !store_abilities(change->store).whole_paths;
    for (size_t i = 0; i < change->count; i++) {
        const struct change_item *item = &change->items[i];
        count += item->entry.kind != ENTRY_FOLDER;
        saves &= item->save.info.type && item->relative_at == 0;
    }
    if (change->count == 1)
        text_copy(out, size, save_label(&change->items[0].save.info));
    else
        text_format(out, size, "%zu %s%s", count, saves ? "save" : "file", text_plural(count));
}

void change_release(struct change *change)
{
    for (size_t i = 0; i < change->count; i++) {
        save_release(&change->items[i].save);
        buffer_release(&change->items[i].path);
        buffer_release(&change->items[i].set_aside);
    }
    free(change->items);
    listing_release(&change->present);
}

enum dx_status store_begin(struct change *change, struct dx_error *err)
{
    /* Under --read-only a new file may still be made, so first see what is there. */
    const enum dx_status opened = store_use(change->store, change->op, USE_TO_READ, err);
    const struct store_ops *ops = store_ops_now(change->store);
    return ops->begin(change, opened, err);
}

enum dx_status store_convert(struct change *change, struct change_item *item, struct dx_error *err)
{
    const struct store_ops *ops = store_ops_now(change->store);
    return ops->convert ? ops->convert(change, item, err) : DX_OK;
}

static struct entry identified(struct store *store, struct entry entry)
{
    if (store->ops->identify)
        store->ops->identify(store, &entry);
    return entry;
}

enum dx_status store_put(struct change *change, struct change_item *item, struct dx_error *err)
{
    struct operation *op = change->op;
    struct entry existing = { 0 };
    bool clash = false;
    DX_TRY(store_ops_now(change->store)->put(change, item, &clash, &existing, err));
    if (!clash)
        return DX_OK;

    enum answer answer = change->clash == CLASH_REPLACE ? ANSWER_YES : ANSWER_NO;
    if (change->clash == CLASH_ASK) {
        const struct store *store = change->store;
        op->question.incoming = identified(change->source, item->entry);
        op->question.existing = identified(change->store, existing);
        answer = operation_ask(op, QUESTION_CLASH, "%s is already in %s. Replace it?",
                               existing.info.name,
                               store_abilities(store).holds_files ? store->spec : store->name);
    }
    if (answer == ANSWER_ALL || answer == ANSWER_NONE)
        change->clash = answer == ANSWER_ALL ? CLASH_REPLACE : CLASH_SKIP;
    item->replaces = answer == ANSWER_YES || answer == ANSWER_ALL;
    item->skipped = !item->replaces;
    if (item->skipped && answer != ANSWER_CANCEL && op->session->unattended)
        lines_add(&op->warnings, "skipped %s, which is there already", existing.info.name);
    return operation_check_cancel(op, err);
}

/* Each write has been verified, but a later one may have landed on an earlier. */
static enum dx_status check_arrived(struct change *change, struct dx_error *err)
{
    const struct change_item *missing = NULL;
    store_blame(change->store, change->op);
    enum dx_status status = store_ops_now(change->store)->find_missing(change, &missing, err);
    if (status == DX_OK && missing)
        status = DX_FAIL_ADVISING(
            err, DX_ERR_MISMATCH,
            "two names there may be links to one file, or another program is writing there",
            "the copy of %s is not there as it was written", save_label(&missing->entry.info));
    if (status != DX_OK && change->moving)
        dx_prefix(err, "no original was deleted");
    return status;
}

enum dx_status store_commit(struct change *change, struct dx_error *err)
{
    enum dx_status status = store_ops_now(change->store)->commit(change, err);
    /* Among files two names can mean one, so there even a copy is checked. */
    if (status == DX_OK && (change->moving || store_abilities(change->store).holds_files))
        status = check_arrived(change, err);
    for (size_t i = 0; i < change->count; i++) {
        const char *path = buffer_text(&change->items[i].set_aside);
        if (path[0] != '\0' && (status != DX_OK || file_remove(path, NULL) != DX_OK))
            lines_add(&change->op->warnings, "an original that was in the way is kept as %s", path);
    }
    return status;
}

enum dx_status store_remove(struct change *change, struct store *source, struct dx_error *err)
{
    store_blame(source, change->op);
    return store_ops_now(source)->remove(change, source, err);
}

enum dx_status store_edit(struct store *store, struct operation *op, const struct entry *entry,
                          const struct save_edit *edit, const char *comment, struct dx_error *err)
{
    const struct store_abilities can = store_abilities(store);
    if (comment && comment[0] != '\0' && !can.comments && !can.holds_files)
        return DX_FAIL_ADVISING(
            err, DX_ERR_UNSUPPORTED,
            "the DexDrive's .gme and .n64 files have comments, and so do .note files",
            "there is no room for a comment here");
    return store_ops_now(store)->edit(store, op, entry, edit, comment, err);
}

enum dx_status store_make_folder(struct store *store, struct operation *op, const char *name,
                                 struct dx_error *err)
{
    return store->ops->make_folder(store, op, name, err);
}
