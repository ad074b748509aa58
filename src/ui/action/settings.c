#include "settings.h"

#include <string.h>

#include "dexc/base/file.h"
#include "dexc/base/text.h"
#include "dexc/store/session.h"
#include "ui/term/ini_file.h"

enum { LONGEST_ESCAPE_DELAY = 10000 };

const char *const setting_names[SETTING_COUNT] = {
    [SETTING_SHOW_DELETED] = "show_deleted",
    [SETTING_ANIMATION] = "animation",
    [SETTING_MOUSE] = "mouse",
};

static bool settings_path(char out[PATH_MAX])
{
    char folder[PATH_MAX];
    return path_user_folder(USER_CONFIG, folder) && path_join(folder, "settings.ini", out);
}

static enum dx_status take_theme(struct settings *settings, const char *name, struct dx_error *err)
{
    struct theme theme;
    if (!theme_load(name, COLOURS_NONE, &theme, NULL))
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "there is no theme \"%s\"", name);
    text_copy(settings->theme, sizeof settings->theme, name);
    return DX_OK;
}

static enum dx_status take_screen_setting(struct settings *settings, const struct ini_entry *entry,
                                          struct dx_error *err)
{
    if (strcmp(entry->name, "theme") == 0)
        return take_theme(settings, entry->value, err);
    for (size_t i = 0; i < SETTING_COUNT; i++) {
        if (strcmp(entry->name, setting_names[i]) == 0)
            return ini_switch(entry, &settings->on[i], err);
    }
    if (strcmp(entry->name, "escape_delay") != 0)
        return DX_FAIL(err, DX_ERR_FORMAT, "there is no setting \"%s\"", entry->name);
    uint32_t delay = 0;
    if (!text_to_number(entry->value, &delay) || delay > LONGEST_ESCAPE_DELAY)
        return DX_FAIL(err, DX_ERR_FORMAT, "escape_delay is milliseconds from 0 to %d, not \"%s\"",
                       LONGEST_ESCAPE_DELAY, entry->value);
    settings->escape_delay = delay;
    return DX_OK;
}

/* In any section, so that a misplaced line still protects its ports. */
static bool is_never_probe(const struct ini_entry *entry)
{
    return strcmp(entry->name, "never_probe") == 0;
}

/* `context` is the list, or NULL. */
static enum dx_status take_never_probe(void *context, const struct ini_entry *entry,
                                       struct dx_error *err)
{
    static const char separators[] = ",; \t\"'";
    enum dx_status status = DX_OK;
    for (const char *at = entry->value; *(at += strspn(at, separators)) != '\0';) {
        char port[PATH_MAX];
        const size_t length = strcspn(at, separators);
        text_format(port, sizeof port, "%.*s", (int)length, at);
        at += length;
        if (session_is_port_pattern(port))
            lines_add(context, "%s", port);
        else if (!text_has_word("none", port))
            status = DX_FAIL(err, DX_ERR_FORMAT,
                             "\"%s\" is neither a port such as /dev/ttyUSB0 nor a USB ID such as "
                             "2c99:0002",
                             port);
    }
    return status;
}

static enum dx_status take_port_entry(void *context, const struct ini_entry *entry,
                                      struct dx_error *err)
{
    if (is_never_probe(entry))
        return take_never_probe(context, entry, err);
    if (strcmp(entry->section, "ports") == 0)
        return DX_FAIL(err, DX_ERR_FORMAT, "there is no setting \"%s\"", entry->name);
    return DX_OK;
}

static enum dx_status take_entry(void *context, const struct ini_entry *entry, struct dx_error *err)
{
    struct settings *settings = context;
    if (is_never_probe(entry) || strcmp(entry->section, "ports") == 0)
        return take_port_entry(NULL, entry, err);
    if (entry->section[0] == '\0' || strcmp(entry->section, "screen") == 0)
        return take_screen_setting(settings, entry, err);
    if (strcmp(entry->section, "keys") != 0)
        return DX_FAIL(err, DX_ERR_FORMAT, "%s is not under [screen], [keys] or [ports]",
                       entry->name);
    const struct action *action = keymap_action(&settings->keymap, entry->name);
    if (!action)
        return DX_FAIL(err, DX_ERR_FORMAT, "there is no request \"%s\"", entry->name);
    if (entry->value[0] == '\0')
        return DX_FAIL(err, DX_ERR_FORMAT, "%s needs keys, or the word none", entry->name);
    return keymap_bind(&settings->keymap, action, entry->value, err);
}

static void read_settings(ini_callback *take, void *context, struct lines *mistakes)
{
    char path[PATH_MAX];
    if (settings_path(path) && file_exists(path))
        ini_read_file(path, take, context, mistakes);
}

void settings_load(struct settings *out, const struct action *actions, struct lines *mistakes)
{
    *out = (struct settings){ .theme = "classic", .escape_delay = 1000 };
    out->on[SETTING_ANIMATION] = out->on[SETTING_MOUSE] = true;
    keymap_reset(&out->keymap, actions);
    read_settings(take_entry, out, mistakes);
}

void settings_read_never_probe(struct lines *ports, struct lines *mistakes)
{
    read_settings(take_port_entry, ports, mistakes);
}

enum dx_status settings_store(const char *name, const char *value, struct dx_error *err)
{
    char path[PATH_MAX];
    if (!settings_path(path))
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "there is no home folder to keep settings in");
    return ini_store(path, "screen", name, value, err);
}
