#include <stdio.h>
#include <string.h>

#include "command.h"
#include "dexc/base/text.h"

enum { HELP_WIDTH = 80 };

static const char stores[] =
    "A PLACE is a port (/dev/ttyUSB0), a bridge (tcp://HOST:PORT), auto for the one\n"
    "device with a card in it, ique: or ps3mca:, a simulator (sim:ps1:FILE), an\n"
    "image, a single save or a folder. PLACE#2 is a file's second pak or a console's\n"
    "second slot. A SAVE is a slot number, a name, a path on a disk, or a shell\n"
    "pattern over names and titles.\n";

static void print_options(uint32_t chosen)
{
    for (enum option_id id = 0; id < OPTION_COUNT; id++) {
        const struct option_info *option = option_info(id);
        char left[64];
        if (!(chosen & OPTION_BIT(id)))
            continue;
        text_format(left, sizeof left, "%.*s--%s %s", option->letter ? 4 : 0,
                    (const char[]){ '-', option->letter, ',', ' ' }, option->name,
                    option->value ? option->value : "");
        printf("  %-18s %s\n", left, option->summary);
    }
}

/* Text that has line ends of its own is laid out already. */
static void print_wrapped(const char *text)
{
    while (*text != '\0') {
        size_t length = strcspn(text, "\n");
        if (length >= HELP_WIDTH && text[length] == '\0') {
            const char *space = memrchr(text, ' ', HELP_WIDTH);
            length = space ? (size_t)(space - text) : length;
        }
        printf("%.*s\n", (int)length, text);
        text += length + (text[length] != '\0');
    }
}

static void print_overview(void)
{
    puts("Dex Commander manages console saves on real hardware and in image files.\n\n"
         "Usage: dexc [LEFT [RIGHT]]   the two panes\n"
         "       dexc --demo           the same on simulated devices, with made-up saves\n"
         "       dexc COMMAND ...      one job, for scripts and the keyboard\n\n"
         "Commands:");
    struct command command;
    for (size_t i = 0; command_at(i, &command); i++)
        printf("  %-14s %s\n", command.help.name, command.help.summary);
    puts("\nOptions, which may stand anywhere:");
    print_options(GENERAL_OPTIONS);
    printf("\n%s\n`dexc COMMAND --help` has an example of each; `man dexc` has more.\n", stores);
}

void help_print(const struct command *command)
{
    if (!command) {
        print_overview();
        return;
    }
    printf("Usage: dexc %s%s%s\n\n%c%s.\n", command->help.name, command->help.usage[0] ? " " : "",
           command->help.usage, command->help.summary[0] - 'a' + 'A', command->help.summary + 1);
    if (command->help.details)
        print_wrapped(command->help.details);
    if (command->options != 0) {
        puts("\nOptions:");
        print_options(command->options);
    }
    printf("\nExample:\n  %s\n\n`dexc --help` explains places, saves and the general options.\n",
           command->help.example);
}
