#include "write.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

#include "dexc/base/text.h"
#include "files.h"
#include "store/file/save_file.h"
#include "store/history/file_changes.h"
#include "store/session_state.h"

/* The folders of a disk are kept, each under a safe name. */
static void add_folders(struct change_item *item)
{
    char relative[SAVE_NAME_SIZE];
    text_copy(relative, sizeof relative, item->entry.info.name + item->relative_at);
    for (char *rest = relative; item->relative_at > 0 && rest;) {
        const char *component = strsep(&rest, "/");
        char safe[NAME_MAX + 1];
        text_file_name(component, safe, sizeof safe);
        if (rest || item->entry.kind == ENTRY_FOLDER)
            buffer_printf(&item->path, "%s/", safe);
    }
}

static bool is_taken(const struct change *change, const struct change_item *item,
                     int (*compare)(const char *, const char *))
{
    for (const struct change_item *earlier = change->items; earlier < item; earlier++) {
        if (compare(buffer_text(&earlier->path), buffer_text(&item->path)) == 0)
            return true;
    }
    return false;
}

/* Two saves of one batch can come to the same file name; the later gets a number. Case does not
 * count, since the folder may be on a memory stick. */
static enum dx_status name_save(struct change *change, struct change_item *item,
                                struct dx_error *err)
{
    const struct save_format *format = NULL;
    char name[NAME_MAX + 1];
    DX_TRY(save_file_choose_format(&item->save.info, change->format, &format, err));
    save_format_file_name(format, &item->save.info, name, sizeof name);
    DX_TRY(save_file_confirm_loss(change, item, format, name, false, err));

    const size_t folder_length = item->path.size;
    const char *extension = path_extension(name);
    const int stem = (int)(strlen(name) - (extension[0] ? strlen(extension) + 1 : 0));
    buffer_printf(&item->path, "%s", name);
    for (uint32_t number = 2; !item->path.failed && is_taken(change, item, strcasecmp); number++) {
        buffer_truncate(&item->path, folder_length);
        buffer_printf(&item->path, "%.*s (%u)%s", stem, name, number, name + stem);
    }
    return DX_OK;
}

enum dx_status folder_put(struct change *change, struct change_item *item, bool *clash,
                          struct entry *existing, struct dx_error *err)
{
    const char *folder = change->store->spec;
    buffer_printf(&item->path, "%s%s", folder, path_ends_with_slash(folder) ? "" : "/");
    const size_t name_at = item->path.size;
    add_folders(item);
    if (item->entry.kind == ENTRY_FOLDER)
        return buffer_status(&item->path, err);
    if (item->save.info.type)
        DX_TRY(name_save(change, item, err));
    else
        buffer_printf(&item->path, "%s", item->entry.info.name + item->relative_at);
    DX_TRY(buffer_status(&item->path, err));

    const char *path = buffer_text(&item->path);
    if (is_taken(change, item, strcmp))
        return DX_FAIL(err, DX_ERR_EXISTS, "two files are named %s, and a folder can take only one",
                       path + name_at);
    if (file_exists(path)) {
        DX_TRY(save_file_check_not_source(item, path, err));
        *clash = true;
        *existing = (struct entry){ .kind = ENTRY_FILE, .title_pending = true };
        text_copy(existing->info.name, sizeof existing->info.name, path + name_at);
    }
    return DX_OK;
}

static bool comes_from(const struct change_item *item, const struct file_stamp *file)
{
    return !item->skipped && item->origin.device == file->device &&
           item->origin.inode == file->inode;
}

/* Copies the file in the item's way to a name beside it. store_commit removes that in the end. */
static enum dx_status set_aside(struct change *change, struct change_item *item,
                                struct dx_error *err)
{
    const char *path = buffer_text(&item->path);
    struct buffer *kept = &item->set_aside;
    DX_AUTO(buffer) content = { 0 };
    char folder[PATH_MAX];
    uint32_t number = 1;
    DX_TRY(session_check_writable(change->op->session, path, err));
    DX_TRY(file_read(path, &content, err));
    path_parent(path, folder);
    do {
        buffer_truncate(kept, 0);
        buffer_printf(kept, "%s/kept-%u-%.200s", folder, number++, path_name(path));
    } while (!kept->failed && file_exists(buffer_text(kept)));
    enum dx_status status = buffer_status(kept, err);
    if (status == DX_OK)
        status = file_store_unrecorded(buffer_text(kept), buffer_bytes(&content),
                                       FILE_KEEP_EXISTING, err);
    if (status != DX_OK)
        buffer_release(kept);
    return status;
}

/* The file in the way is the original of another item, whose own copy may yet fail. */
static enum dx_status replace_original(struct change *change, struct change_item *item,
                                       const struct file_stamp *old, struct bytes content,
                                       struct file_changes *files, struct dx_error *err)
{
    const char *path = buffer_text(&item->path);
    DX_TRY(set_aside(change, item, err));
    const enum dx_status status = file_changes_store(files, path, content, FILE_REPLACE, err);
    if (status != DX_OK && file_is_unchanged(path, old)) {
        file_remove(buffer_text(&item->set_aside), NULL);
        buffer_release(&item->set_aside);
    }
    DX_TRY(status);
    /* Where that was only a hard link to it, the original lives on under a new stamp. */
    for (size_t i = 0; i < change->count; i++) {
        struct change_item *other = &change->items[i];
        if (!comes_from(other, old))
            continue;
        change_stamp_origin(change, other);
        if (!comes_from(other, old))
            other->origin = (struct file_stamp){ 0 };
    }
    return DX_OK;
}

static enum dx_status store_item(struct change *change, struct change_item *item,
                                 struct bytes content, struct file_changes *files,
                                 struct dx_error *err)
{
    const char *path = buffer_text(&item->path);
    struct file_stamp old;
    digest_sha256(content, item->placed.digest);
    if (!item->replaces)
        return file_changes_store(files, path, content, FILE_KEEP_EXISTING, err);
    const bool exists = file_stamp_read(path, &old);
    for (size_t i = 0; exists && i < change->count; i++) {
        if (comes_from(&change->items[i], &old)) {
            DX_TRY(save_file_check_unchanged(&change->items[i], path, err));
            return replace_original(change, item, &old, content, files, err);
        }
    }
    return file_changes_store(files, path, content, FILE_REPLACE, err);
}

static enum dx_status write_item(struct change *change, struct change_item *item,
                                 struct file_changes *files, struct dx_error *err)
{
    const char *path = buffer_text(&item->path);
    const struct save_format *format = NULL;
    DX_AUTO(buffer) content = { 0 };
    char folder[PATH_MAX];
    DX_TRY(operation_check_cancel(change->op, err));
    if (item->entry.kind == ENTRY_FOLDER)
        return folder_create(path, err);
    path_parent(path, folder);
    DX_TRY(folder_create(folder, err));
    if (!item->save.info.type)
        return store_item(change, item, buffer_bytes(&item->save.payload), files, err);
    DX_TRY(save_file_choose_format(&item->save.info, change->format, &format, err));
    DX_TRY(save_file_encode(change->op, format, &item->save, &content, err));
    return store_item(change, item, buffer_bytes(&content), files, err);
}

enum dx_status folder_commit(struct change *change, struct dx_error *err)
{
    DX_AUTO(file_changes) files = { .op = change->op };
    uint32_t written = 0;
    progress_phase(change->op, "writing");
    for (size_t i = 0; i < change->count; i++) {
        if (change->items[i].skipped)
            continue;
        const enum dx_status status = write_item(change, &change->items[i], &files, err);
        if (status != DX_OK && written > 0)
            dx_prefix(err, "stopped after %u file%s", written, text_plural(written));
        DX_TRY(status);
        written++;
        task_yield_if_slow(change->op->session->loop);
    }
    return DX_OK;
}

/* Within one folder, or through a link, an original's name may by now lead to one of the copies. */
static bool is_a_copy(const struct change *change, const char *path)
{
    struct file_stamp now;
    const bool exists = change->moving && file_stamp_read(path, &now);
    for (size_t i = 0; exists && i < change->count; i++) {
        if (file_stamp_equal(&now, &change->items[i].placed.stamp))
            return true;
    }
    return false;
}

enum dx_status folder_remove(struct change *change, struct store *store, struct dx_error *err)
{
    DX_AUTO(file_changes) files = { .op = change->op };
    DX_AUTO(frame_list) going = { 0 };
    char path[PATH_MAX];
    /* All first, since deleting one name of a file changes the stamp of its other names. */
    for (size_t i = 0; i < change->count; i++) {
        DX_TRY(folder_entry_path(store, &change->items[i].entry, path, err));
        if (change->items[i].skipped || is_a_copy(change, path))
            continue;
        if (change->moving)
            DX_TRY(save_file_check_unchanged(&change->items[i], path, err));
        frame_list_add(&going, (uint32_t)i);
    }
    if (going.failed)
        return DX_NO_MEMORY(err);
    for (size_t i = 0; i < going.count; i++) {
        DX_TRY(folder_entry_path(store, &change->items[going.frames[i]].entry, path, err));
        DX_TRY(file_changes_remove(&files, path, err));
        task_yield_if_slow(store->session->loop);
    }
    return DX_OK;
}

enum dx_status folder_edit(struct store *store, struct operation *op, const struct entry *entry,
                           const struct save_edit *edit, const char *comment, struct dx_error *err)
{
    DX_AUTO_STORE *file = NULL;
    DX_AUTO(listing) inside = { 0 };
    DX_TRY(folder_open_child(store, entry, OPEN_NAMED, &file, err));
    if (!store_abilities(file).one_save)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "%s is not a single save", store_name(file));
    DX_TRY(store_list(file, NULL, LIST_NAMES, &inside, err));
    return store_edit(file, op, &inside.entries[0], edit, comment, err);
}

enum dx_status folder_make_folder(struct store *store, struct operation *op, const char *name,
                                  struct dx_error *err)
{
    char path[PATH_MAX];
    DX_TRY(store_use(store, op, USE_TO_WRITE, err));
    if (!path_join(store->spec, name + (name[0] == '/'), path))
        return file_error(err, ENAMETOOLONG, "make the folder", name);
    return file_exists(path) ? file_error(err, EEXIST, "make the folder", path)
                             : folder_create(path, err);
}
