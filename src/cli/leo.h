/* leo.h - `dexc leo`: runs 64DD drive commands against a disk image and prints their results. */
#ifndef DEXC_CLI_LEO_H
#define DEXC_CLI_LEO_H

#include "dexc/trace.h"

struct leo_invocation {
    const char *image;
    const char *const *words;
    size_t word_count;
    bool json;
    bool read_only;
    bool confirmed;
};

/* The commands, for --help. */
extern const char leo_help[];

/* DX_ERR_USAGE, with nothing run, for wrong words. A command that ends in a check condition does
 * not stop the later ones; the first such condition is the failure returned. */
enum dx_status cli_leo(struct loop *loop, struct trace *trace, const struct leo_invocation *call,
                       struct dx_error *err);

#endif
