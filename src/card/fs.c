#include "dexc/card/fs.h"

void preview_release(struct preview *preview)
{
    facts_release(&preview->facts);
    picture_release(&preview->icon);
    picture_release(&preview->other_icon);
    preview->contents[0] = '\0';
}

enum dx_status plan_save_edit(const struct filesystem *fs, struct plan *plan,
                              const struct entry *entry, const struct save_edit *edit,
                              struct dx_error *err)
{
    if (!edit->name && !edit->region && !edit->attributes)
        return DX_OK;
    if (!fs->plan_edit)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "a save on this card cannot be renamed");
    if (edit->attributes && !fs->has_folders)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "only the files of a disk have attributes");
    return fs->plan_edit(plan, entry, edit, err);
}

enum dx_status memory_card_create(const struct card_type *type, const struct geometry *geometry,
                                  struct medium **out, struct dx_error *err)
{
    DX_AUTO(buffer) zeros = { 0 };
    DX_AUTO_POINTER(medium) card = NULL;
    if (buffer_extend(&zeros, geometry_size(geometry)))
        card = medium_from_image(geometry, zeros.data);
    DX_AUTO_POINTER(plan) plan = card ? plan_create(card) : NULL;
    if (!plan)
        return DX_NO_MEMORY(err);
    DX_TRY(type->fs->plan_format(plan, err));
    DX_TRY(plan_apply(plan, err));
    *out = card;
    card = NULL;
    return DX_OK;
}

enum dx_status memory_card_add(struct medium *card, const struct save *save, struct dx_error *err)
{
    uint32_t slot = 0;
    DX_AUTO_POINTER(plan) plan = plan_create(card);
    if (!plan)
        return DX_NO_MEMORY(err);
    DX_TRY(save->info.type->home->fs->plan_add(plan, save, false, &slot, NULL, err));
    return plan_apply(plan, err);
}

static void append_frame(const struct medium *card, uint32_t frame, struct buffer *out)
{
    buffer_append(out, medium_peek(card, frame), geometry_frame_size(medium_geometry(card), frame));
}

enum dx_status memory_card_read(struct medium *card, const struct entry *entry, struct save *out,
                                struct dx_error *err)
{
    DX_AUTO(frame_list) frames = { 0 };
    out->info = entry->info;
    buffer_truncate(&out->payload, 0);
    DX_TRY(entry->info.type->home->fs->locate(card, entry, &frames, err));
    for (size_t i = 0; i < frames.count; i++)
        append_frame(card, frames.frames[i], &out->payload);
    buffer_truncate(&out->payload, entry->info.size);
    return frames.failed ? DX_NO_MEMORY(err) : buffer_status(&out->payload, err);
}

enum dx_status medium_holds_payload(struct medium *card, const struct entry *entry,
                                    struct bytes payload, bool *same, struct dx_error *err)
{
    DX_AUTO(frame_list) frames = { 0 };
    DX_AUTO(save) now = { 0 };
    DX_TRY(entry->info.type->home->fs->locate(card, entry, &frames, err));
    if (frames.failed)
        return DX_NO_MEMORY(err);
    if (!medium_need_list(card, &frames))
        return DX_NEED_FRAMES;
    DX_TRY(memory_card_read(card, entry, &now, err));
    *same = bytes_equal(buffer_bytes(&now.payload), payload);
    return DX_OK;
}

enum dx_status memory_card_image(struct medium *card, struct buffer *out, struct dx_error *err)
{
    for (uint32_t frame = 0; frame < medium_geometry(card)->frames; frame++)
        append_frame(card, frame, out);
    return buffer_status(out, err);
}

enum dx_status memory_card_make_acceptable(const struct filesystem *fs, struct medium *card,
                                           bool apply, struct lines *reasons, struct dx_error *err)
{
    if (!fs->plan_make_acceptable)
        return DX_OK;
    DX_AUTO_POINTER(plan) plan = plan_create(card);
    const enum dx_status status =
        plan ? fs->plan_make_acceptable(plan, reasons, err) : DX_NO_MEMORY(err);
    if (status == DX_OK && apply)
        return plan_apply(plan, err);
    return status == DX_ERR_UNFORMATTED ? DX_OK : status;
}
