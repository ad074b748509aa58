/* script.h - the words of a script as steps, and the results of those steps. */
#ifndef DEXC_CONSOLE_64DD_SCRIPT_SCRIPT_H
#define DEXC_CONSOLE_64DD_SCRIPT_SCRIPT_H

#include <jansson.h>

#include "console/64dd/drive/leo.h"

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
    bool queued;      /* the next step does not wait for it */
    const char *from; /* the file with a Write's data */
    const char *to;   /* the file for what was read, or NULL */

    struct buffer data;
    bool posted;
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
