#include "watch.h"

#include <string.h>

#include "card.h"
#include "fetch.h"
#include "match.h"
#include "store/connection/discovery.h"

static const int64_t poll_interval = MILLISECONDS(250);
/* Quicker, so that the directory is on screen within a second of the card going in. */
static const int64_t empty_interval = MILLISECONDS(80);
/* Reads tell of a pulled card as well as polls do, but not of a switch. */
static const int64_t reading_interval = MILLISECONDS(400);
/* With the wait for the next poll, a switch shows within five seconds. */
static const int64_t round_time = MILLISECONDS(4200);
/* The user is waiting for the directory and the titles. */
static const int64_t listing_interval = SECONDS(2);
static const int64_t slow_interval = SECONDS(1);
/* Short, since a job on two drives counts on each to read its directory meanwhile. */
static const int64_t standing_back = MILLISECONDS(40);

void watch_relist(struct card *card)
{
    struct store *store = card->store;
    struct frame_list *wanted = &card->watch.for_listing;
    DX_AUTO(listing) listing = { 0 };
    DX_AUTO(frame_list) for_names = { 0 };
    struct dx_error error;
    frame_list_release(wanted);
    if (!card->present || card->writing)
        return;
    card->listing_stale = false;
    enum dx_status status = card_try_list(card, NULL, LIST_TITLES, &listing, &error);
    medium_take_wanted(card->frames, wanted);
    card->listing_complete = status != DX_NEED_FRAMES;
    if (status == DX_NEED_FRAMES) {
        status = card_try_list(card, NULL, LIST_NAMES, &listing, &error);
        medium_take_wanted(card->frames, status == DX_NEED_FRAMES ? wanted : &for_names);
    }
    if (status == DX_OK)
        store_set_listing(store, &listing);
    else if (status == DX_ERR_UNFORMATTED)
        store_set_state(store, STORE_UNFORMATTED, &error);
    else if (status != DX_NEED_FRAMES)
        store_set_state(store, STORE_FAILED, &error);
    else if (store->state != STORE_FAILED)
        store_set_state(store, STORE_READING, NULL);
}

static bool first_unknown(const struct card *card, const struct frame_list *list, uint32_t *frame)
{
    for (size_t i = 0; i < list->count; i++) {
        *frame = list->frames[i];
        if (!medium_peek(card->seen, *frame))
            return true;
    }
    return false;
}

static bool titles_are_in(const struct card *card)
{
    for (size_t i = 0; i < card->store->listing.count; i++) {
        if (card->store->listing.entries[i].title_pending)
            return false;
    }
    return true;
}

/* Icons come before the rest of the card, so that the cursor never has to wait for one. */
static bool next_preview_frame(struct card *card, uint32_t *frame)
{
    DX_AUTO(frame_list) wanted = { 0 };
    struct preview preview = { 0 };
    for (; card->watch.previewed < card->store->listing.count; card->watch.previewed++) {
        card->fs->preview(card->seen, &card->store->listing.entries[card->watch.previewed],
                          &preview, NULL);
        preview_release(&preview);
        medium_take_wanted(card->frames, &wanted);
        if (first_unknown(card, &wanted, frame))
            break;
    }
    return card->watch.previewed < card->store->listing.count;
}

/* Every job that writes begins by confirming what the listing is made from. */
static bool next_to_confirm_early(struct card *card, bool with_titles, uint32_t *frame)
{
    DX_AUTO(frame_list) wanted = { 0 };
    DX_AUTO(listing) ignored = { 0 };
    if (card->watch.listing_confirmed)
        return false;
    const enum dx_status status =
        card->fs->list(card->frames, with_titles ? LIST_TITLES : LIST_NAMES, &ignored, NULL);
    medium_take_wanted(card->frames, &wanted);
    card->watch.listing_confirmed = with_titles && status != DX_NEED_FRAMES;
    *frame = wanted.count > 0 ? wanted.frames[0] : 0;
    return status == DX_NEED_FRAMES && wanted.count > 0;
}

/* A sprinkling over the whole card comes first: it spares a copy the reads that look for wrapping
 * addresses. Then one pass reads what is unknown, and another confirms it. */
enum pass { PASS_SPRINKLING, PASS_FIRST, PASS_SECOND, PASS_COUNT };
enum { SPRINKLING_STEP = 32 };

static bool next_ahead(struct card *card, uint32_t *frame)
{
    const uint32_t frames = medium_geometry(card->frames)->frames;
    for (; card->watch.ahead < PASS_COUNT * frames; card->watch.ahead++) {
        const enum pass pass = (enum pass)(card->watch.ahead / frames);
        *frame = card->watch.ahead % frames;
        if (pass == PASS_SPRINKLING && *frame % SPRINKLING_STEP != SPRINKLING_STEP - 1)
            continue;
        if (pass == PASS_SECOND ? medium_owns(card->seen, *frame)
                                : !medium_peek(card->seen, *frame))
            return true;
    }
    return false;
}

static bool next_frame(struct card *card, uint32_t *frame)
{
    if (!card->present || card->writing || card->watch.resting)
        return false;
    if (titles_are_in(card) && first_unknown(card, &card->watch.for_preview, frame))
        return true;
    if ((card->store->watchers > 0 || card->store->state != STORE_READY) &&
        first_unknown(card, &card->watch.for_listing, frame))
        return true;
    if (first_unknown(card, &card->watch.for_preview, frame))
        return true;
    if (!card_reads_ahead(card))
        return false;
    /* A job on two drives is busy with the other one. */
    if (card->store->watchers == 0)
        return card_needs_two_reads(card, card->user.op) &&
               next_to_confirm_early(card, false, frame);
    return next_preview_frame(card, frame) || next_to_confirm_early(card, true, frame) ||
           next_ahead(card, frame);
}

static void fetch(struct card *card, uint32_t frame)
{
    struct dx_error error;
    const bool for_listing = frame_list_has(&card->watch.for_listing, frame);
    const bool was_bad = medium_is_bad(card->frames, frame);
    const enum dx_status status = card_read_frame(card, NULL, frame, &error);
    if (status == DX_ERR_BAD_FRAME && !was_bad) {
        medium_mark_bad(card->frames, frame);
        card->listing_stale = true;
    } else if (status == DX_ERR_BAD_FRAME || status == DX_ERR_PROTOCOL) {
        /* Go on without it. A job that needs it will try for itself, and say so. */
        if (for_listing && card->store->state != STORE_READY)
            store_set_state(card->store, STORE_FAILED, &error);
        if (for_listing)
            frame_list_release(&card->watch.for_listing);
        frame_list_release(&card->watch.for_preview);
        card->watch.ahead += card->watch.ahead % medium_geometry(card->frames)->frames == frame;
        card->watch.listing_confirmed = true;
        card->watch.previewed = SIZE_MAX;
        return;
    } else if (status != DX_OK) {
        card->watch.resting = true;
    }
    session_changed(card->session);
}

/* Only content shows a page button or a bank switch. Each round compares all of the directory and a
 * few frames of the saves, a share of them with each poll. */
static void compare_content(struct card *card)
{
    struct card_watch *watch = &card->watch;
    DX_AUTO(frame_list) directory = { 0 };
    DX_AUTO(frame_list) share = { 0 };
    const int64_t started = card_now(card);
    if (!card->present || !card->in_device || card->store->watchers == 0 || card->store->jobs > 0)
        return;
    known_directory_frames(card->fs, card->seen, &directory);
    /* The last two turns are for the samples. */
    const size_t turns = directory.count + 2;
    const int64_t turn_time = round_time / (int64_t)turns;
    enum confirmation extent = CONFIRM_NOTHING;
    bool round_ended = false;
    watch->rotated_at = DX_MAX(watch->rotated_at, started - round_time);
    for (; !round_ended && watch->rotated_at + turn_time <= started;
         watch->rotated_at += turn_time) {
        if (watch->rotation == 0)
            watch->round_began_at = started;
        if (watch->rotation < directory.count &&
            !medium_is_bad(card->frames, directory.frames[watch->rotation]))
            frame_list_add(&share, directory.frames[watch->rotation]);
        round_ended = ++watch->rotation >= turns;
    }
    if (round_ended) {
        watch->rotation = 0;
        extent = CONFIRM_SAVES;
    }
    if (card_make_sure(card, NULL, &share, extent, NULL) != DX_OK)
        watch->rotation = 0;
    else if (round_ended)
        card->contact.compared_at = DX_MAX(card->contact.compared_at, watch->round_began_at);
}

static int64_t time_to_poll(const struct card *card, bool reading)
{
    int64_t interval = poll_interval;
    if (reading)
        interval = card->store->state == STORE_READY && titles_are_in(card) ? reading_interval
                                                                            : listing_interval;
    if (card->watch.left_to_search && card->store->state == STORE_FAILED && !card_device(card))
        return slow_interval;
    if (!card->watch.polled || card->watch.polled_generation != card->generation)
        return 0;
    if (!card->in_device || !card_device(card)) {
        if (card->store->watchers == 0)
            return FOREVER;
        interval = slow_interval;
    } else if (card->store->state == STORE_NO_CARD) {
        interval = empty_interval;
    }
    /* A job's own traffic keeps the card in sight. */
    const int64_t last = card->user.op ? DX_MAX(card->contact.polled_at, card->contact.used_at)
                                       : card->contact.polled_at;
    return DX_MAX(last + interval - loop_now(card->session->loop), 0);
}

static void look_for_unfinished_job(struct card *card)
{
    if (card->unfinished_known || card->store->watchers == 0 || card->store->jobs > 0 ||
        !card->present || card->store->state == STORE_READING)
        return;
    card->unfinished_known = true;
    card->unfinished_job = 0;
    const uint32_t changes = card->changes;
    const uint32_t id = match_unfinished(card, NULL);
    card->unfinished_job = card->changes == changes ? id : 0;
    session_changed(card->session);
}

int64_t watch_card(struct card *card)
{
    uint32_t frame = 0;
    if (card->watch.changes != card->changes) {
        card->watch.changes = card->changes;
        card->watch.ahead = 0;
        card->watch.previewed = 0;
        card->watch.listing_confirmed = false;
    }
    /* A new watcher wants what the listing lacks. */
    card->listing_stale |= card->watch.watchers != card->store->watchers;
    card->watch.watchers = card->store->watchers;
    if (card->listing_stale)
        watch_relist(card);
    /* An icon is a few frames, which a job can spare so that browsing goes on. */
    if (card->in_device && card->user.op && card->present && !card->watch.resting &&
        first_unknown(card, &card->watch.for_preview, &frame)) {
        fetch(card, frame);
        return 0;
    }
    if (card->connection && connection_serving_job(card->connection))
        return card->store->state == STORE_READING ? standing_back : poll_interval;

    const bool reading = next_frame(card, &frame);
    const int64_t wait = time_to_poll(card, reading);
    if (wait == 0) {
        const enum dx_status status = card_poll(card, NULL, NULL);
        card->watch.polled = true;
        card->watch.polled_generation = card->generation;
        card->watch.resting = false;
        if (status == DX_OK && card->store->state != STORE_READING)
            compare_content(card);
        else
            card->watch.rotated_at = card_now(card);
        return 0;
    }
    if (card->store->state != STORE_READY || card->listing_complete)
        look_for_unfinished_job(card);
    if (!next_frame(card, &frame))
        return card->listing_stale && card->present && !card->writing ? 0 : wait;
    fetch(card, frame);
    return 0;
}

int64_t watch_for_device(struct card *card)
{
    struct address address;
    struct dx_error error;
    if (card->store->state == STORE_FAILED && card->store->watchers == 0)
        return FOREVER;
    const uint32_t generation = card->generation;
    const bool again = !card->watch.polled || card->watch.polled_generation != generation;
    const enum dx_status status = discovery_choose(card->session, again, &address, &error);
    card->watch.polled = status != DX_OK;
    card->watch.polled_generation = generation;
    if (status != DX_OK) {
        store_set_state(card->store, STORE_FAILED, &error);
        return slow_interval;
    }
    address.part = card->store->address.part;
    memcpy(address.inner, card->store->address.inner, sizeof address.inner);
    store_set_address(card->store, &address);
    address_spec(&address, card->store->given);
    session_changed(card->session);
    return 0;
}
