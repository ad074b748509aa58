#include "pane_draw.h"

#include <ctype.h>

#include "dexc/base/file.h"
#include "dexc/base/text.h"
#include "ui/widget/markup.h"
#include "wording.h"

enum { LONGEST_MAP = 48 };

/* Room for a 16, a 24 or a 32 pixel picture, if that leaves a useful list. */
static int preview_height(struct rect area)
{
    if (area.height >= 38 && area.width >= 58)
        return 16;
    if (area.height >= 30 && area.width >= 48)
        return 12;
    if (area.height >= 16 && area.width >= 32)
        return 8;
    return area.height >= 10 ? 2 : 0;
}

static void draw_tag(struct canvas *canvas, int x, int y, int room, enum role role, enum align cut,
                     const char *text)
{
    const int wanted = canvas_measure(canvas, text);
    const int width = DX_MIN(wanted, room - 2);
    if (width <= 0)
        return;
    canvas_fill(canvas, (struct rect){ x, y, width + 2, 1 }, role, " ");
    canvas_field(canvas, x + 1, y, width, role, cut, text);
}

/* Ends two columns from the corner; returns the columns that it takes. */
static int draw_right_tag(struct canvas *canvas, struct rect area, int y, enum role role,
                          const char *text)
{
    const int width = canvas_measure(canvas, text) + 2;
    if (text[0] == '\0' || width > area.width - 4)
        return 0;
    draw_tag(canvas, area.x + area.width - 2 - width, y, width, role, ALIGN_LEFT, text);
    return width;
}

static void draw_title(struct canvas *canvas, const struct pane *pane, bool active)
{
    const bool is_path = pane_holds_files(pane) || pane->folder[0] != '\0';
    struct phrase title = pane->folder[0] != '\0'
                              ? phrase("%s:%s", store_name(pane->store), pane->folder)
                              : store_phrase(pane->store);
    /* If a device's title is too long, drop the name's extension to keep the model in sight. */
    const char *name = store_name(pane->store);
    if (!is_path && store_abilities(pane->store).removable && path_extension(name)[0] != '\0' &&
        canvas_measure(canvas, title.text) > pane->area.width - 6 &&
        isalpha((unsigned char)path_extension(name)[0]))
        title = phrase("%.*s · %s", (int)(path_extension(name) - 1 - name), name,
                       store_label(pane->store));
    draw_tag(canvas, pane->area.x + 2, pane->area.y, pane->area.width - 4,
             active ? ROLE_ACTIVE_TITLE : ROLE_TITLE, is_path ? ALIGN_TAIL : ALIGN_LEFT,
             title.text);
}

static void draw_footer(struct canvas *canvas, const struct pane *pane)
{
    const struct listing *listing = store_listing(pane->store);
    const struct rect area = pane->area;
    const int y = area.y + area.height - 1;
    struct phrase space = phrase("%u free", listing->free_units);
    if (pane_holds_files(pane))
        space = phrase("%zu item%s", listing->count, text_plural(listing->count));
    else if (listing->total_units > UINT8_MAX || store_abilities(pane->store).folders)
        space = phrase("%s free", size_phrase(listing->free_bytes).text);
    const int taken = draw_right_tag(canvas, area, y, ROLE_TITLE, space.text);
    const struct rect room = { area.x + 3, y, DX_MIN(area.width - taken - 7, LONGEST_MAP), 1 };
    const int used = block_map_draw(canvas, room, listing, pane_current(pane));
    if (used > 0) {
        canvas_text(canvas, room.x - 1, y, 1, ROLE_FRAME, " ");
        canvas_text(canvas, room.x + used, y, 1, ROLE_FRAME, " ");
    }
}

/* What is marked, what is wrong and what is still being read. */
static void draw_remarks(struct canvas *canvas, const struct pane *pane, int y)
{
    const struct listing *listing = store_listing(pane->store);
    const size_t warnings = listing->warnings.count;
    const uint32_t percent = store_percent_read(pane->store);
    const uint32_t verified = store_percent_verified(pane->store);
    if (pane->marked_count > 0) {
        const struct phrase amount =
            amount_phrase(listing->type, pane->marked_units, pane->marked_bytes);
        draw_tag(canvas, pane->area.x + 2, y, pane->area.width - 4, ROLE_MARKED, ALIGN_LEFT,
                 phrase("%zu marked, %s", pane->marked_count, amount.text).text);
    } else if (warnings > 0) {
        draw_right_tag(canvas, pane->area, y, ROLE_DAMAGED,
                       phrase("%zu warning%s", warnings, text_plural(warnings)).text);
    } else if (percent < 100) {
        draw_right_tag(canvas, pane->area, y, ROLE_FAINT,
                       phrase("read %2u%%", percent - percent % 5).text);
    } else if (verified < 100) {
        draw_right_tag(canvas, pane->area, y, ROLE_FAINT,
                       phrase("verified %2u%%", verified - verified % 5).text);
    }
}

static void describe_state(const struct pane *pane, const char *advice, struct buffer *text)
{
    static const char *const headings[] = {
        [STORE_CONNECTING] = "Connecting…",  [STORE_READING] = "Reading…",
        [STORE_NO_CARD] = "No card",         [STORE_UNFORMATTED] = "Not formatted",
        [STORE_FAILED] = "Cannot open this",
    };
    const enum store_state state = store_state(pane->store);
    buffer_printf(text, "\f%s\n", headings[state]);
    if (state == STORE_CONNECTING || state == STORE_READING)
        return;
    buffer_printf(text, "\n");
    markup_add_error(text, store_error(pane->store));
    if (advice[0] != '\0')
        buffer_printf(text, "\n\f%s\n", advice);
    if (pane->details.count > 0)
        buffer_printf(text, "\n");
    markup_add_facts(text, &pane->details);
}

static void draw_state(struct canvas *canvas, const struct pane *pane, const char *advice)
{
    DX_AUTO(buffer) text = { 0 };
    describe_state(pane, advice, &text);
    struct rect room = rect_inset(pane->area, 2, 1);
    const int lines = markup_height(canvas, buffer_text(&text), room.width);
    const int above = DX_MAX(room.height - lines, 0) * 2 / 5;
    room.y += above;
    room.height -= above;
    markup_draw(canvas, room, (struct markup_look){ ROLE_PANEL, ROLE_LABEL, ROLE_HEADING, true },
                buffer_text(&text), 0);
}

void pane_lay_out(struct pane *pane, struct rect area)
{
    const int preview = preview_height(area);
    pane->area = area;
    pane->list = (struct rect){ 0 };
    if (!pane->store || store_state(pane->store) != STORE_READY || area.width == 0)
        return;
    pane->list = (struct rect){ area.x + 1, area.y + 2, area.width - 2,
                                area.height - 3 - (preview > 0 ? preview + 1 : 0) };
    scroll_show(&pane->scroll, pane->list.height);
}

void pane_draw(struct canvas *canvas, const struct pane *pane, bool active, const char *advice)
{
    const struct rect area = pane->area;
    const int preview = preview_height(area);
    canvas_box(canvas, area, ROLE_FRAME);
    if (!pane->store)
        return;
    draw_title(canvas, pane, active);
    if (store_state(pane->store) != STORE_READY) {
        draw_state(canvas, pane, advice);
        return;
    }
    pane_draw_list(canvas, pane, active);
    draw_footer(canvas, pane);
    if (preview > 0) {
        const int y = pane->list.y + pane->list.height;
        canvas_rule(canvas, area, y, ROLE_FRAME);
        draw_remarks(canvas, pane, y);
        preview_draw(canvas, pane, (struct rect){ area.x + 2, y + 1, area.width - 3, preview });
    }
}
