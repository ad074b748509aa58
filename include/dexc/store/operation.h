/* operation.h - the side of a job that stores see: its progress, its questions to the user, and
 * what it leaves behind. Background work has none, so the progress calls accept NULL. */
#ifndef DEXC_STORE_OPERATION_H
#define DEXC_STORE_OPERATION_H

#include "dexc/card/listing.h"
#include "dexc/device/device.h"
#include "dexc/store/session.h"

struct store;

enum question_kind {
    QUESTION_CONFIRM, /* No cancels the job */
    QUESTION_OFFER,   /* the job goes on either way */
    QUESTION_CLASH,   /* Yes replaces, No skips; All and None cover the rest of the job */
};

enum answer { ANSWER_NO, ANSWER_YES, ANSWER_ALL, ANSWER_NONE, ANSWER_CANCEL };

struct question {
    enum question_kind kind;
    char text[DX_MESSAGE_SIZE];
    struct entry incoming; /* in a clash, of the source */
    struct entry existing; /* in a clash, of the target */
};

/* Counted in frames moved. */
struct progress {
    const char *phase;
    uint32_t permille;
    uint32_t start_permille; /* where the bar stood when the work left was last estimated */
    uint64_t done;
    uint64_t total;
    uint64_t afterwards; /* a guess at the work that follows the reading now in hand */
    uint32_t retries;
    uint64_t timed;
    int64_t time_spent;
    int64_t advanced_at;
    const struct store *uncounted; /* read while another store sets the pace */
};

/* The kinds of job that undo treats in a way of their own. Stored in the history. */
enum history_action { ACTION_OTHER = 'O', ACTION_MOVE = 'M', ACTION_UNDO = 'U' };

enum { TITLE_SIZE = 256 };

/* What the history records about a job. */
struct history_label {
    enum history_action action;
    char title[TITLE_SIZE];
    char undone[TITLE_SIZE]; /* of an undo: the title of the job that began the series */
};

struct operation {
    struct session *session;
    struct history_label label;
    struct progress progress;
    /* The store that an error is about, as it was given and by its short name. */
    char blamed[PATH_MAX];
    char blamed_name[128];
    bool confirmed;   /* the user has agreed to what this destroys */
    bool reads_twice; /* nothing that it reads from a device may rest on one read */
    bool misled;      /* it has failed because it went by a read that proved wrong */
    bool cancelling;
    bool asking;
    struct question question;
    enum answer answer;

    /* The cards that the user saw when asking for the job, where they can be swapped. */
    struct {
        const struct store *store;
        uint32_t generation;
    } seen[2];

    bool changed_something;
    bool found_fault;
    struct lines warnings;
    char path[PATH_MAX];
    uint32_t history_id;
    uint32_t unfinished_id;
    struct buffer output;
};

/* Waits for the answer. */
enum answer operation_ask(struct operation *op, enum question_kind kind, const char *format, ...)
    DX_PRINTF(3, 4);
/* DX_OK if the operation is confirmed already or the user agrees. */
enum dx_status operation_confirm(struct operation *op, struct dx_error *err, const char *format,
                                 ...) DX_PRINTF(3, 4);
enum dx_status operation_check_cancel(const struct operation *op, struct dx_error *err);
/* Adds those that it does not have yet. */
void operation_warn_of(struct operation *op, const struct lines *warnings);

void progress_phase(struct operation *op, const char *phase);
/* The bar never moves back: what is left of it now stands for `frames`. */
void progress_expect(struct operation *op, uint64_t frames);
void progress_advance(struct operation *op);
void progress_add_retries(struct operation *op, uint32_t count);
/* For a device that counts for itself. */
struct progress_sink progress_sink(struct operation *op);
/* Microseconds, or -1 while it is not known. */
int64_t progress_time_left(const struct progress *progress);

#endif
