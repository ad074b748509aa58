/* The jobs that only look: list, read, info and icon. */
#include <string.h>

#include "../place/folder.h"
#include "../place/image.h"
#include "dexc/text.h"
#include "output.h"
#include "select.h"

enum dx_status run_list(struct job *job, struct dx_error *err)
{
    struct place *place = job->request.place;
    struct listing listing = { 0 };
    DX_TRY(place->kind == PLACE_FOLDER ? folder_refresh(place, err) : card_open(place, job, err));
    const enum dx_status status = list_place(job, place, LIST_TITLES, &listing, err);
    if (place->kind != PLACE_FOLDER && (status == DX_OK || status == DX_ERR_UNFORMATTED))
        warn_of_unfinished_job(job, place);
    if (status == DX_OK) {
        frame_list_release(&place->focus);
        place_set_listing(place, &listing);
    }
    listing_release(&listing);
    return status;
}

static enum dx_status read_entry(struct job *job, struct place *place, const struct entry *entry,
                                 bool payload, struct dx_error *err)
{
    struct job *reader = place == job->request.place ? job : NULL;
    if (entry->kind == ENTRY_FOLDER)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "%s is a folder", entry->info.name);
    if (payload)
        DX_TRY(card_read_save(place, reader, entry, &job->result.save, err));
    const enum dx_status status = card_preview(place, reader, entry, &job->result.preview, err);
    if (status != DX_OK && !payload)
        return status;
    return card_make_sure(place, reader, CONFIRM_SAMPLES, err);
}

/* A single save is read as one; any other file, as it is. */
static enum dx_status read_from_folder(struct job *job, const struct entry *entry, bool payload,
                                       struct dx_error *err)
{
    struct save *save = &job->result.save;
    struct listing listing = { 0 };
    char path[PATH_MAX];
    path_join(job->request.place->spec, entry->info.name, path);
    struct place *file = folder_peek(job->session, path);
    enum dx_status status = DX_OK;
    if (file && image_single_save(file)) {
        status = card_list(file, NULL, LIST_TITLES, &listing, err);
        if (status == DX_OK)
            status = read_entry(job, file, &listing.entries[0], payload, err);
    } else {
        folder_preview(job->request.place, entry, &job->result.preview);
        text_printable(entry->info.name, save->info.name, sizeof save->info.name);
        status = payload ? file_read(path, &save->payload, err) : DX_OK;
        save->info.size = (uint32_t)save->payload.size;
    }
    listing_release(&listing);
    place_close_private(file);
    return status;
}

static enum dx_status read_chosen(struct job *job, bool payload, struct dx_error *err)
{
    struct place *place = job->request.place;
    struct entry entry;
    if (place->kind != PLACE_FOLDER)
        DX_TRY(card_open(place, job, err));
    DX_TRY(select_one(job, SELECT_LIVE_FIRST, LIST_NAMES, &entry, err));
    job->result.save.info = entry.info;
    if (entry.deleted)
        lines_add(&job->result.warnings, "%s is a deleted save", save_label(&entry.info));
    return place->kind == PLACE_FOLDER ? read_from_folder(job, &entry, payload, err)
                                       : read_entry(job, place, &entry, payload, err);
}

enum dx_status run_read(struct job *job, struct dx_error *err)
{
    return read_chosen(job, true, err);
}

static enum dx_status store_icon(struct job *job, const struct picture *icon, struct dx_error *err)
{
    const struct job_request *request = &job->request;
    const char *kind = request->format ? request->format : path_extension(request->path);
    struct buffer file = { 0 };
    enum file_clash clash = FILE_KEEP_EXISTING;
    if (!text_has_word("png gif", kind))
        return DX_FAIL(err, DX_ERR_USAGE, "an icon is stored as .png or .gif");
    DX_TRY(output_agree(job, request->path, &clash, err));
    enum dx_status status = text_has_word("png", kind) ? picture_encode_png(icon, &file, err)
                                                       : picture_encode_gif(icon, &file, err);
    if (status == DX_OK)
        status = output_store(job, request->path, buffer_bytes(&file), clash, err);
    job_summarise(job, "Stored the icon as %s", request->path);
    buffer_release(&file);
    return status;
}

enum dx_status run_icon(struct job *job, struct dx_error *err)
{
    const struct preview *preview = &job->result.preview;
    const struct picture *icon = job->request.other_icon ? &preview->other_icon : &preview->icon;
    DX_TRY(read_chosen(job, false, err));
    if (icon->frames == 0) {
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "%s has no %sicon",
                       save_label(&job->result.save.info),
                       job->request.other_icon ? "PocketStation " : "");
    }
    return job->request.path ? store_icon(job, icon, err) : DX_OK;
}

static enum dx_status describe_device(struct job *job, struct dx_error *err)
{
    struct place *place = job->request.place;
    struct facts *facts = &job->result.facts;
    struct device *device = NULL;
    DX_TRY(card_lock(place, job, &device, err));
    facts_add(facts, place->kind == PLACE_DEVICE ? "Device" : "Image", "%s", device->label);
    facts_add(facts, "System", "%s", system_info(device->system)->name);
    job_warn_of(job, &device->warnings);
    const enum dx_status status =
        device->ops->describe ? device->ops->describe(device, facts, err) : DX_OK;
    return card_unlock(place, job, status == DX_ERR_NO_CARD ? DX_OK : status);
}

static enum dx_status describe_card(struct job *job, struct dx_error *err)
{
    struct place *place = job->request.place;
    struct facts *facts = &job->result.facts;
    struct facts more = { 0 };
    struct listing listing = { 0 };
    enum dx_status status = card_list(place, job, LIST_NAMES, &listing, err);
    while (status == DX_OK) {
        facts_release(&more);
        status = place->fs->describe(place->card, &more, err);
        if (!card_supplied(place, job, &status, err))
            break;
    }
    for (size_t i = 0; status == DX_OK && i < more.labels.count; i++) {
        if (!facts_find(facts, more.labels.items[i]))
            facts_add(facts, more.labels.items[i], "%s", more.values.items[i]);
    }
    job_warn_of(job, &listing.warnings);
    facts_release(&more);
    listing_release(&listing);
    return status;
}

enum dx_status run_info(struct job *job, struct dx_error *err)
{
    struct place *place = job->request.place;
    if (place->kind == PLACE_FOLDER) {
        DX_TRY(folder_refresh(place, err));
        facts_add(&job->result.facts, "Folder", "%s", place->spec);
        facts_add(&job->result.facts, "Entries", "%zu", place->listing.count);
        return DX_OK;
    }
    struct dx_error why;
    enum dx_status status = card_open(place, job, &why);
    if (status != DX_OK && (status != DX_ERR_NO_CARD || !place_device(place))) {
        *err = why;
        return status;
    }
    facts_add(&job->result.facts, "Place", "%s", place->spec);
    DX_TRY(describe_device(job, err));
    if (status == DX_OK && !image_single_save(place))
        status = describe_card(job, &why);
    if (status == DX_ERR_NO_CARD || status == DX_ERR_UNFORMATTED)
        facts_add(&job->result.facts, "State", "%s", why.message);
    else if (status != DX_OK)
        *err = why;
    return status == DX_ERR_NO_CARD || status == DX_ERR_UNFORMATTED ? DX_OK : status;
}
