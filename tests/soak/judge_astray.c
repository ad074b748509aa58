/* Judges what a job did to the card that took the place of its own. */
#include <ctype.h>

#include "step.h"

static bool within_limits(const struct card_change *change)
{
    if (change->by_hand)
        return change->astray == 0;
    return change->astray <= MOST_ASTRAY && change->directory_astray <= MOST_DIRECTORY_ASTRAY;
}

/* Marks the numbers and ranges, such as "3, 64-70". */
static void mark_frames(const char *text, const char *end, bool named[MOST_FRAMES])
{
    for (const char *at = text; at < end; at++) {
        char *rest = NULL;
        if (!isdigit((unsigned char)*at))
            continue;
        const unsigned long first = strtoul(at, &rest, 10);
        const unsigned long last = *rest == '-' ? strtoul(rest + 1, &rest, 10) : first;
        for (unsigned long frame = first; frame <= last && frame < MOST_FRAMES; frame++)
            named[frame] = true;
        at = rest - 1;
    }
}

/* Only the sentences that speak of another card count: others list frames too. */
static bool names_all(const char *message, const struct card_change *change)
{
    bool named[MOST_FRAMES] = { 0 };
    for (const char *sentence = message; *sentence != '\0';) {
        const char *stop = strstr(sentence, ". ");
        const char *end = stop ? stop + 2 : sentence + strlen(sentence);
        const char *gone = strstr(sentence, "may have gone");
        if (gone && gone < end)
            mark_frames(sentence, end, named);
        sentence = end;
    }
    for (uint32_t frame = 0; frame < MOST_FRAMES; frame++) {
        if (change->written[frame] && !named[frame])
            return false;
    }
    return true;
}

const char *judge_astray(const struct soak_step *step, const struct soak_drive *drive)
{
    const struct card_change *change = &drive->change;
    if (change->astray == 0)
        return NULL;
    if (step->status == DX_OK)
        return "frames went to another card, and the job reported success";
    if (!within_limits(change))
        return change->by_hand ? "frames went to a card that was put in by hand"
               : change->astray > MOST_ASTRAY
                   ? "more than 18 frames went to another card"
                   : "more than one directory frame went to another card";
    if (!names_all(step->result->error.message, change))
        return "frames went to another card, and the error does not name them all";
    return NULL;
}

static bool holds_entry(const struct soak_card *card, uint32_t frame)
{
    for (size_t i = 0; i < card->saves_before.count; i++) {
        if (raw_entry_frame(card->now.shape, card->saves_before.saves[i].slot) == frame)
            return bytes_equal(raw_frame(&card->before, frame), raw_frame(&card->now, frame));
    }
    return false;
}

/* Would any entry or data that the job knew, and did not send astray, have told the cards apart? */
static bool any_sample_tells(const struct soak_drive *drive)
{
    const struct soak_card *first = drive->change.first;
    bool any = false;
    for (uint32_t frame = 0; frame < first->now.shape->frames; frame++) {
        if (!drive->used[frame] || drive->change.written[frame] ||
            !(holds_entry(first, frame) || raw_has_noise(&first->now, frame)))
            continue;
        if (bytes_equal(raw_frame(&first->now, frame), raw_frame(&drive->card->before, frame)))
            return false;
        any = true;
    }
    return any;
}

bool may_mistake_cards(const struct soak_step *step, const struct soak_drive *drive)
{
    const struct card_change *change = &drive->change;
    if (change->same_directory)
        return true;
    /* The one frame that may go astray has made the directories alike. */
    if (change->only_difference != UINT32_MAX && change->written[change->only_difference])
        return true;
    /* Between cards that share some entries or data, a sample may miss for a while. */
    return step->status != DX_OK && !change->before_job && judge_astray(step, drive) &&
           !change->excess_after_difference && !any_sample_tells(drive);
}

bool any_entry_tells(const struct soak_drive *drive)
{
    const struct soak_card *earlier = drive->other;
    for (size_t i = 0; i < earlier->saves.count; i++) {
        const uint32_t frame = raw_entry_frame(earlier->now.shape, earlier->saves.saves[i].slot);
        if (bytes_equal(raw_frame(&earlier->now, frame), raw_frame(&drive->card->before, frame)))
            return false;
    }
    return earlier->saves.count > 0;
}
