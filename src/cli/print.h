/* print.h - results on standard output, as text or JSON; warnings and errors on standard error. */
#ifndef DEXC_CLI_PRINT_H
#define DEXC_CLI_PRINT_H

#include <jansson.h>
#include <stdio.h>

#include "command.h"

/* As fprintf. Arrows become "->" for a terminal that does not speak UTF-8. */
void print_text(FILE *to, const char *format, ...) DX_PRINTF(2, 3);
bool print_in_utf8(void);
void print_warnings(const struct lines *warnings);
void print_failure(const struct dx_error *error);

/* Any bytes, as a JSON string. */
json_t *json_text(const char *text);
json_t *json_lines(const struct lines *lines);
/* Takes over `value`. */
enum dx_status print_json(json_t *value, struct dx_error *err);
/* The summary and report of a job, after any details that its kind has. */
enum dx_status print_result(const struct call *call, enum job_kind kind,
                            const struct job_result *result, struct dx_error *err);
/* Binary data, which a terminal is spared. */
enum dx_status print_check_binary(struct dx_error *err);
enum dx_status print_binary(struct bytes data, struct dx_error *err);

/* Columns that stay straight in any script. Starts as { .heads = ... }. */
struct table {
    const char *const *heads; /* NULL-ended; a head that starts with '>' is aligned right */
    struct lines cells;       /* row by row */
};

/* Leaves out columns that are empty in every row, and releases the cells. */
void table_print(struct table *table);

#endif
