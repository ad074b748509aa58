/* markup.h - text that is wrapped to a width. In it, '\n' ends a paragraph, a paragraph that
 * begins with '\f' is a heading, and '\t' separates a label from its value. */
#ifndef DEXC_UI_WIDGET_MARKUP_H
#define DEXC_UI_WIDGET_MARKUP_H

#include "dexc/base/facts.h"
#include "ui/term/canvas.h"

struct markup_look {
    enum role text;
    enum role label;
    enum role heading;
    bool centred;
};

#define MARKUP_PLAIN(role) ((struct markup_look){ role, role, role, false })
#define MARKUP_PANEL ((struct markup_look){ ROLE_PANEL, ROLE_LABEL, ROLE_HEADING, false })

/* The width at which nothing would wrap. */
int markup_width(const struct canvas *canvas, const char *text);
int markup_height(const struct canvas *canvas, const char *text, int width);
/* Draws from line `first` on, and returns the height of all of it. */
int markup_draw(struct canvas *canvas, struct rect rect, struct markup_look look, const char *text,
                int first);

/* Each appends paragraphs. A sentence gets its capital and its full stop. */
void markup_add_sentence(struct buffer *text, const char *sentence);
void markup_add_lines(struct buffer *text, const struct lines *lines);
void markup_add_facts(struct buffer *text, const struct facts *facts);
void markup_add_error(struct buffer *text, const struct dx_error *error);
/* Leaves a first word alone that may be a file's or a command's name. */
void markup_capitalise(char *sentence);

#endif
