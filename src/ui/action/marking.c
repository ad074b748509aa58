/* Marks, and the quick search. */
#include <string.h>
#include <strings.h>
#include <utf8proc.h>

#include "actions.h"
#include "dexc/base/text.h"

void do_mark_and_move(struct ui *ui, int motion)
{
    pane_toggle_mark(ui_pane(ui));
    scroll_move(&ui_pane(ui)->scroll, (enum motion)motion);
}

void do_invert_marks(struct ui *ui)
{
    struct pane *pane = ui_pane(ui);
    for (size_t row = 0; row < pane->scroll.count; row++) {
        const struct entry *entry = pane_entry(pane, row);
        pane_mark(pane, row, entry && entry->kind != ENTRY_FOLDER && !pane->rows[row].marked);
    }
}

/* A word with no wildcard matches anywhere in the text. */
static bool entry_matches(const struct pane *pane, const struct entry *entry, const char *pattern)
{
    const char *texts[] = { pane_entry_name(pane, entry), entry->info.title, entry->info.code };
    /* A folder knows only the titles that have been on the screen, so it goes by names alone. */
    const size_t count = pane_holds_files(pane) ? 1 : ARRAY_LEN(texts);
    for (size_t i = 0; i < count; i++) {
        if (strpbrk(pattern, "*?[") ? text_matches(pattern, texts[i])
                                    : text_contains(texts[i], pattern))
            return true;
    }
    return false;
}

static void apply_pattern(struct ui *ui, struct form *form)
{
    struct pane *pane = ui_pane(ui);
    const char *pattern = dialog_text(&form->dialog, ID_FIELD);
    const bool mark = form->number != 0;
    size_t matches = 0;
    for (size_t row = 0; row < pane->scroll.count && pattern[0] != '\0'; row++) {
        const struct entry *entry = pane_entry(pane, row);
        if (entry && (!mark || entry->kind != ENTRY_FOLDER) &&
            entry_matches(pane, entry, pattern)) {
            pane_mark(pane, row, mark);
            matches++;
        }
    }
    if (matches == 0)
        ui_notify(ui, ROLE_WARNING, "nothing here matches “%s”", pattern);
}

void do_mark_by_pattern(struct ui *ui, int mark)
{
    struct form *form = ui_open_form(ui, mark ? "Mark" : "Unmark", "&OK", apply_pattern);
    form->number = (uint32_t)mark;
    dialog_add_field(&form->dialog, ID_FIELD, "Pattern", "*");
    dialog_add_note(&form->dialog, 1, "");
    buffer_printf(dialog_note(&form->dialog), "Part of a %s, or a pattern with * and ?",
                  pane_holds_files(ui_pane(ui)) ? "file's name" : "title or name");
}

static bool is_plain_ascii(const char *text)
{
    while (*text >= ' ' && *text < 0x7F && !strchr("*?", *text))
        text++;
    return *text == '\0';
}

/* Folding every name of a large folder would take too long for each key. */
static bool search_matches(const char *text, const char *typed, bool anywhere)
{
    if (is_plain_ascii(typed))
        return anywhere ? strcasestr(text, typed) != NULL
                        : strncasecmp(text, typed, strlen(typed)) == 0;
    char pattern[SAVE_TITLE_SIZE];
    text_format(pattern, sizeof pattern, "%s%s*", anywhere ? "*" : "", typed);
    return text[0] != '\0' && text_matches(pattern, text);
}

/* Moves the cursor to the next row from `first` on, wrapping at the end, whose name or title begins
 * with or else contains `text`. */
static bool go_to_match(struct pane *pane, const char *text, size_t first)
{
    const size_t count = pane->scroll.count;
    for (size_t step = 0; count > 0 && step < 2 * count; step++) {
        const size_t row = (first + step) % count;
        const struct entry *entry = pane_entry(pane, row);
        if (entry && (search_matches(entry->info.title, text, step >= count) ||
                      search_matches(pane_entry_name(pane, entry), text, step >= count))) {
            pane->scroll.cursor = row;
            return true;
        }
    }
    return false;
}

void do_start_search(struct ui *ui)
{
    ui->searching = true;
    ui->search[0] = '\0';
}

/* As in Midnight Commander, a letter that matches nothing is not taken. */
static void lengthen_search(struct ui *ui, uint32_t character)
{
    struct pane *pane = ui_pane(ui);
    const size_t length = strlen(ui->search);
    char encoded[5] = "";
    utf8proc_encode_char((int32_t)character, (uint8_t *)encoded);
    text_copy(ui->search + length, sizeof ui->search - length, encoded);
    if (!go_to_match(pane, ui->search, pane->scroll.cursor))
        ui->search[length] = '\0';
}

static void shorten_search(struct ui *ui)
{
    size_t length = strlen(ui->search);
    while (length > 0 && (ui->search[--length] & 0xC0) == 0x80)
        continue;
    ui->search[length] = '\0';
}

bool search_take_key(struct ui *ui, uint32_t key)
{
    const struct action *action = keymap_find(&ui->settings.keymap, key, false);
    if (key_is_text(key)) {
        lengthen_search(ui, key);
    } else if (key == K_BACKSPACE) {
        shorten_search(ui);
    } else if (action && action->run == do_start_search) {
        go_to_match(ui_pane(ui), ui->search, ui_pane(ui)->scroll.cursor + 1);
    } else {
        ui->searching = false;
        return key == K_ESCAPE;
    }
    return true;
}
