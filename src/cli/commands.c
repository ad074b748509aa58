#include <string.h>

#include "command.h"
#include "dexc/base/text.h"

#define ANY SIZE_MAX
#define COPY_OPTIONS                                                                               \
    (OPTION_BIT(OPTION_FORMAT) | OPTION_BIT(OPTION_AS) | OPTION_BIT(OPTION_SKIP_EXISTING))

static const struct command commands[] = {
    { .help = { .name = "devices",
                .usage = "",
                .summary = "list ports and USB devices, and what answers on each",
                .details =
                    "USB serial adapters, and ports that have answered before, are probed. Other "
                    "ports are only listed: name one as a place to open it.",
                .example = "dexc devices",
                .other_names = "ports scan detect" },
      .run = command_devices },
    { .help = { .name = "ls",
                .usage = "PLACE",
                .summary = "list the saves",
                .example = "dexc ls /dev/ttyUSB0 --all",
                .other_names = "list dir show",
                .least_words = 1,
                .most_words = 1 },
      .options = OPTION_BIT(OPTION_ALL),
      .run = command_ls },
    { .help = { .name = "cat",
                .usage = "PLACE [SAVE]",
                .summary = "write a save's bare data to standard output",
                .example = "dexc cat card.mcr 1 | sha256sum",
                .other_names = "read get",
                .least_words = 1,
                .most_words = 2 },
      .run = command_cat },
    { .help = { .name = "cp",
                .usage = "FROM [SAVE...] TO",
                .summary = "copy saves to a card, a folder or a new file",
                .details = "With no SAVE, all are copied. A new file's extension, or --format, "
                           "chooses its "
                           "format; a TO that ends in a slash is made as a folder. --yes replaces "
                           "saves of "
                           "the same name.",
                .example = "dexc cp /dev/ttyUSB0 'Moon Rally*' /dev/ttyUSB1",
                .other_names = "copy export import put extract",
                .least_words = 2,
                .most_words = ANY },
      .options = COPY_OPTIONS,
      .kind = JOB_COPY,
      .run = command_copy },
    { .help = { .name = "mv",
                .usage = "FROM [SAVE...] TO",
                .summary = "copy saves, verify them, then delete the originals",
                .example = "dexc mv /dev/ttyUSB0 3 archive/",
                .other_names = "move",
                .least_words = 2,
                .most_words = ANY },
      .options = COPY_OPTIONS,
      .kind = JOB_MOVE,
      .run = command_copy },
    { .help = { .name = "rm",
                .usage = "PLACE SAVE...",
                .summary = "delete saves",
                .example = "dexc rm card.mcr 2 5",
                .other_names = "delete del remove erase",
                .least_words = 2,
                .most_words = ANY },
      .kind = JOB_DELETE,
      .run = command_on_saves },
    { .help = { .name = "undelete",
                .usage = "PLACE SAVE...",
                .summary = "bring back deleted PlayStation saves",
                .details = "`dexc ls PLACE --all` shows the deleted saves, whoever deleted them.",
                .example = "dexc undelete card.mcr 2",
                .other_names = "recover",
                .least_words = 2,
                .most_words = ANY },
      .kind = JOB_UNDELETE,
      .run = command_on_saves },
    { .help = { .name = "edit",
                .usage = "PLACE SAVE",
                .summary = "change a save's name, region or comment",
                .details = "A game finds its save by name, and changing the region does not "
                           "convert the data.",
                .example = "dexc edit card.gme 1 --comment 'before the last race'",
                .other_names = "rename",
                .least_words = 2,
                .most_words = 2 },
      .options = OPTION_BIT(OPTION_NAME) | OPTION_BIT(OPTION_REGION) | OPTION_BIT(OPTION_COMMENT) |
                 OPTION_BIT(OPTION_ATTRIBUTES),
      .run = command_edit },
    { .help = { .name = "mkdir",
                .usage = "PLACE PATH",
                .summary = "make a folder on a 64DD disk",
                .example = "dexc mkdir disk.ndd /PICTURES",
                .least_words = 2,
                .most_words = 2 },
      .run = command_mkdir },
    { .help = { .name = "backup",
                .usage = "[PLACE [FILE]]",
                .summary = "save every byte of a card",
                .details = "PLACE is `auto` unless named. With no FILE, or a folder, the backup "
                           "gets a dated "
                           "name; - is standard output. An iQue's backup is a folder.",
                .example = "dexc backup auto card.mcr",
                .other_names = "dump save",
                .most_words = 2 },
      .options = OPTION_BIT(OPTION_QUICK) | OPTION_BIT(OPTION_RESCUE) | OPTION_BIT(OPTION_VERIFY) |
                 OPTION_BIT(OPTION_FORMAT),
      .run = command_backup },
    { .help = { .name = "restore",
                .usage = "FILE PLACE",
                .summary = "write an image to a card, byte for byte",
                .details =
                    "Only frames that differ are written. FILE may be - for standard input. "
                    "--repair gives "
                    "a pak an ID block that a console accepts. An iQue gets back only its saves.",
                .example = "dexc restore card.mcr /dev/ttyUSB0",
                .other_names = "write flash",
                .least_words = 2,
                .most_words = 2 },
      .options = OPTION_BIT(OPTION_REPAIR) | OPTION_BIT(OPTION_RAW),
      .run = command_restore },
    { .help = { .name = "convert",
                .usage = "IN OUT",
                .summary = "write a card, save or disk in another format",
                .details = "The extension of OUT, or --format, chooses the format.",
                .example = "dexc convert card.gme card.mcr",
                .least_words = 2,
                .most_words = 2 },
      .options = OPTION_BIT(OPTION_FORMAT),
      .run = command_convert },
    { .help = { .name = "format",
                .usage = "PLACE",
                .summary = "erase a card, or make a new image file",
                .example = "dexc format new.mcr",
                .other_names = "new create mkfs init",
                .least_words = 1,
                .most_words = 1 },
      .options = OPTION_BIT(OPTION_FORMAT),
      .run = command_format },
    { .help = { .name = "check",
                .usage = "PLACE",
                .summary = "explain each fault of a card; exit 1 if there are any",
                .example = "dexc check card.mcr --repair",
                .other_names = "fsck repair verify fix",
                .least_words = 1,
                .most_words = 1 },
      .options = OPTION_BIT(OPTION_REPAIR),
      .run = command_check },
    { .help = { .name = "diff",
                .usage = "PLACE PLACE",
                .summary = "compare the saves of two places; exit 1 if they differ",
                .example = "dexc diff /dev/ttyUSB0 card.mcr",
                .other_names = "compare cmp",
                .least_words = 2,
                .most_words = 2 },
      .run = command_diff },
    { .help = { .name = "find",
                .usage = "FOLDER TEXT",
                .summary = "find saves by title or code in all cards below a folder",
                .example = "dexc find ~/cards 'moon rally'",
                .other_names = "search grep",
                .least_words = 2,
                .most_words = 2 },
      .run = command_find_saves },
    { .help = { .name = "history",
                .usage = "[PLACE]",
                .summary = "list the changes that can be undone",
                .example = "dexc history /dev/ttyUSB0",
                .other_names = "log",
                .most_words = 1 },
      .run = command_history },
    { .help = { .name = "undo",
                .usage = "PLACE [ID]",
                .summary = "put a card back as it was before a job",
                .details = "With no ID, the card's last job is undone. An undo is a job too, so a "
                           "second one "
                           "redoes; to go further back, give the ID of the job before.",
                .example = "dexc undo /dev/ttyUSB0",
                .other_names = "rollback revert redo",
                .least_words = 1,
                .most_words = 2 },
      .kind = JOB_UNDO,
      .run = command_undo },
    { .help = { .name = "finish",
                .usage = "PLACE [ID]",
                .summary = "complete a job that was cut off",
                .example = "dexc finish /dev/ttyUSB0",
                .other_names = "resume continue",
                .least_words = 1,
                .most_words = 2 },
      .kind = JOB_FINISH,
      .run = command_undo },
    { .help = { .name = "page",
                .usage = "PLACE next|prev|forward|back [COUNT]",
                .summary = "turn the pages of a multi-page card",
                .details =
                    "next and prev turn COUNT pages; forward and back make COUNT jumps of ten.",
                .example = "dexc page /dev/ttyUSB0 next 2",
                .least_words = 2,
                .most_words = 3 },
      .options = OPTION_BIT(OPTION_MASSIVE),
      .run = command_page },
    { .help = { .name = "icon",
                .usage = "PLACE SAVE [FILE]",
                .summary = "show a save's icon, or store it as .png or .gif",
                .example = "dexc icon card.mcr 1 icon.gif",
                .least_words = 2,
                .most_words = 3 },
      .options = OPTION_BIT(OPTION_POCKETSTATION) | OPTION_BIT(OPTION_FORMAT),
      .run = command_icon },
    { .help = { .name = "info",
                .usage = "PLACE",
                .summary = "show details of a device and its card or disk",
                .example = "dexc info auto",
                .other_names = "status stat",
                .least_words = 1,
                .most_words = 1 },
      .run = command_info },
    { .help = { .name = "sim",
                .usage = "MODEL FILE",
                .summary = "serve a simulated serial device on a pty",
                .details = "MODEL is ps1, n64, memcarduino or cardlink. FILE is a raw image, "
                           "changed in place, "
                           "and options may follow it after commas. The pty's path is printed; "
                           "Ctrl-C ends it.",
                .example = "dexc sim ps1 card.mcr,noise=0.02",
                .other_names = "simulate",
                .least_words = 2,
                .most_words = 2 },
      .run = command_sim },
};

/* The consoles' commands follow the general ones. */
bool command_at(size_t index, struct command *out)
{
    if (index < ARRAY_LEN(commands)) {
        *out = commands[index];
        return true;
    }
    index -= ARRAY_LEN(commands);
    for (size_t i = 0; console_at(i); index -= console_at(i++)->command_count) {
        if (index < console_at(i)->command_count) {
            const struct console_command *own = &console_at(i)->commands[index];
            *out = (struct command){ .help = own->help, .run = command_of_console, .console = own };
            return true;
        }
    }
    return false;
}

bool command_find(const char *name, struct command *out)
{
    for (size_t i = 0; command_at(i, out); i++) {
        if (strcmp(out->help.name, name) == 0)
            return true;
    }
    return false;
}

const char *command_suggest(const char *word)
{
    const char *nearest = NULL;
    size_t least = strlen(word) > 3 ? 3 : 2;
    struct command command;
    for (size_t i = 0; command_at(i, &command); i++) {
        const struct command_help *help = &command.help;
        const size_t distance = typing_distance(help->name, word);
        if (text_has_word(help->name, word) ||
            (help->other_names && text_has_word(help->other_names, word)))
            return help->name;
        if (distance < least ||
            (!nearest && strlen(word) > 2 && text_starts_with(help->name, word))) {
            least = DX_MIN(distance, least);
            nearest = help->name;
        }
    }
    return nearest;
}
