/* bars.h - the lines below the panes: jobs, a message, and the function keys. */
#ifndef DEXC_UI_VIEW_BARS_H
#define DEXC_UI_VIEW_BARS_H

#include "dexc/job/job.h"
#include "ui/term/canvas.h"
#include "ui/widget/phrase.h"

enum { MOST_JOB_BARS = 3, KEYS_ON_BAR = 10 };

enum message_kind {
    MESSAGE_HINT,   /* left out while there are job bars */
    MESSAGE_NOTICE, /* may take two lines */
    MESSAGE_STATE,
    MESSAGE_TYPING, /* has the terminal's cursor */
};

struct message {
    enum message_kind kind;
    enum role role;
    struct phrase text;
};

struct bars {
    struct job_bar {
        const char *title;
        size_t title_head; /* the bytes before its destination */
        struct job_progress progress;
    } jobs[MOST_JOB_BARS];
    int job_count;
    int all_jobs; /* including those that have no bar */
    struct phrase cancel_key;
    struct message message;
    const char *key_labels[KEYS_ON_BAR];
};

int bars_height(const struct canvas *canvas, const struct bars *bars);
void bars_draw(struct canvas *canvas, const struct bars *bars);
/* The function key whose label is at this column. */
uint32_t key_bar_key_at(const struct canvas *canvas, int x);

#endif
