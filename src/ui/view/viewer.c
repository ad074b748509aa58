#include "viewer.h"

#include "pane_draw.h"
#include "ui/widget/markup.h"
#include "wording.h"

enum { NARROWEST_FIELDS = 36, LARGEST_PICTURE = 64 };

static void add_missing(struct buffer *text, const struct preview *preview, const char *key,
                        const char *label, const char *value)
{
    if (value[0] != '\0' && !(preview && facts_find(&preview->facts, key)))
        buffer_printf(text, "%s\t%s\n", label, printable_phrase(value).text);
}

static void describe(const struct canvas *canvas, const struct pane *pane, struct buffer *text)
{
    const struct entry *entry = pane_current(pane);
    const struct preview *preview = pane_preview(pane);
    buffer_printf(text, "\f%s\n\n", entry_phrase(canvas, entry).text);
    if (entry->deleted)
        buffer_printf(text, "State\tdeleted, and %s be brought back\n",
                      entry->damaged ? "cannot" : "can");
    if (preview)
        markup_add_facts(text, &preview->facts);
    add_missing(text, preview, "name", "Name", entry->info.name);
    add_missing(text, preview, "size", "Size", phrase("%u bytes", entry->info.size).text);
    add_missing(text, preview, "date", "Date", date_phrase(entry->modified).text);
    if (entry->info.type)
        add_missing(text, preview, "console", "Console", entry->info.type->console);
    add_missing(text, preview, "comment", "Comment", store_comment(pane->store, entry));
}

static struct rect fields_room(const struct viewer *viewer)
{
    return rect_inset(viewer->box, 3, viewer->box.height > 19 ? 2 : 1);
}

/* Returns how many lines the text has. */
static int draw_fields(struct canvas *canvas, const struct viewer *viewer, const struct pane *pane)
{
    const struct preview *preview = pane_preview(pane);
    struct rect room = fields_room(viewer);
    if (preview) {
        const struct rect part = { room.x, room.y,
                                   DX_MIN(room.width - NARROWEST_FIELDS, LARGEST_PICTURE),
                                   room.height };
        const bool other = viewer->other_icon && preview->other_icon.pixels;
        const int used =
            preview_draw_picture(canvas, part, store_listing(pane->store), pane_current(pane),
                                 other ? &preview->other_icon : &preview->icon);
        room.x += used > 0 ? used + 3 : 0;
        room.width -= used > 0 ? used + 3 : 0;
    }
    DX_AUTO(buffer) text = { 0 };
    describe(canvas, pane, &text);
    return markup_draw(canvas, room, MARKUP_PANEL, buffer_text(&text), (int)viewer->fields.top);
}

void viewer_lay_out(struct viewer *viewer, const struct canvas *canvas, const struct pane *pane,
                    struct rect box)
{
    struct canvas empty = canvas_for_measuring(canvas);
    viewer->box = box;
    if (viewer->hex)
        hex_view_lay_out(&viewer->bytes, rect_inset(box, 2, 1));
    else
        scroll_fit(&viewer->fields, (size_t)draw_fields(&empty, viewer, pane),
                   fields_room(viewer).height);
}

void viewer_draw(struct canvas *canvas, const struct viewer *viewer, const struct pane *pane)
{
    const struct rect room = rect_inset(viewer->box, 2, 1);
    const struct phrase name = entry_phrase(canvas, pane_current(pane));
    canvas_box(canvas, viewer->box, ROLE_FRAME);
    canvas_text(canvas, room.x, 0, room.width, ROLE_ACTIVE_TITLE,
                phrase(" %s · %s ", name.text, store_name(pane->store)).text);
    if (!viewer->hex)
        draw_fields(canvas, viewer, pane);
    else if (viewer->has_bytes)
        hex_view_draw(canvas, &viewer->bytes, room);
    else
        canvas_field(canvas, room.x, room.y + room.height / 3, room.width, ROLE_HEADING,
                     ALIGN_CENTRE, "Reading…");
    struct scroll bar = viewer->hex ? viewer->bytes.scroll : viewer->fields;
    scroll_fit(&bar, bar.count, room.height);
    scroll_draw_bar(canvas, &bar, viewer->box, room.y, ROLE_FRAME);
}
