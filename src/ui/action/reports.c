/* Jobs that only look, and what they find: checks, details, differences and searches. */
#include <stdlib.h>
#include <string.h>

#include "actions.h"
#include "dexc/base/text.h"
#include "ui/widget/dialog.h"
#include "ui/widget/prose.h"

enum { MOST_FOUND = 2000 };

static const char text_label[] = "Find";
static const char folder_label[] = "Below";

static void start_repair(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    struct job_request request = dialog_request(dialog, JOB_CHECK);
    request.repair = true;
    request.confirmed = true;
    monitor_submit(ui, &request, NULL);
}

static void show_check(struct ui *ui, const struct tracked_job *tracked)
{
    const struct job_result *result = job_result(tracked->job);
    if (!result->found_fault) {
        monitor_report(ui, tracked);
        return;
    }
    const struct dialog_setup setup = { job_title(tracked->job),
                                        { "&Close",
                                          session_read_only(ui->session) ? NULL : "&Repair" },
                                        .pressed = start_repair };
    struct dialog *dialog = dialog_open_for(ui, &setup, tracked->store);
    if (!dialog)
        return;
    struct buffer *text = dialog_add_text(dialog);
    prose_add_lines(text, &result->report);
    buffer_printf(text, "\nRepair mends what can be mended, and can be undone.\n");
}

void do_check_card(struct ui *ui)
{
    monitor_submit(ui, &(struct job_request){ .kind = JOB_CHECK, .store = ui_pane(ui)->store },
                   show_check);
}

static void show_details(struct ui *ui, const struct tracked_job *tracked)
{
    const struct job_result *result = job_result(tracked->job);
    struct lines warnings = { 0 };
    const struct lines *listed = &store_listing(tracked->store)->warnings;
    lines_add_all(&warnings, &result->warnings);
    for (size_t i = 0; i < listed->count; i++) {
        if (!lines_have(&warnings, listed->items[i]))
            lines_add(&warnings, "%s", listed->items[i]);
    }
    struct buffer text = { 0 };
    prose_add_facts(&text, &result->facts);
    for (size_t i = 0; i < warnings.count; i++) {
        buffer_printf(&text, "Warning\t");
        prose_add_sentence(&text, warnings.items[i]);
    }
    dialog_tell(ui, store_name(tracked->store), buffer_text(&text), false);
    buffer_release(&text);
    lines_release(&warnings);
}

void do_show_details(struct ui *ui)
{
    monitor_submit(ui, &(struct job_request){ .kind = JOB_INFO, .store = ui_pane(ui)->store },
                   show_details);
}

static void keep_details(struct ui *ui, const struct tracked_job *tracked)
{
    for (int side = 0; side < 2; side++) {
        struct pane *pane = &ui->panes[side];
        if (pane->store != tracked->store)
            continue;
        facts_release(&pane->details);
        facts_add_main(&pane->details, &job_result(tracked->job)->facts);
    }
}

void fetch_disk_details(struct ui *ui)
{
    for (int side = 0; side < 2; side++) {
        struct pane *pane = &ui->panes[side];
        if (!pane->store || pane->details_asked || store_kind(pane->store) != STORE_IMAGE ||
            !store_abilities(pane->store).folders ||
            (store_state(pane->store) != STORE_READY &&
             store_state(pane->store) != STORE_UNFORMATTED))
            continue;
        pane->details_asked = true;
        monitor_submit_unbidden(ui, &(struct job_request){ .kind = JOB_INFO, .store = pane->store },
                                keep_details);
    }
}

static void mark_differences(struct ui *ui, const struct tracked_job *tracked)
{
    const struct job_result *result = job_result(tracked->job);
    for (int side = 0; side < 2; side++) {
        struct pane *pane = &ui->panes[side];
        if (pane->store != tracked->store && pane->store != tracked->target)
            continue;
        pane_clear_marks(pane);
        for (size_t i = 0; i < result->match_count; i++) {
            const struct match *match = &result->matches[i];
            if (pane->store == (match->in_target ? tracked->target : tracked->store))
                pane_mark_entry(pane, &match->entry);
        }
    }
    if (!result->found_fault) {
        monitor_report(ui, tracked);
        return;
    }
    struct buffer text = { 0 };
    if (result->match_count > 0)
        buffer_printf(&text, "\fWhat differs is now marked.\n\n");
    prose_add_lines(&text, &result->report);
    dialog_tell(ui, job_title(tracked->job), buffer_text(&text), false);
    buffer_release(&text);
}

void do_compare_panes(struct ui *ui)
{
    const struct job_request request = { .kind = JOB_DIFF,
                                         .store = ui->panes[0].store,
                                         .target = ui->panes[1].store };
    if (request.store && request.target)
        monitor_submit(ui, &request, mark_differences);
}

static void go_to_found(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    if (dialog->scroll.cursor >= dialog->entry_count)
        return;
    ui_open(ui, ui_pane(ui), dialog_choice(dialog));
    pane_seek(ui_pane(ui), dialog->entries[dialog->scroll.cursor].info.name);
}

static void add_found(struct ui *ui, struct dialog *dialog, const struct match *match,
                      const char *folder)
{
    const size_t length = strlen(folder);
    const bool below = text_starts_with(match->spec, folder) && match->spec[length] == '/';
    char where[SAVE_NAME_SIZE];
    text_printable(below ? match->spec + length + 1 : match->spec, where, sizeof where);
    dialog->entries[dialog->entry_count++] = match->entry;
    dialog_add_row(dialog, match->spec,
                   phrase("%s\t%s\t%s", entry_phrase(&ui->canvas, &match->entry).text,
                          match->entry.info.code, where)
                       .text);
}

static void show_found(struct ui *ui, const struct tracked_job *tracked)
{
    const struct job_result *result = job_result(tracked->job);
    const size_t count = DX_MIN(result->match_count, MOST_FOUND);
    if (count == 0) {
        ui_notify(ui, ROLE_WARNING, "%s: no save matches", job_title(tracked->job));
        return;
    }
    const struct phrase title =
        count < result->match_count
            ? phrase("The first %zu of %zu saves found", count, result->match_count)
            : phrase("%zu save%s found", count, text_plural(count));
    const struct dialog_setup setup = { title.text,
                                        { "&Go to it", "&Close" },
                                        .pressed = go_to_found };
    struct dialog *dialog = dialog_open(ui, &setup);
    if (!dialog)
        return;
    dialog_add(dialog, WIDGET_LIST, "");
    dialog->entries = calloc(count, sizeof *dialog->entries);
    for (size_t i = 0; dialog->entries && i < count; i++)
        add_found(ui, dialog, &result->matches[i], store_spec(tracked->store));
}

static void start_find(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    char folder[PATH_MAX];
    const char *text = dialog_text(dialog, text_label);
    if (text[0] == '\0' || !dialog_path(ui, dialog, folder_label, folder))
        return;
    const struct job_request request = { .kind = JOB_FIND,
                                         .store = store_open(ui->session, folder),
                                         .text = text };
    if (request.store)
        monitor_submit(ui, &request, show_found);
    store_release(request.store);
}

void do_find_save(struct ui *ui)
{
    static const struct dialog_setup setup = { "Find a save",
                                               { "&Find", "&Cancel" },
                                               .pressed = start_find };
    struct dialog *dialog = dialog_open(ui, &setup);
    if (!dialog)
        return;
    buffer_printf(dialog_add_text(dialog), "By title, name or code, on every card below a folder.");
    dialog_add_field(dialog, WIDGET_FIELD, text_label, "");
    dialog_add_field(dialog, WIDGET_PATH, folder_label, ui_base_folder(ui));
}
