/* Which actions are possible in a pane, and the menus that show it. */
#include "actions.h"

enum { ACTIVE_PANE = -1 };

static const struct {
    const char *title;
    enum group group;
    int side;
} menus[MENU_COUNT] = {
    { "&Left", GROUP_PANE, 0 },           { "&Save", GROUP_SAVE, ACTIVE_PANE },
    { "&Card", GROUP_CARD, ACTIVE_PANE }, { "&Options", GROUP_OPTIONS, ACTIVE_PANE },
    { "&Right", GROUP_PANE, 1 },
};

const char *unmet_need(const struct action *action, const struct pane *pane, bool read_only)
{
    /* Quitting must stay possible, and is the only action in its menu that needs nothing. */
    const bool needs_no_store =
        action->group == GROUP_OPTIONS || (action->group == GROUP_SAVE && action->needs == 0);
    if (!pane->store)
        return needs_no_store ? NULL : "out of memory";
    const struct store_abilities can = store_abilities(pane->store);
    const bool folder = pane_holds_files(pane);
    const struct {
        enum need need;
        bool met;
        const char *otherwise;
    } tests[] = {
        { NEEDS_WRITING, !read_only, "nothing is written with --read-only" },
        { NEEDS_CARD, !folder, "that is for a card, and this pane shows a folder" },
        { NEEDS_CARD, pane_has_card(pane), "there is no card in this pane" },
        { NEEDS_LISTING, store_state(pane->store) == STORE_READY,
          "this pane has no saves to show" },
        { NEEDS_ENTRY, pane_current(pane), "the cursor is not on a save" },
        { NEEDS_SELECTION, pane_current(pane) || pane->marked_count > 0,
          "the cursor is not on a save, and none is marked" },
        { NEEDS_UNDELETE, can.undelete, "what is deleted here comes back only with undo" },
        { NEEDS_FOLDERS, can.folders, "there are no folders on this kind of card" },
        { NEEDS_PAGES, can.pages, "only a PlayStation DexDrive can turn a card's pages" },
        { NEEDS_PARTS, can.parts > 1, "there is no other pak or slot here" },
        { NEEDS_EJECT, can.eject, "only a simulated card can be taken out with a key" },
        { NEEDS_COMMANDS, store_command(pane->store, 0), "this place has no commands of its own" },
    };
    for (size_t i = 0; i < ARRAY_LEN(tests); i++) {
        if (action->needs & tests[i].need && !tests[i].met)
            return tests[i].otherwise;
    }
    return NULL;
}
int menu_side(const struct screen *screen)
{
    const int side = menus[screen->menu.index].side;
    return side == ACTIVE_PANE ? screen->active : side;
}

static struct menu_item item_for(const struct ui *ui, const struct action *action)
{
    const struct pane *pane = &ui->screen.panes[menu_side(&ui->screen)];
    struct menu_item item = { .label = action->label,
                              .tick = "",
                              .possible = !unmet_need(action, pane, session_read_only(ui->session)),
                              .value = action };
    if (action->ticked)
        item.tick = ui->settings.on[action->argument] ? "[x] " : "[ ] ";
    key_name(keymap_key(&ui->settings.keymap, action, 0), item.key);
    return item;
}

void fill_menu(struct ui *ui)
{
    struct menu *menu = &ui->screen.menu;
    for (int i = 0; i < MENU_COUNT; i++)
        menu->titles[i] = menus[i].title;
    menu->remark = ui->demo                         ? "Demo: nothing here is real"
                   : session_read_only(ui->session) ? "Read-only"
                                                    : "";
    size_t count = 0;
    for (const struct action *action = ui->settings.keymap.actions; menu->open && action->name;
         action++) {
        if (action->group != menus[menu->index].group || action->unlisted ||
            count + 2 > MOST_MENU_ITEMS)
            continue;
        if (action->after_rule)
            menu->items[count++] = (struct menu_item){ .label = NULL };
        menu->items[count++] = item_for(ui, action);
    }
    menu->scroll.count = count;
}

void do_open_menus(struct ui *ui)
{
    menu_open(&ui->screen.menu, ui->screen.active == 0 ? 0 : MENU_COUNT - 1, false);
}
