/* Marks, and the quick search. */
#include <string.h>
#include <utf8proc.h>

#include "actions.h"
#include "dexc/base/text.h"
#include "ui/widget/dialog.h"

static const char pattern_label[] = "Pattern";

static void mark_and_step(struct pane *pane, enum motion motion)
{
    if (pane->scroll.count > 0)
        pane_mark(pane, pane->scroll.cursor, !pane->rows[pane->scroll.cursor].marked);
    scroll_move(&pane->scroll, motion);
}

void do_mark_and_step_down(struct ui *ui)
{
    mark_and_step(ui_pane(ui), MOTION_DOWN);
}

void do_mark_and_step_up(struct ui *ui)
{
    mark_and_step(ui_pane(ui), MOTION_UP);
}

void do_invert_marks(struct ui *ui)
{
    struct pane *pane = ui_pane(ui);
    for (size_t row = 0; row < pane->scroll.count; row++) {
        const struct entry *entry = pane_entry(pane, row);
        pane_mark(pane, row, entry && entry->kind != ENTRY_FOLDER && !pane->rows[row].marked);
    }
}

/* A word with no wildcard may stand anywhere. */
static bool entry_matches(const struct pane *pane, const struct entry *entry, const char *pattern)
{
    const char *texts[] = { pane_entry_name(pane, entry), entry->info.title, entry->info.code };
    /* Which of a folder's titles are known depends on what has been on the screen. */
    const size_t count = pane_is_folder(pane) ? 1 : ARRAY_LEN(texts);
    for (size_t i = 0; i < count; i++) {
        if (strpbrk(pattern, "*?[") ? text_matches(pattern, texts[i])
                                    : text_contains(texts[i], pattern))
            return true;
    }
    return false;
}

static void apply_pattern(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    struct pane *pane = ui_pane(ui);
    const char *pattern = dialog_text(dialog, pattern_label);
    const bool mark = dialog->number != 0;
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

static void ask_pattern(struct ui *ui, bool mark)
{
    const struct dialog_setup setup = { mark ? "Mark" : "Unmark",
                                        { "&OK", "&Cancel" },
                                        .pressed = apply_pattern };
    struct dialog *dialog = dialog_open(ui, &setup);
    if (!dialog)
        return;
    dialog->number = mark;
    dialog_add_field(dialog, WIDGET_FIELD, pattern_label, "*");
    dialog_add_note(dialog, 1);
    buffer_printf(dialog_note(dialog), "Part of a %s, or a pattern with * and ?",
                  pane_is_folder(ui_pane(ui)) ? "file's name" : "title or name");
}

void do_mark_by_pattern(struct ui *ui)
{
    ask_pattern(ui, true);
}

void do_unmark_by_pattern(struct ui *ui)
{
    ask_pattern(ui, false);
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
    if (!pane_search(pane, ui->search, pane->scroll.cursor))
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
    const struct request *request = keymap_find(&ui->settings.keymap, key, false);
    if (key_is_text(key)) {
        lengthen_search(ui, key);
    } else if (key == K_BACKSPACE) {
        shorten_search(ui);
    } else if (request && request->run == do_start_search) {
        pane_search(ui_pane(ui), ui->search, ui_pane(ui)->scroll.cursor + 1);
    } else {
        ui->searching = false;
        return key == K_ESCAPE;
    }
    return true;
}
