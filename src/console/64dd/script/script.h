/* script.h - runs 64DD drive commands, given as words, against a disk image. */
#ifndef DEXC_CONSOLE_64DD_SCRIPT_SCRIPT_H
#define DEXC_CONSOLE_64DD_SCRIPT_SCRIPT_H

#include <jansson.h>

#include "console/64dd/drive/drive.h"
#include "dexc/console/command.h"

/* The commands, for --help. */
extern const char leo_help[];

/* The first word names the image. A command that ends in a check condition does
 * not stop the later ones; the first such condition is the failure returned. `results` gets the
 * decoded blocks either way. */
enum dx_status leo_script_run(const struct tool_call *call, struct buffer *results,
                              struct lines *warnings, struct dx_error *err);

enum leo_action {
    ACTION_COMMAND,
    ACTION_WAIT,
    ACTION_EJECT,
    ACTION_INSERT,
    ACTION_RESET,
    ACTION_CLEAR_RESET,
};

struct leo_step {
    enum leo_action action;
    uint32_t seconds;
    struct leo_request request;
    const char *from; /* the file with a Write's data */
    const char *to;   /* the file for what was read, or NULL */
    bool queued;      /* the next step does not wait for it */

    bool posted;
    struct buffer data;
};

/* `steps` has room for one a word, and is zeroed. */
enum dx_status leo_script_parse(const char *const *words, size_t word_count, struct leo_step *steps,
                                size_t *count, struct dx_error *err);

/* What a command that has ended put into its buffer. */
struct bytes leo_step_output(const struct leo_step *step);
/* The decoded result of a command that has ended; NULL when out of memory. */
json_t *leo_step_result(const struct leo_step *step);
/* Appends such a result as text. */
void leo_result_text(json_t *result, struct buffer *out);

#endif
