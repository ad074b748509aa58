/* The course of a schedule: jobs, what happens between them, and mending after one that stopped. */
#include "schedule.h"

#include "save_set.h"
#include "step.h"

static const int64_t notice_limit = SECONDS(5);

static void note_game_save(struct last_job *last, const struct strict_save *old,
                           const struct strict_save *new)
{
    struct strict_card *sets[] = { &last->before, &last->meant[0], &last->meant[1] };
    bool untouched = old && !saves_find(&last->chosen, old);
    for (size_t i = 0; untouched && i < ARRAY_LEN(sets); i++)
        untouched = saves_keep_in_place(sets[i], old);
    for (size_t i = 0; untouched && i < ARRAY_LEN(sets); i++)
        sets[i]->saves[saves_find(sets[i], old) - sets[i]->saves] = *new;
    last->overtaken |= !untouched || last->whole;
    saves_remove(&last->by_games, new);
    saves_add(&last->by_games, new);
}

/* Returns the slot, or 0 if there was no room. */
static uint32_t save_game(struct world *world, struct soak_card *card)
{
    char name[NAME_SIZE];
    if (card->saves.count == 0 || chance(world, 35)) {
        draw_name(&world->random, name);
        return raw_add(&card->now, &world->random, name, draw_save_size(world));
    }
    const uint32_t slot = card->saves.saves[draw(world, (uint32_t)card->saves.count)].slot;
    raw_alter(&card->now, &world->random, slot);
    return slot;
}

/* The card goes to a console and comes back; an image is used by an emulator. */
static void visit_console(struct world *world, enum place place)
{
    struct soak_card *card = world_card(world, place);
    struct soak_drive *drive = world_drive(world, place);
    struct sim *sim = drive && !world->session_spent ? drive->sim : NULL;
    const struct strict_card before = card->saves;
    if (card->garbled)
        return;
    if (sim) {
        sim_eject(sim);
        task_sleep(world->jobs.loop, SECONDS(2));
        if (!drive->outdated)
            drive_note_removal(drive);
    }
    raw_boot(&card->now, &world->random);
    const uint32_t slot = world->shape->pak || chance(world, 65) ? save_game(world, card) : 0;
    card_save_file(world, card);
    card->last.console_since = true;
    tell(world, slot ? "A game saves on %s" : "A console boots with %s", card->name);
    for (size_t i = 0; i < card->saves.count; i++) {
        const struct strict_save *new = &card->saves.saves[i];
        if (new->slot == slot)
            note_game_save(&card->last, saves_find(&before, new), new);
    }
    if (slot != 0)
        tell_saves(world, card->name, &card->saves);
    count(world, COUNT_GAME_SAVES, slot != 0);
    if (sim)
        assert_ok(sim_insert(sim, card->path, &last_error));
}

static bool shows_card(const struct store *store, const struct soak_card *card)
{
    const struct listing *listing = store_listing(store);
    size_t shown = 0;
    for (size_t i = 0; i < listing->count; i++) {
        const struct entry *entry = &listing->entries[i];
        const struct strict_save named =
            strict_loose_save(card->now.shape->type, entry->info.native, (struct bytes){ 0 });
        if (!entry->deleted && !saves_find(&card->saves, &named))
            return false;
        shown += !entry->deleted;
    }
    return shown == card->saves.count;
}

/* The user presses the button between two jobs, and may or may not wait for the screen. */
static void switch_while_idle(struct world *world)
{
    struct soak_drive *drive = &world->drives[0];
    struct store *store = world->stores[PLACE_DRIVE_1];
    if (!store || world->session_spent || drive->outdated ||
        directories_alike(&drive->card->now, &world_other_card(drive)->now))
        return;
    task_sleep(world->jobs.loop, MILLISECONDS(draw(world, 3000)));
    tell(world, "%s is switched to %s", drive->card->name, drive->other->name);
    assert_ok(sim_switch(drive->sim, drive->other->path, &last_error));
    drive_note_change(drive, false);
    if (!world->watched || chance(world, 30))
        return;
    const int64_t deadline = loop_now(world->jobs.loop) + notice_limit;
    while (store_state(store) == STORE_READY && !shows_card(store, drive->card)) {
        if (loop_now(world->jobs.loop) >= deadline) {
            blame(world, "the screen still showed the first card 5 s after a switch");
            return;
        }
        session_wait(world->jobs.session, deadline - loop_now(world->jobs.loop));
    }
    count(world, COUNT_SWITCHES_NOTICED_ON_SCREEN, 1);
}

static void maybe_new_session(struct world *world, uint32_t percent)
{
    if (world->session_spent || chance(world, percent))
        world_new_session(world);
}

/* An undo or finish after a game's save need not work. If it does, whatever of the game's it has
 * overwritten must come back with the next undo. */
static void take_after_game(struct world *world, struct soak_step *step)
{
    struct soak_card *card = world_card(world, step->to);
    const struct strict_card by_games = card->last.by_games;
    step->hazards = HAZARDS_NONE;
    step_take(world, step);
    if (world->over || (step->status != DX_OK && !card->last.stopped))
        return;
    if (!saves_include(&card->saves, &by_games)) {
        world_new_session(world);
        tell(world, "JOB undo, for the game's save");
        world->job_running = true;
        RUN(&world->jobs, .kind = JOB_UNDO, .store = world_store(world, step->to),
            .confirmed = true);
        world->job_running = false;
        card_refresh(world, card);
        tell_saves(world, card->name, &card->saves);
        if (!saves_include(&card->saves, &by_games))
            blame(world, "a game's save was overwritten, and undo does not bring it back");
    }
    world->over = true;
}

static void take(struct world *world, struct soak_step *step)
{
    if (is_replay(step) && world_card(world, step->to)->last.overtaken)
        take_after_game(world, step);
    else
        step_take(world, step);
}

/* Undoes or finishes the job that stopped on this card, until that has worked. */
static void mend(struct world *world, enum place place, struct soak_card *card)
{
    const struct soak_drive *drive = world_drive(world, place);
    uint32_t worn_frame = drive && drive->worn_faults > 0 && drive->worn_faults == drive->faults
                              ? drive->worn_frame
                              : 0;
    bool may_finish = true;
    if (card->last.stopped && chance(world, 20))
        visit_console(world, place);
    for (uint32_t tries = 0; !world->over && card->last.stopped; tries++) {
        struct soak_step step = { .from = PLACE_NONE, .to = place, .hazards = HAZARDS_NONE };
        step.kind =
            card->last.undid_stop || (may_finish && chance(world, 50)) ? JOB_FINISH : JOB_UNDO;
        step.by_id = tries == 0 && chance(world, 20);
        if (tries == 0 && worn_frame != 0 && step.kind == JOB_UNDO) {
            step.hazards = HAZARDS_WORN_FRAME;
            step.worn_frame = worn_frame;
        } else if (tries == 0 && chance(world, 20)) {
            step.hazards = HAZARDS_ANY;
        }
        maybe_new_session(world, 10);
        take(world, &step);
        may_finish &= step.kind != JOB_FINISH || step.hazards == HAZARDS_ANY;
        /* Its card is out, or is a counterfeit that has lost nothing and takes no writes. */
        world->over |= card != world_card(world, place) ||
                       ((step.kind == JOB_UNDO || card->last.undid_stop) && step.status != DX_OK &&
                        step.hazards != HAZARDS_ANY);
        if (!world->over && card->last.stopped && tries == 3)
            blame(world, "a job that stopped could be neither undone nor finished");
    }
}

static void take_next_job(struct world *world)
{
    struct soak_step step;
    while (!step_choose(world, &step))
        continue;
    take(world, &step);
    if (!world->over && step.source && step.from != PLACE_FOLDER)
        mend(world, step.from, step.source);
    if (!world->over && step.target && step.to != PLACE_FOLDER)
        mend(world, step.to, step.target);
}

static void pass_between_jobs(struct world *world)
{
    if (chance(world, 25))
        visit_console(world, world->image->made && chance(world, 15) ? PLACE_IMAGE : PLACE_DRIVE_1);
    maybe_new_session(world, 30);
    if (chance(world, world->watched ? 25 : 8))
        switch_while_idle(world);
}

/* Those that mend a stopped job come on top. */
static uint32_t draw_job_count(struct world *world)
{
    const uint32_t drawn = draw(world, 100);
    return drawn < 54 ? 1 : drawn < 92 ? 2 : 3 + draw(world, 3);
}

void schedule_run(struct schedule *schedule)
{
    struct world *world = world_begin(schedule);
    world_card(world, PLACE_DRIVE_1);
    world_new_session(world);
    for (uint32_t left = draw_job_count(world); !world->over && left > 0; left--) {
        take_next_job(world);
        if (!world->over && left > 1)
            pass_between_jobs(world);
    }
    count(world, COUNT_SCHEDULES, 1);
    count(world, COUNT_PS1_SCHEDULES, !world->shape->pak);
    count(world, COUNT_FAILED_SCHEDULES, schedule->broken != NULL);
    world_end(world);
}
