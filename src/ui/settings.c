#include "settings.h"

#include <string.h>

#include "dexc/file.h"
#include "dexc/text.h"
#include "ini_file.h"

enum { LONGEST_ESCAPE_DELAY = 10000 };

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
    if (strcmp(entry->name, "animation") == 0)
        return ini_switch(entry, &settings->animation, err);
    if (strcmp(entry->name, "mouse") == 0)
        return ini_switch(entry, &settings->mouse, err);
    if (strcmp(entry->name, "show_deleted") == 0)
        return ini_switch(entry, &settings->show_deleted, err);
    if (strcmp(entry->name, "escape_delay") != 0)
        return DX_FAIL(err, DX_ERR_FORMAT, "there is no setting \"%s\"", entry->name);
    uint32_t delay = 0;
    if (!text_to_number(entry->value, &delay) || delay > LONGEST_ESCAPE_DELAY)
        return DX_FAIL(err, DX_ERR_FORMAT, "escape_delay is milliseconds from 0 to %d, not \"%s\"",
                       LONGEST_ESCAPE_DELAY, entry->value);
    settings->escape_delay = delay;
    return DX_OK;
}

static enum dx_status take_entry(void *context, const struct ini_entry *entry, struct dx_error *err)
{
    struct settings *settings = context;
    if (entry->section[0] == '\0' || strcmp(entry->section, "screen") == 0)
        return take_screen_setting(settings, entry, err);
    if (strcmp(entry->section, "keys") != 0)
        return DX_FAIL(err, DX_ERR_FORMAT, "%s is not under [screen] or [keys]", entry->name);
    const struct request *request = request_named(entry->name);
    if (!request)
        return DX_FAIL(err, DX_ERR_FORMAT, "there is no request \"%s\"", entry->name);
    if (entry->value[0] == '\0')
        return DX_FAIL(err, DX_ERR_FORMAT, "%s needs keys, or the word none", entry->name);
    return keymap_bind(&settings->keymap, request, entry->value, err);
}

void settings_load(struct settings *out, struct lines *mistakes)
{
    *out = (struct settings){
        .theme = "classic", .animation = true, .mouse = true, .escape_delay = 1000
    };
    keymap_reset(&out->keymap);
    char path[PATH_MAX];
    if (!settings_path(path) || !file_exists(path))
        return;
    struct buffer text = { 0 };
    struct dx_error err;
    if (ini_load(path, &text, &err) == DX_OK)
        ini_read(buffer_text(&text), path, take_entry, out, mistakes);
    else
        lines_add(mistakes, "%s", err.message);
    buffer_release(&text);
}

enum dx_status settings_store(const char *name, const char *value, struct dx_error *err)
{
    char path[PATH_MAX];
    if (!settings_path(path))
        return DX_FAIL(err, DX_ERR_NOT_FOUND, "there is no home folder to keep settings in");
    return ini_store(path, "screen", name, value, err);
}
