/* Draws the faults of a job, at moments that the job is likely to reach. */
#include "dexc/base/text.h"
#include "step.h"

struct arming {
    struct world *world;
    struct soak_step *step;
    struct soak_drive *drive;
    bool written;   /* the job writes to this drive */
    uint32_t reads; /* about how many frames it moves there */
    uint32_t writes;
    struct buffer options;
    bool changes_card;
    int64_t cancel_at;
};

static void estimate(struct arming *arming)
{
    const struct card_shape *shape = arming->world->shape;
    const struct soak_step *step = arming->step;
    const bool receives =
        step->from != PLACE_NONE && arming->drive == world_drive(arming->world, step->to);
    uint32_t data = 0;
    for (size_t i = 0; i < step->chosen.count; i++)
        data += step->chosen.saves[i].size / shape->frame_size;
    if (step->kind == JOB_BACKUP || step->kind == JOB_RESTORE)
        data = shape->frames;
    else if (step->kind == JOB_FORMAT || step->kind == JOB_UNDO || step->kind == JOB_FINISH)
        data = shape->pak ? 8 : 64;
    arming->written =
        step->kind == JOB_MOVE || arming->drive == world_drive(arming->world, step->to);
    arming->writes = 3 + (!receives ? 0 : step->kind == JOB_RESTORE ? data / 8 : data);
    arming->reads = 3 * shape->directory_frames + 2 * data + arming->writes;
}

/* The last writes are those to the directory. */
static uint32_t draw_write(struct arming *arming)
{
    const uint32_t from_end = chance(arming->world, 50) ? 3 : arming->writes;
    return arming->writes - 1 - draw(arming->world, from_end);
}

static int64_t draw_time(struct arming *arming)
{
    const int64_t frame_time = MILLISECONDS(arming->world->shape->pak ? 80 : 46);
    return 1 + frame_time * draw(arming->world, 64 * (arming->reads + arming->writes)) / 64;
}

/* Mostly one of the directory or of a save, or where the next save would go. */
static uint32_t draw_frame(struct arming *arming)
{
    struct world *world = arming->world;
    const struct card_shape *shape = world->shape;
    const struct soak_card *card = arming->drive->card;
    if (chance(world, 45))
        return draw(world, chance(world, 60) ? 5 : shape->directory_frames);
    if (card->saves.count == 0 || chance(world, 25))
        return draw(world, chance(world, 70) ? shape->frames / 3 : shape->frames);
    const struct strict_save *save = &card->saves.saves[draw(world, (uint32_t)card->saves.count)];
    const struct chain chain = raw_chain(&card->now, save->slot);
    const uint32_t unit = chain.count > 0 ? chain.units[draw(world, chain.count)] : 0;
    return unit * shape->unit_frames + draw(world, shape->unit_frames);
}

static void add_at_some_frame(struct arming *arming, const char *name)
{
    struct soak_drive *drive = arming->drive;
    const struct sim_counts counts = sim_counts(drive->sim);
    if (!arming->written || drive->delayed_fault.name || chance(arming->world, 55)) {
        buffer_printf(&arming->options, ",%s=%u", name,
                      counts.reads + counts.writes +
                          draw(arming->world, arming->reads + arming->writes));
        return;
    }
    drive->delayed_fault.name = name;
    drive->delayed_fault.writes = DX_MAX(draw_write(arming), 1U);
    drive->delayed_fault.frames_later = draw(arming->world, 6);
    tell(arming->world, "  due: %s, %u frames after write %u", name,
         drive->delayed_fault.frames_later, drive->delayed_fault.writes);
}

static void add_noise(struct arming *arming)
{
    buffer_printf(&arming->options, ",noise=0.%02u", 1 + draw(arming->world, 10));
}

static void add_bits(struct arming *arming)
{
    buffer_printf(&arming->options, ",bits=0.%05u", 2 + draw(arming->world, 40));
}

static void add_late(struct arming *arming)
{
    buffer_printf(&arming->options, ",late=0.03");
}

static void add_misread(struct arming *arming)
{
    const uint32_t frame = draw_frame(arming);
    const uint32_t within = chance(arming->world, 50) ? 32 : arming->world->shape->frame_size;
    buffer_printf(&arming->options, ",misread=%u,at=%u", frame, draw(arming->world, within));
}

static void add_misreads(struct arming *arming)
{
    buffer_printf(&arming->options, ",misreads=0.%03u", 5 + draw(arming->world, 100));
}

static bool has_own_power(const struct soak_drive *drive)
{
    return text_has_word("ps1 n64 memcarduino", drive->model);
}

static void add_power_dip(struct arming *arming)
{
    add_at_some_frame(arming, has_own_power(arming->drive) ? "pout" : "pull");
}

static void add_pull(struct arming *arming)
{
    add_at_some_frame(arming, "pull");
}

static void add_cut(struct arming *arming)
{
    const uint32_t writes = sim_counts(arming->drive->sim).writes + draw_write(arming);
    buffer_printf(&arming->options, ",cut=%u%s", writes, chance(arming->world, 50) ? ",tear" : "");
}

static void add_loss_of_drive(struct arming *arming)
{
    add_at_some_frame(arming, chance(arming->world, 50) ? "die" : "unplug");
}

static void add_worn(struct arming *arming)
{
    const uint32_t frame = draw_frame(arming);
    arming->drive->worn_frame = frame + 1;
    buffer_printf(&arming->options, ",worn=%u", frame);
}

static void add_weak(struct arming *arming)
{
    buffer_printf(&arming->options, ",weak=0.%u", 1 + draw(arming->world, 2));
}

static void add_unreadable(struct arming *arming)
{
    buffer_printf(&arming->options, ",unreadable=%u", draw_frame(arming));
}

static void add_cancel(struct arming *arming)
{
    arming->cancel_at = draw_time(arming);
}

/* The judge follows one change of card at a time. */
static bool take_card_change(struct arming *arming)
{
    const bool free = !arming->changes_card && !arming->drive->outdated;
    arming->changes_card = true;
    return free;
}

static void add_button(struct arming *arming)
{
    if (!take_card_change(arming))
        return;
    buffer_printf(&arming->options, ",other=%s", world_other_card(arming->drive)->path);
    add_at_some_frame(arming, "button");
}

static void put_other_card_in(void *context)
{
    struct soak_drive *drive = context;
    tell(drive->world, "  %s goes in", drive->other->name);
    assert_ok(sim_insert(drive->sim, drive->other->path, &last_error));
    drive_note_change(drive, true);
}

static void take_card_out(void *context)
{
    struct soak_drive *drive = context;
    if (!drive->world->job_running || !sim_has_card(drive->sim))
        return;
    drive_listen(drive, &(struct sim_event){ .kind = SIM_FAULT, .fault = "hand" });
    sim_eject(drive->sim);
    timer_start(drive->world->jobs.loop, &drive->hand, MILLISECONDS(300), put_other_card_in, drive);
}

static void add_swap_by_hand(struct arming *arming)
{
    if (!take_card_change(arming))
        return;
    world_other_card(arming->drive);
    timer_start(arming->world->jobs.loop, &arming->drive->hand, draw_time(arming), take_card_out,
                arming->drive);
}

static const struct hazard {
    void (*add)(struct arming *arming);
    uint32_t percent;
} hazards[] = {
    { add_button, 20 },   { add_misread, 11 },      { add_misreads, 10 },    { add_bits, 8 },
    { add_noise, 7 },     { add_cut, 10 },          { add_pull, 5 },         { add_late, 4 },
    { add_power_dip, 4 }, { add_worn, 5 },          { add_weak, 4 },         { add_unreadable, 2 },
    { add_cancel, 3 },    { add_loss_of_drive, 3 }, { add_swap_by_hand, 4 },
};

static void add_hazard(struct arming *arming)
{
    const struct hazard *hazard = hazards;
    for (uint32_t drawn = draw(arming->world, 100); drawn >= hazard->percent; hazard++)
        drawn -= hazard->percent;
    hazard->add(arming);
}

static uint32_t draw_hazard_count(struct world *world)
{
    const uint32_t drawn = draw(world, 100);
    return drawn < 20 ? 0 : drawn < 65 ? 1 : drawn < 90 ? 2 : 3;
}

static void configure(struct arming *arming)
{
    arming->drive->armed = true;
    if (arming->options.size == 0)
        return;
    buffer_printf(&arming->options, ",seed=%u", draw(arming->world, 1000000));
    tell(arming->world, "  for %s: %s", arming->drive->card->name,
         buffer_text(&arming->options) + 1);
    assert_ok(sim_configure(arming->drive->sim, buffer_text(&arming->options), &last_error));
    buffer_release(&arming->options);
}

int64_t hazards_arm(struct world *world, struct soak_step *step)
{
    struct soak_drive *from = world_drive(world, step->from);
    struct soak_drive *to = world_drive(world, step->to);
    struct arming arming = { .world = world, .step = step, .drive = to };
    if (step->hazards == HAZARDS_WORN_FRAME) {
        buffer_printf(&arming.options, ",worn=%u", step->worn_frame - 1);
        configure(&arming);
    }
    if (step->hazards != HAZARDS_ANY || (!from && !to))
        return 0;
    for (uint32_t left = draw_hazard_count(world); left > 0; left--) {
        arming.drive = !from || (to && chance(world, 55)) ? to : from;
        estimate(&arming);
        add_hazard(&arming);
        configure(&arming);
    }
    return arming.cancel_at;
}

void hazards_clear(struct soak_drive *drive)
{
    timer_stop(&drive->hand);
    drive->delayed_fault.name = NULL;
    if (drive->armed)
        assert_ok(sim_configure(drive->sim,
                                "no-button,no-other,no-misread,no-misreads,no-bits,no-noise,no-cut,"
                                "no-tear,no-pull,no-late,no-worn,no-weak,no-unreadable,"
                                "no-die,no-unplug",
                                &last_error));
    if (drive->armed && has_own_power(drive))
        assert_ok(sim_configure(drive->sim, "no-pout", &last_error));
    drive->armed = false;
}
