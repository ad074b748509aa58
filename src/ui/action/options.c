/* The Options menu: themes, settings that are yes or no, and the terminal itself. */
#include <stdlib.h>
#include <strings.h>

#include "actions.h"
#include "dexc/base/file.h"
#include "dexc/base/text.h"
#include "ui/widget/markup.h"

struct changed_setting {
    struct ui *ui;
    const char *name;
    char value[THEME_NAME_SIZE];
};

static void write_setting(void *context)
{
    struct changed_setting *setting = context;
    struct dx_error err;
    char folder[PATH_MAX];
    if (!path_user_folder(USER_CONFIG, folder))
        folder[0] = '\0';
    if (settings_store(setting->name, setting->value, &err) != DX_OK)
        ui_notify(setting->ui, ROLE_WARNING, "that holds only until you quit: %s",
                  phrase_replacing(err.message, folder, path_phrase(folder).text).text);
    free(setting);
}

/* In the background, since the disk may be slow. */
static void store_setting(struct ui *ui, const char *name, const char *value)
{
    struct changed_setting *setting = ui->demo ? NULL : malloc(sizeof *setting);
    if (!setting)
        return;
    *setting = (struct changed_setting){ .ui = ui, .name = name };
    text_copy(setting->value, sizeof setting->value, value);
    if (!session_do_later(ui->session, write_setting, setting))
        free(setting);
}

void do_toggle(struct ui *ui, int setting)
{
    static const char *const subjects[SETTING_COUNT] = {
        [SETTING_SHOW_DELETED] = "Showing deleted saves",
        [SETTING_ANIMATION] = "Animation",
        [SETTING_MOUSE] = "Mouse",
    };
    bool *on = ui->settings.on;
    on[setting] = !on[setting];
    ui_notify(ui, ROLE_HINT, "%s: %s", subjects[setting], on[setting] ? "on" : "off");
    store_setting(ui, setting_names[setting], on[setting] ? "yes" : "no");
    terminal_use_mouse(ui->terminal, on[SETTING_MOUSE]);
    for (int side = 0; side < 2 && setting == SETTING_SHOW_DELETED; side++) {
        ui->screen.panes[side].show_deleted = on[setting];
        ui->screen.panes[side].stale = true;
    }
}

static void preview_theme(struct ui *ui, struct form *form)
{
    if (strcasecmp(ui->theme.name, dialog_choice(&form->dialog).value) == 0)
        return;
    DX_AUTO(lines) mistakes = { 0 };
    theme_load(dialog_choice(&form->dialog).value, ui->canvas.depth, &ui->theme, &mistakes);
    struct buffer *note = dialog_note(&form->dialog);
    char folder[PATH_MAX];
    /* There is room only for the file's name. */
    if (mistakes.count > 0 && theme_folder(folder))
        markup_add_sentence(
            note, phrase_replacing(mistakes.items[0], phrase("%s/", folder).text, "").text);
}

static void keep_theme(struct ui *ui, struct form *form)
{
    store_setting(ui, "theme", dialog_choice(&form->dialog).value);
}

static void restore_theme(struct ui *ui, struct form *form)
{
    if (form->number < form->dialog.rows.count)
        theme_load(form->dialog.rows.items[form->number].value, ui->canvas.depth, &ui->theme, NULL);
}

void do_choose_theme(struct ui *ui)
{
    if (ui->colourless) {
        ui_notify(ui, ROLE_WARNING, "there is no choice of theme %s",
                  ui->canvas.depth == COLOURS_NONE ? "on a terminal without colour"
                                                   : "while NO_COLOR is set");
        return;
    }
    struct form *form = ui_open_form(ui, "Theme", "&OK", keep_theme);
    form->update = preview_theme;
    form->cancelled = restore_theme;
    DX_AUTO(lines) names = { 0 };
    theme_names(&names);
    dialog_add_list(&form->dialog, 1);
    for (size_t i = 0; i < names.count; i++) {
        struct theme theme = { .name = "" };
        theme_load(names.items[i], ui->canvas.depth, &theme, NULL);
        dialog_add_row(&form->dialog, 0, names.items[i],
                       phrase("%s\t%s", names.items[i], theme.description).text);
        if (strcasecmp(names.items[i], ui->theme.name) == 0)
            form->dialog.scroll.cursor = form->number = (uint32_t)i;
    }
    dialog_add_note(&form->dialog, 1, "");
}

void do_repaint(struct ui *ui)
{
    terminal_fit(ui->terminal, &ui->canvas);
    terminal_refresh(ui->terminal);
    ui->urgent = true;
}

void do_suspend(struct ui *ui)
{
    ui->suspend_due = true;
    ui->suspend_group = true;
}
