/* A pane's rows, in columns. */
#include "pane_draw.h"

#include "wording.h"

static const struct {
    enum align align;
    enum sort_key sort;
} fields[] = {
    [COLUMN_SLOT] = { ALIGN_RIGHT, SORT_NATURAL }, [COLUMN_LABEL] = { ALIGN_LEFT, SORT_TITLE },
    [COLUMN_TITLE] = { ALIGN_LEFT, SORT_TITLE },   [COLUMN_NAME] = { ALIGN_EXTENSION, SORT_NAME },
    [COLUMN_CODE] = { ALIGN_LEFT, SORT_NAME },     [COLUMN_REGION] = { ALIGN_LEFT, SORT_REGION },
    [COLUMN_UNITS] = { ALIGN_RIGHT, SORT_SIZE },   [COLUMN_SIZE] = { ALIGN_RIGHT, SORT_SIZE },
    [COLUMN_DATE] = { ALIGN_LEFT, SORT_DATE },
};

/* These suit any files. */
static const struct column folder_columns[MOST_PANE_COLUMNS] = {
    { COLUMN_NAME, "Name", 0, 0 },
    { COLUMN_TITLE, "Title", 0, 30 },
    { COLUMN_SIZE, "Size", 4, 52 },
    { COLUMN_DATE, "Changed", 16, 76 },
};

/* Each column has a space on either side, but for the last, which the frame closes. */
struct table {
    struct column columns[MOST_PANE_COLUMNS];
    int x[MOST_PANE_COLUMNS];
    int count;
};

static struct table lay_out(const struct pane *pane)
{
    const struct card_type *type = store_listing(pane->store)->type;
    const struct column *layout =
        type && type->columns[0].field != COLUMN_END ? type->columns : folder_columns;
    struct table table = { .count = 0 };
    int spare = pane->list.width + 2;
    int flexible = 0;
    for (; layout->field != COLUMN_END; layout++) {
        if (pane->list.width < layout->needs)
            continue;
        table.columns[table.count++] = *layout;
        spare -= layout->width + 3;
        flexible += layout->width == 0;
    }
    /* The mark goes after the slot's number, so that column needs no space before it. */
    const int slot_shift = table.columns[0].field == COLUMN_SLOT ? 1 : 0;
    spare += slot_shift;
    int x = pane->list.x + 1 - slot_shift;
    for (int i = 0; i < table.count; i++) {
        struct column *column = &table.columns[i];
        if (column->width == 0 && flexible > 0) {
            column->width = DX_MAX(spare, 0) / flexible--;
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

static struct phrase field_text(const struct canvas *canvas, const struct pane *pane,
                                const struct entry *entry, enum column_field field)
{
    switch (field) {
    case COLUMN_SLOT:
        return phrase("%u", entry->slot);
    case COLUMN_LABEL:
        return entry_phrase(canvas, entry);
    case COLUMN_TITLE:
        return phrase("%s", entry->info.title);
    case COLUMN_NAME:
        return phrase("%s%s", entry->kind == ENTRY_FOLDER ? "/" : "",
                      printable_phrase(pane_entry_name(pane, entry)).text);
    case COLUMN_CODE:
        return phrase("%s", entry->info.code);
    case COLUMN_REGION:
        return phrase("%s", entry->info.region);
    case COLUMN_UNITS:
        return phrase("%u", entry->units);
    case COLUMN_SIZE:
        if (entry->kind != ENTRY_FOLDER)
            return size_phrase(entry->info.size);
        break;
    case COLUMN_DATE:
        return date_phrase(entry->modified);
    case COLUMN_END:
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
    return entry->kind == ENTRY_CARD || entry->holds ? ROLE_CARD : ROLE_PANEL;
}

/* So that no state is shown by colour alone. */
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
    return table->columns[0].field == COLUMN_SLOT ? 1 : 0;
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

static void draw_headings(struct canvas *canvas, const struct pane *pane, const struct table *table)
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

void pane_draw_list(struct canvas *canvas, const struct pane *pane, bool active)
{
    const struct table table = lay_out(pane);
    const struct scroll *scroll = &pane->scroll;
    draw_dividers(canvas, &table, pane->list.y - 1, pane->list.height + 1, ROLE_FRAME);
    draw_headings(canvas, pane, &table);
    for (size_t row = scroll->top; row < DX_MIN(scroll->top + scroll->page, scroll->count); row++)
        draw_row(canvas, pane, &table, row, active && row == scroll->cursor);
    scroll_draw_bar(canvas, scroll, pane->area, pane->list.y, ROLE_FRAME);
}
