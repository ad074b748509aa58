#include "print.h"

#include <ctype.h>
#include <langinfo.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dexc/base/text.h"

enum { COLUMN_LIMIT = 12 };

bool print_in_utf8(void)
{
    return strcmp(nl_langinfo(CODESET), "UTF-8") == 0;
}

void print_text(FILE *to, const char *format, ...)
{
    static const char arrow[] = "→";
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        return;
    const char *rest = text;
    for (const char *found = NULL; !print_in_utf8() && (found = strstr(rest, arrow));
         rest = found + strlen(arrow))
        fprintf(to, "%.*s->", (int)(found - rest), rest);
    fputs(rest, to);
    free(text);
}

void print_warnings(const struct lines *warnings)
{
    for (size_t i = 0; i < warnings->count; i++)
        print_text(stderr, "dexc: warning: %s\n", warnings->items[i]);
}

void print_failure(const struct dx_error *error)
{
    print_text(stderr, "dexc: %s\n", error->message);
    if (error->advice[0] != '\0')
        print_text(stderr, "      %c%s\n", toupper((unsigned char)error->advice[0]),
                   error->advice + 1);
}

json_t *json_text(const char *text)
{
    char printable[PATH_MAX];
    json_t *exact = json_string(text);
    if (exact)
        return exact;
    text_printable(text, printable, sizeof printable);
    return json_string(printable);
}

json_t *json_lines(const struct lines *lines)
{
    json_t *array = json_array();
    for (size_t i = 0; i < lines->count; i++)
        json_array_append_new(array, json_text(lines->items[i]));
    return array;
}

enum dx_status print_json(json_t *value, struct dx_error *err)
{
    if (!value)
        return DX_NO_MEMORY(err);
    json_dumpf(value, stdout, JSON_INDENT(2) | (print_in_utf8() ? 0 : JSON_ENSURE_ASCII));
    putchar('\n');
    json_decref(value);
    return DX_OK;
}

static void add_facts(json_t *object, const struct facts *facts)
{
    const struct fact *fact = NULL;
    for (size_t i = 0; (fact = facts_shown_at(facts, i)); i++)
        json_object_set_new(object, fact->key, json_text(fact_wording(fact).text));
}

static enum dx_status print_result_json(const struct call *call, enum job_kind kind,
                                        const struct job_result *result, const struct facts *facts,
                                        struct dx_error *err)
{
    json_t *object = json_object();
    add_facts(object, facts);
    json_object_set_new(object, "ok", json_boolean(!result->found_fault));
    json_object_set_new(object, "summary", json_text(result->summary));
    json_object_set_new(object, "report", json_lines(&result->report));
    json_object_set_new(object, "warnings", json_lines(&result->warnings));
    json_object_set_new(object, "retries", json_integer(call->retries));
    if (result->path[0] != '\0')
        json_object_set_new(object, "path", json_text(result->path));
    if (kind == JOB_BACKUP)
        json_object_set_new(object, "verified", json_boolean(result->backup.verified));
    if (result->history_id != 0)
        json_object_set_new(object, "history_id", json_integer(result->history_id));
    return print_json(object, err);
}

enum dx_status print_result(const struct call *call, enum job_kind kind,
                            const struct job_result *result, struct dx_error *err)
{
    static const struct facts none;
    const struct facts *facts = kind == JOB_INFO ? &result->facts : &none;
    const struct fact *fact = NULL;
    size_t width = 0;
    if (call->options[OPTION_JSON])
        return print_result_json(call, kind, result, facts, err);
    for (size_t i = 0; (fact = facts_shown_at(facts, i)); i++)
        width = DX_MAX(width, strlen(fact->label));
    for (size_t i = 0; (fact = facts_shown_at(facts, i)); i++)
        print_text(stdout, "%-*s  %s\n", (int)width, fact->label, fact_wording(fact).text);
    for (size_t i = 0; i < result->report.count; i++)
        print_text(stdout, "%s\n", result->report.items[i]);
    if (result->summary[0] != '\0' && !call->options[OPTION_QUIET])
        print_text(stdout, "%s\n", result->summary);
    return DX_OK;
}

enum dx_status print_check_binary(struct dx_error *err)
{
    if (!isatty(STDOUT_FILENO))
        return DX_OK;
    return DX_FAIL_ADVISING(err, DX_ERR_USAGE, "send it to a file or a pipe",
                            "this is binary data, which would garble the terminal");
}

enum dx_status print_binary(struct bytes data, struct dx_error *err)
{
    return file_write_fd(STDOUT_FILENO, "the output", data, err);
}

static void print_row(const struct table *table, const char *const *cells, const size_t *widths,
                      size_t columns)
{
    DX_AUTO(buffer) line = { 0 };
    for (size_t column = 0; column < columns; column++) {
        const bool right = table->heads[column][0] == '>';
        const char *cell = cells[column] + (right && cells == table->heads);
        if (widths[column] == 0)
            continue;
        const int padding = (int)(widths[column] - text_width(cell));
        buffer_printf(&line, "%*s%s%*s  ", right ? padding : 0, "", cell, right ? 0 : padding, "");
    }
    while (line.size > 0 && line.data[line.size - 1] == ' ')
        buffer_truncate(&line, line.size - 1);
    print_text(stdout, "%s\n", buffer_text(&line));
}

void table_print(struct table *table)
{
    size_t widths[COLUMN_LIMIT] = { 0 };
    size_t columns = 0;
    while (columns < COLUMN_LIMIT && table->heads[columns])
        columns++;
    const size_t rows = columns > 0 ? table->cells.count / columns : 0;
    for (size_t column = 0; column < columns; column++) {
        for (size_t row = 0; row < rows; row++)
            widths[column] =
                DX_MAX(widths[column], text_width(table->cells.items[row * columns + column]));
        if (widths[column] > 0)
            widths[column] = DX_MAX(widths[column], strlen(table->heads[column]) -
                                                        (table->heads[column][0] == '>'));
    }
    if (rows > 0)
        print_row(table, table->heads, widths, columns);
    for (size_t row = 0; row < rows; row++)
        print_row(table, (const char *const *)table->cells.items + row * columns, widths, columns);
    lines_release(&table->cells);
}
