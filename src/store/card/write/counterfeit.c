/* Counterfeit cards hold less than they claim, and their higher addresses land on lower ones. A
 * write there reads back perfectly while it destroys another save, so this is found out first. */
#include <stdlib.h>
#include <string.h>

#include "run.h"

enum { MARKED_BYTE = 2, PERIOD_LIMIT = 4 };

static bool alike(const struct run *run, uint32_t a, uint32_t b)
{
    const uint8_t *first = medium_peek(run->card->frames, a);
    const uint8_t *second = medium_peek(run->card->frames, b);
    return first && second && memcmp(first, second, run->geometry->frame_size) == 0;
}

static enum dx_status fetch(struct run *run, uint32_t frame, struct dx_error *err)
{
    return card_fetch_all(run->card, run->op, &(struct frame_list){ .frames = &frame, .count = 1 },
                          err);
}

static enum dx_status consider(struct run *run, uint32_t period, struct frame_list *periods,
                               struct dx_error *err)
{
    const uint32_t compared[] = { 0, 1, run->card->fs->scratch_frame };
    for (size_t i = 0; i < ARRAY_LEN(compared); i++) {
        if (period + compared[i] >= run->geometry->frames)
            return DX_OK;
        DX_TRY(fetch(run, compared[i], err));
        DX_TRY(fetch(run, period + compared[i], err));
        if (!alike(run, compared[i], period + compared[i]))
            return DX_OK;
    }
    frame_list_add(periods, period);
    return periods->failed ? DX_NO_MEMORY(err) : DX_OK;
}

enum dx_status run_suspect_wrapping(struct run *run, struct frame_list *periods,
                                    struct dx_error *err)
{
    const uint32_t scratch = run->card->fs->scratch_frame;
    const uint32_t stride = DX_MAX(run->geometry->frames / SMALLEST_FRACTION, 1U);
    uint32_t highest = 0;
    uint32_t power = 1;
    for (size_t i = 0; i < run->plan->count; i++)
        highest = DX_MAX(highest, run->plan->steps[i].frame);
    while (power * 2 <= highest)
        power *= 2;
    if (scratch == 0 || !run->card->in_device || power <= scratch)
        return DX_OK;
    /* A chip's size is a power of two, and any such size that this plan can reach divides `power`.
     * Other sizes are looked for where the plan writes, and where that costs no reading. */
    DX_TRY(consider(run, power, periods, err));
    for (uint32_t period = highest; period > scratch && periods->count < PERIOD_LIMIT; period--) {
        const bool written = period % stride == 0 && run->frames[period].last_step != 0;
        if (period != power && (written || (alike(run, 0, period) && alike(run, 1, period + 1))))
            DX_TRY(consider(run, period, periods, err));
    }
    return DX_OK;
}

void run_marked_scratch(const struct run *run, uint8_t *out)
{
    memcpy(out, medium_peek(run->before, run->card->fs->scratch_frame), run->geometry->frame_size);
    out[MARKED_BYTE] ^= 0xFF;
}

enum dx_status run_wraps(struct dx_error *err)
{
    return DX_FAIL_ADVISING(
        err, DX_ERR_MISMATCH, "back it up, and use another card",
        "writing one frame changes another: this card holds less than it claims, as "
        "counterfeits do");
}

enum dx_status run_test_wrapping(struct run *run, const struct frame_list *periods,
                                 struct dx_error *err)
{
    const uint32_t scratch = run->card->fs->scratch_frame;
    const size_t size = run->geometry->frame_size;
    bool wraps = false;
    uint8_t *marked = malloc(size);
    if (!marked)
        return DX_NO_MEMORY(err);
    run_marked_scratch(run, marked);
    /* If these change it is the test's doing, and no sign of a swapped card. */
    for (size_t i = 0; i < periods->count; i++)
        medium_drop(run->card->frames, scratch + periods->frames[i]);
    enum dx_status status = run_put(run, scratch, marked, err);
    for (size_t i = 0; status == DX_OK && i < periods->count; i++) {
        status =
            card_read_into(run->card, run->op, scratch + periods->frames[i], run->data, NULL, err);
        wraps |= status == DX_OK && memcmp(run->data, marked, size) == 0;
    }
    free(marked);
    DX_TRY(status);
    DX_TRY(run_put(run, scratch, medium_peek(run->before, scratch), err));
    return wraps ? run_wraps(err) : DX_OK;
}
