#include "dexc/store/access.h"

#include <string.h>

#include "dexc/base/text.h"
#include "store_ops.h"

void store_remove_job(struct store *store)
{
    if (store)
        store->jobs--;
    store_release(store);
}

const char *store_location(const struct store *store)
{
    return store->address.base;
}

void store_blame(const struct store *store, struct operation *op)
{
    if (!op || !store)
        return;
    text_copy(op->blamed, sizeof op->blamed, store->given);
    text_copy(op->blamed_name, sizeof op->blamed_name, store->name);
}

enum dx_status store_use(struct store *store, struct operation *op, enum store_use use,
                         struct dx_error *err)
{
    store_blame(store, op);
    const enum dx_status status = store->ops->use ? store->ops->use(store, op, use, err) : DX_OK;
    if (op && !store->user) {
        store->user_ops = store_ops_now(store);
        store->user = op;
    }
    return status;
}

void store_end_use(struct store *store, struct operation *op, bool changed)
{
    if (!store)
        return;
    if (store->user == op)
        store->user = NULL;
    store->ops->end_use(store, op, changed);
    event_raise(&store->wake);
}

enum dx_status store_list(struct store *store, struct operation *op, enum list_depth depth,
                          struct listing *out, struct dx_error *err)
{
    store_blame(store, op);
    return store->ops->list(store, op, depth, out, err);
}

enum dx_status store_read_payload(struct store *store, struct operation *op,
                                  const struct entry *entry, struct save *out,
                                  struct event *arrived, struct dx_error *err)
{
    return store->ops->read_payload(store, op, entry, out, arrived, err);
}

enum dx_status store_read(struct store *store, struct operation *op, const struct entry *entry,
                          struct save *out, struct dx_error *err)
{
    out->info = entry->info;
    buffer_release(&out->comment);
    buffer_printf(&out->comment, "%s", store_comment(store, entry));
    DX_TRY(buffer_status(&out->comment, err));
    return store_read_payload(store, op, entry, out, NULL, err);
}

enum dx_status store_read_preview(struct store *store, struct operation *op,
                                  const struct entry *entry, struct preview *out,
                                  struct dx_error *err)
{
    preview_release(out);
    return store->ops->read_preview(store, op, entry, out, err);
}

enum dx_status store_describe(struct store *store, struct operation *op, struct facts *out,
                              struct dx_error *err)
{
    store_blame(store, op);
    return store->ops->describe(store, op, out, err);
}

enum dx_status store_read_as_save(struct store *store, struct operation *op,
                                  const struct entry *entry, enum opening opening, struct save *out,
                                  struct dx_error *err)
{
    return store->ops->read_as_save(store, op, entry, opening, out, err);
}

enum dx_status store_list_below(struct store *store, const struct entry *folder,
                                struct listing *out, struct dx_error *err)
{
    return store->ops->list_below(store, folder, out, err);
}

enum dx_status store_visit(struct store *store, struct operation *op, store_visitor *visit,
                           void *context, struct dx_error *err)
{
    DX_TRY(store_use(store, op, USE_TO_READ, err));
    return store->ops->visit ? store->ops->visit(store, op, visit, context, err)
                             : visit(store, op, context, err);
}

bool entry_is_inside(const struct entry *entry, const struct entry *folder)
{
    return folder->kind == ENTRY_FOLDER && text_starts_with(entry->info.name, folder->info.name) &&
           entry->info.name[strlen(folder->info.name)] == '/';
}

enum dx_status entry_find_again(const struct listing *listing, const struct entry *earlier,
                                struct entry *out, struct dx_error *err)
{
    const struct entry *found = NULL;
    for (size_t i = 0; i < listing->count; i++) {
        const struct entry *entry = &listing->entries[i];
        if (entry->deleted != earlier->deleted)
            continue;
        /* A file's number in a folder means nothing from one listing to the next. */
        if (strcmp(entry->info.name, earlier->info.name) == 0 &&
            (!listing->type || entry->slot == earlier->slot)) {
            found = entry;
            break;
        }
        if (listing->type && !entry->deleted && entry->kind == earlier->kind &&
            save_same(&entry->info, &earlier->info))
            found = entry;
    }
    if (!found)
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "%s is no longer there", save_label(&earlier->info));
    *out = *found;
    return DX_OK;
}
