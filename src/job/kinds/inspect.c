/* The jobs that only look: list, read, info and icon. */
#include <string.h>

#include "../place/folder.h"
#include "../place/image.h"
#include "dexc/base/text.h"
#include "dexc/console/console.h"
#include "output.h"
#include "select.h"

enum dx_status run_list(struct job *job, struct dx_error *err)
{
    struct store *store = job->request.store;
    struct listing listing = { 0 };
    DX_TRY(store->kind == STORE_FOLDER ? folder_refresh(store, err) : card_open(store, job, err));
    const enum dx_status status = list_place(job, store, LIST_TITLES, &listing, err);
    if (store->kind != STORE_FOLDER && (status == DX_OK || status == DX_ERR_UNFORMATTED))
        warn_of_unfinished_job(job, store);
    if (status == DX_OK) {
        frame_list_release(&store->focus);
        store_set_listing(store, &listing);
    }
    listing_release(&listing);
    return status;
}

static enum dx_status read_entry(struct job *job, struct store *store, const struct entry *entry,
                                 bool payload, struct dx_error *err)
{
    struct job *reader = store == job->request.store ? job : NULL;
    if (entry->kind == ENTRY_FOLDER)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "%s is a folder", entry->info.name);
    if (payload)
        DX_TRY(card_read_save(store, reader, entry, &job->result.save, err));
    const enum dx_status status = card_preview(store, reader, entry, &job->result.preview, err);
    if (status != DX_OK && !payload)
        return status;
    return card_make_sure(store, reader, CONFIRM_SAMPLES, err);
}

/* A single save is read as one; any other file, as it is. */
static enum dx_status read_from_folder(struct job *job, const struct entry *entry, bool payload,
                                       struct dx_error *err)
{
    struct save *save = &job->result.save;
    struct listing listing = { 0 };
    char path[PATH_MAX];
    path_join(job->request.store->spec, entry->info.name, path);
    struct store *file = folder_peek(job->session, path);
    enum dx_status status = DX_OK;
    if (file && image_single_save(file)) {
        status = card_list(file, NULL, LIST_TITLES, &listing, err);
        if (status == DX_OK)
            status = read_entry(job, file, &listing.entries[0], payload, err);
    } else {
        folder_preview(job->request.store, entry, &job->result.preview);
        text_printable(entry->info.name, save->info.name, sizeof save->info.name);
        status = payload ? file_read(path, &save->payload, err) : DX_OK;
        save->info.size = (uint32_t)save->payload.size;
    }
    listing_release(&listing);
    store_close_private(file);
    return status;
}

static enum dx_status read_chosen(struct job *job, bool payload, struct dx_error *err)
{
    struct store *store = job->request.store;
    struct entry entry;
    if (store->kind != STORE_FOLDER)
        DX_TRY(card_open(store, job, err));
    DX_TRY(select_one(job, SELECT_LIVE_FIRST, LIST_NAMES, &entry, err));
    job->result.save.info = entry.info;
    if (entry.deleted)
        lines_add(&job->result.warnings, "%s is a deleted save", save_label(&entry.info));
    return store->kind == STORE_FOLDER ? read_from_folder(job, &entry, payload, err)
                                       : read_entry(job, store, &entry, payload, err);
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
    struct store *store = job->request.store;
    struct facts *facts = &job->result.facts;
    struct device *device = NULL;
    DX_TRY(card_lock(store, job, &device, err));
    const bool is_device = store->kind == STORE_DEVICE;
    facts_add_text(facts, is_device ? "device" : "image", is_device ? "Device" : "Image", "%s",
                   device->label);
    facts_add_text(facts, "system", "System", "%s", card_type_find(device->card_key)->console);
    job_warn_of(job, &device->warnings);
    const enum dx_status status =
        device->ops->describe ? device->ops->describe(device, facts, err) : DX_OK;
    return card_unlock(store, job, status == DX_ERR_NO_CARD ? DX_OK : status);
}

static enum dx_status describe_card(struct job *job, struct dx_error *err)
{
    struct store *store = job->request.store;
    struct facts *facts = &job->result.facts;
    struct facts more = { 0 };
    struct listing listing = { 0 };
    enum dx_status status = card_list(store, job, LIST_NAMES, &listing, err);
    while (status == DX_OK) {
        facts_release(&more);
        status = store->fs->describe(store->card, &more, err);
        if (!card_supplied(store, job, &status, err))
            break;
    }
    if (status == DX_OK)
        facts_add_all(facts, &more);
    job_warn_of(job, &listing.warnings);
    facts_release(&more);
    listing_release(&listing);
    return status;
}

enum dx_status run_info(struct job *job, struct dx_error *err)
{
    struct store *store = job->request.store;
    if (store->kind == STORE_FOLDER) {
        DX_TRY(folder_refresh(store, err));
        facts_add_text(&job->result.facts, "folder", "Folder", "%s", store->spec);
        facts_add_number(&job->result.facts, "entries", "Entries", store->listing.count, NULL);
        return DX_OK;
    }
    struct dx_error why;
    enum dx_status status = card_open(store, job, &why);
    if (status != DX_OK && (status != DX_ERR_NO_CARD || !store_device(store))) {
        *err = why;
        return status;
    }
    facts_add_text(&job->result.facts, "place", "Place", "%s", store->spec);
    DX_TRY(describe_device(job, err));
    if (status == DX_OK && !image_single_save(store))
        status = describe_card(job, &why);
    if (status == DX_ERR_NO_CARD || status == DX_ERR_UNFORMATTED)
        facts_add_text(&job->result.facts, "state", "State", "%s", why.message);
    else if (status != DX_OK)
        *err = why;
    return status == DX_ERR_NO_CARD || status == DX_ERR_UNFORMATTED ? DX_OK : status;
}
