/* Getting about: into and out of places, between the panes, and the order of the rows. */
#include <string.h>

#include "actions.h"
#include "dexc/base/file.h"
#include "dexc/base/text.h"
#include "ui/view/pane_draw.h"
#include "ui/view/viewer.h"
#include "ui/widget/dialog.h"

enum { WHEEL_STEP = 2 };

static const char reverse_label[] = "&Reversed";

static void show_same_place(struct pane *pane, const struct pane *source)
{
    if (pane != source)
        pane_show(pane, store_retain(source->store));
}

static void leave_into(struct ui *ui, const struct pane *source, struct pane *pane)
{
    char parent[PATH_MAX];
    char left[SAVE_NAME_SIZE];
    if (source->folder[0] != '\0') {
        text_copy(left, sizeof left, source->folder);
        show_same_place(pane, source);
    } else if (store_parent_spec(source->store, parent)) {
        /* What follows the parent's spec is "/NAME", "#NAME" or "/NAME#PART". */
        const char *spec = store_spec(source->store);
        const char *name = text_starts_with(spec, parent) ? spec + strlen(parent) : path_name(spec);
        text_copy(left, sizeof left, name + (name[0] == '/' || name[0] == '#'));
        if (!file_exists(spec) && strrchr(left, '#'))
            *strrchr(left, '#') = '\0';
        ui_open(ui, pane, parent);
    } else {
        return;
    }
    pane_seek(pane, left);
}

/* False if the cursor is on something that does not open. */
static bool enter_into(struct ui *ui, struct pane *pane)
{
    const struct pane *source = ui_pane(ui);
    const struct entry *entry = pane_current(source);
    char child[PATH_MAX];
    if (source->scroll.count == 0)
        return true;
    if (!entry) {
        leave_into(ui, source, pane);
    } else if (store_child_spec(source->store, entry, child)) {
        ui_open(ui, pane, child);
    } else if (entry->kind == ENTRY_FOLDER) {
        text_copy(child, sizeof child, entry->info.name);
        show_same_place(pane, source);
        pane_enter_folder(pane, child);
    } else {
        return false;
    }
    return true;
}

void do_enter(struct ui *ui)
{
    if (ui_pane(ui)->scroll.count == 0)
        do_go_to_parent(ui);
    else if (!enter_into(ui, ui_pane(ui)))
        viewer_open(ui);
}

void do_enter_in_other_pane(struct ui *ui)
{
    if (!enter_into(ui, ui_other_pane(ui)))
        do_mirror_pane(ui);
}

void do_view_entry(struct ui *ui)
{
    const struct entry *entry = pane_current(ui_pane(ui));
    if (entry->kind == ENTRY_FOLDER || entry->kind == ENTRY_CARD)
        do_enter(ui);
    else
        viewer_open(ui);
}

void do_go_to_parent(struct ui *ui)
{
    leave_into(ui, ui_pane(ui), ui_pane(ui));
}

void do_mirror_pane(struct ui *ui)
{
    show_same_place(ui_other_pane(ui), ui_pane(ui));
    pane_enter_folder(ui_other_pane(ui), ui_pane(ui)->folder);
}

void do_swap_panes(struct ui *ui)
{
    const struct pane left = ui->panes[0];
    ui->panes[0] = ui->panes[1];
    ui->panes[1] = left;
    ui->active = !ui->active;
}

void do_switch_pane(struct ui *ui)
{
    ui_activate(ui, !ui->active);
}

void do_reread(struct ui *ui)
{
    store_reread(ui_pane(ui)->store);
    look_again_for_devices(ui);
}

void do_toggle_card(struct ui *ui)
{
    store_toggle_card(ui_pane(ui)->store);
    ui->hint_turn++;
}

static void open_chosen(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    ui_open(ui, ui_pane(ui), dialog_choice(dialog));
}

void do_choose_part(struct ui *ui)
{
    static const struct dialog_setup setup = { "Pak or slot",
                                               { "&Open", "&Cancel" },
                                               .pressed = open_chosen };
    const struct store *store = ui_pane(ui)->store;
    struct dialog *dialog = dialog_open(ui, &setup);
    if (!dialog)
        return;
    dialog_add(dialog, WIDGET_LIST, "");
    for (uint32_t part = 1; part <= store_abilities(store).parts; part++) {
        char spec[PATH_MAX];
        store_part_spec(store, part, spec);
        dialog_add_row(
            dialog, spec,
            phrase("%s %u", store_kind(store) == STORE_DEVICE ? "Slot" : "Pak", part).text);
        if (strcmp(spec, store_spec(store)) == 0)
            dialog->scroll.cursor = part - 1;
    }
}

static void set_order(struct pane *pane, enum sort_key sort, bool reversed)
{
    pane->sort = sort;
    pane->reversed = reversed;
    pane->stale = true;
}

static void apply_order(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    set_order(ui_pane(ui), (enum sort_key)dialog->scroll.cursor,
              dialog_checked(dialog, reverse_label));
}

void do_choose_order(struct ui *ui)
{
    static const struct dialog_setup setup = { "Sort order",
                                               { "&OK", "&Cancel" },
                                               .pressed = apply_order };
    static const char *const orders[] = {
        [SORT_NATURAL] = "As stored", [SORT_TITLE] = "Title, on a card",
        [SORT_NAME] = "Name",         [SORT_REGION] = "Region, or in a folder extension",
        [SORT_SIZE] = "Size",         [SORT_DATE] = "Date",
    };
    struct dialog *dialog = dialog_open(ui, &setup);
    if (!dialog)
        return;
    dialog_add(dialog, WIDGET_LIST, "");
    for (size_t i = 0; i < ARRAY_LEN(orders); i++)
        dialog_add_row(dialog, "", orders[i]);
    dialog->scroll.cursor = ui_pane(ui)->sort;
    dialog_add_check(dialog, reverse_label, ui_pane(ui)->reversed);
}

static void click_in_pane(struct ui *ui, struct pane *pane, struct input click)
{
    if (click.y == pane->area.y && click.key == K_CLICK) {
        do_pick_place(ui);
    } else if (pane->list.height > 0 && click.y == pane->list.y - 1) {
        const enum sort_key sort = pane_sort_key_at(pane, click.x);
        set_order(pane, sort, sort == pane->sort && !pane->reversed);
    } else if (rect_holds(pane->list, click.x, click.y) &&
               scroll_pick(&pane->scroll, click.y - pane->list.y)) {
        if (click.key == K_RIGHT_CLICK)
            pane_mark(pane, pane->scroll.cursor, !pane->rows[pane->scroll.cursor].marked);
        else if (click.key == K_DOUBLE_CLICK)
            do_enter(ui);
    }
}

void click_in_panes(struct ui *ui, struct input click)
{
    const enum motion wheel = keymap_motion(&ui->settings.keymap, click.key);
    ui->searching = false;
    if (click.y == 0 && click.key == K_CLICK) {
        menu_bar_click(ui, click.x);
        return;
    }
    for (int side = 0; side < 2; side++) {
        struct pane *pane = &ui->panes[side];
        if (!pane->store || !rect_holds(pane->area, click.x, click.y))
            continue;
        ui_activate(ui, side);
        for (int step = 0; step < WHEEL_STEP; step++)
            scroll_move(&pane->scroll, wheel);
        if (wheel == MOTION_NONE)
            click_in_pane(ui, pane, click);
        return;
    }
    if (click.key == K_CLICK && click.y > 0 && ui->monitor.jobs)
        do_show_jobs(ui);
}
