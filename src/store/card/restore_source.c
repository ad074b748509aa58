/* Takes a file that is not known for a card as the backup of a ruined one. */
#include "card.h"
#include "dexc/console/bare_card.h"
#include "image.h"

/* Above the largest pak. */
enum { LARGEST_BARE_FILE = 2 * 1024 * 1024 };

void restore_source_release(struct restore_source *source)
{
    buffer_release(&source->bare);
}

/* Leaves `out` empty for anything but a whole file that is small enough. */
static enum dx_status read_small_file(const struct store *store, struct buffer *out,
                                      struct dx_error *err)
{
    struct file_stamp stamp;
    if (!store_abilities(store).readable_file || !file_stamp_read(store->spec, &stamp) ||
        stamp.size == 0 || stamp.size > LARGEST_BARE_FILE)
        return DX_OK;
    return file_read(store->spec, out, err);
}

bool restore_source_may_be_bare(const struct restore_source *source)
{
    DX_AUTO(buffer) file = { 0 };
    return read_small_file(source->store, &file, NULL) == DX_OK &&
           bare_card_is_possible(buffer_bytes(&file));
}

enum dx_status restore_source_try_bare(struct restore_source *source, const struct card *card,
                                       struct operation *op, bool always, struct dx_error *err)
{
    const struct card_type *type = card->type;
    DX_AUTO(buffer) file = { 0 };
    struct bare_card_request request = { .file_name = source->store->given,
                                         .type = type,
                                         .size = geometry_size(medium_geometry(card->frames)),
                                         .always = always };
    store_blame(source->store, op);
    DX_TRY(read_small_file(source->store, &file, err));
    request.file = buffer_bytes(&file);
    DX_TRY(bare_card_take(&request, &source->bare, err));
    if (always && source->bare.size == 0)
        return DX_FAIL_ADVISING(err, DX_ERR_MISMATCH, "restore it in the usual way",
                                "only a file of exactly the size of a card or pak is written raw, "
                                "and this %s holds %zu bytes",
                                type->noun, request.size);
    if (!always && source->bare.size > 0)
        lines_add(&op->warnings,
                  "%s is not recognised as %s %s %s; it has the size of one, so it is taken for "
                  "the backup of a ruined %s, to be written raw",
                  source->store->given, type->article, type->console, type->noun, type->noun);
    const struct card_file *opened =
        source->card ? image_card_file(card_device(source->card)) : NULL;
    if (source->bare.size == 0 && opened && opened->reversed && file.size == request.size)
        lines_add(&op->warnings, "it is written in the console's byte order; to write it as it is, "
                                 "restore it raw, as with --raw");
    store_blame(card->store, op);
    return DX_OK;
}
