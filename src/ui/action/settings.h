/* settings.h - settings.ini in the user's configuration folder. */
#ifndef DEXC_UI_ACTION_SETTINGS_H
#define DEXC_UI_ACTION_SETTINGS_H

#include "keymap.h"
#include "ui/term/theme.h"

enum setting { SETTING_SHOW_DELETED, SETTING_ANIMATION, SETTING_MOUSE, SETTING_COUNT };

/* The names in the file of the settings that are yes or no. */
extern const char *const setting_names[SETTING_COUNT];

struct settings {
    char theme[THEME_NAME_SIZE];
    bool on[SETTING_COUNT];
    uint32_t escape_delay; /* milliseconds */
    struct keymap keymap;
};

/* Starts from the defaults, and applies each line of the file that has no mistake. */
void settings_load(struct settings *out, const struct action *actions, struct lines *mistakes);
void settings_read_never_probe(struct lines *ports, struct lines *mistakes);
/* Changes one line of the file. */
enum dx_status settings_store(const char *name, const char *value, struct dx_error *err);

#endif
