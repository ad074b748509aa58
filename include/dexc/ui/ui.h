/* ui.h - the two-pane screen. */
#ifndef DEXC_UI_UI_H
#define DEXC_UI_UI_H

#include "dexc/demo/demo.h"
#include "dexc/job/job.h"

struct ui_options {
    const char *left; /* places; NULL for attached devices and the current folder */
    const char *right;
    const char *theme;       /* NULL for the one in the settings */
    const struct demo *demo; /* created, not yet filled; NULL outside the demo */
};

/* Takes over the terminal and its signals until the user quits, and gives both back. Returns with
 * all its places released and no job running. */
enum dx_status ui_run(struct session *session, struct job_queue *jobs,
                      const struct ui_options *options, struct dx_error *err);

/* The one setting that commands obey too, and the mistakes in it. */
void ui_read_never_probe(struct lines *ports, struct lines *mistakes);

#endif
