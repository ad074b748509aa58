/* Changing a card as a whole: restoring, formatting and repairing it. */
#include "dexc/base/text.h"
#include "dexc/console/card_file.h"
#include "dexc/console/console.h"
#include "dexc/store/output.h"
#include "fetch.h"
#include "image.h"
#include "store/card/write/executor.h"

struct restoring {
    struct medium *image;
    struct card_image source; /* only its comments */
};

static enum dx_status plan_restoring(struct card_write *write, struct dx_error *err)
{
    const struct restoring *restoring = write->context;
    DX_AUTO_POINTER(medium) wanted = medium_overlay(write->plan->card);
    if (!geometry_equal(medium_geometry(restoring->image), medium_geometry(write->plan->card)))
        return DX_FAIL(err, DX_ERR_MISMATCH, "another program has changed it meanwhile");
    for (uint32_t frame = 0; frame < medium_geometry(restoring->image)->frames; frame++) {
        if (!wanted || !medium_store(wanted, frame, medium_peek(restoring->image, frame)))
            return DX_NO_MEMORY(err);
        /* With the whole old card in the history, undo can tell it from any other. */
        if (!card_is_large(write->card))
            plan_keep(write->plan, frame);
    }
    for (size_t i = 0; i < CARD_COMMENT_SLOTS; i++)
        write->comments[i] = buffer_text(&restoring->source.comments[i]);
    return write->card->fs->plan_restore(write->plan, wanted, err);
}

static enum dx_status check_fit(const struct card *source, const struct card *card,
                                struct dx_error *err)
{
    const char *given = source->store->given;
    const struct card_type *have = source->type;
    const struct card_type *need = card->type;
    const struct geometry *image = medium_geometry(source->frames);
    if (store_abilities(source->store).one_save)
        return DX_FAIL_ADVISING(err, DX_ERR_MISMATCH,
                                "`dexc cp` adds it and leaves the other saves alone",
                                "%s is a single save, not a whole %s", given, have->noun);
    if (have != need)
        return DX_FAIL(err, DX_ERR_MISMATCH, "%s is %s %s %s, and cannot go on %s %s %s", given,
                       have->article, have->console, have->noun, need->article, need->console,
                       need->noun);
    if (!geometry_equal(image, medium_geometry(card->frames)))
        return DX_FAIL_ADVISING(err, DX_ERR_MISMATCH, "`dexc cp` copies its saves one by one",
                                "%s has %zu bytes, and this %s holds %zu", given,
                                geometry_size(image), need->noun,
                                geometry_size(medium_geometry(card->frames)));
    return DX_OK;
}

/* Boot cards depend on every byte, so nothing is mended unless the user says so. */
static enum dx_status offer_repair(const struct filesystem *fs, struct operation *op,
                                   struct medium *image, bool agreed, struct dx_error *err)
{
    DX_AUTO(lines) reasons = { 0 };
    DX_TRY(memory_card_make_acceptable(fs, image, false, &reasons, err));
    if (reasons.count > 0) {
        agreed = agreed ||
                 operation_ask(op, QUESTION_OFFER,
                               "A console would reject this image: %s. Repair that on the way?",
                               reasons.items[0]) == ANSWER_YES;
        lines_add(&op->warnings,
                  agreed ? "repaired on the way: %s"
                         : "a console will reject this: %s; `dexc check --repair` mends it",
                  reasons.items[0]);
        DX_TRY(memory_card_make_acceptable(fs, image, agreed, NULL, err));
    }
    return operation_check_cancel(op, err);
}

static enum dx_status read_source(const struct restore_source *source, const struct card *card,
                                  struct operation *op, struct medium **image,
                                  struct card_image *comments, struct dx_error *err)
{
    if (source->bare.size > 0) {
        *image = medium_from_image(medium_geometry(card->frames), source->bare.data);
        return *image ? DX_OK : DX_NO_MEMORY(err);
    }
    DX_TRY(check_fit(source->card, card, err));
    if (card_device(source->card))
        operation_warn_of(op, &card_device(source->card)->faults);
    card_warn_of_oddities(source->card, op);
    DX_TRY(card_read_whole(source->card, op, image, err));
    return card_read_comments(source->card, comments, err);
}

/* Makes the card's new file, and leaves it in `out` only if that would not open as `wanted`. */
static enum dx_status encode_if_unopenable(const struct card *card, const struct card_image *wanted,
                                           struct buffer *out, struct dx_error *err)
{
    const struct card_file *old = image_card_file(card_device(card));
    DX_AUTO(card_file) reopened = { 0 };
    DX_AUTO(lines) notes = { 0 };
    if (!old)
        return DX_OK;
    DX_TRY(card_file_update(old, wanted, out, &notes, err));
    const enum dx_status status =
        card_file_decode(buffer_bytes(out), "", old->part, &reopened, err);
    if (status == DX_OK &&
        bytes_equal(buffer_bytes(&reopened.card.frames), buffer_bytes(&wanted->frames)))
        buffer_release(out);
    return status == DX_ERR_MEMORY ? status : DX_OK;
}

/* An image that will not open afterwards could neither be verified nor undone as a card, so it is
 * replaced as a file. *written stays 0 for any other target. */
static enum dx_status replace_file_if_ruined(struct card *card, struct operation *op,
                                             struct medium *image, struct card_image *wanted,
                                             uint32_t *written, struct dx_error *err)
{
    DX_AUTO(buffer) content = { 0 };
    if (!image_card_file(card_device(card)))
        return DX_OK;
    /* Another program may have changed it while the user was asked. */
    DX_TRY(card_open(card, op, err));
    DX_TRY(memory_card_image(image, &wanted->frames, err));
    DX_TRY(encode_if_unopenable(card, wanted, &content, err));
    if (content.size == 0)
        return DX_OK;
    DX_TRY(
        output_store(op, store_location(card->store), buffer_bytes(&content), FILE_REPLACE, err));
    *written = medium_geometry(image)->frames;
    lines_add(&op->warnings,
              "%s no longer opens as the %s that it holds; undo brings back the old one",
              card->store->name, card->type->noun);
    return DX_OK;
}

enum dx_status card_restore(struct card *card, struct operation *op,
                            const struct restore_source *source, bool repair, uint32_t *written,
                            struct dx_error *err)
{
    const uint32_t frames = medium_geometry(card->frames)->frames;
    DX_AUTO_POINTER(medium) image = NULL;
    DX_AUTO(card_image) commented = { .type = card->type };
    op->progress.afterwards = 2 * (uint64_t)frames;
    DX_TRY(read_source(source, card, op, &image, &commented, err));
    /* The question is about this card, so a switch from here on must show. */
    DX_AUTO(frame_list) directory = { 0 };
    DX_TRY(card_directory(card, op, &directory, err));
    store_blame(card->store, op);
    DX_TRY(operation_confirm(op, err, "Replace everything on the %s in %s with %s%s?",
                             card->type->noun, card->store->name,
                             source->bare.size > 0 ? "the raw, unchecked bytes of " : "",
                             source->store->given));
    DX_TRY(offer_repair(card->fs, op, image, repair, err));
    DX_TRY(replace_file_if_ruined(card, op, image, &commented, written, err));
    if (*written > 0)
        return DX_OK;
    /* Reading a frame costs less than writing it and reading it back, and undo needs it anyway. */
    op->progress.afterwards = frames;
    DX_TRY(card_fetch_whole(card, op, err));
    struct restoring restoring = { image, commented };
    struct card_write write = { .card = card, .build = plan_restoring, .context = &restoring };
    DX_TRY(card_execute(op, &write, err));
    *written = write.frames_written;
    return DX_OK;
}

static enum dx_status plan_formatting(struct card_write *write, struct dx_error *err)
{
    for (size_t i = 0; i < CARD_COMMENT_SLOTS; i++)
        write->comments[i] = "";
    return write->card->fs->plan_format(write->plan, err);
}

static enum dx_status confirm_formatting(struct card *card, struct operation *op,
                                         struct dx_error *err)
{
    const char *noun = card->type->noun;
    DX_AUTO(listing) listing = { 0 };
    uint32_t saves = 0;
    const enum dx_status status = card_list(card, op, LIST_NAMES, &listing, err);
    if (status != DX_OK && status != DX_ERR_UNFORMATTED && status != DX_ERR_DAMAGED)
        return status;
    for (size_t i = 0; i < listing.count; i++)
        saves += !listing.entries[i].deleted && listing.entries[i].kind != ENTRY_FOLDER;
    if (status == DX_ERR_UNFORMATTED && card->fs->optional)
        return operation_confirm(
            op, err, "Format %s? Saves that its game keeps in a form of its own will be lost.",
            card->store->name);
    if (saves == 0)
        return operation_confirm(op, err, "Format the %s in %s?", noun, card->store->name);
    return operation_confirm(op, err, "Format the %s in %s, and erase its %u save%s?", noun,
                             card->store->name, saves, text_plural(saves));
}

enum dx_status card_format(struct card *card, struct operation *op, struct dx_error *err)
{
    if (!card->fs->plan_format)
        return DX_FAIL(
            err, DX_ERR_PROTECTED,
            "formatting would destroy what the console needs to start, and is never done");
    DX_TRY(confirm_formatting(card, op, err));
    return card_execute(op, &(struct card_write){ .card = card, .build = plan_formatting }, err);
}

static enum dx_status create_by_driver(struct store *store, struct operation *op,
                                       const struct driver *driver, const char *format,
                                       enum file_clash clash, struct dx_error *err)
{
    struct new_file file;
    DX_TRY(new_file_open(&file, store->spec, err));
    enum dx_status status = driver->create_file(format, &file, err);
    if (status == DX_OK)
        status = output_commit(op, &file, clash, err);
    new_file_discard(&file);
    DX_TRY(status);
    DX_TRY(card_open(store_card(store), op, err));
    return card_execute(
        op, &(struct card_write){ .card = store_card(store), .build = plan_formatting }, err);
}

enum dx_status card_create_file(struct store *store, struct operation *op, const char *word,
                                const struct card_type **made, struct dx_error *err)
{
    const struct card_format *format = card_format_find(NULL, word);
    const struct driver *driver = driver_for_format(word);
    const enum file_clash clash = file_exists(store->spec) ? FILE_REPLACE : FILE_KEEP_EXISTING;
    if (op->session->read_only)
        return DX_FAIL(err, DX_ERR_PROTECTED, "writing is switched off");
    if (!format && !(driver && driver->create_file))
        return output_no_card_format(NULL, false, word, err);
    *made = format ? format->type : card_type_find(driver->card_key);
    if (!format)
        return create_by_driver(store, op, driver, word, clash, err);

    DX_AUTO_POINTER(medium) card = NULL;
    DX_AUTO(card_image) image = { .type = format->type };
    DX_AUTO(buffer) content = { 0 };
    DX_TRY(memory_card_create(format->type, &format->type->geometry, &card, err));
    DX_TRY(memory_card_image(card, &image.frames, err));
    DX_TRY(card_format_encode(format, &image, &content, &op->warnings, err));
    return output_store(op, store->spec, buffer_bytes(&content), clash, err);
}

enum dx_status card_check(struct card *card, struct operation *op, struct lines *out,
                          struct dx_error *err)
{
    enum dx_status status = DX_OK;
    do {
        lines_release(out);
        if (card_device(card))
            lines_add_all(out, &card_device(card)->faults);
        status = card->fs->check(card_view(card, op), out, err);
    } while (card_supplied(card, op, &status, err));
    card_warn_of_oddities(card, op);
    return status == DX_OK && out->failed ? DX_NO_MEMORY(err) : status;
}

static enum dx_status plan_repairs(struct card_write *write, struct dx_error *err)
{
    const struct filesystem *fs = write->card->fs;
    struct lines *mended = write->context;
    DX_AUTO(listing) listing = { 0 };
    lines_release(mended);
    if (card_try_list(write->card, write->card->user.op, LIST_NAMES, &listing, NULL) ==
        DX_NEED_FRAMES)
        return DX_NEED_FRAMES;
    /* Filled up with zeros, a save that is cut short would pass for a whole one. */
    for (size_t i = 0; i < listing.count; i++) {
        struct entry entry;
        if (!listing.entries[i].cut_short || listing.entries[i].deleted)
            continue;
        lines_add(mended, "deleted %s, whose end is lost", listing.entries[i].info.name);
        DX_TRY(write_find_entry(write, &listing.entries[i], &entry, err));
        DX_TRY(fs->plan_remove(write->plan, &entry, err));
    }
    return fs->plan_repair ? fs->plan_repair(write->plan, mended, err) : DX_OK;
}

enum dx_status card_repair(struct card *card, struct operation *op, struct lines *out,
                           struct dx_error *err)
{
    const struct device *device = card_device(card);
    struct card_write write = { .card = card,
                                .build = plan_repairs,
                                .context = out,
                                .mend_container = device && device->faults.count > 0 };
    return card_execute(op, &write, err);
}
