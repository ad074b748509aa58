/* Counterfeit cards hold less than they claim, and their higher addresses land on lower ones. A
 * write there reads back perfectly while it destroys another save, so this is found out first. */
#include <stdlib.h>
#include <string.h>

#include "run.h"

enum { MARKED_BYTE = 2 };

/* Could the two be one frame? True while either is unknown. */
static bool may_be_alike(const struct run *run, uint32_t a, uint32_t b)
{
    const struct card *card = run->card;
    const uint8_t *first = medium_peek(card->seen, a);
    const uint8_t *second = medium_peek(card->seen, b);
    if (!first || !second)
        return true;
    if (medium_owns(card->frames, a) && medium_owns(card->frames, b))
        return memcmp(first, second, run->geometry->frame_size) == 0;
    return could_be_misread(first, second, run->geometry->frame_size);
}

static bool may_repeat_at(const struct run *run, const struct frame_list *known, uint32_t start)
{
    for (size_t i = known->count; i-- > 0;) {
        if (known->frames[i] >= start &&
            !may_be_alike(run, known->frames[i], known->frames[i] - start))
            return false;
    }
    return true;
}

/* Nothing is made of these frames, and a misread cannot make two unlike that are alike, unless
 * the way from the card is unchecked. One that is past reading shows nothing. */
static enum dx_status look_at(struct run *run, uint32_t frame, struct frame_list *known,
                              struct dx_error *err)
{
    const struct frame_list one = { .frames = &frame, .count = 1 };
    if (frame >= run->geometry->frames || medium_is_bad(run->card->frames, frame))
        return DX_OK;
    if (!medium_peek(run->card->seen, frame))
        frame_list_add(known, frame);
    const enum dx_status status = run->card->fs->frames_in_use
                                      ? card_fetch_all(run->card, run->op, &one, err)
                                      : card_fetch_once(run->card, run->op, &one, err);
    return status == DX_ERR_BAD_FRAME || status == DX_ERR_PROTOCOL ? DX_OK : status;
}

static enum dx_status consider(struct run *run, uint32_t start, struct frame_list *known,
                               struct dx_error *err)
{
    const uint32_t offsets[] = { 0, 1, run->card->fs->scratch_frame };
    for (size_t i = 0; i < ARRAY_LEN(offsets); i++) {
        if (!may_repeat_at(run, known, start))
            return DX_OK;
        DX_TRY(look_at(run, offsets[i], known, err));
        DX_TRY(look_at(run, start + offsets[i], known, err));
    }
    if (may_repeat_at(run, known, start))
        frame_list_add(&run->repeats, start);
    return DX_OK;
}

/* A write to a low address lands on a listed save as well, if that lies beyond the card's end. */
static uint32_t highest_frame_at_stake(const struct run *run)
{
    const struct filesystem *fs = run->card->fs;
    DX_AUTO(listing) listing = { 0 };
    DX_AUTO(frame_list) frames = { 0 };
    uint32_t highest = 0;
    for (size_t i = 0; i < run->plan->count; i++)
        highest = DX_MAX(highest, run->plan->steps[i].frame);
    if (frame_list_has(&run->directory, highest) || highest <= fs->scratch_frame)
        return highest;
    fs->list(run->card->frames, LIST_NAMES, &listing, NULL);
    for (size_t i = 0; i < listing.count; i++) {
        if (!listing.entries[i].deleted)
            fs->locate(run->card->frames, &listing.entries[i], &frames, NULL);
        for (size_t k = 0; k < frames.count; k++)
            highest = DX_MAX(highest, frames.frames[k]);
        frame_list_release(&frames);
    }
    medium_take_wanted(run->card->frames, &frames);
    return highest;
}

/* If the card ends at or below the highest frame at stake, it begins again somewhere in the upper
 * half of that range. Each read there rules out as many addresses as there are known frames at the
 * card's start, so a few reads cover every size. */
enum dx_status run_suspect_wrapping(struct run *run, struct dx_error *err)
{
    DX_AUTO(frame_list) known = { 0 };
    const uint32_t scratch = run->card->fs->scratch_frame;
    if (scratch == 0 || !run->card->in_device)
        return DX_OK;
    for (uint32_t frame = 0; frame < run->geometry->frames; frame++) {
        if (medium_peek(run->card->seen, frame))
            frame_list_add(&known, frame);
    }
    const uint32_t highest = run->wraps_above = highest_frame_at_stake(run);
    for (uint32_t start = highest; start > highest / 2; start--)
        DX_TRY(consider(run, start, &known, err));
    if (known.failed || run->repeats.failed)
        return DX_NO_MEMORY(err);
    if (run->repeats.count == 0)
        return DX_OK;
    /* Near the card's end, only the first frame has a repeat that can be read. */
    run->test_frame = run->repeats.frames[0] + scratch < run->geometry->frames ? scratch : 0;
    return card_fetch_all(run->card, run->op,
                          &(struct frame_list){ .frames = &run->test_frame, .count = 1 }, err);
}

static bool is_known_alike(const struct run *run, uint32_t a, uint32_t b)
{
    return medium_peek(run->card->seen, a) && medium_peek(run->card->seen, b) &&
           may_be_alike(run, a, b);
}

static bool mirrors_a_written_frame(const struct run *run, uint32_t frame)
{
    for (size_t i = 0; i < run->plan->count; i++) {
        if (is_known_alike(run, run->plan->steps[i].frame, frame))
            return true;
    }
    return false;
}

void run_drop_possible_mirrors(struct run *run)
{
    bool begins_again = false;
    if (run->wraps_above == 0)
        return;
    for (uint32_t frame = run->wraps_above + 1; frame < run->geometry->frames; frame++) {
        if (frame_list_has(&run->directory, frame))
            continue;
        begins_again |= is_known_alike(run, 0, frame) && is_known_alike(run, 1, frame + 1);
        if (begins_again ||
            (frame_is_telling(run->card->seen, frame) && mirrors_a_written_frame(run, frame)))
            card_drop_frame(run->card, frame);
    }
}

void run_marked_test_frame(const struct run *run, uint8_t *out)
{
    memcpy(out, medium_peek(run->before, run->test_frame), run->geometry->frame_size);
    out[MARKED_BYTE] ^= 0xFF;
}

enum dx_status run_wraps(struct dx_error *err)
{
    return DX_FAIL_ADVISING(
        err, DX_ERR_MISMATCH, "back it up, and use another card",
        "writing one frame changes another: this card holds less than it claims, as "
        "counterfeits do");
}

/* If these change it is the test's doing, and no sign of another card. */
static void drop_possible_repeats(struct run *run)
{
    for (uint32_t frame = run->test_frame + 1; frame < run->geometry->frames; frame++) {
        if (!frame_list_has(&run->directory, frame) && may_be_alike(run, run->test_frame, frame))
            card_drop_frame(run->card, frame);
    }
}

/* The mark is eight bits, so a misread neither hides it nor makes it up. */
static enum dx_status find_mark(struct run *run, const uint8_t *marked, bool *found,
                                struct dx_error *err)
{
    for (size_t i = 0; !*found && i < run->repeats.count; i++) {
        const uint32_t frame = run->test_frame + run->repeats.frames[i];
        DX_TRY(card_read_into(run->card, run->op, frame, run->data, NULL, err));
        *found = could_be_misread(run->data, marked, run->geometry->frame_size);
    }
    return DX_OK;
}

enum dx_status run_test_wrapping(struct run *run, struct dx_error *err)
{
    DX_AUTO(buffer) marked = { 0 };
    bool wraps = false;
    if (!buffer_extend(&marked, run->geometry->frame_size))
        return DX_NO_MEMORY(err);
    run_marked_test_frame(run, marked.data);
    drop_possible_repeats(run);
    DX_TRY(run_put(run, run->test_frame, marked.data, err));
    DX_TRY(find_mark(run, marked.data, &wraps, err));
    DX_TRY(run_put(run, run->test_frame, medium_peek(run->before, run->test_frame), err));
    return wraps ? run_wraps(err) : DX_OK;
}
