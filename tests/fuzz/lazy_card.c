#include "lazy_card.h"

#include <stdlib.h>

#include "fuzz.h"

enum { MOST_PREVIEWS = 24 };

bool lazy_retry(struct lazy_card *lazy, enum dx_status status)
{
    if (status != DX_NEED_FRAMES)
        return false;
    struct frame_list wanted = { 0 };
    uint8_t *frame = malloc(medium_geometry(lazy->card)->frame_size);
    medium_take_wanted(lazy->card, &wanted);
    promise(frame);
    bool learnt = false;
    for (size_t i = 0; i < wanted.count; i++) {
        promise(wanted.frames[i] < medium_geometry(lazy->card)->frames);
        if (medium_peek(lazy->card, wanted.frames[i]))
            continue;
        lazy->read(lazy->context, wanted.frames[i], frame);
        promise(medium_store(lazy->card, wanted.frames[i], frame));
        learnt = true;
    }
    promise(learnt);
    free(frame);
    frame_list_release(&wanted);
    return true;
}

bool lazy_list(struct lazy_card *lazy, enum list_depth depth, struct listing *out)
{
    enum dx_status status = DX_OK;
    do {
        listing_release(out);
        status = lazy->fs->list(lazy->card, depth, out, &fuzz_error);
    } while (lazy_retry(lazy, status));
    if (status != DX_OK)
        listing_release(out);
    return status == DX_OK;
}

bool lazy_read_save(struct lazy_card *lazy, const struct entry *entry, struct save *out)
{
    struct frame_list frames = { 0 };
    enum dx_status status = DX_OK;
    do {
        frame_list_release(&frames);
        status = lazy->fs->locate(lazy->card, entry, &frames, &fuzz_error);
    } while (lazy_retry(lazy, status));
    if (status == DX_OK && !medium_need_list(lazy->card, &frames))
        lazy_retry(lazy, DX_NEED_FRAMES);
    frame_list_release(&frames);
    if (status != DX_OK)
        return false;
    promise(memory_card_read(lazy->card, entry, out, &fuzz_error) == DX_OK);
    promise(out->payload.size == entry->info.size);
    return true;
}

bool lazy_is_sound(struct lazy_card *lazy)
{
    struct lines faults = { 0 };
    enum dx_status status = DX_OK;
    do {
        lines_release(&faults);
        status = lazy->fs->check(lazy->card, &faults, &fuzz_error);
    } while (lazy_retry(lazy, status));
    promise_printable_lines(&faults);
    const bool sound = status == DX_OK && faults.count == 0;
    if (faults.count > 0)
        dx_error_set(&fuzz_error, DX_ERR_DAMAGED, "%s", faults.items[0]);
    lines_release(&faults);
    return sound;
}

static void look_at(struct lazy_card *lazy, const struct entry *entry)
{
    struct preview preview = { 0 };
    do
        preview_release(&preview);
    while (lazy_retry(lazy, lazy->fs->preview(lazy->card, entry, &preview, &fuzz_error)));
    promise_printable_facts(&preview.facts);
    preview_release(&preview);
}

void lazy_browse(struct lazy_card *lazy)
{
    struct facts facts = { 0 };
    do
        facts_release(&facts);
    while (lazy_retry(lazy, lazy->fs->describe(lazy->card, &facts, &fuzz_error)));
    promise_printable_facts(&facts);
    facts_release(&facts);

    struct listing listing = { 0 };
    lazy_list(lazy, LIST_TITLES, &listing);
    promise(listing.free_units <= listing.total_units);
    promise_printable_lines(&listing.warnings);
    for (size_t i = 0; i < listing.count; i++) {
        const struct save_info *info = &listing.entries[i].info;
        promise_printable(info->name);
        promise_printable(info->title);
        promise_printable(info->code);
        promise_printable(info->region);
        if (i < MOST_PREVIEWS)
            look_at(lazy, &listing.entries[i]);
    }
    listing_release(&listing);
}
