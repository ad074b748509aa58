/* settings.h - settings.ini in the user's configuration folder. */
#ifndef DEXC_UI_ACTION_SETTINGS_H
#define DEXC_UI_ACTION_SETTINGS_H

#include "request.h"
#include "ui/term/theme.h"

struct settings {
    char theme[THEME_NAME_SIZE];
    bool animation;
    bool mouse;
    bool show_deleted;
    uint32_t escape_delay; /* milliseconds */
    struct keymap keymap;
};

/* The defaults, and over them each line of the file that is right. */
void settings_load(struct settings *out, struct lines *mistakes);
/* Changes one line of the file. */
enum dx_status settings_store(const char *name, const char *value, struct dx_error *err);

#endif
