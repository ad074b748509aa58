/* What the keys do in the viewer. */
#include <stdlib.h>

#include "actions.h"

void open_viewer(struct ui *ui)
{
    ui->screen.viewer =
        (struct viewer){ .open = true, .identity = pane_current_identity(ui_pane(ui)) };
}

static void drop_bytes(struct ui *ui, struct viewer *viewer)
{
    tracker_cancel(&ui->tracker, viewer->reading);
    buffer_release(&viewer->bytes.bytes);
    viewer->bytes = (struct hex_view){ 0 };
    viewer->reading = 0;
    viewer->has_bytes = false;
}

void do_close_viewer(struct ui *ui)
{
    drop_bytes(ui, &ui->screen.viewer);
    ui->screen.viewer.open = false;
    ui->drawing_due = true;
}

void update_viewer(struct ui *ui)
{
    struct viewer *viewer = &ui->screen.viewer;
    if (viewer->open && viewer->identity != pane_current_identity(ui_pane(ui))) {
        do_close_viewer(ui);
    } else if (!viewer->has_bytes && !tracker_find(&ui->tracker, viewer->reading)) {
        viewer->reading = 0;
        viewer->hex = false;
    }
}

static void take_bytes(struct ui *ui, const struct tracked_job *tracked)
{
    struct viewer *viewer = &ui->screen.viewer;
    if (viewer->reading != tracked->number)
        return;
    const struct buffer *payload = &job_result(tracked->job)->read.save.payload;
    buffer_append(&viewer->bytes.bytes, payload->data, payload->size);
    viewer->has_bytes = !viewer->bytes.bytes.failed;
}

/* The bytes are read only now, since a large save takes a drive most of a minute. */
static void show_hex(struct ui *ui)
{
    struct viewer *viewer = &ui->screen.viewer;
    const struct job_request request = { .kind = JOB_READ,
                                         .store = ui_pane(ui)->store,
                                         .saves = { .entries = pane_current(ui_pane(ui)),
                                                    .entry_count = 1 } };
    viewer->hex = true;
    if (viewer->has_bytes || viewer->reading != 0)
        return;
    const struct tracked_job *tracked = ui_submit(ui, &request, take_bytes);
    viewer->reading = tracked ? tracked->number : 0;
}

void do_switch_icon(struct ui *ui)
{
    struct viewer *viewer = &ui->screen.viewer;
    const struct preview *preview = pane_preview(ui_pane(ui));
    if (preview && preview->other_icon.pixels)
        viewer->other_icon = !viewer->other_icon;
    else if (!viewer->hex)
        ui_notify(ui, ROLE_HINT, "only a PocketStation save has a second icon");
    viewer->hex = false;
}

void do_switch_hex(struct ui *ui)
{
    if (ui->screen.viewer.hex)
        ui->screen.viewer.hex = false;
    else
        show_hex(ui);
}

void do_view_neighbour(struct ui *ui, int step)
{
    struct viewer *viewer = &ui->screen.viewer;
    struct pane *pane = ui_pane(ui);
    const struct entry *next = pane_entry(pane, pane->scroll.cursor + (size_t)step);
    if (!next || next->kind == ENTRY_FOLDER)
        return;
    pane->scroll.cursor += (size_t)step;
    viewer->identity = pane_current_identity(pane);
    drop_bytes(ui, viewer);
    if (viewer->hex)
        show_hex(ui);
}

/* Tells the user if they are not there yet. */
static bool has_bytes(struct ui *ui)
{
    if (ui->screen.viewer.open && !ui->screen.viewer.has_bytes)
        ui_notify(ui, ROLE_WARNING, "the bytes have not been read yet");
    return ui->screen.viewer.has_bytes;
}

static void go_to_offset(struct ui *ui, struct form *form)
{
    struct hex_view *view = &ui->screen.viewer.bytes;
    char *end = NULL;
    const unsigned long offset = strtoul(dialog_text(&form->dialog, ID_FIELD), &end, 16);
    if (has_bytes(ui) && (*end != '\0' || !hex_view_go_to(view, offset)))
        ui_notify(ui, ROLE_WARNING, "an offset is in hex, and below %zX", view->bytes.size);
}

void do_go_to_offset(struct ui *ui)
{
    show_hex(ui);
    struct dialog *dialog = &ui_open_form(ui, "Go to", "&OK", go_to_offset)->dialog;
    dialog_add_field(dialog, ID_FIELD, "Offset", "");
    dialog_add_note(dialog, 1, "In hex, as in the left column.");
}

void do_search_again(struct ui *ui)
{
    struct viewer *viewer = &ui->screen.viewer;
    if (has_bytes(ui) && !hex_view_search(&viewer->bytes, viewer->search.text))
        ui_notify(ui, ROLE_WARNING, "“%s” is not in this save", viewer->search.text);
}

static void start_search(struct ui *ui, struct form *form)
{
    ui->screen.viewer.search = phrase("%s", dialog_text(&form->dialog, ID_FIELD));
    do_search_again(ui);
}

void do_search_bytes(struct ui *ui)
{
    show_hex(ui);
    struct dialog *dialog = &ui_open_form(ui, "Search", "&OK", start_search)->dialog;
    dialog_add_field(dialog, ID_FIELD, "Search for", ui->screen.viewer.search.text);
    dialog_add_note(dialog, 1, "Text, or bytes such as 53 43.");
}
