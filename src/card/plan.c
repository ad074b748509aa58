#include "dexc/card/plan.h"

#include <stdlib.h>
#include <string.h>

struct plan *plan_create(struct medium *card)
{
    struct plan *plan = calloc(1, sizeof *plan);
    if (!plan)
        return NULL;
    plan->card = card;
    plan->draft = medium_overlay(card);
    if (plan->draft)
        return plan;
    free(plan);
    return NULL;
}

void plan_destroy(struct plan *plan)
{
    if (!plan)
        return;
    for (size_t i = 0; i < plan->count; i++)
        free(plan->steps[i].data);
    free(plan->steps);
    frame_list_release(&plan->kept);
    medium_destroy(plan->draft);
    free(plan);
}

void plan_destroy_at(struct plan **plan)
{
    plan_destroy(*plan);
}

/* NULL, with the plan marked as failed, if there is no memory or no such frame. */
static struct step *add_step(struct plan *plan, uint32_t frame, enum step_kind kind)
{
    struct step *steps = NULL;
    if (frame < medium_geometry(plan->card)->frames)
        steps = array_grow(plan->steps, plan->count, &plan->capacity, sizeof *steps);
    if (!steps) {
        plan->failed = true;
        return NULL;
    }
    plan->steps = steps;
    steps[plan->count] = (struct step){ .frame = frame, .kind = kind };
    return &steps[plan->count++];
}

static size_t step_size(const struct plan *plan, const struct step *step)
{
    return geometry_frame_size(medium_geometry(plan->card), step->frame);
}

void plan_write(struct plan *plan, uint32_t frame, const uint8_t *data, enum step_kind kind)
{
    struct step *step = add_step(plan, frame, kind);
    if (!step)
        return;
    step->data = malloc(step_size(plan, step));
    if (step->data)
        memcpy(step->data, data, step_size(plan, step));
    plan->failed |= !step->data || !medium_store(plan->draft, frame, step->data);
}

void plan_write_payload(struct plan *plan, uint32_t frame, const struct save *save, size_t offset,
                        enum step_kind kind)
{
    struct step *step = add_step(plan, frame, kind);
    if (!step)
        return;
    step->save = save;
    step->offset = offset;
    uint8_t *data = malloc(step_size(plan, step));
    plan->failed |=
        !data || (plan_step_data(plan, step, data) && !medium_store(plan->draft, frame, data));
    free(data);
}

void plan_keep(struct plan *plan, uint32_t frame)
{
    frame_list_add(&plan->kept, frame);
    plan->failed |= plan->kept.failed;
}

bool plan_step_data(const struct plan *plan, const struct step *step, uint8_t *out)
{
    const size_t size = step_size(plan, step);
    if (step->data) {
        memcpy(out, step->data, size);
        return true;
    }
    const size_t total = step->save->info.size;
    const size_t taken = step->offset < total ? DX_MIN(size, total - step->offset) : 0;
    if (taken > 0 && step->save->payload.size < step->offset + taken)
        return false;
    if (taken > 0)
        memcpy(out, step->save->payload.data + step->offset, taken);
    memset(out + taken, 0, size - taken);
    return true;
}

enum dx_status plan_apply(const struct plan *plan, struct dx_error *err)
{
    DX_AUTO(buffer) frame = { 0 };
    if (plan->failed || !buffer_extend(&frame, medium_geometry(plan->card)->frame_size))
        return DX_NO_MEMORY(err);
    for (size_t i = 0; i < plan->count; i++) {
        if (!plan_step_data(plan, &plan->steps[i], frame.data))
            return DX_FAIL(err, DX_ERR_DAMAGED, "the save is shorter than its size says");
        if (!medium_store(plan->card, plan->steps[i].frame, frame.data))
            return DX_NO_MEMORY(err);
    }
    return DX_OK;
}
