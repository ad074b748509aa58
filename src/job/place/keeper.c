/* The background work of an open place: follow the card, then fetch the directory, the titles, the
 * preview on screen and the rest, one frame at a time and, the preview aside, never in a job's way.
 */
#include <string.h>

#include "../history/match.h"
#include "card.h"
#include "discovery.h"
#include "folder.h"

static const int64_t poll_interval = MILLISECONDS(250);
/* Quicker, so that the directory is on screen within a second of the card going in. */
static const int64_t empty_interval = MILLISECONDS(80);
/* Reads tell of a pulled card as well as polls do. */
static const int64_t reading_interval = SECONDS(2);
static const int64_t slow_interval = SECONDS(1);
/* Short, since a job on two drives counts on each keeper to read its directory meanwhile. */
static const int64_t standing_back = MILLISECONDS(40);

struct keeper {
    struct place *place;
    struct frame_list wanted; /* by the listing */
    uint32_t changes;
    uint32_t ahead;    /* the next frame to read ahead */
    size_t previewed;  /* entries whose preview is known */
    uint32_t rotation; /* the next directory frame to compare */
    uint32_t polled_epoch;
    bool polled;
    bool resting; /* after a frame that would not be read */
};

static bool first_unknown(const struct place *place, const struct frame_list *list, uint32_t *frame)
{
    for (size_t i = 0; i < list->count; i++) {
        *frame = list->frames[i];
        if (!medium_owns(place->card, *frame))
            return true;
    }
    return false;
}

static bool titles_are_in(const struct place *place)
{
    for (size_t i = 0; i < place->listing.count; i++) {
        if (place->listing.entries[i].title_pending)
            return false;
    }
    return true;
}

/* Icons come before the rest of the card, so that the cursor never has to wait for one. */
static bool next_preview_frame(struct keeper *keeper, uint32_t *frame)
{
    struct place *place = keeper->place;
    struct frame_list wanted = { 0 };
    struct preview preview = { 0 };
    for (; keeper->previewed < place->listing.count; keeper->previewed++) {
        place->fs->preview(place->card, &place->listing.entries[keeper->previewed], &preview, NULL);
        preview_release(&preview);
        medium_take_wanted(place->card, &wanted);
        if (first_unknown(place, &wanted, frame))
            break;
    }
    frame_list_release(&wanted);
    return keeper->previewed < place->listing.count;
}

static bool next_frame(struct keeper *keeper, uint32_t *frame)
{
    const struct place *place = keeper->place;
    if (!place->card_present || place->writing || keeper->resting)
        return false;
    if (titles_are_in(place) && first_unknown(place, &place->focus, frame))
        return true;
    if ((place->watchers > 0 || place->state != PLACE_READY) &&
        first_unknown(place, &keeper->wanted, frame))
        return true;
    if (first_unknown(place, &place->focus, frame))
        return true;
    if (place->watchers == 0 || !card_reads_ahead(place))
        return false;
    if (next_preview_frame(keeper, frame))
        return true;
    const uint32_t frames = medium_geometry(place->card)->frames;
    while (keeper->ahead < frames && medium_owns(place->card, keeper->ahead))
        keeper->ahead++;
    *frame = keeper->ahead;
    return keeper->ahead < frames;
}

static void fetch(struct keeper *keeper, uint32_t frame)
{
    struct place *place = keeper->place;
    struct dx_error error;
    const bool for_listing = frame_list_has(&keeper->wanted, frame);
    const bool was_bad = medium_is_bad(place->card, frame);
    const enum dx_status status = card_read_frame(place, NULL, frame, &error);
    if (status == DX_ERR_BAD_FRAME && !was_bad) {
        medium_mark_bad(place->card, frame);
        place->listing_stale = true;
    } else if (status == DX_ERR_BAD_FRAME || status == DX_ERR_PROTOCOL) {
        /* Go on without it. A job that needs it will try for itself, and say so. */
        if (for_listing && place->state != PLACE_READY)
            place_set_state(place, PLACE_FAILED, &error);
        if (for_listing)
            frame_list_release(&keeper->wanted);
        frame_list_release(&place->focus);
        keeper->ahead += keeper->ahead == frame;
        keeper->previewed = SIZE_MAX;
        return;
    } else if (status != DX_OK) {
        keeper->resting = true;
    }
    session_changed(place->session);
}

/* Where the device cannot tell of a swap, the directory is compared, a frame with each poll. */
static void compare_one_frame(struct keeper *keeper)
{
    struct place *place = keeper->place;
    struct frame_list directory = { 0 };
    if (!place->card_present || place->watchers == 0 || place->jobs > 0 ||
        place_device(place)->reports_swaps)
        return;
    card_known_directory(place, &directory);
    if (directory.count > 0)
        card_confirm_frame(place, NULL, directory.frames[keeper->rotation++ % directory.count],
                           NULL);
    frame_list_release(&directory);
}

static int64_t time_to_poll(const struct keeper *keeper, bool reading)
{
    const struct place *place = keeper->place;
    int64_t interval = reading ? reading_interval : poll_interval;
    if (place->left_to_search && place->state == PLACE_FAILED && !place_device(place))
        return slow_interval;
    if (!keeper->polled || keeper->polled_epoch != place->epoch)
        return 0;
    if (place->kind == PLACE_IMAGE || !place_device(place)) {
        if (place->watchers == 0)
            return FOREVER;
        interval = slow_interval;
    } else if (place->state == PLACE_NO_CARD) {
        interval = empty_interval;
    }
    /* A job's own traffic keeps the card in sight. */
    const int64_t last =
        place->job ? DX_MAX(place->polled_at, place->contact_at) : place->polled_at;
    return DX_MAX(last + interval - loop_now(place->session->loop), 0);
}

static void look_for_unfinished_job(struct place *place)
{
    if (place->unfinished_known || place->watchers == 0 || place->jobs > 0 ||
        !place->card_present || place->state == PLACE_READING)
        return;
    place->unfinished_known = true;
    place->unfinished_job = 0;
    const uint32_t changes = place->changes;
    const uint32_t id = match_unfinished(place, NULL);
    place->unfinished_job = place->changes == changes ? id : 0;
    session_changed(place->session);
}

/* Does one thing, and returns how long it can then wait. */
static int64_t tend_card(struct keeper *keeper)
{
    struct place *place = keeper->place;
    uint32_t frame = 0;
    if (keeper->changes != place->changes) {
        keeper->changes = place->changes;
        keeper->ahead = 0;
        keeper->previewed = 0;
    }
    if (place->listing_stale)
        place_relist(place, &keeper->wanted);
    /* An icon is a few frames, which a job can spare so that browsing goes on. */
    if (place->kind == PLACE_DEVICE && place->job && place->card_present && !keeper->resting &&
        first_unknown(place, &place->focus, &frame)) {
        fetch(keeper, frame);
        return 0;
    }
    if (place->connection && connection_serving_job(place->connection))
        return place->state == PLACE_READING ? standing_back : poll_interval;

    const bool reading = next_frame(keeper, &frame);
    const int64_t wait = time_to_poll(keeper, reading);
    if (wait == 0) {
        const enum dx_status status = card_poll(place, NULL, NULL);
        keeper->polled = true;
        keeper->polled_epoch = place->epoch;
        keeper->resting = false;
        if (status == DX_OK && place->state != PLACE_READING)
            compare_one_frame(keeper);
        return 0;
    }
    if (place->state != PLACE_READY || place->listing_complete)
        look_for_unfinished_job(place);
    if (!next_frame(keeper, &frame))
        return place->listing_stale && place->card_present && !place->writing ? 0 : wait;
    fetch(keeper, frame);
    return 0;
}

static int64_t resolve_auto(struct keeper *keeper)
{
    struct place *place = keeper->place;
    struct address address;
    struct dx_error error;
    if (place->state == PLACE_FAILED && place->watchers == 0)
        return FOREVER;
    const uint32_t epoch = place->epoch;
    const bool again = !keeper->polled || keeper->polled_epoch != epoch;
    const enum dx_status status = discovery_choose(place->session, again, &address, &error);
    keeper->polled = status != DX_OK;
    keeper->polled_epoch = epoch;
    if (status != DX_OK) {
        place_set_state(place, PLACE_FAILED, &error);
        return slow_interval;
    }
    address.part = place->address.part;
    memcpy(address.inner, place->address.inner, sizeof address.inner);
    place_set_address(place, &address);
    address_spec(&address, place->given);
    session_changed(place->session);
    return 0;
}

void keeper_run(struct place *place)
{
    struct keeper keeper = { .place = place };
    while (place->references > 0) {
        int64_t wait = 0;
        if (place->kind == PLACE_FOLDER)
            wait = folder_tend(place);
        else if (place->address.kind == ADDRESS_AUTO)
            wait = resolve_auto(&keeper);
        else
            wait = tend_card(&keeper);
        if (wait == 0)
            task_breathe(place->session->loop);
        else if (place->references > 0)
            event_wait(place->session->loop, &place->wake, wait);
    }
    frame_list_release(&keeper.wanted);
}
