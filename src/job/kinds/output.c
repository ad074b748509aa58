#include "output.h"

#include <string.h>

#include "../history/files.h"
#include "../place/image.h"
#include "dexc/base/text.h"
#include "dexc/console/card_file.h"
#include "dexc/console/console.h"

bool output_is_stream(const char *path)
{
    return strcmp(path, "-") == 0;
}

enum dx_status output_agree(struct job *job, const char *path, enum file_clash *clash,
                            struct dx_error *err)
{
    struct new_file trial;
    *clash = FILE_KEEP_EXISTING;
    if (output_is_stream(path))
        return DX_OK;
    DX_TRY(new_file_open(&trial, path, err));
    new_file_discard(&trial);
    if (!file_exists(path))
        return DX_OK;
    if (job->session->read_only)
        return files_refuse_change(path, err);
    *clash = FILE_REPLACE;
    return job_confirm(job, err, "%s exists already. Replace it?", path);
}

enum dx_status output_store(struct job *job, const char *path, struct bytes content,
                            enum file_clash clash, struct dx_error *err)
{
    struct file_changes changes = { .job = job };
    if (output_is_stream(path)) {
        buffer_append(&job->result.output, content.data, content.size);
        return buffer_status(&job->result.output, err);
    }
    const enum dx_status status = clash == FILE_REPLACE
                                      ? files_store(&changes, path, content, clash, err)
                                      : files_store_unrecorded(path, content, clash, err);
    files_end(&changes);
    if (status == DX_OK)
        path_absolute(path, job->result.path);
    return status;
}

enum dx_status output_commit(struct job *job, struct new_file *file, enum file_clash clash,
                             struct dx_error *err)
{
    DX_TRY(new_file_commit(file, clash, err));
    path_absolute(file->path, job->result.path);
    return DX_OK;
}

const char *output_format_word(const struct job *job, const char *path)
{
    return job->request.format ? job->request.format : path_extension(path);
}

enum dx_status output_unknown_format(const struct card_type *type, const char *word,
                                     enum formats_offered offered, struct dx_error *err)
{
    struct buffer names = { 0 };
    for (size_t i = 0; (offered & FORMATS_OF_CARDS) && card_format_at(i); i++) {
        if (!type || card_format_at(i)->type == type)
            buffer_printf(&names, " %s", card_format_at(i)->name);
    }
    for (size_t i = 0; (offered & FORMATS_OF_SAVES) && save_format_at(i); i++) {
        if (save_format_at(i)->type == (type ? type->saves : NULL))
            buffer_printf(&names, " %s", save_format_at(i)->name);
    }
    for (size_t i = 0; (offered & FORMATS_OF_CARDS) && driver_at(i); i++) {
        if (driver_at(i)->file_formats && (!type || card_type_find(driver_at(i)->card_key) == type))
            buffer_printf(&names, " %s", driver_at(i)->file_formats);
    }
    const char *console = type ? type->console : "card";
    if (word[0] == '\0')
        dx_error_set(err, DX_ERR_USAGE, "the file's name does not say which %s format to use",
                     console);
    else
        dx_error_set(err, DX_ERR_USAGE, "\"%s\" is no %s format that fits here", word, console);
    dx_advise(err, "use another extension, or --format with one of:%s", buffer_text(&names));
    buffer_release(&names);
    return DX_ERR_USAGE;
}

/* A new file gets one card out of a file that may hold more. */
static void warn_of_the_rest(struct job *job, const struct store *store)
{
    if (image_card_file(store) && image_card_file(store)->has_cartridge_saves)
        lines_add(&job->result.warnings,
                  "%s holds cartridge saves too, which are not in the new file", store_name(store));
    for (uint32_t part = 1; store->kind == STORE_IMAGE && part <= store_abilities(store).parts;
         part++) {
        char spec[PATH_MAX];
        struct listing listing = { 0 };
        struct dx_error ignored;
        store_part_spec(store, part, spec);
        struct store *other =
            part == store->address.part + 1 ? NULL : store_open_private(job->session, spec);
        if (other && card_open(other, NULL, &ignored) == DX_OK &&
            card_list(other, NULL, LIST_NAMES, &listing, &ignored) == DX_OK && listing.count > 0)
            lines_add(&job->result.warnings, "%s holds saves too, which are not in the new file",
                      store_name(other));
        listing_release(&listing);
        store_close_private(other);
    }
}

enum dx_status output_encode_card(struct job *job, const struct card_format *format,
                                  struct medium *card, const struct store *source,
                                  struct buffer *out, struct dx_error *err)
{
    const struct card_file *old = source ? image_card_file(source) : NULL;
    const bool alike = old && format && old->card_format == format && source->address.part == 0;
    if (source && !alike)
        warn_of_the_rest(job, source);
    if (!format)
        return memory_card_image(card, out, err);
    struct card_image image = { .type = format->type };
    for (uint32_t slot = 1; source && slot <= CARD_COMMENT_SLOTS; slot++)
        buffer_printf(&image.comments[slot - 1], "%s",
                      store_comment(source, &(struct entry){ .slot = slot }));
    enum dx_status status = memory_card_image(card, &image.frames, err);
    if (status == DX_OK)
        status = alike ? card_file_update(old, &image, out, &job->result.warnings, err)
                       : card_format_encode(format, &image, out, &job->result.warnings, err);
    card_image_release(&image);
    return status;
}

bool output_can_export(const struct store *store, const char *format)
{
    const struct device *device = store_device(store);
    const struct driver *driver = driver_for_format(format);
    return device && device->ops->export_as && driver &&
           strcmp(driver->card_key, device->card_key) == 0;
}

enum dx_status output_export(struct job *job, struct store *store, const char *format,
                             const char *path, enum file_clash clash, struct dx_error *err)
{
    struct new_file file;
    struct device *device = NULL;
    if (output_is_stream(path))
        return DX_FAIL(err, DX_ERR_USAGE, "a whole disk image needs a file to go to");
    DX_TRY(new_file_open(&file, path, err));
    progress_phase(job, "converting");
    struct lines notes = { 0 };
    enum dx_status status = card_lock(store, job, &device, err);
    if (status == DX_OK)
        status =
            card_unlock(store, job, device->ops->export_as(device, format, &file, &notes, err));
    job_warn_of(job, &notes);
    lines_release(&notes);
    if (status == DX_OK)
        status = card_make_sure(store, job, CONFIRM_SAMPLES, err);
    if (status == DX_OK)
        status = progress_check_cancel(job, err);
    if (status == DX_OK)
        status = output_commit(job, &file, clash, err);
    new_file_discard(&file);
    return status;
}

enum dx_status read_whole_card(struct job *job, struct store *store, struct medium **out,
                               struct dx_error *err)
{
    const struct geometry *geometry = medium_geometry(store->card);

    struct frame_list all = { 0 };
    frame_list_add_range(&all, 0, geometry->frames);
    enum dx_status status = card_fetch_all(store, job, &all, err);
    frame_list_release(&all);
    if (status == DX_OK)
        status = card_make_sure(store, job, CONFIRM_SAMPLES, err);
    DX_TRY(status);
    *out = medium_create(geometry);
    for (uint32_t frame = 0; *out && status == DX_OK && frame < geometry->frames; frame++) {
        if (!medium_owns(store->card, frame))
            status = DX_FAIL(err, DX_ERR_CHANGED, "it changed while it was being read");
        else if (!medium_store(*out, frame, medium_peek(store->card, frame)))
            status = DX_NO_MEMORY(err);
    }
    return *out ? status : DX_NO_MEMORY(err);
}

enum dx_status make_acceptable(const struct filesystem *fs, struct medium *card, bool apply,
                               struct lines *reasons, struct dx_error *err)
{
    if (!fs->plan_make_acceptable)
        return DX_OK;
    struct plan *plan = plan_create(card);
    enum dx_status status = plan ? fs->plan_make_acceptable(plan, reasons, err) : DX_NO_MEMORY(err);
    if (status == DX_OK && apply)
        status = plan_apply(plan, err);
    plan_destroy(plan);
    return status == DX_ERR_UNFORMATTED ? DX_OK : status;
}
