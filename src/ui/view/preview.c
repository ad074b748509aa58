/* The lower part of a pane: the entry under the cursor, or the place as a whole. */
#include "pane_draw.h"

#include <string.h>

#include "dexc/base/text.h"
#include "ui/widget/markup.h"
#include "wording.h"

enum {
    SMALLEST_PICTURE = 8,
    USUAL_ICON = 16,
    MAP_COLUMNS = 16,
    TITLE_LINES = 2,
    NARROWEST_TEXT = 12
};

int preview_draw_picture(struct canvas *canvas, struct rect room, const struct listing *listing,
                         const struct entry *entry, const struct picture *icon)
{
    if (icon && icon->pixels)
        return canvas_picture(canvas, room, ROLE_PANEL, icon).width;
    /* The map in the frame shows a small card well enough. */
    if (listing->total_units <= MAP_COLUMNS || (entry && entry->kind == ENTRY_FOLDER))
        return 0;
    /* A large card, scaled to a small pane, would show no more than that map does. */
    if (listing->total_units > (uint32_t)(MAP_COLUMNS * room.height) && room.width <= MAP_COLUMNS)
        return 0;
    if (listing->total_units <= (uint32_t)(MAP_COLUMNS * room.height))
        room.width = DX_MIN(room.width, MAP_COLUMNS);
    return block_map_draw(canvas, room, listing, entry);
}

static void take_rows(struct rect *room, int rows)
{
    room->y += rows;
    room->height -= rows;
}

static void draw_wrapped(struct canvas *canvas, struct rect *room, int most_lines, enum role role,
                         const char *text)
{
    const struct rect part = { room->x, room->y, room->width, DX_MIN(room->height, most_lines) };
    const int lines = markup_draw(canvas, part, MARKUP_PLAIN(role), text, 0);
    take_rows(room, DX_MIN(lines, part.height));
}

/* The column in which all values can start, or 0 if some would then be cut. */
static int value_column(const struct canvas *canvas, const struct facts *facts, size_t count,
                        int width)
{
    int labels = 0;
    int values = 0;
    for (size_t i = 0; i < count; i++) {
        const struct fact *fact = facts_shown_at(facts, i);
        const int label = canvas_measure(canvas, fact->label);
        const int value = canvas_measure(canvas, fact_wording(fact).text);
        labels = DX_MAX(labels, label);
        values = DX_MAX(values, value);
    }
    return labels + 1 + DX_MIN(values, 20) <= width ? labels + 1 : 0;
}

/* If a label and its value do not both fit, a code or a date is shown without its label. */
static void draw_facts(struct canvas *canvas, struct rect *room, const struct facts *facts)
{
    size_t count = 0;
    while ((int)count < room->height && facts_shown_at(facts, count))
        count++;
    const int column = value_column(canvas, facts, count, room->width);
    for (size_t i = 0; i < count; i++) {
        const struct fact *fact = facts_shown_at(facts, i);
        const struct fact_wording wording = fact_wording(fact);
        const char *label = fact->label;
        const char *value = wording.text;
        int indent = column > 0 ? column : canvas_measure(canvas, label) + 1;
        if (column == 0 && indent + canvas_measure(canvas, value) > room->width &&
            strpbrk(value, "0123456789"))
            indent = 0;
        canvas_text(canvas, room->x, room->y, indent, ROLE_LABEL, label);
        canvas_text(canvas, room->x + indent, room->y, room->width - indent, ROLE_PANEL, value);
        take_rows(room, 1);
    }
}

static void draw_place(struct canvas *canvas, const struct pane *pane, struct rect room)
{
    const struct listing *listing = store_listing(pane->store);
    const struct card_type *type = listing->type;
    DX_AUTO(buffer) text = { 0 };
    if (pane_holds_files(pane)) {
        buffer_printf(&text, "\f%s\n%zu item%s\n", store_name(pane->store), listing->count,
                      text_plural(listing->count));
    } else if (type) {
        const size_t live = count_live_saves(listing);
        buffer_printf(&text, "\f%s %s\n%zu save%s, %u of %u %ss free\n", type->console, type->noun,
                      live, text_plural(live), listing->free_units, listing->total_units,
                      type->unit);
    }
    markup_add_lines(&text, &listing->warnings);
    markup_add_facts(&text, &pane->details);
    markup_draw(canvas, room, MARKUP_PANEL, buffer_text(&text), 0);
}

/* So that the text does not jump aside when the icon arrives. */
static int expected_width(const struct pane *pane, struct rect room)
{
    struct cell_grid grid = { .columns = (uint32_t)room.width, .rows = (uint32_t)room.height };
    const bool first =
        pane->preview_key == 0 && store_listing(pane->store)->total_units <= MAP_COLUMNS;
    const struct picture usual = { .width = USUAL_ICON, .height = USUAL_ICON };
    cells_fit(first ? &usual : &pane->preview.icon, &grid);
    return (int)grid.columns;
}

static void draw_picture(struct canvas *canvas, const struct pane *pane, struct rect *room)
{
    const struct preview *preview = pane_preview(pane);
    const struct listing *listing = store_listing(pane->store);
    const struct rect part = { room->x, room->y,
                               DX_MIN(2 * room->height, room->width - NARROWEST_TEXT),
                               room->height };
    if (part.height < SMALLEST_PICTURE || part.width < SMALLEST_PICTURE)
        return;
    const int used =
        preview ? preview_draw_picture(canvas, part, listing, pane_current(pane), &preview->icon)
                : expected_width(pane, part);
    const int gap = used == 0 ? 0 : room->width - used > 24 ? 2 : 1;
    room->x += used + gap;
    room->width -= used + gap;
}

/* Games put a run of spaces between their name and the player's progress: break the line there. */
static void break_title(const struct canvas *canvas, char *title, int width)
{
    char *gap = strstr(title, "  ");
    if (!gap || canvas_measure(canvas, title) <= width)
        return;
    const char *rest = gap + strspn(gap, " ");
    if (canvas_measure(canvas, title) - canvas_measure(canvas, gap) > width)
        return;
    *gap = '\n';
    memmove(gap + 1, rest, strlen(rest) + 1);
}

/* What goes above the facts, and what below. */
struct caption {
    struct phrase heading;
    struct phrase remark;
};

static struct caption caption_for(const struct canvas *canvas, const struct pane *pane,
                                  const struct entry *entry)
{
    const struct phrase name = printable_phrase(pane_entry_name(pane, entry));
    struct caption caption = { entry->info.title[0] != '\0' ? entry_phrase(canvas, entry) : name,
                               name };
    const struct preview *preview = pane_preview(pane);
    if (!pane_holds_files(pane))
        caption.remark = printable_phrase(store_comment(pane->store, entry));
    else if (entry->kind == ENTRY_CARD)
        caption = (struct caption){ name, phrase("%s", preview ? preview->contents : "") };
    else if (entry->kind == ENTRY_FOLDER || entry->title_pending)
        caption.remark = date_phrase(entry->modified);
    else if (entry->kind == ENTRY_FILE)
        caption.remark = phrase("Not a card or a save\n%s, %s", size_phrase(entry->info.size).text,
                                date_phrase(entry->modified).text);
    return caption;
}

void preview_draw(struct canvas *canvas, const struct pane *pane, struct rect room)
{
    const struct entry *entry = pane_current(pane);
    if (!entry) {
        draw_place(canvas, pane, room);
        return;
    }
    draw_picture(canvas, pane, &room);
    struct caption caption = caption_for(canvas, pane, entry);
    const int title_lines = room.height > TITLE_LINES ? TITLE_LINES : 1;
    if (title_lines > 1)
        break_title(canvas, caption.heading.text, room.width);
    draw_wrapped(canvas, &room, title_lines, ROLE_HEADING, caption.heading.text);
    if (entry->deleted)
        draw_wrapped(canvas, &room, 1, ROLE_DELETED,
                     entry->damaged ? "Deleted for good" : "Deleted");
    const struct preview *preview = pane_preview(pane);
    if (!preview) {
        draw_wrapped(canvas, &room, 1, ROLE_PANEL, entry->info.code);
        return;
    }
    const int kept = caption.remark.text[0] != '\0' && room.height > 4 ? 2 : 0;
    room.height -= kept;
    draw_facts(canvas, &room, &preview->facts);
    room.height += kept;
    take_rows(&room, room.height > 3 && preview->facts.count > 0);
    draw_wrapped(canvas, &room, room.height, ROLE_LABEL, caption.remark.text);
}
