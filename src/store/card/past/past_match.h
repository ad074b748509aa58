/* past_match.h - one past job, laid beside the card that is in the store now. */
#ifndef DEXC_STORE_CARD_PAST_PAST_MATCH_H
#define DEXC_STORE_CARD_PAST_PAST_MATCH_H

#include "fit.h"
#include "later_writes.h"
#include "save_map.h"

/* Compares any number of jobs with one card. Starts as { .card = ..., .op = ... }. */
struct matcher {
    struct card *card;
    struct operation *op; /* may be NULL */
    struct later_writes later;
};

void matcher_release(struct matcher *matcher);

enum moment { BEFORE_JOB, AFTER_JOB, AT_PRESENT, MOMENT_COUNT };

struct past_frame {
    /* NULL where the record does not say. A frame that is not written has the same in both. */
    const uint8_t *before;
    const uint8_t *after;
    bool in_directory;
    bool written;
    bool has_passing; /* it holds something else on the way */
    bool changed;     /* written, and not just for a moment */

    /* Set by past_match_map. */
    const struct mapped_save *touched; /* a save here that the job added, changed or removed */
    bool untouched;                    /* any other save of that time is here */
    const struct mapped_save *listed;  /* the live save that is here at present */
};

/* Starts as { 0 }. */
struct past_match {
    struct matcher *matcher;
    struct card *card;
    const struct past_job *past;
    bool done; /* the job ran to its end */
    struct geometry geometry;
    struct past_frame *frames;

    /* Set by past_match_map. */
    bool mapped;
    struct medium *views[MOMENT_COUNT]; /* the frames that each map was made from */
    struct save_map maps[MOMENT_COUNT];
    bool touched_any;

    uint32_t torn; /* frames that were put down to a cut or to wear */
    bool tidied;   /* the directory differs, but only in what a console does by itself */
};

/* Replaces *out. `past` is borrowed. DX_ERR_MISMATCH if its record is incomplete. */
enum dx_status past_match_start(struct past_match *out, struct matcher *matcher,
                                const struct past_job *past, struct dx_error *err);
/* Lists the saves at each moment, and works out which the job touched. Harmless if repeated. */
enum dx_status past_match_map(struct past_match *match, struct dx_error *err);
/* Did the job add, change or remove this save of the map BEFORE_JOB or AFTER_JOB? */
bool past_match_touches(const struct past_match *match, const struct mapped_save *save);
void past_match_release(struct past_match *match);

/* Reads frames of the card. Those that cannot be read stay unknown, which is no failure. */
enum dx_status past_match_fetch(const struct past_match *match, const struct frame_list *frames,
                                struct dx_error *err);
enum dx_status past_match_fetch_one(const struct past_match *match, uint32_t frame,
                                    struct dx_error *err);
enum dx_status past_match_fetch_directory(const struct past_match *match, struct dx_error *err);

/* What the card holds there, with no data if that is unknown. It holds until the next wait. */
struct bytes past_match_present(const struct past_match *match, uint32_t frame);
/* `content` may be NULL, here and below, and is then not held. */
bool past_match_holds(const struct past_match *match, uint32_t frame, const uint8_t *content);
/* Did the frame hold this before the job, on the way, or after it? */
bool past_match_is_state(const struct past_match *match, uint32_t frame, const uint8_t *content);
/* Could the job have left this there: at its end or, if it was cut off, at any point? */
bool past_match_may_leave(const struct past_match *match, uint32_t frame, const uint8_t *content);
/* Was what the card holds there written by a later job? Needs later_writes_load. */
bool past_match_written_later(const struct past_match *match, uint32_t frame);
/* Filled with one byte, as on any card. */
bool past_match_is_blank(const struct past_match *match, uint32_t frame, const uint8_t *content);

/* Gives DX_ERR_MISMATCH. `save` is the one that differs, or NULL. */
enum dx_status past_match_fail(const struct past_match *match, const struct mapped_save *save,
                               struct dx_error *err);

/* by_frame.c, for cards whose jobs are undone frame for frame, and by_save.c, for the others. Each
 * gives DX_ERR_MISMATCH for what neither the job, a later one, nor a console's tidying explains. */
enum dx_status by_frame_match_directory(struct past_match *match, struct dx_error *err);
/* With `only_listed`, just the live saves: for a card that is known to be the right one. */
enum dx_status by_frame_match_saves(struct past_match *match, bool only_listed,
                                    struct dx_error *err);
enum dx_status by_save_match_directory(struct past_match *match, struct dx_error *err);
enum dx_status by_save_match_saves(struct past_match *match, struct dx_error *err);

#endif
