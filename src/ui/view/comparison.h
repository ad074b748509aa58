/* comparison.h - two saves side by side, for the question whether one is to replace the other. */
#ifndef DEXC_UI_VIEW_COMPARISON_H
#define DEXC_UI_VIEW_COMPARISON_H

#include "wording.h"

enum { COMPARISON_ICON_ROWS = 8, COMPARISON_WIDTH = 68 };

/* Starts as { 0 }. Its owner sets the first three members of each side. */
struct comparison {
    struct compared_save {
        struct store *store; /* borrowed; may be NULL */
        struct entry entry;
        struct phrase heading;
        struct preview preview;
        bool has_preview; /* which may be empty, as a plain file's is */
    } sides[2];
};

/* Asks for the previews that have not come yet. */
void comparison_fetch(struct comparison *comparison);
void comparison_draw(struct canvas *canvas, const struct comparison *comparison, struct rect rect);
void comparison_release(struct comparison *comparison);

#endif
