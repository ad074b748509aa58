#include <stdlib.h>

#include "dexc/card/fs.h"

enum dx_status memory_card_create(const struct card_type *type, const struct geometry *geometry,
                                  struct medium **out, struct dx_error *err)
{
    uint8_t *zeros = calloc(geometry_size(geometry) + 1, 1);
    struct medium *card = zeros ? medium_from_image(geometry, zeros) : NULL;
    struct plan *plan = card ? plan_create(card) : NULL;
    free(zeros);
    enum dx_status status = plan ? type->fs->plan_format(plan, err) : DX_NO_MEMORY(err);
    if (status == DX_OK)
        status = plan_apply(plan, err);
    plan_destroy(plan);
    if (status == DX_OK)
        *out = card;
    else
        medium_destroy(card);
    return status;
}

enum dx_status memory_card_add(struct medium *card, const struct save *save, struct dx_error *err)
{
    uint32_t slot = 0;
    struct plan *plan = plan_create(card);
    if (!plan)
        return DX_NO_MEMORY(err);
    enum dx_status status =
        save->info.type->home->fs->plan_add(plan, save, false, &slot, NULL, err);
    if (status == DX_OK)
        status = plan_apply(plan, err);
    plan_destroy(plan);
    return status;
}

static void append_frame(const struct medium *card, uint32_t frame, struct buffer *out)
{
    buffer_append(out, medium_peek(card, frame), geometry_frame_size(medium_geometry(card), frame));
}

enum dx_status memory_card_read(struct medium *card, const struct entry *entry, struct save *out,
                                struct dx_error *err)
{
    struct frame_list frames = { 0 };
    const enum dx_status status = entry->info.type->home->fs->locate(card, entry, &frames, err);
    out->info = entry->info;
    buffer_truncate(&out->payload, 0);
    for (size_t i = 0; status == DX_OK && i < frames.count; i++)
        append_frame(card, frames.frames[i], &out->payload);
    buffer_truncate(&out->payload, entry->info.size);
    out->payload.failed |= frames.failed;
    frame_list_release(&frames);
    return status == DX_OK ? buffer_status(&out->payload, err) : status;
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
