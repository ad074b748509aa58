/* dialog.h - the one kind of dialog: texts, fields, check boxes and a list, above a row of buttons.
 * Up and Down go to the list if there is one; Tab goes round the rest. */
#ifndef DEXC_UI_WIDGET_DIALOG_H
#define DEXC_UI_WIDGET_DIALOG_H

#include "text_field.h"
#include "ui/view/screen.h"

enum { MOST_WIDGETS = 8, MOST_BUTTONS = 5, BUTTON_CANCEL = -1 };

struct dialog;

enum widget_kind {
    WIDGET_TEXT,
    WIDGET_FIELD,
    WIDGET_PATH,
    WIDGET_CHECK,
    WIDGET_LIST,
    WIDGET_PAINTED
};

struct widget {
    enum widget_kind kind;
    const char *label;
    struct buffer text; /* as prose.h has it; of a field, what it held at first */
    struct text_field field;
    bool checked;
    bool was_checked;
    int fixed_height; /* so that the box keeps still while a text changes */
    void (*paint)(struct ui *ui, struct dialog *dialog, struct rect rect);
    struct rect rect;
};

struct dialog_setup {
    const char *title;
    /* The first is the one that Enter presses; one called Cancel or Close is as Esc. */
    const char *buttons[MOST_BUTTONS];
    /* Called with the dialog closed but whole. Both may be NULL. */
    void (*pressed)(struct ui *ui, struct dialog *dialog, int button);
    void (*cancelled)(struct ui *ui, struct dialog *dialog);
    /* Called after each key and each turn of the loop; may be NULL. */
    void (*update)(struct ui *ui, struct dialog *dialog);
    int width; /* the least, inside the frame */
    bool alert;
};

struct dialog {
    struct layer layer;
    struct dialog_setup setup;
    struct phrase title;
    struct widget widgets[MOST_WIDGETS];
    int widget_count;
    int button_count;
    int focus; /* a widget, or widget_count + a button; negative until it is first needed */
    struct rect box;
    struct rect button_rects[MOST_BUTTONS];

    struct choices rows;  /* of the list */
    struct scroll scroll; /* of the list, or else of a text that is too long */
    struct lines completions;

    /* What it is about; all of it is released with the dialog. */
    struct store *store;
    struct store *target;
    enum store_state store_state;
    enum store_state target_state;
    struct entry *entries;
    size_t entry_count;
    uint32_t number; /* of a job, a history item or the like */
    struct preview previews[2];
};

/* NULL, after telling the user, when out of memory. */
struct dialog *dialog_open(struct ui *ui, const struct dialog_setup *setup);
/* A dialog about the place: it closes by itself if the card is taken out, so that what the user
 * has agreed to is never done to another. */
struct dialog *dialog_open_for(struct ui *ui, const struct dialog_setup *setup,
                               struct store *store);
/* As dialog_open_for the active pane's place, with its marked entries or the one under the cursor.
 */
struct dialog *dialog_open_for_saves(struct ui *ui, const struct dialog_setup *setup,
                                     bool cursor_only);
void dialog_set_target(struct dialog *dialog, struct store *target);
void dialog_tell(struct ui *ui, const char *title, const char *text, bool alert);

/* Each adds a widget below the others. Labels are not copied. */
struct buffer *dialog_add_text(struct dialog *dialog);
struct widget *dialog_add(struct dialog *dialog, enum widget_kind kind, const char *label);
void dialog_add_field(struct dialog *dialog, enum widget_kind kind, const char *label,
                      const char *text);
void dialog_add_check(struct dialog *dialog, const char *label, bool checked);
/* A text of so many lines, for `update` to fill through dialog_note. */
void dialog_add_note(struct dialog *dialog, int lines);
void dialog_add_row(struct dialog *dialog, const char *value, const char *row);
void dialog_clear_rows(struct dialog *dialog);

bool widget_is_field(const struct widget *widget);
/* The first widget with this label, or NULL. */
struct widget *dialog_widget(struct dialog *dialog, const char *label);
/* NULL if there is no such field. */
const char *dialog_text(struct dialog *dialog, const char *label);
bool dialog_checked(struct dialog *dialog, const char *label);
/* The field's path, made absolute; false if it is empty. */
bool dialog_path(const struct ui *ui, struct dialog *dialog, const char *label, char out[PATH_MAX]);
/* The note, emptied. */
struct buffer *dialog_note(struct dialog *dialog);
/* The value of the row under the list's cursor, or "". */
const char *dialog_choice(const struct dialog *dialog);
/* A request of this kind for the dialog's place and entries. */
struct job_request dialog_request(const struct dialog *dialog, enum job_kind kind);
/* "Moon Rally" (5 blocks), or 3 saves (7 blocks). */
struct phrase dialog_saves_phrase(const struct ui *ui, const struct dialog *dialog);

/* dialog_draw.c and dialog_input.c */
void dialog_draw(struct ui *ui, struct layer *layer);
void dialog_take_input(struct ui *ui, struct layer *layer, struct input input);
/* Settles the focus, if that has not been done, and returns it. */
int dialog_focus(struct dialog *dialog);

#endif
