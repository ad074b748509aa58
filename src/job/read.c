/* Reading a listing, a save, an icon, or the details of a store. */
#include "dexc/base/text.h"
#include "dexc/store/output.h"
#include "kinds.h"
#include "select.h"

enum dx_status run_list(struct job *job, struct dx_error *err)
{
    struct store *store = job->request.store;
    DX_AUTO(listing) listing = { 0 };
    DX_TRY(store_use(store, &job->op, USE_TO_READ, err));
    const enum dx_status status = store_list(store, &job->op, LIST_TITLES, &listing, err);
    if (status == DX_OK || status == DX_ERR_UNFORMATTED)
        store_warn_of_unfinished_job(store, &job->op);
    if (status == DX_OK)
        store_set_listing(store, &listing);
    return status;
}

enum dx_status run_info(struct job *job, struct dx_error *err)
{
    return store_describe(job->request.store, &job->op, &job->result.facts, err);
}

/* A file that is a single save is read as that save; any other, as it is. */
static enum dx_status read_save(struct store *store, struct operation *op,
                                const struct entry *entry, struct save *out, struct dx_error *err)
{
    const enum dx_status status =
        store_abilities(store).holds_files
            ? store_read_as_save(store, NULL, entry, OPEN_IF_KNOWN, out, err)
            : DX_ERR_FORMAT;
    return status == DX_ERR_FORMAT ? store_read(store, op, entry, out, err) : status;
}

static enum dx_status read_chosen(struct job *job, bool with_payload, struct dx_error *err)
{
    struct store *store = job->request.store;
    struct operation *op = &job->op;
    struct read_result *out = &job->result.read;
    struct entry entry;
    DX_TRY(store_use(store, op, USE_TO_READ, err));
    DX_TRY(select_one(store, op, &job->request.saves, SELECT_LIVE_FIRST, &entry, err));
    out->save.info = entry.info;
    if (entry.kind == ENTRY_FOLDER)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "%s is a folder", entry.info.name);
    if (entry.deleted)
        lines_add(&op->warnings, "%s is a deleted save", save_label(&entry.info));
    if (with_payload)
        DX_TRY(read_save(store, op, &entry, &out->save, err));
    /* The data is of use even where its preview cannot be made. */
    const enum dx_status status = store_read_preview(store, op, &entry, &out->preview, err);
    return status == DX_OK || with_payload ? store_confirm(store, op, err) : status;
}

enum dx_status run_read(struct job *job, struct dx_error *err)
{
    return read_chosen(job, true, err);
}

enum dx_status run_icon(struct job *job, struct dx_error *err)
{
    const struct icon_request *request = &job->request.icon;
    const struct read_result *read = &job->result.read;
    const struct picture *icon =
        request->other_icon ? &read->preview.other_icon : &read->preview.icon;
    DX_AUTO(buffer) file = { 0 };
    enum file_clash clash = FILE_KEEP_EXISTING;
    DX_TRY(read_chosen(job, false, err));
    if (icon->frames == 0)
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "%s has no %sicon", save_label(&read->save.info),
                       request->other_icon ? "PocketStation " : "");
    if (!request->path)
        return DX_OK;

    const char *format = request->format ? request->format : path_extension(request->path);
    if (!text_has_word("png gif", format))
        return DX_FAIL(err, DX_ERR_USAGE, "an icon is stored as .png or .gif");
    DX_TRY(output_agree(&job->op, request->path, &clash, err));
    DX_TRY(text_has_word("png", format) ? picture_encode_png(icon, &file, err)
                                        : picture_encode_gif(icon, &file, err));
    return output_store(&job->op, request->path, buffer_bytes(&file), clash, err);
}
