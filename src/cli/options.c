#include "options.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST_COMPARED = 24, NEAR_ENOUGH = 2 };

static const struct option_info options[OPTION_COUNT] = {
    [OPTION_JSON] = { "json", NULL, "print the result as JSON", 0 },
    [OPTION_YES] = { "yes", NULL, "destroy or replace data without asking", 'y' },
    [OPTION_QUIET] = { "quiet", NULL, "no progress, and no word of success", 'q' },
    [OPTION_READ_ONLY] = { "read-only", NULL, "make writing to cards and images impossible", 0 },
    [OPTION_TRACE] = { "trace", "FILE", "add timed hex of the wire to FILE, for bug reports", 0 },
    [OPTION_THEME] = { "theme", "NAME", "the colours of the screen", 0 },
    [OPTION_HELP] = { "help", NULL, "this help, or that of a command", 'h' },
    [OPTION_VERSION] = { "version", NULL, "print the version", 'V' },
    [OPTION_DEMO] = { "demo", NULL, "the two panes on simulated devices and made-up saves", 0 },
    [OPTION_ALL] = { "all", NULL, "list deleted saves too", 'a' },
    [OPTION_FORMAT] = { "format", "NAME", "the format to write, whatever the extension", 0 },
    [OPTION_AS] = { "as", "NAME", "its name on a disk or an iQue; a NAME/ is a disk's folder", 0 },
    [OPTION_SKIP_EXISTING] = { "skip-existing", NULL, "leave out saves that are there already", 0 },
    [OPTION_QUICK] = { "quick", NULL, "read only what live saves use", 0 },
    [OPTION_VERIFY] = { "verify", NULL, "read everything twice, and compare", 0 },
    [OPTION_RESCUE] = { "rescue", NULL, "read a failing card as far as it can be read", 0 },
    [OPTION_REPAIR] = { "repair", NULL, "mend what can be mended", 0 },
    [OPTION_RAW] = { "raw", NULL, "write the file as it is, whatever it seems to be", 0 },
    [OPTION_MASSIVE] = { "massive", NULL, "for the Massive Memory Card 1440", 0 },
    [OPTION_NAME] = { "name", "NAME", "the new name; on a disk, a path moves the file", 0 },
    [OPTION_REGION] = { "region", "REGION", "US, EU or JP", 0 },
    [OPTION_COMMENT] = { "comment", "TEXT", "the comment, in a format that has them", 0 },
    [OPTION_ATTRIBUTES] = { "attributes", "LIST", "on a disk: lock, unlock, hide, show", 0 },
    [OPTION_POCKETSTATION] = { "pocketstation", NULL, "the monochrome PocketStation icon", 0 },
};

const struct option_info *option_info(enum option_id id)
{
    return &options[id];
}

/* Damerau-Levenshtein, since swapping two letters is the commonest slip. */
size_t typing_distance(const char *a, const char *b)
{
    size_t table[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1];
    const size_t rows = strnlen(a, LONGEST_COMPARED);
    const size_t columns = strnlen(b, LONGEST_COMPARED);
    size_t best = 0;
    for (size_t i = 0; i <= rows; i++) {
        for (size_t k = 0; k <= columns; k++) {
            best = i + k;
            if (i > 0 && k > 0) {
                best = DX_MIN(table[i - 1][k], table[i][k - 1]) + 1;
                best = DX_MIN(best, table[i - 1][k - 1] + (a[i - 1] != b[k - 1]));
            }
            if (i > 1 && k > 1 && a[i - 1] == b[k - 2] && a[i - 2] == b[k - 1])
                best = DX_MIN(best, table[i - 2][k - 2] + 1);
            table[i][k] = best;
        }
    }
    return best;
}

/* Not getopt_long, which accepts abbreviations that a later option could make ambiguous. */
static enum dx_status find_option(const char *word, enum option_id *out, struct dx_error *err)
{
    const bool is_long = word[1] == '-';
    const char *name = word + 1 + is_long;
    const size_t length = strcspn(name, "=");
    const char *nearest = NULL;
    for (*out = 0; *out < OPTION_COUNT; ++*out) {
        const struct option_info *option = &options[*out];
        if (is_long ? strlen(option->name) == length && strncmp(option->name, name, length) == 0
                    : name[0] == option->letter && name[1] == '\0')
            return DX_OK;
        if (length > NEAR_ENOUGH && typing_distance(option->name, name) <= NEAR_ENOUGH)
            nearest = option->name;
    }
    dx_error_set(err, DX_ERR_USAGE, "there is no option %s", word);
    if (nearest)
        dx_advise(err, "did you mean --%s?", nearest);
    return DX_ERR_USAGE;
}

enum dx_status arguments_parse(int argc, char **argv, struct arguments *out, struct dx_error *err)
{
    bool options_ended = false;
    *out = (struct arguments){ .words = calloc((size_t)argc + 1, sizeof *out->words) };
    if (!out->words)
        return DX_NO_MEMORY(err);
    for (int i = 1; i < argc; i++) {
        const char *word = argv[i];
        enum option_id id = OPTION_HELP;
        if (options_ended || word[0] != '-' || word[1] == '\0') {
            out->words[out->word_count++] = word;
            continue;
        }
        options_ended = strcmp(word, "--") == 0;
        if (options_ended)
            continue;
        DX_TRY(find_option(word, &id, err));
        const char *equals = strchr(word, '=');
        if (!options[id].value && equals)
            return DX_FAIL(err, DX_ERR_USAGE, "--%s takes no value", options[id].name);
        if (options[id].value && !equals && i + 1 == argc)
            return DX_FAIL(err, DX_ERR_USAGE, "--%s needs a %s", options[id].name,
                           options[id].value);
        out->options[id] = !options[id].value ? "" : equals ? equals + 1 : argv[++i];
    }
    return DX_OK;
}
