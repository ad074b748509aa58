/* Turning a card's pages, and the commands that only one kind of device has. */
#include <string.h>

#include "actions.h"
#include "dexc/base/text.h"

static void turn(struct ui *ui, struct page_turn page)
{
    page.massive = ui->massive_card;
    const struct job_request request = { .kind = JOB_PAGE,
                                         .store = ui_pane(ui)->store,
                                         .page = page };
    ui_submit(ui, &request, NULL);
}

void do_turn_page(struct ui *ui, int step)
{
    turn(ui, (struct page_turn){ .backward = step < 0, .count = 1 });
}

static void start_turning(struct ui *ui, struct form *form)
{
    uint32_t count = 0;
    ui->massive_card = dialog_checked(&form->dialog, ID_CHECK);
    if (!text_to_number(dialog_text(&form->dialog, ID_FIELD), &count) || count < 1 ||
        count > UINT8_MAX)
        ui_notify(ui, ROLE_WARNING, "the number of pages is from 1 to %d", UINT8_MAX);
    else
        turn(ui, (struct page_turn){ .backward = form->dialog.scroll.cursor % 2 == 1,
                                     .fast = form->dialog.scroll.cursor >= 2,
                                     .count = (uint8_t)count });
}

void do_turn_pages(struct ui *ui)
{
    static const char *const ways[] = { "Forward", "Back", "Forward ten, in one jump",
                                        "Back ten, in one jump" };
    struct form *form = ui_open_form(ui, "Turn pages", "&Turn", start_turning);
    dialog_add_list(&form->dialog, 1);
    for (size_t i = 0; i < ARRAY_LEN(ways); i++)
        dialog_add_row(&form->dialog, 0, "", ways[i]);
    dialog_add_field(&form->dialog, ID_FIELD, "Pages", "1");
    dialog_add_check(&form->dialog, ID_CHECK, "A &Massive Memory Card, which turns more slowly",
                     ui->massive_card);
}

static void run_command(struct ui *ui, struct store *store, const struct device_command *command,
                        const char *argument)
{
    const struct job_request request = { .kind = JOB_COMMAND,
                                         .store = store,
                                         .command = { command->name, argument } };
    ui_submit(ui, &request, NULL);
}

static void take_argument(struct ui *ui, struct form *form)
{
    const struct device_command *command = store_command(form->store, form->number);
    const char *value = dialog_widget(&form->dialog, ID_LIST)
                            ? dialog_choice(&form->dialog).value
                            : dialog_text(&form->dialog, ID_FIELD);
    char path[PATH_MAX];
    if (command && !command->makes_file)
        run_command(ui, form->store, command, value);
    else if (command && dialog_path(&form->dialog, path))
        run_command(ui, form->store, command, path);
}

static void add_choices(struct form *form, const char *choices)
{
    dialog_add_list(&form->dialog, 1);
    for (choices += strspn(choices, "[|]"); *choices != '\0'; choices += strspn(choices, "[|]")) {
        const size_t length = strcspn(choices, "[|]");
        const struct phrase choice = phrase("%.*s", (int)length, choices);
        dialog_add_row(&form->dialog, 0, choice.text, choice.text);
        choices += length;
    }
}

static void ask_argument(struct ui *ui, struct store *store, size_t index)
{
    const struct device_command *command = store_command(store, index);
    struct form *form = ui_open_form(ui, command->summary, "&OK", take_argument);
    form_set_store(form, store);
    form->number = (uint32_t)index;
    if (command->makes_file) {
        dialog_add_path(&form->dialog, "To file",
                        phrase("%s/%s.bin", ui_base_folder(ui), command->name).text);
    } else if (strchr(command->argument, '|')) {
        add_choices(form, command->argument);
    } else {
        dialog_add_field(&form->dialog, ID_FIELD, "Value", "");
        dialog_add_note(&form->dialog, 1, command->argument);
    }
}

static void take_command(struct ui *ui, struct form *form)
{
    const struct device_command *command = store_command(form->store, form->dialog.scroll.cursor);
    if (command && command->argument)
        ask_argument(ui, form->store, form->dialog.scroll.cursor);
    else if (command)
        run_command(ui, form->store, command, NULL);
}

void do_choose_command(struct ui *ui)
{
    struct store *store = ui_pane(ui)->store;
    struct form *form = ui_open_form(ui, store_label(store), "&Run", take_command);
    form_set_store(form, store);
    dialog_add_list(&form->dialog, 1);
    for (size_t i = 0; store_command(store, i); i++) {
        const struct device_command *command = store_command(store, i);
        dialog_add_row(&form->dialog, 0, command->name,
                       phrase("%s%s", command->summary, command->argument ? "…" : "").text);
    }
}
