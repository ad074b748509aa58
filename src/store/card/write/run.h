/* run.h - one run of one plan, shared by the parts of the executor. */
#ifndef DEXC_STORE_CARD_WRITE_RUN_H
#define DEXC_STORE_CARD_WRITE_RUN_H

#include "card_write.h"
#include "store/card/fetch.h"
#include "store/history/journal.h"

struct frame_state {
    size_t last_step;    /* the step that leaves it as it is meant to be, + 1; 0 for none */
    size_t written_step; /* the step last sent to it, + 1 */
    bool unverified;
    bool recorded; /* the history has its final content */
};

struct run {
    struct operation *op;
    struct card_write *write;
    struct card *card;
    const struct plan *plan;
    const struct geometry *geometry;

    struct frame_list directory;
    struct medium *before; /* a copy of what the history has */
    struct frame_state *frames;
    uint8_t *data;             /* room for one frame */
    struct frame_list repeats; /* addresses at which the card seems to begin again */
    uint32_t test_frame;
    uint32_t wraps_above; /* if at all; 0 for a card that cannot */
    struct journal journal;
    bool journal_complete;

    size_t steps_taken;
    uint32_t writes_unchecked; /* since the card last showed by its content that it is the same */
    bool touched;              /* a write has been sent, whatever came of it */
    bool committed;            /* one that changes what the card lists */
    bool wrote_payload;
    /* UINT32_MAX for none. */
    uint32_t bad_frame;
    uint32_t own_frame;   /* a telling frame that this run is known to have put on the right card */
    uint32_t last_unsent; /* the frame whose write was cut off */
};

/* record.c */
enum dx_status run_record_start(struct run *run, struct dx_error *err);
/* Records the frame's final content, which run->data holds, if it was not known at the start. */
void run_record_late(struct run *run, uint32_t frame);
/* Once all payloads are there: the job can then be finished from the history. */
enum dx_status run_record_rest(struct run *run, struct dx_error *err);
/* After a failure: the same, if the payloads come within a moment. */
void run_record_for_later(struct run *run);

/* card_checks.c */
/* Reads a little of the saves, since the directory that tells cards apart is about to change. */
enum dx_status run_learn_card(struct run *run, struct dx_error *err);
/* Reads the write's `must_hold` again. */
enum dx_status run_check_what_must_hold(struct run *run, struct dx_error *err);
/* Compares the card's content, if that is due before this write. */
enum dx_status run_check_before_write(struct run *run, uint32_t frame, bool commits,
                                      struct dx_error *err);
/* Compares it now. What has been written until then is known not to have gone astray. */
enum dx_status run_check_card(struct run *run, enum confirmation extent, struct dx_error *err);
/* After the last write. */
enum dx_status run_check_at_end(struct run *run, struct dx_error *err);

/* counterfeit.c */
/* Fills in `repeats` and `test_frame`. */
enum dx_status run_suspect_wrapping(struct run *run, struct dx_error *err);
/* The card may still wrap above all that is at stake. What is known from there would then change
 * with the writes, and be taken for a switch. */
void run_drop_possible_mirrors(struct run *run);
/* Decides by changing the test frame for a moment. */
enum dx_status run_test_wrapping(struct run *run, struct dx_error *err);
/* That frame as the test changes it. */
void run_marked_test_frame(const struct run *run, uint8_t *out);
enum dx_status run_wraps(struct dx_error *err);

/* steps.c */
enum dx_status run_steps(struct run *run, struct dx_error *err);
enum dx_status run_last_pass(struct run *run, struct dx_error *err);
/* Writes one frame that is no step of the plan, and reads it back, with retries. */
enum dx_status run_put(struct run *run, uint32_t frame, const uint8_t *data, struct dx_error *err);

/* failure_report.c: adds the state of the card, and what to do, to the error. */
void run_explain(struct run *run, enum history_state state, struct dx_error *err);

#endif
