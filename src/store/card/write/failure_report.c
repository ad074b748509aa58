/* Says what a run that failed has left on the card. The card may be gone, so this is worked out
 * from the plan. */
#include "dexc/base/text.h"
#include <stdlib.h>

#include "run.h"

enum { NAMES_SHOWN = 4 };

struct names {
    struct buffer text;
    uint32_t count;
};

static void add_name(struct names *names, const struct entry *entry)
{
    if (names->count++ < NAMES_SHOWN)
        buffer_printf(&names->text, "%s%.40s", names->count > 1 ? ", " : "",
                      save_label(&entry->info));
}

static void tell_names(struct names *names, const char *state, struct buffer *out)
{
    if (names->count > 0)
        buffer_printf(out, ". %s: %s", state, buffer_text(&names->text));
    if (names->count > NAMES_SHOWN)
        buffer_printf(out, " and %u more", names->count - NAMES_SHOWN);
    buffer_release(&names->text);
}

/* The card with only the writes that were sent or, if `all`, with every one. NULL if out of memory.
 */
static struct medium *replay(struct run *run, bool all)
{
    struct medium *card = medium_overlay(run->before);
    for (uint32_t frame = 0; card && frame < run->geometry->frames; frame++) {
        const struct frame_state *state = &run->frames[frame];
        const size_t step = all ? state->last_step : state->written_step;
        const bool took = all || (frame != run->last_unsent && frame != run->bad_frame);
        if (step != 0 && took && plan_step_data(run->plan, &run->plan->steps[step - 1], run->data))
            medium_store(card, frame, run->data);
    }
    return card;
}

static bool lists(const struct listing *listing, const struct entry *entry)
{
    for (size_t i = 0; i < listing->count; i++) {
        if (!listing->entries[i].deleted && save_same(&listing->entries[i].info, &entry->info))
            return true;
    }
    return false;
}

static bool is_recorded(const struct run *run, const struct entry *entry)
{
    DX_AUTO(frame_list) frames = { 0 };
    bool all = run->card->fs->locate(run->before, entry, &frames, NULL) == DX_OK && !frames.failed;
    for (size_t i = 0; all && i < frames.count; i++)
        all = medium_owns(run->before, frames.frames[i]);
    return all;
}

static void tell_saves(struct run *run, struct buffer *out)
{
    const struct filesystem *fs = run->card->fs;
    struct medium *cards[] = { run->before, replay(run, false), replay(run, true) };
    struct listing listings[ARRAY_LEN(cards)] = { { 0 } };
    const struct listing *before = &listings[0];
    const struct listing *now = &listings[1];
    const struct listing *meant = &listings[2];
    struct names gone = { 0 };
    struct names freed = { 0 };
    struct names missing = { 0 };
    for (size_t i = 0; i < ARRAY_LEN(cards); i++) {
        if (!cards[i] || fs->list(cards[i], LIST_NAMES, &listings[i], NULL) != DX_OK)
            listing_release(&listings[i]);
    }
    for (size_t i = 0; i < before->count; i++) {
        const struct entry *entry = &before->entries[i];
        if (!entry->deleted && !lists(now, entry))
            add_name(entry->kind == ENTRY_FOLDER || is_recorded(run, entry) ? &gone : &freed,
                     entry);
    }
    for (size_t i = 0; i < meant->count; i++) {
        const struct entry *entry = &meant->entries[i];
        if (!entry->deleted && !lists(now, entry) && !lists(before, entry))
            add_name(&missing, entry);
    }
    tell_names(&missing, "Not written", out);
    tell_names(&gone, "No longer listed, but kept in the history", out);
    tell_names(&freed, "No longer listed, and kept only in freed blocks until a game saves", out);
    for (size_t i = 0; i < ARRAY_LEN(cards); i++)
        listing_release(&listings[i]);
    medium_destroy(cards[1]);
    medium_destroy(cards[2]);
}

static void tell_frames(const struct run *run, struct buffer *out)
{
    DX_AUTO(frame_list) left = { 0 };
    for (uint32_t frame = 0; frame < run->geometry->frames; frame++) {
        const struct frame_state *state = &run->frames[frame];
        if (state->last_step > run->steps_taken || frame == run->bad_frame)
            frame_list_add(&left, frame);
    }
    if (left.count > 0) {
        buffer_printf(out, ". Frames left undone: ");
        frame_list_describe(&left, out);
    }
}

static int ascending(const void *a, const void *b)
{
    const uint32_t first = *(const uint32_t *)a;
    const uint32_t second = *(const uint32_t *)b;
    return (first > second) - (first < second);
}

static void tell_astray(const struct run *run, enum dx_status status, struct buffer *out)
{
    struct frame_list *frames = &run->card->contact.maybe_astray;
    const char *noun = run->card->type->noun;
    if (!run->card->in_device || frames->count == 0)
        return;
    qsort(frames->frames, frames->count, sizeof *frames->frames, ascending);
    buffer_printf(
        out, status == DX_ERR_CHANGED ? ". Frame%s " : ". If it was switched just before, frame%s ",
        text_plural(frames->count));
    ranges_describe(frames->frames, frames->count, frames->count, out);
    buffer_printf(out,
                  " may have gone to the other %s, page or bank: back that one up before you use "
                  "it, run `dexc check` on it, and compare it with an older backup",
                  noun);
}

void run_explain(struct run *run, enum history_state state, struct dx_error *err)
{
    DX_AUTO(buffer) message = { 0 };
    char advice[sizeof err->advice];
    const char *medium = run->card->type->noun;
    buffer_printf(&message, "%s", err->message);
    if (!run->touched) {
        buffer_printf(&message, "; nothing was written");
    } else {
        if (run->committed)
            buffer_printf(&message, "; the job stopped part of the way");
        else
            buffer_printf(&message, "; the saves on the %s are as they were", medium);
        tell_astray(run, err->status, &message);
        tell_saves(run, &message);
        tell_frames(run, &message);
    }
    text_copy(err->message, sizeof err->message, buffer_text(&message));
    if (state != HISTORY_UNFINISHED || !run->touched)
        return;
    text_copy(advice, sizeof advice, err->advice);
    dx_advise(err, "%s%s`dexc undo %s` puts the %s back as it was%s", advice, advice[0] ? ". " : "",
              run->card->store->given, medium,
              run->journal_complete ? ", and `dexc finish` completes the job" : "");
}
