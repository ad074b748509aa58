/* request.h - everything that the front ends can ask for. A `path` of "-" stands for result.output,
 * and a NULL `format` for the one that the file's name calls for. */
#ifndef DEXC_JOB_REQUEST_H
#define DEXC_JOB_REQUEST_H

#include "dexc/store/change.h"

/* The comment names the members of job_request that the kind uses, then that of job_result. */
enum job_kind {
    JOB_LIST,        /* completes store_listing, titles and all */
    JOB_READ,        /* saves -> read */
    JOB_COPY,        /* saves, copy -> copy */
    JOB_MOVE,        /* saves, copy -> copy */
    JOB_DELETE,      /* saves */
    JOB_UNDELETE,    /* saves */
    JOB_EDIT,        /* saves, edit -> edited */
    JOB_MAKE_FOLDER, /* make_folder */
    JOB_BACKUP,      /* backup -> backup */
    JOB_RESTORE,     /* restore -> restore */
    JOB_CONVERT,     /* convert */
    JOB_FORMAT,      /* format -> format; makes the file if the place names none yet */
    JOB_CHECK,       /* check -> check */
    JOB_DIFF,        /* diff -> found */
    JOB_FIND,        /* find -> found */
    JOB_INFO,        /* -> facts */
    JOB_ICON,        /* saves, icon -> read */
    JOB_PAGE,        /* page -> page */
    JOB_UNDO,        /* past -> past */
    JOB_FINISH,      /* past -> past; for a job that was cut off */
    JOB_HISTORY,     /* -> history; the store may be NULL for all */
    JOB_COMMAND,     /* command */
    JOB_KINDS,
};

/* Entries of the store's listing, or slot numbers, names and patterns. With neither, a copy or move
 * takes all. A disk's folder stands for all that is in it. */
struct selection {
    const struct entry *entries;
    size_t entry_count;
    const char *const *patterns;
    size_t pattern_count;
};

struct copy_request {
    struct store *target;
    const char *path; /* with no target: a file to write anew */
    const char *format;
    const char *folder; /* on a disk; NULL for the root */
    const char *name;   /* that one save gets on a disk or an iQue */
    enum clash_policy clash;
};

/* NULL leaves a field as it is. */
struct edit_request {
    struct save_edit fields;
    const char *comment;
};

struct make_folder_request {
    const char *name; /* on a disk, a whole path */
};

enum backup_extent { BACKUP_WHOLE, BACKUP_QUICK, BACKUP_RESCUE };

struct backup_request {
    const char *path; /* NULL, or a folder, for a dated name */
    const char *format;
    enum backup_extent extent;
    bool verify; /* read everything twice */
};

struct restore_request {
    struct store *source;
    bool repair; /* mend what a console would reject, without asking */
    bool raw;    /* write the file's bytes as they are, whatever it seems to be */
};

struct convert_request {
    const char *path;
    const char *format;
};

struct format_request {
    const char *format; /* of a file that is made */
};

struct check_request {
    bool repair;
};

struct diff_request {
    struct store *other;
};

struct find_request {
    const char *text;
};

struct icon_request {
    const char *path; /* a .png or .gif; NULL only reads the icon */
    const char *format;
    bool other_icon; /* the PocketStation's */
};

struct past_request {
    uint32_t id; /* in the history; 0 for the card's last job */
};

struct command_request {
    const char *name; /* one of the device's own */
    const char *argument;
};

struct job_request {
    enum job_kind kind;
    bool confirmed; /* the user has agreed to what this destroys, so do not ask */
    struct store *store;
    struct selection saves;
    union {
        struct copy_request copy;
        struct edit_request edit;
        struct make_folder_request make_folder;
        struct backup_request backup;
        struct restore_request restore;
        struct convert_request convert;
        struct format_request format;
        struct check_request check;
        struct diff_request diff;
        struct find_request find;
        struct icon_request icon;
        struct page_turn page;
        struct past_request past;
        struct command_request command;
    };
};

/* The second store of a copy, a move, a restore or a diff; otherwise NULL. */
struct store *request_other_store(const struct job_request *request);
/* The file that it asks to have made, or NULL. */
const char *request_output_path(const struct job_request *request);

#endif
