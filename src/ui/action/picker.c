/* Choosing what a pane shows: by the user, or by a device that turns up. */
#include <stdlib.h>
#include <string.h>

#include "actions.h"
#include "dexc/base/text.h"
#include "ui/widget/dialog.h"
#include "ui/widget/paths.h"
#include "ui/widget/prose.h"

static const char path_label[] = "Or type";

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

static void add_folder(struct dialog *dialog, const char *path, const char *description)
{
    char shown[PATH_MAX];
    if (!path || path[0] == '\0' || choices_find(&dialog->rows, path) < dialog->rows.count)
        return;
    path_abbreviate(path, shown);
    dialog_add_row(dialog, path, phrase("%s\t%s", description, shown).text);
}

static void add_devices(const struct ui *ui, struct dialog *dialog, bool untried)
{
    for (size_t i = 0; session_device(ui->session, i); i++) {
        const struct found_device *device = session_device(ui->session, i);
        if ((device->state == FOUND_UNTRIED) == untried)
            dialog_add_row(
                dialog, device->spec,
                phrase("%s\t%s", path_name(device->spec), device_state(device).text).text);
    }
}

static void add_places(const struct ui *ui, struct dialog *dialog)
{
    const char *backups = session_backup_folder(ui->session);
    if (ui->demo) {
        for (size_t i = 0; i < DEMO_PLACES; i++) {
            struct phrase row = phrase("%s", ui->demo->places[i].description);
            prose_capitalise(row.text);
            dialog_add_row(dialog, ui->demo->places[i].spec, row.text);
        }
        dialog_add_row(dialog, backups, "Backups made in this demo");
        return;
    }
    add_devices(ui, dialog, false);
    add_folder(dialog, ui->start_folder, "This folder");
    add_folder(dialog, backups, "Backups");
    add_folder(dialog, getenv("HOME"), "Home");
    add_devices(ui, dialog, true);
}

static void explain_choice(const struct ui *ui, struct dialog *dialog)
{
    struct buffer *note = dialog_note(dialog);
    for (size_t i = 0; session_device(ui->session, i); i++) {
        const struct found_device *device = session_device(ui->session, i);
        if (strcmp(device->spec, dialog_choice(dialog)) != 0)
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
            prose_add_sentence(note, device->error.advice);
            return;
        }
    }
    buffer_printf(note, "A folder, a card file, a port, or tcp://HOST:PORT. Tab completes.");
}

/* Devices come and go while it is open; the cursor stays on what the user has moved it to. */
static void update_picker(struct ui *ui, struct dialog *dialog)
{
    char chosen[PATH_MAX];
    text_copy(chosen, sizeof chosen, dialog->scroll.cursor > 0 ? dialog_choice(dialog) : "");
    dialog_clear_rows(dialog);
    add_places(ui, dialog);
    if (choices_find(&dialog->rows, chosen) < dialog->rows.count)
        dialog->scroll.cursor = choices_find(&dialog->rows, chosen);
    explain_choice(ui, dialog);
}

/* The place may be open already, and have given up. */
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

static void open_picked(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    char spec[PATH_MAX];
    ui->hint_turn++;
    if (!dialog_path(ui, dialog, path_label, spec))
        text_copy(spec, sizeof spec, dialog_choice(dialog));
    if (strcmp(spec, session_backup_folder(ui->session)) == 0 && !file_exists(spec))
        ui_notify(ui, ROLE_WARNING, "there are no backups yet; %s makes one",
                  ui_key(ui, "backup").text);
    else if (spec[0] != '\0')
        open_by_name(ui, spec);
}

void do_pick_place(struct ui *ui)
{
    const struct dialog_setup setup = { ui->active == 0 ? "Open in the left pane"
                                                        : "Open in the right pane",
                                        { "&Open", "&Cancel" },
                                        .pressed = open_picked,
                                        .update = update_picker,
                                        .width = 66 };
    struct dialog *dialog = dialog_open(ui, &setup);
    if (!dialog)
        return;
    if (!ui->demo)
        session_discover(ui->session, SEARCH_AND_FOLLOW);
    dialog_add(dialog, WIDGET_LIST, "")->fixed_height = 5;
    dialog_add_field(dialog, WIDGET_PATH, path_label, "");
    dialog_add_note(dialog, ui->demo ? 1 : 2);
}

static struct pane *vacant_pane(struct ui *ui)
{
    for (int side = 0; side < 2; side++) {
        if (ui->panes[side].automatic && pane_is_folder(&ui->panes[side]))
            return &ui->panes[side];
    }
    for (int side = 0; side < 2; side++) {
        if (ui->panes[side].automatic && store_state(ui->panes[side].store) == STORE_FAILED)
            return &ui->panes[side];
    }
    return NULL;
}

static bool is_in_a_pane(const struct ui *ui, const char *spec)
{
    for (int side = 0; side < 2; side++) {
        if (ui->panes[side].store && strcmp(store_spec(ui->panes[side].store), spec) == 0)
            return true;
    }
    return false;
}

/* Which drive is on the left must not depend on which answered first. */
static void order_devices(struct ui *ui)
{
    const struct pane *panes = ui->panes;
    if (ui->key_at == 0 && !pane_is_folder(&panes[0]) && !pane_is_folder(&panes[1]) &&
        panes[1].store && strverscmp(store_spec(panes[0].store), store_spec(panes[1].store)) > 0) {
        do_swap_panes(ui);
        ui->active = 0;
    }
}

/* A port that cannot be opened gets a pane for its advice. One that is busy or silent is probably
 * something else, and is left alone. */
static void adopt(struct ui *ui, const struct found_device *device)
{
    const struct phrase spec = phrase("%s", device->spec);
    const bool wanted = device->state == FOUND_ANSWERS || device->error.status == DX_ERR_ACCESS;
    struct pane *pane = wanted ? vacant_pane(ui) : NULL;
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

/* A drive may have got its power since it was asked. */
void look_again_for_devices(struct ui *ui)
{
    if (!ui->adopting)
        return;
    for (size_t i = 0; session_device(ui->session, i); i++) {
        if (session_device(ui->session, i)->state == FOUND_FAILED)
            ui_notify(ui, ROLE_HINT, "looking for drives again");
    }
    session_discover(ui->session, SEARCH_AND_FOLLOW);
}

void adopt_devices(struct ui *ui)
{
    if (!ui->adopting)
        return;
    for (size_t i = 0; session_device(ui->session, i); i++) {
        const struct found_device *device = session_device(ui->session, i);
        if (device->state != FOUND_ANSWERS && device->state != FOUND_FAILED)
            continue;
        const struct phrase event = phrase("%d %s", device->state, device->spec);
        if (lines_have(&ui->known_devices, event.text))
            continue;
        lines_add(&ui->known_devices, "%s", event.text);
        if (!is_in_a_pane(ui, device->spec))
            adopt(ui, device);
    }
}
