/* Writing a card, a disk or a save in another format. */
#include "copy.h"
#include "dexc/console/console.h"
#include "dexc/store/output.h"
#include "dexc/store/whole_card.h"
#include "kinds.h"

static enum dx_status convert_saves(struct job *job, struct dx_error *err)
{
    const struct convert_request *request = &job->request.convert;
    const struct copy_request to = { .path = request->path, .format = request->format };
    struct copy_result ignored;
    return copy_saves(job, job->request.store, &to, &ignored, err);
}

enum dx_status run_convert(struct job *job, struct dx_error *err)
{
    const struct convert_request *request = &job->request.convert;
    struct store *store = job->request.store;
    struct operation *op = &job->op;
    const char *word = request->format ? request->format : path_extension(request->path);
    struct card *card = NULL;
    op->progress.afterwards = 0;
    op->reads_twice = true;
    const enum dx_status opened = store_use_card(store, op, USE_TO_READ, &card, err);
    /* It may yet be a save that is bare data, which a copy knows by its name. */
    if (opened == DX_ERR_FORMAT)
        return convert_saves(job, err);
    DX_TRY(opened);

    const struct card_type *type = store_card_type(store);
    const struct card_format *format = card_format_find(type, word);
    const bool one_save = store_abilities(store).one_save;
    if (card_can_export(card, word))
        return card_export(card, op, word, request->path, err);
    if (save_format_find(type->saves, word) && (one_save || !format))
        return convert_saves(job, err);
    if (!format)
        return output_no_card_format(type, one_save, word, err);
    return card_write_image(card, op, READ_TO_CONVERT, format, request->path, err);
}
