#include "request.h"

#include <string.h>

#include "actions.h"
#include "ui/view/viewer.h"

static bool shows_deleted(const struct ui *ui)
{
    return ui->settings.show_deleted;
}

static bool animates(const struct ui *ui)
{
    return ui->settings.animation;
}

static bool uses_mouse(const struct ui *ui)
{
    return ui->settings.mouse;
}

/* Name, label, keys and action; in the order of the menus. */
static const struct request requests[] = {
    { "open", "&Open a place…", "F7, Alt-c, Ctrl-\\", do_pick_place, .group = GROUP_PANE,
      .bar = "Open" },
    { "parent", "&Parent folder", "Backspace, Ctrl-PgUp", do_go_to_parent, .group = GROUP_PANE },
    { "part", "Pa&k or slot…", "", do_choose_part, .group = GROUP_PANE, .needs = NEEDS_PARTS },
    { "reread", "&Read again", "Ctrl-r", do_reread, .group = GROUP_PANE },
    { "sort", "&Sort order…", "Alt-t", do_choose_order, .group = GROUP_PANE, .after_rule = true },
    { "mirror", "Show in the other pan&e", "Alt-i", do_mirror_pane, .group = GROUP_PANE },
    { "open_other", "Open in the other pane", "Alt-o", do_enter_in_other_pane, .group = GROUP_PANE,
      .unlisted = true },
    { "swap", "S&wap the panes", "Ctrl-u", do_swap_panes, .group = GROUP_PANE },
    { "compare", "&Compare the panes", "Ctrl-x d", do_compare_panes, .group = GROUP_PANE,
      .needs = NEEDS_LISTING },
    { "search", "&Quick search", "Ctrl-s, Alt-s, /", do_start_search, .group = GROUP_PANE,
      .needs = NEEDS_LISTING, .after_rule = true },
    { "find", "&Find a save in a folder…", "Alt-?, Alt-f", do_find_save, .group = GROUP_PANE },

    { "view", "&View", "F3", do_view_entry, .group = GROUP_SAVE, .needs = NEEDS_ENTRY,
      .bar = "View" },
    { "edit", "&Edit…", "F4", do_edit_save, .group = GROUP_SAVE,
      .needs = NEEDS_ENTRY | NEEDS_WRITING, .bar = "Edit" },
    { "copy", "&Copy…", "F5", do_copy_saves, .group = GROUP_SAVE, .needs = NEEDS_SELECTION,
      .bar = "Copy" },
    { "move", "&Move…", "F6", do_move_saves, .group = GROUP_SAVE,
      .needs = NEEDS_SELECTION | NEEDS_WRITING, .bar = "Move" },
    { "delete", "&Delete…", "F8, Delete", do_delete_saves, .group = GROUP_SAVE,
      .needs = NEEDS_SELECTION | NEEDS_WRITING, .bar = "Delete" },
    { "undelete", "&Undelete", "Alt-u", do_undelete_saves, .group = GROUP_SAVE,
      .needs = NEEDS_UNDELETE | NEEDS_WRITING },
    { "copy_one", "Copy, ignoring the marks", "Shift-F5", do_copy_current, .group = GROUP_SAVE,
      .needs = NEEDS_ENTRY, .unlisted = true },
    { "move_one", "Move, ignoring the marks", "Shift-F6", do_move_current, .group = GROUP_SAVE,
      .needs = NEEDS_ENTRY | NEEDS_WRITING, .unlisted = true },
    { "delete_one", "Delete, ignoring the marks", "Shift-F8", do_delete_current,
      .group = GROUP_SAVE, .needs = NEEDS_ENTRY | NEEDS_WRITING, .unlisted = true },
    { "export", "E&xport in a format…", "Alt-e", do_export_saves, .group = GROUP_SAVE,
      .needs = NEEDS_SELECTION, .after_rule = true },
    { "export_icon", "Export the &icon…", "", do_export_icon, .group = GROUP_SAVE,
      .needs = NEEDS_ENTRY },
    { "make_folder", "Make a &folder…", "Shift-F7", do_make_folder, .group = GROUP_SAVE,
      .needs = NEEDS_FOLDERS | NEEDS_WRITING },
    { "mark", "Mar&k", "Insert, Space, Ctrl-t, Shift-Down", do_mark_and_step_down,
      .group = GROUP_SAVE, .needs = NEEDS_LISTING, .after_rule = true },
    { "mark_up", "Mark and go up", "Shift-Up", do_mark_and_step_up, .group = GROUP_SAVE,
      .needs = NEEDS_LISTING, .unlisted = true },
    { "mark_pattern", "Mark by &pattern…", "+", do_mark_by_pattern, .group = GROUP_SAVE,
      .needs = NEEDS_LISTING },
    { "unmark_pattern", "U&nmark by pattern…", "-, \\", do_unmark_by_pattern, .group = GROUP_SAVE,
      .needs = NEEDS_LISTING },
    { "invert_marks", "Inve&rt the marks", "*", do_invert_marks, .group = GROUP_SAVE,
      .needs = NEEDS_LISTING },
    { "quit", "&Quit", "F10", do_quit, .group = GROUP_SAVE, .bar = "Quit", .after_rule = true },

    { "backup", "&Back up", "F2", do_back_up, .group = GROUP_CARD, .needs = NEEDS_CARD,
      .bar = "Backup" },
    { "quick_backup", "&Quick backup", "Shift-F2, Alt-b", do_back_up_quickly, .group = GROUP_CARD,
      .needs = NEEDS_CARD | NEEDS_LISTING },
    { "backup_as", "Back up &as, or rescue…", "", do_back_up_as, .group = GROUP_CARD,
      .needs = NEEDS_CARD },
    { "restore", "&Restore…", "", do_restore_card, .group = GROUP_CARD,
      .needs = NEEDS_CARD | NEEDS_WRITING },
    { "convert", "Con&vert…", "", do_convert_card, .group = GROUP_CARD, .needs = NEEDS_CARD },
    { "new_image", "Ne&w image…", "", do_make_image, .group = GROUP_CARD, .needs = NEEDS_WRITING },
    { "format", "&Format…", "", do_format_card, .group = GROUP_CARD,
      .needs = NEEDS_CARD | NEEDS_WRITING },
    { "check", "&Check and repair", "", do_check_card, .group = GROUP_CARD, .needs = NEEDS_CARD },
    { "undo", "&Undo…", "Alt-z, Ctrl-x u", do_undo_last, .group = GROUP_CARD,
      .needs = NEEDS_WRITING, .after_rule = true },
    { "history", "&History", "Alt-h", do_show_history, .group = GROUP_CARD },
    { "next_page", "&Next page", ">", do_next_page, .group = GROUP_CARD, .needs = NEEDS_PAGES,
      .after_rule = true },
    { "previous_page", "&Previous page", "<", do_previous_page, .group = GROUP_CARD,
      .needs = NEEDS_PAGES },
    { "turn_pages", "&Turn pages…", "", do_turn_pages, .group = GROUP_CARD, .needs = NEEDS_PAGES },
    { "details", "&Details", "Ctrl-x i, Alt-d", do_show_details, .group = GROUP_CARD,
      .after_rule = true },
    { "commands", "Device co&mmands…", "", do_choose_command, .group = GROUP_CARD,
      .needs = NEEDS_COMMANDS },
    { "eject", "&Eject or insert", "Ctrl-e", do_toggle_card, .group = GROUP_CARD,
      .needs = NEEDS_EJECT },

    { "jobs", "&Jobs", "Ctrl-x j, Alt-j", do_show_jobs, .group = GROUP_OPTIONS },
    { "cancel", "Cancel the running job", "Esc, Ctrl-c", do_cancel_job, .group = GROUP_OPTIONS,
      .unlisted = true },
    { "theme", "&Theme…", "", do_choose_theme, .group = GROUP_OPTIONS, .after_rule = true },
    { "show_deleted", "Show &deleted saves", "Alt-.", do_toggle_deleted, .group = GROUP_OPTIONS,
      .ticked = shows_deleted },
    { "animation", "&Animation", "Alt-a", do_toggle_animation, .group = GROUP_OPTIONS,
      .ticked = animates },
    { "mouse", "&Mouse", "", do_toggle_mouse, .group = GROUP_OPTIONS, .ticked = uses_mouse },
    { "help", "&Help", "F1, ?", do_show_help, .group = GROUP_OPTIONS, .bar = "Help",
      .after_rule = true },
    { "menu", "The menus", "F9", do_open_menus, .group = GROUP_OPTIONS, .bar = "Menu",
      .unlisted = true },
    { "repaint", "Draw the screen again", "Ctrl-l", do_repaint, .group = GROUP_OPTIONS,
      .unlisted = true },
    { "suspend", "Suspend to the shell", "Ctrl-z", do_suspend, .group = GROUP_OPTIONS,
      .unlisted = true },

    { "up", "Up", "Up, Ctrl-p", NULL, .group = GROUP_MOVING, .motion = MOTION_UP },
    { "down", "Down", "Down, Ctrl-n", NULL, .group = GROUP_MOVING, .motion = MOTION_DOWN },
    { "page_up", "Up a page", "PgUp, Alt-v", NULL, .group = GROUP_MOVING,
      .motion = MOTION_PAGE_UP },
    { "page_down", "Down a page", "PgDn, Ctrl-v", NULL, .group = GROUP_MOVING,
      .motion = MOTION_PAGE_DOWN },
    { "first", "To the top", "Home, Alt-<", NULL, .group = GROUP_MOVING, .motion = MOTION_FIRST },
    { "last", "To the end", "End, Alt->", NULL, .group = GROUP_MOVING, .motion = MOTION_LAST },
    { "other_pane", "To the other pane", "Tab, Shift-Tab", do_switch_pane, .group = GROUP_MOVING },
    { "enter", "Open a folder or card, or view a save", "Enter, Ctrl-PgDn", do_enter,
      .group = GROUP_MOVING },

    { "viewer_help", "Help", "F1", do_show_help, .group = GROUP_VIEWER, .bar = "Help" },
    { "viewer_icon", "The other icon, of a PocketStation", "F2", viewer_switch_icon,
      .group = GROUP_VIEWER, .bar = "Icon" },
    { "viewer_close", "Close", "F3, F10, Esc, q, Enter", viewer_close, .group = GROUP_VIEWER,
      .bar = "Close" },
    { "viewer_hex", "The bytes in hex, or the fields again", "F4, h", viewer_switch_hex,
      .group = GROUP_VIEWER, .bar = "Hex" },
    { "viewer_goto", "Go to an offset", "F5", viewer_go_to, .group = GROUP_VIEWER, .bar = "Goto" },
    { "viewer_search", "Search for text or bytes", "F7, /", viewer_search, .group = GROUP_VIEWER,
      .bar = "Search" },
    { "viewer_again", "Search again", "n, Shift-F7", viewer_search_again, .group = GROUP_VIEWER },
    { "viewer_forward", "Down a page", "Space", viewer_page_down, .group = GROUP_VIEWER },
    { "viewer_back", "Up a page", "b", viewer_page_up, .group = GROUP_VIEWER },
    { "viewer_previous", "The previous save", "Left", viewer_previous, .group = GROUP_VIEWER },
    { "viewer_next", "The next save", "Right", viewer_next, .group = GROUP_VIEWER },
};

const struct request *request_at(size_t index)
{
    return index < ARRAY_LEN(requests) ? &requests[index] : NULL;
}

const struct request *request_named(const char *name)
{
    for (size_t i = 0; i < ARRAY_LEN(requests); i++) {
        if (strcmp(requests[i].name, name) == 0)
            return &requests[i];
    }
    return NULL;
}

const char *request_obstacle(const struct ui *ui, const struct pane *pane,
                             const struct request *request)
{
    if (!pane->store)
        return request->group == GROUP_OPTIONS || request->run == do_quit ? NULL : "out of memory";
    const enum store_state state = store_state(pane->store);
    const struct store_abilities can = store_abilities(pane->store);
    const bool folder = pane_is_folder(pane);
    const bool present =
        state == STORE_READY || state == STORE_READING || state == STORE_UNFORMATTED;
    const struct {
        enum need need;
        bool met;
        const char *otherwise;
    } tests[] = {
        { NEEDS_WRITING, !session_read_only(ui->session), "nothing is written with --read-only" },
        { NEEDS_CARD, !folder, "that is for a card, and this pane shows a folder" },
        { NEEDS_CARD, present, "there is no card in this pane" },
        { NEEDS_LISTING, state == STORE_READY, "this pane has no saves to show" },
        { NEEDS_ENTRY, pane_current(pane), "the cursor is not on a save" },
        { NEEDS_SELECTION, pane_current(pane) || pane->marked_count > 0,
          "the cursor is not on a save, and none is marked" },
        { NEEDS_UNDELETE, can.undelete, "what is deleted here comes back only with undo" },
        { NEEDS_FOLDERS, can.folders || folder, "there are no folders on this kind of card" },
        { NEEDS_PAGES, can.pages, "only a PlayStation DexDrive can turn a card's pages" },
        { NEEDS_PARTS, can.parts > 1, "there is no other pak or slot here" },
        { NEEDS_EJECT, can.eject, "only a simulated card can be taken out with a key" },
        { NEEDS_COMMANDS, store_command(pane->store, 0), "this place has no commands of its own" },
    };
    for (size_t i = 0; i < ARRAY_LEN(tests); i++) {
        if (request->needs & tests[i].need && !tests[i].met)
            return tests[i].otherwise;
    }
    return NULL;
}

void request_run(struct ui *ui, const struct request *request)
{
    const char *obstacle = request_obstacle(ui, ui_pane(ui), request);
    /* Keys can come faster than the frames that fetch the preview. */
    if (!obstacle && request->needs & NEEDS_ENTRY)
        pane_fetch(ui_pane(ui));
    if (obstacle)
        ui_notify(ui, ROLE_WARNING, "%s", obstacle);
    else if (request->run)
        request->run(ui);
    else
        scroll_move(&ui_pane(ui)->scroll, request->motion);
}
