/* Judges a job: no false success, no save lost that was not meant to go, no refusal without cause.
 * After a switch it may be a job on either card, and it passes if it is right for one of them. */
#include "save_set.h"
#include "step.h"

/* A misread or a switch in an earlier job of the session may show only now. */
static bool met_fault(const struct soak_step *step, const struct soak_drive *drive)
{
    if (!drive || step->hazards == HAZARDS_WORN_FRAME)
        return false;
    return drive->faults > 0 || drive->outdated || drive->misread;
}

static bool job_met_fault(struct world *world, const struct soak_step *step)
{
    return step->cancelled || met_fault(step, world_drive(world, step->from)) ||
           met_fault(step, world_drive(world, step->to));
}

/* But a job that stopped on one must be undone, unless it has harmed nothing. */
static bool writes_to_counterfeit(struct world *world, const struct soak_step *step)
{
    const struct soak_card *card = world->drives[0].card;
    const bool written =
        step->to == PLACE_DRIVE_1 || (step->from == PLACE_DRIVE_1 && step->kind == JOB_MOVE);
    return written && card->now.real_frames < world->shape->frames &&
           !(step->kind == JOB_UNDO && card->last.stopped &&
             !saves_equal(&card->saves, &card->last.before) &&
             !saves_equal(&card->saves, card->last.meant));
}

static const char *judge_as(struct world *world, const struct soak_step *step,
                            const struct outlook *outlook)
{
    const char *broken = judge_content(world, step, outlook);
    if (broken)
        return broken;
    if (step->status == DX_OK)
        return outlook->cannot_succeed ? "a job that could not be done reported success" : NULL;
    if (outlook->may_refuse || job_met_fault(world, step) || writes_to_counterfeit(world, step))
        return NULL;
    return step->hazards == HAZARDS_WORN_FRAME ? "an undo gave up over a worn frame"
           : is_replay(step)                   ? "an undo or finish was refused with no fault"
                                               : "a job was refused with no fault";
}

static void note_last_job(const struct soak_step *step, struct soak_card *card, uint32_t record,
                          const struct strict_card *meant, const struct strict_card *or_meant)
{
    struct last_job *last = &card->last;
    const bool done = step->status == DX_OK;
    card->garbled &= !done && (record != 0 || last->stopped);
    if (step->kind == JOB_FINISH || record == 0) {
        /* A job and its finish count as one, unless the finish has a record of its own. */
        const bool merged = step->kind == JOB_FINISH && is_record_of(last, record);
        if (is_replay(step) && done)
            last->id = merged && !last->undid_stop ? last->id : 0;
        last->stopped &= !(is_replay(step) && done);
        return;
    }
    const bool undid_stop = step->kind == JOB_UNDO && last->stopped;
    *last = (struct last_job){
        .id = undid_stop && done ? 0 : record,
        .first_id = step->kind == JOB_UNDO ? DX_MIN(step->first_record, record) : record,
        .stopped = !done,
        .whole = step->kind == JOB_RESTORE || (step->kind == JOB_UNDO && last->whole),
        .streamed =
            step->kind != JOB_RESTORE && step->from <= PLACE_DRIVE_2 && card == step->target,
        .undid_stop = undid_stop,
        .before = card->saves_before,
        .meant = { done ? card->saves : *meant, done ? card->saves : *or_meant },
    };
}

static void count_outcome(struct world *world, const struct soak_step *step,
                          const struct outlook *outlook)
{
    const bool done = step->status == DX_OK;
    uint32_t faults = step->cancelled;
    uint32_t misreads = 0;
    for (size_t i = 0; i < DRIVES; i++) {
        faults += world->drives[i].faults;
        misreads += world->drives[i].misreads;
    }
    count(world, COUNT_JOBS_WITH_FAULTS, faults > 0);
    count(world, COUNT_SUCCESSES_AFTER_RETRIES, done && step->retries > 0);
    count(world, COUNT_SUCCESSES_AFTER_MISREADS, done && misreads > 0);
    count(world, COUNT_STOPS_WHILE_WRITING,
          !done &&
              ((step->target && step->target->writes) || (step->source && step->source->writes)));
    if (!done && outlook->may_refuse)
        count(world, COUNT_RIGHTFUL_REFUSALS, 1);
    else if (!done && writes_to_counterfeit(world, step))
        count(world, COUNT_COUNTERFEIT_REFUSALS, faults == 0);
    else if (!done)
        count(world, COUNT_REFUSALS_AFTER_MISREADS, misreads > 0 && misreads == faults);
    if (done && is_replay(step) && step->target) {
        count(world, COUNT_RECOVERIES, step->target->last.stopped);
        count(world, COUNT_UNDOS_AFTER_GAMES, step->target->last.console_since);
    }
}

static void note_record(struct world *world, uint32_t id, const struct soak_card *card)
{
    if (id != 0 && card != world->folder)
        world->records[id % MOST_RECORDS] = (struct past_record){
            card, { raw_directory_hash(&card->before), raw_directory_hash(&card->now) }
        };
}

static void accept(struct world *world, struct soak_step *step, const struct outlook *outlook,
                   const struct outlook *other)
{
    step->source = outlook->source;
    step->target = outlook->target;
    count_outcome(world, step, outlook);
    if (step->source && step->from != PLACE_FOLDER)
        note_last_job(step, step->source, step->source_record, &outlook->source_after,
                      &outlook->source_after);
    if (step->target && step->to != PLACE_FOLDER)
        note_last_job(step, step->target, step->target_record, &outlook->target_after,
                      other->target == step->target ? &other->target_after
                                                    : &outlook->target_after);
    if (step->target && step->target_record != 0 && !is_replay(step))
        step->target->last.chosen = step->chosen;
    note_record(world, step->source_record, step->source);
    note_record(world, step->target_record, step->target);
}

static struct soak_drive *changed_drive(struct world *world, const struct soak_step *step)
{
    for (enum place place = PLACE_DRIVE_1; place <= PLACE_DRIVE_2; place++) {
        if ((place == step->from || place == step->to) && world->drives[place].change.first)
            return &world->drives[place];
    }
    return NULL;
}

static struct soak_card *card_at(struct world *world, enum place place, bool first)
{
    const struct soak_drive *drive = world_drive(world, place);
    if (place == PLACE_NONE)
        return NULL;
    return first && drive && drive->change.first ? drive->change.first : world_card(world, place);
}

/* A copy of PlayStation saves to files, where nothing warned of a bad line. */
static bool is_excused_export(struct world *world, const struct soak_step *step)
{
    const struct soak_drive *drive = world_drive(world, step->from);
    return step->kind == JOB_COPY && step->to == PLACE_FOLDER && may_rest_on_one_read(drive) &&
           drive->misread && drive->card->writes == 0 &&
           (!drive->change.first || !drive->change.first_seen);
}

static bool is_of_twin(const struct past_record *record, const struct soak_card *card)
{
    const uint64_t directory = raw_directory_hash(&card->before);
    return record->card && record->card != card &&
           (record->directories[0] == directory || record->directories[1] == directory);
}

/* Undo goes by content, so a card that is now like another may be given that one's job. */
static bool took_job_of_twin(struct world *world, const struct soak_step *step,
                             const struct soak_card *card)
{
    return card && is_replay(step) && step->result->past.id != 0 &&
           is_of_twin(&world->records[step->result->past.id % MOST_RECORDS], card);
}

/* Or be asked for an ID, if that job is the newer one and does not fit. */
static bool refused_for_twin(struct world *world, const struct soak_step *step,
                             const struct soak_card *card)
{
    if (!card || !is_replay(step) || step->by_id || step->status != DX_ERR_MISMATCH ||
        card->writes > 0)
        return false;
    for (uint32_t id = card->last.id + 1; id <= world->newest_record; id++) {
        if (is_of_twin(&world->records[id % MOST_RECORDS], card))
            return true;
    }
    return false;
}

static void count_change(struct world *world, const struct soak_step *step,
                         const struct card_change *change)
{
    if (change->by_hand)
        return;
    count(world, COUNT_SWITCHES_NOTICED, step->status != DX_OK);
    count(world, COUNT_JOBS_ASTRAY, change->astray > 0);
    count(world, COUNT_MOST_ASTRAY, change->astray);
    count(world, COUNT_MOST_DIRECTORY_ASTRAY, change->directory_astray);
}

static const char *judge_on_first(struct world *world, struct soak_step *step,
                                  const struct soak_drive *drive, const struct outlook *first,
                                  const struct outlook *second)
{
    const char *broken = judge_astray(step, drive);
    broken = broken ? broken : judge_as(world, step, first);
    if (!broken) {
        count_change(world, step, &drive->change);
        accept(world, step, first, drive->change.first_seen ? first : second);
    }
    return broken;
}

static const char *judge_on(struct world *world, struct soak_step *step,
                            const struct outlook *outlook)
{
    const char *broken = judge_as(world, step, outlook);
    if (!broken)
        accept(world, step, outlook, outlook);
    return broken;
}

/* A switch before the job has seen the first card just makes it a job on the second. */
static const char *judge_after_change(struct world *world, struct soak_step *step,
                                      const struct soak_drive *drive, const struct outlook *second)
{
    const struct card_change *change = &drive->change;
    const struct outlook first =
        outlook_of(world, step, card_at(world, step->from, true), card_at(world, step->to, true));
    if (change->first_seen)
        return judge_on_first(world, step, drive, &first, second);
    /* Both may fit. A job that began to write and saw no change was on the second. */
    const bool began = step->result->history_id != 0 || change->astray > 0;
    const bool saw_change =
        step->status == DX_ERR_CHANGED ||
        (step->status == DX_ERR_NO_CARD && change->by_hand && change->astray == 0);
    const bool likely_first = !change->before_job && (!began || saw_change);
    if (likely_first && !judge_on_first(world, step, drive, &first, second))
        return NULL;
    const char *broken = judge_on(world, step, second);
    if (!broken)
        count(world, COUNT_SWITCHES_NOTICED, !change->by_hand && step->status != DX_OK);
    else if (!change->before_job && !likely_first &&
             !judge_on_first(world, step, drive, &first, second))
        return NULL;
    return broken;
}

/* With two cards of one directory, nobody can say whose data a job has read, or whose job it was.
 */
static bool leaves_doubt(struct world *world, const struct soak_step *step,
                         const struct soak_drive *drive)
{
    const struct card_change *change = &drive->change;
    return change->same_directory &&
           (drive == world_drive(world, step->from) ||
            (change->astray > 0 && (!change->first_seen || step->status != DX_ERR_CHANGED)));
}

/* True if that settles the job, and ends the schedule. */
static bool judge_unnoticed_switch(struct world *world, const struct soak_step *step,
                                   enum place place)
{
    const struct soak_drive *drive = world_drive(world, place);
    if (!drive || !drive->wrote_unaware)
        return false;
    if (step->status == DX_OK || any_entry_tells(drive))
        blame(world, "a job began to write though the card had been switched before it");
    else
        count(world, COUNT_CARDS_MISTAKEN, 1);
    world->over = true;
    return true;
}

void judge(struct world *world, struct soak_step *step)
{
    if (judge_unnoticed_switch(world, step, step->from) ||
        judge_unnoticed_switch(world, step, step->to))
        return;
    const struct soak_drive *drive = changed_drive(world, step);
    const struct outlook outlook =
        outlook_of(world, step, card_at(world, step->from, false), card_at(world, step->to, false));
    const bool first_seen = drive && drive->change.first_seen;
    const bool twin = took_job_of_twin(world, step, card_at(world, step->to, first_seen));
    const char *broken = twin    ? NULL
                         : drive ? judge_after_change(world, step, drive, &outlook)
                                 : judge_on(world, step, &outlook);
    if (twin || (broken && drive && may_mistake_cards(step, drive)) ||
        (broken && !drive && refused_for_twin(world, step, card_at(world, step->to, false))))
        count(world, COUNT_CARDS_MISTAKEN, 1);
    else if (broken && is_excused_export(world, step))
        count(world, COUNT_SINGLE_READS_WRONG, 1);
    else if (broken)
        blame(world, broken);
    world->over |= twin || broken || (drive && leaves_doubt(world, step, drive));
}
