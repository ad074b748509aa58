/* result.h - what a job leaves behind. It is complete once the job has ended. */
#ifndef DEXC_JOB_RESULT_H
#define DEXC_JOB_RESULT_H

#include "dexc/store/history.h"

struct read_result {
    struct save save;
    struct preview preview;
};

struct copy_result {
    size_t chosen;
    size_t copied; /* the rest were skipped */
};

struct backup_result {
    char path[PATH_MAX]; /* as it was asked for, with any dated name */
    bool verified;       /* all that counts was read twice alike */
};

struct restore_result {
    bool by_save; /* the saves were copied one by one, and `saves` counts them */
    struct copy_result saves;
    uint32_t frames_written;
};

struct format_result {
    bool made_file;
    const struct card_type *type;
};

struct check_result {
    struct lines faults;
    bool repaired;
    struct lines mended;
    struct lines left; /* the faults after a repair */
};

enum match_kind { MATCH_FOUND, MATCH_DIFFERS, MATCH_ONLY_HERE };

/* A save that JOB_FIND found, or that JOB_DIFF did not find alike on both sides. */
struct save_match {
    enum match_kind kind;
    char *spec;    /* of its store */
    bool in_other; /* in a diff: which side */
    struct entry entry;
    /* In a diff: of the save, where the entry is a file that holds it. */
    char name[SAVE_NAME_SIZE];
    char title[SAVE_TITLE_SIZE];
};

struct found_result {
    struct save_match *matches;
    size_t count;
    size_t capacity;
};

struct page_result {
    bool formatted;
    uint32_t saves;
};

struct history_result {
    struct history_item *items; /* newest first */
    size_t count;
};

struct job_result {
    struct dx_error error;       /* its status is DX_OK on success */
    struct dx_error brief_error; /* the same, with its store named as store_name does */
    struct lines warnings;
    bool found_fault;       /* damage, differences, or frames that a rescue could not get */
    char path[PATH_MAX];    /* of the backup or other file that was made */
    struct buffer output;   /* the content of the file "-" */
    uint32_t history_id;    /* of the change, or 0 if nothing was written */
    uint32_t unfinished_id; /* of a cut-off job that was met on the card, or 0 */
    union {
        struct read_result read;
        struct copy_result copy;
        struct entry edited; /* as it was */
        struct backup_result backup;
        struct restore_result restore;
        struct format_result format;
        struct check_result check;
        struct found_result found;
        struct facts facts;
        struct page_result page;
        struct history_item past;
        struct history_result history;
    };

    /* The above in words, for people only. Both are empty after a failure. */
    char summary[DX_MESSAGE_SIZE]; /* one sentence; may be empty */
    struct lines report;
};

#endif
