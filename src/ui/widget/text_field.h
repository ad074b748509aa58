/* text_field.h - one line of text that is being typed, with Emacs keys. */
#ifndef DEXC_UI_WIDGET_TEXT_FIELD_H
#define DEXC_UI_WIDGET_TEXT_FIELD_H

#include <limits.h>

#include "ui/term/canvas.h"

struct text_field {
    char text[PATH_MAX];
    size_t caret;
    size_t first;   /* the first byte that is shown */
    bool untouched; /* typing replaces what is there */
    char cut[256];  /* for Ctrl-Y */
};

void text_field_set(struct text_field *field, const char *text);
/* False for a key that means nothing here. */
bool text_field_key(struct text_field *field, uint32_t key);
void text_field_click(struct text_field *field, const struct canvas *canvas, int column);
/* Scrolls it so that the caret is shown, with as much before it as fits. */
void text_field_lay_out(struct text_field *field, const struct canvas *canvas, int width);
void text_field_draw(struct canvas *canvas, const struct text_field *field, struct rect rect,
                     bool focused);

#endif
