#include "world.h"

#include <stddef.h>

#include "dexc/base/text.h"

enum { PS1_PERCENT = 15, COUNTERFEIT_PERCENT = 5, WATCHED_PERCENT = 20 };

struct reader {
    const char *model;
    const char *options;
    uint32_t percent;
};

static const struct reader pak_readers[] = { { "n64", "", 80 }, { "n64", ",seek-only", 20 } };
static const struct reader ps1_readers[] = {
    { "ps1", "", 56 },      { "ps1", ",fw110", 16 },
    { "ps1", ",terse", 4 }, { "memcarduino", ",board=leonardo", 8 },
    { "cardlink", "", 8 },  { "ps3mca", "", 8 },
};

uint32_t draw(struct world *world, uint32_t limit)
{
    return random_below(&world->random, limit);
}

bool chance(struct world *world, uint32_t percent)
{
    return draw(world, 100) < percent;
}

void tell(struct world *world, const char *format, ...)
{
    char line[2 * DX_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    buffer_append(&world->schedule->story, line, strlen(line));
    buffer_append(&world->schedule->story, "\n", 1);
    trace_note(world->trace, "soak", "%s", line);
    if (world->schedule->aloud)
        puts(line);
}

void tell_saves(struct world *world, const char *label, const struct strict_card *saves)
{
    char text[STRICT_MOST_SAVES * 32] = " no saves";
    for (size_t i = 0, at = 0; i < saves->count; i++, at += strlen(text + at)) {
        const struct strict_save *save = &saves->saves[i];
        char name[NAME_SIZE];
        save_name(world->shape, save, name);
        for (size_t k = 0; k + 1 < NAME_SIZE; k++)
            name[k] = (char)(name[k] >= 'A' && name[k] <= 'Z' ? name[k] : '?');
        text_format(text + at, sizeof text - at, " %u:%s*%u=%04x", save->slot, name,
                    save->size / world->shape->frame_size / world->shape->unit_frames,
                    (uint32_t)(save->hash & 0xFFFF));
    }
    tell(world, "    %s:%s%s", label, saves->rejected ? " " : "",
         saves->rejected ? saves->rejected : text);
}

void count(struct world *world, enum count kind, uint64_t amount)
{
    tally_add(world->schedule->tally, kind, amount);
}

void blame(struct world *world, const char *promise)
{
    tell(world, "FAILED: %s", promise);
    if (!world->schedule->broken)
        world->schedule->broken = promise;
    world->over = true;
}

static void choose_reader(struct world *world, struct soak_drive *drive)
{
    const struct reader *reader = world->shape->pak ? pak_readers : ps1_readers;
    for (uint32_t drawn = draw(world, 100); drawn >= reader->percent; reader++)
        drawn -= reader->percent;
    drive->world = world;
    drive->model = reader->model;
    drive->options = reader->options;
}

static void lay_out(struct world *world)
{
    static const char *const names[] = { "a", "b", "a2", "b2", "image", "folder" };
    static struct soak_card cards[ARRAY_LEN(names)];
    const struct card_shape *shape = world->shape;
    for (size_t i = 0; i < ARRAY_LEN(cards); i++) {
        memset(&cards[i], 0, offsetof(struct soak_card, moments));
        cards[i].name = names[i];
        cards[i].now.shape = shape;
        cards[i].now.real_frames = shape->frames;
        text_format(cards[i].path, sizeof cards[i].path, "%s.%s", names[i],
                    shape->pak ? "mpk" : "mcr");
    }
    for (size_t i = 0; i < DRIVES; i++) {
        choose_reader(world, &world->drives[i]);
        world->drives[i].card = &cards[i];
        world->drives[i].other = &cards[DRIVES + i];
    }
    world->image = &cards[2 * DRIVES];
    world->folder = &cards[2 * DRIVES + 1];
    text_copy(world->folder->path, sizeof world->folder->path, "./saves");
    if (chance(world, COUNTERFEIT_PERCENT)) {
        const uint32_t least = shape->frames / 16;
        const uint32_t frames = chance(world, 25) ? least << draw(world, 4)
                                                  : least + draw(world, shape->frames - least);
        world->drives[0].card->now.real_frames = world->drives[0].other->now.real_frames = frames;
    }
}

/* Neighbouring seeds must give unrelated schedules. */
static uint64_t scramble(uint64_t seed)
{
    seed = (seed + 1) * 0x9E3779B97F4A7C15U;
    seed = (seed ^ seed >> 30) * 0xBF58476D1CE4E5B9U;
    return seed ^ seed >> 27;
}

struct world *world_begin(struct schedule *schedule)
{
    static struct world world;
    world = (struct world){ .random = scramble(schedule->seed), .schedule = schedule };
    world.shape = chance(&world, PS1_PERCENT) ? &ps1_shape : &pak_shape;
    world.jobs = (struct jobs){ .loop = loop_create(LOOP_SIMULATED_TIME), .answer = ANSWER_YES };
    require(world.jobs.loop);
    if (schedule->trace_path)
        assert_ok(trace_open(world.jobs.loop, schedule->trace_path, &world.trace, &last_error));
    folder_empty(".state/dexc/history");
    lay_out(&world);
    return &world;
}

static void close_session(struct world *world)
{
    if (!world->jobs.session)
        return;
    for (enum place place = 0; place < PLACE_NONE; place++) {
        if (world->stores[place] && world->watched)
            store_watch(world->stores[place], false);
        world->stores[place] = NULL;
    }
    jobs_close_session(&world->jobs);
    for (struct soak_drive *drive = world->drives; drive < world->drives + DRIVES; drive++) {
        *drive = (struct soak_drive){ .world = world,
                                      .model = drive->model,
                                      .options = drive->options,
                                      .card = drive->card,
                                      .other = drive->other };
    }
}

void world_end(struct world *world)
{
    close_session(world);
    trace_close(world->trace);
    loop_destroy(world->jobs.loop);
}

void world_new_session(struct world *world)
{
    close_session(world);
    world->session_spent = false;
    world->watched = chance(world, WATCHED_PERCENT);
    tell(world, "A new session, %s", world->watched ? "on screen" : "with nothing watched");
    jobs_open_session(&world->jobs,
                      &(struct session_options){ .no_hardware = true, .trace = world->trace });
}

struct soak_drive *world_drive(struct world *world, enum place place)
{
    return place <= PLACE_DRIVE_2 ? &world->drives[place] : NULL;
}

struct soak_card *world_card(struct world *world, enum place place)
{
    struct soak_card *card = place <= PLACE_DRIVE_2 ? world->drives[place].card
                             : place == PLACE_IMAGE ? world->image
                                                    : world->folder;
    const struct soak_card *first = world->drives[0].card;
    if (!card->made)
        card_make(world, card, first->made && chance(world, 30) ? first : NULL);
    return card;
}

struct soak_card *world_other_card(struct soak_drive *drive)
{
    if (!drive->other->made)
        card_make(drive->world, drive->other, chance(drive->world, 55) ? drive->card : NULL);
    return drive->other;
}

static struct store *open_drive(struct world *world, struct soak_drive *drive)
{
    const struct raw_card *card = &drive->card->now;
    char wrap[32] = "";
    if (card->real_frames < card->shape->frames)
        text_format(wrap, sizeof wrap, ",wrap=%u", card->real_frames);
    struct store *store = jobs_store(&world->jobs, "sim:%s:%s,cached%s%s", drive->model,
                                     drive->card->path, drive->options, wrap);
    tell(world, "Drive %d is %s", (int)(drive - world->drives) + 1, store_given(store));
    drive->sim = jobs_sim(&world->jobs, store);
    drive->last_read = UINT32_MAX;
    sim_listen(drive->sim, drive_listen, drive);
    return store;
}

struct store *world_store(struct world *world, enum place place)
{
    const struct soak_card *card = world_card(world, place);
    struct soak_drive *drive = world_drive(world, place);
    if (!world->stores[place]) {
        world->stores[place] =
            drive ? open_drive(world, drive) : jobs_store(&world->jobs, "%s", card->path);
        if (world->watched)
            store_watch(world->stores[place], true);
    }
    return world->stores[place];
}
