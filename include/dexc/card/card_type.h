/* card_type.h - a kind of medium that holds saves. Each console defines its own. */
#ifndef DEXC_CARD_CARD_TYPE_H
#define DEXC_CARD_CARD_TYPE_H

#include "dexc/base/bytes.h"
#include "dexc/base/lines.h"
#include "dexc/card/geometry.h"

struct card_format;
struct filesystem;
struct save_type;

enum column_field {
    COLUMN_END,
    COLUMN_SLOT,
    COLUMN_LABEL, /* the title, or else the name */
    COLUMN_TITLE,
    COLUMN_NAME,
    COLUMN_CODE,
    COLUMN_REGION,
    COLUMN_UNITS,
    COLUMN_SIZE,
    COLUMN_DATE,
};

enum { MOST_PANE_COLUMNS = 7 }; /* with the COLUMN_END that ends them */

/* A column of a pane's list. */
struct column {
    enum column_field field;
    const char *head;
    int width; /* 0 for a share of what is left */
    int needs; /* it is shown only in a list at least this wide */
};

struct card_type {
    const char *key;     /* "ps1", as in JSON and the history */
    const char *console; /* "PlayStation" */
    const char *article; /* "a" or "an", before the console */
    const char *noun;    /* "card", "pak", "disk" */
    const char *unit;    /* "block", "page" */
    const char *backup_extension;
    /* Where a backup is a folder: the file in it with the frames, and that with their spare bytes.
     */
    const char *dump_file;
    const char *spare_file;
    struct geometry geometry; /* of an ordinary one; no frames where there is no such thing */
    const struct filesystem *fs;
    const struct save_type *saves;
    struct column columns[MOST_PANE_COLUMNS]; /* if left empty, those of a folder */

    /* Where two share an extension, the earlier has it. A type with none needs nothing below. */
    const struct card_format *formats;
    size_t format_count;
    uint32_t unit_size;  /* in bytes */
    uint32_t most_banks; /* the largest size, as a multiple of the ordinary one */
    /* The offset just past the last byte that the directory or a live save uses. Adds to `beyond`
     * the name of each save that goes past `limit`. `card` has its full size. */
    size_t (*used_size)(struct bytes card, size_t limit, struct lines *beyond);
};

/* "folder" for NULL. */
const char *card_type_key(const struct card_type *type);

#endif
