/* world.h - what one schedule plays on: two drives, the cards, an image, a folder and the program's
 * session. It keeps the truth about each card, from what the simulators report. */
#ifndef DEXC_TESTS_SOAK_WORLD_H
#define DEXC_TESTS_SOAK_WORLD_H

#include "raw_card.h"
#include "schedule.h"
#include "support/jobs.h"

enum place { PLACE_DRIVE_1, PLACE_DRIVE_2, PLACE_IMAGE, PLACE_FOLDER, PLACE_NONE };
enum { DRIVES = 2, MOST_MOMENTS = 64, MOST_RECORDS = 64, FILE_NAME_SIZE = 64 };

/* The newest job on a card that the history has. */
struct last_job {
    uint32_t id;       /* 0 if there is none, or none that is worth undoing */
    uint32_t first_id; /* an undo that plans anew has several records */
    bool stopped;
    bool whole;      /* it concerns every save */
    bool streamed;   /* its source was a drive, which may not have been read to the end */
    bool undid_stop; /* it is the undo of a stopped job, so only finishing it mends the card */
    bool overtaken;  /* a game has since changed the directory, or a save that the job touched */
    bool console_since;
    struct strict_card before;
    /* Two, where a switch leaves it open which card was the job's source. */
    struct strict_card meant[2];
    struct strict_card chosen;   /* the saves that it was given, even if they stay as they were */
    struct strict_card by_games; /* saved since */
};

/* Or the folder, which has no bytes. */
struct soak_card {
    const char *name;
    char path[FILE_NAME_SIZE];
    struct strict_card saves;
    struct last_job last;
    bool made;
    bool garbled; /* a spoilt write may be on it, which only undo or finish need mend */

    /* Of the job in hand. */
    bool unseen_writes; /* since the last moment */
    uint32_t writes;
    struct strict_card saves_before;
    size_t moment_count;

    struct strict_card moments[MOST_MOMENTS]; /* around each write to the directory */
    struct raw_card before;
    struct raw_card now;
};

/* Another card has taken the place of `first`. */
struct card_change {
    struct soak_card *first; /* NULL if there was no change */
    bool by_hand;            /* with the slot empty in between */
    bool before_job;
    bool first_seen; /* the job had a sure reading of something that the second card lacks */
    bool same_directory;
    /* The one frame of the directory in which they differed, if not all their saves' data did too;
     * otherwise UINT32_MAX. */
    uint32_t only_difference;
    bool difference_read; /* the program has since read a frame that it knew otherwise */
    bool excess_after_difference;
    /* The writes to the second card. */
    uint32_t astray;
    uint32_t directory_astray;
    bool written[MOST_FRAMES];
};

struct soak_drive {
    struct world *world;
    const char *model;
    const char *options;
    struct soak_card *card;
    struct soak_card *other;

    /* Of this session. */
    struct sim *sim;
    bool struck;   /* by any fault */
    bool misread;  /* by one that may pass the checksum */
    bool careful;  /* a frame's reply was garbled */
    bool outdated; /* the program may remember another card */
    /* The card was switched between jobs, and no frame of the directory has shown that yet. */
    bool unaware;
    bool wrote_unaware;
    uint8_t reads[MOST_FRAMES];      /* what was written counts as read once */
    uint8_t sure_reads[MOST_FRAMES]; /* that no fault spoilt */

    /* Of the job in hand, and the idle time before it. */
    bool armed;
    uint32_t faults;
    uint32_t misreads;
    bool met_unreadable;
    uint32_t worn_faults;
    uint32_t worn_frame; /* + 1, if one was set */
    bool pulled;
    bool lost;          /* it died or was unplugged */
    uint32_t last_read; /* until it is known to have gone well; else UINT32_MAX */
    bool used[MOST_FRAMES];
    struct card_change change;
    /* Given to the simulator once so many more frames have been written. */
    struct {
        const char *name;
        uint32_t writes;
        uint32_t frames_later;
    } delayed_fault;
    struct timer hand;
};

struct past_record {
    const struct soak_card *card;
    /* Checksums of the directory before the job, and after it. */
    uint64_t directories[2];
};

struct world {
    uint64_t random;
    const struct card_shape *shape;
    struct schedule *schedule;
    bool over; /* a promise was broken, or what the cards should hold is no longer known */

    struct jobs jobs;
    struct trace *trace;
    bool watched;
    bool session_spent; /* the next job needs a new one */
    bool job_running;
    struct store *stores[PLACE_NONE];
    struct soak_drive drives[DRIVES];
    struct soak_card *image;
    struct soak_card *folder;
    char files[STRICT_MOST_SAVES][FILE_NAME_SIZE]; /* of the folder's saves */
    uint32_t newest_record;
    struct past_record records[MOST_RECORDS]; /* by history ID */
};

/* world.c */

/* In the working folder, which it may have used before. There is one at a time. */
struct world *world_begin(struct schedule *schedule);
void world_end(struct world *world);
uint32_t draw(struct world *world, uint32_t limit);
bool chance(struct world *world, uint32_t percent);
void tell(struct world *world, const char *format, ...) DX_PRINTF(2, 3);
void tell_saves(struct world *world, const char *label, const struct strict_card *saves);
void count(struct world *world, enum count kind, uint64_t amount);
/* Ends the schedule as failed. */
void blame(struct world *world, const char *promise);

void world_new_session(struct world *world);
/* NULL unless the place is a drive. */
struct soak_drive *world_drive(struct world *world, enum place place);
/* Each is made, or opened, when it is first asked for. */
struct soak_card *world_card(struct world *world, enum place place);
struct soak_card *world_other_card(struct soak_drive *drive);
struct store *world_store(struct world *world, enum place place);

/* card_files.c */

void card_make(struct world *world, struct soak_card *card, const struct soak_card *model);
uint32_t draw_save_size(struct world *world);
/* Stores `now`. */
void card_save_file(struct world *world, struct soak_card *card);
/* Brings `saves` up to date; those of the image and the folder from their files. */
void card_refresh(struct world *world, struct soak_card *card);
/* False if there is no file of the card's size. */
bool raw_load(struct raw_card *card, const char *path);
void folder_empty(const char *path);

/* listener.c */

/* For sim_listen, with the drive as its context. */
void drive_listen(void *context, const struct sim_event *event);
/* Notes that the drive's other card is in now. */
void drive_note_change(struct soak_drive *drive, bool by_hand);
/* The program has seen the slot empty, and so knows nothing of the card. */
void drive_note_removal(struct soak_drive *drive);
void card_begin_job(struct soak_card *card);

#endif
