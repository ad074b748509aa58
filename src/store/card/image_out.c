/* Writing a whole card to a file. */
#include <string.h>

#include "dexc/console/card_file.h"
#include "dexc/console/console.h"
#include "dexc/store/output.h"
#include "fetch.h"
#include "image.h"
#include "rescue.h"

const struct card_format *card_own_format(const struct card *card)
{
    const struct card_file *file = image_card_file(card_device(card));
    return file && card->store->address.part == 0 ? file->card_format : NULL;
}

static enum dx_status read_saves_only(struct card *card, struct operation *op, struct medium **out,
                                      struct dx_error *err)
{
    DX_AUTO(buffer) image = { 0 };
    DX_AUTO(buffer) confirmed = { 0 };
    DX_AUTO(frame_list) unconfirmed = { 0 };
    enum dx_status status = DX_OK;
    do {
        buffer_release(&image);
        status = card->fs->quick_image(card_view(card, op), &image, err);
    } while (card_supplied(card, op, &status, err));
    DX_TRY(status);
    DX_TRY(card_confirm_reading(card, op, CONFIRM_DIRECTORY, err));
    /* Idle time may have confirmed all that went into it. */
    if (card->user.took_one_read) {
        card->user.took_one_read = card->fs->quick_image(card->frames, &confirmed, NULL) != DX_OK ||
                                   !bytes_equal(buffer_bytes(&image), buffer_bytes(&confirmed));
        medium_take_wanted(card->frames, &unconfirmed);
    }
    *out = medium_from_image(medium_geometry(card->frames), image.data);
    return *out ? DX_OK : DX_NO_MEMORY(err);
}

static enum dx_status read_frames(struct card *card, struct operation *op,
                                  enum image_reading reading, struct medium **out,
                                  struct dx_error *err)
{
    DX_AUTO(lines) mended = { 0 };
    if (reading == READ_TO_RESCUE)
        return card_rescue(card, op, out, err);
    if (reading == READ_SAVES_ONLY && card->fs->quick_image)
        return read_saves_only(card, op, out, err);
    DX_TRY(card_read_whole(card, op, out, err));
    if (reading != READ_TO_CONVERT)
        return DX_OK;
    if (card_device(card))
        operation_warn_of(op, &card_device(card)->faults);
    DX_TRY(memory_card_make_acceptable(card->fs, *out, true, &mended, err));
    for (size_t i = 0; i < mended.count; i++)
        lines_add(&op->warnings, "mended in the new file: %s", mended.items[i]);
    return DX_OK;
}

/* A new file gets one card out of a file that may hold more. */
static void warn_of_the_rest(const struct card *card, struct operation *op)
{
    const struct store *store = card->store;
    const struct card_file *file = image_card_file(card_device(card));
    if (file && file->has_cartridge_saves)
        lines_add(&op->warnings, "%s holds cartridge saves too, which are not in the new file",
                  store->name);
    for (uint32_t part = 1; !card->in_device && part <= store_abilities(store).parts; part++) {
        char spec[PATH_MAX];
        DX_AUTO(listing) listing = { 0 };
        struct dx_error ignored;
        store_part_spec(store, part, spec);
        DX_AUTO_STORE *other =
            part == store->address.part + 1 ? NULL : store_open_private(card->session, spec);
        if (other && store_use(other, NULL, USE_TO_READ, &ignored) == DX_OK &&
            store_list(other, NULL, LIST_NAMES, &listing, &ignored) == DX_OK && listing.count > 0)
            lines_add(&op->warnings, "%s holds saves too, which are not in the new file",
                      other->name);
    }
}

/* Where the format is the file's own, all else that is in the file is kept. */
static enum dx_status encode(const struct card *card, struct operation *op,
                             enum image_reading reading, const struct card_format *format,
                             struct medium *frames, struct buffer *out, struct dx_error *err)
{
    const bool alike = format && format == card_own_format(card);
    const struct card_file *old = image_card_file(card_device(card));
    DX_AUTO(card_image) image = { .type = card->type };
    if (alike && (reading == READ_EVERYTHING || reading == READ_TO_RESCUE)) {
        buffer_append(out, old->original.data, old->original.size);
        return buffer_status(out, err);
    }
    if (!alike)
        warn_of_the_rest(card, op);
    if (!format)
        return memory_card_image(frames, out, err);
    DX_TRY(card_read_comments(card, &image, err));
    DX_TRY(memory_card_image(frames, &image.frames, err));
    return alike ? card_file_update(old, &image, out, &op->warnings, err)
                 : card_format_encode(format, &image, out, &op->warnings, err);
}

static enum dx_status make_image(struct card *card, struct operation *op,
                                 enum image_reading reading, const struct card_format *format,
                                 struct buffer *out, struct dx_error *err)
{
    DX_AUTO_POINTER(medium) frames = NULL;
    DX_AUTO(listing) listing = { 0 };
    DX_TRY(read_frames(card, op, reading, &frames, err));
    DX_TRY(encode(card, op, reading, format, frames, out, err));
    if (reading != READ_TO_CONVERT && !card_is_large(card) &&
        card->fs->list(frames, LIST_NAMES, &listing, NULL) == DX_ERR_UNFORMATTED)
        lines_add(&op->warnings, "the %s is not formatted, so its backup may not open as one",
                  card->type->noun);
    return DX_OK;
}

enum dx_status card_write_image(struct card *card, struct operation *op, enum image_reading reading,
                                const struct card_format *format, const char *path,
                                struct dx_error *err)
{
    DX_AUTO(buffer) content = { 0 };
    enum file_clash clash = FILE_KEEP_EXISTING;
    DX_TRY(output_agree(op, path, &clash, err));
    DX_TRY(make_image(card, op, reading, format, &content, err));
    return output_store(op, path, buffer_bytes(&content), clash, err);
}

bool card_can_export(const struct card *card, const char *format)
{
    const struct device *device = card_device(card);
    const struct driver *driver = driver_for_format(format);
    return device && device->ops->export_as && driver &&
           card_type_find(driver->card_key) == card->type;
}

static enum dx_status export_into(struct card *card, struct operation *op, const char *format,
                                  struct new_file *file, struct dx_error *err)
{
    DX_AUTO(lines) notes = { 0 };
    struct device *device = NULL;
    progress_phase(op, "converting");
    DX_TRY(card_lock(card, op, &device, err));
    DX_TRY(card_unlock(card, op, device->ops->export_as(device, format, file, &notes, err)));
    operation_warn_of(op, &notes);
    DX_TRY(card_confirm_reading(card, op, CONFIRM_DIRECTORY, err));
    return operation_check_cancel(op, err);
}

enum dx_status card_export(struct card *card, struct operation *op, const char *format,
                           const char *path, struct dx_error *err)
{
    struct new_file file;
    enum file_clash clash = FILE_KEEP_EXISTING;
    if (output_is_stream(path))
        return DX_FAIL(err, DX_ERR_USAGE, "a whole disk image needs a file to go to");
    DX_TRY(output_agree(op, path, &clash, err));
    DX_TRY(new_file_open(&file, path, err));
    enum dx_status status = export_into(card, op, format, &file, err);
    if (status == DX_OK)
        status = output_commit(op, &file, clash, err);
    new_file_discard(&file);
    return status;
}

static enum dx_status compare_frames(struct card *card, struct card *again, struct operation *op,
                                     bool *alike, struct dx_error *err)
{
    const struct geometry *geometry = medium_geometry(card->frames);
    DX_AUTO(buffer) room = { 0 };
    uint8_t *first = buffer_extend(&room, 2 * (size_t)geometry->frame_size);
    if (!first)
        return DX_NO_MEMORY(err);
    uint8_t *second = first + geometry->frame_size;
    *alike = geometry_equal(geometry, medium_geometry(again->frames));
    for (uint32_t frame = 0; *alike && frame < geometry->frames; frame++) {
        DX_TRY(operation_check_cancel(op, err));
        const enum dx_status status = card_read_into(card, op, frame, first, NULL, err);
        if (status == DX_ERR_BAD_FRAME)
            continue;
        DX_TRY(status);
        DX_TRY(card_read_into(again, NULL, frame, second, NULL, err));
        *alike = memcmp(first, second, card_frame_size(card, frame)) == 0;
        task_yield_if_slow(card->session->loop);
    }
    return DX_OK;
}

enum dx_status card_read_file_again(struct card *card, struct operation *op, struct dx_error *err)
{
    if (card->in_device)
        return DX_OK;
    DX_AUTO_STORE *store = store_open_private(card->session, card->store->spec);
    if (!store)
        return DX_NO_MEMORY(err);
    DX_TRY(store_use(store, NULL, USE_TO_READ, err));
    struct card *again = store_card(store);
    const struct card_file *first = image_card_file(card_device(card));
    const struct card_file *second = again ? image_card_file(card_device(again)) : NULL;
    bool alike = false;
    /* The card that is made up around a single save is another each time. */
    if (first && second)
        alike = bytes_equal(buffer_bytes(&first->original), buffer_bytes(&second->original));
    else if (again)
        DX_TRY(compare_frames(card, again, op, &alike, err));
    card->user.file_read_twice = alike;
    return alike ? DX_OK
                 : DX_FAIL_ADVISING(err, DX_ERR_CHANGED,
                                    "close any program that has it open, and try again",
                                    "it did not read the same a second time");
}

bool card_was_read_twice(const struct card *card)
{
    if (card->user.lacks_frames || (card_device(card) && card_device(card)->lost_frames > 0))
        return false;
    return card->in_device ? !card->user.took_one_read : card->user.file_read_twice;
}
