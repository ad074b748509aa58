/* Jobs that only read, and what they find: checks, details, differences and searches. */
#include <stdlib.h>
#include <string.h>

#include "actions.h"
#include "dexc/base/text.h"
#include "ui/widget/markup.h"

enum { MOST_FOUND = 2000 };

static void start_repair(struct ui *ui, struct form *form)
{
    struct job_request request = form_request(form, JOB_CHECK);
    request.check.repair = true;
    request.confirmed = true;
    ui_submit(ui, &request, NULL);
}

static void show_check(struct ui *ui, const struct tracked_job *tracked)
{
    const struct job_result *result = job_result(tracked->job);
    if (!result->found_fault) {
        show_usual_result(ui, tracked);
        return;
    }
    struct form *form = ui_open_form(ui, job_title(tracked->job), NULL, start_repair);
    form_set_store(form, tracked->store);
    dialog_add_button(&form->dialog, "&Close", BUTTON_CANCEL);
    if (!session_read_only(ui->session))
        dialog_add_button(&form->dialog, "&Repair", BUTTON_OK);
    struct buffer *text = dialog_add_text(&form->dialog);
    markup_add_lines(text, &result->report);
    buffer_printf(text, "\nRepair mends what can be mended, and can be undone.\n");
}

void do_check_card(struct ui *ui)
{
    ui_submit(ui, &(struct job_request){ .kind = JOB_CHECK, .store = ui_pane(ui)->store },
              show_check);
}

static void show_details(struct ui *ui, const struct tracked_job *tracked)
{
    const struct job_result *result = job_result(tracked->job);
    DX_AUTO(lines) warnings = { 0 };
    const struct lines *listed = &store_listing(tracked->store)->warnings;
    lines_add_all(&warnings, &result->warnings);
    for (size_t i = 0; i < listed->count; i++) {
        if (!lines_have(&warnings, listed->items[i]))
            lines_add(&warnings, "%s", listed->items[i]);
    }
    struct buffer *text = ui_open_message(ui, store_name(tracked->store), false);
    markup_add_facts(text, &result->facts);
    for (size_t i = 0; i < warnings.count; i++) {
        buffer_printf(text, "Warning\t");
        markup_add_sentence(text, warnings.items[i]);
    }
}

void do_show_details(struct ui *ui)
{
    ui_submit(ui, &(struct job_request){ .kind = JOB_INFO, .store = ui_pane(ui)->store },
              show_details);
}

static void keep_details(struct ui *ui, const struct tracked_job *tracked)
{
    for (int side = 0; side < 2; side++) {
        struct pane *pane = &ui->screen.panes[side];
        if (pane->store != tracked->store)
            continue;
        facts_release(&pane->details);
        facts_add_main(&pane->details, &job_result(tracked->job)->facts);
    }
}

void fetch_disk_details(struct ui *ui)
{
    for (int side = 0; side < 2; side++) {
        struct pane *pane = &ui->screen.panes[side];
        if (!pane->store || pane->details_asked || !store_abilities(pane->store).whole_paths ||
            (store_state(pane->store) != STORE_READY &&
             store_state(pane->store) != STORE_UNFORMATTED))
            continue;
        pane->details_asked = true;
        ui_submit_silently(ui, &(struct job_request){ .kind = JOB_INFO, .store = pane->store },
                           keep_details);
    }
}

static void mark_differences(struct ui *ui, const struct tracked_job *tracked)
{
    const struct job_result *result = job_result(tracked->job);
    for (int side = 0; side < 2; side++) {
        struct pane *pane = &ui->screen.panes[side];
        if (pane->store != tracked->store && pane->store != tracked->target)
            continue;
        pane_clear_marks(pane);
        for (size_t i = 0; i < result->found.count; i++) {
            const struct save_match *match = &result->found.matches[i];
            if (pane->store == (match->in_other ? tracked->target : tracked->store))
                pane_mark_entry(pane, &match->entry);
        }
    }
    if (!result->found_fault) {
        show_usual_result(ui, tracked);
        return;
    }
    struct buffer *text = ui_open_message(ui, job_title(tracked->job), false);
    if (result->found.count > 0)
        buffer_printf(text, "\fWhat differs is now marked.\n\n");
    markup_add_lines(text, &result->report);
}

void do_compare_panes(struct ui *ui)
{
    const struct job_request request = { .kind = JOB_DIFF,
                                         .store = ui->screen.panes[0].store,
                                         .diff.other = ui->screen.panes[1].store };
    if (request.store && request.diff.other)
        ui_submit(ui, &request, mark_differences);
}

static void go_to_found(struct ui *ui, struct form *form)
{
    if (form->dialog.scroll.cursor >= form->entry_count)
        return;
    ui_open(ui, ui_pane(ui), dialog_choice(&form->dialog).value);
    pane_seek(ui_pane(ui), form->entries[form->dialog.scroll.cursor].info.name);
}

static void add_found(struct ui *ui, struct form *form, const struct save_match *match,
                      const char *folder)
{
    const size_t length = strlen(folder);
    const bool below = text_starts_with(match->spec, folder) && match->spec[length] == '/';
    const struct phrase where = printable_phrase(below ? match->spec + length + 1 : match->spec);
    form->entries[form->entry_count++] = match->entry;
    dialog_add_row(&form->dialog, 0, match->spec,
                   phrase("%s\t%s\t%s", entry_phrase(&ui->canvas, &match->entry).text,
                          match->entry.info.code, where.text)
                       .text);
}

static void show_found(struct ui *ui, const struct tracked_job *tracked)
{
    const struct job_result *result = job_result(tracked->job);
    const size_t count = DX_MIN(result->found.count, MOST_FOUND);
    if (count == 0) {
        ui_notify(ui, ROLE_WARNING, "%s: no save matches", job_title(tracked->job));
        return;
    }
    const struct phrase title =
        count < result->found.count
            ? phrase("The first %zu of %zu saves found", count, result->found.count)
            : phrase("%zu save%s found", count, text_plural(count));
    struct form *form = ui_open_form(ui, title.text, NULL, go_to_found);
    dialog_add_button(&form->dialog, "&Go to it", BUTTON_OK);
    dialog_add_button(&form->dialog, "&Close", BUTTON_CANCEL);
    dialog_add_list(&form->dialog, 1);
    form->entries = calloc(count, sizeof *form->entries);
    for (size_t i = 0; form->entries && i < count; i++)
        add_found(ui, form, &result->found.matches[i], store_spec(tracked->store));
}

static void start_find(struct ui *ui, struct form *form)
{
    char folder[PATH_MAX];
    const char *text = dialog_text(&form->dialog, ID_FIELD);
    if (text[0] == '\0' || !dialog_path(&form->dialog, folder))
        return;
    const struct job_request request = { .kind = JOB_FIND,
                                         .store = store_open(ui->session, folder),
                                         .find.text = text };
    if (request.store)
        ui_submit(ui, &request, show_found);
    store_release(request.store);
}

void do_find_save(struct ui *ui)
{
    struct form *form = ui_open_form(ui, "Find a save", "&Find", start_find);
    buffer_printf(dialog_add_text(&form->dialog),
                  "By title, name or code, on every card below a folder.");
    dialog_add_field(&form->dialog, ID_FIELD, "Find", "");
    dialog_add_path(&form->dialog, "Below", ui_base_folder(ui));
}
