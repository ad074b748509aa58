/* Works out what a file is, and reads it. */
#include "container_file.h"

#include <string.h>

#include "dexc/base/text.h"
#include "dexc/console/card_file.h"
#include "dexc/console/console.h"
#include "file_kind.h"

/* Larger than the dump of any multi-page card. */
enum { CARD_FILE_LIMIT = 16 * 1024 * 1024 };

static const struct envelope *envelope_of(struct bytes file)
{
    for (size_t i = 0; card_format_at(i); i++) {
        const struct envelope *envelope = card_format_at(i)->codec->envelope;
        if (envelope && envelope->encloses(file))
            return envelope;
    }
    return NULL;
}

enum dx_status container_open(struct bytes file, struct container *out, struct lines *faults,
                              struct dx_error *err)
{
    *out = (struct container){ .envelope = envelope_of(file), .plain = file };
    if (out->envelope) {
        DX_TRY(out->envelope->open(file, &out->opened, faults, err));
        out->plain = buffer_bytes(&out->opened);
    }
    for (size_t i = 0; card_format_at(i); i++) {
        const struct card_format *format = card_format_at(i);
        if (format->codec->envelope != out->envelope)
            continue;
        struct layout layout = { 0 };
        const enum match match = format->codec->probe(format->codec, out->plain, &layout);
        if (match > out->match) {
            out->match = match;
            out->format = format;
            out->layout = layout;
        }
    }
    return DX_OK;
}

void container_release(struct container *container)
{
    buffer_release(&container->opened);
}

size_t container_part_at(const struct container *container, uint32_t part)
{
    return container->format->codec->card_at + part * container->layout.card_size;
}

size_t container_size(const struct container *container)
{
    return container_part_at(container, container->layout.parts) +
           container->format->codec->size_after;
}

struct bytes container_part(const struct container *container, uint32_t part)
{
    struct bytes card = bytes_from(container->plain, container_part_at(container, part));
    card.size = DX_MIN(card.size, container->layout.card_size);
    return card;
}

static enum dx_status cut_out(const struct container *container, uint32_t part,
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
    struct lines cut = { 0 };
    const size_t reach = out->card.type->reach(buffer_bytes(&out->card.frames), present, &cut);
    for (size_t i = 0; i < cut.count; i++)
        lines_add(&out->faults, "the file is cut short, and the end of %s is lost", cut.items[i]);
    if (cut.count == 0 && reach > present)
        lines_add(&out->faults, "the file is cut short inside the directory");
    else if (cut.count == 0)
        lines_add(&out->warnings, "the file ends %zu bytes early, but no save here is affected",
                  missing);
    out->faults.failed |= cut.failed;
    lines_release(&cut);
}

static void report_oddities(const struct container *container, struct card_file *out)
{
    const struct card_codec *codec = container->format->codec;
    const size_t end = container_size(container) + container->layout.trailer;
    if (codec->signature.size > 0 && !bytes_have(container->plain, 0, codec->signature))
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

/* Whoever opens only the first of several cards should hear that there is more. */
static enum dx_status report_other_parts(const struct container *container, struct card_file *out,
                                         struct dx_error *err)
{
    const char *medium = out->card.type->noun;
    bool found = false;
    for (uint32_t part = 1; out->part == 0 && part < out->part_count && !found; part++) {
        struct buffer frames = { 0 };
        struct lines saves = { 0 };
        DX_TRY(cut_out(container, part, &frames, err));
        out->card.type->reach(buffer_bytes(&frames), 0, &saves);
        found = saves.count > 0;
        if (found)
            lines_add(&out->warnings,
                      "this is the first of %u %ss in the file; %s %u has saves too",
                      out->part_count, medium, medium, part + 1);
        lines_release(&saves);
        buffer_release(&frames);
    }
    return DX_OK;
}

static enum dx_status read_card(const struct container *container, uint32_t part,
                                struct card_file *out, struct dx_error *err)
{
    const struct card_format *format = container->format;
    const char *medium = format->type->noun;
    if (container->plain.size <= format->codec->card_at)
        return DX_FAIL(err, DX_ERR_DAMAGED, "this %s is cut short before the %s begins",
                       format->title, medium);
    if (part >= container->layout.parts)
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "there is no %s %llu: the file has only %u", medium,
                       part + 1ULL, container->layout.parts);
    out->card_format = format;
    out->card.type = format->type;
    out->part = part;
    out->part_count = container->layout.parts;
    DX_TRY(cut_out(container, part, &out->card.frames, err));
    out->missing = container->layout.card_size - container_part(container, part).size;
    report_oddities(container, out);
    if (format->codec->read)
        format->codec->read(container->plain, &container->layout, out);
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
        out->part_count = 1;
        return status;
    }
    return DX_ERR_FORMAT;
}

static enum dx_status refuse(const struct container *container, const struct lines *faults,
                             struct dx_error *err)
{
    if (container->envelope && faults->count > 0)
        return DX_FAIL(err, DX_ERR_DAMAGED, "%s", faults->items[0]);
    const enum dx_status status = stranger_refuse(container->plain, err);
    if (container->envelope)
        dx_prefix(err, "inside this %s", container->envelope->title);
    return status;
}

static enum dx_status read_file(const struct container *container, const char *file_name,
                                uint32_t part, struct card_file *out, struct dx_error *err)
{
    if (container->match <= MATCH_LIKELY && !container->envelope) {
        const enum dx_status status = read_save(container->plain, file_name, part, out, err);
        if (status != DX_ERR_FORMAT)
            return status;
    }
    return container->format ? read_card(container, part, out, err)
                             : refuse(container, &out->faults, err);
}

enum dx_status card_file_decode(struct bytes file, const char *file_name, uint32_t part,
                                struct card_file *out, struct dx_error *err)
{
    *out = (struct card_file){ 0 };
    if (file.size == 0 || (file.size > CARD_FILE_LIMIT && !envelope_of(file)))
        return stranger_refuse(file, err);
    struct container container;
    enum dx_status status = container_open(file, &container, &out->faults, err);
    if (status == DX_OK)
        status = read_file(&container, file_name ? file_name : "", part, out, err);
    container_release(&container);
    if (status == DX_OK)
        buffer_append(&out->original, file.data, file.size);
    if (status == DX_OK && (out->original.failed || out->warnings.failed || out->faults.failed))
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
