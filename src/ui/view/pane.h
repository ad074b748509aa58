/* pane.h - one side of the screen: a place, its rows in order, a cursor and marks. */
#ifndef DEXC_UI_VIEW_PANE_H
#define DEXC_UI_VIEW_PANE_H

#include "dexc/store/store.h"
#include "sort.h"
#include "ui/widget/scroll.h"

enum { ROW_PARENT = -1 };

struct row {
    uint64_t identity; /* stays the same in a new listing */
    int32_t index;     /* in the listing, or ROW_PARENT */
    bool marked;
};

/* Starts as { 0 }, which shows nothing. */
struct pane {
    struct store *store;
    char folder[SAVE_NAME_SIZE]; /* on a disk: "" for the root, or a whole path */
    bool automatic;              /* the user has not chosen it, so a device may take its place */
    bool changed_last;           /* so the undo key works on it, even from the other pane */
    bool show_deleted;
    enum sort_key sort;
    bool reversed;

    struct row *rows;
    struct scroll scroll;
    size_t marked_count;
    uint64_t marked_units;
    uint64_t marked_bytes;
    uint32_t revision;
    bool stale;
    char wanted_name[SAVE_NAME_SIZE]; /* the name that the cursor goes to once it is listed */

    struct preview preview;
    uint64_t preview_key; /* changes when it must be fetched again; 0 without a preview */
    uint64_t preview_identity;
    struct facts details; /* of a disk as a whole */
    bool details_asked;

    struct rect area; /* set by pane_lay_out */
    struct rect list;
};

/* Takes over the caller's reference to `store`, which may be NULL. */
void pane_show(struct pane *pane, struct store *store);
void pane_release(struct pane *pane);
/* Catches up with the place. Call it after each turn of the loop, before anything below. */
void pane_update(struct pane *pane);
/* Each asks the store for what the next frame needs: the titles of the rows that are shown, or the
 * preview under the cursor. Call pane_update before drawing, as the listing may have changed. */
void pane_fetch_titles(struct pane *pane);
void pane_fetch_preview(struct pane *pane);
void pane_set_order(struct pane *pane, enum sort_key sort, bool reversed);

bool pane_holds_files(const struct pane *pane);
/* Is there a card or an image in it, formatted or not? */
bool pane_has_card(const struct pane *pane);
/* The saves that have not been deleted. */
size_t count_live_saves(const struct listing *listing);
/* NULL for the parent's row, or past the last. */
const struct entry *pane_entry(const struct pane *pane, size_t row);
const struct entry *pane_current(const struct pane *pane);
/* Of the entry under the cursor, or 0. */
uint64_t pane_current_identity(const struct pane *pane);
/* NULL while it is not there. */
const struct preview *pane_preview(const struct pane *pane);
/* An entry's name within the folder that the pane shows. */
const char *pane_entry_name(const struct pane *pane, const struct entry *entry);

/* Goes to a folder of the disk. */
void pane_enter_folder(struct pane *pane, const char *path);
/* Puts the cursor on the entry of this name, now or once it is listed. */
void pane_seek(struct pane *pane, const char *name);

void pane_mark(struct pane *pane, size_t row, bool marked);
void pane_toggle_mark(struct pane *pane);
void pane_mark_entry(struct pane *pane, const struct entry *entry);
void pane_clear_marks(struct pane *pane);
/* Copies of the marked entries, or else of the one under the cursor, for the caller to free. */
struct entry *pane_selection(const struct pane *pane, bool cursor_only, size_t *count);

#endif
