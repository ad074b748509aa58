#include "pane_draw.h"

#include "dexc/base/text.h"
#include "wording.h"

enum field {
    FIELD_END,
    FIELD_SLOT,
    FIELD_LABEL, /* the title, or else the name */
    FIELD_TITLE,
    FIELD_NAME,
    FIELD_CODE,
    FIELD_REGION,
    FIELD_UNITS,
    FIELD_SIZE,
    FIELD_DATE,
};

enum { MOST_COLUMNS = 7 };

struct column {
    enum field field;
    const char *head;
    int width; /* 0 for a share of what is left */
    int needs; /* the width of list from which it is shown */
};

static const struct {
    enum align align;
    enum sort_key sort;
} fields[] = {
    [FIELD_SLOT] = { ALIGN_RIGHT, SORT_NATURAL }, [FIELD_LABEL] = { ALIGN_LEFT, SORT_TITLE },
    [FIELD_TITLE] = { ALIGN_LEFT, SORT_TITLE },   [FIELD_NAME] = { ALIGN_EXTENSION, SORT_NAME },
    [FIELD_CODE] = { ALIGN_LEFT, SORT_NAME },     [FIELD_REGION] = { ALIGN_LEFT, SORT_REGION },
    [FIELD_UNITS] = { ALIGN_RIGHT, SORT_SIZE },   [FIELD_SIZE] = { ALIGN_RIGHT, SORT_SIZE },
    [FIELD_DATE] = { ALIGN_LEFT, SORT_DATE },
};

/* A system without a row here gets the first, which suits any files. */
static const struct column layouts[SYSTEM_COUNT][MOST_COLUMNS] = {
    [SYSTEM_NONE] = { { FIELD_NAME, "Name", 0, 0 },
                      { FIELD_TITLE, "Title", 0, 30 },
                      { FIELD_SIZE, "Size", 4, 52 },
                      { FIELD_DATE, "Changed", 16, 76 } },
    [SYSTEM_PS1] = { { FIELD_SLOT, "#", 2, 24 },
                     { FIELD_LABEL, "Title", 0, 0 },
                     { FIELD_CODE, "Code", 10, 56 },
                     { FIELD_NAME, "Name", 20, 88 },
                     { FIELD_REGION, "Reg", 3, 30 },
                     { FIELD_UNITS, "Bl", 2, 16 } },
    [SYSTEM_N64] = { { FIELD_SLOT, "#", 2, 24 },
                     { FIELD_LABEL, "Note", 0, 0 },
                     { FIELD_CODE, "Code", 7, 48 },
                     { FIELD_REGION, "Reg", 3, 30 },
                     { FIELD_UNITS, "Pg", 3, 16 } },
    [SYSTEM_IQUE] = { { FIELD_LABEL, "Title", 0, 0 },
                      { FIELD_NAME, "File", 12, 36 },
                      { FIELD_UNITS, "Bl", 4, 64 },
                      { FIELD_SIZE, "Size", 4, 46 } },
    [SYSTEM_64DD] = { { FIELD_NAME, "Name", 0, 0 },
                      { FIELD_CODE, "Game", 7, 64 },
                      { FIELD_SIZE, "Size", 4, 20 },
                      { FIELD_DATE, "Changed", 16, 52 } },
};

/* Each column has a space on either side, but for the last, which the frame closes. */
struct table {
    struct column columns[MOST_COLUMNS];
    int x[MOST_COLUMNS];
    int count;
};

static struct table lay_out(const struct pane *pane)
{
    const struct column *layout = layouts[store_listing(pane->store)->system];
    if (layout->field == FIELD_END)
        layout = layouts[SYSTEM_NONE];
    struct table table = { .count = 0 };
    int spare = pane->list.width + 2;
    int sharers = 0;
    for (; layout->field != FIELD_END; layout++) {
        if (pane->list.width < layout->needs)
            continue;
        table.columns[table.count++] = *layout;
        spare -= layout->width + 3;
        sharers += layout->width == 0;
    }
    /* A row's first space holds its mark, so numbers there need none of their own. */
    const int slot_shift = table.columns[0].field == FIELD_SLOT ? 1 : 0;
    spare += slot_shift;
    int x = pane->list.x + 1 - slot_shift;
    for (int i = 0; i < table.count; i++) {
        struct column *column = &table.columns[i];
        if (column->width == 0 && sharers > 0) {
            column->width = DX_MAX(spare, 0) / sharers--;
            spare -= column->width;
        }
        table.x[i] = x;
        x += column->width + 3;
    }
    return table;
}

enum sort_key pane_sort_key_at(const struct pane *pane, int x)
{
    const struct table table = lay_out(pane);
    int column = 0;
    while (column + 1 < table.count && x >= table.x[column + 1] - 1)
        column++;
    return fields[table.columns[column].field].sort;
}

static struct phrase name_phrase(const struct pane *pane, const struct entry *entry)
{
    struct phrase name;
    text_printable(pane_entry_name(pane, entry), name.text, sizeof name.text);
    return phrase("%s%s", entry->kind == ENTRY_FOLDER ? "/" : "", name.text);
}

static struct phrase field_text(const struct canvas *canvas, const struct pane *pane,
                                const struct entry *entry, enum field field)
{
    switch (field) {
    case FIELD_SLOT:
        return phrase("%u", entry->slot);
    case FIELD_LABEL:
        return entry_phrase(canvas, entry);
    case FIELD_TITLE:
        return phrase("%s", entry->info.title);
    case FIELD_NAME:
        return name_phrase(pane, entry);
    case FIELD_CODE:
        return phrase("%s", entry->info.code);
    case FIELD_REGION:
        return phrase("%s", entry->info.region);
    case FIELD_UNITS:
        return phrase("%u", entry->units);
    case FIELD_SIZE:
        if (entry->kind != ENTRY_FOLDER)
            return size_phrase(entry->info.size);
        break;
    case FIELD_DATE:
        return date_phrase(entry->modified);
    case FIELD_END:
        break;
    }
    return (struct phrase){ "" };
}

static enum role entry_role(const struct entry *entry)
{
    if (!entry || entry->kind == ENTRY_FOLDER)
        return ROLE_FOLDER;
    if (entry->deleted)
        return ROLE_DELETED;
    if (entry->damaged)
        return ROLE_DAMAGED;
    if (entry->title_pending || entry->kind == ENTRY_FILE)
        return ROLE_FAINT;
    return entry->kind == ENTRY_CARD || entry->holds != SYSTEM_NONE ? ROLE_CARD : ROLE_PANEL;
}

/* So that no state is told by colour alone. */
static const char *row_sign(const struct entry *entry, bool marked)
{
    if (marked)
        return "*";
    if (entry && entry->deleted)
        return "×";
    return entry && entry->damaged ? "!" : " ";
}

static int main_column(const struct table *table)
{
    return table->columns[0].field == FIELD_SLOT ? 1 : 0;
}

static void draw_dividers(struct canvas *canvas, const struct table *table, int y, int height,
                          enum role role)
{
    for (int i = 1; i < table->count; i++)
        canvas_fill(canvas, (struct rect){ table->x[i] - 2, y, 1, height }, role, "│");
}

static void draw_row(struct canvas *canvas, const struct pane *pane, const struct table *table,
                     size_t row, bool under_cursor)
{
    const struct entry *entry = pane_entry(pane, row);
    const bool marked = pane->rows[row].marked;
    const int y = pane->list.y + (int)(row - pane->scroll.top);
    enum role role = marked ? ROLE_MARKED : entry_role(entry);
    if (under_cursor) {
        role = marked ? ROLE_MARKED_CURSOR : ROLE_CURSOR;
        canvas_fill(canvas, (struct rect){ pane->list.x, y, pane->list.width, 1 }, role, " ");
        draw_dividers(canvas, table, y, 1, role);
    }
    const int main = main_column(table);
    if (!entry) {
        canvas_text(canvas, table->x[main], y, table->columns[main].width, role, "/..");
        return;
    }
    for (int i = 0; i < table->count; i++) {
        const struct column *column = &table->columns[i];
        canvas_field(canvas, table->x[i], y, column->width, role, fields[column->field].align,
                     field_text(canvas, pane, entry, column->field).text);
    }
    canvas_text(canvas, table->x[main] - 1, y, 1, role, row_sign(entry, marked));
}

static void draw_heads(struct canvas *canvas, const struct pane *pane, const struct table *table)
{
    bool arrow_due = pane->sort != SORT_NATURAL || pane->reversed;
    for (int i = 0; i < table->count; i++) {
        const struct column *column = &table->columns[i];
        canvas_field(canvas, table->x[i], pane->list.y - 1, column->width, ROLE_HEADER,
                     fields[column->field].align, column->head);
        if (arrow_due && fields[column->field].sort == pane->sort) {
            canvas_text(canvas, DX_MAX(table->x[i] - 1, pane->list.x), pane->list.y - 1, 1,
                        ROLE_HEADER, pane->reversed ? "↑" : "↓");
            arrow_due = false;
        }
    }
}

void pane_draw_list(struct canvas *canvas, struct pane *pane, bool active)
{
    const struct table table = lay_out(pane);
    const struct scroll *scroll = &pane->scroll;
    draw_dividers(canvas, &table, pane->list.y - 1, pane->list.height + 1, ROLE_FRAME);
    draw_heads(canvas, pane, &table);
    for (size_t row = scroll->top; row < DX_MIN(scroll->top + scroll->page, scroll->count); row++)
        draw_row(canvas, pane, &table, row, active && row == scroll->cursor);
    const struct rect track = { pane->list.x + pane->list.width, pane->list.y, 1,
                                pane->list.height };
    canvas_scrollbar(canvas, track, ROLE_FRAME, scroll->top, scroll->count);
}
