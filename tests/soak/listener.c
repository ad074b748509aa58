/* Follows what the simulators report: what each card holds, what the program has seen of it, and
 * which faults have struck. */
#include "dexc/base/text.h"
#include "world.h"

enum { FAULTS_TOLD = 6 };

void card_begin_job(struct soak_card *card)
{
    raw_copy(&card->before, &card->now);
    card->saves_before = card->saves;
    card->writes = 0;
    card->unseen_writes = false;
    card->moment_count = 0;
}

static bool cards_differ_in(const struct soak_drive *drive, uint32_t frame)
{
    return !bytes_equal(raw_frame(&drive->card->now, frame), raw_frame(&drive->other->now, frame));
}

/* The second card has what the first had, as though the job's write had not taken. */
static bool looks_unwritten(const struct soak_drive *drive, uint32_t frame)
{
    return bytes_equal(raw_frame(&drive->card->now, frame),
                       raw_frame(&drive->other->before, frame));
}

static void add_one(uint8_t *counter)
{
    *counter += *counter < UINT8_MAX;
}

/* Whether a read reached the program unspoilt is known only when something else happens. */
static void conclude_read(struct soak_drive *drive)
{
    const uint32_t frame = drive->last_read;
    struct card_change *change = &drive->change;
    drive->last_read = UINT32_MAX;
    if (frame == UINT32_MAX)
        return;
    add_one(&drive->sure_reads[frame]);
    if (drive->unaware && frame < drive->world->shape->directory_frames)
        drive->unaware = !cards_differ_in(drive, frame);
    if (!change->first)
        drive->used[frame] = true;
    else if (drive->used[frame] && !change->written[frame])
        change->difference_read |= cards_differ_in(drive, frame) && !looks_unwritten(drive, frame);
}

static bool all_data_differs(const struct soak_drive *drive)
{
    const struct soak_card *card = drive->card;
    const struct raw_card *listed = drive->world->job_running ? &card->before : &card->now;
    const uint32_t unit_frames = listed->shape->unit_frames;
    bool any = false;
    for (size_t i = 0; i < card->saves.count; i++) {
        const struct chain chain = raw_chain(listed, card->saves.saves[i].slot);
        for (uint32_t k = 0; k < chain.count * unit_frames; k++) {
            const uint32_t frame = chain.units[k / unit_frames] * unit_frames + k % unit_frames;
            if (raw_has_noise(&card->now, frame) && !cards_differ_in(drive, frame))
                return false;
            any |= raw_has_noise(&card->now, frame);
        }
    }
    return any;
}

static uint32_t find_only_difference(const struct soak_drive *drive)
{
    uint32_t found = UINT32_MAX;
    for (uint32_t frame = 0; frame < drive->world->shape->directory_frames; frame++) {
        if (cards_differ_in(drive, frame) && found != UINT32_MAX)
            return UINT32_MAX;
        found = cards_differ_in(drive, frame) ? frame : found;
    }
    /* The data that would tell may be just what cannot be read. */
    return all_data_differs(drive) && !drive->met_unreadable ? UINT32_MAX : found;
}

/* Had the program the whole directory, and the job a frame that was sure and tells the cards apart?
 */
static bool has_seen_difference(const struct soak_drive *drive)
{
    const struct card_shape *shape = drive->world->shape;
    if (memchr(drive->sure_reads, 0, shape->directory_frames))
        return false;
    for (uint32_t frame = 0; frame < shape->frames; frame++) {
        if (drive->used[frame] && drive->sure_reads[frame] >= 2 && cards_differ_in(drive, frame))
            return true;
    }
    return false;
}

void drive_note_change(struct soak_drive *drive, bool by_hand)
{
    struct soak_card *first = drive->card;
    struct card_change *change = &drive->change;
    /* The reply to the last read is still on the line, and a bad line may yet spoil it. */
    if (drive->careful)
        drive->last_read = UINT32_MAX;
    conclude_read(drive);
    *change = (struct card_change){
        .first = first,
        .by_hand = by_hand,
        .only_difference = find_only_difference(drive),
        .before_job = !drive->world->job_running,
        .first_seen = drive->world->job_running && first->writes > 0,
        .same_directory =
            directories_alike(&first->now, &drive->other->now) ||
            (drive->world->job_running && directories_alike(&first->before, &drive->other->now)),
    };
    change->first_seen |= !change->before_job && has_seen_difference(drive);
    drive->unaware = change->before_job && !directories_alike(&first->now, &drive->other->now);
    memset(drive->sure_reads, 0, sizeof drive->sure_reads);
    drive->card = drive->other;
    drive->other = first;
    drive->outdated = true;
    count(drive->world, COUNT_SWITCHES, !by_hand);
}

void drive_note_removal(struct soak_drive *drive)
{
    memset(drive->reads, 0, sizeof drive->reads);
    memset(drive->sure_reads, 0, sizeof drive->sure_reads);
    drive->misread = drive->outdated = drive->unaware = false;
}

static void note_moment(struct soak_card *card)
{
    card->unseen_writes = false;
    if (!card->garbled && card->moment_count < MOST_MOMENTS)
        card->moments[card->moment_count++] = raw_saves(&card->now);
}

static void note_astray(struct card_change *change, uint32_t frame, bool in_directory)
{
    change->astray += !change->written[frame];
    change->directory_astray += in_directory && !change->written[frame];
    change->written[frame] = true;
    change->excess_after_difference |=
        change->difference_read &&
        (change->astray > MOST_ASTRAY || change->directory_astray > MOST_DIRECTORY_ASTRAY);
}

static void arm_delayed_fault(struct soak_drive *drive)
{
    const struct sim_counts counts = sim_counts(drive->sim);
    char option[64];
    if (!drive->delayed_fault.name || --drive->delayed_fault.writes > 0)
        return;
    text_format(option, sizeof option, "%s=%u", drive->delayed_fault.name,
                counts.reads + counts.writes + drive->delayed_fault.frames_later);
    drive->delayed_fault.name = NULL;
    assert_ok(sim_configure(drive->sim, option, &last_error));
}

static void note_write(struct soak_drive *drive, uint32_t frame, struct bytes stored)
{
    struct soak_card *card = drive->card;
    const struct card_shape *shape = card->now.shape;
    const bool in_directory = frame % card->now.real_frames < shape->directory_frames;
    trace_note(drive->world->trace, "soak", "%s: write %u", card->name, frame);
    count(drive->world, COUNT_WRITES, 1);
    if (!drive->world->job_running)
        blame(drive->world, "a card was written with no job running");
    card->writes++;
    drive->wrote_unaware |= drive->unaware;
    card->garbled |= stored.size > 0 && stored.size < shape->frame_size;
    if (in_directory && card->unseen_writes)
        note_moment(card);
    raw_store(&card->now, frame, stored);
    card->unseen_writes = true;
    if (in_directory)
        note_moment(card);
    if (drive->change.first)
        note_astray(&drive->change, frame, in_directory);
    else
        drive->used[frame] = true;
    arm_delayed_fault(drive);
}

static void note_fault(struct soak_drive *drive, const char *fault)
{
    const struct sim_counts counts = sim_counts(drive->sim);
    const bool button = strcmp(fault, "button") == 0;
    const bool misread = text_starts_with(fault, "misread");
    if (drive->faults++ < FAULTS_TOLD || button)
        tell(drive->world, "  %s strikes %s after %u reads and %u writes", fault, drive->card->name,
             counts.reads, counts.writes);
    drive->struck = true;
    drive->pulled |= text_has_word("pull cut hand", fault);
    drive->lost |= text_has_word("die unplug", fault);
    drive->misreads += misread;
    drive->met_unreadable |= strcmp(fault, "unreadable") == 0;
    drive->worn_faults += strcmp(fault, "worn") == 0;
    drive->misread |= misread || strcmp(fault, "bits") == 0;
    if (button)
        drive_note_change(drive, false);
    drive->last_read = UINT32_MAX;
}

void drive_listen(void *context, const struct sim_event *event)
{
    struct soak_drive *drive = context;
    switch (event->kind) {
    case SIM_READ:
        trace_note(drive->world->trace, "soak", "%s: read %u", drive->card->name, event->frame);
        conclude_read(drive);
        drive->last_read = event->frame;
        add_one(&drive->reads[event->frame]);
        count(drive->world, COUNT_READS, 1);
        break;
    case SIM_WRITE:
        /* The N64 DexDrive's driver reads a page only to aim the write that follows. */
        if (drive->last_read == event->frame && drive->world->shape->pak)
            drive->last_read = UINT32_MAX;
        conclude_read(drive);
        add_one(&drive->reads[event->frame]);
        note_write(drive, event->frame, event->stored);
        break;
    case SIM_FAULT:
        note_fault(drive, event->fault);
        break;
    case SIM_GARBLED_READ:
        drive->careful = true;
        break;
    case SIM_GARBLED_WRITE:
        drive->card->garbled = true;
        break;
    }
}
