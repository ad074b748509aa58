/* place_state.h - the inside of a place. */
#ifndef DEXC_JOB_PLACE_STATE_H
#define DEXC_JOB_PLACE_STATE_H

#include "connection.h"
#include "dexc/store/store.h"

struct job;

struct store {
    struct store *next;
    struct session *session;
    uint32_t references;
    uint32_t watchers;
    struct address address;
    char spec[PATH_MAX];
    char given[PATH_MAX]; /* as the user wrote it, for messages */
    char name[128];
    enum store_kind kind;
    struct event wake; /* for its keeper */

    enum store_state state;
    struct dx_error error;
    struct listing listing;
    uint32_t revision;
    bool listing_stale;    /* frames have come or changed since it was made */
    bool listing_complete; /* more frames would add nothing */
    uint32_t unfinished_job;
    bool unfinished_known;

    /* A card. `type`, `fs` and `card` stay NULL until one has been seen. */
    struct connection *connection;
    const struct card_type *type;
    const struct filesystem *fs;
    struct medium *card;
    uint32_t epoch;   /* grows when all that was read is forgotten */
    uint32_t changes; /* grows with that, and with each write */
    uint32_t known_doubts;
    uint32_t known_stalls;
    uint32_t retries_at_lock;
    int64_t polled_at;
    int64_t contact_at;
    int64_t directory_read_at;
    bool left_to_search;
    bool card_present;
    bool lapsed;             /* the slot went unwatched for long enough to hide a swap */
    struct frame_list focus; /* what the preview on screen needs; in a folder, entry indexes */

    uint32_t jobs;   /* that name this place and have not ended */
    struct job *job; /* the one that has begun to rely on what was read */
    uint32_t job_epoch;
    bool writing;

    /* A folder. */
    struct file_stamp folder_stamp;
    size_t stat_cursor;
};

/* A place for one caller, with no keeper: it does only what it is asked. */
struct store *store_open_private(struct session *session, const char *spec);
/* May wait. Accepts NULL. */
void store_close_private(struct store *store);

/* NULL while not connected. It holds only until the next wait. */
struct device *store_device(const struct store *store);
/* Also where one is an image and the other a simulator over it. */
bool store_same_card(const struct store *a, const struct store *b);
void store_set_address(struct store *store, const struct address *address);
/* `error` may be NULL. Any state but STORE_READY empties the listing. */
void store_set_state(struct store *store, enum store_state state, const struct dx_error *error);
/* Takes over *listing, and makes the place ready. */
void store_set_listing(struct store *store, struct listing *listing);
/* Makes the listing from the frames that are known; `wanted` gets those that would add to it. */
void store_relist(struct store *store, struct frame_list *wanted);

/* The background task of an open place. It returns when nobody holds the place. */
void keeper_run(struct store *store);

#endif
