/* Judges a backup's file, and its claim to be verified. */
#include "step.h"

/* More than misreads could spoil in one frame. */
enum { MOST_MISREAD_BYTES = 8 };

bool may_rest_on_one_read(const struct soak_drive *drive)
{
    return drive && !drive->world->shape->pak && !drive->careful;
}

static void mark_in_use(const struct soak_card *card, bool used[MOST_FRAMES])
{
    const struct card_shape *shape = card->now.shape;
    for (uint32_t frame = 0; frame < shape->frames; frame++)
        used[frame] = !shape->pak || frame < shape->directory_frames;
    for (size_t i = 0; shape->pak && i < card->saves.count; i++) {
        const struct chain chain = raw_chain(&card->now, card->saves.saves[i].slot);
        for (uint32_t k = 0; k < chain.count; k++)
            used[chain.units[k]] = true;
    }
}

static bool looks_misread(struct bytes a, struct bytes b)
{
    size_t differing = 0;
    for (size_t i = 0; i < a.size; i++)
        differing += a.data[i] != b.data[i];
    return differing <= MOST_MISREAD_BYTES;
}

const char *judge_backup(struct world *world, const struct soak_step *step,
                         const struct soak_card *card)
{
    static struct raw_card backup;
    const struct soak_drive *drive = world_drive(world, step->from);
    const bool verified = step->result->backup.verified;
    bool used[MOST_FRAMES] = { 0 };
    bool spoilt = false;
    backup.shape = world->shape;
    if (step->status != DX_OK)
        return file_exists(BACKUP_PATH) ? "a failed backup left a file" : NULL;
    if (!raw_load(&backup, BACKUP_PATH))
        return "a backup is missing, or has the wrong size";
    mark_in_use(card, used);
    for (uint32_t frame = 0; frame < world->shape->frames; frame++) {
        const struct bytes stored = raw_frame(&backup, frame);
        const struct bytes real = raw_frame(&card->now, frame);
        if (verified && used[frame] && drive->reads[frame] < 2)
            return "a backup is called verified, though a frame was read only once";
        if (bytes_equal(stored, real))
            continue;
        if (!drive->misread || !looks_misread(stored, real))
            return "a backup holds frames that are not its card's";
        if (step->verify || drive->careful || (used[frame] && (verified || world->shape->pak)))
            return "a backup holds a misread that a second read was due to find";
        spoilt = true;
    }
    if (!verified && (step->verify || !may_rest_on_one_read(drive)))
        return "a backup that must be read twice is not verified";
    count(world, COUNT_SINGLE_READS_WRONG, spoilt);
    return NULL;
}
