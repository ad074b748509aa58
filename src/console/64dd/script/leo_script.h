/* leo_script.h - runs 64DD drive commands, given as words, against a disk image. */
#ifndef DEXC_CONSOLE_64DD_SCRIPT_LEO_SCRIPT_H
#define DEXC_CONSOLE_64DD_SCRIPT_LEO_SCRIPT_H

#include "dexc/base/lines.h"
#include "dexc/base/trace.h"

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
 * not stop the later ones; the first such condition is the failure returned. `results` gets the
 * decoded blocks either way. */
enum dx_status leo_script_run(struct loop *loop, struct trace *trace,
                              const struct leo_invocation *call, struct buffer *results,
                              struct lines *warnings, struct dx_error *err);

#endif
