/* Works out what a job should do, from the cards as they were before it. */
#include "save_set.h"
#include "step.h"

static void rule_out(struct outlook *outlook)
{
    outlook->may_refuse = outlook->cannot_succeed = true;
}

static void foresee_copy(const struct world *world, const struct soak_step *step,
                         struct outlook *outlook)
{
    const uint32_t unit_size = world->shape->unit_frames * world->shape->frame_size;
    const bool from_files = step->from == PLACE_FOLDER;
    uint32_t growth = 0;
    for (size_t i = 0; i < step->chosen.count; i++) {
        const struct strict_save *chosen = &step->chosen.saves[i];
        const struct strict_save *save =
            from_files ? chosen : saves_find(&outlook->source->saves_before, chosen);
        if (!save) {
            rule_out(outlook);
            continue;
        }
        const struct strict_save *old = saves_find(&outlook->target->saves_before, save);
        growth += (save->size - (old ? DX_MIN(old->size, save->size) : 0)) / unit_size;
        saves_add(&outlook->moved, save);
        if (step->to != PLACE_FOLDER)
            saves_remove(&outlook->target_after, save);
        if (!saves_add(&outlook->target_after, save))
            rule_out(outlook);
        if (step->kind == JOB_MOVE && !from_files)
            saves_remove(&outlook->source_after, save);
    }
    outlook->may_refuse |=
        step->to != PLACE_FOLDER && growth > raw_free_units(&outlook->target->before);
}

static void foresee_delete(const struct soak_step *step, struct outlook *outlook)
{
    for (size_t i = 0; i < step->chosen.count; i++) {
        if (!saves_find(&outlook->target_after, &step->chosen.saves[i]))
            rule_out(outlook);
        saves_remove(&outlook->target_after, &step->chosen.saves[i]);
    }
}

static void foresee_undelete(const struct soak_step *step, struct outlook *outlook)
{
    struct strict_save save;
    if (raw_deleted_save(&outlook->target->before, step->patterns[0], &save) &&
        !saves_find(&outlook->target_after, &save))
        saves_add(&outlook->target_after, &save);
    else
        rule_out(outlook);
}

static void foresee_rename(const struct world *world, const struct soak_step *step,
                           struct outlook *outlook)
{
    const struct strict_save *old = saves_find(&outlook->target->saves_before, step->chosen.saves);
    if (!old) {
        rule_out(outlook);
        return;
    }
    struct strict_save renamed = *old;
    save_set_name(world->shape, &renamed, step->new_name);
    saves_remove(&outlook->target_after, old);
    if (saves_find(&outlook->target_after, &renamed))
        rule_out(outlook);
    saves_add(&outlook->target_after, &renamed);
}

static void foresee_replay(const struct soak_step *step, struct outlook *outlook)
{
    const struct last_job *last = &outlook->target->last;
    const bool other_source = saves_equal(&outlook->target->saves, &last->meant[1]);
    outlook->target_after = step->kind == JOB_UNDO ? last->before : last->meant[other_source];
    outlook->may_refuse = last->overtaken || last->id == 0;
    if (step->kind != JOB_FINISH)
        return;
    /* A move that stopped has done all its work on one of its two cards. */
    outlook->may_refuse |= (step->status == DX_ERR_NOT_FOUND &&
                            saves_equal(&outlook->target->saves_before, &outlook->target_after)) ||
                           (step->status == DX_ERR_UNSUPPORTED && last->streamed);
}

struct outlook outlook_of(const struct world *world, const struct soak_step *step,
                          struct soak_card *source, struct soak_card *target)
{
    struct outlook outlook = { .source = source, .target = target };
    if (source)
        outlook.source_after = source->saves_before;
    if (!target)
        return outlook;
    outlook.target_after = target->saves_before;
    if (source && step->kind == JOB_RESTORE)
        outlook.target_after = source->saves_before;
    else if (source)
        foresee_copy(world, step, &outlook);
    else if (step->kind == JOB_DELETE)
        foresee_delete(step, &outlook);
    else if (step->kind == JOB_UNDELETE)
        foresee_undelete(step, &outlook);
    else if (step->kind == JOB_EDIT)
        foresee_rename(world, step, &outlook);
    else if (step->kind == JOB_FORMAT)
        outlook.target_after = (struct strict_card){ 0 };
    else
        foresee_replay(step, &outlook);
    if (outlook.cannot_succeed) {
        outlook.target_after = target->saves_before;
        outlook.source_after = source ? source->saves_before : outlook.source_after;
    }
    return outlook;
}
