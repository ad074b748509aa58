/* command.h - a command of the command line that belongs to one console. */
#ifndef DEXC_CONSOLE_COMMAND_H
#define DEXC_CONSOLE_COMMAND_H

#include "dexc/base/lines.h"
#include "dexc/base/trace.h"

/* What the help says of any command, and how many words it takes after its name. */
struct command_help {
    const char *name;
    const char *usage;
    const char *summary;
    const char *details; /* may be NULL */
    const char *example;
    const char *other_names; /* what people might type instead; may be NULL */
    size_t least_words;
    size_t most_words;
};

/* One of a device's own commands. */
struct device_call {
    const char *place;
    const char *name; /* NULL asks for the device's details */
    const char *argument;
};

struct tool_call {
    struct loop *loop;
    struct trace *trace;
    const char *const *words;
    size_t word_count;
    bool json;
    bool read_only;
    bool confirmed;
};

/* Has one of the two functions. Both answer DX_ERR_USAGE, with nothing done, to wrong words. */
struct console_command {
    struct command_help help;
    /* Says which device is to do what; a job then does it. `words` ends with NULL. */
    enum dx_status (*parse)(const char *const *words, size_t count, struct device_call *out,
                            struct dx_error *err);
    /* Does all the work itself. `output` is printed whatever the result. */
    enum dx_status (*run)(const struct tool_call *call, struct buffer *output,
                          struct lines *warnings, struct dx_error *err);
};

#endif
