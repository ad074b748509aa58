/* viewer.h - the save under a pane's cursor, full screen: its icon and fields, or its bytes. */
#ifndef DEXC_UI_VIEW_VIEWER_H
#define DEXC_UI_VIEW_VIEWER_H

#include "pane.h"
#include "ui/widget/hex_view.h"
#include "ui/widget/phrase.h"

/* Starts as { 0 }, which is closed. */
struct viewer {
    bool open;
    uint64_t identity; /* of the entry, as the pane has it */
    bool hex;
    bool other_icon;
    struct scroll fields;
    uint32_t reading; /* the job that fetches the bytes, or 0 */
    bool has_bytes;
    struct hex_view bytes;
    struct phrase search;
    struct rect box;
};

/* For both, the pane's cursor must be on an entry. */
void viewer_lay_out(struct viewer *viewer, const struct canvas *canvas, const struct pane *pane,
                    struct rect box);
void viewer_draw(struct canvas *canvas, const struct viewer *viewer, const struct pane *pane);

#endif
