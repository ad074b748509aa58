/* What a pane shows: a place that the user picks, or a device that has been plugged in. */
#include <stdlib.h>
#include <string.h>

#include "actions.h"
#include "dexc/base/file.h"
#include "dexc/base/text.h"
#include "ui/widget/markup.h"

static struct phrase device_state(const struct found_device *device)
{
    if (device->held && device->state != FOUND_PROBING)
        return phrase("in use by %s", device->holder.phrase);
    switch (device->state) {
    case FOUND_UNTRIED:
        return phrase("%s (%s)", device->description,
                      device->forbidden ? "never probed" : "not tried");
    case FOUND_PROBING:
        return phrase("%s (asking…)", device->description);
    case FOUND_ANSWERS:
        return phrase("%s%s", device->label, device->has_card ? "" : " (no card)");
    case FOUND_FAILED:
        break;
    }
    return phrase("%s", device->error.message);
}

static void add_folder(struct form *form, const char *path, const char *description)
{
    if (!path || path[0] == '\0' ||
        choices_find(&form->dialog.rows, path) < form->dialog.rows.count)
        return;
    dialog_add_row(&form->dialog, 0, path,
                   phrase("%s\t%s", description, path_phrase(path).text).text);
}

static void add_devices(const struct ui *ui, struct form *form, bool untried)
{
    for (size_t i = 0; session_device(ui->session, i); i++) {
        const struct found_device *device = session_device(ui->session, i);
        if ((device->state == FOUND_UNTRIED) == untried)
            dialog_add_row(
                &form->dialog, 0, device->spec,
                phrase("%s\t%s", path_name(device->spec), device_state(device).text).text);
    }
}

static void add_places(const struct ui *ui, struct form *form)
{
    const char *backups = session_backup_folder(ui->session);
    if (ui->demo) {
        for (size_t i = 0; i < DEMO_PLACES; i++) {
            struct phrase row = phrase("%s", ui->demo->places[i].description);
            markup_capitalise(row.text);
            dialog_add_row(&form->dialog, 0, ui->demo->places[i].spec, row.text);
        }
        dialog_add_row(&form->dialog, 0, backups, "Backups made in this demo");
        return;
    }
    add_devices(ui, form, false);
    add_folder(form, ui->start_folder, "This folder");
    add_folder(form, backups, "Backups");
    add_folder(form, getenv("HOME"), "Home");
    add_devices(ui, form, true);
}

static void explain_choice(const struct ui *ui, struct form *form)
{
    struct buffer *note = dialog_note(&form->dialog);
    for (size_t i = 0; session_device(ui->session, i); i++) {
        const struct found_device *device = session_device(ui->session, i);
        if (strcmp(device->spec, dialog_choice(&form->dialog).value) != 0)
            continue;
        if (device->held) {
            buffer_printf(note, "Opening it would disturb that program. If your reader is on this "
                                "port, close the program first.");
            return;
        }
        if (device->state == FOUND_UNTRIED) {
            buffer_printf(note, "Enter looks for a reader on this port. That restarts some other "
                                "devices, such as 3D printers.");
            return;
        }
        if (device->state == FOUND_FAILED && device->error.advice[0] != '\0') {
            markup_add_sentence(note, device->error.advice);
            return;
        }
    }
    buffer_printf(note, "A folder, a card file, a port, or tcp://HOST:PORT. Tab completes.");
}

/* Devices come and go while it is open; the cursor stays on what the user has moved it to. */
static void update_picker(struct ui *ui, struct form *form)
{
    char chosen[PATH_MAX];
    text_copy(chosen, sizeof chosen,
              form->dialog.scroll.cursor > 0 ? dialog_choice(&form->dialog).value : "");
    dialog_clear_rows(&form->dialog);
    add_places(ui, form);
    if (choices_find(&form->dialog.rows, chosen) < form->dialog.rows.count)
        form->dialog.scroll.cursor = choices_find(&form->dialog.rows, chosen);
    explain_choice(ui, form);
}

/* The place may be open already and have failed, so it is told to try again. */
static void open_by_name(struct ui *ui, const char *spec)
{
    ui_open(ui, ui_pane(ui), spec);
    struct store *store = ui_pane(ui)->store;
    if (!store)
        return;
    store_leave_to_search(store, false);
    if (store_state(store) == STORE_FAILED)
        store_reread(store);
}

static void open_picked(struct ui *ui, struct form *form)
{
    char spec[PATH_MAX];
    ui->hint_number++;
    if (!dialog_path(&form->dialog, spec))
        text_copy(spec, sizeof spec, dialog_choice(&form->dialog).value);
    if (strcmp(spec, session_backup_folder(ui->session)) == 0 && !file_exists(spec))
        ui_notify(ui, ROLE_WARNING, "there are no backups yet; %s makes one",
                  ui_key(ui, "backup").text);
    else if (spec[0] != '\0')
        open_by_name(ui, spec);
}

void do_pick_place(struct ui *ui)
{
    struct form *form = ui_open_form(
        ui, ui->screen.active == 0 ? "Open in the left pane" : "Open in the right pane", "&Open",
        open_picked);
    form->update = update_picker;
    form->dialog.least_width = 66;
    if (!ui->demo)
        session_discover(ui->session, SEARCH_AND_FOLLOW);
    dialog_add_list(&form->dialog, 5);
    dialog_add_path(&form->dialog, "Or type", "");
    dialog_add_note(&form->dialog, ui->demo ? 1 : 2, "");
}

static struct pane *available_pane(struct ui *ui)
{
    for (int side = 0; side < 2; side++) {
        if (ui->screen.panes[side].automatic && pane_holds_files(&ui->screen.panes[side]))
            return &ui->screen.panes[side];
    }
    for (int side = 0; side < 2; side++) {
        if (ui->screen.panes[side].automatic &&
            store_state(ui->screen.panes[side].store) == STORE_FAILED)
            return &ui->screen.panes[side];
    }
    return NULL;
}

static bool is_in_a_pane(const struct ui *ui, const char *spec)
{
    for (int side = 0; side < 2; side++) {
        if (ui->screen.panes[side].store &&
            strcmp(store_spec(ui->screen.panes[side].store), spec) == 0)
            return true;
    }
    return false;
}

/* Which drive is on the left must not depend on which answered first. */
static void order_devices(struct ui *ui)
{
    const struct pane *panes = ui->screen.panes;
    if (ui->key_at == 0 && !pane_holds_files(&panes[0]) && !pane_holds_files(&panes[1]) &&
        panes[1].store && strverscmp(store_spec(panes[0].store), store_spec(panes[1].store)) > 0) {
        screen_swap_panes(&ui->screen);
        ui->screen.active = 0;
    }
}

/* A port that cannot be opened gets a pane for its advice. One that is busy or silent is probably
 * something else, and is left alone. */
static void show_device(struct ui *ui, const struct found_device *device)
{
    const struct phrase spec = phrase("%s", device->spec);
    const bool wanted = device->state == FOUND_ANSWERS || device->error.status == DX_ERR_ACCESS;
    struct pane *pane = wanted ? available_pane(ui) : NULL;
    if (pane) {
        ui_open(ui, pane, spec.text);
        if (pane->store)
            store_leave_to_search(pane->store, true);
        pane->automatic = true;
        order_devices(ui);
    } else {
        ui_notify(ui, wanted ? ROLE_SUCCESS : ROLE_WARNING, "%s: %s · %s lists the devices",
                  path_name(spec.text), device_state(device).text, ui_key(ui, "open").text);
    }
}

/* A drive may have been switched on since it was probed. */
void look_again_for_devices(struct ui *ui)
{
    if (!ui->shows_new_devices)
        return;
    for (size_t i = 0; session_device(ui->session, i); i++) {
        if (session_device(ui->session, i)->state == FOUND_FAILED)
            ui_notify(ui, ROLE_HINT, "looking for drives again");
    }
    session_discover(ui->session, SEARCH_AND_FOLLOW);
}

void show_new_devices(struct ui *ui)
{
    if (!ui->shows_new_devices)
        return;
    for (size_t i = 0; session_device(ui->session, i); i++) {
        const struct found_device *device = session_device(ui->session, i);
        if (device->state != FOUND_ANSWERS && device->state != FOUND_FAILED)
            continue;
        struct lines *seen = &ui->seen_devices[device->state == FOUND_ANSWERS];
        if (lines_have(seen, device->spec))
            continue;
        lines_add(seen, "%s", device->spec);
        if (!is_in_a_pane(ui, device->spec))
            show_device(ui, device);
    }
}
