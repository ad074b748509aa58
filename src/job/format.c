/* Formatting a card, or making a new image of one. */
#include "dexc/console/console.h"
#include "dexc/store/whole_card.h"
#include "kinds.h"

enum dx_status run_format(struct job *job, struct dx_error *err)
{
    struct store *store = job->request.store;
    struct operation *op = &job->op;
    struct format_result *result = &job->result.format;
    const char *chosen = job->request.format.format;
    const char *word = chosen ? chosen : path_extension(store_spec(store));
    const bool is_file = store_abilities(store).readable_file;
    struct card *card = NULL;
    struct file_stamp stamp;
    file_stamp_read(store_spec(store), &stamp);
    result->made_file = is_file && stamp.size == 0;
    if (result->made_file)
        return card_create_file(store, op, word, &result->type, err);

    const enum dx_status status = store_use_card(store, op, USE_TO_WRITE, &card, err);
    /* An image of an unformatted card shows no sign of being one, except for its name and size. */
    const struct card_format *named = card_format_find(NULL, word);
    result->made_file = status == DX_ERR_FORMAT && is_file && named &&
                        stamp.size == geometry_size(&named->type->geometry);
    if (result->made_file) {
        DX_TRY(operation_confirm(op, err, "%s is no formatted card. Replace it with one?",
                                 store_given(store)));
        return card_create_file(store, op, word, &result->type, err);
    }
    DX_TRY(status);
    result->type = store_card_type(store);
    return card_format(card, op, err);
}
