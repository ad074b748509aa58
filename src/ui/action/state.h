/* state.h - all that actions work on, and the few steps that most of them take. */
#ifndef DEXC_UI_ACTION_STATE_H
#define DEXC_UI_ACTION_STATE_H

#include "dexc/demo/demo.h"
#include "form.h"
#include "settings.h"
#include "tracker.h"
#include "ui/term/terminal.h"
#include "ui/view/screen.h"

#define PROGRESS_PERIOD MILLISECONDS(200)

enum leaving { STAYING, LEAVING_AFTER_JOBS, LEAVING_NOW };
enum which_saves { MARKED_SAVES, CURRENT_SAVE }; /* with no marks, the first is as the second */

struct ui {
    struct loop *loop;
    struct session *session;
    const struct demo *demo;
    struct settings settings;
    char start_folder[PATH_MAX];

    struct terminal *terminal;
    struct canvas canvas;
    struct theme theme;
    bool colourless;  /* so the theme cannot be chosen */
    bool drawing_due; /* something has changed */
    bool urgent;      /* a key is waiting for its frame */
    struct timer frame_timer;
    struct timer animation_timer;

    struct screen screen;
    struct form *top_form;
    struct form spare_form; /* never shown; see ui_open_form */
    struct message notice;  /* there is one while its kind is MESSAGE_NOTICE */
    int64_t notice_at;
    size_t hint_number;

    int64_t key_at;
    bool after_ctrl_x;
    bool searching;
    char search[64];

    struct tracker tracker;
    struct choices ended_jobs; /* oldest first; each value is the outcome */
    struct timer progress_timer;
    struct timer typing_timer;
    uint32_t offered_job[2]; /* the cut-off job that each pane has asked about */
    bool massive_card;

    bool shows_new_devices;       /* no place was named, so devices take the panes */
    struct lines seen_devices[2]; /* those already shown or told of: failed, and answering */

    enum leaving leaving;
    struct dx_error exit_error; /* printed after the screen has closed */
    bool suspend_due;
    bool suspend_group;
};

struct pane *ui_pane(struct ui *ui);
struct pane *ui_other_pane(struct ui *ui);
/* Is nothing open above the panes? */
bool ui_shows_only_panes(const struct ui *ui);
/* Shows the place in the pane. */
void ui_open(struct ui *ui, struct pane *pane, const char *spec);
/* The folder from which a typed path starts: the active pane's, the other's, or the current one. */
const char *ui_base_folder(const struct ui *ui);

/* Opens a form with the buttons `verb` and Cancel, or with none for a NULL `verb`. It never fails:
 * when out of memory it tells the user, and returns a closed form that is safe to fill. */
struct form *ui_open_form(struct ui *ui, const char *title, const char *verb,
                          form_handler *accepted);
/* The same, for saves of the active pane. NULL if there are none. */
struct form *ui_open_saves_form(struct ui *ui, enum which_saves selection, const char *title,
                                const char *verb, form_handler *accepted);
/* Opens a form with OK alone, and returns its text to be filled. */
struct buffer *ui_open_message(struct ui *ui, const char *title, bool alert);
/* A line at the foot of the screen, until a key is pressed. */
void ui_notify(struct ui *ui, enum role role, const char *format, ...) DX_PRINTF(3, 4);
/* The first key of the action with this name; "" if it has none. */
struct phrase ui_key(const struct ui *ui, const char *action);

/* `show_result` may be NULL. Returns NULL, after telling the user, when out of memory. */
struct tracked_job *ui_submit(struct ui *ui, const struct job_request *request,
                              result_handler *show_result);
/* For a job that the user has not asked for. */
void ui_submit_silently(struct ui *ui, const struct job_request *request,
                        result_handler *show_result);

/* A timer callback that asks for a new frame. */
void ui_redraw(void *context);
/* Cancels every job and leaves once they have stopped. */
void ui_leave(struct ui *ui);

#endif
