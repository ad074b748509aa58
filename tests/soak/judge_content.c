/* Judges what a job has left on its cards and in the folder, and what they held on the way. */
#include "save_set.h"
#include "step.h"

static const char *judge_moment(const struct strict_card *before, const struct strict_card *now,
                                const struct strict_card *after)
{
    if (now->rejected)
        return "a console would have rejected the card on the way";
    for (size_t i = 0; i < now->count; i++) {
        if (!strict_lists(before, &now->saves[i]) && !strict_lists(after, &now->saves[i]))
            return "a listed save was neither old nor new";
    }
    for (size_t i = 0; i < before->count; i++) {
        if (saves_keep_in_place(after, &before->saves[i]) && !strict_lists(now, &before->saves[i]))
            return "a save that the job had no business with was gone";
    }
    return NULL;
}

static const char *judge_card(const struct soak_step *step, const struct soak_card *card,
                              const struct strict_card *after, uint32_t record)
{
    const char *broken = NULL;
    for (size_t i = 0; !broken && i < card->moment_count; i++)
        broken = judge_moment(&card->saves_before, &card->moments[i], after);
    if (!broken && !card->garbled)
        broken = judge_moment(&card->saves_before, &card->saves, after);
    if (broken)
        return broken;
    if (step->status == DX_OK && !saves_equal(&card->saves, after))
        return "a job reported success, and the card does not hold what it should";
    if (record == 0 && !bytes_equal(raw_bytes(&card->now), raw_bytes(&card->before)))
        return "a card was changed, and the history has no record of it";
    return NULL;
}

static const char *judge_target_folder(const struct soak_step *step, const struct outlook *outlook)
{
    const struct soak_card *folder = outlook->target;
    if (folder->saves.rejected || !saves_include(&outlook->target_after, &folder->saves))
        return "a file in the folder is neither old nor new";
    for (size_t i = 0; i < folder->saves_before.count; i++) {
        const struct strict_save *old = &folder->saves_before.saves[i];
        const struct strict_save *new = saves_find(&outlook->moved, old);
        if (!strict_lists(&folder->saves, old) && !(new &&strict_lists(&folder->saves, new)))
            return "a file in the folder is gone";
    }
    if (step->status == DX_OK && !saves_include(&folder->saves, &outlook->moved))
        return "a job reported success, and the folder lacks a save";
    return NULL;
}

static const char *judge_source_folder(const struct soak_step *step, const struct outlook *outlook)
{
    const struct soak_card *folder = outlook->source;
    const size_t may_go = step->kind == JOB_MOVE ? outlook->moved.count : 0;
    const size_t gone = folder->saves_before.count - folder->saves.count;
    if (!saves_include(&folder->saves_before, &folder->saves) || gone > may_go)
        return "the folder that a job read has changed";
    for (size_t i = 0; i < folder->saves_before.count; i++) {
        const struct strict_save *old = &folder->saves_before.saves[i];
        if (!strict_lists(&folder->saves, old) && !strict_lists(&outlook->moved, old))
            return "a file in the folder is gone";
    }
    return step->status == DX_OK && gone < may_go ? "a move reported success, and left its file"
                                                  : NULL;
}

static const char *judge_source(struct world *world, const struct soak_step *step,
                                const struct outlook *outlook)
{
    const struct soak_card *source = outlook->source;
    const bool touched = source->writes > 0 || !saves_equal(&source->saves, &source->saves_before);
    if (step->kind != JOB_MOVE && touched && !source->garbled)
        return "a job changed what it should only have read";
    if (step->kind == JOB_BACKUP)
        return judge_backup(world, step, source);
    if (step->kind == JOB_MOVE && touched &&
        !saves_include(&outlook->target->saves, &outlook->moved))
        return "a move deleted a save that had not arrived";
    return step->from == PLACE_FOLDER
               ? judge_source_folder(step, outlook)
               : judge_card(step, source, &outlook->source_after, step->source_record);
}

/* What games have saved since may be overwritten only if it goes into the history; the schedule
 * goes on to prove that with an undo. */
static const char *judge_overtaken(const struct soak_step *step, const struct outlook *outlook)
{
    const struct soak_card *card = outlook->target;
    /* Finding out that a card wraps takes a write. */
    if (step->status != DX_OK)
        return card->writes > 0 && card->now.real_frames == card->now.shape->frames
                   ? "an undo or finish stopped halfway with no fault"
                   : NULL;
    if (card->saves.rejected)
        return "a console would reject the card";
    for (size_t i = 0; i < card->saves.count; i++) {
        const struct strict_save *save = &card->saves.saves[i];
        bool known = strict_lists(&outlook->target_after, save) ||
                     strict_lists(&card->last.meant[1], save) ||
                     strict_lists(&card->saves_before, save);
        /* Undoing a rename gives the game's save its old name. */
        for (size_t k = 0; k < card->last.by_games.count; k++)
            known |= card->last.by_games.saves[k].hash == save->hash;
        if (!known)
            return "an undo or finish mixed a game's save with another";
    }
    for (size_t i = 0; i < outlook->target_after.count; i++) {
        if (!saves_find(&card->saves, &outlook->target_after.saves[i]))
            return "a job reported success, and the card does not hold what it should";
    }
    return NULL;
}

bool is_record_of(const struct last_job *job, uint32_t id)
{
    return id >= job->first_id && id <= job->id;
}

static const char *judge_target(const struct soak_step *step, const struct outlook *outlook)
{
    const struct soak_card *target = outlook->target;
    if (step->to == PLACE_FOLDER)
        return judge_target_folder(step, outlook);
    if (is_replay(step) && step->status == DX_OK &&
        !is_record_of(&target->last, step->result->past.id))
        return "an undo or finish took another job than the card's newest";
    if (is_replay(step) && target->last.overtaken)
        return judge_overtaken(step, outlook);
    const char *broken = judge_card(step, target, &outlook->target_after, step->target_record);
    if (!broken && step->kind == JOB_RESTORE && step->status == DX_OK &&
        !bytes_equal(raw_bytes(&target->now), raw_bytes(&outlook->source->before)))
        return "a restore reported success, and the card differs from its source";
    return broken;
}

const char *judge_content(struct world *world, const struct soak_step *step,
                          const struct outlook *outlook)
{
    const char *broken = outlook->target ? judge_target(step, outlook) : NULL;
    return broken || !outlook->source ? broken : judge_source(world, step, outlook);
}
