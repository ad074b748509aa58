/* leo_script.h - runs 64DD drive commands, given as words, against a disk image. */
#ifndef DEXC_CONSOLE_64DD_SCRIPT_LEO_SCRIPT_H
#define DEXC_CONSOLE_64DD_SCRIPT_LEO_SCRIPT_H

#include "dexc/console/command.h"

/* The commands, for --help. */
extern const char leo_help[];

/* The first word names the image. A command that ends in a check condition does
 * not stop the later ones; the first such condition is the failure returned. `results` gets the
 * decoded blocks either way. */
enum dx_status leo_script_run(const struct tool_call *call, struct buffer *results,
                              struct lines *warnings, struct dx_error *err);

#endif
