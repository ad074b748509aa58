#include "dexc/card/fs_helpers.h"

#include <string.h>

#include "dexc/base/text.h"

static const struct region {
    const char *key;
    const char *name;
    const char *spellings;
} regions[] = {
    { "US", "America", "us usa na america american ntsc-u ntsc-uc ntsc-u/c" },
    { "EU", "Europe", "eu eur europe european pal uk" },
    { "JP", "Japan", "jp jpn jap japan japanese ntsc-j" },
    { "DE", "Germany", "de ger germany" },
    { "FR", "France", "fr fra france" },
    { "IT", "Italy", "it ita italy" },
    { "ES", "Spain", "es spa spain" },
    { "AU", "Australia", "au aus australia" },
    { "BR", "Brazil", "br bra brazil" },
    { "CN", "China", "cn chn china" },
    { "ALL", "All regions", "all world" },
};

const char *region_parse(const char *text)
{
    for (size_t i = 0; i < ARRAY_LEN(regions); i++) {
        if (text_has_word(regions[i].spellings, text))
            return regions[i].key;
    }
    return NULL;
}

void region_add_fact(struct facts *facts, const char *key)
{
    for (size_t i = 0; i < ARRAY_LEN(regions); i++) {
        if (strcmp(regions[i].key, key) == 0)
            facts_add_text(facts, "region", "Region", "%s", regions[i].name);
    }
}

void ranges_add_fact(struct facts *facts, const char *key, const char *label,
                     const uint32_t *numbers, size_t count)
{
    DX_AUTO(buffer) text = { 0 };
    ranges_describe(numbers, count, count, &text);
    facts_add_text(facts, key, label, "%s", buffer_text(&text));
    facts->failed |= text.failed;
}

enum dx_status lines_status(const struct lines *lines, struct dx_error *err)
{
    return lines && lines->failed ? DX_NO_MEMORY(err) : DX_OK;
}

enum dx_status facts_status(const struct facts *facts, struct dx_error *err)
{
    return facts && facts->failed ? DX_NO_MEMORY(err) : DX_OK;
}

enum dx_status frames_status(const struct frame_list *frames, struct dx_error *err)
{
    return frames->failed ? DX_NO_MEMORY(err) : DX_OK;
}

enum dx_status plan_status(const struct plan *plan, struct dx_error *err)
{
    return plan->failed ? DX_NO_MEMORY(err) : DX_OK;
}

enum dx_status save_check_kind(const struct save_info *info, const struct card_type *type,
                               struct dx_error *err)
{
    const uint32_t unit_size = type->unit_size;
    if (info->type != type->saves)
        return DX_FAIL(err, DX_ERR_MISMATCH, "\"%s\" is a %s save, and this is a %s %s",
                       save_label(info), save_console(info), type->console, type->noun);
    if (info->size == 0 || info->size % unit_size != 0)
        return DX_FAIL(err, DX_ERR_DAMAGED,
                       "\"%s\" has %u bytes, but a %s save is one or more whole %ss of %u",
                       save_label(info), info->size, type->console, type->unit, unit_size);
    return DX_OK;
}

enum dx_status fail_name_taken(const char *name, const struct card_type *type, struct dx_error *err)
{
    return DX_FAIL(err, DX_ERR_EXISTS, "the %s already has a save named \"%s\"", type->noun, name);
}

enum dx_status fail_no_room(const struct save_info *info, uint32_t needed, uint32_t room,
                            uint32_t lost, struct dx_error *err)
{
    const struct card_type *type = info->type->home;
    dx_error_set(err, DX_ERR_FULL, "\"%s\" needs %u %s%s, but the %s has %u free", save_label(info),
                 needed, type->unit, text_plural(needed), type->noun, room);
    if (lost > 0)
        dx_advise(err, "delete or move a save, or repair the %s: damage takes up %u %s%s",
                  type->noun, lost, type->unit, text_plural(lost));
    else
        dx_advise(err, "delete or move a save to make room");
    return DX_ERR_FULL;
}

enum dx_status fail_save_gone(const struct entry *entry, struct dx_error *err)
{
    return DX_FAIL(err, DX_ERR_NOT_FOUND, "\"%s\" is no longer in slot %u",
                   save_label(&entry->info), entry->slot);
}

struct slot_label slot_label(const struct save_info *info, uint32_t slot)
{
    struct slot_label label;
    text_format(label.text, sizeof label.text, "\"%s\" in slot %u", save_label(info), slot);
    return label;
}

static bool draft_holds(const struct plan *plan, uint32_t frame, const uint8_t *data)
{
    const uint8_t *now = medium_peek(plan->draft, frame);
    return now && memcmp(now, data, geometry_frame_size(medium_geometry(plan->card), frame)) == 0;
}

void plan_update(struct plan *plan, uint32_t frame, const uint8_t *data, enum step_kind kind)
{
    if (!draft_holds(plan, frame, data))
        plan_write(plan, frame, data, kind);
}

enum dx_status restore_prepare(struct plan *plan, const struct medium *wanted, struct dx_error *err)
{
    const struct geometry *geometry = medium_geometry(plan->card);
    if (!geometry_equal(geometry, medium_geometry(wanted)))
        return DX_FAIL(err, DX_ERR_MISMATCH, "the image has %zu bytes, but the card holds %zu",
                       geometry_size(medium_geometry(wanted)), geometry_size(geometry));
    bool known = true;
    for (uint32_t frame = 0; frame < geometry->frames; frame++) {
        /* A frame that cannot be read may still take a write. */
        if (medium_owns(wanted, frame) && !medium_is_bad(plan->card, frame))
            known &= medium_need(plan->draft, frame) != NULL;
    }
    return known ? DX_OK : DX_NEED_FRAMES;
}

bool restore_changes(const struct plan *plan, const struct medium *wanted, uint32_t frame)
{
    return medium_owns(wanted, frame) && !draft_holds(plan, frame, medium_peek(wanted, frame));
}

void restore_range(struct plan *plan, const struct medium *wanted, uint32_t first, uint32_t end,
                   enum step_kind kind)
{
    for (uint32_t frame = first; frame < end; frame++) {
        if (medium_owns(wanted, frame))
            plan_update(plan, frame, medium_peek(wanted, frame), kind);
    }
}
