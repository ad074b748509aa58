/* prose.h - running text, wrapped to a width. In the text, '\n' ends a paragraph, a paragraph that
 * begins with '\f' is a heading, and '\t' parts a label from a value that hangs beside it. */
#ifndef DEXC_UI_WIDGET_PROSE_H
#define DEXC_UI_WIDGET_PROSE_H

#include "dexc/base/facts.h"
#include "ui/term/canvas.h"

struct prose {
    const char *text;
    enum role role;
    enum role label_role;
    enum role heading_role;
    bool centred;
};

/* The width at which nothing would wrap. */
int prose_width(const struct canvas *canvas, const char *text);
/* Draws from line `first` on, and returns how many lines there are at this width. With a height
 * of 0 it only counts. */
int prose_draw(struct canvas *canvas, struct rect rect, const struct prose *prose, int first);

/* Each appends paragraphs. A sentence gets its capital and its full stop. */
void prose_add_sentence(struct buffer *text, const char *sentence);
void prose_add_lines(struct buffer *text, const struct lines *lines);
void prose_add_facts(struct buffer *text, const struct facts *facts);
void prose_add_error(struct buffer *text, const struct dx_error *error);
/* Unless it begins with what may be a name. */
void prose_capitalise(char *sentence);

#endif
