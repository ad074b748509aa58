/* Runs one job of a schedule. */
#include <unistd.h>

#include "dexc/base/text.h"
#include "step.h"

static const struct {
    const char *verb;
    enum count count;
} kinds[JOB_KINDS] = {
    [JOB_COPY] = { "copy", COUNT_COPIES },         [JOB_MOVE] = { "move", COUNT_MOVES },
    [JOB_DELETE] = { "delete", COUNT_DELETES },    [JOB_UNDELETE] = { "undelete", COUNT_UNDELETES },
    [JOB_EDIT] = { "rename", COUNT_RENAMES },      [JOB_FORMAT] = { "format", COUNT_FORMATS },
    [JOB_RESTORE] = { "restore", COUNT_RESTORES }, [JOB_BACKUP] = { "backup", COUNT_BACKUPS },
    [JOB_UNDO] = { "undo", COUNT_UNDOS },          [JOB_FINISH] = { "finish", COUNT_FINISHES },
};

bool is_replay(const struct soak_step *step)
{
    return step->kind == JOB_UNDO || step->kind == JOB_FINISH;
}

static const char *name_at(struct world *world, enum place place)
{
    return place == PLACE_NONE ? "-" : world_card(world, place)->name;
}

static void announce(struct world *world, const struct soak_step *step)
{
    const bool whole = step->kind == JOB_BACKUP || step->kind == JOB_RESTORE;
    tell(world, "JOB %s%s%s [%s %s %s] %s from %s to %s", kinds[step->kind].verb,
         step->verify ? " --verify" : "", step->by_id ? " by ID" : "", step->patterns[0],
         step->patterns[1], step->patterns[2], step->new_name, name_at(world, step->from),
         name_at(world, step->to));
    count(world, COUNT_JOBS, 1);
    count(world, kinds[step->kind].count, 1);
    count(world, COUNT_WHOLE_PS1_JOBS, whole && !world->shape->pak);
}

static struct job *submit(struct world *world, const struct soak_step *step)
{
    const char *const patterns[] = { step->patterns[0], step->patterns[1], step->patterns[2] };
    struct store *from = step->from == PLACE_NONE ? NULL : world->stores[step->from];
    struct store *to = step->to == PLACE_NONE ? NULL : world->stores[step->to];
    struct job_request request = {
        .kind = step->kind,
        .confirmed = true,
        .store = from && step->kind != JOB_RESTORE ? from : to,
        .saves = { .patterns = patterns, .pattern_count = step->chosen.count },
    };
    if (step->kind == JOB_COPY || step->kind == JOB_MOVE)
        request.copy = (struct copy_request){ .target = to, .clash = CLASH_REPLACE };
    else if (step->kind == JOB_EDIT)
        request.edit.fields.name = step->new_name;
    else if (step->kind == JOB_RESTORE)
        request.restore.source = from;
    else if (step->kind == JOB_BACKUP)
        request.backup = (struct backup_request){ .path = BACKUP_PATH, .verify = step->verify };
    else if (step->by_id)
        request.past.id = world_card(world, step->to)->last.id;
    return job_submit(world->jobs.queue, &request);
}

struct cancelling {
    struct timer timer;
    struct world *world;
    struct soak_step *step;
    struct job *job;
};

static void cancel(void *context)
{
    struct cancelling *cancelling = context;
    tell(cancelling->world, "  the user cancels");
    cancelling->step->cancelled = true;
    job_cancel(cancelling->job);
}

static void run(struct world *world, struct soak_step *step, int64_t cancel_at)
{
    struct cancelling cancelling = { .world = world, .step = step, .job = submit(world, step) };
    if (cancel_at > 0)
        timer_start(world->jobs.loop, &cancelling.timer, cancel_at, cancel, &cancelling);
    world->job_running = true;
    step->status = jobs_wait(&world->jobs, cancelling.job);
    world->job_running = false;
    timer_stop(&cancelling.timer);
    step->result = world->jobs.result;
    step->retries = job_progress(cancelling.job).retries;
    if (step->status == DX_OK)
        tell(world, "  succeeds, with record %u: %s", step->result->history_id,
             step->result->summary);
    else
        tell(world, "  fails with status %d and record %u: %s (%s)", step->status,
             step->result->history_id, last_error.message, last_error.advice);
}

/* A move leaves a record for each of its places, and its result has only the last. */
static void find_records(struct world *world, struct soak_step *step)
{
    const uint32_t newest = step->result->history_id;
    step->target_record = newest;
    step->first_record = world->newest_record + 1;
    world->newest_record = DX_MAX(world->newest_record, newest);
    if (step->kind != JOB_MOVE || newest == 0)
        return;
    assert_ok(RUN(&world->jobs, .kind = JOB_HISTORY));
    const struct history_result *history = &world->jobs.result->history;
    if (history->count > 1 &&
        strcmp(history->items[0].place, store_spec(world->stores[step->from])) == 0) {
        step->source_record = newest;
        step->target_record = history->items[1].id;
    } else if (history->count > 1 && !history->items[0].type && step->from == PLACE_FOLDER) {
        step->target_record = history->items[1].id;
    }
}

/* The cards that the job may reach. */
static size_t list_cards(struct world *world, const struct soak_step *step,
                         struct soak_card *out[4])
{
    size_t found = 0;
    for (enum place place = 0; place < PLACE_NONE; place++) {
        const struct soak_drive *drive = world_drive(world, place);
        if (place != step->from && place != step->to)
            continue;
        out[found++] = world_card(world, place);
        if (drive && drive->other->made)
            out[found++] = drive->other;
    }
    return found;
}

static void tell_astray(struct world *world, const struct soak_drive *drive)
{
    DX_AUTO(buffer) text = { 0 };
    uint32_t frames[MOST_FRAMES];
    size_t found = 0;
    if (!drive->change.first || drive->change.astray == 0)
        return;
    for (uint32_t frame = 0; frame < MOST_FRAMES; frame++) {
        if (drive->change.written[frame])
            frames[found++] = frame;
    }
    ranges_describe(frames, found, found, &text);
    tell(world, "  written to %s: %s", drive->card->name, buffer_text(&text));
}

static void begin_step(struct soak_drive *drive)
{
    drive->faults = drive->misreads = drive->worn_faults = 0;
    drive->met_unreadable = false;
    drive->pulled = drive->lost = drive->wrote_unaware = false;
    drive->change.first = NULL;
}

/* Gives the job's card back to the drive. The user restores the other one if it was written. */
static void put_in_order(struct world *world, const struct soak_step *step,
                         struct soak_drive *drive)
{
    struct soak_card *first = drive->change.first;
    const bool job_on_first = first && (first == step->source || first == step->target);
    if (job_on_first && drive->change.astray > 0) {
        raw_copy(&drive->card->now, &drive->card->before);
        card_save_file(world, drive->card);
    }
    drive->other->garbled &= drive->other->last.stopped;
    drive->card->garbled &= drive->card->last.stopped;
    if (job_on_first && step->status != DX_OK) {
        drive->other = drive->card;
        drive->card = first;
    }
    /* A job that ends for another reason need not have noticed. */
    drive->outdated &= step->status == DX_OK ? first != NULL : step->status != DX_ERR_CHANGED;
}

/* As a user does after trouble: takes the card out, and waits until it shows again. */
static void reseat(struct world *world, enum place place)
{
    struct soak_drive *drive = world_drive(world, place);
    tell(world, "%s is taken out and put in", drive->card->name);
    sim_eject(drive->sim);
    task_sleep(world->jobs.loop, SECONDS(3));
    assert_ok(sim_insert(drive->sim, drive->card->path, &last_error));
    drive_note_removal(drive);
    /* A drive that was lost is connected anew, and the program has not seen the slot empty. */
    drive->outdated = drive->lost;
    drive->careful &= !drive->lost;
}

static void recover_drives(struct world *world, const struct soak_step *step)
{
    bool troubled[DRIVES] = { 0 };
    bool twins = false;
    for (enum place place = PLACE_DRIVE_1; place <= PLACE_DRIVE_2; place++) {
        struct soak_drive *drive = &world->drives[place];
        if (place != step->from && place != step->to)
            continue;
        troubled[place] =
            drive->faults > 0 && (step->status != DX_OK || drive->pulled || drive->lost);
        twins |= drive->change.first && directories_alike(&drive->card->now, &drive->other->now);
        put_in_order(world, step, drive);
    }
    if (twins || ((troubled[0] || troubled[1]) && chance(world, 60))) {
        world->session_spent = true;
        return;
    }
    for (enum place place = PLACE_DRIVE_1; place <= PLACE_DRIVE_2; place++) {
        if (troubled[place])
            reseat(world, place);
    }
}

static void pass_time(struct world *world)
{
    if (!chance(world, world->watched ? 70 : 25))
        return;
    const uint32_t milliseconds = draw(world, chance(world, 90) ? 4000 : 25000);
    tell(world, "  after %u ms of idle time", milliseconds);
    task_sleep(world->jobs.loop, MILLISECONDS(milliseconds));
}

void step_take(struct world *world, struct soak_step *step)
{
    struct soak_card *cards[4];
    if (step->from != PLACE_NONE)
        world_store(world, step->from);
    if (step->to != PLACE_NONE)
        world_store(world, step->to);
    announce(world, step);
    for (size_t i = 0; i < DRIVES; i++)
        begin_step(&world->drives[i]);
    if (step->kind == JOB_BACKUP)
        unlink(BACKUP_PATH);

    /* Faults in idle time spoil what the program reads ahead. */
    const bool faults_first = !is_replay(step) && chance(world, 30);
    if (!faults_first)
        pass_time(world);
    const int64_t cancel_at = hazards_arm(world, step);
    if (faults_first)
        pass_time(world);

    const size_t card_count = list_cards(world, step, cards);
    for (size_t i = 0; i < card_count; i++)
        card_begin_job(cards[i]);
    for (size_t i = 0; i < DRIVES; i++) {
        memset(world->drives[i].used, 0, sizeof world->drives[i].used);
        world->drives[i].last_read = UINT32_MAX;
    }
    run(world, step, cancel_at);
    for (struct soak_drive *drive = world->drives; drive < world->drives + DRIVES; drive++) {
        tell_astray(world, drive);
        if (drive->sim)
            hazards_clear(drive);
        if (drive->sim && !drive->struck && sim_counts(drive->sim).violations > 0)
            blame(world, "the driver broke the protocol");
    }
    find_records(world, step);
    for (size_t i = 0; i < card_count; i++) {
        if (cards[i]->writes == 0 && cards[i] != world->image && cards[i] != world->folder)
            continue;
        card_refresh(world, cards[i]);
        tell_saves(world, cards[i]->name, &cards[i]->saves);
    }
    judge(world, step);
    if (!world->over)
        recover_drives(world, step);
}
