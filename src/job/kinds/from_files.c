/* Makes a copy's cargo out of host files. */
#include <errno.h>
#include <string.h>

#include "../place/folder.h"
#include "../place/folder_walk.h"
#include "../place/image.h"
#include "cargo.h"
#include "dexc/base/text.h"
#include "dexc/console/console.h"

static enum dx_status import_file(struct transfer *transfer, struct cargo *item, const char *path,
                                  struct dx_error *err)
{
    struct store *card = transfer->card;
    const char *name = item->entry.info.name + item->relative_at;
    struct buffer content = { 0 };
    char on_disk[SAVE_NAME_SIZE];
    cargo_path_on_disk(transfer->request, name, strcspn(name, "/"), on_disk);
    enum dx_status status = file_read(path, &content, err);
    while (status == DX_OK) {
        save_release(&item->save);
        status =
            card->fs->import_file(card->card, path_name(name),
                                  cargo_goes_to_disk(transfer) ? on_disk : transfer->request->name,
                                  buffer_bytes(&content), &item->save, err);
        if (!card_supplied(card, transfer->job, &status, err))
            break;
    }
    buffer_release(&content);
    return status;
}

static enum dx_status read_single_save(struct transfer *transfer, struct cargo *item,
                                       const char *path, struct dx_error *err)
{
    struct listing listing = { 0 };
    const bool named = request_names_saves(transfer->request) || transfer->loose_files;
    struct store *file = named ? store_open_private(transfer->job->session, path)
                               : folder_peek(transfer->job->session, path);
    enum dx_status status =
        file ? card_open(file, NULL, err) : DX_FAIL(err, DX_ERR_FORMAT, "this is not a save");
    if (status == DX_OK && !image_single_save(file)) {
        status = DX_FAIL(err, DX_ERR_FORMAT, "this is a whole %s", medium_word(file));
        dx_advise(err, "open it and copy the saves that you want, or restore it");
    }
    if (status == DX_OK)
        status = card_list(file, NULL, LIST_TITLES, &listing, err);
    if (status == DX_OK && listing.entries[0].cut_short)
        status = cargo_refuse_cut_short(&listing.entries[0], err);
    if (status == DX_OK)
        status = card_read_save(file, NULL, &listing.entries[0], &item->save, err);
    if (status != DX_OK && named)
        progress_attend(transfer->job, file);
    job_warn_of(transfer->job, &listing.warnings);
    listing_release(&listing);
    store_close_private(file);
    return status;
}

/* Saves that are bare data have only their file's name to be known by. DX_ERR_FORMAT leaves the
 * earlier error as it is. */
static enum dx_status read_by_name(struct cargo *item, const char *path, struct dx_error *err)
{
    struct buffer content = { 0 };
    enum dx_status status = file_read(path, &content, NULL) == DX_OK ? DX_ERR_FORMAT : DX_ERR_IO;
    for (size_t i = 0; status == DX_ERR_FORMAT && card_type_at(i); i++) {
        const struct save_type *type = card_type_at(i)->saves;
        if (type->read_loose_file)
            status =
                type->read_loose_file(path_name(path), buffer_bytes(&content), &item->save, err);
    }
    buffer_release(&content);
    return status == DX_ERR_IO ? DX_ERR_FORMAT : status;
}

static enum dx_status add_file(struct transfer *transfer, const struct entry *entry, bool optional,
                               struct dx_error *err)
{
    char path[PATH_MAX];
    enum dx_status status = DX_OK;
    struct cargo *item = cargo_add(transfer, entry);
    if (!item || !path_join(transfer->files_in, entry->info.name, path))
        return DX_NO_MEMORY(err);
    if (transfer->loose_files)
        item->relative_at = (size_t)(path_name(entry->info.name) - entry->info.name);
    if (transfer->card && transfer->card->fs->import_file) {
        status = import_file(transfer, item, path, err);
    } else if (!transfer->folder || transfer->request->format ||
               (transfer->loose_files && transfer->request->pattern_count == 0)) {
        status = read_single_save(transfer, item, path, err);
        if (status == DX_ERR_FORMAT && !transfer->card && !optional)
            status = read_by_name(item, path, err);
    } else {
        item->is_plain_file = true;
        status = file_read(path, &item->save.payload, err);
    }
    /* "All" of a folder means all that can go there. */
    const bool foreign =
        status == DX_OK && transfer->card && item->save.info.type != transfer->card->type->saves;
    if (optional && (status == DX_ERR_FORMAT || status == DX_ERR_UNSUPPORTED ||
                     status == DX_ERR_PROTECTED || status == DX_ERR_DAMAGED || foreign)) {
        if (!transfer->only_compared) {
            lines_add(&transfer->job->result.warnings, "left out %s: %s", entry->info.name,
                      foreign ? "it is for another console" : err->message);
        }
        save_release(&transfer->items[--transfer->count].save);
        return DX_OK;
    }
    task_breathe(transfer->job->session->loop);
    return status == DX_OK ? progress_check_cancel(transfer->job, err) : status;
}

/* Only a disk has folders to take one. */
static enum dx_status enter_folder(struct transfer *transfer, struct folder_walk *walk,
                                   const struct entry *folder, bool optional, struct dx_error *err)
{
    char path[PATH_MAX];
    if (!path_join(transfer->files_in, folder->info.name, path))
        return file_error(err, ENAMETOOLONG, "copy", folder->info.name);
    if (cargo_goes_to_disk(transfer) && !file_is_link(path))
        return folder_walk_enter(walk, path, err);
    if (optional && !transfer->only_compared)
        lines_add(&transfer->job->result.warnings, "left out the folder %s", folder->info.name);
    if (optional)
        return DX_OK;
    dx_error_set(err, DX_ERR_UNSUPPORTED, "%s is a folder", folder->info.name);
    dx_advise(err, "open it and copy the files that you want");
    return DX_ERR_UNSUPPORTED;
}

static enum dx_status add_tree(struct transfer *transfer, const struct entry *top, bool optional,
                               struct dx_error *err)
{
    struct folder_walk walk = { 0 };
    const struct entry *found = NULL;
    const size_t name_at = strlen(transfer->files_in) + !path_ends_with_slash(transfer->files_in);
    enum dx_status status = enter_folder(transfer, &walk, top, optional, err);
    while (status == DX_OK && (found = folder_walk_next(&walk))) {
        const char *name = buffer_text(&walk.path) + name_at;
        struct entry entry = *found;
        text_copy(entry.info.name, sizeof entry.info.name, name);
        if (strlen(name) >= SAVE_NAME_SIZE)
            status =
                DX_FAIL(err, DX_ERR_UNSUPPORTED, "%s lies too deep in %s: a path can have %d bytes",
                        found->info.name, top->info.name, SAVE_NAME_SIZE - 1);
        else if (entry.kind == ENTRY_FOLDER)
            status = enter_folder(transfer, &walk, &entry, optional, err);
        else
            status = add_file(transfer, &entry, optional, err);
    }
    return folder_walk_end(&walk, status, err);
}

enum dx_status cargo_from_loose_files(struct transfer *transfer, struct listing *chosen,
                                      struct dx_error *err)
{
    text_copy(transfer->files_in, PATH_MAX, "/");
    for (size_t i = 0; i <= transfer->request->pattern_count; i++) {
        char path[PATH_MAX];
        struct entry *entry = listing_add(chosen);
        if (!entry)
            return DX_NO_MEMORY(err);
        path_absolute(i == 0 ? transfer->source->spec : transfer->request->patterns[i - 1], path);
        if (strlen(path) > SAVE_NAME_SIZE)
            return file_error(err, ENAMETOOLONG, "copy", path);
        entry->kind = ENTRY_FILE;
        text_copy(entry->info.name, sizeof entry->info.name, path + 1);
        DX_TRY(add_file(transfer, entry, false, err));
    }
    return DX_OK;
}

enum dx_status cargo_from_folder(struct transfer *transfer, struct listing *chosen,
                                 struct dx_error *err)
{
    text_copy(transfer->files_in, PATH_MAX, transfer->source->spec);
    DX_TRY(select_saves(transfer->job, transfer->request, SELECT_LIVE, LIST_NAMES, chosen, err));
    const bool optional = !request_names_saves(transfer->request);
    for (size_t i = 0; i < chosen->count; i++) {
        const struct entry *entry = &chosen->entries[i];
        DX_TRY(entry->kind == ENTRY_FOLDER ? add_tree(transfer, entry, optional, err)
                                           : add_file(transfer, entry, optional, err));
    }
    return DX_OK;
}
