/* form.h - a dialog, the places and saves that it is about, and what its buttons do. */
#ifndef DEXC_UI_ACTION_FORM_H
#define DEXC_UI_ACTION_FORM_H

#include "dexc/job/job.h"
#include "ui/view/comparison.h"
#include "ui/widget/dialog.h"

struct form;
struct ui; /* what a handler is run on */

typedef void form_handler(struct ui *ui, struct form *form);

/* Starts as { 0 }. */
struct form {
    struct dialog dialog;
    struct form *below;
    bool closed; /* it is freed in the next update */
    int button;  /* the value of the one that was pressed */

    /* Each may be NULL. The first two are called with `closed` set. */
    form_handler *accepted;
    form_handler *cancelled;
    form_handler *update; /* after each key and each turn of the loop */

    /* All of this is released with the form. */
    struct store *store;
    struct store *target;
    enum store_state store_state;
    enum store_state target_state;
    struct entry *entries;
    size_t entry_count;
    uint32_t number;              /* of a job, a history item or the like */
    struct comparison comparison; /* drawn in the dialog's space, if it has one */
};

void form_release(struct form *form);
/* The form closes by itself if the card is taken out of either place, so that what the user has
 * agreed to is never done to another card. `store` may be NULL. */
void form_set_store(struct form *form, struct store *store);
void form_set_target(struct form *form, struct store *target);
/* Has that happened since the last call? */
bool form_card_has_gone(struct form *form);

/* A request of this kind for the form's place and entries. */
struct job_request form_request(const struct form *form, enum job_kind kind);
/* "Moon Rally" (5 blocks), or 3 saves (7 blocks). */
struct phrase form_saves_phrase(const struct form *form, const struct canvas *canvas);
/* Draws those below it first. Accepts NULL. */
void form_draw(struct canvas *canvas, const struct form *form);

#endif
