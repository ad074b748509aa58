/* job.h - everything that the front ends can ask for. Jobs run in the background; those that share
 * a place run in the order in which they were submitted. */
#ifndef DEXC_JOB_JOB_H
#define DEXC_JOB_JOB_H

#include "dexc/store/store.h"

enum job_kind {
    JOB_LIST, /* completes store_listing, titles and all */
    JOB_READ, /* one save -> result.save and result.preview */
    JOB_COPY, /* saves -> `target`; or, with no target, -> the new single-save file `path` */
    JOB_MOVE,
    JOB_DELETE,
    JOB_UNDELETE,
    JOB_EDIT,        /* one save: `name`, `region`, `comment`, `attributes` */
    JOB_MAKE_FOLDER, /* `name`: on a disk a whole path */
    JOB_BACKUP,      /* -> `path`; NULL for a dated name, "-" for result.output */
    JOB_RESTORE,     /* the image at `path`, or "-" for `input` -> the place */
    JOB_CONVERT,     /* -> `path`, in `format` or by its extension */
    JOB_FORMAT,      /* makes the file if the place names none yet */
    JOB_CHECK,       /* -> result.report; `repair` */
    JOB_DIFF,        /* against `target` -> result.matches and result.report */
    JOB_FIND,        /* `text`, in all cards below a folder -> result.matches */
    JOB_INFO,        /* -> result.facts */
    JOB_ICON,        /* one save's icon -> `path`, a .png or .gif */
    JOB_PAGE,        /* `page` */
    JOB_UNDO,        /* `history_id`, or 0 for the card's last job */
    JOB_FINISH,      /* a job that was cut off; likewise */
    JOB_HISTORY,     /* -> result.history, newest first; the place may be NULL for all */
    JOB_COMMAND,     /* the device's command `name`, with the argument `text` */
};

enum clash_policy { CLASH_ASK, CLASH_REPLACE, CLASH_SKIP };

/* Zero what a kind does not use. job_submit copies everything and retains the places. */
struct job_request {
    enum job_kind kind;
    struct store *store;
    struct store *target;

    /* The saves: entries of the place's listing, or slot numbers, names and patterns. With neither,
     * a copy or move takes all. A disk's folder stands for all that is in it. */
    const struct entry *entries;
    size_t entry_count;
    const char *const *patterns;
    size_t pattern_count;

    const char *path;
    const char *format;        /* of a file that is written; NULL for the usual one */
    const char *target_folder; /* on a disk; NULL for the root */
    const char *name;          /* in a copy: the name that one save gets on a disk or an iQue */
    const char *region;
    const char *comment;
    const char *attributes;
    const char *text;
    struct bytes input;
    struct page_turn page;
    uint32_t history_id;
    enum clash_policy clash;
    bool confirmed; /* the user has agreed to what this destroys, so do not ask */
    bool quick;
    bool rescue;
    bool repair;     /* in a restore: mend what a console would reject, without asking */
    bool other_icon; /* the PocketStation's */
};

enum job_state { JOB_QUEUED, JOB_RUNNING, JOB_ASKING, JOB_ENDED };

struct job_progress {
    enum job_state state;
    const char *phase; /* "reading", "writing", "verifying" and the like */
    uint32_t permille;
    int64_t time_left; /* microseconds, or -1 while it is not known */
    uint32_t retries;
    bool cancelling;
};

enum question_kind {
    QUESTION_CONFIRM, /* No cancels the job */
    QUESTION_OFFER,   /* the job goes on either way */
    QUESTION_CLASH,   /* Yes replaces, No skips; All and None cover the rest of the job */
};

enum answer { ANSWER_NO, ANSWER_YES, ANSWER_ALL, ANSWER_NONE, ANSWER_CANCEL };

struct question {
    enum question_kind kind;
    char text[DX_MESSAGE_SIZE];
    struct entry incoming; /* in a clash, of `request.place` */
    struct entry existing; /* in a clash, of `request.target` */
};

/* A save that JOB_FIND found, or that differs in JOB_DIFF. */
struct match {
    char *spec;     /* of its place */
    bool in_target; /* in a diff: which side */
    struct entry entry;
};

enum history_state {
    HISTORY_UNFINISHED,
    HISTORY_DONE,
    HISTORY_STOPPED, /* cut off with no harm done, or since dealt with */
};

struct history_item {
    uint32_t id;
    int64_t time;
    enum history_state state;
    const struct card_type *type; /* NULL for a job on the host's files */
    char store[256];
    char title[256];
};

/* Complete once the job has ended. */
struct job_result {
    struct dx_error error;         /* its status is DX_OK on success */
    char summary[DX_MESSAGE_SIZE]; /* what was done, as one sentence; may be empty */
    struct lines warnings;
    struct lines report;
    bool found_fault;       /* damage, differences, or frames that a rescue could not get */
    char path[PATH_MAX];    /* of the backup or other file that was made */
    uint32_t history_id;    /* of the change, or 0 if nothing was written */
    uint32_t unfinished_id; /* of a cut-off job that was met on the card, or 0 */
    struct buffer output;
    struct facts facts;
    struct save save;
    struct preview preview;
    struct match *matches;
    size_t match_count;
    struct history_item *history;
    size_t history_count;
};

struct job;

/* The session owns the job until job_forget. NULL when out of memory. */
struct job *job_submit(struct session *session, const struct job_request *request);
/* Stops at the next safe point; the error then says what state the card is in. */
void job_cancel(struct job *job);
/* Frees a job that has ended. */
void job_forget(struct job *job);
/* The jobs that are not forgotten, oldest first; NULL past the last. */
struct job *session_job(const struct session *session, size_t index);
/* True while any job has not ended. */
bool session_working(const struct session *session);

/* Its places are NULL once the job has ended. */
const struct job_request *job_request(const struct job *job);
/* "Copy Moon Rally → ttyUSB1" */
const char *job_title(const struct job *job);
struct job_progress job_progress(const struct job *job);
/* NULL unless the state is JOB_ASKING. */
const struct question *job_question(const struct job *job);
void job_answer(struct job *job, enum answer answer);
const struct job_result *job_result(const struct job *job);

#endif
