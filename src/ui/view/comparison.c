#include "comparison.h"

#include "ui/widget/markup.h"

void comparison_fetch(struct comparison *comparison)
{
    for (int i = 0; i < 2; i++) {
        struct compared_save *side = &comparison->sides[i];
        if (side->store && !side->has_preview)
            side->has_preview = store_preview(side->store, &side->entry, &side->preview);
    }
}

static void draw_side(struct canvas *canvas, const struct compared_save *side, struct rect room)
{
    enum { ROWS = COMPARISON_ICON_ROWS };
    const struct entry *entry = &side->entry;
    canvas_text(canvas, room.x, room.y++, room.width, ROLE_DIALOG_TITLE, side->heading.text);
    room.height--;
    if (room.height >= ROWS && room.width >= 4 * ROWS && side->preview.icon.pixels) {
        const struct rect part = { room.x, room.y, 2 * ROWS, ROWS };
        const int used = canvas_picture(canvas, part, ROLE_DIALOG, &side->preview.icon).width + 1;
        room.x += used;
        room.width -= used;
    }
    const struct card_type *type = entry->units > 0 ? save_home(&entry->info) : NULL;
    const struct phrase text = phrase("%s\n\f%s\n\f%s", entry_phrase(canvas, entry).text,
                                      amount_phrase(type, entry->units, entry->info.size).text,
                                      date_phrase(entry->modified).text);
    const struct markup_look look = { ROLE_DIALOG, ROLE_DIALOG_LABEL, ROLE_DIALOG_LABEL, false };
    markup_draw(canvas, room, look, text.text, 0);
}

void comparison_draw(struct canvas *canvas, const struct comparison *comparison, struct rect rect)
{
    const int half = rect.width / 2;
    for (int i = 0; i < 2; i++)
        draw_side(canvas, &comparison->sides[i],
                  (struct rect){ rect.x + i * (half + 1), rect.y, half - 1, rect.height });
}

void comparison_release(struct comparison *comparison)
{
    for (int i = 0; i < 2; i++)
        preview_release(&comparison->sides[i].preview);
}
