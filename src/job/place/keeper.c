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
    struct store *store;
    struct frame_list wanted; /* by the listing */
    uint32_t changes;
    uint32_t ahead;    /* the next frame to read ahead */
    size_t previewed;  /* entries whose preview is known */
    uint32_t rotation; /* the next directory frame to compare */
    uint32_t polled_epoch;
    bool polled;
    bool resting; /* after a frame that would not be read */
};

static bool first_unknown(const struct store *store, const struct frame_list *list, uint32_t *frame)
{
    for (size_t i = 0; i < list->count; i++) {
        *frame = list->frames[i];
        if (!medium_owns(store->card, *frame))
            return true;
    }
    return false;
}

static bool titles_are_in(const struct store *store)
{
    for (size_t i = 0; i < store->listing.count; i++) {
        if (store->listing.entries[i].title_pending)
            return false;
    }
    return true;
}

/* Icons come before the rest of the card, so that the cursor never has to wait for one. */
static bool next_preview_frame(struct keeper *keeper, uint32_t *frame)
{
    struct store *store = keeper->store;
    struct frame_list wanted = { 0 };
    struct preview preview = { 0 };
    for (; keeper->previewed < store->listing.count; keeper->previewed++) {
        store->fs->preview(store->card, &store->listing.entries[keeper->previewed], &preview, NULL);
        preview_release(&preview);
        medium_take_wanted(store->card, &wanted);
        if (first_unknown(store, &wanted, frame))
            break;
    }
    frame_list_release(&wanted);
    return keeper->previewed < store->listing.count;
}

static bool next_frame(struct keeper *keeper, uint32_t *frame)
{
    const struct store *store = keeper->store;
    if (!store->card_present || store->writing || keeper->resting)
        return false;
    if (titles_are_in(store) && first_unknown(store, &store->focus, frame))
        return true;
    if ((store->watchers > 0 || store->state != STORE_READY) &&
        first_unknown(store, &keeper->wanted, frame))
        return true;
    if (first_unknown(store, &store->focus, frame))
        return true;
    if (store->watchers == 0 || !card_reads_ahead(store))
        return false;
    if (next_preview_frame(keeper, frame))
        return true;
    const uint32_t frames = medium_geometry(store->card)->frames;
    while (keeper->ahead < frames && medium_owns(store->card, keeper->ahead))
        keeper->ahead++;
    *frame = keeper->ahead;
    return keeper->ahead < frames;
}

static void fetch(struct keeper *keeper, uint32_t frame)
{
    struct store *store = keeper->store;
    struct dx_error error;
    const bool for_listing = frame_list_has(&keeper->wanted, frame);
    const bool was_bad = medium_is_bad(store->card, frame);
    const enum dx_status status = card_read_frame(store, NULL, frame, &error);
    if (status == DX_ERR_BAD_FRAME && !was_bad) {
        medium_mark_bad(store->card, frame);
        store->listing_stale = true;
    } else if (status == DX_ERR_BAD_FRAME || status == DX_ERR_PROTOCOL) {
        /* Go on without it. A job that needs it will try for itself, and say so. */
        if (for_listing && store->state != STORE_READY)
            store_set_state(store, STORE_FAILED, &error);
        if (for_listing)
            frame_list_release(&keeper->wanted);
        frame_list_release(&store->focus);
        keeper->ahead += keeper->ahead == frame;
        keeper->previewed = SIZE_MAX;
        return;
    } else if (status != DX_OK) {
        keeper->resting = true;
    }
    session_changed(store->session);
}

/* Where the device cannot tell of a swap, the directory is compared, a frame with each poll. */
static void compare_one_frame(struct keeper *keeper)
{
    struct store *store = keeper->store;
    struct frame_list directory = { 0 };
    if (!store->card_present || store->watchers == 0 || store->jobs > 0 ||
        store_device(store)->reports_swaps)
        return;
    card_known_directory(store, &directory);
    if (directory.count > 0)
        card_confirm_frame(store, NULL, directory.frames[keeper->rotation++ % directory.count],
                           NULL);
    frame_list_release(&directory);
}

static int64_t time_to_poll(const struct keeper *keeper, bool reading)
{
    const struct store *store = keeper->store;
    int64_t interval = reading ? reading_interval : poll_interval;
    if (store->left_to_search && store->state == STORE_FAILED && !store_device(store))
        return slow_interval;
    if (!keeper->polled || keeper->polled_epoch != store->epoch)
        return 0;
    if (store->kind == STORE_IMAGE || !store_device(store)) {
        if (store->watchers == 0)
            return FOREVER;
        interval = slow_interval;
    } else if (store->state == STORE_NO_CARD) {
        interval = empty_interval;
    }
    /* A job's own traffic keeps the card in sight. */
    const int64_t last =
        store->job ? DX_MAX(store->polled_at, store->contact_at) : store->polled_at;
    return DX_MAX(last + interval - loop_now(store->session->loop), 0);
}

static void look_for_unfinished_job(struct store *store)
{
    if (store->unfinished_known || store->watchers == 0 || store->jobs > 0 ||
        !store->card_present || store->state == STORE_READING)
        return;
    store->unfinished_known = true;
    store->unfinished_job = 0;
    const uint32_t changes = store->changes;
    const uint32_t id = match_unfinished(store, NULL);
    store->unfinished_job = store->changes == changes ? id : 0;
    session_changed(store->session);
}

/* Does one thing, and returns how long it can then wait. */
static int64_t tend_card(struct keeper *keeper)
{
    struct store *store = keeper->store;
    uint32_t frame = 0;
    if (keeper->changes != store->changes) {
        keeper->changes = store->changes;
        keeper->ahead = 0;
        keeper->previewed = 0;
    }
    if (store->listing_stale)
        store_relist(store, &keeper->wanted);
    /* An icon is a few frames, which a job can spare so that browsing goes on. */
    if (store->kind == STORE_DEVICE && store->job && store->card_present && !keeper->resting &&
        first_unknown(store, &store->focus, &frame)) {
        fetch(keeper, frame);
        return 0;
    }
    if (store->connection && connection_serving_job(store->connection))
        return store->state == STORE_READING ? standing_back : poll_interval;

    const bool reading = next_frame(keeper, &frame);
    const int64_t wait = time_to_poll(keeper, reading);
    if (wait == 0) {
        const enum dx_status status = card_poll(store, NULL, NULL);
        keeper->polled = true;
        keeper->polled_epoch = store->epoch;
        keeper->resting = false;
        if (status == DX_OK && store->state != STORE_READING)
            compare_one_frame(keeper);
        return 0;
    }
    if (store->state != STORE_READY || store->listing_complete)
        look_for_unfinished_job(store);
    if (!next_frame(keeper, &frame))
        return store->listing_stale && store->card_present && !store->writing ? 0 : wait;
    fetch(keeper, frame);
    return 0;
}

static int64_t resolve_auto(struct keeper *keeper)
{
    struct store *store = keeper->store;
    struct address address;
    struct dx_error error;
    if (store->state == STORE_FAILED && store->watchers == 0)
        return FOREVER;
    const uint32_t epoch = store->epoch;
    const bool again = !keeper->polled || keeper->polled_epoch != epoch;
    const enum dx_status status = discovery_choose(store->session, again, &address, &error);
    keeper->polled = status != DX_OK;
    keeper->polled_epoch = epoch;
    if (status != DX_OK) {
        store_set_state(store, STORE_FAILED, &error);
        return slow_interval;
    }
    address.part = store->address.part;
    memcpy(address.inner, store->address.inner, sizeof address.inner);
    store_set_address(store, &address);
    address_spec(&address, store->given);
    session_changed(store->session);
    return 0;
}

void keeper_run(struct store *store)
{
    struct keeper keeper = { .store = store };
    while (store->references > 0) {
        int64_t wait = 0;
        if (store->kind == STORE_FOLDER)
            wait = folder_tend(store);
        else if (store->address.kind == ADDRESS_AUTO)
            wait = resolve_auto(&keeper);
        else
            wait = tend_card(&keeper);
        if (wait == 0)
            task_breathe(store->session->loop);
        else if (store->references > 0)
            event_wait(store->session->loop, &store->wake, wait);
    }
    frame_list_release(&keeper.wanted);
}
