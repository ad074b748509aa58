/* theme.h - what each role on the screen looks like. Drawing asks for a role, never a colour. */
#ifndef DEXC_UI_TERM_THEME_H
#define DEXC_UI_TERM_THEME_H

#include <limits.h>

#include "dexc/base/lines.h"
#include "dexc/picture/cells.h"

/* A role that a theme leaves out looks like its parent in theme.c, which comes before it here. */
enum role {
    ROLE_PANEL,
    ROLE_FRAME,
    ROLE_TITLE,
    ROLE_CURSOR,
    ROLE_ACTIVE_TITLE,
    ROLE_HEADER,
    ROLE_MARKED,
    ROLE_MARKED_CURSOR,
    ROLE_FOLDER,
    ROLE_CARD,
    ROLE_FAINT,
    ROLE_DELETED,
    ROLE_DAMAGED,
    ROLE_HEADING,
    ROLE_LABEL,
    ROLE_MAP_USED,
    ROLE_MAP_CURRENT,
    ROLE_MENU,
    ROLE_MENU_BAR,
    ROLE_MENU_HOTKEY,
    ROLE_MENU_DISABLED,
    ROLE_MENU_CURSOR,
    ROLE_DIALOG,
    ROLE_DIALOG_TITLE,
    ROLE_DIALOG_LABEL,
    ROLE_DIALOG_FOCUS,
    ROLE_INPUT,
    ROLE_INPUT_SELECTED,
    ROLE_ALERT,
    ROLE_ALERT_TITLE,
    ROLE_ALERT_FOCUS,
    ROLE_SHADOW,
    ROLE_HINT,
    ROLE_SUCCESS,
    ROLE_WARNING,
    ROLE_PROGRESS,
    ROLE_KEY_NUMBER,
    ROLE_KEY_LABEL,
    ROLE_COUNT,
};

enum { STYLE_BOLD = 1, STYLE_UNDERLINE = 2, STYLE_REVERSE = 4, STYLE_DIM = 8 };
enum { THEME_NAME_SIZE = 64 };

/* In the terminal's own colours, as cells.h has them. */
struct style {
    int32_t foreground;
    int32_t background;
    uint32_t attributes;
};

struct theme {
    char name[THEME_NAME_SIZE];
    char description[80];
    bool ascii_icons;
    struct style styles[ROLE_COUNT];
};

/* The user's theme of that name, or else the built-in one; false, with *out unchanged, if there is
 * neither. Lines with mistakes are left out, and named in `mistakes`. */
bool theme_load(const char *name, enum colour_depth depth, struct theme *out,
                struct lines *mistakes);
/* The built-in themes, the default first, and then the user's. */
void theme_names(struct lines *out);
/* Where the user's themes are. False if there is no home. */
bool theme_folder(char out[PATH_MAX]);

#endif
