#include "dexc/console/card_file.h"

#include <string.h>

#include "dexc/card/format_helpers.h"
#include "dexc/card/fs_helpers.h"
#include "dexc/console/console.h"
#include "file_kind.h"

/* Larger than the dump of any multi-page card. */
enum { CARD_FILE_LIMIT = 16 * 1024 * 1024 };

/* A file, and where the card format that fits it best has its cards. */
struct container {
    const struct card_format *format; /* NULL if none fits */
    enum format_fit fit;
    struct card_layout layout;
    const struct envelope *envelope;
    struct bytes plain; /* the file, or what its envelope holds */
    struct buffer opened;
};

static const struct envelope *envelope_of(struct bytes file)
{
    for (size_t i = 0; card_format_at(i); i++) {
        const struct envelope *envelope = card_format_at(i)->envelope;
        if (envelope && envelope->encloses(file))
            return envelope;
    }
    return NULL;
}

/* The bytes of a ruined card may look like the start of another, so the file's size counts too. */
static enum format_fit probe(const struct card_format *format, struct bytes file,
                             struct card_layout *out)
{
    const size_t usual = geometry_size(&format->type->geometry);
    const enum format_fit fit = format->probe(format, file, out);
    if (fit == FIT_SIGNATURE_AND_SIZE && file.size == format->card_at + usual)
        return FIT_SIGNATURE_AND_CARD;
    return fit == FIT_LIKELY && format->card_at > 0 && file.size == usual ? FIT_NONE : fit;
}

/* Borrows `file`. Release *out whatever the result. */
static enum dx_status container_open(struct bytes file, struct container *out, struct lines *faults,
                                     struct dx_error *err)
{
    *out = (struct container){ .envelope = envelope_of(file), .plain = file };
    if (out->envelope) {
        DX_TRY(out->envelope->open(file, &out->opened, faults, err));
        out->plain = buffer_bytes(&out->opened);
    }
    for (size_t i = 0; card_format_at(i); i++) {
        const struct card_format *format = card_format_at(i);
        if (format->envelope != out->envelope)
            continue;
        struct card_layout layout = { 0 };
        const enum format_fit fit = probe(format, out->plain, &layout);
        if (fit > out->fit) {
            out->fit = fit;
            out->format = format;
            out->layout = layout;
        }
    }
    return DX_OK;
}

static void container_release(struct container *container)
{
    buffer_release(&container->opened);
}

static size_t container_part_at(const struct container *container, uint32_t part)
{
    return container->format->card_at + part * container->layout.card_size;
}

/* What it would be if nothing were missing or added. */
static size_t container_size(const struct container *container)
{
    return container_part_at(container, container->layout.parts) + container->format->size_after;
}

/* As much of that card as the file holds. */
static struct bytes container_part(const struct container *container, uint32_t part)
{
    struct bytes card = bytes_from(container->plain, container_part_at(container, part));
    card.size = DX_MIN(card.size, container->layout.card_size);
    return card;
}

static enum dx_status extract_card(const struct container *container, uint32_t part,
                                   struct buffer *frames, struct dx_error *err)
{
    const struct bytes present = container_part(container, part);
    uint8_t *card = buffer_extend(frames, container->layout.card_size);
    if (!card)
        return DX_NO_MEMORY(err);
    memcpy(card, present.data, present.size);
    bytes_reverse_words(card, container->layout.card_size, container->layout.reversed);
    return DX_OK;
}

static void report_missing_end(const struct container *container, struct card_file *out)
{
    const size_t present = container_part(container, out->part).size;
    const size_t missing = container_size(container) - container->plain.size;
    DX_AUTO(lines) cut = { 0 };
    const size_t used = out->card.type->used_size(buffer_bytes(&out->card.frames), present, &cut);
    for (size_t i = 0; i < cut.count; i++)
        lines_add(&out->faults, "the file is cut short, and the end of %s is lost", cut.items[i]);
    if (cut.count == 0 && used > present)
        lines_add(&out->faults, "the file is cut short inside the directory");
    else if (cut.count == 0)
        lines_add(&out->warnings, "the file ends %zu bytes early, but no save here is affected",
                  missing);
    out->lacks_data |= cut.count > 0 || used > present;
    out->faults.failed |= cut.failed;
}

static void report_oddities(const struct container *container, struct card_file *out)
{
    const struct card_format *format = container->format;
    const size_t end = container_size(container) + container->layout.trailer;
    if (format->signature.size > 0 && !bytes_have(container->plain, 0, format->signature))
        lines_add(&out->warnings, "the file's header is blank or spoilt");
    if (container->layout.reversed != 0)
        lines_add(&out->warnings, "the %s is stored byte-swapped, in %u-bit words",
                  out->card.type->noun, container->layout.reversed * 8);
    if (container->plain.size < container_size(container))
        report_missing_end(container, out);
    else if (container->plain.size > end)
        lines_add(&out->warnings, "the file has %zu byte%s more than the %s",
                  container->plain.size - end, text_plural(container->plain.size - end),
                  out->card.type->noun);
}

/* Someone who opens only the first of several cards is warned that others hold saves. */
static enum dx_status report_other_parts(const struct container *container, struct card_file *out,
                                         struct dx_error *err)
{
    const char *noun = out->card.type->noun;
    for (uint32_t part = 1; out->part == 0 && part < out->part_count; part++) {
        DX_AUTO(buffer) frames = { 0 };
        DX_AUTO(lines) saves = { 0 };
        DX_TRY(extract_card(container, part, &frames, err));
        out->card.type->used_size(buffer_bytes(&frames), 0, &saves);
        DX_TRY(lines_status(&saves, err));
        if (saves.count > 0) {
            lines_add(&out->warnings,
                      "this is the first of %u %ss in the file; %s %u has saves too",
                      out->part_count, noun, noun, part + 1);
            break;
        }
    }
    return DX_OK;
}

static enum dx_status read_card(const struct container *container, uint32_t part,
                                struct card_file *out, struct dx_error *err)
{
    const struct card_format *format = container->format;
    const char *noun = format->type->noun;
    if (container->plain.size <= format->card_at)
        return DX_FAIL(err, DX_ERR_DAMAGED, "this %s is cut short before the %s begins",
                       format->title, noun);
    if (part >= container->layout.parts)
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "there is no %s %llu: the file has only %u", noun,
                       part + 1ULL, container->layout.parts);
    out->card_format = format;
    out->fit = container->fit;
    out->reversed = container->layout.reversed != 0;
    out->card.type = format->type;
    out->part = part;
    out->part_count = container->layout.parts;
    DX_TRY(extract_card(container, part, &out->card.frames, err));
    out->missing = container->layout.card_size - container_part(container, part).size;
    report_oddities(container, out);
    if (format->read)
        format->read(container->plain, out);
    for (size_t i = 0; i < CARD_COMMENT_SLOTS; i++)
        DX_TRY(buffer_status(&out->card.comments[i], err));
    return report_other_parts(container, out, err);
}

static enum dx_status read_save(struct bytes file, const char *file_name, uint32_t part,
                                struct card_file *out, struct dx_error *err)
{
    for (size_t i = 0; save_format_at(i); i++) {
        const struct save_format *format = save_format_at(i);
        const enum dx_status status =
            format->decode ? format->decode(file, file_name, &out->save, &out->faults, err)
                           : DX_ERR_FORMAT;
        if (status == DX_ERR_FORMAT)
            continue;
        if (status == DX_OK && part > 0)
            return DX_FAIL(err, DX_ERR_NOT_FOUND, "the file is a single save, and has no parts");
        out->save_format = format;
        out->lacks_data = out->save.cut_short;
        out->part_count = 1;
        return status;
    }
    return DX_ERR_FORMAT;
}

static enum dx_status read_file(struct bytes file, const char *file_name, uint32_t part,
                                struct card_file *out, struct dx_error *err)
{
    DX_AUTO(container) container = { 0 };
    DX_TRY(container_open(file, &container, &out->faults, err));
    out->lacks_data = out->faults.count > 0;
    if (container.fit <= FIT_LIKELY && !container.envelope) {
        const enum dx_status status = read_save(file, file_name, part, out, err);
        if (status != DX_ERR_FORMAT)
            return status;
    }
    if (container.format)
        return read_card(&container, part, out, err);
    if (container.envelope && out->faults.count > 0)
        return DX_FAIL(err, DX_ERR_DAMAGED, "%s", out->faults.items[0]);
    file_kind_refuse(container.plain, err);
    if (container.envelope)
        dx_prefix(err, "inside this %s", container.envelope->title);
    return DX_ERR_FORMAT;
}

enum dx_status card_file_decode(struct bytes file, const char *file_name, uint32_t part,
                                struct card_file *out, struct dx_error *err)
{
    *out = (struct card_file){ 0 };
    if (file.size == 0 || (file.size > CARD_FILE_LIMIT && !envelope_of(file)))
        return file_kind_refuse(file, err);
    enum dx_status status = read_file(file, file_name ? file_name : "", part, out, err);
    if (status == DX_OK)
        buffer_append(&out->original, file.data, file.size);
    if (out->original.failed || out->warnings.failed || out->faults.failed)
        status = DX_NO_MEMORY(err);
    if (status != DX_OK)
        card_file_release(out);
    return status;
}

void card_file_release(struct card_file *file)
{
    card_image_release(&file->card);
    save_release(&file->save);
    buffer_release(&file->original);
    lines_release(&file->warnings);
    lines_release(&file->faults);
    *file = (struct card_file){ 0 };
}

static enum dx_status check_card(const struct card_format *format, const struct card_image *card,
                                 struct dx_error *err)
{
    const struct card_type *type = card->type;
    if (card->type != format->type)
        return DX_FAIL(err, DX_ERR_MISMATCH, "the %s format is for %s, and cannot hold this %s %s",
                       format->name, format->type->console, type->console, type->noun);
    for (size_t i = 0; i < CARD_COMMENT_SLOTS; i++)
        DX_TRY(buffer_status(&card->comments[i], err));
    return buffer_status(&card->frames, err);
}

static void note_lost_comments(const struct card_format *format, const struct card_rewrite *rewrite)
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

static enum dx_status finish(const struct card_format *format, const struct card_rewrite *rewrite,
                             struct bytes original, struct buffer *out, struct dx_error *err)
{
    note_lost_comments(format, rewrite);
    if (format->finish)
        format->finish(rewrite);
    DX_TRY(lines_status(rewrite->notes, err));
    DX_TRY(buffer_status(rewrite->file, err));
    if (format->envelope)
        return format->envelope->close(buffer_bytes(rewrite->file), original, out, err);
    buffer_append(out, rewrite->file->data, rewrite->file->size);
    return buffer_status(out, err);
}

static bool holds_size(const struct card_format *format, size_t size)
{
    const size_t usual = geometry_size(&format->type->geometry);
    return size == usual || (format->takes_any_size && size > 0 && size % usual == 0 &&
                             size / usual <= format->type->most_banks);
}

enum dx_status card_format_encode(const struct card_format *format, const struct card_image *card,
                                  struct buffer *out, struct lines *notes, struct dx_error *err)
{
    DX_TRY(check_card(format, card, err));
    if (!holds_size(format, card->frames.size))
        return DX_FAIL(err, DX_ERR_MISMATCH, "the %s format cannot hold a %s of %zu bytes",
                       format->name, card->type->noun, card->frames.size);

    const struct container container = {
        .format = format,
        .layout = { .card_size = card->frames.size, .parts = 1 + format->further_parts },
    };
    DX_AUTO(buffer) file = { 0 };
    if (!buffer_extend(&file, container_size(&container)))
        return DX_NO_MEMORY(err);
    if (format->signature.size > 0)
        memcpy(file.data, format->signature.data, format->signature.size);
    if (format->start)
        format->start(file.data);
    memcpy(file.data + format->card_at, card->frames.data, card->frames.size);

    const struct card_rewrite rewrite = { .file = &file, .card = card, .notes = notes };
    return finish(format, &rewrite, (struct bytes){ 0 }, out, err);
}

/* How much of the card a file that has only `present` bytes of it must now hold. */
static size_t size_needed(const struct card_image *card, struct bytes stored, size_t present)
{
    const size_t unit = card->type->unit_size;
    size_t end = stored.size;
    while (end > present && stored.data[end - 1] == 0)
        end--;
    end = DX_MAX(end, card->type->used_size(buffer_bytes(&card->frames), 0, NULL));
    return end <= present ? present : (end + unit - 1) / unit * unit;
}

/* Once the file is longer, nothing shows any more that a save in it was cut short. */
static enum dx_status note_padded_saves(const struct card_rewrite *rewrite, size_t present,
                                        struct dx_error *err)
{
    const struct card_image *card = rewrite->card;
    DX_AUTO(lines) before = { 0 };
    DX_AUTO(lines) after = { 0 };
    const size_t used =
        card->type->used_size(buffer_bytes(&rewrite->old->frames), present, &before);
    card->type->used_size(buffer_bytes(&card->frames), present, &after);
    const bool unwritten =
        used > present && bytes_all(card->frames.data + present, used - present, 0);
    for (size_t i = 0; unwritten && i < before.count; i++) {
        if (lines_have(&after, before.items[i]))
            lines_add(rewrite->notes, "the lost end of %s is now filled with zeros",
                      before.items[i]);
    }
    return before.failed || after.failed ? DX_NO_MEMORY(err) : DX_OK;
}

static enum dx_status replace_card(const struct container *container,
                                   const struct card_rewrite *rewrite, struct dx_error *err)
{
    const struct card_image *card = rewrite->card;
    const size_t at = container_part_at(container, rewrite->part);
    const size_t present = container_part(container, rewrite->part).size;
    DX_AUTO(buffer) stored = { 0 };
    buffer_append(&stored, card->frames.data, card->frames.size);
    DX_TRY(buffer_status(&stored, err));
    bytes_reverse_words(stored.data, stored.size, container->layout.reversed);

    const size_t size = size_needed(card, buffer_bytes(&stored), present);
    const size_t end = container->format->must_be_whole ? container_size(container) : at + size;
    DX_TRY(note_padded_saves(rewrite, present, err));
    buffer_append(rewrite->file, container->plain.data, container->plain.size);
    if (end > rewrite->file->size)
        buffer_extend(rewrite->file, end - rewrite->file->size);
    if (!rewrite->file->failed && size > 0)
        memcpy(rewrite->file->data + at, stored.data, size);
    return buffer_status(rewrite->file, err);
}

enum dx_status card_file_update(const struct card_file *file, const struct card_image *card,
                                struct buffer *out, struct lines *notes, struct dx_error *err)
{
    if (!file->card_format)
        return DX_FAIL(err, DX_ERR_UNSUPPORTED, "the file is a single save, not a card");
    DX_TRY(check_card(file->card_format, card, err));
    if (card->frames.size != file->card.frames.size)
        return DX_FAIL(err, DX_ERR_MISMATCH, "the file holds a %s of %zu bytes, not one of %zu",
                       card->type->noun, file->card.frames.size, card->frames.size);

    DX_AUTO(container) container = { 0 };
    DX_AUTO(buffer) plain = { 0 };
    const struct card_rewrite rewrite = {
        .file = &plain, .part = file->part, .old = &file->card, .card = card, .notes = notes
    };
    const struct bytes original = buffer_bytes(&file->original);
    DX_TRY(container_open(original, &container, NULL, err));
    if (!container.format)
        return file_kind_refuse(original, err);
    DX_TRY(replace_card(&container, &rewrite, err));
    return finish(file->card_format, &rewrite, original, out, err);
}
