/* Turns a copy's saves into files. */
#include <stdlib.h>
#include <string.h>

#include "../history/files.h"
#include "../place/folder.h"
#include "../place/image.h"
#include "cargo.h"
#include "dexc/base/text.h"
#include "dexc/console/card_file.h"
#include "dexc/console/console.h"
#include "output.h"

/* Where one save is wanted, "raw" and a name with no extension both mean the format that has none.
 */
static const struct save_format *find_single(const struct save_type *type, const char *word)
{
    for (size_t i = 0; (word[0] == '\0' || text_has_word("raw", word)) && save_format_at(i); i++) {
        const struct save_format *format = save_format_at(i);
        if (format->type == type && format->decode && format->extensions[0] == '\0')
            return format;
    }
    return save_format_find(type, word);
}

/* A move takes the original away, so a form that cannot become that save again needs a yes. */
static enum dx_status confirm_one_way(struct transfer *transfer, const struct cargo *item,
                                      const struct save_format *format, const char *name,
                                      struct dx_error *err)
{
    const struct save_info *info = &item->save.info;
    const bool renamed = format->decode && format->extensions[0] == '\0' && transfer->path &&
                         strcmp(name, info->name) != 0;
    if (renamed)
        lines_add(&transfer->job->result.warnings,
                  "a raw save is known by its file name: %s will come back as %s", info->name,
                  name);
    if (transfer->job->request.kind != JOB_MOVE || transfer->agreed ||
        (!renamed && (format->decode || format == save_format_default(info))))
        return DX_OK;
    transfer->agreed = true;
    return job_confirm(transfer->job, err,
                       "%s will not hold all that is needed to put %s back. Move it there anyway?",
                       name, save_label(info));
}

static enum dx_status choose_format(const struct cargo *item, const char *word,
                                    const struct save_format **out, struct dx_error *err)
{
    const struct save_info *info = &item->save.info;
    *out = word ? find_single(info->type, word) : save_format_default(info);
    if (!*out) {
        output_unknown_format(save_home(info), word ? word : "", FORMATS_OF_SAVES, err);
        return DX_ERR_USAGE;
    }
    if ((*out)->suits && !(*out)->suits(info))
        return DX_FAIL(err, DX_ERR_MISMATCH, "%s cannot be stored as %s", save_label(info),
                       (*out)->title);
    return DX_OK;
}

static enum dx_status encode(struct job *job, const struct save_format *format,
                             const struct cargo *item, struct buffer *out, struct dx_error *err)
{
    if (item->save.comment.size > 0 && !format->has_comment)
        lines_add(&job->result.warnings, "this format has no room for the comment of %s",
                  save_label(&item->save.info));
    return format->encode(&item->save, out, err);
}

/* The folders of a disk are kept, each under a safe name. */
static void add_folders(const struct cargo *item, struct buffer *path)
{
    char relative[SAVE_NAME_SIZE];
    text_copy(relative, sizeof relative, item->entry.info.name + item->relative_at);
    for (char *rest = relative; item->relative_at > 0 && rest;) {
        const char *component = strsep(&rest, "/");
        char safe[NAME_MAX + 1];
        text_file_name(component, safe, sizeof safe);
        if (rest || item->entry.kind == ENTRY_FOLDER)
            buffer_printf(path, "/%s", safe);
    }
}

static bool is_taken(const struct buffer *paths, size_t count, const char *path)
{
    /* Without regard to case, since the folder may be on a memory stick. */
    for (size_t i = 0; i < count; i++) {
        if (strcasecmp(buffer_text(&paths[i]), path) == 0)
            return true;
    }
    return false;
}

/* Two saves of one batch can come to the same file name; the later gets a number. */
static enum dx_status choose_path(struct transfer *transfer, size_t index, struct buffer *paths,
                                  struct dx_error *err)
{
    const struct cargo *item = &transfer->items[index];
    struct buffer *path = &paths[index];
    const struct save_format *format = NULL;
    char name[NAME_MAX + 1];
    buffer_printf(path, "%s", transfer->folder);
    add_folders(item, path);
    if (item->entry.kind == ENTRY_FOLDER)
        return buffer_status(path, err);
    text_copy(name, sizeof name, item->entry.info.name + item->relative_at);
    if (!item->is_plain_file) {
        DX_TRY(choose_format(item, transfer->request->format, &format, err));
        save_format_file_name(format, &item->save.info, name, sizeof name);
        DX_TRY(confirm_one_way(transfer, item, format, name, err));
    }
    const size_t folder_length = path->size;
    const char *extension = path_extension(name);
    const int stem = (int)(strlen(name) - (extension[0] ? strlen(extension) + 1 : 0));
    buffer_printf(path, "/%s", name);
    for (uint32_t number = 2;
         !path->failed && !item->is_plain_file && is_taken(paths, index, buffer_text(path));
         number++) {
        buffer_truncate(path, folder_length);
        buffer_printf(path, "/%.*s (%u)%s", stem, name, number, name + stem);
    }
    return buffer_status(path, err);
}

static enum dx_status check_not_source(const struct transfer *transfer, const struct cargo *item,
                                       const char *path, struct dx_error *err)
{
    char source[PATH_MAX];
    struct file_stamp stamps[2];
    if (transfer->files_in[0] == '\0' ||
        !path_join(transfer->files_in, item->entry.info.name, source))
        text_copy(source, sizeof source, transfer->source->address.base);
    if (file_stamp_read(source, &stamps[0]) && file_stamp_read(path, &stamps[1]) &&
        file_stamp_equal(&stamps[0], &stamps[1]))
        return DX_FAIL(err, DX_ERR_MISMATCH, "%s cannot be copied onto itself", path_name(path));
    return DX_OK;
}

static enum dx_status check_path(struct transfer *transfer, struct cargo *item, const char *path,
                                 struct dx_error *err)
{
    struct entry existing = { .kind = ENTRY_FILE, .title_pending = true };
    if (item->entry.kind == ENTRY_FOLDER || !file_exists(path))
        return DX_OK;
    DX_TRY(check_not_source(transfer, item, path, err));
    text_copy(existing.info.name, sizeof existing.info.name, path + strlen(transfer->folder) + 1);
    if (transfer->clash == CLASH_ASK && transfer->request->target &&
        transfer->request->target->kind == STORE_FOLDER)
        folder_identify(transfer->request->target, &existing);
    return cargo_settle_clash(transfer, item, &existing, err);
}

static enum dx_status store_item(struct transfer *transfer, const struct cargo *item,
                                 const char *path, struct file_changes *changes,
                                 struct dx_error *err)
{
    const enum file_clash clash = item->replaces ? FILE_REPLACE : FILE_KEEP_EXISTING;
    const struct save_format *format = NULL;
    struct buffer file = { 0 };
    char folder[PATH_MAX];
    path_parent(path, folder);
    DX_TRY(folder_create(item->entry.kind == ENTRY_FOLDER ? path : folder, err));
    if (item->entry.kind == ENTRY_FOLDER)
        return DX_OK;
    if (item->is_plain_file)
        return files_store(changes, path, buffer_bytes(&item->save.payload), clash, err);
    DX_TRY(choose_format(item, transfer->request->format, &format, err));
    enum dx_status status = encode(transfer->job, format, item, &file, err);
    if (status == DX_OK)
        status = files_store(changes, path, buffer_bytes(&file), clash, err);
    buffer_release(&file);
    return status;
}

enum dx_status cargo_to_folder(struct transfer *transfer, struct dx_error *err)
{
    struct job *job = transfer->job;
    struct file_changes changes = { .job = job };
    struct buffer *paths = calloc(transfer->count + 1, sizeof *paths);
    enum dx_status status = paths ? DX_OK : DX_NO_MEMORY(err);
    for (size_t i = 0; status == DX_OK && i < transfer->count; i++) {
        status = choose_path(transfer, i, paths, err);
        if (status == DX_OK)
            status = check_path(transfer, &transfer->items[i], buffer_text(&paths[i]), err);
    }
    job->progress.afterwards = 0;
    if (status == DX_OK)
        status = cargo_read_payloads(transfer, NULL, err);
    progress_phase(job, "writing");
    for (size_t i = 0; status == DX_OK && i < transfer->count; i++) {
        if (transfer->items[i].skipped)
            continue;
        status = progress_check_cancel(job, err);
        if (status == DX_OK)
            status =
                store_item(transfer, &transfer->items[i], buffer_text(&paths[i]), &changes, err);
        transfer->carried += status == DX_OK;
        task_breathe(job->session->loop);
    }
    if (status != DX_OK && transfer->carried > 0)
        dx_prefix(err, "stopped after %u file%s", transfer->carried,
                  text_plural(transfer->carried));
    files_end(&changes);
    for (size_t i = 0; paths && i < transfer->count; i++)
        buffer_release(&paths[i]);
    free(paths);
    return status;
}

static enum dx_status encode_as_card(struct transfer *transfer, const struct card_format *format,
                                     struct buffer *out, struct dx_error *err)
{
    struct medium *card = NULL;
    struct card_image image = { .type = format->type };
    struct listing listing = { 0 };
    const struct filesystem *fs = format->type->fs;
    enum dx_status status = image_card_around(&transfer->items[0].save, &card, err);
    DX_TRY(status);
    for (size_t i = 1; status == DX_OK && i < transfer->count; i++) {
        const struct save *save = &transfer->items[i].save;
        status = save->info.type == format->type->saves
                     ? memory_card_add(card, save, err)
                     : DX_FAIL(err, DX_ERR_MISMATCH, "the saves are for different consoles");
    }
    if (status == DX_OK)
        status = fs->list(card, LIST_NAMES, &listing, err);
    for (size_t i = 0; status == DX_OK && i < listing.count; i++) {
        for (size_t k = 0; k < transfer->count; k++) {
            const struct save *save = &transfer->items[k].save;
            if (save_same(&listing.entries[i].info, &save->info))
                buffer_append(&image.comments[listing.entries[i].slot - 1], save->comment.data,
                              save->comment.size);
        }
    }
    if (status == DX_OK)
        status = memory_card_image(card, &image.frames, err);
    if (status == DX_OK)
        status = card_format_encode(format, &image, out, &transfer->job->result.warnings, err);
    listing_release(&listing);
    card_image_release(&image);
    medium_destroy(card);
    return status;
}

/* A single-save format where the word allows one; otherwise a new card that holds the saves. */
static enum dx_status choose_file_format(const struct transfer *transfer,
                                         const struct save_format **single,
                                         const struct card_format **card, struct dx_error *err)
{
    const struct save_info *info = &transfer->items[0].save.info;
    const char *word = output_format_word(transfer->job, transfer->path);
    const bool one = transfer->count == 1 && transfer->items[0].entry.kind != ENTRY_FOLDER;
    const struct save_format *usual = save_format_default(info);
    *single = one ? find_single(info->type, word) : NULL;
    *card = *single ? NULL : card_format_find(save_home(info), word);
    if (*single)
        return choose_format(&transfer->items[0], word, single, err);
    if (*card)
        return DX_OK;
    if (driver_for_format(word)) {
        dx_error_set(err, DX_ERR_NOT_FOUND, "there is no disk %s yet", transfer->path);
        dx_advise(err, "`dexc format` makes one");
        return DX_ERR_NOT_FOUND;
    }
    if (!one) {
        dx_error_set(err, DX_ERR_USAGE, "%s cannot go into the one file %s", transfer->phrase,
                     transfer->path);
        dx_advise(err, "name a folder; a slash at its end has it made");
        return DX_ERR_USAGE;
    }
    if (card_format_find(transfer->items[0].entry.holds, word) && transfer->items[0].entry.holds) {
        dx_error_set(err, DX_ERR_USAGE, "%s is a card itself, and a copy would not convert it",
                     info->name);
        dx_advise(err, "use `dexc convert '%s#%s' %s`", transfer->source->given, info->name,
                  transfer->path);
        return DX_ERR_USAGE;
    }
    /* A file that comes out just as it is may be given any name. */
    *single = usual;
    if (usual && !transfer->request->format && (word[0] == '\0' || !usual->decode))
        return DX_OK;
    output_unknown_format(save_home(info), word, FORMATS_OF_BOTH, err);
    return DX_ERR_USAGE;
}

enum dx_status cargo_to_file(struct transfer *transfer, struct dx_error *err)
{
    struct job *job = transfer->job;
    const struct save_format *single = NULL;
    const struct card_format *card = NULL;
    struct buffer file = { 0 };
    enum file_clash clash = FILE_KEEP_EXISTING;
    DX_TRY(choose_file_format(transfer, &single, &card, err));
    if (job->request.kind != JOB_CONVERT)
        DX_TRY(check_not_source(transfer, &transfer->items[0], transfer->path, err));
    if (!card)
        DX_TRY(
            confirm_one_way(transfer, &transfer->items[0], single, path_name(transfer->path), err));
    DX_TRY(output_agree(job, transfer->path, &clash, err));
    job->progress.afterwards = 0;
    DX_TRY(cargo_read_payloads(transfer, NULL, err));
    enum dx_status status = card ? encode_as_card(transfer, card, &file, err)
                                 : encode(job, single, &transfer->items[0], &file, err);
    if (status == DX_OK)
        status = output_store(job, transfer->path, buffer_bytes(&file), clash, err);
    transfer->carried = status == DX_OK ? (uint32_t)transfer->count : 0;
    buffer_release(&file);
    return status;
}
