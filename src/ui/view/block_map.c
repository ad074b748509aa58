/* Which parts of a card are in use, scaled to the room that there is. */
#include "pane_draw.h"

/* Where units share a cell, the later of these shows. */
enum use { USE_FREE, USE_DELETED, USE_RESERVED, USE_SAVE, USE_DAMAGED, USE_CURRENT };

static const struct {
    const char *character;
    enum role role;
} looks[] = {
    [USE_FREE] = { "·", ROLE_FAINT },      [USE_DELETED] = { "□", ROLE_FAINT },
    [USE_RESERVED] = { "■", ROLE_FAINT },  [USE_SAVE] = { "■", ROLE_MAP_USED },
    [USE_DAMAGED] = { "×", ROLE_DAMAGED }, [USE_CURRENT] = { "■", ROLE_MAP_CURRENT },
};

static enum use use_of(uint16_t owner, const struct entry *current)
{
    switch (owner) {
    case MAP_FREE:
        return USE_FREE;
    case MAP_DELETED:
        return USE_DELETED;
    case MAP_RESERVED:
        return USE_RESERVED;
    case MAP_DAMAGED:
        return USE_DAMAGED;
    default:
        return current && !current->deleted && owner == current->slot ? USE_CURRENT : USE_SAVE;
    }
}

/* Without colour the current save needs a shape of its own. */
static const char *character_for(const struct canvas *canvas, enum use use)
{
    const struct style *styles = canvas->theme->styles;
    if (use == USE_CURRENT &&
        styles[ROLE_MAP_CURRENT].foreground == styles[ROLE_MAP_USED].foreground)
        return canvas->utf8 ? "█" : "@";
    return looks[use].character;
}

int block_map_draw(struct canvas *canvas, struct rect room, const struct listing *listing,
                   const struct entry *current)
{
    if (!listing->map || room.width <= 0 || room.height <= 0)
        return 0;
    const size_t units = listing->total_units;
    const size_t cells = DX_MIN(units, (size_t)room.width * (size_t)room.height);
    for (size_t cell = 0; cell < cells; cell++) {
        enum use shown = USE_FREE;
        for (size_t unit = cell * units / cells; unit < (cell + 1) * units / cells; unit++) {
            const enum use use = use_of(listing->map[unit], current);
            shown = DX_MAX(shown, use);
        }
        canvas_text(canvas, room.x + (int)cell % room.width, room.y + (int)cell / room.width, 1,
                    looks[shown].role, character_for(canvas, shown));
    }
    return (int)DX_MIN(cells, (size_t)room.width);
}
