/* The help, made from the table of actions and the keymap. */
#include "actions.h"
#include "dexc/base/text.h"

static void add_key_names(const struct ui *ui, struct buffer *text, const struct action *action,
                          size_t first, size_t end)
{
    for (size_t i = first; i < end && keymap_key(&ui->settings.keymap, action, i) != K_NONE; i++) {
        char name[KEY_NAME_SIZE];
        key_name(keymap_key(&ui->settings.keymap, action, i), name);
        buffer_printf(text, "%s%s", i > first ? ", " : "", name);
    }
}

static void add_help_line(const struct ui *ui, struct buffer *text, const struct action *action)
{
    enum { KEYS_IN_COLUMN = 2 };
    if (keymap_key(&ui->settings.keymap, action, 0) == K_NONE)
        return;
    buffer_printf(text, "  ");
    add_key_names(ui, text, action, 0, KEYS_IN_COLUMN);
    buffer_printf(text, "\t");
    for (const char *c = action->label; *c != '\0' && !text_starts_with(c, "…"); c++)
        buffer_append(text, c, *c != '&');
    if (keymap_key(&ui->settings.keymap, action, KEYS_IN_COLUMN) != K_NONE) {
        buffer_printf(text, " (also ");
        add_key_names(ui, text, action, KEYS_IN_COLUMN, SIZE_MAX);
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
    for (const struct action *action = ui->settings.keymap.actions; action->name; action++) {
        if (action->group == group)
            add_help_line(ui, text, action);
    }
}

void do_show_help(struct ui *ui)
{
    static const enum group order[] = { GROUP_SAVE,   GROUP_CARD,    GROUP_PANE,
                                        GROUP_MOVING, GROUP_OPTIONS, GROUP_VIEWER };
    struct dialog *dialog = &ui_open_form(ui, "Dex Commander " DEXC_VERSION, NULL, NULL)->dialog;
    dialog->least_width = 70;
    dialog_add_button(dialog, "&Close", BUTTON_CANCEL);
    struct buffer *text = dialog_add_text(dialog);
    if (ui->screen.viewer.open) {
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
