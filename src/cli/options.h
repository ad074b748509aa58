/* options.h - the words and options of a command line. */
#ifndef DEXC_CLI_OPTIONS_H
#define DEXC_CLI_OPTIONS_H

#include "dexc/base/bytes.h"

enum option_id {
    OPTION_JSON,
    OPTION_YES,
    OPTION_QUIET,
    OPTION_READ_ONLY,
    OPTION_TRACE,
    OPTION_THEME,
    OPTION_HELP,
    OPTION_VERSION,
    /* The rest belong to the commands that list them. */
    OPTION_DEMO,
    OPTION_ALL,
    OPTION_FORMAT,
    OPTION_AS,
    OPTION_SKIP_EXISTING,
    OPTION_QUICK,
    OPTION_RESCUE,
    OPTION_VERIFY,
    OPTION_REPAIR,
    OPTION_RAW,
    OPTION_MASSIVE,
    OPTION_NAME,
    OPTION_REGION,
    OPTION_COMMENT,
    OPTION_ATTRIBUTES,
    OPTION_POCKETSTATION,
    OPTION_COUNT,
};

#define OPTION_BIT(id) (UINT32_C(1) << (id))
#define GENERAL_OPTIONS (OPTION_BIT(OPTION_DEMO) - 1)

struct option_info {
    const char *name;
    const char *value; /* what it takes, or NULL */
    const char *summary;
    char letter; /* 0 if it has no short form */
};

const struct option_info *option_info(enum option_id id);

struct arguments {
    const char *options[OPTION_COUNT]; /* NULL if not given; "" for one without a value */
    const char **words;                /* the caller frees the array */
    size_t word_count;
};

enum dx_status arguments_parse(int argc, char **argv, struct arguments *out, struct dx_error *err);
/* How far apart two words are in slips of the keyboard. */
size_t typing_distance(const char *a, const char *b);

#endif
