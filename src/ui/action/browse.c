/* Moving around: into and out of places, between the panes, and the order of the rows. */
#include <string.h>

#include "actions.h"
#include "dexc/base/file.h"
#include "dexc/base/text.h"

static void show_same_place(struct pane *pane, const struct pane *source)
{
    if (pane != source)
        pane_show(pane, store_retain(source->store));
}

static void show_parent(struct ui *ui, const struct pane *source, struct pane *pane)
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
static bool show_child(struct ui *ui, struct pane *pane)
{
    const struct pane *source = ui_pane(ui);
    const struct entry *entry = pane_current(source);
    char child[PATH_MAX];
    if (source->scroll.count == 0)
        return true;
    if (!entry) {
        show_parent(ui, source, pane);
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
    else if (!show_child(ui, ui_pane(ui)))
        open_viewer(ui);
}

void do_enter_in_other_pane(struct ui *ui)
{
    if (!show_child(ui, ui_other_pane(ui)))
        do_mirror_pane(ui);
}

void do_view_entry(struct ui *ui)
{
    const struct entry *entry = pane_current(ui_pane(ui));
    if (entry->kind == ENTRY_FOLDER || entry->kind == ENTRY_CARD)
        do_enter(ui);
    else
        open_viewer(ui);
}

void do_go_to_parent(struct ui *ui)
{
    show_parent(ui, ui_pane(ui), ui_pane(ui));
}

void do_mirror_pane(struct ui *ui)
{
    show_same_place(ui_other_pane(ui), ui_pane(ui));
    pane_enter_folder(ui_other_pane(ui), ui_pane(ui)->folder);
}

void do_swap_panes(struct ui *ui)
{
    screen_swap_panes(&ui->screen);
}

void do_switch_pane(struct ui *ui)
{
    screen_activate(&ui->screen, !ui->screen.active);
}

void do_reread(struct ui *ui)
{
    store_reread(ui_pane(ui)->store);
    look_again_for_devices(ui);
}

void do_toggle_card(struct ui *ui)
{
    store_toggle_card(ui_pane(ui)->store);
    ui->hint_number++;
}

static void open_chosen(struct ui *ui, struct form *form)
{
    ui_open(ui, ui_pane(ui), dialog_choice(&form->dialog).value);
}

void do_choose_part(struct ui *ui)
{
    const struct store *store = ui_pane(ui)->store;
    struct form *form = ui_open_form(ui, "Pak or slot", "&Open", open_chosen);
    dialog_add_list(&form->dialog, 1);
    for (uint32_t part = 1; part <= store_abilities(store).parts; part++) {
        char spec[PATH_MAX];
        store_part_spec(store, part, spec);
        dialog_add_row(
            &form->dialog, 0, spec,
            phrase("%s %u", store_abilities(store).removable ? "Slot" : "Pak", part).text);
        if (strcmp(spec, store_spec(store)) == 0)
            form->dialog.scroll.cursor = part - 1;
    }
}

static void apply_order(struct ui *ui, struct form *form)
{
    pane_set_order(ui_pane(ui), dialog_choice(&form->dialog).number,
                   dialog_checked(&form->dialog, ID_CHECK));
}

void do_choose_order(struct ui *ui)
{
    struct form *form = ui_open_form(ui, "Sort order", "&OK", apply_order);
    dialog_add_list(&form->dialog, 1);
    for (uint32_t sort = 0; sort < SORT_KEYS; sort++)
        dialog_add_row(&form->dialog, sort, "", sort_labels[sort]);
    form->dialog.scroll.cursor = ui_pane(ui)->sort;
    dialog_add_check(&form->dialog, ID_CHECK, "&Reversed", ui_pane(ui)->reversed);
}
