/* Turning a card's pages, and the commands that only one kind of device has. */
#include <string.h>

#include "actions.h"
#include "dexc/base/text.h"
#include "ui/widget/dialog.h"

static const char count_label[] = "Pages";
static const char massive_label[] = "A &Massive Memory Card, which turns more slowly";
static const char argument_label[] = "Value";
static const char file_label[] = "To file";

static void turn(struct ui *ui, struct page_turn page)
{
    page.massive = ui->massive_card;
    const struct job_request request = { .kind = JOB_PAGE,
                                         .store = ui_pane(ui)->store,
                                         .page = page };
    monitor_submit(ui, &request, NULL);
}

void do_next_page(struct ui *ui)
{
    turn(ui, (struct page_turn){ .count = 1 });
}

void do_previous_page(struct ui *ui)
{
    turn(ui, (struct page_turn){ .backward = true, .count = 1 });
}

static void start_turning(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    uint32_t count = 0;
    ui->massive_card = dialog_checked(dialog, massive_label);
    if (!text_to_number(dialog_text(dialog, count_label), &count) || count < 1 || count > UINT8_MAX)
        ui_notify(ui, ROLE_WARNING, "the number of pages is from 1 to %d", UINT8_MAX);
    else
        turn(ui, (struct page_turn){ .backward = dialog->scroll.cursor % 2 == 1,
                                     .fast = dialog->scroll.cursor >= 2,
                                     .count = (uint8_t)count });
}

void do_turn_pages(struct ui *ui)
{
    static const struct dialog_setup setup = { "Turn pages",
                                               { "&Turn", "&Cancel" },
                                               .pressed = start_turning };
    static const char *const ways[] = { "Forward", "Back", "Forward ten, in one jump",
                                        "Back ten, in one jump" };
    struct dialog *dialog = dialog_open(ui, &setup);
    if (!dialog)
        return;
    dialog_add(dialog, WIDGET_LIST, "");
    for (size_t i = 0; i < ARRAY_LEN(ways); i++)
        dialog_add_row(dialog, "", ways[i]);
    dialog_add_field(dialog, WIDGET_FIELD, count_label, "1");
    dialog_add_check(dialog, massive_label, ui->massive_card);
}

static void run_command(struct ui *ui, struct store *store, const struct device_command *command,
                        const char *argument)
{
    const struct job_request request = {
        .kind = JOB_COMMAND, .store = store, .name = command->name, .text = argument
    };
    monitor_submit(ui, &request, NULL);
}

static void take_argument(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    const struct device_command *command = store_command(dialog->store, dialog->number);
    const char *typed = dialog_text(dialog, argument_label);
    char path[PATH_MAX];
    if (command && !command->makes_file)
        run_command(ui, dialog->store, command, typed ? typed : dialog_choice(dialog));
    else if (command && dialog_path(ui, dialog, file_label, path))
        run_command(ui, dialog->store, command, path);
}

static void add_choices(struct dialog *dialog, const char *choices)
{
    dialog_add(dialog, WIDGET_LIST, "");
    for (choices += strspn(choices, "[|]"); *choices != '\0'; choices += strspn(choices, "[|]")) {
        const size_t length = strcspn(choices, "[|]");
        const struct phrase choice = phrase("%.*s", (int)length, choices);
        dialog_add_row(dialog, choice.text, choice.text);
        choices += length;
    }
}

static void ask_argument(struct ui *ui, struct store *store, size_t index)
{
    const struct device_command *command = store_command(store, index);
    const struct dialog_setup setup = { command->summary,
                                        { "&OK", "&Cancel" },
                                        .pressed = take_argument };
    struct dialog *dialog = dialog_open_for(ui, &setup, store);
    if (!dialog)
        return;
    dialog->number = (uint32_t)index;
    if (command->makes_file) {
        dialog_add_field(dialog, WIDGET_PATH, file_label,
                         phrase("%s/%s.bin", ui_base_folder(ui), command->name).text);
    } else if (strchr(command->argument, '|')) {
        add_choices(dialog, command->argument);
    } else {
        dialog_add_field(dialog, WIDGET_FIELD, argument_label, "");
        dialog_add_note(dialog, 1);
        buffer_printf(dialog_note(dialog), "%s", command->argument);
    }
}

static void take_command(struct ui *ui, struct dialog *dialog, int button)
{
    (void)button;
    const struct device_command *command = store_command(dialog->store, dialog->scroll.cursor);
    if (command && command->argument)
        ask_argument(ui, dialog->store, dialog->scroll.cursor);
    else if (command)
        run_command(ui, dialog->store, command, NULL);
}

void do_choose_command(struct ui *ui)
{
    struct store *store = ui_pane(ui)->store;
    const struct dialog_setup setup = { store_label(store),
                                        { "&Run", "&Cancel" },
                                        .pressed = take_command };
    struct dialog *dialog = dialog_open_for(ui, &setup, store);
    if (!dialog)
        return;
    dialog_add(dialog, WIDGET_LIST, "");
    for (size_t i = 0; store_command(store, i); i++) {
        const struct device_command *command = store_command(store, i);
        dialog_add_row(dialog, command->name,
                       phrase("%s%s", command->summary, command->argument ? "…" : "").text);
    }
}
