/* dialog.h - the one kind of dialog: texts, fields, check boxes and a list, above a row of buttons.
 * Up and Down go to the list if there is one; Tab goes round the rest. */
#ifndef DEXC_UI_WIDGET_DIALOG_H
#define DEXC_UI_WIDGET_DIALOG_H

#include "choices.h"
#include "phrase.h"
#include "scroll.h"
#include "text_field.h"
#include "ui/term/key.h"

enum { MOST_WIDGETS = 8, MOST_BUTTONS = 5, MOST_LIST_COLUMNS = 5, LIST_COLUMN_GAP = 2 };

/* The value of a button. A dialog with more choices than these numbers them from 0. */
enum { BUTTON_NONE = -2, BUTTON_CANCEL = -1, BUTTON_OK };

/* Finds a widget again. A dialog with several fields or boxes numbers them from ID_OTHERS. */
enum { ID_NONE, ID_LIST, ID_NOTE, ID_SPACE, ID_PATH, ID_FIELD, ID_CHECK, ID_OTHERS };

enum widget_kind { WIDGET_TEXT, WIDGET_FIELD, WIDGET_CHECK, WIDGET_LIST, WIDGET_SPACE };

struct widget {
    enum widget_kind kind;
    int id;
    const char *label;
    struct buffer text; /* as markup.h has it; of a field, what it held at first */
    struct text_field field;
    bool checked;
    bool was_checked;
    int fixed_height; /* so that the box keeps still while a text changes */
    struct rect rect;
};

/* Starts as { 0 }. */
struct dialog {
    struct phrase title;
    char base_folder[PATH_MAX]; /* where a relative path starts */
    int least_width;            /* inside the frame */
    bool alert;

    struct widget widgets[MOST_WIDGETS];
    int widget_count;
    struct button {
        const char *label;
        int value;
        struct rect rect;
    } buttons[MOST_BUTTONS];
    int button_count;
    int focus; /* a widget, or widget_count + a button */

    struct choices rows;  /* of the list */
    struct scroll scroll; /* of the list, or else of a text that is too long */
    struct lines completions;

    /* Set by dialog_lay_out, as are the rectangles above. */
    struct rect box;
    int scrolling; /* the widget that `scroll` is for */
    int column_widths[MOST_LIST_COLUMNS];
    bool bare_buttons; /* there is no room for their brackets */
};

void dialog_release(struct dialog *dialog);

/* The first is the one that Enter presses. Labels are not copied, here or below. */
void dialog_add_button(struct dialog *dialog, const char *label, int value);
/* Each adds a widget below the others. */
struct buffer *dialog_add_text(struct dialog *dialog);
/* A text of a fixed height, which dialog_note can change. */
void dialog_add_note(struct dialog *dialog, int lines, const char *text);
/* Empty lines for the dialog's owner to draw in. */
void dialog_add_space(struct dialog *dialog, int lines);
void dialog_add_field(struct dialog *dialog, int id, const char *label, const char *text);
/* A field in which Tab completes file names. */
struct text_field *dialog_add_path(struct dialog *dialog, const char *label, const char *path);
void dialog_add_check(struct dialog *dialog, int id, const char *label, bool checked);
void dialog_add_list(struct dialog *dialog, int least_lines);

/* Tabs separate the columns of `row`. */
void dialog_add_row(struct dialog *dialog, uint32_t number, const char *value, const char *row);
void dialog_clear_rows(struct dialog *dialog);
/* The row under the list's cursor, or else one with 0 and empty texts. */
struct choice dialog_choice(const struct dialog *dialog);

/* The first with this ID, or NULL. */
struct widget *dialog_widget(const struct dialog *dialog, int id);
/* "" and false if there is no such widget. */
const char *dialog_text(const struct dialog *dialog, int id);
bool dialog_checked(const struct dialog *dialog, int id);
/* The path, made absolute; false if it is empty. */
bool dialog_path(const struct dialog *dialog, char out[PATH_MAX]);
/* The first note, emptied. */
struct buffer *dialog_note(struct dialog *dialog);

/* `motion` is what the key does to a list. Returns the value of the button that it has pressed. */
int dialog_take_input(struct dialog *dialog, const struct canvas *canvas, struct input input,
                      enum motion motion);
void dialog_lay_out(struct dialog *dialog, const struct canvas *canvas);
void dialog_draw(struct canvas *canvas, const struct dialog *dialog);

#endif
