/* Themes, switches, the help, and the terminal itself. */
#include <stdlib.h>
#include <strings.h>

#include "actions.h"
#include "dexc/base/text.h"
#include "ui/widget/dialog.h"
#include "ui/widget/prose.h"

struct changed_setting {
    struct ui *ui;
    const char *name;
    char value[THEME_NAME_SIZE];
};

static void write_setting(void *context)
{
    struct changed_setting *setting = context;
    struct dx_error err;
    if (settings_store(setting->name, setting->value, &err) != DX_OK) {
        ui_notify(setting->ui, ROLE_WARNING, "that holds only until you quit: %s", err.message);
        ui_redraw(setting->ui);
    }
    free(setting);
}

/* In the background, since the disk may be slow. */
static void store(struct ui *ui, const char *name, const char *value)
{
    struct changed_setting *setting = ui->demo ? NULL : malloc(sizeof *setting);
    if (!setting)
        return;
    *setting = (struct changed_setting){ .ui = ui, .name = name };
    text_copy(setting->value, sizeof setting->value, value);
    if (!session_do_later(ui->session, write_setting, setting))
        free(setting);
}

static void toggle(struct ui *ui, bool *value, const char *name, const char *subject)
{
    *value = !*value;
    ui_notify(ui, ROLE_HINT, "%s: %s", subject, *value ? "on" : "off");
    store(ui, name, *value ? "yes" : "no");
}

void do_toggle_deleted(struct ui *ui)
{
    toggle(ui, &ui->settings.show_deleted, "show_deleted", "Showing deleted saves");
    for (int side = 0; side < 2; side++) {
        ui->panes[side].show_deleted = ui->settings.show_deleted;
        ui->panes[side].stale = true;
    }
}

void do_toggle_animation(struct ui *ui)
{
    toggle(ui, &ui->settings.animation, "animation", "Animation");
}

void do_toggle_mouse(struct ui *ui)
{
    toggle(ui, &ui->settings.mouse, "mouse", "Mouse");
    terminal_use_mouse(ui->terminal, ui->settings.mouse);
}

static void preview_theme(struct ui *ui, struct dialog *dialog)
{
    if (strcasecmp(ui->theme.name, dialog_choice(dialog)) == 0)
        return;
    struct lines mistakes = { 0 };
    theme_load(dialog_choice(dialog), ui->canvas.depth, &ui->theme, &mistakes);
    struct buffer *note = dialog_note(dialog);
    if (mistakes.count > 0)
        prose_add_sentence(note, path_name(mistakes.items[0]));
    lines_release(&mistakes);
}

static void keep_theme(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    store(ui, "theme", dialog_choice(dialog));
}

static void restore_theme(struct ui *ui, struct dialog *dialog)
{
    if (dialog->number < dialog->rows.count)
        theme_load(dialog->rows.items[dialog->number].value, ui->canvas.depth, &ui->theme, NULL);
}

void do_choose_theme(struct ui *ui)
{
    static const struct dialog_setup setup = { "Theme",
                                               { "&OK", "&Cancel" },
                                               .pressed = keep_theme,
                                               .cancelled = restore_theme,
                                               .update = preview_theme };
    if (ui->colourless) {
        ui_notify(ui, ROLE_WARNING, "there is no choice of theme %s",
                  ui->canvas.depth == COLOURS_NONE ? "on a terminal without colour"
                                                   : "while NO_COLOR is set");
        return;
    }
    struct dialog *dialog = dialog_open(ui, &setup);
    if (!dialog)
        return;
    struct lines names = { 0 };
    theme_names(&names);
    dialog_add(dialog, WIDGET_LIST, "");
    for (size_t i = 0; i < names.count; i++) {
        struct theme theme = { .name = "" };
        theme_load(names.items[i], ui->canvas.depth, &theme, NULL);
        dialog_add_row(dialog, names.items[i],
                       phrase("%s\t%s", names.items[i], theme.description).text);
        if (strcasecmp(names.items[i], ui->theme.name) == 0)
            dialog->scroll.cursor = dialog->number = (uint32_t)i;
    }
    dialog_add_note(dialog, 1);
    lines_release(&names);
}

static void add_key_names(const struct ui *ui, struct buffer *text, const struct request *request,
                          size_t first, size_t end)
{
    for (size_t i = first; i < end && keymap_key(&ui->settings.keymap, request, i) != K_NONE; i++) {
        char name[KEY_NAME_SIZE];
        key_name(keymap_key(&ui->settings.keymap, request, i), name);
        buffer_printf(text, "%s%s", i > first ? ", " : "", name);
    }
}

static void add_help_line(const struct ui *ui, struct buffer *text, const struct request *request)
{
    enum { KEYS_IN_COLUMN = 2 };
    if (keymap_key(&ui->settings.keymap, request, 0) == K_NONE)
        return;
    buffer_printf(text, "  ");
    add_key_names(ui, text, request, 0, KEYS_IN_COLUMN);
    buffer_printf(text, "\t");
    for (const char *c = request->label; *c != '\0' && !text_starts_with(c, "…"); c++)
        buffer_append(text, c, *c != '&');
    if (keymap_key(&ui->settings.keymap, request, KEYS_IN_COLUMN) != K_NONE) {
        buffer_printf(text, " (also ");
        add_key_names(ui, text, request, KEYS_IN_COLUMN, SIZE_MAX);
        buffer_printf(text, ")");
    }
    buffer_printf(text, "\n");
}

static void add_help_group(const struct ui *ui, struct buffer *text, enum group group)
{
    static const char *const headings[] = {
        [GROUP_PANE] = "Panes",           [GROUP_SAVE] = "Saves",
        [GROUP_CARD] = "Cards",           [GROUP_OPTIONS] = "The rest",
        [GROUP_MOVING] = "Getting about", [GROUP_VIEWER] = "In the viewer",
    };
    buffer_printf(text, "%s%s\n", text->size > 0 ? "\n" : "", headings[group]);
    for (size_t i = 0; request_at(i); i++) {
        if (request_at(i)->group == group)
            add_help_line(ui, text, request_at(i));
    }
}

void do_show_help(struct ui *ui)
{
    static const struct dialog_setup setup = { "Dex Commander " DEXC_VERSION,
                                               { "&Close" },
                                               .width = 70 };
    static const enum group order[] = { GROUP_SAVE,   GROUP_CARD,    GROUP_PANE,
                                        GROUP_MOVING, GROUP_OPTIONS, GROUP_VIEWER };
    const bool in_viewer = ui_in_viewer(ui);
    struct dialog *dialog = dialog_open(ui, &setup);
    if (!dialog)
        return;
    struct buffer *text = dialog_add_text(dialog);
    if (in_viewer) {
        add_help_group(ui, text, GROUP_VIEWER);
        return;
    }
    buffer_printf(
        text,
        "Each pane shows a card or a folder. A request takes the marked saves, or else "
        "the one under the cursor, and runs while you go on. The menus (%s) have more than "
        "these keys. Esc and a digit is a function key; Esc and a letter is Alt and that "
        "letter.\n",
        ui_key(ui, "menu").text);
    for (size_t i = 0; i < ARRAY_LEN(order); i++)
        add_help_group(ui, text, order[i]);
    buffer_printf(text, "\nThe map of a card\n  ■\tin use; bright for the save under the cursor\n"
                        "  □\tfree, and still holding a deleted save\n  ·\tfree\n  ×\tdamaged\n");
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
