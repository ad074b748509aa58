/* Puts a card into a new container, or back into the one that it came from. */
#include <string.h>

#include "container_file.h"
#include "dexc/base/text.h"
#include "dexc/console/card_file.h"

static enum dx_status check_type(const struct card_format *format, const struct card_image *card,
                                 struct dx_error *err)
{
    const struct card_type *type = card->type;
    if (card->type != format->type)
        return DX_FAIL(err, DX_ERR_MISMATCH, "the %s format is for %s, and cannot hold this %s %s",
                       format->name, format->type->console, type->console, type->noun);
    return buffer_status(&card->frames, err);
}

static void note_lost_comments(const struct card_format *format, const struct rewrite *rewrite)
{
    size_t lost = 0;
    for (size_t i = 0; i < CARD_COMMENT_SLOTS; i++) {
        const struct bytes comment = buffer_bytes(&rewrite->card->comments[i]);
        lost += comment.size > 0 &&
                !(rewrite->old && bytes_equal(comment, buffer_bytes(&rewrite->old->comments[i])));
    }
    if (lost > 0 && !format->has_comments)
        lines_add(rewrite->notes, "%zu comment%s left out: the %s format has no room for any", lost,
                  text_plural(lost), format->name);
    else if (lost > 0 && rewrite->part > 0)
        lines_add(rewrite->notes, "%zu comment%s left out: only the first %s can have any", lost,
                  text_plural(lost), format->type->noun);
}

static enum dx_status finish(const struct card_format *format, const struct rewrite *rewrite,
                             struct bytes original, struct buffer *out, struct dx_error *err)
{
    const struct card_codec *codec = format->codec;
    note_lost_comments(format, rewrite);
    if (codec->finish)
        codec->finish(rewrite);
    DX_TRY(buffer_status(rewrite->file, err));
    if (codec->envelope)
        return codec->envelope->close(buffer_bytes(rewrite->file), original, out, err);
    buffer_append(out, rewrite->file->data, rewrite->file->size);
    return buffer_status(out, err);
}

static bool holds_size(const struct card_format *format, size_t size)
{
    const size_t usual = geometry_size(&format->type->geometry);
    return size == usual || (format->codec->takes_any_size && size > 0 && size % usual == 0 &&
                             size / usual <= format->type->most_banks);
}

enum dx_status card_format_encode(const struct card_format *format, const struct card_image *card,
                                  struct buffer *out, struct lines *notes, struct dx_error *err)
{
    const struct card_codec *codec = format->codec;
    DX_TRY(check_type(format, card, err));
    if (!holds_size(format, card->frames.size))
        return DX_FAIL(err, DX_ERR_MISMATCH, "the %s format cannot hold a %s of %zu bytes",
                       format->name, card->type->noun, card->frames.size);

    const struct container container = {
        .format = format,
        .layout = { .card_size = card->frames.size, .parts = 1 + codec->further_parts },
    };
    struct buffer file = { 0 };
    if (!buffer_extend(&file, container_size(&container)))
        return DX_NO_MEMORY(err);
    if (codec->signature.size > 0)
        memcpy(file.data, codec->signature.data, codec->signature.size);
    if (codec->start)
        codec->start(file.data);
    memcpy(file.data + codec->card_at, card->frames.data, card->frames.size);

    const struct rewrite rewrite = {
        .file = &file, .layout = &container.layout, .card = card, .notes = notes
    };
    const enum dx_status status = finish(format, &rewrite, (struct bytes){ 0 }, out, err);
    buffer_release(&file);
    return status;
}

/* How much of the card a file that has only `present` bytes of it must now hold. */
static size_t size_needed(const struct card_image *card, struct bytes stored, size_t present)
{
    const size_t unit = card->type->unit_size;
    size_t end = stored.size;
    while (end > present && stored.data[end - 1] == 0)
        end--;
    end = DX_MAX(end, card->type->reach(buffer_bytes(&card->frames), 0, NULL));
    return end <= present ? present : (end + unit - 1) / unit * unit;
}

/* Once the file is longer, nothing shows any more that a save in it was cut short. */
static void note_padded_saves(const struct rewrite *rewrite, size_t present)
{
    const struct card_image *card = rewrite->card;
    struct lines before = { 0 };
    struct lines after = { 0 };
    const size_t reach = card->type->reach(buffer_bytes(&rewrite->old->frames), present, &before);
    card->type->reach(buffer_bytes(&card->frames), present, &after);
    const bool unwritten =
        reach > present && bytes_all(card->frames.data + present, reach - present, 0);
    for (size_t i = 0; unwritten && i < before.count; i++) {
        if (lines_have(&after, before.items[i]))
            lines_add(rewrite->notes, "the lost end of %s is now filled with zeros",
                      before.items[i]);
    }
    lines_release(&before);
    lines_release(&after);
}

static enum dx_status put_back(const struct container *container, const struct rewrite *rewrite,
                               struct dx_error *err)
{
    const struct card_image *card = rewrite->card;
    const size_t at = container_part_at(container, rewrite->part);
    const size_t present = container_part(container, rewrite->part).size;
    struct buffer stored = { 0 };
    buffer_append(&stored, card->frames.data, card->frames.size);
    DX_TRY(buffer_status(&stored, err));
    bytes_reverse_words(stored.data, stored.size, container->layout.reversed);

    const size_t size = size_needed(card, buffer_bytes(&stored), present);
    const size_t end =
        container->format->codec->must_be_whole ? container_size(container) : at + size;
    note_padded_saves(rewrite, present);
    buffer_append(rewrite->file, container->plain.data, container->plain.size);
    if (end > rewrite->file->size)
        buffer_extend(rewrite->file, end - rewrite->file->size);
    if (!rewrite->file->failed && size > 0)
        memcpy(rewrite->file->data + at, stored.data, size);
    buffer_release(&stored);
    return buffer_status(rewrite->file, err);
}

enum dx_status card_file_update(const struct card_file *file, const struct card_image *card,
                                struct buffer *out, struct lines *notes, struct dx_error *err)
{
    if (!file->card_format)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "the file is a single save, not a card");
    DX_TRY(check_type(file->card_format, card, err));
    if (card->frames.size != file->card.frames.size)
        return DX_FAIL(err, DX_ERR_MISMATCH, "the file holds a %s of %zu bytes, not one of %zu",
                       card->type->noun, file->card.frames.size, card->frames.size);

    struct container container;
    struct buffer plain = { 0 };
    const struct rewrite rewrite = { .file = &plain,
                                     .layout = &container.layout,
                                     .part = file->part,
                                     .old = &file->card,
                                     .card = card,
                                     .notes = notes };
    const struct bytes original = buffer_bytes(&file->original);
    enum dx_status status = container_open(original, &container, NULL, err);
    if (status == DX_OK)
        status = put_back(&container, &rewrite, err);
    if (status == DX_OK)
        status = finish(file->card_format, &rewrite, original, out, err);
    container_release(&container);
    buffer_release(&plain);
    return status;
}
