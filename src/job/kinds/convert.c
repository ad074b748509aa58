#include "../place/image.h"
#include "dexc/console/console.h"
#include "output.h"

static enum dx_status convert_card(struct job *job, const struct card_format *format,
                                   enum file_clash clash, struct dx_error *err)
{
    struct store *store = job->request.store;
    struct medium *card = NULL;
    struct lines reasons = { 0 };
    struct buffer file = { 0 };
    if (store_device(store))
        job_warn_of(job, &store_device(store)->faults);

    enum dx_status status = read_whole_card(job, store, &card, err);
    if (status == DX_OK)
        status = make_acceptable(store->fs, card, true, &reasons, err);
    for (size_t i = 0; i < reasons.count; i++)
        lines_add(&job->result.warnings, "mended in the new file: %s", reasons.items[i]);
    if (status == DX_OK)
        status = output_encode_card(job, format, card, store, &file, err);
    if (status == DX_OK)
        status = output_store(job, job->request.path, buffer_bytes(&file), clash, err);
    lines_release(&reasons);
    buffer_release(&file);
    medium_destroy(card);
    return status;
}

enum dx_status run_convert(struct job *job, struct dx_error *err)
{
    const struct job_request *request = &job->request;
    struct store *store = request->store;
    const char *word = output_format_word(job, request->path);
    enum file_clash clash = FILE_KEEP_EXISTING;
    job->progress.afterwards = 0;
    const enum dx_status opened = card_open(store, job, err);
    /* It may yet be a save that is bare data, which a copy knows by its name. */
    if (opened == DX_ERR_FORMAT)
        return transfer_saves(job, request, err);
    DX_TRY(opened);
    const struct card_type *type = store->type;
    const bool as_save = save_format_find(type->saves, word) &&
                         (image_single_save(store) || !card_format_find(type, word));
    const struct card_format *format = card_format_find(type, word);
    if (as_save && !output_can_export(store, word)) {
        DX_TRY(transfer_saves(job, request, err));
    } else if (format || output_can_export(store, word)) {
        DX_TRY(output_agree(job, request->path, &clash, err));
        DX_TRY(format ? convert_card(job, format, clash, err)
                      : output_export(job, store, word, request->path, clash, err));
    } else {
        return output_unknown_format(
            type, word, image_single_save(store) ? FORMATS_OF_BOTH : FORMATS_OF_CARDS, err);
    }
    job_summarise(job, "Converted %s to %s", store->given, request->path);
    return DX_OK;
}
