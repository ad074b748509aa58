/* Draws the next job of a schedule from what the cards hold. */
#include "dexc/base/text.h"
#include "save_set.h"
#include "step.h"

/* In thousandths. Jobs on a whole card take long, above all on a PlayStation's 1,024 frames. */
static const struct weight {
    enum job_kind kind;
    uint32_t on_pak;
    uint32_t on_ps1;
} weights[] = {
    { JOB_COPY, 280, 260 },   { JOB_MOVE, 170, 140 }, { JOB_DELETE, 140, 150 },
    { JOB_UNDELETE, 0, 140 }, { JOB_EDIT, 90, 110 },  { JOB_FORMAT, 40, 20 },
    { JOB_RESTORE, 20, 4 },   { JOB_BACKUP, 60, 16 }, { JOB_UNDO, 200, 160 },
};

static enum job_kind draw_kind(struct world *world)
{
    const struct weight *weight = weights;
    for (uint32_t drawn = draw(world, 1000);; weight++) {
        const uint32_t share = world->shape->pak ? weight->on_pak : weight->on_ps1;
        if (drawn < share)
            return weight->kind;
        drawn -= share;
    }
}

static void draw_route(struct world *world, struct soak_step *step)
{
    static const enum place partners[] = { PLACE_DRIVE_2, PLACE_DRIVE_2, PLACE_IMAGE, PLACE_IMAGE,
                                           PLACE_FOLDER };
    const enum place partner = partners[draw(world, ARRAY_LEN(partners))];
    const enum place usual =
        partner == PLACE_FOLDER && chance(world, 5) ? PLACE_IMAGE : PLACE_DRIVE_1;
    const bool inward = chance(world, 55);
    step->from = inward ? partner : usual;
    step->to = inward ? usual : partner;
}

static bool choose_saves(struct world *world, struct soak_step *step, enum place place,
                         uint32_t most)
{
    const struct strict_card *saves = &world_card(world, place)->saves;
    const uint32_t wanted = most > 1 && chance(world, 15) ? 2 + draw(world, most - 1) : 1;
    for (uint32_t i = 0; saves->count > 0 && i < wanted; i++) {
        const uint32_t index = draw(world, (uint32_t)saves->count);
        const struct strict_save *save = &saves->saves[index];
        const bool large = save->size > world->shape->frames * world->shape->frame_size / 4;
        char *pattern = step->patterns[step->chosen.count];
        if (saves_find(&step->chosen, save) || (large && !chance(world, 10)))
            continue;
        if (place == PLACE_FOLDER)
            text_copy(pattern, FILE_NAME_SIZE, world->files[index]);
        else
            save_name(world->shape, save, pattern);
        saves_add(&step->chosen, save);
    }
    return step->chosen.count > 0;
}

static bool choose_deleted(struct world *world, struct soak_step *step)
{
    const struct raw_card *card = &world_card(world, step->to)->now;
    const uint32_t start = draw(world, card->shape->slots);
    for (uint32_t i = 0; i < card->shape->slots; i++) {
        struct strict_save save;
        const uint8_t *entry = raw_frame(card, 1 + (start + i) % card->shape->slots).data;
        memcpy(step->patterns[0], entry + 10, NAME_SIZE - 1);
        if (raw_deleted_save(card, step->patterns[0], &save))
            return saves_add(&step->chosen, &save);
    }
    return false;
}

static bool choose_undo(struct world *world, struct soak_step *step)
{
    const struct soak_drive *drive = world_drive(world, step->to);
    step->by_id = chance(world, 20);
    return (drive ? drive->card : world->image)->last.id != 0;
}

bool step_choose(struct world *world, struct soak_step *step)
{
    const enum place place = chance(world, 88)   ? PLACE_DRIVE_1
                             : chance(world, 50) ? PLACE_DRIVE_2
                                                 : PLACE_IMAGE;
    *step = (struct soak_step){ .kind = draw_kind(world), .from = PLACE_NONE, .to = place };
    switch (step->kind) {
    case JOB_COPY:
    case JOB_MOVE:
        draw_route(world, step);
        if (step->to == PLACE_FOLDER &&
            world->folder->saves.count + MOST_CHOSEN > STRICT_MOST_SAVES)
            return false;
        return choose_saves(world, step, step->from, MOST_CHOSEN);
    case JOB_DELETE:
        return choose_saves(world, step, place, MOST_CHOSEN);
    case JOB_UNDELETE:
        return choose_deleted(world, step);
    case JOB_EDIT:
        draw_name(&world->random, step->new_name);
        return choose_saves(world, step, place, 1);
    case JOB_RESTORE:
        step->from = place == PLACE_DRIVE_1 && chance(world, 85) ? PLACE_IMAGE
                     : place == PLACE_DRIVE_1                    ? PLACE_DRIVE_2
                                                                 : PLACE_DRIVE_1;
        return true;
    case JOB_BACKUP:
        step->from = place == PLACE_IMAGE ? PLACE_DRIVE_1 : place;
        step->to = PLACE_NONE;
        step->verify = chance(world, 35);
        return true;
    case JOB_UNDO:
        return choose_undo(world, step);
    default:
        return true;
    }
}
