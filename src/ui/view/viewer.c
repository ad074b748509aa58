#include "viewer.h"

#include <stdlib.h>

#include "dexc/base/text.h"
#include "pane_draw.h"
#include "ui/widget/dialog.h"
#include "ui/widget/hex_view.h"
#include "ui/widget/prose.h"

enum { NARROWEST_FIELDS = 36, LARGEST_PICTURE = 64 };

static const char offset_label[] = "Offset";
static const char sought_label[] = "Search for";

/* It shows what the active pane's cursor is on, so that the pane does the fetching. */
struct viewer {
    struct layer layer;
    uint64_t identity;
    bool hex;
    bool other_icon;
    struct scroll fields;
    uint32_t reading; /* the job that fetches the bytes, or 0 */
    bool has_bytes;
    struct hex_view bytes;
    struct phrase sought;
};

static struct viewer *find_viewer(const struct ui *ui)
{
    struct layer *layer = ui->top;
    while (layer && (!layer->ops->is_viewer || layer->closed))
        layer = layer->below;
    return (struct viewer *)layer;
}

static void drop_bytes(struct ui *ui, struct viewer *viewer)
{
    const struct tracked_job *tracked = monitor_find(&ui->monitor, viewer->reading);
    if (tracked)
        job_cancel(tracked->job);
    buffer_release(&viewer->bytes.bytes);
    viewer->bytes = (struct hex_view){ 0 };
    viewer->reading = 0;
    viewer->has_bytes = false;
}

static void take_bytes(struct ui *ui, const struct tracked_job *tracked)
{
    struct viewer *viewer = find_viewer(ui);
    if (!viewer || viewer->reading != tracked->number)
        return;
    const struct buffer *payload = &job_result(tracked->job)->save.payload;
    buffer_append(&viewer->bytes.bytes, payload->data, payload->size);
    viewer->has_bytes = !viewer->bytes.bytes.failed;
}

/* Only when they are asked for: a large save takes a drive most of a minute. */
static void show_hex(struct ui *ui, struct viewer *viewer)
{
    const struct job_request request = { .kind = JOB_READ,
                                         .store = ui_pane(ui)->store,
                                         .entries = pane_current(ui_pane(ui)),
                                         .entry_count = 1 };
    viewer->hex = true;
    if (!viewer->has_bytes && viewer->reading == 0)
        viewer->reading = monitor_submit(ui, &request, take_bytes);
}

static void add_missing(struct buffer *text, const struct preview *preview, const char *key,
                        const char *label, const char *value)
{
    char printable[DX_MESSAGE_SIZE];
    text_printable(value, printable, sizeof printable);
    if (value[0] != '\0' && !(preview && facts_find(&preview->facts, key)))
        buffer_printf(text, "%s\t%s\n", label, printable);
}

static void describe(const struct ui *ui, const struct pane *pane, struct buffer *text)
{
    const struct entry *entry = pane_current(pane);
    const struct preview *preview = pane_preview(pane);
    buffer_printf(text, "\f%s\n\n", entry_phrase(&ui->canvas, entry).text);
    if (entry->deleted)
        buffer_printf(text, "State\tdeleted, and %s be brought back\n",
                      entry->damaged ? "cannot" : "can");
    if (preview)
        prose_add_facts(text, &preview->facts);
    add_missing(text, preview, "name", "Name", entry->info.name);
    add_missing(text, preview, "size", "Size", phrase("%u bytes", entry->info.size).text);
    add_missing(text, preview, "date", "Date", date_phrase(entry->modified).text);
    if (entry->info.type)
        add_missing(text, preview, "console", "Console", entry->info.type->console);
    add_missing(text, preview, "comment", "Comment", store_comment(pane->store, entry));
}

static void draw_fields(struct ui *ui, struct viewer *viewer, struct rect room)
{
    const struct pane *pane = ui_pane(ui);
    const struct preview *preview = pane_preview(pane);
    room = rect_inset(room, 1, room.height > 17);
    if (preview) {
        const struct rect part = { room.x, room.y,
                                   DX_MIN(room.width - NARROWEST_FIELDS, LARGEST_PICTURE),
                                   room.height };
        const bool other = viewer->other_icon && preview->other_icon.pixels;
        const int used =
            preview_draw_picture(&ui->canvas, part, store_listing(pane->store), pane_current(pane),
                                 other ? &preview->other_icon : &preview->icon);
        room.x += used > 0 ? used + 3 : 0;
        room.width -= used > 0 ? used + 3 : 0;
    }
    struct buffer text = { 0 };
    describe(ui, pane, &text);
    const struct prose prose = { buffer_text(&text), ROLE_PANEL, ROLE_LABEL, ROLE_HEADING, false };
    viewer->fields.page = (size_t)room.height;
    scroll_slide(&viewer->fields, MOTION_NONE);
    viewer->fields.count = (size_t)prose_draw(&ui->canvas, room, &prose, (int)viewer->fields.top);
    buffer_release(&text);
}

static void draw(struct ui *ui, struct layer *layer)
{
    struct viewer *viewer = (struct viewer *)layer;
    struct canvas *canvas = &ui->canvas;
    struct pane *pane = ui_pane(ui);
    const int status = status_height(ui);
    const struct rect box = { 0, 0, canvas->width, canvas->height - 1 - status };
    const struct rect room = rect_inset(box, 2, 1);
    pane_fetch(pane);
    canvas_box(canvas, box, ROLE_FRAME);
    canvas_text(
        canvas, 2, 0, box.width - 4, ROLE_ACTIVE_TITLE,
        phrase(" %s · %s ", entry_phrase(canvas, pane_current(pane)).text, store_name(pane->store))
            .text);
    if (!viewer->hex)
        draw_fields(ui, viewer, room);
    else if (viewer->has_bytes)
        hex_view_draw(&viewer->bytes, canvas, room);
    else
        canvas_field(canvas, room.x, room.y + room.height / 3, room.width, ROLE_HEADING,
                     ALIGN_CENTRE, "Reading…");
    const struct scroll *scroll = viewer->hex ? &viewer->bytes.scroll : &viewer->fields;
    canvas_scrollbar(canvas, (struct rect){ box.width - 1, 1, 1, room.height }, ROLE_FRAME,
                     scroll->top, scroll->count);
    status_draw(ui, (struct rect){ 0, box.height, canvas->width, status });
}

static void slide(struct viewer *viewer, enum motion motion)
{
    scroll_slide(viewer->hex ? &viewer->bytes.scroll : &viewer->fields, motion);
}

static void take_input(struct ui *ui, struct layer *layer, struct input input)
{
    const struct request *request = keymap_find(&ui->settings.keymap, input.key, true);
    if (request)
        request->run(ui);
    else
        slide((struct viewer *)layer, keymap_motion(&ui->settings.keymap, input.key));
}

static uint64_t current_identity(const struct pane *pane)
{
    return pane_current(pane) ? pane->rows[pane->scroll.cursor].identity : 0;
}

static void update(struct ui *ui, struct layer *layer)
{
    struct viewer *viewer = (struct viewer *)layer;
    if (viewer->identity != current_identity(ui_pane(ui))) {
        viewer_close(ui);
    } else if (!viewer->has_bytes && !monitor_find(&ui->monitor, viewer->reading)) {
        viewer->reading = 0;
        viewer->hex = false;
    }
}

static void destroy(struct layer *layer)
{
    struct viewer *viewer = (struct viewer *)layer;
    buffer_release(&viewer->bytes.bytes);
    free(viewer);
}

void viewer_open(struct ui *ui)
{
    static const struct layer_ops ops = { .draw = draw,
                                          .take_input = take_input,
                                          .destroy = destroy,
                                          .update = update,
                                          .is_viewer = true };
    struct viewer *viewer = calloc(1, sizeof *viewer);
    if (!viewer)
        return;
    viewer->identity = current_identity(ui_pane(ui));
    ui_push(ui, &viewer->layer, &ops);
}

void viewer_close(struct ui *ui)
{
    struct viewer *viewer = find_viewer(ui);
    drop_bytes(ui, viewer);
    viewer->layer.closed = true;
}

void viewer_switch_icon(struct ui *ui)
{
    struct viewer *viewer = find_viewer(ui);
    const struct preview *preview = pane_preview(ui_pane(ui));
    if (preview && preview->other_icon.pixels)
        viewer->other_icon = !viewer->other_icon;
    else if (!viewer->hex)
        ui_notify(ui, ROLE_HINT, "only a PocketStation save has a second icon");
    viewer->hex = false;
}

void viewer_switch_hex(struct ui *ui)
{
    struct viewer *viewer = find_viewer(ui);
    if (viewer->hex)
        viewer->hex = false;
    else
        show_hex(ui, viewer);
}

void viewer_page_down(struct ui *ui)
{
    slide(find_viewer(ui), MOTION_PAGE_DOWN);
}

void viewer_page_up(struct ui *ui)
{
    slide(find_viewer(ui), MOTION_PAGE_UP);
}

static void step(struct ui *ui, size_t by)
{
    struct viewer *viewer = find_viewer(ui);
    struct pane *pane = ui_pane(ui);
    const struct entry *next = pane_entry(pane, pane->scroll.cursor + by);
    if (!next || next->kind == ENTRY_FOLDER)
        return;
    pane->scroll.cursor += by;
    scroll_show(&pane->scroll, (int)pane->scroll.page);
    viewer->identity = current_identity(pane);
    drop_bytes(ui, viewer);
    if (viewer->hex)
        show_hex(ui, viewer);
}

void viewer_previous(struct ui *ui)
{
    step(ui, SIZE_MAX);
}

void viewer_next(struct ui *ui)
{
    step(ui, 1);
}

/* NULL, after saying so, until the bytes are there. */
static struct viewer *viewer_with_bytes(struct ui *ui)
{
    struct viewer *viewer = find_viewer(ui);
    if (viewer && !viewer->has_bytes)
        ui_notify(ui, ROLE_WARNING, "the bytes have not been read yet");
    return viewer && viewer->has_bytes ? viewer : NULL;
}

static void go_to_offset(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    struct viewer *viewer = viewer_with_bytes(ui);
    const char *typed = dialog_text(dialog, offset_label);
    char *end = NULL;
    const unsigned long offset = strtoul(typed, &end, 16);
    if (viewer && (*end != '\0' || !hex_view_go_to(&viewer->bytes, offset)))
        ui_notify(ui, ROLE_WARNING, "an offset is in hex, and below %zX", viewer->bytes.bytes.size);
}

void viewer_search_again(struct ui *ui)
{
    struct viewer *viewer = viewer_with_bytes(ui);
    if (viewer && !hex_view_search(&viewer->bytes, viewer->sought.text))
        ui_notify(ui, ROLE_WARNING, "“%s” is not in this save", viewer->sought.text);
}

static void start_search(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    struct viewer *viewer = find_viewer(ui);
    if (!viewer)
        return;
    viewer->sought = phrase("%s", dialog_text(dialog, sought_label));
    viewer_search_again(ui);
}

static void ask(struct ui *ui, const struct dialog_setup *setup, const char *label,
                const char *text, const char *note)
{
    show_hex(ui, find_viewer(ui));
    struct dialog *dialog = dialog_open(ui, setup);
    if (!dialog)
        return;
    dialog_add_field(dialog, WIDGET_FIELD, label, text);
    dialog_add_note(dialog, 1);
    buffer_printf(dialog_note(dialog), "%s", note);
}

void viewer_go_to(struct ui *ui)
{
    static const struct dialog_setup setup = { "Go to",
                                               { "&OK", "&Cancel" },
                                               .pressed = go_to_offset };
    ask(ui, &setup, offset_label, "", "In hex, as in the left column.");
}

void viewer_search(struct ui *ui)
{
    static const struct dialog_setup setup = { "Search",
                                               { "&OK", "&Cancel" },
                                               .pressed = start_search };
    ask(ui, &setup, sought_label, find_viewer(ui)->sought.text, "Text, or bytes such as 53 43.");
}
